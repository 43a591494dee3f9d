//! Independent Bernoulli variables given their sum.

use super::tree::Scratch;
use super::{CountTree, Trials};
use crate::base::{check, math};
use crate::{Result, Stream};

/// Which trials succeed, given how many do.
#[derive(Clone, Debug)]
pub struct ConditionalBernoulli {
    trials: Trials,
    count: usize,
    tree: CountTree,
    log_count_probability: f64,
}

impl ConditionalBernoulli {
    /// One probability per trial, and a number of successes that they can give. It takes O(N log N).
    pub fn new(probabilities: &[f64], count: usize) -> Result<Self> {
        let trials = Trials::checked(probabilities)?;
        trials.check_possible(count)?;
        let mut tree = CountTree::default();
        let log_count_probability = tree.log_pmf(&trials, count)?;
        Ok(Self { trials, count, tree, log_count_probability })
    }

    /// Draws each trial's outcome, exactly, in O(N).
    pub fn sample(&self, rng: &mut Stream) -> Result<Vec<bool>> {
        let mut outcomes = self.trials.outcomes(std::iter::empty())?;
        self.tree.walk_down(&self.trials, self.count, &mut Scratch::default(), rng, |id| outcomes[id] = true)?;
        Ok(outcomes)
    }

    /// The log-probability of `outcomes`; −∞ if they have another number of successes.
    pub fn log_pmf(&self, outcomes: &[bool]) -> Result<f64> {
        let trials = &self.trials;
        check::length("outcomes", outcomes.len(), trials.len())?;
        let successes = |ids: &[u32]| ids.iter().filter(|&&id| outcomes[id as usize]).count();
        let certain = trials.certain_ids.len();
        let possible = outcomes.iter().filter(|&&outcome| outcome).count() == self.count
            && successes(&trials.certain_ids) == certain
            && certain + successes(&trials.open_ids) == self.count;
        if !possible {
            return Ok(f64::NEG_INFINITY);
        }
        let open = trials.open_weights().zip(&trials.open_ids);
        let log_weight = math::ln_product(open.map(|((yes, no), &id)| if outcomes[id as usize] { yes } else { no }));
        Ok((log_weight - self.log_count_probability).min(0.0))
    }
}
