//! Golomb-Rice coding: for numbers that are the rarer the larger they are, with no table at all.
//!
//! A number's low `k` bits are sent as they are, and the rest of it in unary. A small `k` suits small
//! numbers, so each short block gets its best. Differences are small on both sides of zero, so a block
//! may also be folded first: 0, -1, 1, -2, 2 become 0, 1, 2, 3, 4.

use super::Coder;
use crate::textbook::parts::Decoded;
use crate::textbook::parts::bits::{Reader, Writer};

/// Our choice, which stored files depend on: shorter blocks adapt sooner, but each has a header.
const BLOCK: usize = 32;

pub(crate) struct Rice;

#[derive(Clone, Copy)]
struct Choice {
    is_folded: bool,
    k: u32,
}

impl Choice {
    fn cheapest_for(block: &[u8]) -> Self {
        let all = (0..16).map(|both| Self { is_folded: both >= 8, k: both % 8 });
        let bits = |choice: &Self| -> u32 {
            block.iter().map(|&byte| u32::from(choice.fold(byte) >> choice.k) + 1 + choice.k).sum()
        };
        all.min_by_key(bits).expect("there are sixteen")
    }

    fn fold(self, byte: u8) -> u8 {
        match (self.is_folded, byte.cast_signed()) {
            (false, _) => byte,
            (true, 0..) => byte << 1,
            (true, _) => !(byte << 1),
        }
    }

    fn unfold(self, number: u8) -> u8 {
        match (self.is_folded, number % 2) {
            (false, _) => number,
            (true, 0) => number >> 1,
            (true, _) => !(number >> 1),
        }
    }
}

impl Coder for Rice {
    fn encode(&self, text: &[u8], out: &mut Writer) {
        for block in text.chunks(BLOCK) {
            let choice = Choice::cheapest_for(block);
            out.bit(choice.is_folded);
            out.number(choice.k as usize, 3);
            for number in block.iter().map(|&byte| usize::from(choice.fold(byte))) {
                out.unary(number >> choice.k);
                out.number(number, choice.k);
            }
        }
    }

    fn decode(&self, input: &mut Reader<'_>, len: usize) -> Decoded<Vec<u8>> {
        let mut text = Vec::new();
        while text.len() < len {
            let choice = Choice { is_folded: input.bit()?, k: input.number(3)? as u32 };
            for _ in 0..BLOCK.min(len - text.len()) {
                let number = input.unary(255 >> choice.k)? << choice.k | input.number(choice.k)?;
                text.push(choice.unfold(number as u8));
            }
        }
        Ok(text)
    }
}
