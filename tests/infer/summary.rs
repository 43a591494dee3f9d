//! R-hat and effective sample sizes.

use crate::support::{assert_close, assert_error, unwatched};
use epismc::Error;
use epismc::infer::{Summary, summarize};

/// An autoregression driven by the generator s ← 16807 s mod (2³¹ − 1), which R can repeat exactly.
fn series(length: usize, chains: usize, memory: f64, shape: impl Fn(f64, f64) -> f64) -> Vec<f64> {
    let (mut seed, mut state) = (1_u64, 0.0);
    let next = |index: usize| {
        seed = seed * 16807 % 2_147_483_647;
        state = memory * state + seed as f64 / 2_147_483_647.0 - 0.5;
        shape(state, (index / length) as f64)
    };
    (0..length * chains).map(next).collect()
}

fn fields(values: &[f64], chains: usize) -> [f64; 9] {
    let Summary { mean, sd, mean_error, lower, median, upper, rhat, ess_bulk, ess_tail, .. } =
        summarize(values, chains, &mut unwatched()).unwrap();
    [mean, sd, mean_error, lower, median, upper, rhat, ess_bulk, ess_tail]
}

/// The expected values are from version 1.4.0 of the R package `posterior`.
#[test]
fn diagnostics_match_the_posterior_package() {
    let check = |label: &str, values: Vec<f64>, chains: usize, expected: &str| {
        let expected: Vec<f64> = expected.split(' ').map(|number| number.parse().unwrap()).collect();
        assert_close(label, &fields(&values, chains), &expected, 1e-7);
    };
    let expected =
        "-0.00412263 0.64728025 0.04516870 -1.23887246 -0.00867197 1.27287203 1.02113685 205.960088 430.912711";
    check("correlated", series(1000, 4, 0.9, |x, _| x), 4, expected);
    let expected =
        "0.39257564 0.46291538 0.18715411 -0.48468779 0.38870936 1.31805021 1.45358660 6.24741677 42.8331658";
    check("apart, of odd length", series(301, 3, 0.5, |x, chain| x + 0.4 * chain), 3, expected);
    let expected = "-0.4625 0.84283431 0.08573525 -2 0 1 1.00644723 97.3675911 168.779262";
    check("tied", series(200, 2, 0.7, |x, _| (2.0 * x).floor()), 2, expected);
    let expected = "0.00014612 0.20190966 0.00368635 -0.42959428 0.00000056 0.41932536 1.01053253 3000 810.075465";
    check("antithetic, of unequal spread", series(500, 2, -0.6, |x, chain| x.powi(3) * (1.0 + chain)), 2, expected);
    let expected =
        "-0.95232630 0.46658746 0.19925391 -1.95256592 -0.87054558 -0.36298849 1.10020454 6.99819530 8.65384615";
    check("one short chain", series(21, 1, 0.99, |x, _| x), 1, expected);
    let expected = "-0.05672271 0.31454360 0.12841189 -0.48875878 -0.01096675 0.40098144 1.02945729 6 6";
    check("the shortest", series(7, 2, 0.0, |x, _| x), 2, expected);
}

#[test]
fn degenerate_and_extreme_draws_give_no_nan() {
    let infinity = f64::INFINITY;
    assert_eq!(fields(&[0.1; 30], 3), [0.1, 0.0, infinity, 0.1, 0.1, 0.1, infinity, 0.0, 0.0]);
    assert_eq!(fields(&[0.0], 1), [0.0, 0.0, infinity, 0.0, 0.0, 0.0, infinity, 0.0, 0.0]);
    let apart = fields(&[[1.0; 20], [2.0; 20]].concat(), 2);
    assert!(apart[6] > 1e6 && apart[7] < 5.0, "{apart:?}");
    let plain = fields(&series(50, 2, 0.5, |x, _| x), 2);
    for scale in [2_f64.powi(1000), 2_f64.powi(-1000)] {
        let scaled = fields(&series(50, 2, 0.5, |x, _| x * scale), 2);
        assert_eq!((scaled[1] / scale, &scaled[6..]), (plain[1], &plain[6..]));
    }
}

#[test]
fn bad_draws_are_named() {
    assert_error(summarize(&[], 1, &mut unwatched()), Error::Invalid, &["no draws"]);
    assert_error(summarize(&[1.0; 5], 2, &mut unwatched()), Error::Invalid, &["length 5", "2 chains"]);
    assert_error(summarize(&[1.0, f64::NAN], 1, &mut unwatched()), Error::Invalid, &["values[1] is NaN"]);
}
