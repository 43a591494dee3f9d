use crate::support::{assert_close, assert_error, assert_marginals};
use crate::{assert_frequencies, probabilities, reference, seeded};
use epismc::dist::ConditionalBernoulli;
use epismc::{Error, stream};
use proptest::prelude::*;
use rand::RngExt;

/// The probability of each set of outcomes given `count`. Bit n of the index is trial n.
pub fn joint_law(probabilities: &[f64], count: usize) -> Vec<f64> {
    let log_total = reference::poisson_binomial(probabilities)[count];
    let probability = |bits: usize| {
        let outcomes: Vec<bool> = (0..probabilities.len()).map(|trial| bits >> trial & 1 == 1).collect();
        f64::from(bits.count_ones() as usize == count)
            * (reference::bernoullis(probabilities, &outcomes) - log_total).exp().min(1.0)
    };
    (0..1 << probabilities.len()).map(probability).collect()
}

pub fn index_of(outcomes: &[bool]) -> usize {
    outcomes.iter().rev().fold(0, |bits, &outcome| bits << 1 | usize::from(outcome))
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn draws_are_possible_and_have_the_right_density(probabilities in probabilities(300), share in 0.0..1.0) {
        let count = (share * (probabilities.len() + 1) as f64) as usize;
        let log_total = reference::poisson_binomial(&probabilities)[count];
        let law = ConditionalBernoulli::new(&probabilities, count);
        prop_assert_eq!(law.is_ok(), log_total.is_finite());
        if let Ok(law) = law {
            let outcomes = law.sample(&mut stream(count as u64)).unwrap();
            prop_assert_eq!(outcomes.iter().filter(|&&outcome| outcome).count(), count);
            let expected = reference::bernoullis(&probabilities, &outcomes) - log_total;
            // No law on 300 trials gives so unlikely a draw but once in 1e40.
            prop_assert!(expected > -300.0);
            assert_close("log_pmf", &[law.log_pmf(&outcomes).unwrap()], &[expected], 1e-13 * (10.0 - log_total));
        }
    }
}

#[test]
fn draws_follow_the_joint_law() {
    let probabilities = [0.1, 0.7, 0.0, 0.5, 0.95, 1.0, 0.3, 0.02, 0.6, 0.4, 0.8, 0.25];
    let mut rng = stream(2);
    for count in [1, 3, 6, 9, 11] {
        let law = ConditionalBernoulli::new(&probabilities, count).unwrap();
        assert_frequencies(&joint_law(&probabilities, count), 50_000, || index_of(&law.sample(&mut rng).unwrap()));
    }
}

#[test]
fn draws_from_a_deep_tree_have_the_right_marginals_in_the_far_tails() {
    let mut rng = stream(3);
    for (scale, count) in [(1.0, 110), (1.0, 3), (1.0, 205), (1e-250, 40)] {
        let probabilities: Vec<f64> = (0..210).map(|_| scale * rng.random::<f64>()).collect();
        let law = ConditionalBernoulli::new(&probabilities, count).unwrap();
        assert_marginals("successes", &reference::conditional_marginals(&probabilities, count), |_| {
            law.sample(&mut rng).unwrap().into_iter().map(f64::from).collect()
        });
    }
}

#[test]
fn impossible_outcomes_have_no_mass() {
    let law = ConditionalBernoulli::new(&[1.0, 0.0, 0.5, 0.5], 2).unwrap();
    for outcomes in [[true, true, false, false], [false, false, true, true], [true, false, true, true]] {
        assert_eq!(law.log_pmf(&outcomes), Ok(f64::NEG_INFINITY));
    }
    assert_error(law.log_pmf(&[true]), Error::Invalid, &["outcomes", "1", "4"]);
}

#[test]
fn an_impossible_count_is_named() {
    for count in [0, 3, usize::MAX] {
        let words = [format!("count is {count}"), "from 1 to 2".into()];
        assert_error(ConditionalBernoulli::new(&[1.0, 0.0, 0.5], count), Error::Invalid, &words);
    }
}
