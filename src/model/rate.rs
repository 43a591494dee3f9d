//! A number for each agent, given directly or through covariates.

use crate::Result;
use crate::base::{check, limits, memory};
use serde::Serialize;

/// A probability or rate for each agent. The reporting rate of a count has one for each stratum instead.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub enum Rate {
    /// One value per agent, or in a [`StateModel`](super::StateModel) one for all. It has no parameters.
    PerAgent(Vec<f64>),
    /// Covariates times coefficients, as the logit of a probability or the logarithm of a rate. The rates of an
    /// [`Epidemic`](super::Epidemic) are probabilities, except `infection` under exponential transmission.
    Regression {
        /// One row per agent, row after row. An intercept is a column of ones.
        covariates: Vec<f64>,
        /// One name per column.
        names: Vec<String>,
        /// One value per column. These are parameters of the model.
        #[serde(skip)]
        coefficients: Vec<f64>,
    },
    /// A regression whose covariates may change in time. The step from a time uses the values at that time.
    Varying(Vec<Covariate>),
}

/// One column of a regression, over time.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Covariate {
    /// Names the coefficient.
    pub name: String,
    /// A parameter of the model.
    #[serde(skip)]
    pub coefficient: f64,
    /// In any order. Either all are for everyone or none is, and every agent needs one at time 0.
    pub changes: Vec<Change>,
}

/// A value of a covariate, which holds until the same agent's next.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Change {
    /// From when.
    pub time: usize,
    /// For whom; `None` for everyone.
    pub agent: Option<usize>,
    /// The covariate.
    pub value: f64,
}

impl Covariate {
    /// From its name, its coefficient and its values.
    pub fn new(name: impl Into<String>, coefficient: f64, changes: Vec<Change>) -> Self {
        Self { name: name.into(), coefficient, changes }
    }
}

impl Change {
    /// `value` holds for `agent` from `time` on.
    pub fn new(time: usize, agent: Option<usize>, value: f64) -> Self {
        Self { time, agent, value }
    }
}

impl Rate {
    /// A regression on an intercept alone, named `(Intercept)`.
    pub fn intercept(agents: usize, coefficient: f64) -> Result<Self> {
        check::size("agents", agents, limits::AGENTS)?;
        let covariates = memory::filled("covariates", agents, 1.0)?;
        Ok(Self::Regression { covariates, names: vec!["(Intercept)".into()], coefficients: vec![coefficient] })
    }

    /// The same known number for everyone, in a [`StateModel`](super::StateModel).
    pub fn known(value: f64) -> Self {
        Self::PerAgent(vec![value])
    }

    /// A copy, or an error where `clone` would run out of memory.
    pub fn try_clone(&self) -> Result<Self> {
        memory::with_capacity::<u8>("a copy of a rate", 2 * self.bytes())?;
        Ok(self.clone())
    }

    pub(super) fn bytes(&self) -> usize {
        match self {
            Self::PerAgent(values) | Self::Regression { covariates: values, .. } => size_of_val(&values[..]),
            Self::Varying(columns) => columns.iter().map(|column| size_of_val(&column.changes[..])).sum(),
        }
    }
}
