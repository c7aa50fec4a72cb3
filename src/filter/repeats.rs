//! Spots the rows that are best left unfiltered.
//!
//! Text and pixel art jump back and forth among a few colours. Their differences are large, and there
//! are more different ones than there are colours, so a filter only hides the repeats that Deflate would
//! have matched. A photograph takes small steps to ever new colours. The numbers here are our choice,
//! from measurements on both kinds.

use fearless_simd::{prelude::*, u8x32};

use super::apply::VECTOR;
use crate::base::cpu::bytes_at;
use crate::base::hash;

/// A row is judged by at least and about at most so many of its changes of colour, from the left.
const FEWEST: u32 = 8;
const MOST: u32 = 128;
/// A change is a jump if any channel moves this far.
const JUMP: u8 = 12;

/// Whether the pixels of `row`, which have `bpp` bytes and at least three, often jump, and often to
/// colours that it has had before.
#[inline(always)]
pub(super) fn jumps_among_few_colors<S: Simd>(simd: S, row: &[u8], bpp: usize) -> bool {
    // For each vector in which a pixel changes: where it starts, and a bit at each such pixel's first byte.
    let mut changed = [(0, 0); MOST as usize];
    let (mut vectors, mut changes, mut jumps) = (0, 0, 0);
    let (whole, channel) = (VECTOR / bpp * bpp, bpp / 3);
    let firsts = (0..whole).step_by(bpp).fold(0u32, |bits, at| bits | 1 << at);
    let Some(last) = row.len().checked_sub((VECTOR + bpp).next_multiple_of(bpp)) else {
        return false;
    };
    let mut at = 0;
    while changes < MOST && at + bpp < row.len() {
        // The last vector overlaps the one before.
        let start = at.min(last);
        let (bytes, firsts) = (&row[start..], firsts & u32::MAX.unbounded_shl((at - start) as u32));
        let old = u8x32::load_array_ref(simd, bytes_at(bytes, 0));
        let new = u8x32::load_array_ref(simd, bytes_at(bytes, bpp));
        at += whole;
        let differ = old.simd_ne(new).to_bitmask() as u32;
        if differ == 0 {
            continue;
        }
        let pairs = differ | differ >> 1;
        let pixels =
            (pairs | pairs >> (bpp - 2).min(2) | pairs >> (bpp - 2).min(4) | pairs >> (bpp - 2))
                & firsts;
        let far = (old.max(new) - old.min(new)).simd_ge(JUMP).to_bitmask() as u32;
        changed[vectors] = ((start + bpp) as u32, pixels);
        vectors += usize::from(pixels != 0);
        changes += pixels.count_ones();
        jumps += ((far | far >> channel | far >> (2 * channel)) & firsts).count_ones();
    }
    // Two fifths of the changes must be jumps, and a quarter must be to a colour seen before.
    changes >= FEWEST
        && 5 * jumps >= 2 * changes
        && repeats(row, bpp, &changed[..vectors], changes.div_ceil(4))
}

/// Whether at least so many of the `changed` pixels have the colour of an earlier one.
#[inline(always)]
fn repeats(row: &[u8], bpp: usize, changed: &[(u32, u32)], wanted: u32) -> bool {
    // Some bits of a colour's hash choose a slot, and others are left there as its mark.
    let (mut marks, mut repeats) = ([0u16; 512], 0);
    for &(start, mut pixels) in changed {
        while pixels != 0 {
            let at = start as usize + pixels.trailing_zeros() as usize;
            // The word ends with the pixel, unless that is too near the start of the row.
            let from = (at + bpp).saturating_sub(8);
            let color =
                u64::from_le_bytes(*bytes_at(row, from)) >> (8 * (at - from)) << (64 - 8 * bpp);
            let hash = (color ^ color >> 32).wrapping_mul(hash::FACTOR_64);
            let (slot, mark) = (&mut marks[(hash >> 55) as usize], (hash >> 39) as u16);
            repeats += u32::from(std::mem::replace(slot, mark) == mark);
            pixels &= pixels - 1;
        }
        if repeats >= wanted {
            return true;
        }
    }
    false
}
