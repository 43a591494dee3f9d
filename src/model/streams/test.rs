//! Streams of tests of single agents.

use super::Event;
use super::event::Occasion;
use crate::Result;
use crate::model::graph::{Graph, Passage};
use crate::model::parameters::{Parameters, Scalar};
use crate::model::{Domain, Value};

/// Tests of whether one agent is in some states. Repeated tests are independent given the state.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TestOf {
    /// The states that it finds.
    pub states: Vec<String>,
    /// `stream[sensitivity]`: the probability of a positive result in those states. By default it is estimated.
    pub sensitivity: Value,
    /// `stream[specificity]`: that of a negative result in the others. By default it is estimated.
    pub specificity: Value,
}

impl TestOf {
    /// With the other fields at their defaults.
    pub fn new(states: &[&str]) -> Self {
        let states = states.iter().map(ToString::to_string).collect();
        Self { states, sensitivity: Value::Estimated(0.9), specificity: Value::Estimated(0.9) }
    }

    pub(super) fn plan(self, name: &str, graph: &Graph, parameters: &mut Parameters) -> Result<TestStream> {
        Ok(TestStream {
            occasion: Event::In(self.states).occasion(name, graph)?,
            sensitivity: parameters.scalar(format!("{name}[sensitivity]"), Domain::Probability, self.sensitivity)?,
            specificity: parameters.scalar(format!("{name}[specificity]"), Domain::Probability, self.specificity)?,
        })
    }
}

pub struct TestStream {
    pub occasion: Occasion,
    pub sensitivity: Scalar,
    pub specificity: Scalar,
}

impl TestStream {
    pub fn likelihood(&self, positive: bool, passage: Passage, values: &[f64]) -> f64 {
        let holds = self.occasion.holds(passage);
        result_likelihood(positive, holds, self.sensitivity.of(values), self.specificity.of(values))
    }
}

/// The probability of a result, given whether what the test looks for `holds`.
pub fn result_likelihood(positive: bool, holds: bool, sensitivity: f64, specificity: f64) -> f64 {
    let correct = if holds { sensitivity } else { specificity };
    if holds == positive { correct } else { 1.0 - correct }
}
