//! Canonical codewords: shorter ones first, and in symbol order within a length.
//!
//! Deflate sends a codeword's top bit first into a stream that is read from the bottom, so every
//! codeword here is stored reversed, ready to be written or to index a table.

use std::cmp::Ordering;

use fearless_simd::{prelude::*, u8x64};

use super::{MAX_CODE_LEN, MAX_SYMBOLS};
use crate::base::cpu::{Cpu, with_simd};

/// How a set of lengths fills the space of codewords.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fullness {
    /// Some bit strings start with no codeword.
    Incomplete,
    /// Likewise, but only because the code is empty, or has a single codeword of one bit.
    Trivial,
    Complete,
    /// There are more codewords than fit, so this is not a code.
    Overfull,
}

/// The 16 bits of `code`, last first.
#[inline(always)]
fn reverse(code: u32) -> u16 {
    static REVERSED: [u8; 256] = {
        let mut bytes = [0; 256];
        let mut byte = 0;
        while byte < 256 {
            bytes[byte] = (byte as u8).reverse_bits();
            byte += 1;
        }
        bytes
    };
    u16::from_be_bytes([REVERSED[code as usize % 256], REVERSED[(code as usize >> 8) % 256]])
}

/// Each symbol's codeword, for an encoder.
pub(crate) fn codewords<const N: usize>(lengths: &[u8; N]) -> [u16; N] {
    let (code, mut words) = (CanonicalCode::<N>::new(lengths), [0; N]);
    for &(symbol, word) in &code.words[..code.starts[MAX_CODE_LEN + 1].into()] {
        words[usize::from(symbol)] = word;
    }
    words
}

/// A code of at most `N` symbols, listed in the order of its codewords.
pub(crate) struct CanonicalCode<const N: usize> {
    /// Symbol and codeword.
    words: [(u16, u16); N],
    /// Where the words of each length start.
    starts: [u16; MAX_CODE_LEN + 2],
}

impl<const N: usize> CanonicalCode<N> {
    pub(crate) fn new(lengths: &[u8]) -> Self {
        let mut code = Self::empty();
        with_simd!(Cpu::best(), simd => code.list(simd, lengths));
        code
    }

    #[inline(always)]
    pub(crate) fn empty() -> Self {
        Self { words: [(0, 0); N], starts: [0; MAX_CODE_LEN + 2] }
    }

    /// Becomes the code with these `lengths`. The symbols of each length are found by comparing vectors, which costs
    /// nothing for those that are unused.
    #[inline(always)]
    pub(crate) fn list<S: Simd>(&mut self, simd: S, lengths: &[u8]) -> Fullness {
        let mut padded = [0; MAX_SYMBOLS.next_multiple_of(64)];
        padded[..lengths.len()].copy_from_slice(lengths);
        let vectors = &padded.as_chunks().0[..N.div_ceil(64)];
        let mut longest = u8x64::splat(simd, 0);
        for vector in vectors {
            longest = longest.max(u8x64::load_array_ref(simd, vector));
        }
        let longest = usize::from(longest.reduce_max()).min(MAX_CODE_LEN);
        // The next codeword, at the top of 16 bits.
        let (mut code, mut count) = (0u32, 0);
        for len in 1..=longest {
            for (place, vector) in vectors.iter().enumerate() {
                let mut symbols =
                    u8x64::load_array_ref(simd, vector).simd_eq(len as u8).to_bitmask();
                while symbols != 0 {
                    let symbol = 64 * place as u16 + symbols.trailing_zeros() as u16;
                    self.words[count] = (symbol, reverse(code));
                    (code, count, symbols) =
                        (code + (1 << 16 >> len), count + 1, symbols & (symbols - 1));
                }
            }
            self.starts[len + 1] = count as u16;
        }
        self.starts[longest + 1..].fill(count as u16);
        match code.cmp(&(1 << 16)) {
            Ordering::Less if longest <= 1 => Fullness::Trivial,
            Ordering::Less => Fullness::Incomplete,
            Ordering::Equal => Fullness::Complete,
            Ordering::Greater => Fullness::Overfull,
        }
    }

    /// The symbols whose codewords have `len` bits, each with its codeword.
    #[inline(always)]
    pub(crate) fn of_length(&self, len: usize) -> &[(u16, u16)] {
        &self.words[self.starts[len].into()..self.starts[len + 1].into()]
    }
}
