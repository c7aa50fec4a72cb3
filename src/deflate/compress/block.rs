//! Writes a parsed stretch as whichever kind of block is smallest: dynamic, fixed or stored.

use super::header::Header;
use super::optimal::Patience;
use super::tune::tune;
use super::{Histogram, Parsed};
use crate::base::bits::{BitSink, BitWriter};
use crate::base::cpu::{Cpu, with_simd};
use crate::base::effort::Effort;
use crate::deflate::alphabet::*;
use crate::huffman::{code_lengths, codewords};

/// A stored block's length is a 16-bit number.
const MAX_STORED: usize = u16::MAX as usize;
/// Our choice, one under the format's: four codewords then fit between two flushes.
pub(super) const LONGEST_CODEWORD: usize = 14;

/// The codes for a block's symbols, and which kind of block they make smallest.
pub(super) struct Plan {
    /// The lengths of the codes of a dynamic block.
    pub(super) litlen: [u8; 288],
    pub(super) distance: [u8; 32],
    header: Header,
    /// The size of each kind, by its number, and the least of those.
    bits_by_kind: [usize; 3],
    pub(super) bits: usize,
}

impl Plan {
    /// For symbols with these `counts`, which stand for `len` bytes. `tunes` spends time on the header.
    pub(super) fn new(counts: &Histogram, len: usize, tunes: bool) -> Self {
        let mut counts = counts.clone();
        counts.litlen[END_OF_BLOCK] = 1;
        let (mut litlen, mut distance) = ([0; 288], [0; 32]);
        code_lengths(&counts.litlen, LONGEST_CODEWORD, &mut litlen);
        code_lengths(&counts.distance, LONGEST_CODEWORD, &mut distance);
        let header = if tunes {
            tune(&counts, &mut litlen, &mut distance)
        } else {
            Header::new(&litlen, &distance)
        };
        // Each stored block has a byte of flags and padding, and its length twice.
        let stored = 8 * (len + 5 * len.div_ceil(MAX_STORED).max(1));
        let fixed = 3 + counts.bits_under(&FIXED_LITLEN_LENGTHS, &FIXED_DISTANCE_LENGTHS);
        let dynamic = 3 + header.bits() + counts.bits_under(&litlen, &distance);
        Self {
            litlen,
            distance,
            header,
            bits_by_kind: [stored, fixed, dynamic],
            bits: stored.min(fixed).min(dynamic),
        }
    }
}

/// The bits of a stored, a fixed and a dynamic block of symbols with these `counts`, for `len` bytes.
pub(crate) fn block_bits(counts: &Histogram, len: usize, effort: Effort) -> [usize; 3] {
    Plan::new(counts, len, Patience::of(effort).is_some()).bits_by_kind
}

pub(super) fn write(sink: &mut BitSink<'_>, plan: &Plan, parsed: &Parsed<'_>, is_final: bool) {
    let codes = if plan.bits == plan.bits_by_kind[FIXED_BLOCK as usize] {
        sink.write(3, |writer| writer.put(block_flags(FIXED_BLOCK, is_final), 3));
        Codes::new(&FIXED_LITLEN_LENGTHS, &FIXED_DISTANCE_LENGTHS)
    } else if plan.bits == plan.bits_by_kind[DYNAMIC_BLOCK as usize] {
        sink.write(3 + plan.header.bits(), |writer| {
            writer.put(block_flags(DYNAMIC_BLOCK, is_final), 3);
            plan.header.write(writer);
        });
        Codes::new(&plan.litlen, &plan.distance)
    } else {
        return write_stored(sink, &parsed.data[..parsed.len], is_final);
    };
    // No vectors here, but the newer back ends also bring quicker shifts.
    with_simd!(Cpu::best(), _ => {
        sink.write(plan.bits, #[inline(always)] |writer| codes.write_symbols(writer, parsed));
    });
}

/// Writes `data` as it is, in as many blocks as it takes and at least one.
pub(super) fn write_stored(sink: &mut BitSink<'_>, mut data: &[u8], is_final: bool) {
    loop {
        let (block, rest) = data.split_at(data.len().min(MAX_STORED));
        sink.write(3, |writer| {
            writer.put(block_flags(STORED_BLOCK, is_final && rest.is_empty()), 3)
        });
        let (bytes, len) = (sink.align(), block.len() as u16);
        bytes.extend([len.to_le_bytes(), (!len).to_le_bytes()].as_flattened());
        bytes.extend_from_slice(block);
        if rest.is_empty() {
            return;
        }
        data = rest;
    }
}

/// The three bits that open a block (RFC 1951, section 3.2.3).
pub(super) fn block_flags(block_type: u32, is_final: bool) -> u64 {
    u64::from(block_type << 1) | u64::from(is_final)
}

/// A block's two codes, ready to write with.
struct Codes<'a> {
    litlen_words: [u16; 288],
    litlen_lengths: &'a [u8; 288],
    distance_words: [u16; 32],
    distance_lengths: &'a [u8; 32],
}

/// The number of extra bits of each length symbol. Less the shortest match, a length's low bits are
/// its extra bits.
static LENGTH_EXTRA_BITS: [u8; 32] = {
    let mut bits = [0; 32];
    let mut slot = 0;
    while slot < LITLEN_SYMBOLS - FIRST_LENGTH {
        bits[slot] = length_span(slot).extra_bits as u8;
        slot += 1;
    }
    bits
};

impl<'a> Codes<'a> {
    fn new(litlen_lengths: &'a [u8; 288], distance_lengths: &'a [u8; 32]) -> Self {
        let (litlen_words, distance_words) =
            (codewords(litlen_lengths), codewords(distance_lengths));
        Self { litlen_words, litlen_lengths, distance_words, distance_lengths }
    }

    #[inline(always)]
    fn add_litlen(&self, writer: &mut BitWriter<'_>, symbol: usize) {
        writer.add(self.litlen_words[symbol].into(), self.litlen_lengths[symbol].into());
    }

    #[inline(always)]
    fn write_symbols(&self, writer: &mut BitWriter<'_>, parsed: &Parsed<'_>) {
        let mut pos = 0;
        for sequence in parsed.sequences {
            let (fours, rest) = parsed.data[pos..][..sequence.literals as usize].as_chunks::<4>();
            for four in fours {
                for &byte in four {
                    self.add_litlen(writer, byte.into());
                }
                writer.flush();
            }
            for &byte in rest {
                self.add_litlen(writer, byte.into());
            }
            writer.flush();
            let (len, distance) = (usize::from(sequence.len), usize::from(sequence.distance));
            pos += sequence.literals as usize + len;
            if len == 0 {
                continue;
            }
            let symbol = length_symbol(len);
            self.add_litlen(writer, symbol);
            let extra_bits = LENGTH_EXTRA_BITS[(symbol - FIRST_LENGTH) % 32];
            writer.add((len - MIN_MATCH) as u64 % (1 << extra_bits), extra_bits.into());
            let symbol = distance_symbol(distance) % 32;
            writer.add(self.distance_words[symbol].into(), self.distance_lengths[symbol].into());
            let extra_bits = (symbol as u32 / 2).saturating_sub(1);
            writer.put((distance - 1) as u64 % (1 << extra_bits), extra_bits);
        }
        self.add_litlen(writer, END_OF_BLOCK);
    }
}
