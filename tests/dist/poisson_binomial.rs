use crate::support::{assert_close, assert_error, cancelling, unwatched};
use crate::{assert_frequencies, probabilities, reference, seeded};
use epismc::dist::PoissonBinomial;
use epismc::{Error, stream};
use proptest::prelude::*;

/// Checks the whole law, and some single counts, against `expected`.
fn check_law(probabilities: &[f64], expected: &[f64], tolerance: f64) {
    let (law, trials) = (PoissonBinomial::new(probabilities).unwrap(), probabilities.len());
    assert_close("log_pmf_all", &law.log_pmf_all(&mut unwatched()).unwrap(), expected, tolerance);
    for (count, (found, log)) in law.pmf_all(&mut unwatched()).unwrap().into_iter().zip(expected).enumerate() {
        let allowed = tolerance * log.abs().clamp(1.0, 750.0) * log.exp() + 1e-323;
        assert!((found - log.exp()).abs() <= allowed, "pmf_all[{count}] is {found:e}, not {:e}", log.exp());
    }
    for count in (0..=trials).step_by(trials / 7 + 1).chain([trials.min(1), trials.saturating_sub(1), trials]) {
        assert_close("log_pmf", &[law.log_pmf(count).unwrap()], &[expected[count]], tolerance);
    }
    assert_eq!(law.pmf(trials + 1), Ok(0.0));
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn few_trials_match_the_recursion(probabilities in probabilities(40)) {
        check_law(&probabilities, &reference::poisson_binomial(&probabilities), 1e-12);
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn many_trials_match_the_recursion(probabilities in probabilities(1200)) {
        check_law(&probabilities, &reference::poisson_binomial(&probabilities), 1e-11);
    }
}

#[test]
fn equal_trials_are_binomial_in_every_tail() {
    for probability in [0.5, 0.003, 1e-300, 1.0 - 1e-16] {
        check_law(&vec![probability; 20_000], &reference::binomial(20_000, probability), 1e-9);
    }
}

#[test]
fn a_rare_success_among_many_trials_keeps_its_digits() {
    let law = PoissonBinomial::new(&vec![1e-200; 100_000]).unwrap();
    assert!((law.pmf(1).unwrap() / 1e-195 - 1.0).abs() < 1e-10);
}

#[test]
fn draws_and_moments_follow_the_law() {
    let probabilities = [0.1, 0.0, 0.9, 1.0, 0.5, 0.35, 1.0];
    let law = PoissonBinomial::new(&probabilities).unwrap();
    assert_close("moments", &[law.mean(), law.variance()], &[3.85, 0.6575], 1e-15);
    let expected: Vec<f64> = reference::poisson_binomial(&probabilities).into_iter().map(f64::exp).collect();
    let mut rng = stream(1);
    assert_frequencies(&expected, 200_000, || law.sample(&mut rng));
}

#[test]
fn bad_probabilities_are_named() {
    for (value, text) in [(f64::NAN, "NaN"), (-0.1, "-0.1"), (1.5, "1.5")] {
        assert_error(PoissonBinomial::new(&[0.5, value]), Error::Invalid, &["probabilities[1]", text]);
    }
}

#[test]
fn the_whole_law_can_be_cancelled() {
    let law = PoissonBinomial::new(&[0.5; 100]).unwrap();
    assert_eq!(law.pmf_all(&mut cancelling()), Err(Error::Cancelled));
    assert_eq!(law.log_pmf_all(&mut cancelling()), Err(Error::Cancelled));
}
