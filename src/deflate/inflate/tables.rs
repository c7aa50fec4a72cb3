//! Inflate's decoding tables, whose entries hold all that the fast loop needs to know.
//!
//! ```text
//!  31      24 23      16 15    14   13      12    11      8 7      0
//! [ second   | first    | count  | rare | literal | before  | total  ]
//! ```
//!
//! `total` is every bit to drop, extra bits included, and `before` is how many of them come before
//! the extra bits. `count` is how many literals the entry starts with. Filtered pixels have short
//! codewords, so two symbols often fit in one index: `first` is then a literal, and `second` is another
//! if `literal` is set, or else a match's base length less three. A distance less one, or a subtable's
//! start, takes both those fields. A subtable's entries count the root's bits too. A `rare` entry has a total of 0.

use super::Fault;
use super::token_table::{self, TokenTable};
use crate::base::bits::low_bits;
use crate::base::cpu::{Cpu, with_simd};
use crate::deflate::alphabet::*;
use crate::huffman::{CanonicalCode, Entries, Fullness, fill_table};

/// Our choice: wider roots hold more pairs, but take longer to build and more of the L1 cache.
pub(super) const LITLEN_BITS: u32 = 11;
pub(super) const DISTANCE_BITS: u32 = 8;
/// No complete code needs more: its subtables have at most 294 entries, or 146 for distances.
const LITLEN_ENTRIES: usize = (1 << LITLEN_BITS) + 320;
const DISTANCE_ENTRIES: usize = (1 << DISTANCE_BITS) + 160;

/// Our choices: in a block of fewer bytes than this, entries for pairs, or a table of tokens, cost more than they save.
const PAIRS_PAY_FROM: u64 = 1024;
const TOKENS_PAY_FROM: u64 = 6144;

/// Set on entries that hold nothing but literals.
pub(super) const LITERAL: u32 = 1 << 12;
/// Set on links, the end of the block and invalid symbols, so that one test finds all three.
pub(super) const RARE: u32 = 1 << 13;
const ONE_LITERAL: u32 = 1 << 14;
const LINK: u32 = RARE | 1 << 31;
const END: u32 = RARE | 1 << 16;

#[inline(always)]
pub(super) fn total_bits(entry: u32) -> u32 {
    entry & 63
}

#[inline(always)]
pub(super) fn literal_count(entry: u32) -> usize {
    usize::from(entry as u16 >> 14)
}

#[inline(always)]
pub(super) fn literals(entry: u32) -> [u8; 2] {
    ((entry >> 16) as u16).to_le_bytes()
}

/// The extra bits of the length or distance that `bits` starts with. Neither flag is set on those, so the
/// shift needs no mask.
#[inline(always)]
fn extra(entry: u32, bits: u64) -> usize {
    (bits as u32 & !u32::MAX.wrapping_shl(entry)).wrapping_shr(entry >> 8) as usize
}

#[inline(always)]
pub(super) fn match_length(entry: u32, bits: u64) -> usize {
    (entry >> 24) as usize + MIN_MATCH + extra(entry, bits)
}

/// The distance less one.
#[inline(always)]
pub(super) fn match_offset(entry: u32, bits: u64) -> usize {
    (entry >> 16) as usize + extra(entry, bits)
}

#[inline(always)]
pub(super) fn is_link(entry: u32) -> bool {
    entry & LINK == LINK
}

pub(super) fn is_end_of_block(entry: u32) -> bool {
    entry & (END | LINK) == END
}

/// The entry that `link` leads to, given the `bits` that follow the root's.
#[inline(always)]
pub(super) fn follow<const N: usize>(table: &[u32; N], link: u32, bits: u64) -> u32 {
    table[((link >> 16 & 0xFFF) as usize + (bits & low_bits(link >> 8 & 15)) as usize).min(N - 1)]
}

#[inline(always)]
fn look_up<const N: usize>(table: &[u32; N], root_bits: u32, bits: u64) -> u32 {
    match table[(bits & low_bits(root_bits)) as usize] {
        link if is_link(link) => follow(table, link, bits >> root_bits),
        entry => entry,
    }
}

/// Adds a codeword of `len` bits to an entry. A rare one drops no bits, so the fast loop has nothing to undo.
const fn with_codeword(entry: u32, len: u32) -> u32 {
    entry + (len << 8) + if entry & RARE == 0 { len } else { 0 }
}

/// The bits that an entry which is no link stands for, rare or not.
pub(super) fn bits_of(entry: u32) -> u32 {
    total_bits(entry).max(entry >> 8 & 15)
}

fn link_entry(start: usize, bits: u32) -> u32 {
    (start as u32) << 16 | LINK | bits << 8
}

/// Each literal/length symbol's entry, but for its codeword.
static LITLEN_MEANINGS: [u32; 512] = {
    let mut entries = [RARE; 512];
    let mut symbol = 0;
    while symbol < LITLEN_SYMBOLS {
        entries[symbol] = match symbol {
            0..END_OF_BLOCK => (symbol as u32) << 16 | ONE_LITERAL | LITERAL,
            END_OF_BLOCK => END,
            _ => {
                let span = length_span(symbol - FIRST_LENGTH);
                (span.base - MIN_MATCH as u32) << 24 | span.extra_bits
            }
        };
        symbol += 1;
    }
    entries
};

struct LitlenEntries {
    pairs: bool,
}

impl Entries for LitlenEntries {
    const INVALID: u32 = with_codeword(RARE, 1);

    #[inline(always)]
    fn symbol(&self, symbol: u16, len: u32) -> u32 {
        with_codeword(LITLEN_MEANINGS[usize::from(symbol) % 512], len)
    }

    fn link(&self, start: usize, bits: u32) -> u32 {
        link_entry(start, bits)
    }

    /// Adds every literal followed by a literal or a length that together take `len` bits.
    #[inline(always)]
    fn extend<const N: usize>(&self, table: &mut [u32], code: &CanonicalCode<N>, len: usize) {
        if !self.pairs {
            return;
        }
        for first_len in 1..len {
            let firsts = code.of_length(first_len);
            let literals = firsts.partition_point(|word| usize::from(word.0) < END_OF_BLOCK);
            if literals == 0 {
                continue;
            }
            for &(second, second_word) in code.of_length(len - first_len) {
                let meaning = match LITLEN_MEANINGS[usize::from(second) % 512] {
                    rare if rare & RARE != 0 => continue,
                    length if length & LITERAL == 0 => length,
                    _ => u32::from(second) << 24 | ONE_LITERAL | LITERAL,
                };
                let entry = with_codeword(meaning + ONE_LITERAL, len as u32);
                let place = usize::from(second_word) << first_len;
                for &(first, first_word) in &firsts[..literals] {
                    table[place | usize::from(first_word)] = entry | u32::from(first) << 16;
                }
            }
        }
    }
}

struct DistanceEntries;

impl Entries for DistanceEntries {
    const INVALID: u32 = with_codeword(RARE, 1);

    #[inline(always)]
    fn symbol(&self, symbol: u16, len: u32) -> u32 {
        let span = distance_span(symbol.into());
        let valid = usize::from(symbol) < DISTANCE_SYMBOLS;
        with_codeword(if valid { (span.base - 1) << 16 | span.extra_bits } else { RARE }, len)
    }

    fn link(&self, start: usize, bits: u32) -> u32 {
        link_entry(start, bits)
    }
}

/// The two codes of the block being read.
pub(super) struct Tables {
    pub(super) litlen: [u32; LITLEN_ENTRIES],
    pub(super) distance: [u32; DISTANCE_ENTRIES],
    /// Each literal's codeword length, for taking a pair apart.
    pub(super) literal_bits: [u8; 256],
    /// Kept from block to block, but only filled if `has_tokens`.
    tokens: Option<Box<TokenTable>>,
    has_tokens: bool,
    are_fixed: bool,
}

impl Tables {
    pub(super) fn new() -> Box<Self> {
        Box::new(Self {
            litlen: [0; LITLEN_ENTRIES],
            distance: [0; DISTANCE_ENTRIES],
            literal_bits: [0; 256],
            tokens: None,
            has_tokens: false,
            are_fixed: false,
        })
    }

    /// The table of whole tokens, if this block has one.
    pub(super) fn tokens(&self) -> Option<&TokenTable> {
        self.tokens.as_deref().filter(|_| self.has_tokens)
    }

    /// The entry for what `bits` start with, which is no link.
    #[inline(always)]
    pub(super) fn litlen_entry(&self, bits: u64) -> u32 {
        look_up(&self.litlen, LITLEN_BITS, bits)
    }

    #[inline(always)]
    pub(super) fn distance_entry(&self, bits: u64) -> u32 {
        look_up(&self.distance, DISTANCE_BITS, bits)
    }

    pub(super) fn use_fixed_codes(&mut self) -> Result<(), Fault> {
        if !self.are_fixed {
            self.build(&FIXED_LITLEN_LENGTHS, &FIXED_DISTANCE_LENGTHS, 0)?;
            self.are_fixed = true;
        }
        Ok(())
    }

    /// `expected` is a guess at the bytes in the block, which says what tables will repay their making.
    pub(super) fn build(
        &mut self,
        litlen: &[u8],
        distance: &[u8],
        expected: u64,
    ) -> Result<(), Fault> {
        if litlen[END_OF_BLOCK] == 0 {
            return Err(Fault::NoEndOfBlock);
        }
        self.are_fixed = false;
        self.has_tokens = expected >= TOKENS_PAY_FROM && token_table::pays(litlen);
        let pairs = expected >= PAIRS_PAY_FROM && !self.has_tokens;
        self.literal_bits.copy_from_slice(&litlen[..256]);
        with_simd!(Cpu::best(), simd => {
            let mut code = CanonicalCode::<288>::empty();
            check(code.list(simd, litlen))?;
            fill_table(&mut self.litlen, LITLEN_BITS as usize, &code, &LitlenEntries { pairs });
            let mut distances = CanonicalCode::<32>::empty();
            check(distances.list(simd, distance))?;
            fill_table(&mut self.distance, DISTANCE_BITS as usize, &distances, &DistanceEntries);
            if self.has_tokens {
                self.tokens.get_or_insert_with(TokenTable::new).fill(&code, &distances);
            }
            Ok(())
        })
    }
}

/// Like zlib, accepts an incomplete code only if it is empty or a single one-bit codeword.
fn check(fullness: Fullness) -> Result<(), Fault> {
    match fullness {
        Fullness::Complete | Fullness::Trivial => Ok(()),
        Fullness::Incomplete => Err(Fault::IncompleteCode),
        Fullness::Overfull => Err(Fault::OverfullCode),
    }
}
