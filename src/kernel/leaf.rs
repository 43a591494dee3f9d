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
pub fn choose<S: Simd>(chances: &[LaneChance; LEAF], mut count: Vector<S>, mut target: Vector<S>) -> [u8; LEAF] {
    let simd = count.simd;
    let laws = prefix_laws(simd, chances);
    let mut decided = simd.splat(1.0);
    let mut chosen = [0; LEAF];
    unrolled!(AGENT in [7, 6, 5, 4, 3, 2, 1, 0] {
        let mut others = simd.splat(0.0);
        for (fewer, &probability) in laws[AGENT][..AGENT + 1].iter().enumerate() {
            others = simd.select(count.equal(simd.splat(fewer as f64 + 1.0)), probability, others);
        }
        let with_agent = decided * simd.load(chances[AGENT].yes);
        let share = with_agent * others;
        let taken = target.less(share);
        chosen[AGENT] = simd.bits(taken);
        if AGENT != 0 {
            target = simd.select(taken, target, target - share);
            decided = simd.select(taken, with_agent, decided * simd.load(chances[AGENT].no));
            count = simd.select(taken, count - 1.0, count);
        }
    });
    chosen
}
