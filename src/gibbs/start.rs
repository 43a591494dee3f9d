//! A trajectory for a chain to start from.

use crate::base::{check, limits, random};
use crate::exact::{ForwardBackward, Impossibility};
use crate::filter::{Filter, FilterOptions, Method};
use crate::model::{Model, Observations, Trajectory};
use crate::{Error, Monitor, Result};

/// The filters to try. Each has a twist of its own fitted.
const PARTICLES: [usize; 4] = [8, 64, 512, 4096];

/// Finds a trajectory of positive probability given the data, roughly a draw from the posterior.
///
/// It runs the default filter with more and more particles, and then forward-backward if the population is small.
/// Data that are shown to be impossible give [`Error::Invalid`], and a search in vain gives [`Error::Limit`].
pub fn find_trajectory(
    model: &Model,
    observations: &Observations,
    seed: u64,
    monitor: &mut Monitor,
) -> Result<Trajectory> {
    check::size("the number of time points", observations.times(), limits::TIME_POINTS)?;
    let (mut rng, mut furthest) = (random::stream(random::child_seed(seed, 0)), 0);
    for particles in PARTICLES {
        let mut options = FilterOptions::new(Method::Auto, particles, random::child_seed(seed, particles as u64));
        options.keep_history = true;
        let mut filter = Filter::new(model, observations, &options, monitor)?;
        filter.run(monitor)?;
        let Some(zero) = filter.diagnostics().zero else {
            return Ok(filter.sample_trajectories(1, &mut rng, monitor)?.swap_remove(0));
        };
        if let Some(proof) = Impossibility::quickly(model, observations, monitor)? {
            return Err(proof.no_posterior());
        }
        furthest = furthest.max(zero.time);
    }
    match ForwardBackward::new(model, observations, monitor) {
        Err(Error::Limit(_)) => Err(Error::Limit(format!(
            "no trajectory was found: up to {} particles could not explain {} at time {furthest}, which may be \
             impossible at these parameters",
            PARTICLES[PARTICLES.len() - 1],
            observations.suspects(model, furthest)
        ))),
        exact => Ok(exact?.sample_trajectories(1, &mut rng, monitor)?.swap_remove(0)),
    }
}
