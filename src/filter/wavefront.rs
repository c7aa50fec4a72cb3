//! Unfilters several rows at once, each a pixel behind the one above.
//!
//! A pixel needs its left, upper and upper-left neighbours, so the pixels on a diagonal that runs
//! down and to the left are independent. Sixteen bytes hold such a diagonal, a wave, of `N` rows:
//!
//! ```text
//! above   . . . . . . . .
//! row 0   . . . . . c b *      * is this step. A pixel's left neighbour is the last step's result
//! row 1   . . . . . a *        for its own row; b is the last step's result for the row above;
//! row 2   . . . . . *          and c is the last step's b.
//! row 3   . . . . *
//! ```
//!
//! Pixels are not gathered one by one. A block loads `N` pixels from each row, transposes them into
//! `N` diagonals, runs `N` steps and transposes back. A 32-byte vector holds two waves, the second
//! far enough behind that the row above it came out of the previous block.
//!
//! Rows may have different filters: Paeth with its upper neighbours zeroed is Sub, with its left ones
//! zeroed is Up, and with all zeroed is None. Average is one more selection.

use std::ops::Range;

use fearless_simd::{i8x32, mask8x32, prelude::*, u8x16, u8x32, u16x8, u32x4, u64x2};

use super::{Filter, predict};
use crate::base::cpu::{bytes_at, bytes_at_mut};

/// A shorter row would be all edges. The upper bound shows the compiler that no offset overflows.
const ROW_LENS: Range<usize> = 48..1 << 24;

/// Whether a group with `serial_rows` Average or Paeth rows is quicker as a wavefront. From
/// measurements: a group costs about as much as two such rows alone, and more if it is narrow.
pub(super) fn pays(bpp: usize, row_len: usize, serial_rows: usize) -> bool {
    ROW_LENS.contains(&row_len)
        && serial_rows >= 2 + usize::from(bpp < 3) + usize::from(row_len < 256)
}

/// Restores `2 * N` rows. A pixel has `BPP` bytes and takes `LANES` lanes, and `LANES * N` is 16.
#[inline(always)]
pub(super) fn unfilter<S: Simd, const BPP: usize, const LANES: usize, const N: usize>(
    simd: S,
    above: &[u8],
    filtered: &[u8],
    out: &mut [u8],
) {
    let len = above.len();
    assert!(ROW_LENS.contains(&len));
    let mut waves = Waves::<S, BPP, LANES, N>::new(simd, filtered, len);
    let most_lag = Waves::<S, BPP, LANES, N>::lag(2 * N - 1);
    let mut at = 0;
    while at < len + most_lag {
        if at >= most_lag && at + 16 <= len {
            waves.block::<false>(above, filtered, out, at);
        } else {
            waves.block::<true>(above, filtered, out, at);
        }
        at += N * BPP;
    }
}

/// Within a wave the top row has the highest lanes, so moving down a row is a slide towards lane 0.
struct Waves<S: Simd, const BPP: usize, const LANES: usize, const N: usize> {
    simd: S,
    /// For each neighbour, all ones in the lanes of the rows whose filter looks at it.
    uses_left: u8x32<S>,
    uses_above: u8x32<S>,
    uses_corner: u8x32<S>,
    is_none: u8x32<S>,
    is_average: mask8x32<S>,
    /// The last step's result, and its upper neighbours.
    left: u8x32<S>,
    corner: u8x32<S>,
    /// The last block's pixels from the first wave's bottom row.
    between: u8x16<S>,
}

impl<S: Simd, const BPP: usize, const LANES: usize, const N: usize> Waves<S, BPP, LANES, N> {
    #[inline(always)]
    fn new(simd: S, filtered: &[u8], len: usize) -> Self {
        let mut filters = [0; 32];
        for (slot, lanes) in filters.chunks_exact_mut(LANES).enumerate() {
            lanes.fill(filtered[(slot ^ (N - 1)) * (len + 1)]);
        }
        let filters = u8x32::load_array(simd, filters);
        let (zero, ones) = (u8x32::splat(simd, 0), u8x32::splat(simd, 255));
        let uses_corner = filters.simd_eq(Filter::Paeth as u8).select(ones, zero);
        Self {
            simd,
            uses_left: filters.simd_eq(Filter::Sub as u8).select(ones, uses_corner),
            uses_above: filters.simd_eq(Filter::Up as u8).select(ones, uses_corner),
            uses_corner,
            is_none: filters.simd_eq(Filter::None as u8).select(ones, zero),
            is_average: filters.simd_eq(Filter::Average as u8),
            left: zero,
            corner: zero,
            between: u8x16::splat(simd, 0),
        }
    }

    /// How many bytes a row runs behind the first.
    #[inline(always)]
    fn lag(row: usize) -> usize {
        BPP * if row < N { row } else { row + N - 1 }
    }

    /// Runs `N` steps, with the first row at byte `at`. At an `EDGE` some lanes lie outside their
    /// row: they load as zeros, which stay zeros left of the image, and are not stored.
    #[inline(always)]
    fn block<const EDGE: bool>(
        &mut self,
        above: &[u8],
        filtered: &[u8],
        out: &mut [u8],
        at: usize,
    ) {
        let (simd, len) = (self.simd, above.len());
        // The block's bytes in all its rows lie in one span, whose length is the same for every block.
        let filtered = &filtered[at..][..Self::offset(len + 1, 2 * N - 1) + 1 + 16];
        let out = &mut out[at..][..Self::offset(len, 2 * N - 1) + 16];
        let mut rows = [u8x32::splat(simd, 0); N];
        for (slot, pair) in rows.iter_mut().enumerate() {
            let bytes = self.load(filtered, len + 1, 1, slot);
            *pair = self.spread(if EDGE {
                self.inside(len, at, slot).select(bytes, *pair)
            } else {
                bytes
            });
        }
        let top = self.spread(u8x32::block_splat(bytes_from(simd, above, at))).split().0;
        let tops = top.combine(self.between);

        if !EDGE && self.is_flat(&rows, tops) {
            (rows, self.corner) = ([self.left; N], self.left);
        } else {
            rows = transpose::<S, LANES, N>(self.restore(transpose::<S, LANES, N>(rows), tops));
        }

        self.between = rows[0].split().0;
        for (slot, &pair) in rows.iter().enumerate() {
            let (first, second) = self.gather(pair).split();
            let inside = self
                .inside(len, at, slot)
                .select(u8x32::splat(simd, 255), u8x32::splat(simd, 0))
                .split();
            Self::store::<EDGE>(
                bytes_at_mut(out, Self::offset(len, N - 1 - slot)),
                first,
                inside.0,
            );
            Self::store::<EDGE>(
                bytes_at_mut(out, Self::offset(len, 2 * N - 1 - slot)),
                second,
                inside.1,
            );
        }
    }

    /// Whether all the neighbours of each wave have one colour, and no residual changes it. So it is in most of a drawing.
    #[inline(always)]
    fn is_flat(&self, residuals: &[u8x32<S>; N], tops: u8x32<S>) -> bool {
        let up = self.left.slide_within_blocks::<LANES>(tops);
        let mut changes = (self.left ^ tops) | (self.left ^ up) | (self.left & self.is_none);
        for &pair in residuals {
            changes |= pair;
        }
        changes.simd_eq(0).all_true()
    }

    /// Turns `N` diagonals of residuals into pixels. `tops` has the pixels above each wave's top row.
    #[inline(always)]
    fn restore(&mut self, mut diagonals: [u8x32<S>; N], mut tops: u8x32<S>) -> [u8x32<S>; N] {
        for diagonal in &mut diagonals {
            let (left, up) = (self.left, self.left.slide_within_blocks::<LANES>(tops));
            tops = tops.slide_within_blocks::<LANES>(tops);
            let paeth = predict::paeth(
                left & self.uses_left,
                up & self.uses_above,
                self.corner & self.uses_corner,
            );
            *diagonal += self.is_average.select(predict::average(left, up), paeth);
            (self.left, self.corner) = (*diagonal, up);
        }
        diagonals
    }

    #[inline(always)]
    fn store<const EDGE: bool>(place: &mut [u8; 16], mut bytes: u8x16<S>, inside: u8x16<S>) {
        if EDGE {
            bytes = bytes & inside | u8x16::load_array_ref(bytes.simd, place) & !inside;
        }
        bytes.store_array(place);
    }

    /// Where a row's bytes of a block are, counted from the first row's.
    #[inline(always)]
    fn offset(stride: usize, row: usize) -> usize {
        row * stride - Self::lag(row)
    }

    /// Which lanes of the two rows in a `slot` lie inside the image.
    #[inline(always)]
    fn inside(&self, len: usize, at: usize, slot: usize) -> mask8x32<S> {
        let columns = i8x32::from_fn(
            self.simd,
            #[inline(always)]
            |lane| (lane % 16) as i8 - Self::lag(lane / 16 * N + N - 1 - slot) as i8,
        );
        let (first, end) =
            (-(at.min(127) as i8), (len as isize - at as isize).clamp(-128, 127) as i8);
        columns.simd_ge(first) & columns.simd_lt(end)
    }

    #[inline(always)]
    fn load(&self, rows: &[u8], stride: usize, skipped: usize, slot: usize) -> u8x32<S> {
        let first = bytes_at(rows, skipped + Self::offset(stride, N - 1 - slot));
        let second = bytes_at(rows, skipped + Self::offset(stride, 2 * N - 1 - slot));
        u8x16::load_array_ref(self.simd, first).combine(u8x16::load_array_ref(self.simd, second))
    }

    /// Pads pixels of three or six bytes to fill their lanes.
    #[inline(always)]
    fn spread(&self, pixels: u8x32<S>) -> u8x32<S> {
        let source = |lane: usize| (lane % 16 / LANES * BPP + (lane % LANES).min(BPP - 1)) as u8;
        if BPP == LANES {
            pixels
        } else {
            pixels.swizzle_dyn_within_blocks(u8x32::from_fn(self.simd, source))
        }
    }

    /// Undoes [`Self::spread`].
    #[inline(always)]
    fn gather(&self, pixels: u8x32<S>) -> u8x32<S> {
        let source = |lane: usize| ((lane % 16 / BPP * LANES + lane % 16 % BPP) % 16) as u8;
        if BPP == LANES {
            pixels
        } else {
            pixels.swizzle_dyn_within_blocks(u8x32::from_fn(self.simd, source))
        }
    }
}

/// The 16 bytes of `row` from `at` on, with any that are past its end made up. The row has at least 16.
#[inline(always)]
pub(super) fn bytes_from<S: Simd>(simd: S, row: &[u8], at: usize) -> u8x16<S> {
    match row.get(at..at + 16) {
        Some(bytes) => u8x16::from_slice(simd, bytes),
        None => {
            let (last, lanes) = (row.len() - 16, u8x16::from_fn(simd, |lane| lane as u8));
            u8x16::load_array_ref(simd, bytes_at(row, last))
                .swizzle_dyn((lanes + (at - last) as u8) & 15)
        }
    }
}

/// Transposes the `N` by `N` pixels in each half of `vectors`. Interleaving the first half of the
/// list with the second rotates the bits of every pixel's place by one, so log2(N) rounds swap its
/// row and column.
#[inline(always)]
fn transpose<S: Simd, const LANES: usize, const N: usize>(
    mut vectors: [u8x32<S>; N],
) -> [u8x32<S>; N] {
    for _ in 0..N.ilog2() {
        let old = vectors;
        for index in 0..N / 2 {
            (vectors[2 * index], vectors[2 * index + 1]) =
                interleave::<S, LANES>(old[index], old[index + N / 2]);
        }
    }
    vectors
}

/// Interleaves the pixels of two vectors, within each 16-byte half.
#[inline(always)]
fn interleave<S: Simd, const LANES: usize>(a: u8x32<S>, b: u8x32<S>) -> (u8x32<S>, u8x32<S>) {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = a.simd.level().as_avx2() {
        let (low, high) = interleave_avx2::<LANES>(avx2, a.into(), b.into());
        return (low.simd_into(a.simd), high.simd_into(a.simd));
    }
    let ((a0, a1), (b0, b1)) = (a.split(), b.split());
    let ((low0, high0), (low1, high1)) =
        (interleave_half::<S, LANES>(a0, b0), interleave_half::<S, LANES>(a1, b1));
    (low0.combine(low1), high0.combine(high1))
}

#[inline(always)]
fn interleave_half<S: Simd, const LANES: usize>(a: u8x16<S>, b: u8x16<S>) -> (u8x16<S>, u8x16<S>) {
    #[inline(always)]
    fn as_lanes_of<S: Simd, V: SimdBase<S, ByteVector = u8x16<S>>>(
        a: u8x16<S>,
        b: u8x16<S>,
    ) -> (u8x16<S>, u8x16<S>) {
        let (low, high) = V::from_bytes(a).interleave(V::from_bytes(b));
        (low.to_bytes(), high.to_bytes())
    }
    match LANES {
        1 => a.interleave(b),
        2 => as_lanes_of::<S, u16x8<S>>(a, b),
        4 => as_lanes_of::<S, u32x4<S>>(a, b),
        _ => as_lanes_of::<S, u64x2<S>>(a, b),
    }
}

#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::*;

#[cfg(target_arch = "x86_64")]
fearless_simd::kernel!(
    /// AVX2 does this in one instruction, for which the portable vectors have no name.
    #[inline(always)]
    fn interleave_avx2<const LANES: usize>(
        _avx2: Avx2,
        a: __m256i,
        b: __m256i,
    ) -> (__m256i, __m256i) {
        match LANES {
            1 => (_mm256_unpacklo_epi8(a, b), _mm256_unpackhi_epi8(a, b)),
            2 => (_mm256_unpacklo_epi16(a, b), _mm256_unpackhi_epi16(a, b)),
            4 => (_mm256_unpacklo_epi32(a, b), _mm256_unpackhi_epi32(a, b)),
            _ => (_mm256_unpacklo_epi64(a, b), _mm256_unpackhi_epi64(a, b)),
        }
    }
);
