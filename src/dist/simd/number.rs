//! Arithmetic that is written once, for a single number and for eight lanes.

use super::{Lanes, Simd, Vector};
use crate::base::math;
use std::ops::{Add, Div, Mul, Sub};

/// A vector needs its instruction set, so new numbers are made from one at hand.
pub trait Number:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self> + Mul<f64, Output = Self>
{
    /// As it lies in memory.
    type Stored: Copy + Default;

    fn constant(self, value: f64) -> Self;
    fn read(self, stored: Self::Stored) -> Self;
    fn stored(self) -> Self::Stored;
    fn times_plus(self, factor: Self, addend: Self) -> Self;
    /// `yes` where `self` is below `bound`, and `no` elsewhere.
    fn if_below(self, bound: f64, yes: Self, no: Self) -> Self;
    fn at_least(self, bound: f64) -> Self;
    fn at_most(self, bound: f64) -> Self;
    fn is_zero(self) -> bool;
    /// exp(−x) and 1 − exp(−x).
    fn decay(self) -> (Self, Self);
}

impl Number for f64 {
    type Stored = Self;

    fn constant(self, value: f64) -> Self {
        value
    }

    fn read(self, stored: Self) -> Self {
        stored
    }

    fn stored(self) -> Self {
        self
    }

    fn times_plus(self, factor: Self, addend: Self) -> Self {
        self * factor + addend
    }

    fn if_below(self, bound: f64, yes: Self, no: Self) -> Self {
        if self < bound { yes } else { no }
    }

    fn at_least(self, bound: f64) -> Self {
        self.max(bound)
    }

    fn at_most(self, bound: f64) -> Self {
        self.min(bound)
    }

    fn is_zero(self) -> bool {
        self == 0.0
    }

    fn decay(self) -> (Self, Self) {
        (math::exp(-self), -math::expm1(-self))
    }
}

impl<S: Simd> Number for Vector<S> {
    type Stored = Lanes;

    #[inline(always)]
    fn constant(self, value: f64) -> Self {
        self.simd.splat(value)
    }

    #[inline(always)]
    fn read(self, stored: Lanes) -> Self {
        self.simd.load(stored)
    }

    #[inline(always)]
    fn stored(self) -> Lanes {
        self.lanes
    }

    #[inline(always)]
    fn times_plus(self, factor: Self, addend: Self) -> Self {
        self.mul_add(factor, addend)
    }

    #[inline(always)]
    fn if_below(self, bound: f64, yes: Self, no: Self) -> Self {
        self.simd.select(self.less(self.constant(bound)), yes, no)
    }

    #[inline(always)]
    fn at_least(self, bound: f64) -> Self {
        self.max(self.constant(bound))
    }

    #[inline(always)]
    fn at_most(self, bound: f64) -> Self {
        self.min(self.constant(bound))
    }

    #[inline(always)]
    fn is_zero(self) -> bool {
        self.simd.bits(self.equal(self.constant(0.0))) == u8::MAX
    }

    #[inline(always)]
    fn decay(self) -> (Self, Self) {
        let (left, minus_gone) = (-self).exp_and_expm1();
        (left, -minus_gone)
    }
}
