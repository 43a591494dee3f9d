//! The probability of the reported count, in the paper's four ways.

use super::Survey;
use crate::base::math::{ln, log_sum_exp};
use crate::base::{check, error::ensure, limits};
use crate::dist::CountTree;
use crate::exact::Wide;
use crate::model::{Family, Model};
use crate::{Error, Monitor, Result, Stream};
use rand::RngExt;
use serde::{Deserialize, Serialize};

/// How to get the likelihood.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Estimator {
    /// From the Poisson binomial law, accurate in the far tails.
    #[default]
    Exact,
    /// Approximate, in O(N). The translated Poisson law is given a tail below its shift and scaled to the counts that
    /// can occur, so the result is −∞ only if the count is impossible.
    TranslatedPoisson,
    /// The mean over simulated populations. It is unbiased, and can be zero.
    MonteCarlo {
        /// The populations to simulate.
        samples: usize,
    },
    /// Simulates until enough populations can give the count. It is unbiased, and zero only if the count is impossible.
    Alive {
        /// The populations to wait for, at least 2.
        samples: usize,
        /// The most populations to simulate before returning [`Error::Limit`].
        max_attempts: u64,
    },
}

impl Estimator {
    pub(crate) fn check(&self) -> Result<()> {
        match *self {
            Self::Exact | Self::TranslatedPoisson => Ok(()),
            Self::MonteCarlo { samples } => check::size("samples", samples, limits::PARTICLES),
            Self::Alive { samples, max_attempts } => {
                ensure!(samples >= 2, Invalid, "samples is {samples}, but the alive estimator needs at least 2");
                ensure!(
                    max_attempts >= samples as u64,
                    Invalid,
                    "max_attempts is {max_attempts}, below the {samples} samples"
                );
                check::at_most("samples", samples, limits::PARTICLES)
            }
        }
    }
}

/// The logarithm of the probability of reporting `count`, or of an estimate of it.
pub fn log_likelihood(
    model: &Model,
    count: usize,
    estimator: Estimator,
    rng: &mut Stream,
    monitor: &mut Monitor,
) -> Result<f64> {
    estimator.check()?;
    let survey = Survey::new(model, count)?;
    monitor.poll()?;
    match estimator {
        Estimator::Exact => survey.exact(monitor),
        Estimator::TranslatedPoisson => Ok(log_sum_exp(&survey.log_joint(&survey.trials(1.0)?, None, monitor)?)),
        Estimator::MonteCarlo { samples } => survey.monte_carlo(samples, rng, monitor),
        Estimator::Alive { samples, max_attempts } => survey.alive(samples, max_attempts, rng, monitor),
    }
}

impl Survey {
    fn exact(&self, monitor: &mut Monitor) -> Result<f64> {
        let (rate, mut tree) = (self.law.rate, CountTree::default());
        let underflows = self.chances.iter().any(|chance| chance.yes > 0.0 && rate * chance.yes < f64::MIN_POSITIVE);
        if self.law.family == Family::Binomial && (rate == 0.0 || !underflows) {
            // Thinning: each agent is infectious and reported independently of the others.
            return tree.log_pmf(&self.trials(rate)?, self.count);
        }
        Ok(log_sum_exp(&self.log_joint(&self.trials(1.0)?, Some(&mut tree), monitor)?))
    }

    /// The probability of the report in a simulated population.
    fn simulated_weight(&self, rng: &mut Stream) -> Wide {
        let total = self.chances.iter().filter(|chance| rng.random::<f64>() < chance.yes).count();
        Wide::from_ln(self.law.log_density(self.count, total))
    }

    fn monte_carlo(&self, samples: usize, rng: &mut Stream, monitor: &mut Monitor) -> Result<f64> {
        let mut sum = Wide::ZERO;
        for done in 0..samples {
            monitor.update(done, samples)?;
            sum += self.simulated_weight(rng);
        }
        Ok(sum.ln() - ln(samples as f64))
    }

    fn alive(&self, samples: usize, max_attempts: u64, rng: &mut Stream, monitor: &mut Monitor) -> Result<f64> {
        let (count, (least, most)) = (self.count, self.law.support(self.count));
        let possible = self.trials(1.0)?.support();
        if least.max(*possible.start()) > most.min(*possible.end()) {
            return Ok(f64::NEG_INFINITY);
        }
        let (mut sum, mut alive) = (Wide::ZERO, 0);
        for earlier in 0..max_attempts {
            monitor.update(alive, samples)?;
            let weight = self.simulated_weight(rng);
            alive += usize::from(!weight.is_zero());
            // Leaving out the last population is what makes the mean unbiased.
            if alive == samples {
                return Ok(sum.ln() - ln(earlier as f64));
            }
            sum += weight;
        }
        Err(Error::Limit(format!(
            "the alive estimator found {alive} of {samples} populations that can give the count {count} in \
             {max_attempts} attempts: raise max_attempts, or use the exact likelihood"
        )))
    }
}
