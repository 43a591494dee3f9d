//! Likelihood estimates with their errors checked, alone or pooled.

use super::likelihood::{Evaluator, Likelihood, Run};
use super::space::values_of;
use crate::base::math::{exp, ln, log_sum_exp};
use crate::exact::{self, Impossibility};
use crate::filter::{Diagnostics, Warning};
use crate::model::Model;
use crate::static_model::Estimator;
use crate::{Monitor, Result};

/// Filters are worth only a few if their effective number is below this share of them.
const LEAST_EFFECTIVE_SHARE: f64 = 0.05;
/// Or below this, where each is too noisy to know its own error.
const FEWEST_NOISY_FILTERS: f64 = 10.0;

/// A log-likelihood, and how far to trust it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// It may be −∞, and is never NaN.
    pub log_likelihood: f64,
    /// Its squared error, as in [`Filter::check`](crate::filter::Filter::check); 0 for an exact method.
    pub variance: f64,
    /// Set if it may be further from the truth than that.
    pub warning: Option<Warning>,
}

impl Estimate {
    pub(super) const ZERO: Self = Self { log_likelihood: f64::NEG_INFINITY, variance: 0.0, warning: None };
}

/// Independent estimates of one likelihood, some of them above zero.
#[derive(Clone, Copy)]
pub struct Pool {
    pub runs: usize,
    /// The logarithm of their mean.
    pub log_likelihood: f64,
    /// Their effective number, as weights.
    pub ess: f64,
}

impl Pool {
    pub fn of(logs: &[f64]) -> Self {
        let total = log_sum_exp(logs);
        let ess = 1.0 / logs.iter().map(|log| exp(2.0 * (log - total))).sum::<f64>();
        Self { runs: logs.len(), log_likelihood: total - ln(logs.len() as f64), ess: ess.min(logs.len() as f64) }
    }

    fn variance(self) -> f64 {
        (1.0 / self.ess - 1.0 / self.runs as f64).max(0.0)
    }
}

impl Evaluator<'_> {
    /// The same log-likelihood as [`log_likelihood`](Self::log_likelihood) gives.
    pub fn estimate(self, model: &Model, run: Run, monitor: &mut Monitor) -> Result<Estimate> {
        if let Likelihood::Filter { .. } = self.likelihood {
            let filter = monitor.nested(|monitor| self.filter(model, run, false, monitor))?;
            let Diagnostics { variance, warning, .. } = filter.check(monitor)?;
            return Ok(Estimate { log_likelihood: filter.log_likelihood(), variance, warning });
        }
        let log_likelihood = self.log_likelihood(model, run, monitor)?;
        self.against_exact(model, log_likelihood, monitor)
    }

    /// Checks the mean of estimates whose runs were like `run`, which is not one of them.
    pub fn pooled(self, model: &Model, pool: Pool, run: Run, monitor: &mut Monitor) -> Result<Estimate> {
        let Pool { runs, log_likelihood, ess } = pool;
        if !matches!(self.likelihood, Likelihood::Filter { .. }) {
            return self.against_exact(model, log_likelihood, monitor);
        }
        let filter = monitor.nested(|monitor| self.filter(model, run, false, monitor))?;
        let is_noisy = filter.diagnostics().warning.is_some();
        if ess < LEAST_EFFECTIVE_SHARE * runs as f64 || is_noisy && ess < FEWEST_NOISY_FILTERS {
            return Ok(Estimate { log_likelihood, variance: pool.variance(), warning: Some(Warning::FewSamples) });
        }
        let variance = filter.check_pooled(log_likelihood, pool.variance(), runs, monitor)?;
        Ok(Estimate { log_likelihood, variance, warning: Warning::Contradicted.above_limit(variance) })
    }

    /// Without a filter, the truth is at hand.
    fn against_exact(self, model: &Model, log_likelihood: f64, monitor: &mut Monitor) -> Result<Estimate> {
        let exact = Evaluator { likelihood: &Likelihood::Static(Estimator::Exact), ..self };
        let truth = match self.likelihood.is_exact() {
            true => log_likelihood,
            false => exact.log_likelihood(model, Run { seed: 0, particles: 0 }, monitor)?,
        };
        let variance = if truth == log_likelihood { 0.0 } else { (truth - log_likelihood).powi(2) };
        let warning = if log_likelihood.is_finite() { Warning::Contradicted } else { Warning::ParticlesRanOut };
        Ok(Estimate { log_likelihood, variance, warning: warning.above_limit(variance) })
    }

    /// What follows "the likelihood is zero" for estimates like that of `run`: when, why, and at which parameters.
    pub fn explain_zero(self, model: &Model, run: Run, monitor: &mut Monitor) -> Result<String> {
        let why = monitor.nested(|monitor| {
            let proof = match self.likelihood {
                Likelihood::Filter { .. } => return self.filter(model, run, false, monitor)?.explain_zero(monitor),
                Likelihood::Exact => exact::impossibility(model, self.observations, monitor)?,
                Likelihood::Static(_) => Impossibility::quickly(model, self.observations, monitor)?,
            };
            Ok(proof.map(|proof| proof.to_string()))
        })?;
        let why = why.unwrap_or_else(|| "in some runs only: use more particles".into());
        Ok(format!("{why}{}", values_of(model)))
    }
}
