//! Vectorised arithmetic on slices of any length and alignment.

use super::simd::{LANES, Lanes, Simd, Vector, dispatch};
use crate::base::math;

const NEVER: f64 = f64::NEG_INFINITY;

/// The eight values from `start` on.
#[inline(always)]
pub fn load<S: Simd>(simd: S, values: &[f64], start: usize) -> Vector<S> {
    simd.load(Lanes(values[start..start + LANES].try_into().expect("eight values")))
}

#[inline(always)]
pub fn store<S: Simd>(vector: Vector<S>, values: &mut [f64], start: usize) {
    values[start..start + LANES].copy_from_slice(&vector.lanes.0);
}

/// The same, with `fill` past the end.
#[inline(always)]
fn load_or<S: Simd>(simd: S, values: &[f64], start: usize, fill: f64) -> Vector<S> {
    if start + LANES <= values.len() {
        return load(simd, values, start);
    }
    simd.load(Lanes::from_fn(|lane| values.get(start + lane).copied().unwrap_or(fill)))
}

#[inline(always)]
fn store_what_fits<S: Simd>(vector: Vector<S>, values: &mut [f64], start: usize) {
    if start + LANES <= values.len() {
        store(vector, values, start);
    } else {
        values[start..].iter_mut().zip(vector.lanes.0).for_each(|(value, lane)| *value = lane);
    }
}

#[inline(always)]
fn starts(values: &[f64]) -> impl Iterator<Item = usize> + use<> {
    (0..values.len().div_ceil(LANES)).map(|block| block * LANES)
}

#[inline(always)]
fn largest_lane<S: Simd>(vector: Vector<S>) -> f64 {
    vector.lanes.0.into_iter().fold(NEVER, |top, lane| if lane > top { lane } else { top })
}

/// Values below the normal range count as zero.
pub fn ln_in_place(values: &mut [f64]) {
    dispatch!(|simd| for start in starts(values) {
        store_what_fits(load_or(simd, values, start, 1.0).ln(), values, start);
    });
}

/// Results below the normal range become zero.
pub fn exp_in_place(values: &mut [f64]) {
    dispatch!(|simd| for start in starts(values) {
        store_what_fits(load_or(simd, values, start, NEVER).exp(), values, start);
    });
}

pub fn largest(values: &[f64]) -> f64 {
    dispatch!(|simd| {
        let mut top = simd.splat(NEVER);
        for start in starts(values) {
            top = top.max(load_or(simd, values, start, NEVER));
        }
        largest_lane(top)
    })
}

pub fn log_sum_exp(logs: &[f64]) -> f64 {
    let top = largest(logs);
    let sum = dispatch!(|simd| {
        let mut sum = simd.splat(0.0);
        for start in starts(logs) {
            sum += (load_or(simd, logs, start, NEVER) - top).exp();
        }
        sum.sum()
    });
    top + math::ln(sum)
}

/// The largest `a[i] + b[i]`. `b` is at least as long as `a`.
pub fn largest_sum(a: &[f64], b: &[f64]) -> f64 {
    dispatch!(|simd| {
        let mut top = simd.splat(NEVER);
        for start in starts(a) {
            top = top.max(load_or(simd, a, start, NEVER) + load_or(simd, b, start, NEVER));
        }
        largest_lane(top)
    })
}

/// The sum of exp(`a[i] + b[i] − shift`). `b` is at least as long as `a`.
pub fn sum_of_exponentials(a: &[f64], b: &[f64], shift: f64) -> f64 {
    dispatch!(|simd| {
        let mut sum = simd.splat(0.0);
        for start in starts(a) {
            sum += (load_or(simd, a, start, NEVER) + load_or(simd, b, start, NEVER) - shift).exp();
        }
        sum.sum()
    })
}

/// The logarithm of the scalar product of two vectors given by their logarithms.
pub fn log_dot(a: &[f64], b: &[f64]) -> f64 {
    let top = largest_sum(a, b);
    if top == NEVER { NEVER } else { top + math::ln(sum_of_exponentials(a, b, top)) }
}

/// Makes the largest of `logs` 0, unless all are −∞.
pub fn shift_to_zero(logs: &mut [f64]) {
    let top = largest(logs).max(f64::MIN);
    logs.iter_mut().for_each(|log| *log -= top);
}
