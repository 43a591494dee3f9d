//! Prior distributions of a model's parameters.

use crate::base::math::{exp, ln_1p};
use crate::base::{check, error::ensure};
use crate::model::{Domain, Model, Parameter};
use crate::{Error, Result, Stream};
use rand::RngExt;
use rand_distr::{Beta, Distribution, Gamma, StandardNormal, StudentT};
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// That of the default prior.
pub const COEFFICIENT_SD: f64 = 3.0;

/// The prior of one parameter, on its natural scale. It is cut to the parameter's domain.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Prior {
    /// The parameter stays at the model's value.
    Fixed,
    /// A constant density over the domain. Use it for what a [`PriorCallback`] covers.
    Flat,
    /// A normal distribution.
    Normal {
        /// The mean.
        mean: f64,
        /// The standard deviation.
        sd: f64,
    },
    /// Student's t. One degree of freedom gives the Cauchy distribution.
    StudentT {
        /// The centre.
        location: f64,
        /// The scale.
        scale: f64,
        /// The degrees of freedom.
        df: f64,
    },
    /// The logarithm is normal.
    LogNormal {
        /// The mean of the logarithm.
        log_mean: f64,
        /// The standard deviation of the logarithm.
        log_sd: f64,
    },
    /// The mean is shape / rate. A shape of 1 gives the exponential distribution.
    Gamma {
        /// The shape.
        shape: f64,
        /// The rate.
        rate: f64,
    },
    /// The mean is shape1 / (shape1 + shape2).
    Beta {
        /// The weight on 1.
        shape1: f64,
        /// The weight on 0.
        shape2: f64,
    },
    /// A constant density between two finite bounds.
    Uniform {
        /// The least value.
        lower: f64,
        /// The greatest value.
        upper: f64,
    },
}

/// A value, with the logarithms that rounding it would spoil near a bound.
#[derive(Clone, Copy)]
pub struct Located {
    pub value: f64,
    /// The logarithm of the distance from the lower bound.
    pub ln_above: f64,
    /// The logarithm of the distance from the upper bound.
    pub ln_below: f64,
}

impl Prior {
    /// The paper's priors: normal with mean 0 and standard deviation 3 for a coefficient, and uniform for a
    /// probability. The logarithm of a positive parameter has a coefficient's prior.
    pub fn default_for(domain: Domain) -> Self {
        match domain {
            Domain::Real => Self::Normal { mean: 0.0, sd: COEFFICIENT_SD },
            Domain::Positive => Self::LogNormal { log_mean: 0.0, log_sd: COEFFICIENT_SD },
            Domain::Probability => Self::Uniform { lower: 0.0, upper: 1.0 },
        }
    }

    fn check(self, parameter: &Parameter) -> Result<()> {
        let name = &parameter.name;
        let finite = |field: &str, value| check::finite(format_args!("{field} in the prior of {name}"), value);
        let positive = |field: &str, value| check::positive(format_args!("{field} in the prior of {name}"), value);
        match self {
            Self::Fixed | Self::Flat => Ok(()),
            Self::Normal { mean, sd } => finite("mean", mean).and(positive("sd", sd)),
            Self::StudentT { location, scale, df } => {
                finite("location", location).and(positive("scale", scale)).and(positive("df", df))
            }
            Self::LogNormal { log_mean, log_sd } => finite("log_mean", log_mean).and(positive("log_sd", log_sd)),
            Self::Gamma { shape, rate } => positive("shape", shape).and(positive("rate", rate)),
            Self::Beta { shape1, shape2 } => positive("shape1", shape1).and(positive("shape2", shape2)),
            Self::Uniform { lower, upper } => {
                finite("lower", lower).and(finite("upper", upper)).and(positive("upper - lower", upper - lower))
            }
        }?;
        let (lower, upper) = self.bounds(parameter.domain);
        ensure!(lower.next_up() < upper, Invalid, "the prior of {name} allows no values that the parameter can take");
        Ok(())
    }

    /// Where both the prior and the domain allow values.
    pub(super) fn bounds(self, domain: Domain) -> (f64, f64) {
        let (lower, upper) = match self {
            Self::LogNormal { .. } | Self::Gamma { .. } => (0.0, f64::INFINITY),
            Self::Beta { .. } => (0.0, 1.0),
            Self::Uniform { lower, upper } => (lower, upper),
            _ => (f64::NEG_INFINITY, f64::INFINITY),
        };
        match domain {
            Domain::Real => (lower, upper),
            Domain::Positive => (lower.max(0.0), upper),
            Domain::Probability => (lower.max(0.0), upper.min(1.0)),
        }
    }

    /// The log density inside the bounds, up to a constant.
    pub(super) fn log_density(self, Located { value, ln_above, ln_below }: Located) -> f64 {
        let square = |x: f64| x * x;
        match self {
            Self::Fixed | Self::Flat | Self::Uniform { .. } => 0.0,
            Self::Normal { mean, sd } => -0.5 * square((value - mean) / sd),
            Self::StudentT { location, scale, df } => {
                -0.5 * (df + 1.0) * ln_1p(square((value - location) / scale) / df)
            }
            Self::LogNormal { log_mean, log_sd } => -0.5 * square((ln_above - log_mean) / log_sd) - ln_above,
            Self::Gamma { shape, rate } => (shape - 1.0) * ln_above - rate * value,
            Self::Beta { shape1, shape2 } => (shape1 - 1.0) * ln_above + (shape2 - 1.0) * ln_below,
        }
    }

    /// A draw that ignores the domain, if the prior is a distribution.
    pub(super) fn sample(self, rng: &mut Stream) -> Option<f64> {
        Some(match self {
            Self::Fixed | Self::Flat => return None,
            Self::Normal { mean, sd } => mean + sd * rng.sample::<f64, _>(StandardNormal),
            Self::StudentT { location, scale, df } => location + scale * StudentT::new(df).ok()?.sample(rng),
            Self::LogNormal { log_mean, log_sd } => exp(log_mean + log_sd * rng.sample::<f64, _>(StandardNormal)),
            Self::Gamma { shape, rate } => Gamma::new(shape, 1.0).ok()?.sample(rng) / rate,
            Self::Beta { shape1, shape2 } => Beta::new(shape1, shape2).ok()?.sample(rng),
            Self::Uniform { lower, upper } => lower + (upper - lower) * rng.random::<f64>(),
        })
    }
}

type LogDensity = dyn Fn(&[f64]) -> std::result::Result<f64, String> + Send + Sync;

/// A joint log density of the caller's own. It is added to those of the single parameters.
#[derive(Clone)]
pub struct PriorCallback {
    log_density: Arc<LogDensity>,
    /// Whether other threads than the calling one may run it, and at once. By default not.
    pub thread_safe: bool,
}

impl PriorCallback {
    /// `log_density` gets all the parameters on their natural scale. It may leave out a constant, and return −∞.
    pub fn new(log_density: impl Fn(&[f64]) -> std::result::Result<f64, String> + Send + Sync + 'static) -> Self {
        Self { log_density: Arc::new(log_density), thread_safe: false }
    }

    pub(super) fn log_density(&self, values: &[f64]) -> Result<f64> {
        let density = (self.log_density)(values)
            .map_err(|reason| Error::Callback(format!("the prior failed at {values:?}: {reason}")))?;
        ensure!(density < f64::INFINITY, Callback, "the prior gave {density:?} at {values:?}, not a log density");
        Ok(density)
    }
}

impl std::fmt::Debug for PriorCallback {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("PriorCallback").field("thread_safe", &self.thread_safe).finish_non_exhaustive()
    }
}

/// The prior of all of a model's parameters.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Priors {
    /// One per parameter, in the model's order.
    pub each: Vec<Prior>,
    /// A further, joint term.
    pub callback: Option<PriorCallback>,
}

impl Priors {
    /// [`Prior::default_for`] every parameter.
    pub fn new(model: &Model) -> Self {
        let each = model.parameters().iter().map(|parameter| Prior::default_for(parameter.domain)).collect();
        Self { each, callback: None }
    }

    /// Sets the prior of the parameter called `name`.
    pub fn set(&mut self, model: &Model, name: &str, prior: Prior) -> Result<()> {
        check::length("priors", self.each.len(), model.parameters().len())?;
        let index = model.parameter_index(name)?;
        prior.check(&model.parameters()[index])?;
        self.each[index] = prior;
        Ok(())
    }

    pub(super) fn check(&self, model: &Model) -> Result<()> {
        check::length("priors", self.each.len(), model.parameters().len())?;
        self.each.iter().zip(model.parameters()).try_for_each(|(prior, parameter)| prior.check(parameter))
    }
}
