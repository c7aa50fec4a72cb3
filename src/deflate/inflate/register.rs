//! How inflate's two fast loops take their input, and the room that they need in their output.

use super::copy::MATCH_ROOM;
use crate::base::bits::{BitReader, low_bits};

/// One turn writes the literals of two entries, and then a match.
pub(crate) const OUTPUT_MARGIN: usize = 8 + MATCH_ROOM;
/// The loops keep to 16-bit positions. Masking with this changes none, but shows the compiler how large one can be.
pub(super) const LAST: usize = 0xFFFF;
/// A stretch of the output that no 16-bit position can overrun, so that none needs a bounds check.
pub(super) const FRAME: usize = LAST + 1 + OUTPUT_MARGIN;

/// Whether a turn may start at `pos`.
#[inline(always)]
pub(super) fn has_room(out: &[u8], pos: usize) -> bool {
    pos <= LAST - 8 && pos + OUTPUT_MARGIN <= out.len()
}

/// A [`BitReader`] pared down for a loop whose speed is that of one chain: mask, load, shift.
#[derive(Clone, Copy)]
pub(super) struct Register<'a> {
    input: &'a [u8],
    /// One frame of output never takes 4 GiB, and with 32 bits the compiler sees that no sum overflows.
    taken: u32,
    pub(super) bits: u64,
    /// Only the low six bits count, so a whole entry can be subtracted with no masking first.
    pub(super) count: u32,
}

impl<'a> Register<'a> {
    #[inline(always)]
    pub(super) fn borrow(reader: &mut BitReader<'a>) -> Self {
        reader.has(56);
        Self {
            input: &reader.input[reader.pos..],
            taken: 0,
            bits: reader.bits,
            count: reader.count,
        }
    }

    #[inline(always)]
    pub(super) fn give_back(self, reader: &mut BitReader<'_>) {
        (reader.bits, reader.count) = (self.bits, self.count % 64);
        reader.pos += self.taken as usize;
    }

    /// Says whether there was input. If so, 56 bits may be dropped and all 64 looked at. That covers some
    /// literals, a length, a distance from the root of its table, and the lookup after them.
    #[inline(always)]
    pub(super) fn refill(&mut self) -> bool {
        let next = self.input.get(self.taken as usize..self.taken as usize + 8);
        let Some(&word) = next.and_then(<[u8]>::first_chunk) else { return false };
        self.bits |= u64::from_le_bytes(word).wrapping_shl(self.count);
        self.taken += !self.count >> 3 & 7;
        self.count |= 56;
        true
    }

    /// Drops the total bits of `entry`.
    #[inline(always)]
    pub(super) fn skip(&mut self, entry: u32) {
        self.bits = self.bits.wrapping_shr(entry);
        self.count = self.count.wrapping_sub(entry);
    }

    #[inline(always)]
    pub(super) fn look_up(&self, table: &[u32], root_bits: u32) -> u32 {
        table[(self.bits & low_bits(root_bits)) as usize]
    }
}
