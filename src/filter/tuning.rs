//! Choosing the number of particles.

use super::{Filter, FilterOptions, ZeroReason};
use crate::base::{check, error::ensure, limits, random::child_seed};
use crate::dist::simd::LANES;
use crate::model::{Model, Observations};
use crate::{Error, Monitor, Result};

const PILOT_RUNS: u64 = 16;
const FIRST_PILOT_PARTICLES: usize = 64;
const LARGEST_PILOT_PARTICLES: usize = 1 << 16;
/// Below this the variance falls as 1 / particles, so a pilot's can be scaled.
const SCALING_VARIANCE: f64 = 0.5;

/// The number of particles, a multiple of 8, for which the log-likelihood has about the variance asked for.
///
/// It scales the variance of pilot runs with `options`, whose own number of particles is not used. The pilots' random
/// numbers are independent of a run with the same seed.
pub fn choose_particles(
    model: &Model,
    observations: &Observations,
    options: &FilterOptions,
    target_variance: f64,
    monitor: &mut Monitor,
) -> Result<usize> {
    check::positive("target_variance", target_variance)?;
    let mut pilot = FilterOptions { particles: FIRST_PILOT_PARTICLES, keep_history: false, ..options.clone() };
    let bif = monitor.nested(|monitor| Filter::new(model, observations, &pilot, monitor))?.bif;
    loop {
        let (mut logs, mut from_genealogy) = (Vec::new(), 0.0);
        for run in 0..PILOT_RUNS {
            monitor.update(run as usize, PILOT_RUNS as usize)?;
            pilot.seed = child_seed(child_seed(options.seed, u64::MAX - pilot.particles as u64), run);
            let mut filter = Filter::start(model, observations, bif.clone(), &pilot)?;
            monitor.nested(|monitor| filter.run(monitor))?;
            if filter.state.zero.is_some_and(|zero| zero.reason == ZeroReason::Impossible) {
                let why = filter.explain_zero(monitor)?.unwrap_or_default();
                return Err(Error::Invalid(format!("no number of particles will do, as the likelihood is zero {why}")));
            }
            logs.push(filter.log_likelihood());
            from_genealogy += filter.genealogy_variance() / PILOT_RUNS as f64;
        }
        let variance = pooled_variance(&logs, from_genealogy);
        if variance <= SCALING_VARIANCE.max(target_variance) {
            let particles = (variance * pilot.particles as f64 / target_variance).ceil();
            let limit = limits::PARTICLES;
            ensure!(
                particles <= limit as f64,
                Limit,
                "a target_variance of {target_variance:?} needs {particles:.0} particles, above the limit of {limit}"
            );
            return Ok((particles as usize).max(1).next_multiple_of(LANES));
        }
        ensure!(
            pilot.particles < LARGEST_PILOT_PARTICLES,
            Limit,
            "the log-likelihood still has variance {variance:.3} with {} particles: try the auto method",
            pilot.particles
        );
        pilot.particles *= 4;
    }
}

/// The genealogies' estimate is the steadier, but the spread between runs overrules it when clearly larger.
fn pooled_variance(logs: &[f64], from_genealogy: f64) -> f64 {
    if from_genealogy.is_infinite() {
        return from_genealogy;
    }
    let mean = logs.iter().sum::<f64>() / logs.len() as f64;
    let spread = logs.iter().map(|log| (log - mean).powi(2)).sum::<f64>() / (logs.len() - 1) as f64;
    if spread > 2.0 * from_genealogy { spread } else { from_genealogy }
}
