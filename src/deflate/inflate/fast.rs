//! Inflate's fast loop, for the middle of a block.
//!
//! It runs only while both buffers have room for the worst case, so it never asks whether a symbol
//! fits, and writes more than it needs whenever that spares a branch. Anything unusual (the end of
//! the block, a bad symbol, a bad distance) it leaves unread for the careful loop in `mod.rs`, which
//! is its plain twin and the only place that reports errors.

use fearless_simd::{prelude::*, u8x16, u8x32};

use super::tables::*;
use crate::base::bits::{BitReader, low_bits};
use crate::base::cpu::{bytes_at, bytes_at_mut};
use crate::deflate::alphabet::MAX_MATCH;

const VECTOR: usize = 32;
/// After a refill, this many root entries are sure to be in the register.
const LOOKUPS_PER_REFILL: usize = 4;
/// One turn refills twice.
const INPUT_MARGIN: usize = 24;
/// One turn writes pairs of literals, then a match that may overshoot by a vector.
pub(crate) const OUTPUT_MARGIN: usize = 2 * LOOKUPS_PER_REFILL + MAX_MATCH + 2 * VECTOR;

/// Where the fast loop stopped.
pub(super) struct Stop {
    pub(super) pos: usize,
    /// The length of a match whose distance is still unread.
    pub(super) length: Option<usize>,
    /// The bitwise OR of every distance less one.
    pub(super) reach: usize,
}

#[inline(always)]
pub(super) fn run<S: Simd>(
    simd: S,
    tables: &Tables,
    outer: &mut BitReader<'_>,
    out: &mut [u8],
    mut pos: usize,
) -> Stop {
    // A local copy stays in registers; the original would be reloaded after every store.
    let mut reader = BitReader { ..*outer };
    let (mut length, mut reach) = (None, 0);
    let has_room = |reader: &BitReader<'_>, pos: usize, out: &[u8]| {
        reader.pos + INPUT_MARGIN <= reader.input.len() && pos + OUTPUT_MARGIN <= out.len()
    };
    if !has_room(&reader, pos, out) {
        return Stop { pos, length, reach };
    }
    let litlen_entry = |bits: u64| tables.litlen[(bits & low_bits(LITLEN_BITS)) as usize];
    reader.refill_fast();
    let mut entry = litlen_entry(reader.bits);

    'turn: while has_room(&reader, pos, out) {
        reader.refill_fast();
        let head = bytes_at_mut::<16>(out, pos);
        let mut written = 0;
        let mut lookups = 0;
        while entry & (MATCH | RARE) == 0 {
            *bytes_at_mut(head, written) = literals(entry);
            written += literal_count(entry);
            reader.skip(total_bits(entry));
            entry = litlen_entry(reader.bits);
            lookups += 1;
            if lookups == LOOKUPS_PER_REFILL {
                pos += written;
                continue 'turn;
            }
        }
        if entry & RARE != 0 {
            reader.refill_fast();
            let target = follow(&tables.litlen, entry, reader.bits >> LITLEN_BITS);
            if !is_link(entry) || target & RARE != 0 {
                pos += written;
                break;
            }
            reader.skip(LITLEN_BITS);
            entry = target;
        }
        // A match may bring a literal of its own. Storing one regardless is cheaper than asking.
        *bytes_at_mut(head, written) = literals(entry);
        pos += written + literal_count(entry);
        let len = match_length(entry, reader.bits);
        reader.skip(total_bits(entry));
        if entry & MATCH == 0 {
            entry = litlen_entry(reader.bits);
            continue;
        }

        entry = tables.distance[(reader.bits & low_bits(DISTANCE_BITS)) as usize];
        reader.refill_fast();
        let mut bits = reader.bits;
        let mut root_bits = 0;
        if entry & RARE != 0 {
            (bits, root_bits) = (bits >> DISTANCE_BITS, DISTANCE_BITS);
            entry = if is_link(entry) { follow(&tables.distance, entry, bits) } else { entry };
            if entry & RARE != 0 {
                length = Some(len);
                break;
            }
        }
        let distance = match_distance(entry, bits);
        if distance > pos {
            length = Some(len);
            break;
        }
        reader.bits = bits >> total_bits(entry);
        reader.count -= root_bits + total_bits(entry);
        reach |= distance - 1;
        // Looking up before copying lets the two wait for memory together.
        entry = litlen_entry(reader.bits);
        copy_match(simd, out, pos, distance, len);
        pos += len;
    }
    *outer = reader;
    Stop { pos, length, reach }
}

/// For each distance up to 16: the shuffle that repeats that many bytes across a vector, and the
/// longest whole number of repeats in it.
static PATTERNS: [([u8; VECTOR], u8); 17] = {
    let mut patterns = [([0; VECTOR], 0); 17];
    let mut distance = 1;
    while distance <= 16 {
        let mut lane = 0;
        while lane < VECTOR {
            patterns[distance].0[lane] = (lane % distance) as u8;
            lane += 1;
        }
        patterns[distance].1 = (VECTOR - VECTOR % distance) as u8;
        distance += 1;
    }
    patterns
};

/// Copies a match in whole vectors, overshooting its end.
#[inline(always)]
fn copy_match<S: Simd>(simd: S, out: &mut [u8], pos: usize, distance: usize, len: usize) {
    let mut vector = u8x32::load_array_ref(simd, bytes_at(out, pos - distance));
    if len <= distance.min(VECTOR) {
        vector.store_array(bytes_at_mut(out, pos));
        return;
    }
    let (mut at, end) = (pos, pos + len);
    if distance >= VECTOR {
        while at < end {
            vector.store_array(bytes_at_mut(out, at));
            at += VECTOR;
            vector = u8x32::load_array_ref(simd, bytes_at(out, at - distance));
        }
        return;
    }
    // The match repeats a few pixels. Loading what was just stored would stall, so the pattern is
    // spread over a vector once and then only stored.
    let mut step = distance;
    if let Some((shuffle, repeats)) = PATTERNS.get(distance) {
        let pattern: u8x16<S> = vector.split().0;
        vector = u8x32::block_splat(pattern)
            .swizzle_dyn_within_blocks(u8x32::load_array_ref(simd, shuffle));
        step = usize::from(*repeats);
    }
    while at < end {
        vector.store_array(bytes_at_mut(out, at));
        at += step;
    }
}
