//! The LZW table as a trie. Each string keeps the colours of its children side by side, so that one vector
//! operation measures eight ways to go on.

use fearless_simd::Simd;

use crate::quantize::nearest::{Distances, Eight, NOWHERE, Probe, lanes};
use crate::quantize::remap_palette::RemapPalette;

/// The size of GIF's table, which has a clear code and an end code after the single symbols.
const TABLE_LEN: usize = 4096;
/// Stands for no string, and for no brood. No child has this code.
pub(super) const NONE: u16 = 0;

#[derive(Clone, Copy, Default)]
struct Entry {
    prefix: u16,
    /// Its first and its last symbol.
    head: u8,
    symbol: u8,
    /// The child that ends in the transparent index, and the newest brood of the others.
    transparent_child: u16,
    brood: u16,
}

/// Up to eight children of one string.
#[derive(Clone, Copy)]
struct Brood {
    colors: Eight,
    codes: [u16; 8],
    len: u16,
    older: u16,
}

const EMPTY_BROOD: Brood = Brood { colors: Eight::EMPTY, codes: [NONE; 8], len: 0, older: NONE };

pub(super) struct Table<'a> {
    palette: &'a RemapPalette,
    /// The single symbols, the clear code and the end code.
    roots: usize,
    entries: Box<[Entry; TABLE_LEN]>,
    len: usize,
    /// The first is always empty.
    broods: Vec<Brood>,
    /// The strings of nothing but the transparent index, from the shortest on. Their codes rise.
    runs: Vec<u16>,
}

impl<'a> Table<'a> {
    pub(super) fn new(palette: &'a RemapPalette, min_code_size: u8) -> Self {
        let (roots, entries) = ((1 << min_code_size) + 2, Box::new([Entry::default(); TABLE_LEN]));
        let mut table = Self {
            palette,
            roots,
            entries,
            len: roots,
            broods: vec![EMPTY_BROOD],
            runs: Vec::new(),
        };
        table.clear();
        table
    }

    pub(super) fn clear(&mut self) {
        for (code, entry) in self.entries[..self.roots].iter_mut().enumerate() {
            *entry = Entry { head: code as u8, symbol: code as u8, ..Entry::default() };
        }
        self.len = self.roots;
        self.broods.truncate(1);
        self.runs.clear();
        self.runs.extend(self.palette.transparent.map(u16::from));
    }

    #[inline(always)]
    pub(super) fn is_full(&self) -> bool {
        self.len == TABLE_LEN
    }

    #[inline(always)]
    fn entry(&self, code: u16) -> &Entry {
        &self.entries[usize::from(code) % TABLE_LEN]
    }

    /// The last symbol of a string.
    #[inline(always)]
    pub(super) fn symbol(&self, code: u16) -> u8 {
        self.entry(code).symbol
    }

    /// The first symbol of a string.
    #[inline(always)]
    pub(super) fn head(&self, code: u16) -> u8 {
        self.entry(code).head
    }

    /// Fills `symbols` with the string, which is as long.
    #[inline(always)]
    pub(super) fn spell(&self, mut code: u16, symbols: &mut [u8]) {
        if self.runs.get(symbols.len() - 1) == Some(&code) {
            return symbols.fill(self.symbol(code));
        }
        for symbol in symbols.iter_mut().rev() {
            (*symbol, code) = (self.entry(code).symbol, self.entry(code).prefix);
        }
    }

    #[inline(always)]
    pub(super) fn transparent_child(&self, code: u16) -> u16 {
        self.entry(code).transparent_child
    }

    /// Makes a string longer by at most `most` transparent indices. Gives its code, and how many those were.
    #[inline(always)]
    pub(super) fn follow_transparent(&self, mut code: u16, most: usize) -> (u16, usize) {
        /// Our choice: from so many on, it pays to look for the string among the runs.
        const LONG: usize = 16;
        if most >= LONG
            && let Ok(place) = self.runs.binary_search(&code)
        {
            let end = (place + most).min(self.runs.len() - 1);
            return (self.runs[end], end - place);
        }
        let mut followed = 0;
        while followed < most && self.transparent_child(code) != NONE {
            (code, followed) = (self.transparent_child(code), followed + 1);
        }
        (code, followed)
    }

    /// Hands `take` the other children of a string, eight at a time: their distances from `probe`, and their
    /// codes, which the indices of those distances pick from.
    #[inline(always)]
    pub(super) fn measure_children<S: Simd>(
        &self,
        simd: S,
        code: u16,
        probe: Probe<S>,
        mut take: impl FnMut(Distances<S>, &[u16; 8]),
    ) {
        let mut brood = &self.broods[usize::from(self.entry(code).brood)];
        loop {
            take(brood.colors.measure(probe, lanes(simd)), &brood.codes);
            if brood.older == NONE {
                break;
            }
            brood = &self.broods[usize::from(brood.older)];
        }
    }

    /// As the decoder does: adds the string before, with the first symbol of the one after it. The table must
    /// not be full.
    #[inline(always)]
    pub(super) fn learn(&mut self, prefix: u16, symbol: u8) {
        let code = self.len as u16;
        self.entries[self.len] =
            Entry { prefix, head: self.head(prefix), symbol, ..Entry::default() };
        self.len += 1;
        let parent = &mut self.entries[usize::from(prefix) % TABLE_LEN];
        if Some(symbol) == self.palette.transparent {
            if parent.transparent_child == NONE {
                parent.transparent_child = code;
                if self.runs.last() == Some(&prefix) {
                    self.runs.push(code);
                }
            }
            return;
        }
        if parent.brood == NONE || self.broods[usize::from(parent.brood)].len == 8 {
            self.broods.push(Brood { older: parent.brood, ..EMPTY_BROOD });
            parent.brood = (self.broods.len() - 1) as u16;
        }
        let brood = &mut self.broods[usize::from(parent.brood)];
        let lane = usize::from(brood.len) % 8;
        brood.colors.set(lane, self.palette.colors[usize::from(symbol)]);
        (brood.codes[lane], brood.len) = (code, brood.len + 1);
    }

    /// Takes back the last [`learn`](Self::learn).
    #[inline(always)]
    pub(super) fn forget(&mut self) {
        self.len -= 1;
        let Entry { prefix, symbol, .. } = self.entries[self.len];
        let parent = &mut self.entries[usize::from(prefix) % TABLE_LEN];
        if Some(symbol) == self.palette.transparent {
            if usize::from(parent.transparent_child) == self.len {
                parent.transparent_child = NONE;
                self.runs.pop_if(|&mut run| usize::from(run) == self.len);
            }
            return;
        }
        let brood = &mut self.broods[usize::from(parent.brood)];
        brood.len -= 1;
        brood.colors.set(usize::from(brood.len) % 8, NOWHERE);
        if brood.len == 0 {
            parent.brood = brood.older;
            self.broods.pop();
        }
    }
}
