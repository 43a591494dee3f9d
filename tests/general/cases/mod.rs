//! Small models with their data: written out, drawn at random, and converted to the library's types.

mod convert;
mod data;
mod dice;
mod dynamics;
mod features;
mod parameters;
mod plain;
mod studies;

pub use data::scrambled;
pub use features::{FEATURES, features};
pub use plain::*;

use dice::Dice;
use std::ops::Range;

/// A model of at most so many agents and time points, with data drawn from it. Every fifth is given as a rule.
pub fn sized_case(seed: u64, agents: usize, times: usize) -> Case {
    let dice = &mut Dice::new(seed);
    let mut case = dynamics::draw(dice, agents, times, seed % 5 == 4);
    data::add_streams(dice, &mut case);
    case
}

/// Random cases of 2 to 4 agents, each with a name for messages.
pub fn random_cases(seeds: Range<u64>) -> Vec<(String, Case)> {
    seeds.map(|seed| (format!("seed {seed}"), sized_case(seed, 4, 5))).collect()
}

/// A few random cases, from the seed `first` on, that together have every feature.
pub fn covering_cases(first: u64) -> Vec<(String, Case)> {
    let mut pool: Vec<_> = random_cases(first..first + 100).into_iter().map(|own| (features(&own.1), own)).collect();
    let mut missing: Vec<_> = FEATURES.iter().map(|feature| feature.0).collect();
    let mut chosen = Vec::new();
    while !missing.is_empty() {
        let gain = |index: &usize| pool[*index].0.iter().filter(|feature| missing.contains(feature)).count();
        let best = (0..pool.len()).max_by_key(gain).filter(|best| gain(best) > 0);
        let (found, case) = pool.swap_remove(best.unwrap_or_else(|| panic!("no case has {missing:?}")));
        missing.retain(|feature| !found.contains(feature));
        chosen.push(case);
    }
    chosen
}
