use crate::support::{assert_close, assert_error};
use crate::{assert_frequencies, probability, reference, seeded};
use epismc::dist::SumOfBinomials;
use epismc::{Error, stream};
use proptest::prelude::*;

fn part() -> impl Strategy<Value = (usize, f64)> {
    (prop_oneof![0..4usize, 0..150usize], probability())
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn the_law_is_the_convolution(first in part(), second in part()) {
        let law = SumOfBinomials::new(first.0, first.1, second.0, second.1).unwrap();
        let expected = reference::sum_of_binomials(first, second);
        assert_close("log_pmf_all", law.log_pmf_all(), &expected, 1e-11);
        let probabilities: Vec<f64> = expected.iter().map(|log| log.exp()).collect();
        assert_close("pmf_all", &law.pmf_all().unwrap(), &probabilities, 1e-11);
        prop_assert_eq!(law.pmf(expected.len()), 0.0);
    }
}

#[test]
fn the_recurrence_is_stable_over_many_trials() {
    for (first, second) in [((60_000, 0.01), (40_000, 0.7)), ((99_990, 0.5), (10, 1e-12))] {
        let law = SumOfBinomials::new(first.0, first.1, second.0, second.1).unwrap();
        let (a, b) = (reference::binomial(first.0, first.1), reference::binomial(second.0, second.1));
        for count in [0, 1, 28_600, 40_000, 50_000, 99_991, 100_000] {
            assert_close("log_pmf", &[law.log_pmf(count)], &[reference::sum_at(&a, &b, count)], 1e-9);
        }
    }
}

#[test]
fn draws_follow_the_law() {
    let law = SumOfBinomials::new(7, 0.2, 5, 0.9).unwrap();
    let expected: Vec<f64> = reference::sum_of_binomials((7, 0.2), (5, 0.9)).into_iter().map(f64::exp).collect();
    let mut rng = stream(6);
    assert_frequencies(&expected, 100_000, || law.sample(&mut rng));
}

#[test]
fn bad_input_is_named() {
    assert_error(SumOfBinomials::new(1, f64::NAN, 1, 0.5), Error::Invalid, &["first_probability", "NaN"]);
    assert_error(SumOfBinomials::new(1, 0.5, 1, -1.0), Error::Invalid, &["second_probability", "-1.0"]);
    assert_error(SumOfBinomials::new(usize::MAX, 0.5, 1, 0.5), Error::Limit, &["first_trials"]);
}
