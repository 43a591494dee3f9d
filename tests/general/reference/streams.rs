//! The probability of each kind of data, given the states.

use super::Own;
use crate::cases::{Counts, Sign, Tests};
use epismc::model::Family;

impl Sign {
    /// `before` is empty at time 0.
    pub fn holds(&self, before: &[Own], now: &[Own], agent: usize) -> bool {
        self.states.contains(now[agent].state)
            && match (&self.from, before.get(agent)) {
                (None, _) => true,
                (Some(from), None) => from.is_empty(),
                (Some(from), Some(own)) => {
                    !self.states.contains(own.state) && (from.is_empty() || from.contains(own.state))
                }
            }
    }
}

impl Counts {
    /// The true number that a report at `time` would be about, given that number a step earlier.
    pub fn total(&self, stratum: usize, time: usize, earlier: usize, before: &[Own], now: &[Own]) -> usize {
        let is_open = self.sign.from.is_some() && !self.rows.iter().any(|row| row.0 == stratum && row.1 + 1 == time);
        let members =
            (0..now.len()).filter(|&agent| self.stratum_of.get(agent).is_none_or(|&own| own == Some(stratum)));
        members.filter(|&agent| self.sign.holds(before, now, agent)).count() + if is_open { earlier } else { 0 }
    }

    /// Of reporting `count` when the true number is `total`.
    pub fn probability(&self, stratum: usize, time: usize, count: usize, total: usize) -> f64 {
        let over_factorial =
            |factor: &dyn Fn(f64) -> f64| (0..count).map(|i| factor(i as f64) / (i + 1) as f64).product::<f64>();
        let mean = total as f64 * self.reporting.positive(stratum, time);
        match self.family {
            Family::Binomial if count > total => 0.0,
            Family::Binomial => {
                let rate = self.reporting.share(stratum, time);
                over_factorial(&|i| (total as f64 - i) * rate) * (1.0 - rate).powi((total - count) as i32)
            }
            Family::Poisson => over_factorial(&|_| mean) * (-mean).exp(),
            Family::NegativeBinomial => {
                let failure = mean / (mean + self.dispersion);
                over_factorial(&|i| (self.dispersion + i) * failure) * (1.0 - failure).powf(self.dispersion)
            }
            other => panic!("{other:?} is a new family"),
        }
    }
}

impl Tests {
    pub fn probability(&self, positive: bool, state: char) -> f64 {
        let of_positive = if self.states.contains(state) { self.sensitivity } else { 1.0 - self.specificity };
        if positive { of_positive } else { 1.0 - of_positive }
    }
}
