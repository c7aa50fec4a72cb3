//! Gives colours indices in the order in which they are met, for as long as 256 are enough.

use crate::pixel::palette::Palette;

/// Sixteen slots a colour make a collision, and so a mispredicted branch, rare.
const SLOTS: usize = 4096;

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

    #[inline(always)]
    pub(crate) fn index_or_add(&mut self, color: [u8; 4]) -> Option<u8> {
        let mut slot =
            (u32::from_le_bytes(color).wrapping_mul(0x9E37_79B1) >> (32 - SLOTS.ilog2())) as usize;
        while let Some(index) = self.slots[slot].checked_sub(1) {
            if self.colors[usize::from(index)] == color {
                return Some(index as u8);
            }
            slot = (slot + 1) % SLOTS;
        }
        let index = u8::try_from(self.colors.len()).ok()?;
        self.colors.push(color);
        self.slots[slot] = self.colors.len() as u16;
        Some(index)
    }
}
