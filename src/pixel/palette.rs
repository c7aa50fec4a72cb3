//! The colours that indexed pixels refer to.

use std::fmt;

use super::format::PixelFormat;
use crate::base::error::{Error, Result};

/// What PNG and browsers show for an index that is past the end of its palette.
const OPAQUE_BLACK: [u8; 4] = [0, 0, 0, 255];

/// From 1 to 256 RGBA colours, in order. Duplicates are allowed, and kept.
#[derive(Clone, PartialEq, Eq)]
pub struct Palette {
    /// Padded with opaque black, so that any byte indexes it without a check.
    table: Box<[[u8; 4]; 256]>,
    len: usize,
}

impl Palette {
    /// Fails unless there are from 1 to 256 colours.
    pub fn new(colors: &[[u8; 4]]) -> Result<Self> {
        if !(1..=256).contains(&colors.len()) {
            return Err(Error::argument(format!("a palette cannot have {} colours", colors.len()))
                .remedy("give from 1 to 256"));
        }
        Ok(Self::of(colors.iter().copied()))
    }

    /// Opaque colours from three bytes each, as both formats store them. Fails unless there are from 1 to
    /// 256 whole ones.
    pub fn from_rgb(bytes: &[u8]) -> Result<Self> {
        if !bytes.len().is_multiple_of(3) || !(1..=256).contains(&(bytes.len() / 3)) {
            return Err(Error::argument(format!("{} bytes are not a palette", bytes.len()))
                .remedy("give red, green and blue for each of 1 to 256 colours"));
        }
        Ok(Self::of_rgb(bytes))
    }

    /// The colours, as red, green, blue and alpha.
    pub fn colors(&self) -> &[[u8; 4]] {
        &self.table[..self.len]
    }

    /// Takes at most 256 colours, and gives one black entry for none.
    pub(crate) fn of(colors: impl IntoIterator<Item = [u8; 4]>) -> Self {
        let mut table = Box::new([OPAQUE_BLACK; 256]);
        let len = table.iter_mut().zip(colors).map(|(entry, color)| *entry = color).count();
        Self { table, len: len.max(1) }
    }

    /// As [`from_rgb`](Self::from_rgb), for triples that are known to be whole and few enough.
    pub(crate) fn of_rgb(bytes: &[u8]) -> Self {
        Self::of(bytes.as_chunks().0.iter().map(|&[red, green, blue]| [red, green, blue, 255]))
    }

    pub(crate) fn to_rgb(&self) -> Vec<u8> {
        self.colors().iter().flat_map(|&[red, green, blue, _]| [red, green, blue]).collect()
    }

    pub(crate) fn len(&self) -> usize {
        self.len
    }

    pub(crate) fn table(&self) -> &[[u8; 4]; 256] {
        &self.table
    }

    /// Grows, with opaque black, until it has an entry for `index`. Says whether it had to.
    pub(crate) fn cover(&mut self, index: u8) -> bool {
        let was_short = self.len <= usize::from(index);
        self.len = self.len.max(usize::from(index) + 1);
        was_short
    }

    pub(crate) fn set_alpha(&mut self, index: u8, alpha: u8) {
        self.cover(index);
        self.table[usize::from(index)][3] = alpha;
    }

    pub(crate) fn has_alpha(&self) -> bool {
        self.colors().iter().any(|color| color[3] < 255)
    }

    /// The alphas up to the last that is not opaque, if there is one.
    pub(crate) fn alphas(&self) -> Option<Vec<u8>> {
        let last = self.colors().iter().rposition(|color| color[3] < 255)?;
        Some(self.colors()[..=last].iter().map(|color| color[3]).collect())
    }

    /// The first entry that is fully transparent.
    pub(crate) fn transparent_index(&self) -> Option<u8> {
        self.colors().iter().position(|color| color[3] == 0).map(|index| index as u8)
    }

    /// The fewest bits that can tell the entries apart, and at least one.
    pub(crate) fn index_bits(&self) -> u8 {
        self.len.max(2).next_power_of_two().ilog2() as u8
    }
}

impl fmt::Debug for Palette {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Palette").field(&self.colors()).finish()
    }
}

/// Whether such pixels can be less than opaque.
pub(crate) fn has_alpha(format: PixelFormat, palette: Option<&Palette>) -> bool {
    format.has_alpha() || palette.is_some_and(Palette::has_alpha)
}

/// The highest of `indices`, or 0.
pub(crate) fn highest_index(indices: &[u8]) -> u8 {
    indices.iter().fold(0, |highest, &index| highest.max(index))
}
