//! Random streams, named by a seed and a path so that no result depends on scheduling.

use rand::{RngExt, SeedableRng};

/// The generator behind every draw.
pub type Stream = rand_xoshiro::Xoshiro256PlusPlus;

/// The stream of a seed.
pub fn stream(seed: u64) -> Stream {
    Stream::seed_from_u64(seed)
}

/// The seed of the child `label` of `seed`. Different children are independent.
pub fn child_seed(seed: u64, label: u64) -> u64 {
    mix(mix(seed.wrapping_add(GOLDEN_GAMMA)).wrapping_add(label.wrapping_add(1).wrapping_mul(GOLDEN_GAMMA)))
}

pub const GOLDEN_GAMMA: u64 = 0x9e37_79b9_7f4a_7c15;

/// The output function of SplitMix64.
#[inline(always)]
pub fn mix(word: u64) -> u64 {
    let word = (word ^ (word >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let word = (word ^ (word >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    word ^ (word >> 31)
}

/// An index drawn in proportion to `weights`, of which one at least is positive.
pub fn categorical(weights: &[f64], rng: &mut Stream) -> usize {
    let mut rest = rng.random::<f64>() * weights.iter().sum::<f64>();
    let mut chosen = 0;
    for (index, &weight) in weights.iter().enumerate().filter(|(_, weight)| **weight > 0.0) {
        chosen = index;
        if rest < weight {
            break;
        }
        rest -= weight;
    }
    chosen
}
