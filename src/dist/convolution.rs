//! The product of two polynomials with positive, log-concave coefficients, each result to full relative accuracy.

use super::simd::{LANES, Simd, dispatch};
use super::slices::{load, store};
use crate::Result;
use crate::base::memory;
use std::ops::Range;

/// Coefficients computed at once. Their sums fill the registers of AVX2.
pub const BLOCK: usize = 4 * LANES;

/// So few terms do not repay setting up a block.
const MOST_SCALAR_TERMS: usize = 32;
/// Shorter polynomials have too few negligible terms to look for.
const SHORTEST_BANDED: usize = 96;
/// The search for the terms that matter looks at one in so many.
const STRIDE: usize = 8;
/// A factor of 2^58, as a difference of the bits of doubles.
const NEGLIGIBLE: u64 = 58 << 52;

/// Writes `scale` × (`a` ∗ `b`) to `product`, whose length is rounded up to whole blocks.
pub fn convolve(a: &[f64], b: &[f64], scale: f64, product: &mut [f64], spare: &mut Vec<f64>) -> Result<()> {
    if a.len() * b.len() <= MOST_SCALAR_TERMS {
        for (degree, cell) in product[..a.len() + b.len() - 1].iter_mut().enumerate() {
            *cell = scale * terms_of(a, b, degree).map(|j| a[j] * b[degree - j]).sum::<f64>();
        }
        return Ok(());
    }
    spare.clear();
    memory::resize("the count tree", spare, b.len() + 2 * BLOCK, 0.0)?;
    spare[BLOCK..][..b.len()].copy_from_slice(b);
    convolve_in_blocks(a, spare, scale, product);
    Ok(())
}

/// The `j` for which `a[j] × b[degree − j]` exists.
pub fn terms_of(a: &[f64], b: &[f64], degree: usize) -> Range<usize> {
    (degree + 1).saturating_sub(b.len())..a.len().min(degree + 1)
}

/// `padded_b` has [`BLOCK`] zeros on each side of `b`.
fn convolve_in_blocks(a: &[f64], padded_b: &[f64], scale: f64, product: &mut [f64]) {
    let b = &padded_b[BLOCK..padded_b.len() - BLOCK];
    let last = a.len() + b.len() - 2;
    let mut band = 0..1;
    dispatch!(|simd| for (index, block) in product.chunks_exact_mut(BLOCK).enumerate() {
        let first = index * BLOCK;
        let mut terms = (first + 1).saturating_sub(b.len())..a.len().min(first + BLOCK);
        if a.len().min(b.len()) >= SHORTEST_BANDED {
            // The band moves right with the degree, so the bands at the block's two ends bound all between.
            let next = terms_that_matter(a, b, last.min(first + BLOCK), band.start);
            terms = terms.start.max(band.start)..terms.end.min(next.end);
            band = next;
        }
        let windows = padded_b[first + BLOCK + 1 - terms.end..first + 2 * BLOCK - terms.start].windows(BLOCK);
        let mut sums = [simd.splat(0.0); BLOCK / LANES];
        for (&factor, window) in a[terms].iter().rev().zip(windows) {
            for (part, sum) in sums.iter_mut().enumerate() {
                *sum = load(simd, window, part * LANES).mul_add(simd.splat(factor), *sum);
            }
        }
        for (part, sum) in sums.into_iter().enumerate() {
            store(sum * scale, block, part * LANES);
        }
    });
}

/// The `j` for which `a[j] × b[degree − j]` is not negligible beside the largest such term. None is below `from`.
fn terms_that_matter(a: &[f64], b: &[f64], degree: usize, from: usize) -> Range<usize> {
    // The bits of a double are its logarithm to within 0.09, and their sums cannot underflow.
    let size = |j: usize| a[j].to_bits() + b[degree - j].to_bits();
    let all = terms_of(a, b, degree);
    let (mut start, limit) = (all.start.max(from), all.end);
    let (mut end, mut top) = (start, 0);
    while end < limit && size(end) + NEGLIGIBLE >= top {
        top = top.max(size(end));
        end += STRIDE;
    }
    while start + STRIDE < end.min(limit) && size(start).max(size(start + STRIDE)) + NEGLIGIBLE < top {
        start += STRIDE;
    }
    start..end.min(limit)
}
