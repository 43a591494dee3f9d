//! Who was in which state when, given all the data.

use super::parallel::lock;
use super::paths::{Request, Source, Worth, copy_of};
use super::{Chains, Likelihood, limits};
use crate::base::{check, memory, random::child_seed};
use crate::exact::ForwardBackward;
use crate::filter::Warning;
use crate::model::{Model, Observations, Trajectory};
use crate::{Monitor, Result, stream};
use rand::RngExt;
use rand::seq::SliceRandom;
use std::sync::Mutex;

/// The trajectories taken from each filter. They differ at late times, and cost little beside the filter.
const PER_SAMPLE: usize = 8;

/// Options of [`smooth`] and [`Chains::smooth`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SmoothOptions {
    /// The number of independent filters, or of posterior draws; 1,000 by default.
    pub samples: usize,
    /// How many trajectories to return; none by default. Those beyond `samples` share their early times with others.
    pub trajectories: usize,
    /// 0 by default.
    pub seed: u64,
    /// 1 by default.
    pub threads: usize,
}

impl Default for SmoothOptions {
    fn default() -> Self {
        Self { samples: 1000, trajectories: 0, seed: 0, threads: 1 }
    }
}

/// The agents' states given all the data.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Smoothed {
    /// Indexed by time, then agent, then state.
    pub probabilities: Vec<f64>,
    /// Equally weighted, in random order.
    pub trajectories: Vec<Trajectory>,
    /// The effective number of filters, which falls if they have too few particles. Over a posterior it is the number
    /// of draws used, whatever their autocorrelation.
    pub ess: f64,
    /// Set if the filters behind them are too poor to trust.
    pub warning: Option<Warning>,
}

/// Smooths at the model's parameters. With [`Likelihood::Exact`] the probabilities are exact.
pub fn smooth(
    model: &Model,
    observations: &Observations,
    likelihood: &Likelihood,
    options: &SmoothOptions,
    monitor: &mut Monitor,
) -> Result<Smoothed> {
    smooth_from(Source::Fixed { model, observations, likelihood }, options, monitor)
}

impl Chains {
    /// Smooths over the posterior of the parameters, with draws spread evenly over the chains.
    pub fn smooth(&self, options: &SmoothOptions, monitor: &mut Monitor) -> Result<Smoothed> {
        smooth_from(Source::Posterior(self), options, monitor)
    }
}

fn smooth_from(source: Source, options: &SmoothOptions, monitor: &mut Monitor) -> Result<Smoothed> {
    let (&SmoothOptions { samples, trajectories: wanted, seed, threads }, (model, data)) = (options, source.data());
    let request = Request { samples, per_sample: PER_SAMPLE.max(wanted.div_ceil(samples.max(1))), seed, threads };
    source.check(request)?;
    check::at_most("trajectories", wanted, limits::POINTS)?;
    let (agents, states, times) = (model.agents(), model.states(), data.times());
    memory::ensure_available("the trajectories", memory::cells(&[wanted, agents, times]))?;
    let mut rng = stream(child_seed(seed, u64::MAX));
    if let Source::Fixed { likelihood: Likelihood::Exact, .. } = source {
        let posterior = monitor.nested(|monitor| ForwardBackward::new(model, data, monitor))?;
        let probabilities = memory::copied("probabilities", posterior.marginals()?)?;
        let trajectories = if wanted > 0 { posterior.sample_trajectories(wanted, &mut rng, monitor)? } else { vec![] };
        return Ok(Smoothed { probabilities, trajectories, ess: samples as f64, warning: None });
    }

    // Whole counts add up to the same in any order.
    let mut counts = memory::filled("probabilities", memory::cells(&[times, agents, states]), 0.0)?;
    let mut kept = memory::filled("the trajectories", wanted, None)?;
    let (total, offset) = (samples * request.per_sample, rng.random::<f64>());
    let place = |slot: usize| (((slot as f64 + offset) * (total as f64 / wanted as f64)) as usize).min(total - 1);
    let places = memory::collected("the trajectories", (0..wanted).map(place))?;
    let shared = Mutex::new((&mut counts, &mut kept));
    let Worth { ess, warning } = source.visit(request, monitor, &|path, _| {
        let (counts, kept) = &mut *lock(&shared);
        for (cell, &state) in counts.chunks_exact_mut(states).zip(path.trajectory.states()) {
            cell[usize::from(state)] += 1.0;
        }
        let first = places.partition_point(|&place| place < path.index);
        for slot in (first..wanted).take_while(|&slot| places[slot] == path.index) {
            kept[slot] = Some(copy_of(path.trajectory)?);
        }
        Ok(())
    })?;
    counts.iter_mut().for_each(|count| *count /= total as f64);
    let mut trajectories = memory::with_capacity("the trajectories", wanted)?;
    trajectories.extend(kept.into_iter().flatten());
    trajectories.shuffle(&mut rng);
    Ok(Smoothed { probabilities: counts, trajectories, ess, warning })
}
