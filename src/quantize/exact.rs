//! Exact palettes, for images of at most 256 colours, which need no quantising.
//!
//! [`Colors`] gives colours indices in the order in which they are met, and [`Lookup`] finds them in a
//! palette that is given.

use crate::base::hash;
use crate::pixel::palette::Palette;

/// Our choice: sixteen slots a colour make a collision, and so a mispredicted branch, rare.
const SLOTS: usize = 4096;

/// At most 256 colours, in a hash table that probes one slot after another.
pub(crate) struct Colors {
    /// One more than an index, or 0 where there is none.
    slots: Box<[u16; SLOTS]>,
    colors: Vec<[u8; 4]>,
}

impl Colors {
    pub(crate) fn new() -> Self {
        Self { slots: Box::new([0; SLOTS]), colors: Vec::new() }
    }

    /// Starts with `colors`, which are all different.
    pub(crate) fn of<'a>(colors: impl IntoIterator<Item = &'a [u8; 4]>) -> Self {
        let mut known = Self::new();
        colors.into_iter().for_each(|&color| _ = known.index_or_add(color));
        known
    }

    /// Those of `pixels`, unless there are more than `most`.
    pub(crate) fn of_all<'a>(
        pixels: impl IntoIterator<Item = &'a [u8; 4]>,
        most: usize,
    ) -> Option<Self> {
        let mut colors = Self::new();
        pixels
            .into_iter()
            .all(|&pixel| colors.index_or_add(pixel).is_some_and(|index| usize::from(index) < most))
            .then_some(colors)
    }

    pub(crate) fn list(&self) -> &[[u8; 4]] {
        &self.colors
    }

    pub(crate) fn palette(&self) -> Palette {
        Palette::of(self.colors.iter().copied())
    }

    /// Appends the index of each pixel. Returns `None` at the 257th colour.
    pub(crate) fn index(&mut self, pixels: &[[u8; 4]], indices: &mut Vec<u8>) -> Option<()> {
        let start = indices.len();
        indices.resize(start + pixels.len(), 0);
        for (&pixel, index) in pixels.iter().zip(&mut indices[start..]) {
            *index = self.index_or_add(pixel)?;
        }
        Some(())
    }

    /// The index of `color`, or else the slot for it.
    #[inline(always)]
    fn find(&self, color: [u8; 4]) -> Result<u8, usize> {
        let mut slot = (u32::from_le_bytes(color).wrapping_mul(hash::FACTOR_32)
            >> (32 - SLOTS.ilog2())) as usize;
        while let Some(index) = self.slots[slot].checked_sub(1) {
            if self.colors[usize::from(index)] == color {
                return Ok(index as u8);
            }
            slot = (slot + 1) % SLOTS;
        }
        Err(slot)
    }

    #[inline(always)]
    pub(crate) fn index_of(&self, color: [u8; 4]) -> Option<u8> {
        self.find(color).ok()
    }

    #[inline(always)]
    pub(crate) fn index_or_add(&mut self, color: [u8; 4]) -> Option<u8> {
        self.find(color).map(Some).unwrap_or_else(|slot| {
            let index = u8::try_from(self.colors.len()).ok()?;
            self.colors.push(color);
            self.slots[slot] = self.colors.len() as u16;
            Some(index)
        })
    }
}

/// Finds colours in a given palette, which may repeat some. Any transparent entry is found as all zeros.
pub(crate) struct Lookup {
    colors: Colors,
    /// The first entry with each of those.
    entries: Vec<u8>,
}

impl Lookup {
    pub(crate) fn new(palette: &[[u8; 4]]) -> Self {
        let (mut colors, mut entries) = (Colors::new(), Vec::new());
        for (entry, &color) in (0..=u8::MAX).zip(palette) {
            colors.index_or_add(if color[3] == 0 { [0; 4] } else { color });
            entries.resize(colors.list().len(), entry);
        }
        Self { colors, entries }
    }

    /// Appends the index of each pixel. Returns `None` at one that has none.
    pub(crate) fn index(&self, pixels: &[[u8; 4]], indices: &mut Vec<u8>) -> Option<()> {
        pixels.iter().try_for_each(|&pixel| {
            self.colors.index_of(pixel).map(|found| indices.push(self.entries[usize::from(found)]))
        })
    }
}

/// The indices of `pixels`, if `palette` has all their colours.
pub(super) fn indices_in(palette: &[[u8; 4]], pixels: &[[u8; 4]]) -> Option<Vec<u8>> {
    let mut indices = Vec::new();
    Lookup::new(palette).index(pixels, &mut indices).map(|()| indices)
}
