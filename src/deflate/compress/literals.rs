//! Writes the codewords of 64 literals at once, with AVX-512. The loop in `runs` is its plain twin.
//!
//! Byte permutations look up every codeword and its length. Neighbours are then joined, the later shifted by the
//! length of the earlier, until each 64-bit lane and its partner hold a step of eight literals. A running sum of
//! the steps' lengths says where each belongs. Each is given the last few bits of the step before, so that it starts
//! on a byte boundary and can be stored with no regard for the others.

use std::arch::x86_64::*;

use fearless_simd::{Avx512, prelude::*, u8x64, u64x8};

use crate::base::bits::{BitBuffer, BitWriter};
use crate::base::byte_table::ByteTable;
use crate::base::cpu::{bytes_at, bytes_at_mut};

/// The literals in a vector, and the bytes that writing them may touch.
pub(super) const LITERALS: usize = 64;
pub(super) const ROOM: usize = 128 + 16;
/// Our choice: up to this many steps are quicker to write without vectors.
pub(super) const FEW_STEPS: usize = 2;

/// How many steps come after the first of `bytes`, before one that only repeats the byte before it.
#[inline(always)]
pub(super) fn steps_before_run(avx512: Avx512, bytes: &[u8; 1 + LITERALS]) -> usize {
    let before: u64x8<_> = u8x64::load_array_ref(avx512, bytes_at(bytes, 0)).bitcast();
    let steps: u64x8<_> = u8x64::load_array_ref(avx512, bytes_at(bytes, 1)).bitcast();
    (before.simd_eq(steps).to_bitmask() as u8).trailing_zeros() as usize
}

/// For each literal: the length of its codeword, which is at most 13, and that word's low and high bytes.
pub(super) struct LiteralCode([ByteTable; 3]);

impl LiteralCode {
    #[inline(always)]
    pub(super) fn new(avx512: Avx512, [lengths, low, high]: &[[u8; 256]; 3]) -> Self {
        Self([
            ByteTable::new(avx512, lengths),
            ByteTable::new(avx512, low),
            ByteTable::new(avx512, high),
        ])
    }

    /// Writes the first so many `steps` of `literals`, and at least one.
    #[inline(always)]
    pub(super) fn write(
        &self,
        avx512: Avx512,
        literals: &[u8; LITERALS],
        steps: usize,
        writer: &mut BitWriter<'_>,
    ) {
        let literals = u8x64::load_array_ref(avx512, literals);
        let [lengths, low, high] = &self.0;
        let lengths = lengths.look_up(avx512, literals.into());
        let (low, high) =
            (low.look_up(avx512, literals.into()), high.look_up(avx512, literals.into()));
        writer.put_in_place::<ROOM>(
            #[inline(always)]
            |out, waiting| {
                let laid = lay_out(avx512, [lengths, low, high], waiting, steps - 1);
                let starts = u64x8::simd_from(avx512, laid.starts).to_array();
                let bits = laid.bits.map(|bits| u8x64::simd_from(avx512, bits).to_array());
                // Loading the pieces from memory is quicker than picking them out of vectors.
                let (starts, bits) = std::hint::black_box((&starts, &bits));
                for (step, &start) in starts.iter().enumerate() {
                    *bytes_at_mut::<16>(out, start as usize % 128) =
                        *bytes_at(&bits[step % 2], step / 2 * 16);
                }
                (laid.end as usize / 8, BitBuffer { bits: laid.spill.into(), count: laid.end % 8 })
            },
        );
    }
}

fearless_simd::kernel!(
    /// Joins the four 16-bit codewords of each 64-bit lane.
    #[inline(always)]
    fn join_fours(_avx512: Avx512, words: __m512i, lengths: __m512i) -> __m512i {
        let (half, whole) = (_mm512_set1_epi32(0xFFFF), _mm512_set1_epi64(0xFFFF_FFFF));
        let later =
            _mm512_sllv_epi32(_mm512_srli_epi32::<16>(words), _mm512_and_si512(lengths, half));
        let pairs = _mm512_or_si512(_mm512_and_si512(words, half), later);
        let lengths = _mm512_madd_epi16(lengths, _mm512_set1_epi64(0x0001_0001));
        let later = _mm512_sllv_epi64(_mm512_srli_epi64::<32>(pairs), lengths);
        _mm512_or_si512(_mm512_and_si512(pairs, whole), later)
    }
);

/// Eight steps, ready to be stored.
struct Laid {
    /// Sixteen bytes for each even step, and for each odd one.
    bits: [__m512i; 2],
    /// The byte at which each goes.
    starts: __m512i,
    /// The bit at which the last that is wanted ends, and the bits of its unfinished byte.
    end: u32,
    spill: u32,
}

fearless_simd::kernel!(
    #[inline(always)]
    fn lay_out(avx512: Avx512, code: [__m512i; 3], waiting: BitBuffer, last: usize) -> Laid {
        let ([lengths, low, high], zero) = (code, _mm512_setzero_si512());
        let less = |number: i64, lanes| _mm512_sub_epi64(_mm512_set1_epi64(number), lanes);
        // Unpacking deals the steps into two vectors, and unpacking those puts them back in order.
        let even = join_fours(
            avx512,
            _mm512_unpacklo_epi8(low, high),
            _mm512_unpacklo_epi8(lengths, zero),
        );
        let odd = join_fours(
            avx512,
            _mm512_unpackhi_epi8(low, high),
            _mm512_unpackhi_epi8(lengths, zero),
        );
        let (first, second) = (_mm512_unpacklo_epi64(even, odd), _mm512_unpackhi_epi64(even, odd));
        let first_len = _mm512_sad_epu8(_mm512_slli_epi64::<32>(lengths), zero);
        let len = _mm512_sad_epu8(lengths, zero);
        let low = _mm512_or_si512(first, _mm512_sllv_epi64(second, first_len));
        let high = _mm512_srlv_epi64(second, less(64, first_len));

        let mut ends = _mm512_add_epi64(len, _mm512_alignr_epi64::<7>(len, zero));
        ends = _mm512_add_epi64(ends, _mm512_alignr_epi64::<6>(ends, zero));
        ends = _mm512_add_epi64(ends, _mm512_alignr_epi64::<4>(ends, zero));
        ends = _mm512_add_epi64(ends, _mm512_set1_epi64(waiting.count.into()));
        let (starts, seven) = (_mm512_sub_epi64(ends, len), _mm512_set1_epi64(7));

        // The bits in a step's last, unfinished byte. A shift by 64 or more, or by less than nothing, gives zero.
        let finished = _mm512_sub_epi64(len, _mm512_and_si512(ends, seven));
        let spill = _mm512_or_si512(
            _mm512_or_si512(
                _mm512_srlv_epi64(low, finished),
                _mm512_sllv_epi64(high, less(64, finished)),
            ),
            _mm512_srlv_epi64(high, _mm512_sub_epi64(finished, _mm512_set1_epi64(64))),
        );
        let offset = _mm512_and_si512(starts, seven);
        let carried = _mm512_alignr_epi64::<7>(spill, _mm512_set1_epi64(waiting.bits as i64));
        let high = _mm512_shldv_epi64(high, low, offset);
        let low = _mm512_or_si512(_mm512_sllv_epi64(low, offset), carried);
        let of_last = |lanes| {
            _mm512_cvtsi512_si32(_mm512_permutexvar_epi64(_mm512_set1_epi64(last as i64), lanes))
                as u32
        };
        Laid {
            bits: [_mm512_unpacklo_epi64(low, high), _mm512_unpackhi_epi64(low, high)],
            starts: _mm512_srli_epi64::<3>(starts),
            end: of_last(ends),
            spill: of_last(spill),
        }
    }
);
