//! LZW (Welch, 1984): LZ78 that sends only codes.
//!
//! The dictionary starts with every single symbol, so some phrase always matches. The encoder sends
//! the longest, and adds it and the next symbol as a new phrase; but that symbol is not sent. It
//! starts the next phrase, so the decoder learns it one code late. Should that very code be the new
//! phrase, all is still well: it starts as its prefix does, and that is the missing symbol.
//!
//! GIF's variant, built for speed, is in the crate's `lzw` module.

use super::Coder;
use crate::textbook::parts::bits::{Reader, Writer};
use crate::textbook::parts::phrases::{Growth, Numbering, Phrases, Trie};
use crate::textbook::parts::{Decoded, Fault};

/// The roots of the numbering are the alphabet: each symbol is its own code.
pub(crate) struct Lzw(pub(crate) Numbering);

/// What the encoder did with the start of a text.
#[derive(Clone, Copy)]
pub(crate) struct Step {
    pub(crate) code: usize,
    pub(crate) code_bits: u32,
    /// How many symbols the code stands for.
    pub(crate) len: usize,
    /// What became of them and the symbol after, if there is one.
    pub(crate) growth: Option<Growth>,
}

pub(crate) struct Encoder {
    pub(crate) trie: Trie,
}

impl Encoder {
    /// The code and length of the longest phrase that starts `text`, which is not empty.
    pub(crate) fn longest(&self, text: &[u8]) -> (usize, usize) {
        let (code, more) = self.trie.follow(text[0].into(), &text[1..]);
        (code, 1 + more)
    }

    /// Takes the longest phrase of at most `max_len` symbols from the front of `text`.
    pub(crate) fn step(&mut self, text: &mut &[u8], max_len: usize) -> Step {
        let (code, len) = self.longest(&text[..max_len.min(text.len())]);
        let code_bits = self.trie.numbering.code_bits();
        *text = &text[len..];
        Step { code, code_bits, len, growth: text.first().map(|&next| self.trie.add(code, next)) }
    }
}

pub(crate) struct Decoder {
    pub(crate) phrases: Phrases,
    /// The newest phrase, if it still lacks its last symbol.
    pub(crate) unfinished: Option<usize>,
}

impl Decoder {
    pub(crate) fn read(&self, input: &mut Reader<'_>) -> Decoded<usize> {
        input.number(self.phrases.numbering.code_bits())
    }

    /// Appends the phrase of `code`, finishes the newest phrase with its first symbol, and starts another.
    pub(crate) fn expand(&mut self, code: usize, text: &mut Vec<u8>) -> Decoded<Growth> {
        if code >= self.phrases.numbering.len {
            return Err(Fault("a code is not in the dictionary yet"));
        }
        let start = text.len();
        let first = self.phrases.spell(code, text) as u8;
        text.insert(start, first);
        if let Some(unfinished) = self.unfinished.take() {
            self.phrases.set_last_symbol(unfinished, first);
            if code == unfinished {
                // It was spelt a moment too soon, with a blank at its end.
                text.pop();
                text.push(first);
            }
        }
        let growth = self.phrases.add(code, 0);
        if let Growth::Added(newest) = growth {
            self.unfinished = Some(newest);
        }
        Ok(growth)
    }
}

impl Lzw {
    pub(crate) fn encoder(&self) -> Encoder {
        Encoder { trie: Trie::new(self.0) }
    }

    pub(crate) fn decoder(&self) -> Decoder {
        Decoder { phrases: Phrases::new(self.0), unfinished: None }
    }

    pub(crate) fn parse(&self, mut text: &[u8]) -> impl Iterator<Item = Step> {
        let mut encoder = self.encoder();
        std::iter::from_fn(move || (!text.is_empty()).then(|| encoder.step(&mut text, usize::MAX)))
    }
}

impl Coder for Lzw {
    fn encode(&self, text: &[u8], out: &mut Writer) {
        self.parse(text).for_each(|step| out.number(step.code, step.code_bits));
    }

    fn decode(&self, input: &mut Reader<'_>, len: usize) -> Decoded<Vec<u8>> {
        let (mut decoder, mut text) = (self.decoder(), Vec::new());
        while text.len() < len {
            decoder.expand(decoder.read(input)?, &mut text)?;
        }
        Ok(text)
    }
}
