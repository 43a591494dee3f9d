//! Exponentials and logarithms of eight lanes, to a few units in the last place.

use super::{Simd, Vector};
use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

const LN_2_HIGH: f64 = f64::from_bits(LN_2.to_bits() & !0xffff_ffff);
const LN_2_LOW: f64 = 4.749_325_039_031_672_6e-7;
/// Adding this leaves a small integer in the low bits of the sum.
const ROUNDER: f64 = (3u64 << 51) as f64;
const TWO_TO_52: f64 = (1u64 << 52) as f64;
const MANTISSA: u64 = (1 << 52) - 1;

/// 1/1!, 1/2!, ..., 1/13!.
const EXP_SERIES: [f64; 13] = {
    let mut terms = [1.0; 13];
    let mut index = 1;
    while index < terms.len() {
        terms[index] = terms[index - 1] / (index + 1) as f64;
        index += 1;
    }
    terms
};

/// 2/1, 2/3, ..., 2/21.
const LN_SERIES: [f64; 11] = {
    let mut terms = [2.0; 11];
    let mut index = 1;
    while index < terms.len() {
        terms[index] /= (2 * index + 1) as f64;
        index += 1;
    }
    terms
};

impl<S: Simd> Vector<S> {
    /// Horner's rule on the even and odd terms apart, which halves the chain of dependencies.
    #[inline(always)]
    fn polynomial<const TERMS: usize>(self, terms: [f64; TERMS]) -> Self {
        let square = self * self;
        let (mut even, mut odd) = (self.simd.splat(terms[TERMS - 1]), self.simd.splat(terms[TERMS - 2]));
        for pair in (1..TERMS / 2).rev() {
            even = even.mul_add(square, self.simd.splat(terms[2 * pair]));
            odd = odd.mul_add(square, self.simd.splat(terms[2 * pair - 1]));
        }
        even.mul_add(square, odd.mul_add(self, self.simd.splat(terms[0])))
    }

    /// `(scale, rest)` with exp(self) = scale × (1 + rest), and scale a power of two or 0.
    #[inline(always)]
    fn exp_parts(self) -> (Self, Self) {
        let simd = self.simd;
        let x = self.clamp(-709.0, 709.0);
        let rounded = x.mul_add(simd.splat(LOG2_E), simd.splat(ROUNDER + 1023.0));
        let power = rounded - (ROUNDER + 1023.0);
        let reduced = power.mul_add(simd.splat(-LN_2_LOW), power.mul_add(simd.splat(-LN_2_HIGH), x));
        (rounded.bit_left(52), reduced * reduced.polynomial(EXP_SERIES))
    }

    /// 0 below −708.8 and for NaN; saturates above 709.
    #[inline(always)]
    pub fn exp(self) -> Self {
        let (scale, rest) = self.exp_parts();
        scale.mul_add(rest, scale)
    }

    /// exp(self) and exp(self) − 1, each to full relative accuracy.
    #[inline(always)]
    pub fn exp_and_expm1(self) -> (Self, Self) {
        let (scale, rest) = self.exp_parts();
        (scale.mul_add(rest, scale), scale.mul_add(rest, scale - 1.0))
    }

    /// The biased exponent of a non-negative number, and its mantissa in [1, 2).
    #[inline(always)]
    fn split(self) -> (Self, Self) {
        let simd = self.simd;
        (self.bit_right(52), self.bit_and(simd.splat(f64::from_bits(MANTISSA))).bit_or(simd.splat(1.0)))
    }

    /// Reads the bits of each lane as an integer below 2^52.
    #[inline(always)]
    fn bits_as_number(self) -> Self {
        self.bit_or(self.simd.splat(TWO_TO_52)) - TWO_TO_52
    }

    /// For finite numbers; −∞ for those below the normal range.
    #[inline(always)]
    pub fn ln(self) -> Self {
        let simd = self.simd;
        // Shifting the bits centres the mantissa on 1, in [1/√2, √2).
        let shift = 1f64.to_bits() - FRAC_1_SQRT_2.to_bits();
        let (exponent, mantissa) = self.bit_add(simd.splat(f64::from_bits(shift))).split();
        let mantissa = mantissa.bit_add(simd.splat(f64::from_bits(shift.wrapping_neg())));
        let ratio = (mantissa - 1.0) / (mantissa + 1.0);
        let series = ratio * (ratio * ratio).polynomial(LN_SERIES);
        let value = (exponent.bits_as_number() - 1023.0).mul_add(simd.splat(LN_2), series);
        simd.select(self.less(simd.splat(f64::MIN_POSITIVE)), simd.splat(f64::NEG_INFINITY), value)
    }
}

/// A long product of non-negative factors that neither overflows nor takes a logarithm for each.
pub struct LogProduct<S: Simd> {
    mantissa: Vector<S>,
    biased_exponents: Vector<S>,
    smallest: Vector<S>,
    factors: f64,
}

impl<S: Simd> LogProduct<S> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        let one = simd.splat(1.0);
        Self { mantissa: one, biased_exponents: simd.splat(0.0), smallest: one, factors: 0.0 }
    }

    /// `factor` is below 1e307. One below the normal range counts as zero.
    #[inline(always)]
    pub fn multiply(&mut self, factor: Vector<S>) {
        let (exponent, mantissa) = (self.mantissa * factor).split();
        self.mantissa = mantissa;
        self.biased_exponents = self.biased_exponents.bit_add(exponent);
        self.smallest = self.smallest.min(factor);
        self.factors += 1.0;
    }

    #[inline(always)]
    pub fn ln(&self) -> Vector<S> {
        let simd = self.mantissa.simd;
        let exponent = self.biased_exponents.bits_as_number() - 1023.0 * self.factors;
        let value = exponent.mul_add(simd.splat(LN_2), self.mantissa.ln());
        simd.select(self.smallest.less(simd.splat(f64::MIN_POSITIVE)), simd.splat(f64::NEG_INFINITY), value)
    }
}

#[cfg(test)]
mod tests {
    use crate::dist::simd::{Lanes, LogProduct, Path, Simd, dispatch};
    use rand::RngExt;

    fn assert_close(found: Lanes, input: Lanes, exact: fn(f64) -> f64, path: Path) {
        for (found, x) in found.0.into_iter().zip(input.0) {
            let error = (found / exact(x) - 1.0).abs();
            assert!(error < 4.0 * f64::EPSILON, "{}: {found} at {x}, not {}", path.name(), exact(x));
        }
    }

    #[test]
    fn functions_match_the_scalar_ones_on_every_path() {
        let mut rng = crate::stream(1);
        for path in Path::available() {
            for scale in [1e-300, 1e-9, 0.5, 5.0, 700.0].repeat(200) {
                let x = Lanes::from_fn(|_| rng.random_range(-scale..scale));
                let (exp, expm1) = dispatch!(path, |simd| {
                    let (exp, expm1) = simd.load(x).exp_and_expm1();
                    (exp.lanes, expm1.lanes)
                });
                assert_close(exp, x, f64::exp, path);
                assert_close(expm1, x, f64::exp_m1, path);
                let positive = Lanes(exp.0.map(|value| value * 1.01));
                assert_close(dispatch!(path, |simd| simd.load(positive).ln().lanes), positive, f64::ln, path);
            }
        }
    }

    #[test]
    fn zero_and_minus_infinity_correspond() {
        for path in Path::available() {
            let (exp, ln) =
                dispatch!(path, |simd| (simd.splat(f64::NEG_INFINITY).exp().sum(), simd.splat(0.0).ln().sum()));
            assert_eq!((exp, ln), (0.0, f64::NEG_INFINITY));
        }
    }

    #[test]
    fn products_go_past_the_range_of_doubles() {
        let factors = Lanes([1e-300, 0.3, 1.0, 7.0, 1e300, 0.0, 1.5, 1e-5]);
        for path in Path::available() {
            let found = dispatch!(path, |simd| {
                let mut product = LogProduct::new(simd);
                for _ in 0..1000 {
                    product.multiply(simd.load(factors));
                }
                product.ln().lanes
            });
            for (found, factor) in found.0.into_iter().zip(factors.0) {
                let exact = 1000.0 * factor.ln();
                assert!(found == exact || (found - exact).abs() < 1e-9, "{found} for {factor}");
            }
        }
    }
}
