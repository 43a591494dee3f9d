//! Assertions whose tolerances come from the Monte Carlo error.
//!
//! Each adds replicates, with seeds 1, 2, ..., until it can decide. It passes once the error is within the Monte Carlo
//! error and a bias of 0.02 is ruled out. An estimator too noisy for that fails, as a biased one does.

use epismc::Error;
use std::fmt::Debug;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// The bias that every assertion catches, and the standard errors by which it must be ruled out.
const BIAS: f64 = 0.02;
const RULING_OUT: f64 = 3.0;
/// The standard errors by which a mean may be off.
const TOLERATED: f64 = 5.0;
/// Replicates between two looks. A failure needs more, since few runs may miss a rare outcome and its variance.
const BETWEEN_LOOKS: u64 = 256;
const FEWEST_TO_FAIL: u64 = 4096;
const MOST_REPLICATES: u64 = 500_000;
/// A state this rare may never be drawn, and then shows no Monte Carlo error.
const RARE: f64 = 0.002;
const ROUNDING: f64 = 1e-9;

/// Checks that likelihood estimates average to the exact likelihood. Both are given as logarithms.
#[track_caller]
pub fn assert_unbiased(label: &str, exact: f64, mut estimate: impl FnMut(u64) -> f64) {
    assert!(exact.is_finite(), "{label}: the exact log-likelihood is {exact}");
    let mut errors = Errors::default();
    for seed in 1..=MOST_REPLICATES {
        let error = (estimate(seed) - exact).exp_m1();
        assert!(error.is_finite(), "{label}: seed {seed} has a relative error of {error}");
        errors.add(1.0, error);
        if seed.is_multiple_of(BETWEEN_LOOKS) {
            match errors.verdict(ROUNDING, seed) {
                Verdict::Unbiased => return,
                Verdict::Biased => panic!("{label}: relative bias {errors} in {seed} runs"),
                Verdict::Open => {}
            }
        }
    }
    panic!("{label}: too noisy to rule out a bias of {BIAS}: {errors} in {MOST_REPLICATES} runs");
}

/// Checks that independent estimates of some probabilities average to the exact ones.
#[track_caller]
pub fn assert_marginals(label: &str, exact: &[f64], mut estimate: impl FnMut(u64) -> Vec<f64>) {
    assert_weighted_marginals(label, exact, |seed| (0.0, estimate(seed)));
}

/// The same for estimates that each come with a log weight of order 1.
///
/// A filter's probabilities are exact in expectation when weighted by its likelihood estimate, for any number of
/// particles: pass that estimate's logarithm less the exact one. The probabilities of a weight of zero are ignored.
#[track_caller]
pub fn assert_weighted_marginals(label: &str, exact: &[f64], mut estimate: impl FnMut(u64) -> (f64, Vec<f64>)) {
    let mut cells = vec![Errors::default(); exact.len()];
    for seed in 1..=MOST_REPLICATES {
        let (log_weight, values) = estimate(seed);
        let weight = log_weight.exp();
        assert!(weight.is_finite(), "{label}: seed {seed} has the log weight {log_weight}");
        if weight > 0.0 {
            assert_eq!(values.len(), exact.len(), "{label}: the number of probabilities");
            for (index, (&value, &truth)) in values.iter().zip(exact).enumerate() {
                let allowed = value == 0.0 || (value > 0.0 && truth > 0.0);
                assert!(allowed, "{label}: seed {seed} gives cell {index} the probability {value}, not {truth}");
                cells[index].add(weight, value - truth);
            }
        }
        if seed.is_multiple_of(BETWEEN_LOOKS) {
            let verdicts = || cells.iter().map(|cell| cell.verdict(RARE, seed));
            if let Some(index) = verdicts().position(|verdict| verdict == Verdict::Biased) {
                panic!("{label}: cell {index}, exactly {:.4}, is off by {} in {seed} runs", exact[index], cells[index]);
            }
            if verdicts().all(|verdict| verdict == Verdict::Unbiased) {
                return;
            }
        }
    }
    panic!("{label}: too noisy to rule out a bias of {BIAS} in {MOST_REPLICATES} runs");
}

#[derive(PartialEq)]
enum Verdict {
    Unbiased,
    Biased,
    Open,
}

/// Sums for a weighted mean of errors, and for its standard error by the delta method.
#[derive(Clone, Default)]
struct Errors {
    weights: f64,
    errors: f64,
    /// Of the squared weight times the error to the powers 0, 1 and 2.
    squares: [f64; 3],
}

impl Errors {
    fn add(&mut self, weight: f64, error: f64) {
        self.weights += weight;
        self.errors += weight * error;
        for (sum, power) in self.squares.iter_mut().zip([1.0, error, error * error]) {
            *sum += weight * weight * power;
        }
    }

    fn bias(&self) -> f64 {
        self.errors / self.weights
    }

    fn standard_error(&self) -> f64 {
        let spread = self.squares[2] - 2.0 * self.bias() * self.squares[1] + self.bias().powi(2) * self.squares[0];
        spread.max(0.0).sqrt() / self.weights
    }

    /// `floor` is the error allowed beyond the Monte Carlo error.
    fn verdict(&self, floor: f64, replicates: u64) -> Verdict {
        let (bias, error) = (self.bias().abs(), self.standard_error());
        if bias > TOLERATED * error + floor {
            if replicates >= FEWEST_TO_FAIL { Verdict::Biased } else { Verdict::Open }
        } else if bias + RULING_OUT * error < BIAS {
            Verdict::Unbiased
        } else {
            Verdict::Open
        }
    }
}

impl std::fmt::Display for Errors {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{:.3e} (standard error {:.1e})", self.bias(), self.standard_error())
    }
}

/// Checks deterministic values to within `tolerance`, which is relative above 1. Equal infinities pass.
#[track_caller]
pub fn assert_close(label: &str, found: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(found.len(), expected.len(), "{label}: the number of values");
    for (index, (&found, &expected)) in found.iter().zip(expected).enumerate() {
        let close = expected.is_finite() && (found - expected).abs() <= tolerance * expected.abs().max(1.0);
        assert!(found == expected || close, "{label}: value {index} is {found}, expected {expected}");
    }
}

/// Checks that a call failed with an error of this `kind`, such as `Error::Invalid`, whose message has all `words`.
#[track_caller]
pub fn assert_error<T>(result: epismc::Result<T>, kind: fn(String) -> Error, words: &[impl AsRef<str> + Debug]) {
    let Err(error) = result else { panic!("expected an error with the words {words:?}") };
    let message = error.to_string();
    assert_eq!(error, kind(message.clone()));
    assert!(words.iter().all(|word| message.contains(word.as_ref())), "{message:?} lacks some of {words:?}");
}

/// Runs `check` on every named case, so that one failure does not hide the next.
#[track_caller]
pub fn check_each<T>(cases: impl IntoIterator<Item = (impl AsRef<str>, T)>, check: impl Fn(&str, &T)) {
    let (mut checked, mut failed) = (0, Vec::new());
    for (name, case) in cases {
        checked += 1;
        if catch_unwind(AssertUnwindSafe(|| check(name.as_ref(), &case))).is_err() {
            failed.push(name.as_ref().to_owned());
        }
    }
    assert!(checked > 0 && failed.is_empty(), "{} of {checked} cases failed: {failed:?}", failed.len());
}
