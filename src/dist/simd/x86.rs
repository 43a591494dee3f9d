//! AVX-512 and AVX2, through pulp's proofs that the CPU has them.

use super::portable::WIDE_MASKS;
use super::{Lanes, Simd};
use bytemuck::cast;
use pulp::x86::{V3, V4};
use std::arch::x86_64::{__m128i, __m256d, __m512d, _CMP_EQ_OQ, _CMP_LT_OQ};

#[inline(always)]
fn shift_count(by: u32) -> __m128i {
    cast([u64::from(by), 0])
}

macro_rules! whole {
    ($($name:ident: $intrinsic:ident),+) => {$(
        #[inline(always)]
        fn $name(self, a: Lanes, b: Lanes) -> Lanes {
            cast(self.avx512f.$intrinsic(cast(a), cast(b)))
        }
    )+};
}

impl Simd for V4 {
    type Mask = u8;
    type Register = __m512d;
    const TAPS: usize = 12;

    #[inline(never)]
    fn outline<T>(self, body: impl FnOnce() -> T) -> T {
        self.vectorize(body)
    }

    whole!(add: _mm512_add_pd, sub: _mm512_sub_pd, mul: _mm512_mul_pd, div: _mm512_div_pd);
    whole!(min: _mm512_min_pd, max: _mm512_max_pd, bit_add: _mm512_add_epi64);
    whole!(bit_and: _mm512_and_si512, bit_or: _mm512_or_si512, bit_xor: _mm512_xor_si512);

    #[inline(always)]
    fn mul_add(self, a: Lanes, b: Lanes, c: Lanes) -> Lanes {
        cast(self.avx512f._mm512_fmadd_pd(cast(a), cast(b), cast(c)))
    }

    #[inline(always)]
    fn register_mul_add(self, a: __m512d, b: __m512d, c: __m512d) -> __m512d {
        self.avx512f._mm512_fmadd_pd(a, b, c)
    }

    #[inline(always)]
    fn less(self, a: Lanes, b: Lanes) -> u8 {
        self.avx512f._mm512_cmp_pd_mask::<_CMP_LT_OQ>(cast(a), cast(b))
    }

    #[inline(always)]
    fn equal(self, a: Lanes, b: Lanes) -> u8 {
        self.avx512f._mm512_cmp_pd_mask::<_CMP_EQ_OQ>(cast(a), cast(b))
    }

    #[inline(always)]
    fn both(self, a: u8, b: u8) -> u8 {
        a & b
    }

    #[inline(always)]
    fn pick(self, mask: u8, yes: Lanes, no: Lanes) -> Lanes {
        cast(self.avx512f._mm512_mask_blend_pd(mask, cast(no), cast(yes)))
    }

    #[inline(always)]
    fn mask(self, bits: u8) -> u8 {
        bits
    }

    #[inline(always)]
    fn bits(self, mask: u8) -> u8 {
        mask
    }

    #[inline(always)]
    fn bit_left(self, a: Lanes, by: u32) -> Lanes {
        cast(self.avx512f._mm512_sll_epi64(cast(a), shift_count(by)))
    }

    #[inline(always)]
    fn bit_right(self, a: Lanes, by: u32) -> Lanes {
        cast(self.avx512f._mm512_srl_epi64(cast(a), shift_count(by)))
    }
}

/// Applies an AVX intrinsic to both halves of its arguments.
macro_rules! by_halves {
    ($($callee:ident).+ $(::<$predicate:ident>)? ($($argument:ident),+ $(; $count:expr)?)) => {{
        $(let $argument: [__m256d; 2] = cast($argument);)+
        cast([
            $($callee).+ $(::<$predicate>)? ($(cast($argument[0])),+ $(, $count)?),
            $($callee).+ $(::<$predicate>)? ($(cast($argument[1])),+ $(, $count)?),
        ])
    }};
}

macro_rules! halves {
    ($($name:ident: $set:ident . $intrinsic:ident),+) => {$(
        #[inline(always)]
        fn $name(self, a: Lanes, b: Lanes) -> Lanes {
            by_halves!(self.$set.$intrinsic(a, b))
        }
    )+};
}

impl Simd for V3 {
    type Mask = Lanes;
    type Register = __m256d;
    const TAPS: usize = 7;

    #[inline(never)]
    fn outline<T>(self, body: impl FnOnce() -> T) -> T {
        self.vectorize(body)
    }

    halves!(add: avx._mm256_add_pd, sub: avx._mm256_sub_pd, mul: avx._mm256_mul_pd, div: avx._mm256_div_pd);
    halves!(min: avx._mm256_min_pd, max: avx._mm256_max_pd, both: avx._mm256_and_pd, bit_add: avx2._mm256_add_epi64);
    halves!(bit_and: avx2._mm256_and_si256, bit_or: avx2._mm256_or_si256, bit_xor: avx2._mm256_xor_si256);

    #[inline(always)]
    fn mul_add(self, a: Lanes, b: Lanes, c: Lanes) -> Lanes {
        by_halves!(self.fma._mm256_fmadd_pd(a, b, c))
    }

    #[inline(always)]
    fn register_mul_add(self, a: __m256d, b: __m256d, c: __m256d) -> __m256d {
        self.fma._mm256_fmadd_pd(a, b, c)
    }

    #[inline(always)]
    fn less(self, a: Lanes, b: Lanes) -> Lanes {
        by_halves!(self.avx._mm256_cmp_pd::<_CMP_LT_OQ>(a, b))
    }

    #[inline(always)]
    fn equal(self, a: Lanes, b: Lanes) -> Lanes {
        by_halves!(self.avx._mm256_cmp_pd::<_CMP_EQ_OQ>(a, b))
    }

    #[inline(always)]
    fn pick(self, mask: Lanes, yes: Lanes, no: Lanes) -> Lanes {
        by_halves!(self.avx._mm256_blendv_pd(no, yes, mask))
    }

    #[inline(always)]
    fn mask(self, bits: u8) -> Lanes {
        cast(WIDE_MASKS[usize::from(bits)])
    }

    #[inline(always)]
    fn bits(self, mask: Lanes) -> u8 {
        let [low, high]: [i32; 2] = by_halves!(self.avx._mm256_movemask_pd(mask));
        (low | high << 4) as u8
    }

    #[inline(always)]
    fn bit_left(self, a: Lanes, by: u32) -> Lanes {
        by_halves!(self.avx2._mm256_sll_epi64(a; shift_count(by)))
    }

    #[inline(always)]
    fn bit_right(self, a: Lanes, by: u32) -> Lanes {
        by_halves!(self.avx2._mm256_srl_epi64(a; shift_count(by)))
    }
}
