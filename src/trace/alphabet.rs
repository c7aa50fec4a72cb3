//! From the letters that people type to the small numbers that the coders work on, and back.

use std::collections::BTreeSet;

use super::report::Value;
use crate::base::error::{Error, Result};
use crate::textbook::parts::bits::bits_for;

/// Our choice: nobody reads a longer trace, and a few codes can claim any length.
pub(super) const MAX_SYMBOLS: usize = 100_000;
/// Our choice: a cell shows at most this many symbols of a window or a long phrase.
const MAX_SHOWN: usize = 32;

pub(super) fn check_length(len: usize, most: usize) -> Result<()> {
    if len > most {
        return Err(Error::argument(format!(
            "the text has more than the {most} symbols that this trace can show"
        ))
        .remedy("trace a part of it"));
    }
    Ok(())
}

#[derive(Clone)]
pub(super) enum Alphabet {
    /// A text is its UTF-8.
    Bytes,
    /// At most 256, each at the place of its number.
    Letters(Vec<char>),
}

impl Alphabet {
    pub(super) fn listed(letters: impl Iterator<Item = char>) -> Result<Self> {
        let mut list = Vec::new();
        for letter in letters {
            if list.contains(&letter) {
                return Err(Error::argument(format!("the symbol {letter:?} is listed twice"))
                    .remedy("list each symbol once; an alphabet has nothing between them"));
            }
            if list.len() == 256 {
                return Err(Error::argument("there are more than 256 different symbols")
                    .remedy("trace a text with fewer"));
            }
            list.push(letter);
        }
        Ok(Self::Letters(list))
    }

    /// The `used` letters, in Unicode's order.
    pub(super) fn of(used: impl Iterator<Item = char>) -> Result<Self> {
        Self::listed(used.collect::<BTreeSet<_>>().into_iter())
    }

    pub(super) fn given_or(
        given: &Option<String>,
        used: impl Iterator<Item = char>,
    ) -> Result<Self> {
        given.as_ref().map_or_else(|| Self::of(used), |letters| Self::listed(letters.chars()))
    }

    pub(super) fn given_or_bytes(given: &Option<String>) -> Result<Self> {
        given.as_ref().map_or(Ok(Self::Bytes), |letters| Self::listed(letters.chars()))
    }

    pub(super) fn len(&self) -> usize {
        match self {
            Self::Bytes => 256,
            Self::Letters(letters) => letters.len(),
        }
    }

    pub(super) fn symbol_bits(&self) -> u32 {
        bits_for(self.len())
    }

    /// `what` is what an error calls the text.
    pub(super) fn symbols(&self, text: &str, what: &str) -> Result<Vec<u8>> {
        let Self::Letters(letters) = self else {
            return check_length(text.len(), MAX_SYMBOLS).map(|()| text.into());
        };
        let mut symbols = Vec::new();
        for (place, letter) in (1..).zip(text.chars().take(MAX_SYMBOLS + 1)) {
            let Some(number) = letters.iter().position(|&known| known == letter) else {
                let known = String::from_iter(letters);
                let cause = format!("symbol {place} of {what}, {letter:?}, is not among {known:?}");
                return Err(Error::argument(cause).remedy("add it to those, or take it out"));
            };
            symbols.push(number as u8);
        }
        check_length(symbols.len(), MAX_SYMBOLS).map(|()| symbols)
    }

    pub(super) fn has_all(&self, symbols: &[u8]) -> bool {
        symbols.iter().all(|&symbol| usize::from(symbol) < self.len())
    }

    /// A byte that is no whole character is written like `\xe6`.
    pub(super) fn spell(&self, symbols: &[u8]) -> String {
        match self {
            Self::Bytes => symbols
                .utf8_chunks()
                .map(|chunk| format!("{}{}", chunk.valid(), chunk.invalid().escape_ascii()))
                .collect(),
            Self::Letters(letters) => {
                symbols.iter().map(|&symbol| letters[usize::from(symbol)]).collect()
            }
        }
    }

    pub(super) fn all_of(&self, symbols: &[u8]) -> Value {
        Value::Symbols(self.spell(symbols))
    }

    pub(super) fn one(&self, symbol: Option<u8>) -> Value {
        symbol.map_or(Value::Null, |symbol| self.all_of(&[symbol]))
    }

    /// As much of the start of `symbols` as suits a cell.
    pub(super) fn start_of(&self, symbols: &[u8]) -> Value {
        let more = if symbols.len() > MAX_SHOWN { "…" } else { "" };
        Value::Symbols(self.spell(&symbols[..symbols.len().min(MAX_SHOWN)]) + more)
    }

    pub(super) fn end_of(&self, symbols: &[u8]) -> Value {
        let more = if symbols.len() > MAX_SHOWN { "…" } else { "" };
        Value::Symbols(format!(
            "{more}{}",
            self.spell(&symbols[symbols.len().saturating_sub(MAX_SHOWN)..])
        ))
    }
}
