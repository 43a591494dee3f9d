//! A Poisson law shifted to match a mean and, nearly, a variance.

use super::trials::Tilt;
use super::{Trials, slices};
use crate::base::{check, error::ensure, limits, math};
use crate::{Result, Stream};
use rand_distr::{Distribution, Poisson};

/// The translated Poisson approximation of a sum of Bernoulli variables.
///
/// It is ⌊mean − variance⌋ plus a Poisson variable. Its mean is exact, and its variance too large by less than 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TranslatedPoisson {
    shift: usize,
    rate: f64,
}

impl TranslatedPoisson {
    /// The variance is at most the mean, as that of any sum of Bernoulli variables is.
    pub fn new(mean: f64, variance: f64) -> Result<Self> {
        check::non_negative("mean", mean)?;
        check::non_negative("variance", variance)?;
        let limit = limits::COUNT;
        ensure!(mean <= limit as f64, Limit, "mean is {mean:?}, above the limit of {limit}");
        ensure!(variance <= mean, Invalid, "variance is {variance:?}, above the mean of {mean:?}");
        Ok(Self::matching(mean, variance))
    }

    pub(crate) fn matching(mean: f64, variance: f64) -> Self {
        let excess = (mean - variance).max(0.0);
        Self { shift: excess as usize, rate: variance + excess.fract() }
    }

    /// The probability of `count`.
    pub fn pmf(&self, count: usize) -> f64 {
        math::exp(self.log_pmf(count))
    }

    /// Its logarithm, which is −∞ below the shift.
    pub fn log_pmf(&self, count: usize) -> f64 {
        count.checked_sub(self.shift).map_or(f64::NEG_INFINITY, |events| self.log_poisson(events, math::ln(self.rate)))
    }

    /// Draws a count.
    pub fn sample(&self, rng: &mut Stream) -> usize {
        // The only rate refused is 0.
        self.shift + Poisson::new(self.rate).map_or(0, |poisson| poisson.sample(rng) as usize)
    }

    fn log_poisson(&self, events: usize, log_rate: f64) -> f64 {
        math::times(events as f64, log_rate) - self.rate - math::ln_factorial(events)
    }

    /// The log-probability of each count from 0 on, with a normal tail in place of the zeros below the shift.
    pub(crate) fn floored_log_pmf_all(&self, logs: &mut [f64]) {
        let (log_rate, spread) = (math::ln(self.rate), self.rate.max(1.0));
        for (count, log) in logs.iter_mut().enumerate() {
            let short = self.shift.saturating_sub(count) as f64;
            *log = self.log_poisson(count.saturating_sub(self.shift), log_rate) - short * (1.0 + 0.5 * short / spread);
        }
    }

    /// Approximates the log mass of each count of `trials`, keeping their support and their total mass.
    pub(crate) fn approximate(trials: &Trials, logs: &mut [f64]) {
        logs.fill(f64::NEG_INFINITY);
        let logs = &mut logs[trials.support()];
        let (mean, variance) = trials.moments(Tilt::default());
        Self::matching(mean, variance).floored_log_pmf_all(logs);
        let correction = trials.log_total() - slices::log_sum_exp(logs);
        logs.iter_mut().for_each(|log| *log += correction);
    }
}
