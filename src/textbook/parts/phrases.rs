//! The growing dictionary of LZ78 and LZW, in which every phrase is an older one and one symbol more.
//!
//! An encoder goes from symbols to a code, and so keeps a [`Trie`]. A decoder goes from a code to
//! symbols, and so keeps [`Phrases`]. Both keep a [`Numbering`], which is how they stay in step.

use foldhash::HashMap;

use super::bits::bits_for;
use crate::lzw::WhenFull;

/// Hands out the codes, and says how wide they are.
#[derive(Clone, Copy)]
pub(crate) struct Numbering {
    /// How many codes have their meaning from the start.
    pub(crate) roots: usize,
    /// How many have one now.
    pub(crate) len: usize,
    capacity: usize,
    when_full: WhenFull,
}

/// What became of a new phrase.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Growth {
    /// It got this code.
    Added(usize),
    /// There was no room, and the dictionary stays as it is.
    Frozen,
    /// There was no room, and the dictionary starts again from its roots.
    Reset,
}

impl Numbering {
    /// `roots` must fit in `max_bits`.
    pub(crate) fn new(roots: usize, max_bits: u32, when_full: WhenFull) -> Self {
        Self { roots, len: roots, capacity: 1 << max_bits, when_full }
    }

    /// A code is only as wide as the dictionary needs at the time.
    pub(crate) fn code_bits(&self) -> u32 {
        bits_for(self.len)
    }

    pub(crate) fn is_full(&self) -> bool {
        self.len == self.capacity
    }

    pub(crate) fn grow(&mut self) -> Growth {
        if !self.is_full() {
            self.len += 1;
            Growth::Added(self.len - 1)
        } else if self.when_full == WhenFull::Keep {
            Growth::Frozen
        } else {
            self.len = self.roots;
            Growth::Reset
        }
    }
}

/// Leads from a phrase and a symbol to the phrase that is the two together.
pub(crate) struct Trie {
    pub(crate) numbering: Numbering,
    children: HashMap<(u32, u8), u32>,
}

impl Trie {
    pub(crate) fn new(numbering: Numbering) -> Self {
        Self { numbering, children: HashMap::default() }
    }

    /// Follows `text` from the phrase `code` as far as it leads. Returns the phrase that it reaches,
    /// and how many symbols that took.
    pub(crate) fn follow(&self, mut code: usize, text: &[u8]) -> (usize, usize) {
        let mut len = 0;
        while let Some(&child) =
            text.get(len).and_then(|&next| self.children.get(&(code as u32, next)))
        {
            (code, len) = (child as usize, len + 1);
        }
        (code, len)
    }

    /// A phrase that is there already uses up a code all the same, since a decoder does not check.
    pub(crate) fn add(&mut self, prefix: usize, last: u8) -> Growth {
        let growth = self.numbering.grow();
        match growth {
            Growth::Added(code) => {
                _ = self.children.entry((prefix as u32, last)).or_insert(code as u32)
            }
            Growth::Frozen => {}
            Growth::Reset => self.children.clear(),
        }
        growth
    }
}

/// The prefix and the last symbol of every phrase but the roots.
pub(crate) struct Phrases {
    pub(crate) numbering: Numbering,
    entries: Vec<(u32, u8)>,
}

impl Phrases {
    pub(crate) fn new(numbering: Numbering) -> Self {
        Self { numbering, entries: Vec::new() }
    }

    /// Appends the symbols that follow the root in phrase `code`, and returns that root. Going from
    /// prefix to prefix gives them last first.
    pub(crate) fn spell(&self, mut code: usize, text: &mut Vec<u8>) -> usize {
        let start = text.len();
        while let Some(index) = code.checked_sub(self.numbering.roots) {
            let (prefix, last) = self.entries[index];
            text.push(last);
            code = prefix as usize;
        }
        text[start..].reverse();
        code
    }

    pub(crate) fn add(&mut self, prefix: usize, last: u8) -> Growth {
        let growth = self.numbering.grow();
        match growth {
            Growth::Added(_) => self.entries.push((prefix as u32, last)),
            Growth::Frozen => {}
            Growth::Reset => self.entries.clear(),
        }
        growth
    }

    pub(crate) fn set_last_symbol(&mut self, code: usize, last: u8) {
        let (_, symbol) = &mut self.entries[code - self.numbering.roots];
        *symbol = last;
    }
}
