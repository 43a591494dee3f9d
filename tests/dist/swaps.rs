use crate::conditional_bernoulli::{index_of, joint_law};
use crate::support::{assert_error, cancelling, unwatched};
use crate::{assert_frequencies, probabilities, reference, seeded};
use epismc::dist::SwapChain;
use epismc::{Error, stream};
use proptest::prelude::*;

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn every_state_is_possible(probabilities in probabilities(60), share in 0.0..1.0, sweeps in 0..3usize) {
        let count = (share * (probabilities.len() + 1) as f64) as usize;
        let mut rng = stream(count as u64);
        let chain = SwapChain::new(&probabilities, count, &mut rng);
        prop_assert_eq!(chain.is_ok(), reference::poisson_binomial(&probabilities)[count].is_finite());
        if let Ok(mut chain) = chain {
            chain.sweep(sweeps, &mut rng, &mut unwatched()).unwrap();
            let outcomes = chain.outcomes().unwrap();
            prop_assert_eq!(outcomes.iter().filter(|&&outcome| outcome).count(), count);
            prop_assert!(reference::bernoullis(&probabilities, &outcomes).is_finite());
        }
    }
}

#[test]
fn the_chain_reaches_the_conditional_bernoulli_law() {
    let mut rng = stream(4);
    for scale in [1.0, 1e-300] {
        let probabilities = [0.1 * scale, 0.7 * scale, 0.0, 0.5 * scale, 0.95 * scale, 1.0, 0.3 * scale, 0.02 * scale];
        for count in [2, 4, 6] {
            assert_frequencies(&joint_law(&probabilities, count), 20_000, || {
                let mut chain = SwapChain::new(&probabilities, count, &mut rng).unwrap();
                chain.sweep(10, &mut rng, &mut unwatched()).unwrap();
                index_of(&chain.outcomes().unwrap())
            });
        }
    }
}

#[test]
fn bad_input_is_named_and_long_runs_can_be_cancelled() {
    let mut rng = stream(5);
    assert_error(SwapChain::new(&[0.5, 0.0], 2, &mut rng), Error::Invalid, &["count is 2"]);
    assert_error(SwapChain::new(&[2.0], 1, &mut rng), Error::Invalid, &["probabilities[0]", "2.0"]);
    let mut chain = SwapChain::new(&[0.5, 0.5], 1, &mut rng).unwrap();
    assert_eq!(chain.sweep(usize::MAX, &mut rng, &mut cancelling()), Err(Error::Cancelled));
}
