//! Resizes smoothly, through the `resize` crate. Colours are weighted by their alpha, so that those under
//! transparent pixels do not bleed out.

use resize::Pixel::{RGBA8P, RGBA16P};
use resize::Resizer;
use resize::formats::RgbaPremultiply;
use rgb::FromSlice;

use crate::animation::rows::Rows;
use crate::animation::source::{Remarks, Source, forward_to_inner};
use crate::base::error::{Error, ErrorKind, Result};
use crate::pixel::format::PixelFormat;
use crate::pixel::header::{Header, Storage};
use crate::pixel::image::Image;
use crate::pixel::palette::{Palette, has_alpha};
use crate::pixel::rect::Rect;

pub(super) struct Resize<'a> {
    inner: Box<dyn Source + 'a>,
    header: Header,
    /// The source's current frame so far, as RGBA of its depth.
    gathered: Vec<u8>,
    /// The last whole one, and what came of it. A screen recording repeats most of its frames.
    previous: Vec<u8>,
    frame: Image,
    /// Kept for its weights and its large buffer.
    resizer: Option<Resizer<RgbaPremultiply<u8, u8>>>,
}

/// The format that has room for the blends of such pixels.
fn blended(format: PixelFormat, palette: Option<&Palette>) -> PixelFormat {
    PixelFormat::with(format.has_color(), has_alpha(format, palette), format.is_16_bit())
}

impl<'a> Resize<'a> {
    pub(super) fn new(inner: Box<dyn Source + 'a>, size: Rect) -> Self {
        let old = inner.header();
        let format = blended(old.format, old.palette());
        let header = Header {
            width: size.width,
            height: size.height,
            format,
            palette: None,
            storage: Storage::default(),
            ..old.clone()
        };
        Self {
            inner,
            header,
            gathered: Vec::new(),
            previous: Vec::new(),
            resizer: None,
            frame: Image::from_parts(0, 0, format, Vec::new(), None),
        }
    }

    fn resized(&mut self, format: PixelFormat) -> resize::Result<Image> {
        let (old, Header { width, height, .. }) = (self.inner.header(), &self.header);
        let [from_x, from_y, to_x, to_y] =
            [old.width, old.height, *width, *height].map(|side| side as usize);
        let bytes = if format.is_16_bit() {
            let samples: Vec<u16> =
                self.gathered.as_chunks().0.iter().copied().map(u16::from_be_bytes).collect();
            let mut out = vec![0; 4 * to_x * to_y];
            resize::new(from_x, from_y, to_x, to_y, RGBA16P, resize::Type::Catrom)?
                .resize(samples.as_rgba(), out.as_rgba_mut())?;
            out.into_iter().flat_map(u16::to_be_bytes).collect()
        } else {
            let mut out = vec![0; 4 * to_x * to_y];
            let resizer = match &mut self.resizer {
                Some(resizer) => resizer,
                none => none.insert(resize::new(
                    from_x,
                    from_y,
                    to_x,
                    to_y,
                    RGBA8P,
                    resize::Type::Catrom,
                )?),
            };
            resizer.resize(self.gathered.as_rgba(), out.as_rgba_mut())?;
            out
        };
        Ok(Image::from_parts(*width, *height, format.to_rgba(), bytes, None))
    }
}

impl Source for Resize<'_> {
    forward_to_inner!();

    fn header(&self) -> &Header {
        &self.header
    }

    fn advance(&mut self) -> Result<bool> {
        self.gathered.clear();
        while self.inner.advance()? {
            let rows = self.inner.rows();
            let format = blended(rows.pixels.format(), rows.pixels.palette());
            self.gathered.extend(rows.pixels.convert(format.to_rgba())?.as_bytes());
            if rows.end() < self.inner.header().height {
                continue;
            }
            if self.gathered != self.previous || format != self.frame.format() {
                let rgba = self.resized(format).map_err(|error| {
                    Error::new(ErrorKind::Limit, format!("resizing failed: {error}"))
                        .remedy("choose a smaller size")
                })?;
                self.frame =
                    if format == rgba.format() { rgba } else { rgba.view().convert(format)? };
                std::mem::swap(&mut self.gathered, &mut self.previous);
            }
            return Ok(true);
        }
        self.header.plays = self.inner.header().plays;
        Ok(false)
    }

    fn rows(&self) -> Rows<'_> {
        Rows { y: 0, pixels: self.frame.view(), ..self.inner.rows() }
    }

    fn remark(&self, remarks: &mut Remarks) {
        self.inner.remark(remarks);
    }
}
