//! The law of the sum of two independent binomial variables.

use super::slices;
use crate::base::{check, limits, math, memory};
use crate::{Result, Stream};
use rand::RngExt;

/// Keeps the recurrence finite. Only odds more than 1e590 apart are beyond it.
const LARGEST_HALF_LOG_ODDS_RATIO: f64 = 680.0;

/// The sum of two independent binomial variables, with full relative accuracy in the tails.
#[derive(Clone, Debug)]
pub struct SumOfBinomials {
    logs: Vec<f64>,
}

impl SumOfBinomials {
    /// Computes the whole law, in time proportional to the number of trials.
    pub fn new(
        first_trials: usize,
        first_probability: f64,
        second_trials: usize,
        second_probability: f64,
    ) -> Result<Self> {
        check::at_most("first_trials", first_trials, limits::AGENTS)?;
        check::at_most("second_trials", second_trials, limits::AGENTS)?;
        check::probability("first_probability", first_probability)?;
        check::probability("second_probability", second_probability)?;
        let mut logs = memory::filled("the pmf", first_trials + second_trials + 1, 0.0)?;
        let parts = [(first_trials, first_probability), (second_trials, second_probability)];
        log_sum_of_binomials(parts.map(|(trials, yes)| (trials, yes, 1.0 - yes)), &mut logs);
        Ok(Self { logs })
    }

    /// The probability of `count`.
    pub fn pmf(&self, count: usize) -> f64 {
        math::exp(self.log_pmf(count))
    }

    /// Its logarithm, which is −∞ only if the count is impossible.
    pub fn log_pmf(&self, count: usize) -> f64 {
        self.logs.get(count).copied().unwrap_or(f64::NEG_INFINITY)
    }

    /// The probability of each count from 0 to the number of trials.
    pub fn pmf_all(&self) -> Result<Vec<f64>> {
        memory::collected("the pmf", self.logs.iter().map(|&log| math::exp(log)))
    }

    /// Their logarithms.
    pub fn log_pmf_all(&self) -> &[f64] {
        &self.logs
    }

    /// Draws a count, by inversion.
    pub fn sample(&self, rng: &mut Stream) -> usize {
        let (mut rest, mut drawn) = (rng.random::<f64>(), 0);
        // A uniform has 53 bits, so it cannot tell smaller probabilities from zero.
        for (count, &log) in self.logs.iter().enumerate().filter(|(_, log)| **log > -60.0) {
            (rest, drawn) = (rest - math::exp(log), count);
            if rest < 0.0 {
                break;
            }
        }
        drawn
    }
}

/// Writes the log-probability of each count to `logs`, given `(trials, yes, no)` of each binomial.
pub(crate) fn log_sum_of_binomials(parts: [(usize, f64, f64); 2], logs: &mut [f64]) {
    logs.fill(f64::NEG_INFINITY);
    let certain: usize = parts.iter().filter(|part| part.2 == 0.0).map(|part| part.0).sum();
    let [first, second] = parts
        .map(|(trials, yes, no)| (trials > 0 && yes > 0.0 && no > 0.0).then(|| (trials, math::ln(yes) - math::ln(no))));
    let shared_log_odds = first.or(second).map_or(0.0, |part| part.1);
    let [(m, first_log_odds), (n, second_log_odds)] = [first, second].map(|part| part.unwrap_or((0, shared_log_odds)));
    let logs = &mut logs[certain..=certain + m + n];
    let half_ratio = 0.5 * (first_log_odds - second_log_odds);
    let bound = LARGEST_HALF_LOG_ODDS_RATIO;
    successive_ratios(m, n, math::exp(half_ratio.clamp(-bound, bound)), logs);
    slices::ln_in_place(logs);
    // Summing outwards from the mode keeps the rounding error in proportion to each result.
    let mean_log_odds = 0.5 * (first_log_odds + second_log_odds);
    let mode = logs[1..].partition_point(|ratio| ratio + mean_log_odds > 0.0);
    let mut log = 0.0;
    for cell in logs[..=mode].iter_mut().rev() {
        (*cell, log) = (log, log - (*cell + mean_log_odds));
    }
    log = 0.0;
    for cell in &mut logs[mode + 1..] {
        log += *cell + mean_log_odds;
        *cell = log;
    }
    let log_total = slices::log_sum_exp(logs);
    logs.iter_mut().for_each(|cell| *cell -= log_total);
}

/// Sets `ratios[k]` to c(k) / c(k − 1) for the coefficients c of (1 + r z)^m (1 + z / r)^n, and `ratios[0]` to 1.
///
/// They satisfy (k + 1) c(k + 1) = ((m − k) r + (n − k) / r) c(k) + (m + n − k + 1) c(k − 1). It is run upwards while
/// the middle factor is positive and downwards from the other end, so that no step subtracts.
fn successive_ratios(m: usize, n: usize, r: f64, ratios: &mut [f64]) {
    let (total, inverse) = (m + n, 1.0 / r);
    let middle = |k: usize| (m as f64 - k as f64) * r + (n as f64 - k as f64) * inverse;
    ratios[0] = 1.0;
    let (mut reached, mut below) = (0, f64::INFINITY);
    while reached < total && middle(reached) >= 0.0 {
        below = (middle(reached) + (total - reached + 1) as f64 / below) * (1.0 / (reached + 1) as f64);
        reached += 1;
        ratios[reached] = below;
    }
    let mut above = 0.0;
    for k in (reached + 1..=total).rev() {
        above = (total - k + 1) as f64 / ((k + 1) as f64 * above - middle(k));
        ratios[k] = above;
    }
}
