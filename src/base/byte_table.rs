//! A table of 256 bytes in four AVX-512 vectors, which looks up 64 bytes at once.

use std::arch::x86_64::*;

use fearless_simd::{Avx512, prelude::*, u8x64};

#[derive(Clone, Copy)]
pub(crate) struct ByteTable([__m512i; 4]);

impl ByteTable {
    #[inline(always)]
    pub(crate) fn new(avx512: Avx512, bytes: &[u8; 256]) -> Self {
        let quarters = bytes.as_chunks().0;
        Self([0, 1, 2, 3].map(|quarter| u8x64::load_array_ref(avx512, &quarters[quarter]).into()))
    }

    #[inline(always)]
    pub(crate) fn look_up(&self, avx512: Avx512, indices: __m512i) -> __m512i {
        look_up(avx512, &self.0, indices)
    }
}

fearless_simd::kernel!(
    /// A permutation reaches two vectors, and an index's top bit chooses between two of those.
    #[inline(always)]
    fn look_up(_avx512: Avx512, table: &[__m512i; 4], indices: __m512i) -> __m512i {
        let low = _mm512_permutex2var_epi8(table[0], indices, table[1]);
        let high = _mm512_permutex2var_epi8(table[2], indices, table[3]);
        _mm512_mask_blend_epi8(_mm512_movepi8_mask(indices), low, high)
    }
);
