//! A rate, a split or an infectiousness in a plan: a number for each agent at each time, given the parameters.

use super::column::{Column, Subjects};
use super::parameters::{Parameters, Scalar};
use super::{Domain, Rate};
use crate::Result;
use crate::base::{check, error::ensure, limits, math, memory};

/// A probability and its complement, each to full relative accuracy.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Chance {
    pub yes: f64,
    pub no: f64,
}

impl Chance {
    pub fn new(yes: f64) -> Self {
        Self { yes, no: 1.0 - yes }
    }
}

/// One for each subject, or one for all.
#[derive(Clone)]
pub struct Chances(Vec<Chance>);

impl Chances {
    pub fn of(&self, subject: usize) -> Chance {
        self.0[subject.min(self.0.len() - 1)]
    }

    pub fn is_common(&self) -> bool {
        self.0.len() == 1
    }
}

/// How a linear predictor becomes a number.
#[derive(Clone, Copy, PartialEq)]
pub enum Link {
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

pub enum Quantity {
    /// One for each subject, or one for all.
    Known(Vec<f64>),
    Scalar(Scalar),
    Regression(Regression),
}

pub struct Regression {
    role: String,
    pub subjects: Subjects,
    link: Link,
    /// The place of the first coefficient among the parameters.
    pub first: usize,
    pub columns: Vec<Column>,
}

impl Quantity {
    /// Checks `rate`, and adds its coefficients as `role[column]`.
    pub fn new(role: &str, rate: Rate, link: Link, subjects: Subjects, parameters: &mut Parameters) -> Result<Self> {
        let check_size =
            |columns| check::size(format_args!("the number of {role} coefficients"), columns, limits::COVARIATES);
        let (columns, coefficients): (Result<Vec<_>>, _) = match rate {
            Rate::PerAgent(mut values) => {
                if values.len() != 1 {
                    check::length(role, values.len(), subjects.count)?;
                }
                check::each(role, &values, if link == Link::Logit { check::probability } else { check::factor })?;
                if values.iter().all(|&value| value == values[0]) {
                    values = vec![values[0]];
                }
                return Ok(Self::Known(values));
            }
            Rate::Regression { covariates, names, coefficients } => {
                let width = coefficients.len();
                check_size(width)?;
                check::length(format_args!("{role} names"), names.len(), width)?;
                check::length(
                    format_args!("{role} covariates"),
                    covariates.len(),
                    memory::cells(&[subjects.count, width]),
                )?;
                let cells = |index: usize| covariates[index..].iter().step_by(width).copied();
                (
                    (0..width).map(|index| Column::steady(role, &names[index], cells(index), subjects.noun)).collect(),
                    coefficients,
                )
            }
            Rate::Varying(covariates) => {
                check_size(covariates.len())?;
                let coefficients = covariates.iter().map(|covariate| covariate.coefficient).collect();
                (
                    covariates.into_iter().map(|covariate| Column::varying(role, covariate, subjects)).collect(),
                    coefficients,
                )
            }
        };
        let (columns, first) = (columns?, parameters.list.len());
        for (column, coefficient) in columns.iter().zip(coefficients) {
            parameters.add(format!("{role}[{}]", column.name), Domain::Real, coefficient);
        }
        Ok(Self::Regression(Regression { role: role.into(), subjects, link, first, columns }))
    }

    /// The same for what cannot change in time.
    pub fn steady(role: &str, rate: Rate, link: Link, subjects: Subjects, parameters: &mut Parameters) -> Result<Self> {
        let quantity = Self::new(role, rate, link, subjects, parameters)?;
        if let Some(column) = quantity.regression().and_then(|own| own.columns.iter().find(|column| column.varies())) {
            ensure!(false, Invalid, "{role} cannot change in time, but its covariate {:?} does", column.name);
        }
        Ok(quantity)
    }

    pub fn regression(&self) -> Option<&Regression> {
        if let Self::Regression(regression) = self { Some(regression) } else { None }
    }

    pub fn varies(&self) -> bool {
        self.regression().is_some_and(|own| own.columns.iter().any(Column::varies))
    }

    pub fn is_known_as(&self, value: f64) -> bool {
        matches!(self, Self::Known(values) if values == &[value])
    }

    /// One subject's number.
    pub fn of(&self, subject: usize, time: usize, values: &[f64]) -> Chance {
        match self {
            Self::Known(known) => Chance::new(known[subject.min(known.len() - 1)]),
            Self::Scalar(scalar) => Chance::new(scalar.of(values)),
            Self::Regression(own) => own.link.inverse(own.predictor(subject, time, values)),
        }
    }

    /// Everyone's.
    pub fn at(&self, time: usize, values: &[f64]) -> Result<Chances> {
        let Self::Regression(own) = self else {
            let count = if let Self::Known(known) = self { known.len() } else { 1 };
            return memory::collected("rates", (0..count).map(|subject| self.of(subject, time, values))).map(Chances);
        };
        let predictors = own.predictors(time, values)?;
        memory::collected(&own.role, predictors.into_iter().map(|predictor| own.link.inverse(predictor))).map(Chances)
    }
}

impl Regression {
    fn predictor(&self, subject: usize, time: usize, values: &[f64]) -> f64 {
        let terms = self.columns.iter().zip(&values[self.first..]);
        terms.fold(0.0, |sum, (column, coefficient)| sum + column.at(subject, time) * coefficient)
    }

    /// One for each subject, or one for all.
    pub fn predictors(&self, time: usize, values: &[f64]) -> Result<Vec<f64>> {
        let (Self { role, columns, .. }, Subjects { count, noun }) = (self, self.subjects);
        let mut sums = memory::filled(role, if columns.iter().all(Column::is_common) { 1 } else { count }, 0.0)?;
        for (column, &coefficient) in columns.iter().zip(&values[self.first..]) {
            if column.is_common() {
                let term = column.at(0, time) * coefficient;
                sums.iter_mut().for_each(|sum| *sum += term);
            } else {
                sums.iter_mut().enumerate().for_each(|(subject, sum)| *sum += column.at(subject, time) * coefficient);
            }
        }
        if let Some(subject) = sums.iter().position(|sum| sum.is_nan()) {
            ensure!(false, Invalid, "the linear predictor of {role} overflows for {noun} {subject}");
        }
        Ok(sums)
    }
}
