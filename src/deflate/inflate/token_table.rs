//! A decoding table whose entries are whole tokens: one or two literals, or a short match with its distance.
//!
//! In a photo, the codewords of a length and of its distance nearly always fit in one index together. Every token
//! then takes one lookup, and both kinds can be written out by the same instructions, as `branchless` does.

use crate::base::cpu::bytes_at;
use crate::deflate::alphabet::*;
use crate::huffman::CanonicalCode;

/// Our choice: one more bit gains 4% on long blocks, and loses as much on short ones.
const INDEX_BITS: usize = 11;
const TOKENS: usize = 1 << INDEX_BITS;
/// The longest match in the table, which is one vector.
pub(super) const SHORT_MATCH: usize = 32;
/// The length symbols that reach that far.
const SHORT_LENGTHS: usize = 16;
/// In place of a token's bits, where it is too long for an index, is a long or overlapping match, or ends the block.
pub(super) const MISSING: u8 = 128;

/// Whether a block with these literal/length code lengths will be quicker by whole tokens. A codeword of `n` bits
/// stands for about one symbol in `2^n`. From measurements: a long match costs twice what a short one saves, and
/// literals alone gain nothing.
pub(super) fn pays(litlen: &[u8]) -> bool {
    const ALL: u32 = 1 << 15;
    let share = |lengths: &[u8]| -> u32 { lengths.iter().map(|&len| (ALL >> len) % ALL).sum() };
    let lengths = &litlen[FIRST_LENGTH..];
    let (short, long) = lengths.split_at(SHORT_LENGTHS.min(lengths.len()));
    share(short) >= 2 * share(long) + ALL / 10
}

/// An entry, and whatever follows it in the table, so that its literals can be copied as a match is.
///
/// ```text
///  0          1          2          4          6          8
/// [ literal  | literal  | len      | 0        | 0        ]   one or two literals
/// [ before   | 0        | len      | mask     | base     ]   a match
/// ```
///
/// A distance's extra bits follow the first `before` bits, and `mask` covers them.
#[derive(Clone, Copy)]
pub(super) struct Token<'a>(pub(super) &'a [u8; SHORT_MATCH]);

impl Token<'_> {
    #[inline(always)]
    fn field(self, at: usize) -> usize {
        u16::from_le_bytes(*bytes_at(self.0, at)).into()
    }

    #[inline(always)]
    pub(super) fn len(self) -> usize {
        self.field(2)
    }

    #[inline(always)]
    pub(super) fn is_match(self) -> bool {
        self.field(6) != 0
    }

    /// Given the `bits` that the token starts. It is 0 for literals.
    #[inline(always)]
    pub(super) fn distance(self, bits: u64) -> usize {
        self.field(6) + (bits.wrapping_shr(self.0[0].into()) as usize & self.field(4))
    }
}

#[repr(C, align(64))]
pub(super) struct TokenTable {
    entries: [[u8; 8]; TOKENS + SHORT_MATCH / 8],
    /// Each token's bits, or [`MISSING`]. The next lookup waits for these alone, so they are kept close together.
    total_bits: [u8; TOKENS],
}

/// A symbol and its codeword.
type Word = (u16, u16);

impl TokenTable {
    pub(super) fn new() -> Box<Self> {
        Box::new(Self { entries: [[0; 8]; _], total_bits: [0; _] })
    }

    /// The token that `bits` start with, and how many bits it takes.
    #[inline(always)]
    pub(super) fn look_up(&self, bits: u64) -> (Token<'_>, u8) {
        let index = bits as usize % TOKENS;
        (Token(bytes_at(self.entries.as_flattened(), 8 * index)), self.total_bits[index])
    }

    /// Grows the table by one bit at a time, as [`fill_table`](crate::huffman::fill_table) does.
    #[inline(always)]
    pub(super) fn fill(&mut self, litlen: &CanonicalCode<288>, distances: &CanonicalCode<32>) {
        let [mut literals, mut lengths] = [[&[][..]; INDEX_BITS + 1]; 2];
        self.total_bits[0] = MISSING;
        for bits in 1..=INDEX_BITS {
            let words = litlen.of_length(bits);
            let place = |symbol| words.partition_point(|word| usize::from(word.0) < symbol);
            literals[bits] = &words[..place(END_OF_BLOCK)];
            lengths[bits] = &words[place(FIRST_LENGTH)..place(FIRST_LENGTH + SHORT_LENGTHS)];

            let half = 1 << (bits - 1);
            self.total_bits.copy_within(..half, half);
            self.entries.copy_within(..half, half);
            for &(literal, word) in literals[bits] {
                self.put(word.into(), bits, [literal, 1, 0, 0]);
            }
            for first_bits in 1..bits {
                for &(first, first_word) in literals[first_bits] {
                    for &(second, word) in literals[bits - first_bits] {
                        let index = usize::from(word << first_bits | first_word);
                        self.put(index, bits, [second << 8 | first, 2, 0, 0]);
                    }
                }
                for &length in lengths[first_bits] {
                    self.put_matches(length, first_bits, distances, bits);
                }
            }
        }
    }

    /// Adds the matches of one length symbol whose distance's codeword ends after `bits` bits.
    #[inline(always)]
    fn put_matches(
        &mut self,
        (symbol, word): Word,
        word_bits: usize,
        distances: &CanonicalCode<32>,
        bits: usize,
    ) {
        let length = length_span(usize::from(symbol) - FIRST_LENGTH);
        let length_bits = word_bits + length.extra_bits as usize;
        if length_bits >= bits {
            return;
        }
        for &(symbol, distance_word) in distances.of_length(bits - length_bits) {
            if usize::from(symbol) >= DISTANCE_SYMBOLS {
                continue;
            }
            let Span { base, extra_bits } = distance_span(symbol.into());
            let index = usize::from(distance_word << length_bits | word);
            // A match that could overlap itself cannot be copied at one go.
            let longest = base.min(SHORT_MATCH as u32);
            for len in length.base..(length.base + (1 << length.extra_bits)).min(longest + 1) {
                let fields = [bits as u16, len as u16, (1 << extra_bits) - 1, base as u16];
                let extra = (len - length.base) as usize;
                self.put(index | extra << word_bits, bits + extra_bits as usize, fields);
            }
        }
    }

    #[inline(always)]
    fn put(&mut self, index: usize, total_bits: usize, fields: [u16; 4]) {
        let entry = fields.iter().rfold(0, |entry, &field| entry << 16 | u64::from(field));
        self.entries[index % TOKENS] = entry.to_le_bytes();
        self.total_bits[index % TOKENS] = total_bits as u8;
    }
}
