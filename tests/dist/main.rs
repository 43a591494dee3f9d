//! The count distributions, against plain log-space code.

#[path = "../reference/distributions.rs"]
mod reference;
#[path = "../support/mod.rs"]
mod support;

mod conditional_bernoulli;
mod instruction_sets;
mod poisson_binomial;
mod sum_of_binomials;
mod swaps;
mod translated_poisson;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() }
}

/// Ordinary, tiny, nearly certain and edge values.
fn probability() -> impl Strategy<Value = f64> + Clone {
    prop_oneof![
        4 => 0.0..1.0,
        1 => (0.0..320.0).prop_map(|digits: f64| 10f64.powf(-digits)),
        1 => (0.0..16.0).prop_map(|digits: f64| 1.0 - 10f64.powf(-digits)),
        1 => prop::sample::select(vec![0.0, 1.0, 5e-324, 1e-300, 1.0 - 1e-16]),
    ]
}

/// Up to `most` values: all ordinary, of every kind, or in two groups of equal ones.
fn probabilities(most: usize) -> impl Strategy<Value = Vec<f64>> {
    let group = (probability(), 0..=most / 2).prop_map(|(value, count)| vec![value; count]);
    prop_oneof![
        prop::collection::vec(0.0..1.0, 0..=most),
        prop::collection::vec(probability(), 0..=most),
        (group.clone(), group).prop_map(|(first, second)| [first, second].concat()),
    ]
}

/// Checks that `draws` of a cell follow `probabilities`, each within five standard errors.
#[track_caller]
fn assert_frequencies(probabilities: &[f64], draws: usize, mut draw: impl FnMut() -> usize) {
    let mut counts = vec![0.0; probabilities.len()];
    (0..draws).for_each(|_| counts[draw()] += 1.0);
    for (cell, (found, probability)) in counts.into_iter().zip(probabilities).enumerate() {
        let expected = probability * draws as f64;
        let tolerance = if expected > 0.0 { 5.0 * expected.sqrt() + 2.0 } else { 0.0 };
        assert!((found - expected).abs() <= tolerance, "cell {cell} was drawn {found} times, expected {expected}");
    }
}

#[test]
fn every_instruction_set_passes() {
    instruction_sets::rerun("::");
}
