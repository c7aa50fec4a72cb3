//! Writes a parsed stretch as whichever kind of block is smallest: dynamic, fixed or stored.

use super::header::Header;
use super::optimal::Patience;
use super::tune::tune;
use super::{Histogram, Parsed};
use crate::base::bits::{BitSink, BitWriter, low_bits};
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
    /// For each match length less the shortest: its codeword and extra bits, above eight bits that hold their number.
    lengths: [u32; 256],
    distances: [DistanceCode; 32],
}

#[derive(Clone, Copy)]
struct DistanceCode {
    /// The codeword, less the symbol's first distance where the extra bits go. Adding a distance there gives them.
    base: u32,
    codeword_len: u8,
    total_len: u8,
}

impl<'a> Codes<'a> {
    fn new(litlen_lengths: &'a [u8; 288], distance_lengths: &[u8; 32]) -> Self {
        let (litlen_words, distance_words) =
            (codewords(litlen_lengths), codewords(distance_lengths));
        let mut lengths = [0; 256];
        for symbol in FIRST_LENGTH..LITLEN_SYMBOLS {
            let (span, len) =
                (length_span(symbol - FIRST_LENGTH), u32::from(litlen_lengths[symbol]));
            let first = u32::from(litlen_words[symbol]) << 8 | (len + span.extra_bits);
            if len > 0 {
                for (extra, entry) in
                    (0..1 << span.extra_bits).zip(&mut lengths[span.base as usize - MIN_MATCH..])
                {
                    *entry = first | extra << (8 + len);
                }
            }
        }
        let distances = std::array::from_fn(|symbol| {
            let (span, len) = (distance_span(symbol), distance_lengths[symbol]);
            DistanceCode {
                base: u32::from(distance_words[symbol]).wrapping_sub(span.base << len),
                codeword_len: len,
                total_len: len + span.extra_bits as u8,
            }
        });
        Self { litlen_words, litlen_lengths, lengths, distances }
    }

    #[inline(always)]
    fn litlen(&self, symbol: usize) -> (u64, u32) {
        (self.litlen_words[symbol].into(), self.litlen_lengths[symbol].into())
    }

    /// Writes the first `count` of four literals. Masking the others is quicker than a loop that ends early.
    #[inline(always)]
    fn put_literals(&self, writer: &mut BitWriter<'_>, four: &[u8; 4], count: usize) {
        let (a, b) = (self.litlen(four[0].into()), self.litlen(four[1].into()));
        let (c, d) = (self.litlen(four[2].into()), self.litlen(four[3].into()));
        let bits = a.0 | b.0 << a.1 | (c.0 | d.0 << c.1) << (a.1 + b.1);
        if count >= 4 {
            return writer.put(bits, a.1 + b.1 + c.1 + d.1);
        }
        // Multiplying adds each byte into all those above it, which gives the bits before each literal.
        let starts =
            u32::from_le_bytes([0, a.1 as u8, b.1 as u8, c.1 as u8]).wrapping_mul(0x0101_0101);
        let len = starts >> (8 * count) & 63;
        writer.put(bits & low_bits(len), len);
    }

    #[inline(always)]
    fn write_symbols(&self, writer: &mut BitWriter<'_>, parsed: &Parsed<'_>) {
        let mut data = parsed.data;
        for sequence in parsed.sequences {
            let (literals, after) = data.split_at(sequence.literals as usize);
            if !literals.is_empty() {
                let (fours, rest) = literals.as_chunks::<4>();
                for four in fours {
                    self.put_literals(writer, four, 4);
                }
                match data[4 * fours.len()..].first_chunk() {
                    Some(four) => self.put_literals(writer, four, rest.len()),
                    None => rest.iter().for_each(|&byte| self.put_literals(writer, &[byte; 4], 1)),
                }
            }
            let (len, distance) = (usize::from(sequence.len), usize::from(sequence.distance));
            data = &after[len..];
            if len == 0 {
                continue;
            }
            let length = self.lengths[(len - MIN_MATCH) % 256];
            writer.add((length >> 8).into(), length & 255);
            let code = self.distances[distance_symbol(distance) % 32];
            let bits = code.base.wrapping_add((distance as u32) << code.codeword_len);
            writer.put(bits.into(), code.total_len.into());
        }
        let (bits, len) = self.litlen(END_OF_BLOCK);
        writer.add(bits, len);
    }
}
