//! LZ77 (Ziv and Lempel, 1977): the dictionary is the text that has just gone by.
//!
//! Each token is a triple: how far back the longest match starts, how long it is, and the symbol that
//! follows it. That symbol lets the text go on when there is no match, but a whole triple is a high
//! price for one symbol. `lzss` mends that.

use super::Coder;
use crate::textbook::parts::Decoded;
use crate::textbook::parts::bits::{Reader, Writer, bits_for};
use crate::textbook::parts::window::{Match, Window};

pub(crate) struct Lz77 {
    /// How far back a match may start.
    pub(crate) search: usize,
    /// How many symbols one triple may cover.
    pub(crate) lookahead: usize,
    pub(crate) symbol_bits: u32,
}

#[derive(Clone, Copy)]
pub(crate) struct Triple {
    pub(crate) found: Match,
    /// `None` if the text ends with the match.
    pub(crate) next: Option<u8>,
}

impl Triple {
    pub(crate) fn expand(self, text: &mut Vec<u8>) -> Decoded<()> {
        self.found.copy(text)?;
        text.extend(self.next);
        Ok(())
    }
}

impl Lz77 {
    /// The triples for `text`, of which the first `skip` symbols are in the window already.
    pub(crate) fn parse(&self, text: &[u8], skip: usize) -> impl Iterator<Item = Triple> {
        let mut window = Window::new(text, self.search);
        window.slide(skip);
        std::iter::from_fn(move || {
            window.ahead().first()?;
            let found = window.longest(self.lookahead - 1);
            let next = window.ahead().get(found.len).copied();
            window.slide(found.len + usize::from(next.is_some()));
            Some(Triple { found, next })
        })
    }

    pub(crate) fn write(&self, Triple { found, next }: Triple, out: &mut Writer) {
        out.number(found.distance.saturating_sub(1), bits_for(self.search));
        out.number(found.len, bits_for(self.lookahead));
        if let Some(symbol) = next {
            out.symbol(symbol, self.symbol_bits);
        }
    }

    pub(crate) fn read(&self, input: &mut Reader<'_>) -> Decoded<Triple> {
        let distance = input.number(bits_for(self.search))? + 1;
        let found = match input.number(bits_for(self.lookahead))? {
            0 => Match::default(),
            len => Match { distance, len },
        };
        Ok(Triple { found, next: input.symbol_or_end(self.symbol_bits)? })
    }
}

impl Coder for Lz77 {
    fn encode(&self, text: &[u8], out: &mut Writer) {
        let stop = out.stop.clone();
        stop.watch(self.parse(text, 0)).for_each(|triple| self.write(triple, out));
    }

    fn decode(&self, input: &mut Reader<'_>, len: usize) -> Decoded<Vec<u8>> {
        let mut text = Vec::new();
        while text.len() < len {
            self.read(input)?.expand(&mut text)?;
        }
        Ok(text)
    }
}
