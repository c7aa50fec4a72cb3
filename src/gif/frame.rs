//! One image of a GIF, as it is stored.

use super::extension::Control;
use crate::animation::delay::Delay;
use crate::animation::stored::Disposal;
use crate::lzw::decoder::Symbols;
use crate::pixel::palette::Palette;
use crate::pixel::rect::Rect;

/// One stored frame of a [`Document`](super::Document).
#[derive(Clone, Debug, Default)]
pub struct Frame {
    pub(crate) rect: Rect,
    pub(crate) indices: Symbols,
    pub(crate) palette: Option<Palette>,
    pub(crate) control: Control,
    pub(crate) is_interlaced: bool,
    /// The minimum code size and the LZW stream, if the indices were chosen to fit one.
    pub(crate) codes: Option<(u8, Vec<u8>)>,
}

impl Frame {
    /// A palette index for each pixel of its rectangle, top row first.
    pub fn indices(&self) -> &[u8] {
        self.indices.as_slice()
    }

    /// Where it is drawn. It may be empty, or reach past the canvas.
    pub fn rect(&self) -> Rect {
        self.rect
    }

    /// Its own palette, if it does not use the document's.
    pub fn local_palette(&self) -> Option<&Palette> {
        self.palette.as_ref()
    }

    /// The index whose pixels leave the canvas as it is.
    pub fn transparent_index(&self) -> Option<u8> {
        self.control.transparent
    }

    /// How long it is shown, as stored.
    pub fn delay(&self) -> Delay {
        Delay::fraction(self.control.centiseconds.into(), 100)
    }

    /// What happens to its rectangle afterwards.
    pub fn disposal(&self) -> Disposal {
        self.control.disposal
    }

    /// Whether its rows were interlaced in the file.
    pub fn is_interlaced(&self) -> bool {
        self.is_interlaced
    }

    /// Cuts it down to what lies on a canvas of the given size. If nothing does, it becomes one
    /// transparent pixel, since many decoders refuse an empty frame.
    pub(crate) fn clip(&mut self, width: u32, height: u32) {
        let clipped = self.rect.clipped(width, height);
        if clipped.is_empty() {
            self.control =
                Control { disposal: Disposal::Keep, transparent: Some(0), ..self.control };
            (self.rect, self.indices) = (Rect::sized(1, 1), vec![0].into());
        } else if clipped != self.rect {
            let rows =
                self.indices().chunks_exact(self.rect.width as usize).take(clipped.height as usize);
            self.indices = rows
                .flat_map(|row| &row[..clipped.width as usize])
                .copied()
                .collect::<Vec<_>>()
                .into();
            self.rect = clipped;
        }
    }
}
