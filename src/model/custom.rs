//! Models whose dynamics are the caller's own.

use super::Parameter;
use crate::base::{check, error::ensure, limits};
use crate::{Error, Result};
use std::sync::Arc;

/// How far an agent's probabilities may be from summing to 1. Single precision is within it.
const SUM_TOLERANCE: f64 = 1e-6;

/// A simulator's rule. Given the last population state, agents move independently.
pub trait Dynamics: Send + Sync {
    /// Fills in each agent's probability of each state at `time`, for a batch of particles.
    ///
    /// `previous` holds the states at `time − 1`, particle after particle. At time 0 it is empty, and the batch has
    /// one particle. `probabilities` is indexed by particle, then agent, then state, and starts as zeros.
    /// `parameters` holds the model's own. The result must depend on the arguments alone.
    fn probabilities(
        &self,
        time: usize,
        parameters: &[f64],
        previous: &[u8],
        probabilities: &mut [f64],
    ) -> std::result::Result<(), String>;
}

impl<F> Dynamics for F
where
    F: Fn(usize, &[f64], &[u8], &mut [f64]) -> std::result::Result<(), String> + Send + Sync,
{
    fn probabilities(
        &self,
        time: usize,
        parameters: &[f64],
        previous: &[u8],
        probabilities: &mut [f64],
    ) -> std::result::Result<(), String> {
        self(time, parameters, previous, probabilities)
    }
}

/// The description of a model with its own [`Dynamics`]. State 1 is the infectious one.
#[derive(Clone, serde::Serialize)]
#[non_exhaustive]
pub struct CustomModel {
    /// The number of agents.
    pub agents: usize,
    /// The number of states, from 2 to [`limits::STATES`].
    pub states: usize,
    /// The rule.
    #[serde(skip)]
    pub dynamics: Arc<dyn Dynamics>,
    /// The rule's parameters and their values; none by default.
    #[serde(skip)]
    pub parameters: Vec<(Parameter, f64)>,
    /// Whether other threads than the calling one may run the rule, and at once. By default not.
    #[serde(skip)]
    pub thread_safe: bool,
}

impl CustomModel {
    /// A model with no parameters of its own, whose rule runs on the calling thread.
    pub fn new(agents: usize, states: usize, dynamics: impl Dynamics + 'static) -> Self {
        Self { agents, states, dynamics: Arc::new(dynamics), parameters: Vec::new(), thread_safe: false }
    }

    pub(super) fn check(&self) -> Result<()> {
        check::size("agents", self.agents, limits::AGENTS)?;
        ensure!(self.states >= 2, Invalid, "states is {}, but must be at least 2", self.states);
        check::at_most("states", self.states, limits::STATES)?;
        check::at_most("the number of parameters", self.parameters.len(), limits::COVARIATES)
    }

    /// Calls the rule, checks what it wrote, and makes each agent's probabilities sum to 1.
    pub(super) fn fill(&self, time: usize, values: &[f64], previous: &[u8], probabilities: &mut [f64]) -> Result<()> {
        probabilities.fill(0.0);
        self.dynamics
            .probabilities(time, &values[..self.parameters.len()], previous, probabilities)
            .map_err(|reason| Error::Callback(format!("the dynamics failed at time {time}: {reason}")))?;
        for (row, law) in probabilities.chunks_exact_mut(self.states).enumerate() {
            let sum: f64 = law.iter().sum();
            ensure!(
                law.iter().all(|&probability| probability >= 0.0) && (sum - 1.0).abs() <= SUM_TOLERANCE,
                Callback,
                "the dynamics gave agent {} the values {law:?} at time {time}, not probabilities that sum to 1",
                row % self.agents
            );
            if sum != 1.0 {
                law.iter_mut().for_each(|probability| *probability /= sum);
            }
        }
        Ok(())
    }
}
