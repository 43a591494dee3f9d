//! Which of the data the model cannot give, and why.

use super::{count_log_likelihood, feasibility, log_likelihood};
use crate::model::{Model, Observations};
use crate::{Error, Monitor, Result};

/// With no more than these, the exact recursion quickly settles what the sets of states leave open.
const FEW_POPULATION_STATES: usize = 256;

/// Data that a model cannot give. It prints as what follows "the likelihood is zero": the time, and the count, agent or
/// test at fault.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Impossibility {
    /// The data up to this time have no probability.
    pub time: usize,
    pub(super) cause: String,
}

impl std::fmt::Display for Impossibility {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "at time {}: the data are impossible under the model, since {}", self.time, self.cause)
    }
}

/// Why the likelihood is zero, if that can be proved. It takes a few times as long as the exact likelihood of a model
/// that has one, unless a bound on the counts or on one agent's states settles it first.
pub fn impossibility(
    model: &Model,
    observations: &Observations,
    monitor: &mut Monitor,
) -> Result<Option<Impossibility>> {
    observations.check_against(model)?;
    Impossibility::find(model, observations, &[count_log_likelihood, log_likelihood], monitor)
}

type ExactMethod = fn(&Model, &Observations, &mut Monitor) -> Result<f64>;

impl Impossibility {
    /// What can be proved in about the time of one small filter.
    pub(crate) fn quickly(model: &Model, observations: &Observations, monitor: &mut Monitor) -> Result<Option<Self>> {
        let is_tiny = model.graph().phases_at(observations.times()).saturating_pow(model.agents() as u32)
            <= FEW_POPULATION_STATES;
        Self::find(model, observations, if is_tiny { &[log_likelihood] } else { &[] }, monitor)
    }

    /// For data that are known to be impossible from `time` on.
    pub(super) fn at(time: usize, model: &Model, observations: &Observations, monitor: &mut Monitor) -> Result<Self> {
        let found = feasibility::first_fault(model, &observations.first(time + 1)?, monitor)?;
        Ok(found.unwrap_or_else(|| Self::unexplained(model, observations, time)))
    }

    pub(super) fn unexplained(model: &Model, observations: &Observations, time: usize) -> Self {
        Self {
            time,
            cause: format!("nothing that the earlier data allow leads to {}", observations.suspects(model, time)),
        }
    }

    /// The error of asking for a posterior that does not exist.
    pub(crate) fn no_posterior(&self) -> Error {
        Error::Invalid(format!("there is no posterior, as the likelihood is zero {self}"))
    }

    /// The first of `methods` that serves the model has the last word.
    fn find(
        model: &Model,
        observations: &Observations,
        methods: &[ExactMethod],
        monitor: &mut Monitor,
    ) -> Result<Option<Self>> {
        if let Some(found) = feasibility::first_fault(model, observations, monitor)? {
            return Ok(Some(found));
        }
        for method in methods {
            let mut is_zero = |data: &Observations| {
                monitor.nested(|monitor| method(model, data, monitor)).map(|log| log == f64::NEG_INFINITY)
            };
            match is_zero(observations) {
                Err(Error::Limit(_) | Error::OutOfMemory(_) | Error::Unsupported(_)) => continue,
                Ok(false) => break,
                other => other?,
            };
            let (mut possible, mut impossible) = (0, observations.times());
            while impossible - possible > 1 {
                let middle = possible.midpoint(impossible);
                // Without the later records, a part of the data may be too much for the method.
                let found = is_zero(&observations.first(middle)?)
                    .or_else(|error| if let Error::Limit(_) = error { Ok(false) } else { Err(error) });
                *if found? { &mut impossible } else { &mut possible } = middle;
            }
            return Ok(Some(Self::unexplained(model, observations, possible)));
        }
        Ok(None)
    }
}
