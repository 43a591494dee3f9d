//! Non-negative numbers with an exponent of their own. They never underflow, and add far faster than logarithms.

use super::{LEAST_LOG, filled_in_parts};
use crate::dist::simd::{Simd, Vector};
use crate::dist::slices::{load, store};
use crate::{Monitor, Result};
use std::f64::consts::{LN_2, LOG2_E};
use std::ops::{Add, Mul};

/// Adding this rounds to an integer, and leaves it in the low bits.
const ROUNDER: f64 = (3u64 << 51) as f64;
/// The same with the bias of a double's exponent.
const BIASED_ROUNDER: f64 = ROUNDER + 1023.0;
/// The exponent of zero, below that of any other number.
const ZERO_EXPONENT: f64 = -1e30;

/// Eight numbers, each mantissa × 2^exponent. A mantissa is 0, or at least about 1 and below 2^500.
#[derive(Clone, Copy)]
pub(super) struct Wide<S: Simd> {
    mantissa: Vector<S>,
    exponent: Vector<S>,
}

impl<S: Simd> Wide<S> {
    #[inline(always)]
    pub fn from_log(log: Vector<S>) -> Self {
        let simd = log.simd;
        let positive = simd.splat(f64::NEG_INFINITY).less(log);
        // This keeps exponents exact integers.
        let log = log.max(simd.splat(LEAST_LOG));
        let exponent = (log * LOG2_E - 0.5 + ROUNDER) - ROUNDER;
        let mantissa = exponent.mul_add(simd.splat(-LN_2), log).exp().only(positive);
        Self { mantissa, exponent: simd.select(positive, exponent, simd.splat(ZERO_EXPONENT)) }
    }

    #[inline(always)]
    pub fn ln(self) -> Vector<S> {
        self.exponent.mul_add(self.exponent.simd.splat(LN_2), self.mantissa.ln())
    }

    /// 2^(exponent − top) or 0, where `offset` is `BIASED_ROUNDER − top` for a `top` that is no smaller.
    #[inline(always)]
    fn scale(self, offset: Vector<S>) -> Vector<S> {
        (self.exponent + offset).max(offset.simd.splat(ROUNDER)).bit_left(52)
    }
}

impl<S: Simd> Add for Wide<S> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        let exponent = self.exponent.max(other.exponent);
        let offset = BIASED_ROUNDER - exponent;
        Self { mantissa: self.mantissa.mul_add(self.scale(offset), other.mantissa * other.scale(offset)), exponent }
    }
}

impl<S: Simd> Mul for Wide<S> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self { mantissa: self.mantissa * other.mantissa, exponent: self.exponent + other.exponent }
    }
}

/// An array of such numbers.
pub(super) struct Wides {
    mantissas: Vec<f64>,
    exponents: Vec<f64>,
}

impl Wides {
    pub fn zeros(length: usize, monitor: &mut Monitor) -> Result<Self> {
        let mut filled = |value: f64| filled_in_parts(length, value, monitor);
        Ok(Self { mantissas: filled(0.0)?, exponents: filled(ZERO_EXPONENT)? })
    }

    pub fn clear(&mut self) {
        self.mantissas.fill(0.0);
        self.exponents.fill(ZERO_EXPONENT);
    }

    #[inline(always)]
    pub fn run(&mut self, start: usize, length: usize) -> Run<'_> {
        Run { mantissas: &mut self.mantissas[start..][..length], exponents: &mut self.exponents[start..][..length] }
    }
}

/// A stretch of [`Wides`].
pub(super) struct Run<'a> {
    mantissas: &'a mut [f64],
    exponents: &'a mut [f64],
}

impl Run<'_> {
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S, start: usize) -> Wide<S> {
        Wide { mantissa: load(simd, self.mantissas, start), exponent: load(simd, self.exponents, start) }
    }

    #[inline(always)]
    pub fn store<S: Simd>(&mut self, start: usize, value: Wide<S>) {
        store(value.mantissa, self.mantissas, start);
        store(value.exponent, self.exponents, start);
    }
}
