//! A number for each agent, given directly or through covariates.

use super::{Domain, Parameter};
use crate::Result;
use crate::base::{check, error::ensure, limits, math, memory};

/// A probability or rate for each agent.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub enum Rate {
    /// One value per agent. It has no parameters.
    PerAgent(Vec<f64>),
    /// The logistic function of covariates times coefficients. For `infection` under
    /// [`Transmission::Exponential`](super::Transmission) it is the exponential function.
    Regression {
        /// One row per agent, row after row. An intercept is a column of ones.
        covariates: Vec<f64>,
        /// One name per column.
        names: Vec<String>,
        /// One value per column. These are parameters of the model.
        #[serde(skip)]
        coefficients: Vec<f64>,
    },
}

/// A probability and its complement, each to full relative accuracy.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Chance {
    pub yes: f64,
    pub no: f64,
}

impl Chance {
    pub fn new(yes: f64) -> Self {
        Self { yes, no: 1.0 - yes }
    }

    /// The chance in a step of `size`, at most 1.
    pub fn per_step(self, size: f64) -> Self {
        Self { yes: size * self.yes, no: (1.0 - size) + size * self.no }
    }
}

/// How a linear predictor becomes a rate.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Link {
    Logit,
    Log,
}

impl Link {
    fn inverse(self, predictor: f64) -> Chance {
        if self == Self::Log {
            return Chance::new(math::exp(predictor).min(limits::FACTOR));
        }
        let odds = math::exp(-predictor.abs());
        let (small, large) = (odds / (1.0 + odds), 1.0 / (1.0 + odds));
        if predictor < 0.0 { Chance { yes: small, no: large } } else { Chance { yes: large, no: small } }
    }
}

impl Rate {
    /// A regression on an intercept alone, named `(Intercept)`.
    pub fn intercept(agents: usize, coefficient: f64) -> Result<Self> {
        check::size("agents", agents, limits::AGENTS)?;
        let covariates = memory::filled("covariates", agents, 1.0)?;
        Ok(Self::Regression { covariates, names: vec!["(Intercept)".into()], coefficients: vec![coefficient] })
    }

    pub(super) fn check(&self, role: &str, agents: usize, link: Link) -> Result<()> {
        match self {
            Self::PerAgent(values) => {
                check::length(role, values.len(), agents)?;
                check::each(role, values, if link == Link::Logit { check::probability } else { check::factor })
            }
            Self::Regression { covariates, names, coefficients } => {
                let columns = coefficients.len();
                check::size(format_args!("the number of {role} coefficients"), columns, limits::COVARIATES)?;
                check::length(format_args!("{role} names"), names.len(), columns)?;
                check::length(format_args!("{role} covariates"), covariates.len(), memory::cells(&[agents, columns]))?;
                covariates.iter().enumerate().try_for_each(|(cell, &value)| {
                    let (agent, name) = (cell / columns, &names[cell % columns]);
                    check::finite(format_args!("{role} covariate {name:?} of agent {agent}"), value)
                })
            }
        }
    }

    pub(super) fn parameters(&self, role: &str) -> Vec<(Parameter, f64)> {
        let Self::Regression { names, coefficients, .. } = self else { return Vec::new() };
        let parameters = names.iter().map(|name| Parameter::new(format!("{role}[{name}]"), Domain::Real));
        parameters.zip(coefficients.iter().copied()).collect()
    }

    /// Each agent's value. A regression takes its coefficients off the front of `values`.
    pub(super) fn evaluate(&self, role: &str, link: Link, values: &mut &[f64]) -> Result<Vec<Chance>> {
        match self {
            Self::PerAgent(values) => memory::collected(role, values.iter().map(|&value| Chance::new(value))),
            Self::Regression { covariates, names, .. } => {
                let coefficients;
                (coefficients, *values) = values.split_at(names.len());
                let mut chances = memory::with_capacity(role, covariates.len() / names.len())?;
                for (agent, row) in covariates.chunks_exact(names.len()).enumerate() {
                    let predictor: f64 = row.iter().zip(coefficients).map(|(x, beta)| x * beta).sum();
                    ensure!(!predictor.is_nan(), Invalid, "the linear predictor of {role} overflows for agent {agent}");
                    chances.push(link.inverse(predictor));
                }
                Ok(chances)
            }
        }
    }
}
