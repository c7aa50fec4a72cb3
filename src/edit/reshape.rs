//! Crops, and resizes by taking the nearest pixel. Both only copy pixels, so any format stays as it is.

use crate::animation::rows::{Rows, STRIP_BYTES};
use crate::animation::source::{Remarks, Source, forward_to_inner};
use crate::base::error::Result;
use crate::pixel::header::Header;
use crate::pixel::rect::Rect;
use crate::pixel::view::ImageView;

pub(super) struct Reshape<'a> {
    inner: Box<dyn Source + 'a>,
    header: Header,
    crop: Rect,
    /// The rows that were made from the source's last.
    rows: std::ops::Range<u32>,
    pixels: Vec<u8>,
    /// Whether the source's last may have more to give.
    is_strip_full: bool,
}

/// Which of `from` pixels lies under the middle of the one at `place` of `to`.
fn source_of(place: u32, to: u32, from: u32) -> u32 {
    ((2 * u128::from(place) + 1) * u128::from(from) / (2 * u128::from(to))) as u32
}

impl<'a> Reshape<'a> {
    /// Makes `crop` of each frame as large as `size`.
    pub(super) fn new(inner: Box<dyn Source + 'a>, crop: Rect, size: Rect) -> Self {
        let header = Header { width: size.width, height: size.height, ..inner.header().clone() };
        Self { inner, header, crop, rows: 0..0, pixels: Vec::new(), is_strip_full: false }
    }
}

impl Source for Reshape<'_> {
    forward_to_inner!();

    fn header(&self) -> &Header {
        &self.header
    }

    fn advance(&mut self) -> Result<bool> {
        let (Header { width, height, .. }, crop) = (self.header.clone(), self.crop);
        while self.is_strip_full || self.inner.advance()? {
            let source = self.inner.rows();
            let (start, size) = (
                if source.y == 0 && !self.is_strip_full { 0 } else { self.rows.end },
                source.pixels.format().bytes_per_pixel(),
            );
            self.rows = start..start;
            self.pixels.clear();
            self.is_strip_full = false;
            for y in (start..height)
                .map(|y| crop.y + source_of(y, height, crop.height))
                .take_while(|&y| y < source.end())
            {
                let row = &source.pixels.row(y - source.y)[crop.span(size)];
                if width == crop.width {
                    self.pixels.extend_from_slice(row);
                } else {
                    self.pixels.extend((0..width).flat_map(|x| {
                        &row[source_of(x, width, crop.width) as usize * size..][..size]
                    }));
                }
                self.rows.end += 1;
                if self.pixels.len() >= STRIP_BYTES {
                    self.is_strip_full = true;
                    break;
                }
            }
            if !self.rows.is_empty() {
                return Ok(true);
            }
        }
        (self.header.plays, self.header.storage) =
            (self.inner.header().plays, self.inner.header().storage);
        Ok(false)
    }

    fn rows(&self) -> Rows<'_> {
        let source = self.inner.rows();
        let (format, palette) = (source.pixels.format(), source.pixels.palette());
        let pixels = ImageView::packed(
            self.header.width,
            self.rows.len() as u32,
            format,
            &self.pixels,
            palette,
        );
        Rows { y: self.rows.start, pixels, ..source }
    }

    fn remark(&self, remarks: &mut Remarks) {
        self.inner.remark(remarks);
    }
}
