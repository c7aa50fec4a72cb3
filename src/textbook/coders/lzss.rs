//! LZSS (Storer and Szymanski, 1982): LZ77 with a flag bit in place of the triple.
//!
//! A 0 is followed by a symbol, and a 1 by a distance and a length. So a symbol pays for no match and
//! a match for no symbol, and the encoder is free to turn down a match that is too short to pay.
//! Deflate is this, with Huffman codes for the fields.

use super::Coder;
use crate::textbook::parts::Decoded;
use crate::textbook::parts::bits::{Reader, Writer, bits_for};
use crate::textbook::parts::window::{Match, Window};

pub(crate) struct Lzss {
    /// How far back a match may start.
    pub(crate) search: usize,
    /// How long it may be.
    pub(crate) lookahead: usize,
    pub(crate) symbol_bits: u32,
}

#[derive(Clone, Copy)]
pub(crate) enum Token {
    Symbol(u8),
    Match(Match),
}

impl Token {
    pub(crate) fn expand(self, text: &mut Vec<u8>) -> Decoded<()> {
        match self {
            Self::Symbol(symbol) => text.push(symbol),
            Self::Match(found) => found.copy(text)?,
        }
        Ok(())
    }
}

impl Lzss {
    /// The tokens for `text`, of which the first `skip` symbols are in the window already. No match is
    /// shorter than `shortest`, which is at least 1.
    pub(crate) fn parse(
        &self,
        text: &[u8],
        skip: usize,
        shortest: usize,
    ) -> impl Iterator<Item = Token> {
        let mut window = Window::new(text, self.search);
        window.slide(skip);
        std::iter::from_fn(move || {
            let &symbol = window.ahead().first()?;
            let (token, len) = match window.longest(self.lookahead) {
                found if found.len >= shortest => (Token::Match(found), found.len),
                _ => (Token::Symbol(symbol), 1),
            };
            window.slide(len);
            Some(token)
        })
    }

    /// The shortest match that takes fewer bits than its symbols would.
    fn shortest_that_pays(&self) -> usize {
        let match_bits = 1 + bits_for(self.search) + bits_for(self.lookahead);
        (match_bits / (1 + self.symbol_bits)) as usize + 1
    }

    pub(crate) fn write(&self, token: Token, out: &mut Writer) {
        out.bit(matches!(token, Token::Match(_)));
        match token {
            Token::Symbol(symbol) => out.symbol(symbol, self.symbol_bits),
            Token::Match(Match { distance, len }) => {
                out.number(distance - 1, bits_for(self.search));
                out.number(len - 1, bits_for(self.lookahead));
            }
        }
    }

    pub(crate) fn read(&self, input: &mut Reader<'_>) -> Decoded<Token> {
        Ok(if input.bit()? {
            let distance = input.number(bits_for(self.search))? + 1;
            Token::Match(Match { distance, len: input.number(bits_for(self.lookahead))? + 1 })
        } else {
            Token::Symbol(input.symbol(self.symbol_bits)?)
        })
    }
}

impl Coder for Lzss {
    fn encode(&self, text: &[u8], out: &mut Writer) {
        let stop = out.stop.clone();
        stop.watch(self.parse(text, 0, self.shortest_that_pays()))
            .for_each(|token| self.write(token, out));
    }

    fn decode(&self, input: &mut Reader<'_>, len: usize) -> Decoded<Vec<u8>> {
        let mut text = Vec::new();
        while text.len() < len {
            self.read(input)?.expand(&mut text)?;
        }
        Ok(text)
    }
}
