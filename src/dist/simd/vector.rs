//! Arithmetic on eight lanes, with ordinary operators.

use super::{LANES, Lanes, Simd, per_lane};
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub};

/// Eight lanes in registers.
#[derive(Clone, Copy)]
pub struct Vector<S: Simd> {
    pub simd: S,
    pub lanes: Lanes,
}

macro_rules! operators {
    ($($operator:ident $name:ident),+) => {$(
        impl<S: Simd> $operator for Vector<S> {
            type Output = Self;

            #[inline(always)]
            fn $name(self, other: Self) -> Self {
                self.simd.load(self.simd.$name(self.lanes, other.lanes))
            }
        }

        impl<S: Simd> $operator<f64> for Vector<S> {
            type Output = Self;

            #[inline(always)]
            fn $name(self, other: f64) -> Self {
                self.$name(self.simd.splat(other))
            }
        }

        impl<S: Simd> $operator<Vector<S>> for f64 {
            type Output = Vector<S>;

            #[inline(always)]
            fn $name(self, other: Vector<S>) -> Vector<S> {
                other.simd.splat(self).$name(other)
            }
        }
    )+};
}
operators!(Add add, Sub sub, Mul mul, Div div);

impl<S: Simd> AddAssign for Vector<S> {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl<S: Simd> Neg for Vector<S> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        0.0 - self
    }
}

macro_rules! forwarded {
    ($($name:ident),+) => {$(
        #[inline(always)]
        pub fn $name(self, other: Self) -> Self {
            self.simd.load(self.simd.$name(self.lanes, other.lanes))
        }
    )+};
}

impl<S: Simd> Vector<S> {
    forwarded!(min, max, bit_add, bit_and, bit_or, bit_xor);

    #[inline(always)]
    pub fn mul_add(self, factor: Self, addend: Self) -> Self {
        self.simd.load(self.simd.mul_add(self.lanes, factor.lanes, addend.lanes))
    }

    /// NaN becomes `low`.
    #[inline(always)]
    pub fn clamp(self, low: f64, high: f64) -> Self {
        self.max(self.simd.splat(low)).min(self.simd.splat(high))
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        self.bit_and(self.simd.splat(f64::from_bits(u64::MAX >> 1)))
    }

    #[inline(always)]
    pub fn less(self, other: Self) -> S::Mask {
        self.simd.less(self.lanes, other.lanes)
    }

    #[inline(always)]
    pub fn equal(self, other: Self) -> S::Mask {
        self.simd.equal(self.lanes, other.lanes)
    }

    #[inline(always)]
    pub fn is_positive(self) -> S::Mask {
        self.simd.splat(0.0).less(self)
    }

    /// Zero outside `mask`.
    #[inline(always)]
    pub fn only(self, mask: S::Mask) -> Self {
        self.simd.select(mask, self, self.simd.splat(0.0))
    }

    #[inline(always)]
    pub fn bit_left(self, by: u32) -> Self {
        self.simd.load(self.simd.bit_left(self.lanes, by))
    }

    #[inline(always)]
    pub fn bit_right(self, by: u32) -> Self {
        self.simd.load(self.simd.bit_right(self.lanes, by))
    }

    /// For lanes that hold whole numbers from 0 to 2^32 − 1.
    #[inline(always)]
    pub fn whole_numbers(self) -> [usize; LANES] {
        let bits: [u64; LANES] = bytemuck::cast((self + (1u64 << 52) as f64).lanes);
        per_lane(|lane| bits[lane] as u32 as usize)
    }

    /// The sum of the lanes.
    #[inline(always)]
    pub fn sum(self) -> f64 {
        let x: [f64; LANES] = self.lanes.0;
        ((x[0] + x[4]) + (x[2] + x[6])) + ((x[1] + x[5]) + (x[3] + x[7]))
    }
}
