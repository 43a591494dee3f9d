//! Equally weighted trajectories given the data, at fixed parameters or over a posterior.
//!
//! One long filter would trace all its particles back to a few ancestors. So each trajectory comes from one of many
//! small, independent filters. At fixed parameters a filter counts in proportion to its likelihood estimate; in a
//! chain, accepting and rejecting have done that already.

use super::chains::Chains;
use super::likelihood::{Evaluator, Likelihood, Run};
use super::limits;
use super::parallel::{self, Threads};
use super::space::values_of;
use crate::base::math::{exp, largest};
use crate::base::{check, error::ensure, memory, random::child_seed};
use crate::exact::ForwardBackward;
use crate::filter::Filter;
use crate::model::{Model, Observations, Trajectory};
use crate::{Error, Monitor, Result, Stream, stream};
use rand::RngExt;
use std::ops::Range;

/// The most trajectories that one thread holds at a time.
const CHUNK: usize = 16;
/// Seeds to try if a filter that once had a positive estimate has none now, as a changed callback can cause.
const REPLAYS: u64 = 64;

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

/// What draws trajectories at one value of the parameters.
enum Smoother {
    Exact(Box<ForwardBackward>),
    Particles(Box<Filter>),
}

impl Smoother {
    fn new(evaluator: Evaluator, model: &Model, mut run: Run, monitor: &mut Monitor) -> Result<Self> {
        if let Likelihood::Exact = evaluator.likelihood {
            return Ok(Self::Exact(Box::new(ForwardBackward::new(model, evaluator.observations, monitor)?)));
        }
        for replay in 0..REPLAYS {
            let filter = evaluator.filter(model, run, true, monitor)?;
            if filter.log_likelihood().is_finite() {
                return Ok(Self::Particles(Box::new(filter)));
            }
            run.seed = child_seed(run.seed, replay);
        }
        Err(Error::Invalid(format!("no filter found a trajectory that fits the data at {}", values_of(model))))
    }

    fn sample(&self, count: usize, rng: &mut Stream, monitor: &mut Monitor) -> Result<Vec<Trajectory>> {
        match self {
            Self::Exact(posterior) => posterior.sample_trajectories(count, rng, monitor),
            Self::Particles(filter) => filter.sample_trajectories(count, rng, monitor),
        }
    }
}

/// The trajectory that goes with a likelihood estimate.
pub fn replayed_trajectory(evaluator: Evaluator, model: &Model, run: Run, monitor: &mut Monitor) -> Result<Trajectory> {
    let mut rng = stream(child_seed(!run.seed, PATHS));
    monitor.nested(|monitor| Ok(Smoother::new(evaluator, model, run, monitor)?.sample(1, &mut rng, monitor)?.remove(0)))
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

    /// Visits the trajectories of a checked request in any order, and returns the effective number of samples.
    pub fn visit(self, request: Request, monitor: &mut Monitor, visit: &Visitor) -> Result<f64> {
        let threads = Threads::split(self.data().0, request.threads, request.samples)?;
        match self {
            Self::Posterior(chains) => over_posterior(chains, request, threads, monitor, visit),
            Self::Fixed { model, observations, likelihood: Likelihood::Exact } => {
                let smoother = Smoother::Exact(Box::new(exact_posterior(model, observations, monitor)?));
                parallel::for_each(request.samples, threads.across, monitor, |task, monitor| {
                    request.serve((task, request.slots(task)), (model, &smoother), monitor, visit)
                })?;
                Ok(request.samples as f64)
            }
            Self::Fixed { model, observations, likelihood } => {
                let evaluator = Evaluator { likelihood, observations, threads: threads.within };
                over_filters(model, evaluator, request, threads.across, monitor, visit)
            }
        }
    }
}

pub fn exact_posterior(model: &Model, observations: &Observations, monitor: &mut Monitor) -> Result<ForwardBackward> {
    let posterior = monitor.nested(|monitor| ForwardBackward::new(model, observations, monitor))?;
    ensure!(posterior.log_likelihood().is_finite(), Invalid, "the data are impossible at {}", values_of(model));
    Ok(posterior)
}

fn over_posterior(
    chains: &Chains,
    request: Request,
    threads: Threads,
    monitor: &mut Monitor,
    visit: &Visitor,
) -> Result<f64> {
    let (evaluator, total) = (chains.path_evaluator(threads.within)?, chains.total_draws()?);
    parallel::for_each(request.samples, threads.across, monitor, |task, monitor| {
        let draw = chains.spread_draw(task, request.samples, total)?;
        let (model, mut slots) = (&draw.model, request.slots(task));
        let Some(trajectory) = draw.kept else {
            let smoother = Smoother::new(evaluator, model, draw.run, monitor)?;
            return request.serve((task, slots), (model, &smoother), monitor, visit);
        };
        let rng = &mut request.rng(task);
        slots.try_for_each(|index| monitor.poll().and_then(|()| visit(Path { index, model, trajectory, rng }, monitor)))
    })?;
    Ok(request.samples.min(total) as f64)
}

/// Runs every filter for its weight, then again for its trajectories. No thread holds more than one filter.
fn over_filters(
    model: &Model,
    evaluator: Evaluator,
    request: Request,
    threads: usize,
    monitor: &mut Monitor,
    visit: &Visitor,
) -> Result<f64> {
    let Request { samples, seed, .. } = request;
    let particles = evaluator.particles_at(model, child_seed(seed, PARTICLE_CHOICE), monitor)?;
    let run = |task: usize| Run { seed: child_seed(child_seed(seed, FILTERS), task as u64), particles };
    let mut weights = parallel::map(samples, threads, &mut parallel::part_of(monitor, 0, 2), |task, monitor| {
        Ok(evaluator.filter(model, run(task), false, monitor)?.log_likelihood())
    })?;
    let top = largest(&weights);
    ensure!(top.is_finite(), Invalid, "all {samples} filters found a likelihood of zero at {}", values_of(model));
    weights.iter_mut().for_each(|weight| *weight = exp(*weight - top));

    let mut ends = memory::filled("samples", samples + 1, 0)?;
    let offset = stream(child_seed(seed, RESAMPLING)).random();
    systematic(&weights, samples * request.per_sample, offset).for_each(|task| ends[task + 1] += 1);
    (0..samples).for_each(|task| ends[task + 1] += ends[task]);
    parallel::for_each(samples, threads, &mut parallel::part_of(monitor, 1, 2), |task, monitor| {
        let slots = ends[task]..ends[task + 1];
        if slots.is_empty() {
            return Ok(());
        }
        request.serve((task, slots), (model, &Smoother::new(evaluator, model, run(task), monitor)?), monitor, visit)
    })?;
    Ok(weights.iter().sum::<f64>().powi(2) / weights.iter().map(|weight| weight * weight).sum::<f64>())
}
