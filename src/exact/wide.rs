//! Non-negative numbers that never underflow, at a fraction of the cost of logarithms.
//!
//! Rescaling each step would not do: a state 1e-400 times as likely as the rest may be all that later data allow.

use crate::Stream;
use crate::base::math::{exp, ln};
use rand::RngExt;
use std::ops::{Add, AddAssign, Div, Mul, MulAssign};

const fn power_of_two(exponent: i64) -> f64 {
    f64::from_bits(((1023 + exponent) as u64) << 52)
}

const UNIT: f64 = power_of_two(256);
const LN_UNIT: f64 = 256.0 * std::f64::consts::LN_2;
const HIGH: f64 = power_of_two(128);
const LOW: f64 = power_of_two(-128);

/// `value × UNIT^scale`, with the value from `LOW` to `HIGH`. Zero has the scale −∞.
#[derive(Clone, Copy, Debug)]
pub struct Wide {
    value: f64,
    scale: f64,
}

impl Wide {
    pub const ZERO: Self = Self { value: 0.0, scale: f64::NEG_INFINITY };
    pub const ONE: Self = Self { value: 1.0, scale: 0.0 };

    /// From a finite number of at least 0.
    #[inline]
    pub fn new(value: f64) -> Self {
        if value == 0.0 {
            return Self::ZERO;
        }
        let mut wide = Self { value, scale: 0.0 };
        while wide.value < LOW || (wide.value >= HIGH && wide.value.is_finite()) {
            wide = Self::rescaled(wide.value, wide.scale);
        }
        wide
    }

    pub fn from_ln(logarithm: f64) -> Self {
        if logarithm == f64::NEG_INFINITY {
            return Self::ZERO;
        }
        let scale = libm::round(logarithm / LN_UNIT);
        // The remainder of a huge logarithm is only rounding error, and may be huge too.
        Self::rescaled(exp((logarithm - scale * LN_UNIT).clamp(-LN_UNIT, LN_UNIT)), scale)
    }

    #[inline]
    fn rescaled(value: f64, scale: f64) -> Self {
        if value < LOW {
            Self { value: value * UNIT, scale: scale - 1.0 }
        } else if value >= HIGH {
            Self { value: value * (1.0 / UNIT), scale: scale + 1.0 }
        } else {
            Self { value, scale }
        }
    }

    #[inline]
    pub fn is_zero(self) -> bool {
        self.value == 0.0
    }

    pub fn ln(self) -> f64 {
        ln(self.value) + self.scale * LN_UNIT
    }

    /// This over `whole`, which is not zero, as a plain number.
    #[inline]
    pub fn share_of(self, whole: Self) -> f64 {
        let (ratio, gap) = (self.value / whole.value, self.scale - whole.scale);
        if gap == 0.0 { ratio } else { libm::ldexp(ratio, 256 * gap.clamp(-8.0, 8.0) as i32) }
    }

    /// An index drawn in proportion to `weights`, unless all are zero. A forced choice uses no random number.
    pub fn choose(weights: &[Self], rng: &mut Stream) -> Option<usize> {
        let mut options = weights.iter().enumerate().filter(|(_, weight)| !weight.is_zero());
        let (last, _) = options.next_back()?;
        let mut options = options.peekable();
        if options.peek().is_none() {
            return Some(last);
        }
        let (total, mut rest) = (weights.iter().copied().sum(), rng.random::<f64>());
        let chosen = options.find(|(_, weight)| {
            rest -= weight.share_of(total);
            rest < 0.0
        });
        Some(chosen.map_or(last, |(index, _)| index))
    }
}

impl Add for Wide {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        if self.scale == other.scale {
            return Self::rescaled(self.value + other.value, self.scale);
        }
        let (large, small) = if self.scale > other.scale { (self, other) } else { (other, self) };
        if large.scale - small.scale > 1.0 {
            return large;
        }
        Self::rescaled(large.value + small.value * (1.0 / UNIT), large.scale)
    }
}

impl Mul for Wide {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        Self::rescaled(self.value * other.value, self.scale + other.scale)
    }
}

impl Div for Wide {
    type Output = Self;

    /// The divisor is not zero.
    #[inline]
    fn div(self, other: Self) -> Self {
        Self::rescaled(self.value / other.value, self.scale - other.scale)
    }
}

impl AddAssign for Wide {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl MulAssign for Wide {
    #[inline]
    fn mul_assign(&mut self, other: Self) {
        *self = *self * other;
    }
}

impl std::iter::Sum for Wide {
    fn sum<Terms: Iterator<Item = Self>>(terms: Terms) -> Self {
        terms.fold(Self::ZERO, Add::add)
    }
}

impl std::iter::Product for Wide {
    fn product<Factors: Iterator<Item = Self>>(factors: Factors) -> Self {
        factors.fold(Self::ONE, Mul::mul)
    }
}
