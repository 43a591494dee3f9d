//! Eight xoshiro256+ streams advanced together. Its weak low bits are not used.

use super::{LANES, Lanes, Simd, Vector};
use crate::base::random::{GOLDEN_GAMMA, mix};

/// Lane `l` follows `Xoshiro256Plus::seed_from_u64(seeds[l])`.
#[derive(Clone, Copy)]
pub struct LaneStreams<S: Simd> {
    state: [Vector<S>; 4],
}

#[inline(always)]
fn rotate<S: Simd>(word: Vector<S>, by: u32) -> Vector<S> {
    word.bit_left(by).bit_or(word.bit_right(64 - by))
}

impl<S: Simd> LaneStreams<S> {
    #[inline(always)]
    pub fn new(simd: S, seeds: &[u64; LANES]) -> Self {
        let mut state = [simd.splat(0.0); 4];
        for (steps, word) in (1..).zip(&mut state) {
            let offset = GOLDEN_GAMMA.wrapping_mul(steps);
            *word = simd.load(Lanes::from_fn(|lane| f64::from_bits(mix(seeds[lane].wrapping_add(offset)))));
        }
        Self { state }
    }

    #[inline(always)]
    pub fn simd(&self) -> S {
        self.state[0].simd
    }

    /// Uniform on [0, 1), in steps of 2^-52.
    #[inline(always)]
    pub fn uniform(&mut self) -> Vector<S> {
        let [a, b, c, d] = self.state;
        let word = a.bit_add(d);
        let (c, d) = (c.bit_xor(a), d.bit_xor(b));
        self.state = [a.bit_xor(d), b.bit_xor(c), c.bit_xor(b.bit_left(17)), rotate(d, 45)];
        word.bit_right(12).bit_or(a.simd.splat(1.0)) - 1.0
    }
}

#[cfg(test)]
mod tests {
    use crate::dist::simd::{LaneStreams, Lanes, Path, dispatch};
    use rand::{Rng, SeedableRng};

    #[test]
    fn lanes_follow_the_scalar_generator_on_every_path() {
        let seeds = [0, 1, 2, 3, 99, u64::MAX, 1 << 40, 7];
        for path in Path::available() {
            let mut scalar = seeds.map(rand_xoshiro::Xoshiro256Plus::seed_from_u64);
            dispatch!(path, |simd| {
                let mut streams = LaneStreams::new(simd, &seeds);
                for _ in 0..100 {
                    let expected = Lanes::from_fn(|lane| (scalar[lane].next_u64() >> 12) as f64 / (1u64 << 52) as f64);
                    assert_eq!(streams.uniform().lanes, expected);
                }
            });
        }
    }
}
