//! Names and domains of a model's parameters.

use crate::Result;
use crate::base::{check, error::ensure, limits};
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

/// A number that is either given or a parameter.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// It is fixed, and no parameter.
    Known(f64),
    /// It is a parameter, with this value.
    Estimated(f64),
}

/// Where a plan finds a number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Scalar {
    Known(f64),
    Parameter(usize),
}

impl Scalar {
    pub fn of(self, values: &[f64]) -> f64 {
        match self {
            Self::Known(value) => value,
            Self::Parameter(index) => values[index],
        }
    }
}

/// The one table of a model's parameters. Each part of a description adds its own, and that gives their order.
#[derive(Clone, Default)]
pub(crate) struct Parameters {
    pub list: Vec<Parameter>,
    /// Those that the model begins with.
    pub values: Vec<f64>,
    /// The parameters that cannot be 0.
    divisors: Vec<usize>,
}

impl Parameters {
    pub fn add(&mut self, name: impl Into<String>, domain: Domain, value: f64) -> Scalar {
        self.list.push(Parameter::new(name, domain));
        self.values.push(value);
        Scalar::Parameter(self.list.len() - 1)
    }

    /// A known value is checked as the parameter would be.
    pub fn scalar(&mut self, name: String, domain: Domain, value: Value) -> Result<Scalar> {
        match value {
            Value::Known(value) => Parameter::new(name, domain).check(value).map(|()| Scalar::Known(value)),
            Value::Estimated(value) => Ok(self.add(name, domain, value)),
        }
    }

    /// A positive number that something is divided by.
    pub fn divisor(&mut self, name: String, value: Value) -> Result<Scalar> {
        match value {
            Value::Known(value) => check_divisor(&name, value)?,
            Value::Estimated(_) => self.divisors.push(self.list.len()),
        }
        self.scalar(name, Domain::Positive, value)
    }

    pub fn check_names(&self) -> Result<()> {
        let mut seen = HashSet::new();
        for (index, Parameter { name, .. }) in self.list.iter().enumerate() {
            ensure!(
                !name.is_empty() && !name.contains('\0'),
                Invalid,
                "parameter {index} has the unusable name {name:?}"
            );
            ensure!(seen.insert(name), Invalid, "two parameters are named {name:?}");
        }
        Ok(())
    }

    pub fn check(&self, values: &[f64]) -> Result<()> {
        check::length("parameters", values.len(), self.list.len())?;
        self.list.iter().zip(values).try_for_each(|(parameter, &value)| parameter.check(value))?;
        self.divisors.iter().try_for_each(|&index| check_divisor(&self.list[index].name, values[index]))
    }
}

fn check_divisor(name: &str, value: f64) -> Result<()> {
    let smallest = 1.0 / limits::FACTOR;
    ensure!(value >= smallest, Invalid, "{name} is {value:?}, but must be at least {smallest:e}");
    Ok(())
}
