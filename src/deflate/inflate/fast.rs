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
/// One turn refills up to three times.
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

/// A [`BitReader`] pared down for the loop, whose speed is that of one chain: mask, load, shift.
struct Register {
    bits: u64,
    /// Only the low six bits count, so a whole entry can be subtracted with no masking first.
    count: u32,
    /// The bytes loaded in this turn.
    loaded: usize,
}

impl Register {
    #[inline(always)]
    fn refill(&mut self, turn: &[u8; INPUT_MARGIN]) {
        self.bits |= u64::from_le_bytes(*bytes_at(turn, self.loaded)).wrapping_shl(self.count);
        self.loaded += (!self.count >> 3 & 7) as usize;
        self.count |= 56;
    }

    /// Drops the total bits of `entry`.
    #[inline(always)]
    fn skip(&mut self, entry: u32) {
        self.bits = self.bits.wrapping_shr(entry);
        self.count = self.count.wrapping_sub(entry);
    }

    #[inline(always)]
    fn look_up(&self, table: &[u32], root_bits: u32) -> u32 {
        table[(self.bits & low_bits(root_bits)) as usize]
    }
}

#[inline(always)]
pub(super) fn run<S: Simd>(
    simd: S,
    tables: &Tables,
    reader: &mut BitReader<'_>,
    out: &mut [u8],
    mut pos: usize,
) -> Stop {
    let (mut length, mut reach) = (None, 0);
    reader.has(56);
    let mut input = &reader.input[reader.pos..];
    let mut register = Register { bits: reader.bits, count: reader.count, loaded: 0 };
    let mut entry = register.look_up(&tables.litlen, LITLEN_BITS);

    'turn: while let Some(turn) = input.first_chunk()
        && let Some(head) = out.get_mut(pos..).and_then(<[u8]>::first_chunk_mut::<OUTPUT_MARGIN>)
    {
        register.loaded = 0;
        register.refill(turn);
        let (mut written, mut lookups) = (0, 0);
        while entry & (MATCH | RARE) == 0 {
            *bytes_at_mut(head, written) = literals(entry);
            written += literal_count(entry);
            register.skip(entry);
            entry = register.look_up(&tables.litlen, LITLEN_BITS);
            lookups += 1;
            if lookups == LOOKUPS_PER_REFILL {
                (pos, input) = (pos + written, &input[register.loaded..]);
                continue 'turn;
            }
        }
        if entry & RARE != 0 {
            register.refill(turn);
            let target = follow(&tables.litlen, entry, register.bits >> LITLEN_BITS);
            if !is_link(entry) || target & RARE != 0 {
                (pos, input) = (pos + written, &input[register.loaded..]);
                break;
            }
            register.skip(entry);
            entry = target;
        }
        // A match may bring a literal of its own. Storing one regardless is cheaper than asking.
        *bytes_at_mut(head, written) = literals(entry);
        pos += written + literal_count(entry);
        let len = match_length(entry, register.bits);
        register.skip(entry);
        if entry & MATCH == 0 {
            input = &input[register.loaded..];
            entry = register.look_up(&tables.litlen, LITLEN_BITS);
            continue;
        }

        entry = register.look_up(&tables.distance, DISTANCE_BITS);
        register.refill(turn);
        input = &input[register.loaded..];
        let mut after = Register { ..register };
        if entry & RARE != 0 && is_link(entry) {
            after.skip(entry);
            entry = follow(&tables.distance, entry, after.bits);
        }
        let distance = match_distance(entry, after.bits);
        if entry & RARE != 0 || distance > pos {
            length = Some(len);
            break;
        }
        after.skip(entry);
        register = after;
        reach |= distance - 1;
        // Looking up before copying lets the two wait for memory together.
        entry = register.look_up(&tables.litlen, LITLEN_BITS);
        copy_match(simd, out, pos, distance, len);
        pos += len;
    }
    (reader.bits, reader.count) = (register.bits, register.count % 64);
    reader.pos = reader.input.len() - input.len();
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
