//! Lays frames out as a sprite sheet, from left to right and from the top down. It holds one row of them.

use crate::animation::delay::Delay;
use crate::animation::rows::Rows;
use crate::animation::source::{Remarks, Source};
use crate::base::error::Result;
use crate::base::limits::{Limits, area};
use crate::pixel::header::{Header, Storage};
use crate::pixel::image::Image;
use crate::pixel::metadata::Metadata;
use crate::pixel::palette::Palette;
use crate::pixel::rect::Rect;

pub(crate) struct Sheet<'a> {
    inner: Box<dyn Source + 'a>,
    header: Header,
    columns: u32,
    band: Image,
    /// What every byte of an empty cell is.
    blank: u8,
    bands_made: u32,
    has_ended: bool,
}

impl<'a> Sheet<'a> {
    /// `frames` has the number of the frames, and a pixel format that holds them all.
    pub(crate) fn new(
        inner: Box<dyn Source + 'a>,
        frames: &Header,
        columns: u32,
        limits: &Limits,
    ) -> Result<Self> {
        let count = frames.frame_count.unwrap_or(u32::MAX);
        let width = frames.width.saturating_mul(columns);
        let height = frames.height.saturating_mul(count.div_ceil(columns));
        limits.check_canvas(width, height)?;
        let mut header = Header { width, height, storage: Storage::default(), ..frames.to_still() };
        let blank = header.palette().and_then(Palette::transparent_index);
        if !count.is_multiple_of(columns) && blank.is_none() && !header.format.has_alpha() {
            (header.format, header.palette) = (header.format.to_rgba(), None);
        }
        let held = area(width, frames.height, header.format.bytes_per_pixel());
        limits.beside(inner.memory()).check_memory(held, "a row of a sprite sheet")?;
        let band = Image::zeroed(width, frames.height, header.format, header.palette())?;
        let blank = blank.unwrap_or(0);
        Ok(Self { inner, header, columns, band, blank, bands_made: 0, has_ended: false })
    }
}

impl Source for Sheet<'_> {
    fn header(&self) -> &Header {
        &self.header
    }

    fn memory(&self) -> u64 {
        self.inner.memory().saturating_add(self.band.as_bytes().len() as u64)
    }

    fn metadata(&self) -> &Metadata {
        self.inner.metadata()
    }

    fn advance(&mut self) -> Result<bool> {
        let (format, mut column) = (self.header.format, 0);
        self.band.bytes_mut().fill(self.blank);
        while column < self.columns && !self.has_ended {
            self.has_ended = !self.inner.advance()?;
            if self.has_ended {
                break;
            }
            let Rows { y, pixels, .. } = self.inner.rows();
            let cell = Rect { x: column * pixels.width(), ..pixels.bounds() };
            for row in 0..pixels.height() {
                let out = &mut self.band.row_mut(y + row)[cell.span(format.bytes_per_pixel())];
                pixels.convert_row(row, out, format);
            }
            column += u32::from(y + pixels.height() == self.band.height());
        }
        self.bands_made += u32::from(column > 0);
        Ok(column > 0)
    }

    fn rows(&self) -> Rows<'_> {
        let y = (self.bands_made - 1) * self.band.height();
        Rows { frame: 0, delay: Delay::ZERO, y, pixels: self.band.view() }
    }

    fn remark(&self, remarks: &mut Remarks) {
        self.inner.remark(remarks);
    }
}
