//! A static dictionary: both sides know a list of likely pairs before they see the text.
//!
//! The text is cut into pairs. One that is in the list is sent as a 1 and its index, and any other as
//! a 0 and its plain symbols. So the flag makes every miss dearer than no coding at all, and the
//! method pays only on the kind of text that the list was made for.

use foldhash::HashMap;

use super::Coder;
use crate::textbook::parts::bits::{Reader, Writer, bits_for};
use crate::textbook::parts::{Decoded, Fault};

/// 128 pairs that are common in English. Stored files depend on them and on their order.
const ENGLISH: [&str; 6] = [
    "e | t|th|s | a|he|d |in|t |er|an| s|re|n | w| o| i|on|y |, |r | h|nd| b|",
    "at|en|or|ed| m|o |ou|f |to|es| c|is|it|ar|ha| f|ng|st|te|nt|hi|as|al| p|",
    "le| d|of|se|me|ve|ti|a |h |ea|l | e| l|ne|de|ro| r|ri|g |co| n|ra|ma|ic|",
    "ll|ch|el|be|li|ot|om|wa|. |ur|ho|si| g|ca|la|ut|wi|no|ce|il|un|ad|us|fo|",
    "pe|et|so|wh|ow|ss|ee| u|rs| I| T|ly|we|tr|pr|di|ec|ai|ac|lo|io|ta|ns|ge|",
    "sh|ie|nc|rt|ol|m | y|mo|",
];

pub(crate) fn english() -> Vec<[u8; 2]> {
    ENGLISH.concat().as_bytes().chunks(3).map(|entry| [entry[0], entry[1]]).collect()
}

pub(crate) struct StaticPairs {
    pub(crate) pairs: Vec<[u8; 2]>,
    pub(crate) symbol_bits: u32,
}

#[derive(Clone, Copy)]
pub(crate) enum Token {
    Index(usize),
    /// A text of odd length ends with half a pair.
    Plain(u8, Option<u8>),
}

impl StaticPairs {
    pub(crate) fn parse(&self, text: &[u8]) -> impl Iterator<Item = Token> {
        let indices: HashMap<&[u8], usize> =
            self.pairs.iter().map(|pair| &pair[..]).zip(0..).collect();
        text.chunks(2).map(move |pair| match indices.get(pair) {
            Some(&index) => Token::Index(index),
            None => Token::Plain(pair[0], pair.get(1).copied()),
        })
    }

    pub(crate) fn expand(&self, token: Token, text: &mut Vec<u8>) -> Decoded<()> {
        match token {
            Token::Index(index) => text
                .extend(self.pairs.get(index).ok_or(Fault("an index is not in the dictionary"))?),
            Token::Plain(first, second) => text.extend([first].into_iter().chain(second)),
        }
        Ok(())
    }

    pub(crate) fn write(&self, token: Token, out: &mut Writer) {
        out.bit(matches!(token, Token::Index(_)));
        match token {
            Token::Index(index) => out.number(index, bits_for(self.pairs.len())),
            Token::Plain(first, second) => {
                out.symbol(first, self.symbol_bits);
                if let Some(second) = second {
                    out.symbol(second, self.symbol_bits);
                }
            }
        }
    }

    pub(crate) fn read(&self, input: &mut Reader<'_>) -> Decoded<Token> {
        Ok(if input.bit()? {
            Token::Index(input.number(bits_for(self.pairs.len()))?)
        } else {
            Token::Plain(input.symbol(self.symbol_bits)?, input.symbol_or_end(self.symbol_bits)?)
        })
    }
}

impl Coder for StaticPairs {
    fn encode(&self, text: &[u8], out: &mut Writer) {
        self.parse(text).for_each(|token| self.write(token, out));
    }

    fn decode(&self, input: &mut Reader<'_>, len: usize) -> Decoded<Vec<u8>> {
        let mut text = Vec::new();
        while text.len() < len {
            self.expand(self.read(input)?, &mut text)?;
        }
        Ok(text)
    }
}
