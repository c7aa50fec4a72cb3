//! Digram coding: a dictionary of every single symbol, filled up with the commonest pairs.
//!
//! The encoder sends the index of the next pair if it has one, and otherwise that of the next symbol.
//! All indices are equally wide and no flag is needed, since everything is in the dictionary. That is
//! made for the text at hand, and so has to be sent first.

use std::cmp::Reverse;

use foldhash::HashMap;

use super::Coder;
use crate::textbook::parts::bits::{Reader, Writer, bits_for};
use crate::textbook::parts::{Decoded, Fault, histogram};

pub(crate) struct Digram {
    /// The dictionary has at most two to this power of entries.
    pub(crate) max_bits: u32,
}

/// Entries of one symbol or two.
pub(crate) struct Dictionary(pub(crate) Vec<Vec<u8>>);

impl Dictionary {
    /// `size` must leave room for every symbol in `text`.
    pub(crate) fn of(text: &[u8], size: usize) -> Self {
        let mut counts: HashMap<&[u8], usize> = HashMap::default();
        text.windows(2).for_each(|pair| *counts.entry(pair).or_default() += 1);
        // A pair that occurs once costs more to store than it saves.
        let mut pairs: Vec<_> = counts.into_iter().filter(|&(_, count)| count > 1).collect();
        pairs.sort_by_key(|&(pair, count)| (Reverse(count), pair));

        let singles = (0..=u8::MAX).zip(histogram(text)).filter(|&(_, count)| count > 0);
        let singles = singles.map(|(symbol, _)| vec![symbol]);
        Self(singles.chain(pairs.iter().map(|(pair, _)| pair.to_vec())).take(size).collect())
    }

    pub(crate) fn index_bits(&self) -> u32 {
        bits_for(self.0.len())
    }

    /// The indices for `text`. They stop short of a symbol that has no entry.
    pub(crate) fn parse(&self, mut text: &[u8]) -> impl Iterator<Item = usize> {
        let indices: HashMap<&[u8], usize> = self.0.iter().map(Vec::as_slice).zip(0..).collect();
        std::iter::from_fn(move || {
            let index = *[2, 1].into_iter().find_map(|len| indices.get(text.get(..len)?))?;
            text = &text[self.0[index].len()..];
            Some(index)
        })
    }

    pub(crate) fn expand(&self, index: usize, text: &mut Vec<u8>) -> Decoded<()> {
        text.extend(self.0.get(index).ok_or(Fault("an index is not in the dictionary"))?);
        Ok(())
    }
}

impl Coder for Digram {
    fn encode(&self, text: &[u8], out: &mut Writer) {
        let dictionary = Dictionary::of(text, 1 << self.max_bits);
        out.number(dictionary.0.len() - 1, self.max_bits);
        for entry in &dictionary.0 {
            out.number(entry.len() - 1, 1);
            entry.iter().for_each(|&symbol| out.symbol(symbol, 8));
        }
        dictionary.parse(text).for_each(|index| out.number(index, dictionary.index_bits()));
    }

    fn decode(&self, input: &mut Reader<'_>, len: usize) -> Decoded<Vec<u8>> {
        let last_index = input.number(self.max_bits)?;
        let read_entry = |_| (0..=input.number(1)?).map(|_| input.symbol(8)).collect();
        let dictionary = Dictionary((0..=last_index).map(read_entry).collect::<Decoded<_>>()?);
        let mut text = Vec::new();
        while text.len() < len {
            dictionary.expand(input.number(dictionary.index_bits())?, &mut text)?;
        }
        Ok(text)
    }
}
