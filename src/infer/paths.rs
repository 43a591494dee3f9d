//! Equally weighted trajectories given the data, at fixed parameters or over a posterior.
//!
//! One long filter would trace all its particles back to a few ancestors. So each trajectory comes from one of many
//! small, independent filters. At fixed parameters a filter counts in proportion to its likelihood estimate; in a
//! chain, accepting and rejecting have done that already.

use super::chains::Chains;
use super::estimate::Pool;
use super::likelihood::{Evaluator, Likelihood, Run};
use super::limits;
use super::parallel::{self, Threads};
use super::smoother::{Replay, Smoother, no_trajectory};
use crate::base::math::{exp, largest};
use crate::base::{check, memory, random::child_seed};
use crate::filter::Warning;
use crate::model::{Model, Observations, Trajectory};
use crate::{Monitor, Result, Stream, stream};
use rand::RngExt;
use std::ops::Range;

/// The most trajectories that one thread holds at a time.
const CHUNK: usize = 16;

/// Labels of the streams under one seed.
const PARTICLE_CHOICE: u64 = 0;
const FILTERS: u64 = 1;
const RESAMPLING: u64 = 2;
const PATHS: u64 = 3;

/// `count` indices in order, each as often as its weight asks, give or take one. `offset` is uniform on [0, 1).
pub fn systematic(weights: &[f64], count: usize, offset: f64) -> impl Iterator<Item = usize> {
    let spacing = weights.iter().sum::<f64>() / count as f64;
    let last = weights.iter().rposition(|&weight| weight > 0.0).unwrap_or(0);
    let (mut index, mut reach) = (0, weights[0]);
    (0..count).map(move |slot| {
        while index < last && reach <= (slot as f64 + offset) * spacing {
            index += 1;
            reach += weights[index];
        }
        index
    })
}

pub fn copy_of(trajectory: &Trajectory) -> Result<Trajectory> {
    Trajectory::new(trajectory.agents(), memory::copied("a trajectory", trajectory.states())?)
}

/// What the trajectories of a request are worth.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Worth {
    /// The effective number of samples.
    pub ess: f64,
    pub warning: Option<Warning>,
}

/// Where trajectories come from.
#[derive(Clone, Copy)]
pub enum Source<'a> {
    Fixed { model: &'a Model, observations: &'a Observations, likelihood: &'a Likelihood },
    Posterior(&'a Chains),
}

/// A trajectory, and what a visitor needs to go on from it.
pub struct Path<'a> {
    /// Its place among all of them.
    pub index: usize,
    pub model: &'a Model,
    pub trajectory: &'a Trajectory,
    pub rng: &'a mut Stream,
}

/// A request for `samples` × `per_sample` trajectories, from `samples` filters or posterior draws.
#[derive(Clone, Copy)]
pub struct Request {
    pub samples: usize,
    pub per_sample: usize,
    pub seed: u64,
    pub threads: usize,
}

pub type Visitor<'a> = dyn Fn(Path, &mut Monitor) -> Result<()> + Sync + 'a;

impl Request {
    fn rng(self, task: usize) -> Stream {
        stream(child_seed(child_seed(self.seed, PATHS), task as u64))
    }

    fn slots(self, task: usize) -> Range<usize> {
        task * self.per_sample..(task + 1) * self.per_sample
    }

    /// Visits one trajectory from `smoother` for each of `slots`.
    fn serve(
        self,
        (task, slots): (usize, Range<usize>),
        (model, smoother): (&Model, &Smoother),
        monitor: &mut Monitor,
        visit: &Visitor,
    ) -> Result<()> {
        let rng = &mut self.rng(task);
        for first in slots.clone().step_by(CHUNK) {
            let trajectories = smoother.sample(CHUNK.min(slots.end - first), rng, monitor)?;
            for (index, trajectory) in (first..).zip(&trajectories) {
                visit(Path { index, model, trajectory, rng }, monitor)?;
            }
        }
        Ok(())
    }
}

impl<'a> Source<'a> {
    pub fn data(self) -> (&'a Model, &'a Observations) {
        match self {
            Self::Fixed { model, observations, .. } => (model, observations),
            Self::Posterior(chains) => (chains.model(), chains.observations()),
        }
    }

    pub fn check(self, request: Request) -> Result<()> {
        check::size("samples", request.samples, limits::POINTS)?;
        Threads::split(self.data().0, request.threads, 1)?;
        match self {
            Self::Fixed { model, observations, likelihood } => likelihood.check(model, observations),
            Self::Posterior(chains) => chains.path_evaluator(1).and(chains.total_draws()).map(drop),
        }
    }

    /// Visits the trajectories of a checked request in any order.
    pub fn visit(self, request: Request, monitor: &mut Monitor, visit: &Visitor) -> Result<Worth> {
        let threads = Threads::split(self.data().0, request.threads, request.samples)?;
        match self {
            Self::Posterior(chains) => over_posterior(chains, request, threads, monitor, visit),
            Self::Fixed { model, observations, likelihood } => {
                let evaluator = Evaluator { likelihood, observations, threads: threads.within };
                if *likelihood != Likelihood::Exact {
                    return over_filters(model, evaluator, request, threads.across, monitor, visit);
                }
                let smoother = Smoother::exact(evaluator, model, monitor)?;
                parallel::for_each(request.samples, threads.across, monitor, |task, monitor| {
                    request.serve((task, request.slots(task)), (model, &smoother), monitor, visit)
                })?;
                Ok(Worth { ess: request.samples as f64, warning: None })
            }
        }
    }
}

fn over_posterior(
    chains: &Chains,
    request: Request,
    threads: Threads,
    monitor: &mut Monitor,
    visit: &Visitor,
) -> Result<Worth> {
    let (evaluator, total) = (chains.path_evaluator(threads.within)?, chains.total_draws()?);
    parallel::for_each(request.samples, threads.across, monitor, |task, monitor| {
        let draw = chains.spread_draw(task, request.samples, total)?;
        let (model, mut slots) = (&draw.model, request.slots(task));
        let Some(trajectory) = draw.kept else {
            let smoother = draw.replay.smoother(evaluator, model, monitor)?;
            return request.serve((task, slots), (model, &smoother), monitor, visit);
        };
        let rng = &mut request.rng(task);
        slots.try_for_each(|index| monitor.poll().and_then(|()| visit(Path { index, model, trajectory, rng }, monitor)))
    })?;
    Ok(Worth { ess: request.samples.min(total) as f64, warning: chains.check(monitor)? })
}

/// Runs every filter for its weight, then again for its trajectories. No thread holds more than one filter.
fn over_filters(
    model: &Model,
    evaluator: Evaluator,
    request: Request,
    threads: usize,
    monitor: &mut Monitor,
    visit: &Visitor,
) -> Result<Worth> {
    let Request { samples, seed, .. } = request;
    let particles = evaluator.particles_at(model, child_seed(seed, PARTICLE_CHOICE), monitor)?;
    let run = |task: usize| Run { seed: child_seed(child_seed(seed, FILTERS), task as u64), particles };
    let logs = parallel::map((samples, 0.0), threads, &mut parallel::part_of(monitor, 0, 2), |task, monitor| {
        Ok(evaluator.filter(model, run(task), false, monitor)?.log_likelihood())
    })?;
    let top = largest(&logs);
    if !top.is_finite() {
        return Err(no_trajectory(evaluator, model, run(0), monitor));
    }
    let weights = memory::collected("samples", logs.iter().map(|log| exp(log - top)))?;

    let mut ends = memory::filled("samples", samples + 1, 0)?;
    let offset = stream(child_seed(seed, RESAMPLING)).random();
    systematic(&weights, samples * request.per_sample, offset).for_each(|task| ends[task + 1] += 1);
    (0..samples).for_each(|task| ends[task + 1] += ends[task]);
    parallel::for_each(samples, threads, &mut parallel::part_of(monitor, 1, 2), |task, monitor| {
        let slots = ends[task]..ends[task + 1];
        if slots.is_empty() {
            return Ok(());
        }
        let smoother = Replay { run: run(task), log_likelihood: logs[task] }.smoother(evaluator, model, monitor)?;
        request.serve((task, slots), (model, &smoother), monitor, visit)
    })?;
    let pool = Pool::of(&logs);
    Ok(Worth { ess: pool.ess, warning: evaluator.pooled(model, pool, run(samples), monitor)?.warning })
}
