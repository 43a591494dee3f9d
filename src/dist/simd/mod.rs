//! Eight lanes of `f64` on every CPU, with the instruction set chosen at run time.
//!
//! The width and the order of operations are fixed, so every path that has fused multiply-add
//! gives the same bits. Generic code must be `#[inline(always)]` all the way down from
//! [`dispatch!`], closures included: what is not inlined is compiled without the instruction set.

mod functions;
mod number;
mod portable;
mod random;
mod vector;
#[cfg(target_arch = "x86_64")]
mod x86;

pub use functions::LogProduct;
pub use number::Number;
pub use portable::Portable;
pub use random::LaneStreams;
pub use vector::Vector;

use bytemuck::{Pod, Zeroable};
use once_cell::sync::Lazy;

pub const LANES: usize = 8;

/// Eight values as they lie in memory.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Lanes(pub [f64; LANES]);

impl Lanes {
    pub const ZERO: Self = Self([0.0; LANES]);

    #[inline(always)]
    pub fn from_fn(value: impl FnMut(usize) -> f64) -> Self {
        Self(per_lane(value))
    }
}

/// `std::array::from_fn`, but sure to be inlined.
#[inline(always)]
pub fn per_lane<T>(mut value: impl FnMut(usize) -> T) -> [T; LANES] {
    [value(0), value(1), value(2), value(3), value(4), value(5), value(6), value(7)]
}

/// The values of `blocks` as one slice.
pub fn flat(blocks: &[Lanes]) -> &[f64] {
    bytemuck::cast_slice(blocks)
}

pub fn flat_mut(blocks: &mut [Lanes]) -> &mut [f64] {
    bytemuck::cast_slice_mut(blocks)
}

/// An instruction set. The `bit_` operations treat lanes as 64-bit integers.
pub trait Simd: Copy {
    type Mask: Copy;
    /// As many lanes as one register holds.
    type Register: Pod;
    /// How many coefficients of a convolution, each with its running sum, the registers hold.
    const TAPS: usize;

    /// Runs `body`, which must be inlined, as a function of its own in this instruction set.
    fn outline<T>(self, body: impl FnOnce() -> T) -> T;

    fn add(self, a: Lanes, b: Lanes) -> Lanes;
    fn sub(self, a: Lanes, b: Lanes) -> Lanes;
    fn mul(self, a: Lanes, b: Lanes) -> Lanes;
    fn div(self, a: Lanes, b: Lanes) -> Lanes;
    fn mul_add(self, a: Lanes, b: Lanes, c: Lanes) -> Lanes;
    fn register_mul_add(self, a: Self::Register, b: Self::Register, c: Self::Register) -> Self::Register;
    /// `b` where either is NaN.
    fn min(self, a: Lanes, b: Lanes) -> Lanes;
    /// `b` where either is NaN.
    fn max(self, a: Lanes, b: Lanes) -> Lanes;
    fn less(self, a: Lanes, b: Lanes) -> Self::Mask;
    fn equal(self, a: Lanes, b: Lanes) -> Self::Mask;
    fn both(self, a: Self::Mask, b: Self::Mask) -> Self::Mask;
    fn pick(self, mask: Self::Mask, yes: Lanes, no: Lanes) -> Lanes;
    /// Bit `l` of `bits` selects lane `l`.
    fn mask(self, bits: u8) -> Self::Mask;
    fn bits(self, mask: Self::Mask) -> u8;
    fn bit_add(self, a: Lanes, b: Lanes) -> Lanes;
    fn bit_and(self, a: Lanes, b: Lanes) -> Lanes;
    fn bit_or(self, a: Lanes, b: Lanes) -> Lanes;
    fn bit_xor(self, a: Lanes, b: Lanes) -> Lanes;
    fn bit_left(self, a: Lanes, by: u32) -> Lanes;
    fn bit_right(self, a: Lanes, by: u32) -> Lanes;

    #[inline(always)]
    fn load(self, lanes: Lanes) -> Vector<Self> {
        Vector { simd: self, lanes }
    }

    #[inline(always)]
    fn splat(self, value: f64) -> Vector<Self> {
        self.load(Lanes([value; LANES]))
    }

    #[inline(always)]
    fn select(self, mask: Self::Mask, yes: Vector<Self>, no: Vector<Self>) -> Vector<Self> {
        self.load(self.pick(mask, yes.lanes, no.lanes))
    }
}

/// An instruction set that this CPU has.
#[derive(Clone, Copy, Debug)]
pub enum Path {
    #[cfg(target_arch = "x86_64")]
    Avx512(pulp::x86::V4),
    #[cfg(target_arch = "x86_64")]
    Avx2(pulp::x86::V3),
    Portable(Portable),
}

impl Path {
    /// Every path this CPU can run, fastest first.
    pub fn available() -> Vec<Self> {
        let mut paths = Vec::new();
        #[cfg(target_arch = "x86_64")]
        {
            paths.extend(pulp::x86::V4::try_new().map(Self::Avx512));
            paths.extend(pulp::x86::V3::try_new().map(Self::Avx2));
        }
        paths.push(Self::Portable(Portable));
        paths
    }

    pub fn name(self) -> &'static str {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(_) => "avx512",
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) => "avx2",
            Self::Portable(_) => "portable",
        }
    }

    /// The path that `EPISMC_SIMD` names if this CPU has it, or else the fastest.
    pub fn chosen() -> Self {
        static CHOSEN: Lazy<Path> = Lazy::new(|| {
            let paths = Path::available();
            let wanted = std::env::var("EPISMC_SIMD").unwrap_or_default();
            paths.iter().copied().find(|path| path.name() == wanted).unwrap_or(paths[0])
        });
        *CHOSEN
    }
}

/// Evaluates `$body` with `$simd` bound to the chosen instruction set, or to the one given.
macro_rules! dispatch {
    (|$simd:ident| $body:expr) => {
        $crate::dist::simd::dispatch!($crate::dist::simd::Path::chosen(), |$simd| $body)
    };
    ($path:expr, |$simd:ident| $body:expr) => {
        match $path {
            #[cfg(target_arch = "x86_64")]
            $crate::dist::simd::Path::Avx512($simd) => $crate::dist::simd::outline!($simd, $body),
            #[cfg(target_arch = "x86_64")]
            $crate::dist::simd::Path::Avx2($simd) => $crate::dist::simd::outline!($simd, $body),
            $crate::dist::simd::Path::Portable($simd) => $crate::dist::simd::outline!($simd, $body),
        }
    };
}

/// Compiles `$body` as a function of its own, which keeps hot loops in registers and builds quick.
macro_rules! outline {
    ($simd:expr, $body:expr) => {
        $crate::dist::simd::Simd::outline(
            $simd,
            #[inline(always)]
            || {
                // An aligned local makes the compiler align the stack, so that no spill straddles two cache lines.
                std::hint::black_box(&mut std::mem::MaybeUninit::<$crate::dist::simd::Lanes>::uninit());
                $body
            },
        )
    };
}
pub(crate) use {dispatch, outline};
