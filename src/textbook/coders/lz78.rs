//! LZ78 (Ziv and Lempel, 1978): a dictionary of phrases, which forgets nothing until it is full.
//!
//! Each token is a pair: the index of the longest known phrase that comes next, and the symbol after
//! it. The two together are a new phrase, which both sides add. Index 0 is the empty phrase, and is
//! all that the dictionary has at the start.

use super::Coder;
use crate::lzw::WhenFull;
use crate::textbook::parts::bits::{Reader, Writer};
use crate::textbook::parts::phrases::{Growth, Numbering, Phrases, Trie};
use crate::textbook::parts::{Decoded, Fault};

const EMPTY: usize = 0;

pub(crate) struct Lz78 {
    pub(crate) max_bits: u32,
    pub(crate) when_full: WhenFull,
    pub(crate) symbol_bits: u32,
}

#[derive(Clone, Copy)]
pub(crate) struct Pair {
    pub(crate) index: usize,
    /// `None` if the text ends with the phrase.
    pub(crate) next: Option<u8>,
}

/// What the encoder did with the start of a text.
#[derive(Clone, Copy)]
pub(crate) struct Step {
    pub(crate) pair: Pair,
    pub(crate) index_bits: u32,
    /// How many symbols the pair stands for.
    pub(crate) len: usize,
    /// What became of them as a phrase, unless the text ended first.
    pub(crate) growth: Option<Growth>,
}

impl Lz78 {
    fn numbering(&self) -> Numbering {
        Numbering::new(1, self.max_bits, self.when_full)
    }

    pub(crate) fn parse(&self, mut text: &[u8]) -> impl Iterator<Item = Step> {
        let mut trie = Trie::new(self.numbering());
        std::iter::from_fn(move || {
            text.first()?;
            let (index, len) = trie.follow(EMPTY, text);
            text = &text[len..];
            let next = text.split_off_first().copied();
            Some(Step {
                pair: Pair { index, next },
                index_bits: trie.numbering.code_bits(),
                len: len + usize::from(next.is_some()),
                growth: next.map(|next| trie.add(index, next)),
            })
        })
    }

    pub(crate) fn write(&self, Step { pair, index_bits, .. }: Step, out: &mut Writer) {
        out.number(pair.index, index_bits);
        if let Some(symbol) = pair.next {
            out.symbol(symbol, self.symbol_bits);
        }
    }

    pub(crate) fn decoder(&self) -> Decoder {
        Decoder { phrases: Phrases::new(self.numbering()), symbol_bits: self.symbol_bits }
    }
}

pub(crate) struct Decoder {
    phrases: Phrases,
    symbol_bits: u32,
}

impl Decoder {
    pub(crate) fn read(&self, input: &mut Reader<'_>) -> Decoded<Pair> {
        let index = input.number(self.phrases.numbering.code_bits())?;
        Ok(Pair { index, next: input.symbol_or_end(self.symbol_bits)? })
    }

    /// Appends the pair's symbols, and says what became of them as a phrase.
    pub(crate) fn expand(&mut self, pair: Pair, text: &mut Vec<u8>) -> Decoded<Option<Growth>> {
        if pair.index >= self.phrases.numbering.len {
            return Err(Fault("an index is not in the dictionary yet"));
        }
        self.phrases.spell(pair.index, text);
        text.extend(pair.next);
        Ok(pair.next.map(|next| self.phrases.add(pair.index, next)))
    }
}

impl Coder for Lz78 {
    fn encode(&self, text: &[u8], out: &mut Writer) {
        self.parse(text).for_each(|step| self.write(step, out));
    }

    fn decode(&self, input: &mut Reader<'_>, len: usize) -> Decoded<Vec<u8>> {
        let (mut decoder, mut text) = (self.decoder(), Vec::new());
        while text.len() < len {
            decoder.expand(decoder.read(input)?, &mut text)?;
        }
        Ok(text)
    }
}
