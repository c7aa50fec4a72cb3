//! Puts each frame in the middle of a larger canvas.

use std::ops::Range;

use crate::animation::rows::{Rows, STRIP_BYTES};
use crate::animation::source::{Remarks, Source, forward_to_inner};
use crate::base::error::Result;
use crate::pixel::convert::{Alpha, convert_row};
use crate::pixel::format::PixelFormat;
use crate::pixel::header::{Header, Storage};
use crate::pixel::rect::Rect;
use crate::pixel::view::ImageView;

pub(super) struct Pad<'a> {
    inner: Box<dyn Source + 'a>,
    header: Header,
    place: Rect,
    color: [u8; 4],
    /// That of the current frame.
    format: PixelFormat,
    rows: Range<u32>,
    pixels: Vec<u8>,
}

impl<'a> Pad<'a> {
    /// The margins have this `color`, or else are transparent.
    pub(super) fn new(inner: Box<dyn Source + 'a>, size: Rect, color: Option<[u8; 3]>) -> Self {
        let old = inner.header();
        let (x, y) = ((size.width - old.width) / 2, (size.height - old.height) / 2);
        let (place, format) =
            (Rect { x, y, width: old.width, height: old.height }, old.format.to_rgba());
        let header = Header {
            width: size.width,
            height: size.height,
            format,
            palette: None,
            storage: Storage::default(),
            ..old.clone()
        };
        let color = color.map_or([0; 4], |[red, green, blue]| [red, green, blue, 255]);
        Self { inner, header, place, color, format, rows: 0..0, pixels: Vec::new() }
    }
}

impl Source for Pad<'_> {
    forward_to_inner!();

    fn header(&self) -> &Header {
        &self.header
    }

    fn advance(&mut self) -> Result<bool> {
        let (start, place) = (self.rows.end % self.header.height, self.place);
        let is_inside = place.rows().contains(&start);
        let needs_rows = start == 0 || (is_inside && start == place.y + self.inner.rows().end());
        if needs_rows && !self.inner.advance()? {
            return Ok(false);
        }
        let source = self.inner.rows();
        self.format = source.pixels.format().to_rgba();
        let (pixel_bytes, margin) = (self.format.bytes_per_pixel(), &mut [0; 8]);
        let margin = &mut margin[..pixel_bytes];
        convert_row(&self.color, PixelFormat::Rgba8, None, margin, self.format, Alpha::Straight);
        let end = match is_inside {
            true => place.y + source.end(),
            false if start < place.y => place.y,
            false => self.header.height,
        };
        let row_len = self.header.width as usize * pixel_bytes;
        self.rows = start..end.min(start.saturating_add(STRIP_BYTES.div_ceil(row_len) as u32));
        self.pixels = margin.repeat(self.header.width as usize * self.rows.len());
        if is_inside {
            for (y, out) in self.rows.clone().zip(self.pixels.chunks_exact_mut(row_len)) {
                let out = &mut out[place.span(pixel_bytes)];
                source.pixels.convert_row(y - place.y - source.y, out, self.format);
            }
        }
        Ok(true)
    }

    fn rows(&self) -> Rows<'_> {
        let height = self.rows.len() as u32;
        let pixels = ImageView::packed(self.header.width, height, self.format, &self.pixels, None);
        Rows { y: self.rows.start, pixels, ..self.inner.rows() }
    }

    fn remark(&self, remarks: &mut Remarks) {
        self.inner.remark(remarks);
    }
}
