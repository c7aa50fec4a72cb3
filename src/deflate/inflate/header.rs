//! Reads the code lengths that open a dynamic block (RFC 1951, section 3.2.7), a piece at a time.

use super::Fault;
use crate::base::bits::BitReader;
use crate::base::cpu::{Cpu, with_simd};
use crate::deflate::alphabet::*;
use crate::huffman::{CanonicalCode, Entries, Fullness, fill_table};

/// From the bottom, an entry's bytes are the bits to drop, how many code lengths that gives, and those two lengths. Each
/// lookup must wait for the last, so it helps that two codewords usually fit in one index. A repeat gives none, and has
/// its symbol in place of the first. The first codeword's own length is in the top half of the second byte.
struct PrecodeEntries;

impl Entries for PrecodeEntries {
    const INVALID: u32 = 0;

    #[inline(always)]
    fn symbol(&self, symbol: u16, len: u32) -> u32 {
        u32::from(symbol) << 16
            | len << 12
            | u32::from(usize::from(symbol) < REPEAT_LAST) << 8
            | len
    }

    fn link(&self, _: usize, _: u32) -> u32 {
        unreachable!("the precode's root is as wide as its longest codeword")
    }

    #[inline(always)]
    fn extend<const N: usize>(&self, table: &mut [u32], code: &CanonicalCode<N>, len: usize) {
        let is_plain = |word: &&(u16, u16)| usize::from(word.0) < REPEAT_LAST;
        for first_len in 1..len {
            for &(first, first_word) in code.of_length(first_len).iter().take_while(is_plain) {
                let entry = u32::from(first) << 16 | (first_len << 12 | 2 << 8 | len) as u32;
                for &(second, word) in code.of_length(len - first_len).iter().take_while(is_plain) {
                    table[usize::from(word << first_len | first_word)] =
                        entry | u32::from(second) << 24;
                }
            }
        }
    }
}

/// A dynamic block's header, as far as it has been read.
pub(crate) struct DynamicHeader {
    litlen_count: usize,
    distance_count: usize,
    precode_count: usize,
    has_precode: bool,
    precode: [u32; 1 << MAX_PRECODE_LEN],
    /// The lengths of both codes are one list, and a repeat may cross the join.
    lengths: [u8; LITLEN_SYMBOLS + DISTANCE_SYMBOLS],
    filled: usize,
}

impl DynamicHeader {
    pub(crate) fn new() -> Self {
        Self {
            litlen_count: 0,
            distance_count: 0,
            precode_count: 0,
            has_precode: false,
            precode: [0; 1 << MAX_PRECODE_LEN],
            lengths: [0; LITLEN_SYMBOLS + DISTANCE_SYMBOLS],
            filled: 0,
        }
    }

    /// The lengths of the literal/length code and of the distance code.
    pub(crate) fn code_lengths(&self) -> (&[u8], &[u8]) {
        self.lengths[..self.filled].split_at(self.litlen_count)
    }

    /// Reads on, and says whether the header is complete.
    pub(crate) fn read(&mut self, reader: &mut BitReader<'_>) -> Result<bool, Fault> {
        if self.litlen_count == 0 {
            // The three counts, which the RFC calls HLIT, HDIST and HCLEN.
            if !reader.has(14) {
                return Ok(false);
            }
            self.litlen_count = reader.take(5) as usize + FIRST_LENGTH;
            self.distance_count = reader.take(5) as usize + 1;
            self.precode_count = reader.take(4) as usize + 4;
            if self.litlen_count > LITLEN_SYMBOLS || self.distance_count > DISTANCE_SYMBOLS {
                return Err(Fault::TooManyCodes);
            }
        }
        Ok((self.has_precode || self.read_precode(reader)?)
            && with_simd!(Cpu::best(), _ => self.read_lengths(reader))?)
    }

    fn read_precode(&mut self, reader: &mut BitReader<'_>) -> Result<bool, Fault> {
        while self.filled < self.precode_count {
            let Some(len) = reader.read(3) else { return Ok(false) };
            self.lengths[PRECODE_ORDER[self.filled]] = len as u8;
            self.filled += 1;
        }
        let lengths = &mut self.lengths[..PRECODE_ORDER.len()];
        let mut code = CanonicalCode::<{ PRECODE_ORDER.len() }>::empty();
        match with_simd!(Cpu::best(), simd => code.list(simd, lengths)) {
            Fullness::Complete => {}
            Fullness::Incomplete | Fullness::Trivial => return Err(Fault::IncompleteCode),
            Fullness::Overfull => return Err(Fault::OverfullCode),
        }
        fill_table(&mut self.precode, MAX_PRECODE_LEN, &code, &PrecodeEntries);
        lengths.fill(0);
        (self.has_precode, self.filled) = (true, 0);
        Ok(true)
    }

    #[inline(always)]
    fn read_lengths(&mut self, reader: &mut BitReader<'_>) -> Result<bool, Fault> {
        // Working on copies lets the loop keep them in registers.
        let (mut local, mut filled) = (BitReader { ..*reader }, self.filled);
        let lengths = &mut self.lengths[..self.litlen_count + self.distance_count];
        let result = loop {
            if filled >= lengths.len() {
                break Ok(true);
            }
            // An item is at most seven bits of codeword and seven extra.
            if local.count < 14 {
                local.has(14);
            }
            let entry = self.precode[local.bits as usize % self.precode.len()];
            if entry & 3 << 8 != 0
                && local.count >= 7
                && let Some(pair) = lengths[filled..].first_chunk_mut()
            {
                *pair = ((entry >> 16) as u16).to_le_bytes();
                (local.bits, local.count) =
                    (local.bits.wrapping_shr(entry), local.count - (entry & 63));
                filled += entry as usize >> 8 & 3;
                continue;
            }
            let (symbol, len) = (entry as usize >> 16 & 255, entry >> 12 & 15);
            if symbol < REPEAT_LAST && len <= local.count {
                local.skip(len);
                lengths[filled] = symbol as u8;
                filled += 1;
                continue;
            }
            let span = repeat_span(symbol);
            if len + span.extra_bits > local.count {
                break Ok(false);
            }
            local.skip(len);
            let end = filled + (span.base + local.take(span.extra_bits)) as usize;
            if end > lengths.len() || (symbol == REPEAT_LAST && filled == 0) {
                break Err(Fault::BadRepeat);
            }
            // The list starts out as zeros, so only this kind of repeat has anything to write.
            if symbol == REPEAT_LAST {
                let last = lengths[filled - 1];
                lengths[filled..filled + 3].fill(last);
                lengths[end - 3..end].fill(last);
            }
            filled = end;
        };
        (*reader, self.filled) = (local, filled);
        result
    }
}
