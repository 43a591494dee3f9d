//! The product of two polynomials in each lane, where the filters spend most of their time.

use crate::dist::simd::{Lanes, Simd};

/// Sets `product`, of length `short.len() + long.len() − 1`.
///
/// Each cell sums its terms from the highest coefficient of `short` down, however these are grouped, so the bits do
/// not depend on the number of registers.
#[inline(always)]
pub fn convolve<S: Simd>(simd: S, short: &[Lanes], long: &[Lanes], product: &mut [Lanes]) {
    let mut rest = short.len();
    let mut passes = rest.div_ceil(S::TAPS);
    while rest > 0 {
        let taps = rest / passes;
        let fresh = rest == short.len();
        (rest, passes) = (rest - taps, passes - 1);
        let (coefficients, product) = (&short[rest..], &mut product[rest..]);
        macro_rules! with_taps {
            ($($taps:literal)+) => {
                match taps {
                    $($taps if $taps <= S::TAPS => pass::<S, $taps>(simd, coefficients, long, product, fresh),)+
                    _ => unreachable!("a pass has from 1 to TAPS coefficients"),
                }
            };
        }
        with_taps!(1 2 3 4 5 6 7 8 9 10 11 12);
    }
}

/// Adds `TAPS` coefficients times `long`, holding them and their running sums in registers.
///
/// The first `TAPS` cells of `product` are not written yet, and none is if `fresh`.
#[inline(always)]
fn pass<S: Simd, const TAPS: usize>(simd: S, short: &[Lanes], long: &[Lanes], product: &mut [Lanes], fresh: bool) {
    let coefficients: [Lanes; TAPS] = *short.first_chunk().expect("the pass has its coefficients");
    let product = &mut product[..long.len() + TAPS - 1];
    let mut sums = [Lanes::ZERO; TAPS];
    for (index, &value) in long.iter().enumerate() {
        let incoming = if fresh || index == 0 { Lanes::ZERO } else { product[index + TAPS - 1] };
        for tap in 0..TAPS - 1 {
            sums[tap] = simd.mul_add(coefficients[tap], value, sums[tap + 1]);
        }
        sums[TAPS - 1] = simd.mul_add(coefficients[TAPS - 1], value, incoming);
        product[index] = sums[0];
    }
    for (cell, tap) in product[long.len()..].iter_mut().zip(1..TAPS) {
        *cell = sums[tap];
    }
}
