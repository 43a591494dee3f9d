//! What draws trajectories at one value of the parameters.

use super::estimate::Pool;
use super::likelihood::{Evaluator, FEWEST_PARTICLES, Likelihood, Run};
use crate::base::math::{exp, log_sum_exp};
use crate::base::random::child_seed;
use crate::exact::ForwardBackward;
use crate::filter::{Filter, Method};
use crate::model::{Model, Trajectory};
use crate::{Error, Monitor, Result, Stream, stream};
use rand::RngExt;

/// The relative difference in a log-likelihood that another machine's rounding can cause.
const ROUNDING: f64 = 1e-9;
/// In place of a lost filter, one is chosen from fresh ones of this effective number, or from the most allowed.
const EFFECTIVE_FILTERS: f64 = 16.0;
const MOST_FILTERS: usize = 256;

/// Labels of the streams under the complement of a run's seed.
const PATH: u64 = 3;
const STAND_INS: u64 = 4;

/// A run, and the estimate that it gave.
#[derive(Clone, Copy)]
pub struct Replay {
    pub run: Run,
    pub log_likelihood: f64,
}

impl Replay {
    /// The trajectory that goes with the estimate.
    pub fn trajectory(self, evaluator: Evaluator, model: &Model, monitor: &mut Monitor) -> Result<Trajectory> {
        let mut rng = stream(child_seed(!self.run.seed, PATH));
        monitor.nested(|monitor| Ok(self.smoother(evaluator, model, monitor)?.sample(1, &mut rng, monitor)?.remove(0)))
    }

    /// A filter's paths are draws from the posterior only once it has been chosen in proportion to its estimate. If the
    /// seed now gives another estimate, as after a change of algorithm or callback, this is not the filter chosen.
    pub fn smoother(self, evaluator: Evaluator, model: &Model, monitor: &mut Monitor) -> Result<Smoother> {
        if let Likelihood::Exact = evaluator.likelihood {
            return Smoother::exact(evaluator, model, monitor);
        }
        let filter = evaluator.filter(model, self.run, true, monitor)?;
        let is_same = match evaluator.likelihood {
            Likelihood::Static(_) => filter.log_likelihood().is_finite(),
            _ => (filter.log_likelihood() - self.log_likelihood).abs() <= ROUNDING * (1.0 + self.log_likelihood.abs()),
        };
        Ok(Smoother::Particles(Box::new(if is_same { filter } else { self.stand_in(evaluator, model, monitor)? })))
    }

    /// One of many fresh default filters, chosen in proportion to its estimate. Only two are held at a time.
    fn stand_in(self, evaluator: Evaluator, model: &Model, monitor: &mut Monitor) -> Result<Filter> {
        let evaluator = Evaluator { likelihood: &Likelihood::filter(Method::Auto, 0), ..evaluator };
        let rng = &mut stream(child_seed(!self.run.seed, STAND_INS));
        let mut run = Run { seed: 0, particles: self.run.particles.max(FEWEST_PARTICLES) };
        let (mut logs, mut chosen) = (Vec::new(), None);
        while logs.len() < MOST_FILTERS && (chosen.is_none() || Pool::of(&logs).ess < EFFECTIVE_FILTERS) {
            run.seed = rng.random();
            let filter = evaluator.filter(model, run, true, monitor)?;
            logs.push(filter.log_likelihood());
            if rng.random::<f64>() < exp(filter.log_likelihood() - log_sum_exp(&logs)) {
                chosen = Some(filter);
            }
        }
        match chosen {
            Some(filter) => Ok(filter),
            None => Err(no_trajectory(evaluator, model, run, monitor)),
        }
    }
}

pub enum Smoother {
    Exact(Box<ForwardBackward>),
    Particles(Box<Filter>),
}

impl Smoother {
    pub fn exact(evaluator: Evaluator, model: &Model, monitor: &mut Monitor) -> Result<Self> {
        let posterior = monitor.nested(|monitor| ForwardBackward::new(model, evaluator.observations, monitor))?;
        posterior.marginals()?;
        Ok(Self::Exact(Box::new(posterior)))
    }

    pub fn sample(&self, count: usize, rng: &mut Stream, monitor: &mut Monitor) -> Result<Vec<Trajectory>> {
        match self {
            Self::Exact(posterior) => posterior.sample_trajectories(count, rng, monitor),
            Self::Particles(filter) => filter.sample_trajectories(count, rng, monitor),
        }
    }
}

/// The error when every filter, that of `run` among them, has a likelihood of zero.
pub fn no_trajectory(evaluator: Evaluator, model: &Model, run: Run, monitor: &mut Monitor) -> Error {
    match evaluator.explain_zero(model, run, monitor) {
        Ok(why) => Error::Invalid(format!("every filter found a likelihood of zero {why}")),
        Err(error) => error,
    }
}
