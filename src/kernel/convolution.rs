//! The product of two polynomials in each lane, where the filters spend most of their time.

use crate::dist::simd::{Lanes, Simd};
use bytemuck::Zeroable;

/// Sets `product`, of length `short.len() + long.len() − 1`.
///
/// Each cell sums its terms from the highest coefficient of `short` down, however these are grouped, so the bits do
/// not depend on the number of registers.
#[inline(always)]
pub fn convolve<S: Simd>(simd: S, short: &[Lanes], long: &[Lanes], product: &mut [Lanes]) {
    product[short.len()..][..long.len() - 1].fill(Lanes::ZERO);
    let mut rest = short.len();
    while rest > 0 {
        // Two even passes are quicker than a full one and a tiny one.
        let taps = if rest <= S::TAPS { rest } else { rest.div_ceil(2).min(S::TAPS) };
        product[rest - 1] = Lanes::ZERO;
        rest -= taps;
        let (coefficients, product) = (&short[rest..], &mut product[rest..]);
        macro_rules! with_taps {
            ($($taps:literal)+) => {
                match taps {
                    $($taps if $taps <= S::TAPS => pass::<S, $taps>(simd, coefficients, long, product),)+
                    _ => unreachable!("a pass has from 1 to TAPS coefficients"),
                }
            };
        }
        with_taps!(1 2 3 4 5 6 7 8 9 10 11 12);
    }
}

/// Adds `TAPS` coefficients times `long`, holding them and their running sums in registers.
///
/// It adds to the `long.len()` cells from `TAPS − 1` on, and writes those before. If a cell takes several registers,
/// each has a turn of its own, so that none spills.
#[inline(always)]
fn pass<S: Simd, const TAPS: usize>(simd: S, short: &[Lanes], long: &[Lanes], product: &mut [Lanes]) {
    let (short, product) = (&short[..TAPS], &mut product[..long.len() + TAPS - 1]);
    for part in 0..size_of::<Lanes>() / size_of::<S::Register>() {
        let mut coefficients = [S::Register::zeroed(); TAPS];
        let mut sums = coefficients;
        for tap in 0..TAPS {
            coefficients[tap] = registers::<S>(&short[tap])[part];
        }
        for (index, value) in long.iter().enumerate() {
            let (value, cells) = (registers::<S>(value)[part], &mut product[index..index + TAPS]);
            let incoming = registers::<S>(&cells[TAPS - 1])[part];
            for tap in 0..TAPS - 1 {
                sums[tap] = simd.register_mul_add(coefficients[tap], value, sums[tap + 1]);
            }
            sums[TAPS - 1] = simd.register_mul_add(coefficients[TAPS - 1], value, incoming);
            registers_mut::<S>(&mut cells[0])[part] = sums[0];
        }
        for tap in 1..TAPS {
            registers_mut::<S>(&mut product[long.len() + tap - 1])[part] = sums[tap];
        }
    }
}

#[inline(always)]
fn registers<S: Simd>(cell: &Lanes) -> &[S::Register] {
    bytemuck::cast_slice(std::slice::from_ref(cell))
}

#[inline(always)]
fn registers_mut<S: Simd>(cell: &mut Lanes) -> &mut [S::Register] {
    bytemuck::cast_slice_mut(std::slice::from_mut(cell))
}
