//! Plain arrays, which the compiler maps to SSE2 or NEON.

use super::{LANES, Lanes, Simd, per_lane};

#[derive(Clone, Copy, Debug)]
pub struct Portable;

#[inline(always)]
fn zip<T>(a: Lanes, b: Lanes, operation: impl Fn(f64, f64) -> T) -> [T; LANES] {
    per_lane(|lane| operation(a.0[lane], b.0[lane]))
}

#[inline(always)]
fn zip_bits(a: Lanes, b: Lanes, operation: impl Fn(u64, u64) -> u64) -> Lanes {
    Lanes(zip(a, b, |a, b| f64::from_bits(operation(a.to_bits(), b.to_bits()))))
}

/// An x86 CPU on this path has no fused multiply-add, and emulating it is 20 times slower.
#[inline(always)]
fn mul_add(a: f64, b: f64, c: f64) -> f64 {
    if cfg!(target_arch = "x86_64") { a * b + c } else { a.mul_add(b, c) }
}

macro_rules! lanewise {
    ($($name:ident: $zip:expr;)+) => {$(
        #[inline(always)]
        fn $name(self, a: Lanes, b: Lanes) -> Lanes {
            $zip(a, b)
        }
    )+};
}

impl Simd for Portable {
    type Mask = [u64; LANES];
    type Register = [f64; 2];
    const TAPS: usize = 7;

    #[inline(never)]
    fn outline<T>(self, body: impl FnOnce() -> T) -> T {
        body()
    }

    lanewise! {
        add: |a, b| Lanes(zip(a, b, |a, b| a + b));
        sub: |a, b| Lanes(zip(a, b, |a, b| a - b));
        mul: |a, b| Lanes(zip(a, b, |a, b| a * b));
        div: |a, b| Lanes(zip(a, b, |a, b| a / b));
        min: |a, b| Lanes(zip(a, b, |a, b| if a < b { a } else { b }));
        max: |a, b| Lanes(zip(a, b, |a, b| if a > b { a } else { b }));
        bit_add: |a, b| zip_bits(a, b, u64::wrapping_add);
        bit_and: |a, b| zip_bits(a, b, |a, b| a & b);
        bit_or: |a, b| zip_bits(a, b, |a, b| a | b);
        bit_xor: |a, b| zip_bits(a, b, |a, b| a ^ b);
    }

    #[inline(always)]
    fn mul_add(self, a: Lanes, b: Lanes, c: Lanes) -> Lanes {
        Lanes::from_fn(|lane| mul_add(a.0[lane], b.0[lane], c.0[lane]))
    }

    #[inline(always)]
    fn register_mul_add(self, a: [f64; 2], b: [f64; 2], c: [f64; 2]) -> [f64; 2] {
        [mul_add(a[0], b[0], c[0]), mul_add(a[1], b[1], c[1])]
    }

    #[inline(always)]
    fn less(self, a: Lanes, b: Lanes) -> Self::Mask {
        zip(a, b, |a, b| u64::from(a < b).wrapping_neg())
    }

    #[inline(always)]
    fn equal(self, a: Lanes, b: Lanes) -> Self::Mask {
        zip(a, b, |a, b| u64::from(a == b).wrapping_neg())
    }

    #[inline(always)]
    fn both(self, a: Self::Mask, b: Self::Mask) -> Self::Mask {
        per_lane(|lane| a[lane] & b[lane])
    }

    #[inline(always)]
    fn pick(self, mask: Self::Mask, yes: Lanes, no: Lanes) -> Lanes {
        Lanes::from_fn(|lane| f64::from_bits(yes.0[lane].to_bits() & mask[lane] | no.0[lane].to_bits() & !mask[lane]))
    }

    #[inline(always)]
    fn mask(self, bits: u8) -> Self::Mask {
        WIDE_MASKS[usize::from(bits)]
    }

    #[inline(always)]
    fn bits(self, mask: Self::Mask) -> u8 {
        (0..LANES).fold(0, |bits, lane| bits | (mask[lane] as u8 & 1 << lane))
    }

    #[inline(always)]
    fn bit_left(self, a: Lanes, by: u32) -> Lanes {
        zip_bits(a, a, |a, _| a << by)
    }

    #[inline(always)]
    fn bit_right(self, a: Lanes, by: u32) -> Lanes {
        zip_bits(a, a, |a, _| a >> by)
    }
}

/// Each byte's bits, widened to whole lanes.
pub(super) static WIDE_MASKS: [[u64; LANES]; 256] = {
    let mut masks = [[0; LANES]; 256];
    let mut cell = 0;
    while cell < 256 * LANES {
        let (bits, lane) = (cell / LANES, cell % LANES);
        masks[bits][lane] = (bits as u64 >> lane & 1).wrapping_neg();
        cell += 1;
    }
    masks
};
