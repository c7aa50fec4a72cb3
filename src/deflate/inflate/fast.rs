//! Inflate's fast loop, for the middle of a block.
//!
//! It runs only while both buffers have room for the worst case, so it never asks whether a symbol
//! fits, and writes more than it needs whenever that spares a branch. Anything unusual (the end of
//! the block, a bad symbol, a bad distance) it leaves unread for the careful loop in `mod.rs`, which
//! is its plain twin and the only place that reports errors.
//!
//! In an image, no predictor can guess whether a literal or a match comes next. So the loop looks up what
//! follows in both tables before it asks, and those loads finish while a wrong guess is being undone.

use fearless_simd::Simd;

use super::copy::{MATCH_ROOM, copy_match};
use super::tables::*;
use crate::base::bits::{BitReader, low_bits};
use crate::base::cpu::{Cpu, bytes_at_mut, rarely, with_simd};
use crate::deflate::alphabet::WINDOW;

/// One turn writes the literals of two entries, and then a match.
pub(crate) const OUTPUT_MARGIN: usize = 8 + MATCH_ROOM;
/// The loop keeps to 16-bit positions. Masking with this changes none, but shows the compiler how large one can be.
const LAST: usize = 0xFFFF;
/// A stretch of the output that no 16-bit position can overrun, so that none needs a bounds check.
const FRAME: usize = LAST + 1 + OUTPUT_MARGIN;

/// Where the fast loop stopped.
pub(super) struct Exit {
    pub(super) pos: usize,
    /// The length of a match whose distance is still unread.
    pub(super) length: Option<usize>,
    /// The bitwise OR of every distance less one, or 0 if none could be outside the window.
    pub(super) reach: usize,
}

/// A [`BitReader`] pared down for the loop, whose speed is that of one chain: mask, load, shift.
#[derive(Clone, Copy)]
struct Register<'a> {
    input: &'a [u8],
    taken: u32,
    bits: u64,
    /// Only the low six bits count, so a whole entry can be subtracted with no masking first.
    count: u32,
}

impl Register<'_> {
    /// Says whether there was input. If so, 56 bits may be dropped and all 64 looked at. That covers some
    /// literals, a length, a distance from the root of its table, and the lookup after them.
    #[inline(always)]
    fn refill(&mut self) -> bool {
        let Some(&word) = self
            .input
            .get(self.taken as usize..self.taken as usize + 8)
            .and_then(<[u8]>::first_chunk)
        else {
            return false;
        };
        self.bits |= u64::from_le_bytes(word).wrapping_shl(self.count);
        self.taken += !self.count >> 3 & 7;
        self.count |= 56;
        true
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

/// Inflates into `out` from `pos` for as long as nothing is unusual, which may be not at all. `window` is
/// how far back the stream has said that it reaches.
pub(super) fn run(
    cpu: Cpu,
    tables: &Tables,
    reader: &mut BitReader<'_>,
    out: &mut [u8],
    pos: usize,
    window: usize,
) -> Exit {
    // Watching the distances takes a register that the loop cannot spare, and hardly any stream needs it: none can
    // reach out of its window before it has written as much.
    let is_watched = window < WINDOW && pos >= window;
    let end = if window < WINDOW && !is_watched {
        out.len().min(window + OUTPUT_MARGIN - 8)
    } else {
        out.len()
    };
    let start = pos.saturating_sub(WINDOW).min(end.saturating_sub(FRAME));
    let (out, pos) = (&mut out[start..end], pos - start);
    let exit = match out.first_chunk_mut::<FRAME>() {
        _ if is_watched => {
            with_simd!(cpu, simd => run_within::<_, true>(simd, tables, reader, out, pos))
        }
        Some(frame) => {
            with_simd!(cpu, simd => run_within::<_, false>(simd, tables, reader, frame, pos))
        }
        None => with_simd!(cpu, simd => run_within::<_, false>(simd, tables, reader, out, pos)),
    };
    Exit { pos: start + exit.pos, ..exit }
}

#[inline(always)]
fn run_within<S: Simd, const WATCHES: bool>(
    simd: S,
    tables: &Tables,
    reader: &mut BitReader<'_>,
    out: &mut [u8],
    mut pos: usize,
) -> Exit {
    let (mut length, mut reach) = (None, 0);
    reader.has(56);
    let mut register = Register {
        input: &reader.input[reader.pos..],
        taken: 0,
        bits: reader.bits,
        count: reader.count,
    };
    let mut entry = register.look_up(&tables.litlen, LITLEN_BITS);

    'turn: while pos <= LAST - 8 && pos + OUTPUT_MARGIN <= out.len() && register.refill() {
        let (mut before, mut distance);
        let mut is_second = false;
        loop {
            before = register.bits;
            register.skip(entry);
            let next = register.look_up(&tables.litlen, LITLEN_BITS);
            distance = register.look_up(&tables.distance, DISTANCE_BITS);
            // A match may bring a literal of its own. Storing two regardless is cheaper than asking.
            *bytes_at_mut(out, pos) = literals(entry);
            pos += literal_count(entry);
            if entry & LITERAL == 0 {
                break;
            }
            entry = next;
            if std::mem::replace(&mut is_second, true) {
                continue 'turn;
            }
        }
        if entry & RARE != 0 {
            rarely();
            // It has dropped no bits, so what it leads to can start the next turn.
            let target = follow(&tables.litlen, entry, register.bits >> LITLEN_BITS);
            if !is_link(entry) || target & RARE != 0 {
                break;
            }
            entry = target;
            continue;
        }
        let len = match_length(entry, before);

        if distance & RARE != 0 {
            rarely();
            let target = follow(&tables.distance, distance, register.bits >> DISTANCE_BITS);
            let has_bits = register.count % 64 >= total_bits(target) + LITLEN_BITS;
            if !has_bits || !is_link(distance) || target & RARE != 0 {
                length = Some(len);
                break;
            }
            distance = target;
        }
        let offset = match_offset(distance, register.bits);
        if offset >= pos {
            length = Some(len);
            break;
        }
        register.skip(distance);
        reach |= if WATCHES { offset } else { 0 };
        // Looking up before copying lets the two wait for memory together.
        entry = register.look_up(&tables.litlen, LITLEN_BITS);
        copy_match(simd, out, (pos - offset - 1) & LAST, pos, offset + 1, len);
        pos += len;
    }
    (reader.bits, reader.count) = (register.bits, register.count % 64);
    reader.pos += register.taken as usize;
    Exit { pos, length, reach }
}
