//! Canonical codewords: shorter ones first, and in symbol order within a length.
//!
//! Deflate sends a codeword's top bit first into a stream that is read from the bottom, so every
//! codeword here is stored reversed, ready to be written or to index a table.

use super::{MAX_CODE_LEN, MAX_SYMBOLS};

/// How a set of lengths fills the space of codewords.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fullness {
    /// Some bit strings start with no codeword.
    Incomplete,
    Complete,
    /// There are more codewords than fit, so this is not a code.
    Overfull,
}

/// The `len` low bits of `code`, last first.
#[inline(always)]
fn reverse(code: u32, len: usize) -> u16 {
    static REVERSED: [u8; 256] = {
        let mut bytes = [0; 256];
        let mut byte = 0;
        while byte < 256 {
            bytes[byte] = (byte as u8).reverse_bits();
            byte += 1;
        }
        bytes
    };
    let [low, high, ..] = code.to_le_bytes().map(|byte| u32::from(REVERSED[usize::from(byte)]));
    ((low << 8 | high) >> (16 - len)) as u16
}

fn count_by_length(lengths: &[u8]) -> [u16; MAX_CODE_LEN + 1] {
    let mut counts = [0; MAX_CODE_LEN + 1];
    for &len in lengths {
        counts[usize::from(len) & MAX_CODE_LEN] += 1;
    }
    counts
}

/// Each symbol's codeword, for an encoder.
pub(crate) fn codewords<const N: usize>(lengths: &[u8; N]) -> [u16; N] {
    let counts = count_by_length(lengths);
    let mut next = [0u32; MAX_CODE_LEN + 1];
    for len in 1..MAX_CODE_LEN {
        next[len + 1] = (next[len] + u32::from(counts[len])) << 1;
    }
    lengths.map(|len| {
        let len = usize::from(len) & MAX_CODE_LEN;
        next[len] += 1;
        reverse(next[len] - 1, len)
    })
}

/// A code listed in the order of its codewords, for a decoder.
pub(crate) struct CanonicalCode {
    /// Symbol and codeword. Unused symbols come first.
    words: [(u16, u16); MAX_SYMBOLS],
    /// Where the words of each length start.
    starts: [u16; MAX_CODE_LEN + 2],
    fullness: Fullness,
}

impl CanonicalCode {
    #[inline(always)]
    pub(crate) fn new(lengths: &[u8]) -> Self {
        // A counting sort. Neighbouring symbols tend to have one length, and would each wait for the last to
        // update its counter, so the list is cut into parts with counters of their own, taken in turn.
        const PARTS: usize = 4;
        let mut padded = [0; MAX_SYMBOLS];
        padded[..lengths.len()].copy_from_slice(lengths);
        let part_len = lengths.len().div_ceil(PARTS).min(MAX_SYMBOLS / PARTS);
        let length_of = |symbol: usize| usize::from(padded[symbol]) & MAX_CODE_LEN;
        let mut next = [[0u16; MAX_CODE_LEN + 1]; PARTS];
        for place in 0..part_len {
            for (part, counts) in next.iter_mut().enumerate() {
                counts[length_of(part * part_len + place)] += 1;
            }
        }
        let mut starts = [0; MAX_CODE_LEN + 2];
        for len in 0..=MAX_CODE_LEN {
            starts[len + 1] = next
                .iter_mut()
                .fold(starts[len], |start, part| start + std::mem::replace(&mut part[len], start));
        }
        let mut words = [(0, 0); MAX_SYMBOLS];
        for place in 0..part_len {
            for (part, next) in next.iter_mut().enumerate() {
                let symbol = part * part_len + place;
                let slot = &mut next[length_of(symbol)];
                words[usize::from(*slot)].0 = symbol as u16;
                *slot += 1;
            }
        }
        let mut code = 0u32;
        for len in 1..=MAX_CODE_LEN {
            code <<= 1;
            for word in &mut words[starts[len].into()..starts[len + 1].into()] {
                word.1 = reverse(code, len);
                code += 1;
            }
        }
        let fullness = match code.cmp(&(1 << MAX_CODE_LEN)) {
            std::cmp::Ordering::Less => Fullness::Incomplete,
            std::cmp::Ordering::Equal => Fullness::Complete,
            std::cmp::Ordering::Greater => Fullness::Overfull,
        };
        Self { words, starts, fullness }
    }

    pub(crate) fn fullness(&self) -> Fullness {
        self.fullness
    }

    /// The symbols whose codewords have `len` bits, each with its codeword.
    #[inline(always)]
    pub(crate) fn of_length(&self, len: usize) -> &[(u16, u16)] {
        &self.words[self.starts[len].into()..self.starts[len + 1].into()]
    }

    /// How many codewords are longer than `len` bits.
    pub(crate) fn longer_than(&self, len: usize) -> usize {
        usize::from(self.starts[MAX_CODE_LEN + 1] - self.starts[len + 1])
    }
}
