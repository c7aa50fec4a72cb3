//! Spots the rows that are best left unfiltered.
//!
//! Text and pixel art jump back and forth among a few colours. Their differences are large, and there
//! are more different ones than there are colours, so a filter only hides the repeats that Deflate would
//! have matched. A photograph takes small steps to ever new colours. The numbers here are our choice,
//! from measurements on both kinds.

use crate::base::cpu::bytes_at;
use crate::base::hash;

/// A row is judged by this many of its changes of colour, from the left.
const SAMPLE: std::ops::RangeInclusive<usize> = 8..=128;
/// A change is a jump if any channel moves this far.
const JUMP: u8 = 12;
/// Flat stretches are passed over in steps that are a whole number of any pixels.
const STRIDE: usize = 24;

/// Whether the pixels of `row`, which have `bpp` bytes and at least three, often jump, and often to
/// colours that it has had before.
#[inline(always)]
pub(super) fn jumps_among_few_colors(row: &[u8], bpp: usize) -> bool {
    let color_at = |at: usize| u64::from_le_bytes(*bytes_at(row, at)) << (64 - 8 * bpp);
    // Some bits of a colour's hash choose a slot, and others are left there as its mark.
    let mut marks = [0u16; 512];
    let (mut changes, mut jumps, mut repeats) = (0, 0, 0);
    let mut at = bpp;
    while at + STRIDE <= row.len() && changes < *SAMPLE.end() {
        if bytes_at::<STRIDE>(row, at) == bytes_at::<STRIDE>(row, at - bpp) {
            at += STRIDE;
            continue;
        }
        let is_change = color_at(at) != color_at(at - bpp);
        let hash = (color_at(at) ^ color_at(at) >> 32).wrapping_mul(hash::FACTOR_64);
        let (slot, mark) = (&mut marks[(hash >> 55) as usize], (hash >> 39) as u16);
        let has_jumped = |channel: usize| {
            row[at + channel * (bpp / 3)].abs_diff(row[at + channel * (bpp / 3) - bpp]) >= JUMP
        };
        changes += usize::from(is_change);
        repeats += usize::from(is_change & (std::mem::replace(slot, mark) == mark));
        jumps += usize::from(has_jumped(0) | has_jumped(1) | has_jumped(2));
        at += bpp;
    }
    // A quarter of the changes must be to a colour seen before, and two fifths must be jumps.
    SAMPLE.contains(&changes) && 4 * repeats >= changes && 5 * jumps >= 2 * changes
}
