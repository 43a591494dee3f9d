//! The law of a sum of independent Bernoulli variables.

use super::trials::Tilt;
use super::{CountTree, Trials};
use crate::base::{math, memory};
use crate::{Monitor, Result, Stream};
use rand::RngExt;

/// The number of successes in independent trials with unequal probabilities.
///
/// Every probability has full relative accuracy, however far in a tail.
///
/// ```
/// let law = epismc::dist::PoissonBinomial::new(&[0.5, 0.2, 1.0])?;
/// assert!((law.pmf(2)? - 0.5).abs() < 1e-15);
/// assert_eq!(law.log_pmf(0)?, f64::NEG_INFINITY);
/// # Ok::<(), epismc::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct PoissonBinomial {
    trials: Trials,
}

impl PoissonBinomial {
    /// One probability per trial. Exactly 0 and 1 are allowed.
    pub fn new(probabilities: &[f64]) -> Result<Self> {
        Ok(Self { trials: Trials::checked(probabilities)? })
    }

    /// The sum of the probabilities.
    pub fn mean(&self) -> f64 {
        *self.trials.support().start() as f64 + self.trials.moments(Tilt::default()).0
    }

    /// The sum of p (1 − p).
    pub fn variance(&self) -> f64 {
        self.trials.moments(Tilt::default()).1
    }

    /// The probability of `count` successes, in O(N log N).
    pub fn pmf(&self, count: usize) -> Result<f64> {
        self.log_pmf(count).map(math::exp)
    }

    /// Its logarithm, which is −∞ only if the count is impossible.
    pub fn log_pmf(&self, count: usize) -> Result<f64> {
        Ok(CountTree::default().log_pmf(&self.trials, count)?.min(0.0))
    }

    /// The probability of each count from 0 to the number of trials, in O(N log N).
    pub fn pmf_all(&self, monitor: &mut Monitor) -> Result<Vec<f64>> {
        monitor.update(0, self.trials.len())?;
        let mut pmf = memory::filled("the pmf", self.trials.len() + 1, 0.0)?;
        CountTree::default().pmf_all(&self.trials, &mut pmf, monitor)?;
        Ok(pmf)
    }

    /// Their logarithms, also where the probabilities underflow. That takes about √N / 15 times as long.
    pub fn log_pmf_all(&self, monitor: &mut Monitor) -> Result<Vec<f64>> {
        monitor.update(0, self.trials.len())?;
        let mut logs = memory::filled("the pmf", self.trials.len() + 1, 0.0)?;
        CountTree::default().log_pmf_all(&self.trials, &mut logs, monitor)?;
        logs.iter_mut().for_each(|log| *log = log.min(0.0));
        Ok(logs)
    }

    /// Draws a count.
    pub fn sample(&self, rng: &mut Stream) -> usize {
        let successes = self.trials.open_weights().filter(|&(yes, _)| rng.random::<f64>() < yes).count();
        self.trials.support().start() + successes
    }
}
