use crate::support::{assert_close, assert_error, unwatched};
use crate::{assert_frequencies, reference, seeded};
use epismc::dist::{PoissonBinomial, TranslatedPoisson};
use epismc::{Error, stream};
use proptest::prelude::*;

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn the_law_follows_its_definition_and_keeps_the_mean(mean in 0.0..60.0, share in 0.0..=1.0) {
        let variance: f64 = mean * share;
        let law = TranslatedPoisson::new(mean, variance).unwrap();
        let found: Vec<f64> = (0..200).map(|count| law.log_pmf(count)).collect();
        let expected: Vec<f64> = (0..200).map(|count| reference::translated_poisson(mean, variance, count)).collect();
        assert_close("log_pmf", &found, &expected, 1e-10);
        assert_close("mean", &[(0..200).map(|count| count as f64 * law.pmf(count)).sum()], &[mean], 1e-12);
    }
}

#[test]
fn the_error_falls_as_the_root_of_the_number_of_trials() {
    let distance = |trials: usize| {
        let probabilities: Vec<f64> = (0..trials).map(|trial| (trial as f64 + 0.5) / trials as f64).collect();
        let exact = PoissonBinomial::new(&probabilities).unwrap();
        let law = TranslatedPoisson::new(exact.mean(), exact.variance()).unwrap();
        let pmf = exact.pmf_all(&mut unwatched()).unwrap();
        pmf.iter().enumerate().map(|(count, probability)| (probability - law.pmf(count)).abs()).sum::<f64>()
    };
    let ratio = distance(100) / distance(10_000);
    assert!((8.0..12.0).contains(&ratio), "100 times the trials divide the error by {ratio}");
}

#[test]
fn draws_follow_the_law() {
    let mut rng = stream(7);
    for (mean, variance) in [(9.3, 2.5), (4.0, 0.0), (0.0, 0.0)] {
        let law = TranslatedPoisson::new(mean, variance).unwrap();
        let expected: Vec<f64> =
            (0..50).map(|count| reference::translated_poisson(mean, variance, count).exp()).collect();
        assert_frequencies(&expected, 100_000, || law.sample(&mut rng));
    }
}

#[test]
fn bad_moments_are_named() {
    assert_error(TranslatedPoisson::new(f64::NAN, 1.0), Error::Invalid, &["mean", "NaN"]);
    assert_error(TranslatedPoisson::new(1.0, -1.0), Error::Invalid, &["variance", "-1.0"]);
    assert_error(TranslatedPoisson::new(1.0, 2.0), Error::Invalid, &["variance is 2.0", "1.0"]);
    assert_error(TranslatedPoisson::new(1e300, 2.0), Error::Limit, &["mean", "1e300"]);
}
