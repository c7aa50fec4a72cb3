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

use super::branchless;
use super::copy::copy_match;
use super::register::{FRAME, LAST, OUTPUT_MARGIN, Register, has_room};
use super::tables::*;
use crate::base::bits::BitReader;
use crate::base::cpu::{Cpu, bytes_at_mut, rarely, with_simd};
use crate::deflate::alphabet::WINDOW;

/// Where the fast loop stopped.
pub(super) struct Exit {
    pub(super) pos: usize,
    /// The length of a match whose distance is still unread.
    pub(super) length: Option<usize>,
    /// The bitwise OR of every distance less one, or 0 if none could be outside the window.
    pub(super) reach: usize,
    /// Whether it stopped only because its positions ran out of 16 bits.
    pub(super) is_frame_over: bool,
}

impl Exit {
    fn at(pos: usize) -> Self {
        Self { pos, length: None, reach: 0, is_frame_over: false }
    }
}

/// Inflates into `out` from `pos` for as long as nothing is unusual, which may be not at all, and for at most
/// a frame. `window` is how far back the stream has said that it reaches.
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
    let exit = match (out.first_chunk_mut::<FRAME>(), tables.tokens()) {
        _ if is_watched => {
            with_simd!(cpu, simd => run_within::<_, true>(simd, tables, reader, out, pos))
        }
        (Some(frame), None) => {
            with_simd!(cpu, simd => run_within::<_, false>(simd, tables, reader, frame, pos))
        }
        (None, None) => {
            with_simd!(cpu, simd => run_within::<_, false>(simd, tables, reader, out, pos))
        }
        (Some(frame), Some(tokens)) => Exit::at(
            with_simd!(cpu, simd => branchless::run(simd, tokens, tables, reader, frame, pos)),
        ),
        (None, Some(tokens)) => Exit::at(
            with_simd!(cpu, simd => branchless::run(simd, tokens, tables, reader, out, pos)),
        ),
    };
    Exit { pos: start + exit.pos, is_frame_over: exit.pos > LAST - 8, ..exit }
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
    let mut register = Register::borrow(reader);
    let mut entry = register.look_up(&tables.litlen, LITLEN_BITS);

    'turn: while has_room(out, pos) && register.refill() {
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
    register.give_back(reader);
    Exit { length, reach, ..Exit::at(pos) }
}
