//! Inflate's fast loop for blocks that mix literals and short matches, as those of photos and of text do.
//!
//! There the loop in `fast` spends a third of its time on wrong guesses of which kind comes next. This one never
//! asks. Every token is one lookup and a copy of one vector, which comes from the earlier output for a match, and
//! from the table itself for literals. It keeps to the same margins as `fast`, and also leaves anything unusual unread.

use std::hint::select_unpredictable;

use fearless_simd::Simd;

use super::copy::copy_match;
use super::register::{LAST, Register, has_room};
use super::tables::*;
use super::token_table::{MISSING, TokenTable};
use crate::base::bits::BitReader;
use crate::base::cpu::{bytes_at, bytes_at_mut};

/// Inflates into `out` from `pos`, and returns where it stopped.
#[inline(always)]
pub(super) fn run<S: Simd>(
    simd: S,
    tokens: &TokenTable,
    tables: &Tables,
    reader: &mut BitReader<'_>,
    out: &mut [u8],
    mut pos: usize,
) -> usize {
    let mut register = Register::borrow(reader);
    'all: loop {
        let (mut token, mut total_bits) = tokens.look_up(register.bits);
        'tokens: loop {
            if !register.refill() {
                break 'all;
            }
            // A token has at most 24 bits.
            for is_second in [false, true] {
                if !has_room(out, pos) {
                    break 'all;
                }
                if total_bits >= MISSING {
                    if is_second && !register.refill() {
                        break 'all;
                    }
                    break 'tokens;
                }
                // Nothing else is as urgent as the next lookup.
                let next = tokens.look_up(register.bits.wrapping_shr(total_bits.into()));
                let Some(from) = pos.checked_sub(token.distance(register.bits)) else { break 'all };
                *bytes_at_mut(out, pos) =
                    *select_unpredictable(token.is_match(), bytes_at(out, from), token.0);
                pos += token.len();
                register.skip(total_bits.into());
                (token, total_bits) = next;
            }
        }

        // The token that the table lacks is read symbol by symbol. These tables hold no pairs.
        let entry = tables.litlen_entry(register.bits);
        if entry & LITERAL != 0 {
            out[pos] = literals(entry)[0];
            pos += 1;
            register.skip(entry);
            continue;
        }
        let rest = register.bits.wrapping_shr(entry);
        let distance = tables.distance_entry(rest);
        let (len, offset) = (match_length(entry, register.bits), match_offset(distance, rest));
        if (entry | distance) & RARE != 0 || offset >= pos {
            break;
        }
        copy_match(simd, out, (pos - offset - 1) & LAST, pos, offset + 1, len);
        pos += len;
        register.skip(entry);
        register.skip(distance);
    }
    register.give_back(reader);
    pos
}
