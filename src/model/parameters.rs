//! Names and domains of a model's parameters.

use crate::Result;
use crate::base::{check, error::ensure};
use std::collections::HashSet;

/// The values a parameter can take.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub enum Domain {
    /// Any finite number.
    Real,
    /// From 0 to [`limits::FACTOR`](crate::limits::FACTOR).
    Positive,
    /// From 0 to 1.
    Probability,
}

/// One parameter of a model.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Parameter {
    /// Such as `infection[age]` or `reporting`.
    pub name: String,
    /// The values it can take.
    pub domain: Domain,
}

impl Parameter {
    /// A parameter called `name`.
    pub fn new(name: impl Into<String>, domain: Domain) -> Self {
        Self { name: name.into(), domain }
    }

    pub(crate) fn check(&self, value: f64) -> Result<()> {
        match self.domain {
            Domain::Real => check::finite(&self.name, value),
            Domain::Positive => check::factor(&self.name, value),
            Domain::Probability => check::probability(&self.name, value),
        }
    }
}

pub(super) fn check_names(parameters: &[Parameter]) -> Result<()> {
    let mut seen = HashSet::new();
    for (index, Parameter { name, .. }) in parameters.iter().enumerate() {
        ensure!(!name.is_empty() && !name.contains('\0'), Invalid, "parameter {index} has the unusable name {name:?}");
        ensure!(seen.insert(name), Invalid, "two parameters are named {name:?}");
    }
    Ok(())
}
