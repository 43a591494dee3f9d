//! The count distributions, written plainly in log space.

// Each user takes its own part of this.
#![allow(dead_code)]

use rand::{Rng, RngExt};

const NEVER: f64 = f64::NEG_INFINITY;

pub fn log_add(a: f64, b: f64) -> f64 {
    let top = a.max(b);
    if top == NEVER { NEVER } else { top + (-(a - b).abs()).exp().ln_1p() }
}

pub fn log_sum(logs: impl IntoIterator<Item = f64>) -> f64 {
    logs.into_iter().fold(NEVER, log_add)
}

/// The law of the successes after one more trial.
fn add_trial(logs: &[f64], probability: f64) -> Vec<f64> {
    let (yes, no) = (probability.ln(), (-probability).ln_1p());
    let at = |count: usize| logs.get(count).copied().unwrap_or(NEVER);
    (0..=logs.len()).map(|count| log_add(at(count) + no, at(count.wrapping_sub(1)) + yes)).collect()
}

/// The log-probability of each count, by the quadratic recursion.
pub fn poisson_binomial(probabilities: &[f64]) -> Vec<f64> {
    probabilities.iter().fold(vec![0.0], |logs, &probability| add_trial(&logs, probability))
}

pub fn binomial(trials: usize, probability: f64) -> Vec<f64> {
    let times = |count: usize, log: f64| if count == 0 { 0.0 } else { count as f64 * log };
    let log_factorial = |n: usize| libm::lgamma(n as f64 + 1.0);
    let log_pmf = |count: usize| {
        let ways = log_factorial(trials) - log_factorial(count) - log_factorial(trials - count);
        ways + times(count, probability.ln()) + times(trials - count, (-probability).ln_1p())
    };
    (0..=trials).map(log_pmf).collect()
}

/// The log-probability of `count` for the sum of two independent counts.
pub fn sum_at(a: &[f64], b: &[f64], count: usize) -> f64 {
    log_sum(((count + 1).saturating_sub(b.len())..a.len().min(count + 1)).map(|j| a[j] + b[count - j]))
}

pub fn sum_of_binomials(first: (usize, f64), second: (usize, f64)) -> Vec<f64> {
    let (a, b) = (binomial(first.0, first.1), binomial(second.0, second.1));
    (0..=first.0 + second.0).map(|count| sum_at(&a, &b, count)).collect()
}

pub fn translated_poisson(mean: f64, variance: f64, count: usize) -> f64 {
    let shift = (mean - variance).floor();
    let (rate, events) = (mean - shift, count as f64 - shift);
    if events < 0.0 { NEVER } else { (1..=events as usize).map(|k| (rate / k as f64).ln()).sum::<f64>() - rate }
}

/// The log-probability of independent `outcomes`.
pub fn bernoullis(probabilities: &[f64], outcomes: &[bool]) -> f64 {
    probabilities.iter().zip(outcomes).map(|(&p, &outcome)| if outcome { p.ln() } else { (-p).ln_1p() }).sum()
}

/// Each trial's probability of success given `count` successes.
pub fn conditional_marginals(probabilities: &[f64], count: usize) -> Vec<f64> {
    let (before, after) = (Prefixes::new(probabilities), Prefixes::new(probabilities.iter().rev()));
    let trials = probabilities.len();
    let marginal = |trial: usize| {
        let others = |count| sum_at(&before.laws[trial], &after.laws[trials - 1 - trial], count);
        (probabilities[trial].ln() + count.checked_sub(1).map_or(NEVER, others) - before.law()[count]).exp()
    };
    (0..trials).map(marginal).collect()
}

/// The whole table of the recursion, from which the paper draws conditional Bernoulli variables.
pub struct Prefixes {
    probabilities: Vec<f64>,
    /// The log law of the successes among the first 0, 1, ... trials.
    laws: Vec<Vec<f64>>,
}

impl Prefixes {
    pub fn new<'a>(probabilities: impl IntoIterator<Item = &'a f64>) -> Self {
        let probabilities: Vec<f64> = probabilities.into_iter().copied().collect();
        let mut laws = vec![vec![0.0]];
        for (trial, &probability) in probabilities.iter().enumerate() {
            laws.push(add_trial(&laws[trial], probability));
        }
        Self { probabilities, laws }
    }

    pub fn law(&self) -> &[f64] {
        &self.laws[self.probabilities.len()]
    }

    pub fn draw(&self, mut count: usize, rng: &mut impl Rng) -> Vec<bool> {
        let mut outcomes = vec![false; self.probabilities.len()];
        for (trial, probability) in self.probabilities.iter().enumerate().rev() {
            if count > 0 {
                let share = (probability.ln() + self.laws[trial][count - 1] - self.laws[trial + 1][count]).exp();
                outcomes[trial] = count > trial || rng.random::<f64>() < share;
                count -= usize::from(outcomes[trial]);
            }
        }
        outcomes
    }
}
