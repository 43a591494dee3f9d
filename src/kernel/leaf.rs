//! The plain recursion over a few agents, unrolled into registers.

use super::LaneChance;
use crate::dist::simd::{Simd, Vector};

pub const LEAF: usize = 8;

type Law<S> = [Vector<S>; LEAF + 1];

/// Repeats the body with a constant for each value, so that the loops inside unroll.
macro_rules! unrolled {
    ($name:ident in [$($value:literal),+] $body:block) => {$({
        const $name: usize = $value;
        $body
    })+};
}

/// Adds one agent to the law of the count among `OTHERS` agents.
#[inline(always)]
fn include<S: Simd, const OTHERS: usize>(simd: S, law: &Law<S>, chance: &LaneChance) -> Law<S> {
    let (yes, no) = (simd.load(chance.yes), simd.load(chance.no));
    let mut next = *law;
    next[0] = law[0] * no;
    for count in 1..OTHERS + 1 {
        next[count] = law[count].mul_add(no, law[count - 1] * yes);
    }
    next[OTHERS + 1] = law[OTHERS] * yes;
    next
}

/// Element `k` is the law of the count among the first `k` agents.
#[inline(always)]
fn prefix_laws<S: Simd>(simd: S, chances: &[LaneChance; LEAF]) -> [Law<S>; LEAF + 1] {
    let mut laws = [[simd.splat(1.0); LEAF + 1]; LEAF + 1];
    unrolled!(AGENT in [0, 1, 2, 3, 4, 5, 6, 7] {
        laws[AGENT + 1] = include::<S, AGENT>(simd, &laws[AGENT], &chances[AGENT]);
    });
    laws
}

#[inline(always)]
pub fn law<S: Simd>(simd: S, chances: &[LaneChance; LEAF]) -> Law<S> {
    prefix_laws(simd, chances)[LEAF]
}

/// Chooses `count` agents by inversion. `target` is uniform below the probability of that count.
#[inline(always)]
pub fn choose<S: Simd>(chances: &[LaneChance; LEAF], count: Vector<S>, target: Vector<S>) -> [u8; LEAF] {
    let laws = prefix_laws(count.simd, chances);
    let mut choice = Choice { count, target, decided: count.simd.splat(1.0) };
    let mut chosen = [0; LEAF];
    unrolled!(AGENT in [7, 6, 5, 4, 3, 2, 1, 0] {
        chosen[AGENT] = choice.decide::<AGENT>(&laws[AGENT], &chances[AGENT]);
    });
    chosen
}

/// A choice of agents, made from the last to the first.
struct Choice<S: Simd> {
    /// How many are still to be chosen.
    count: Vector<S>,
    target: Vector<S>,
    /// The probability of the decisions so far.
    decided: Vector<S>,
}

impl<S: Simd> Choice<S> {
    /// Decides on one agent, given the law of the count among the `OTHERS` before it.
    #[inline(always)]
    fn decide<const OTHERS: usize>(&mut self, law: &Law<S>, chance: &LaneChance) -> u8 {
        let Self { count, target, decided } = *self;
        let (simd, fewer) = (count.simd, count - 1.0);
        let mut others = law[0];
        for (rest, &probability) in law[..OTHERS + 1].iter().enumerate().skip(1) {
            others = simd.select(fewer.equal(simd.splat(rest as f64)), probability, others);
        }
        let with_agent = decided * simd.load(chance.yes);
        let share = (with_agent * others).only(count.is_positive());
        let taken = target.less(share);
        self.target = simd.select(taken, target, target - share);
        self.decided = simd.select(taken, with_agent, decided * simd.load(chance.no));
        self.count = simd.select(taken, fewer, count);
        simd.bits(taken)
    }
}
