//! Draws stored frames on a canvas, as browsers do.
//!
//! The canvas starts transparent. It can stay in the frames' own format, palette indices included,
//! for as long as that can show the result, and turns into RGBA when it no longer can.

use super::stored::{Blend, Disposal, Placement};
use crate::base::cpu::{Cpu, with_simd};
use crate::base::error::Result;
use crate::pixel::convert::{Alpha, convert_row};
use crate::pixel::format::PixelFormat;
use crate::pixel::image::Image;
use crate::pixel::palette::{Palette, has_alpha};
use crate::pixel::rect::Rect;
use crate::pixel::view::ImageView;

pub(crate) struct Canvas {
    image: Image,
    /// The frame being drawn or shown, clipped to the canvas.
    current: Placement,
    /// What was restored or cleared before that frame was drawn.
    disposed: Rect,
    /// What lay under the frame, if that is to be restored.
    saved: Option<Image>,
    /// One of its rows, in the canvas's format.
    converted: Vec<u8>,
}

impl Canvas {
    /// A canvas for an animation whose first frame is `first`, with pixels like `sample`'s. With
    /// `native` it starts in their format if it can.
    pub(crate) fn new(
        width: u32,
        height: u32,
        first: &Placement,
        sample: ImageView<'_>,
        native: bool,
    ) -> Result<Self> {
        let is_covered =
            first.rect == Rect::sized(width, height) && first.disposal != Disposal::Restore;
        let shows_through =
            first.blend == Blend::Over && sample.palette().is_some_and(Palette::has_alpha);
        let native =
            native && (transparent_byte(sample).is_some() || (is_covered && !shows_through));
        let format = if native { sample.format() } else { sample.format().to_rgba() };
        let mut image = Image::zeroed(width, height, format, sample.palette())?;
        if let Some(index @ 1..) = transparent_byte(image.view()) {
            image.bytes_mut().fill(index);
        }
        let (current, disposed) = (Placement::still(0, 0), Rect::default());
        Ok(Self { image, current, disposed, saved: None, converted: Vec::new() })
    }

    pub(crate) fn view(&self) -> ImageView<'_> {
        self.image.view()
    }

    /// The only places where the current frame can differ from the one before it.
    #[cfg(feature = "optimize")]
    pub(crate) fn changed(&self) -> [Rect; 2] {
        let drawn = self.current.rect;
        [drawn, if drawn.union(self.disposed) == drawn { Rect::default() } else { self.disposed }]
    }

    pub(crate) fn into_image(self) -> Image {
        self.image
    }

    /// Disposes of the last frame, and gets ready to draw one with pixels like `sample`'s.
    pub(crate) fn begin(&mut self, placement: &Placement, sample: ImageView<'_>) -> Result<()> {
        let last = self.current.rect;
        self.disposed =
            if self.current.disposal == Disposal::Keep { Rect::default() } else { last };
        if let Some(saved) = self.saved.take() {
            self.image.paste(last.x, last.y, saved.view());
        } else if self.current.disposal == Disposal::Clear {
            self.clear(last)?;
        }
        if !self.can_take(placement.blend, sample) {
            self.widen()?;
        }
        let rect = placement.rect.clipped(self.image.width(), self.image.height());
        self.current = Placement { rect, ..*placement };
        if placement.disposal == Disposal::Restore {
            self.saved = Some(self.view().crop(rect).to_image());
        }
        Ok(())
    }

    pub(crate) fn clear(&mut self, rect: Rect) -> Result<()> {
        if !rect.is_empty() && transparent_byte(self.view()).is_none() {
            self.widen()?;
        }
        let (transparent, span) = (
            transparent_byte(self.view()).unwrap_or(0),
            rect.span(self.image.format().bytes_per_pixel()),
        );
        rect.rows().for_each(|y| self.image.row_mut(y)[span.clone()].fill(transparent));
        Ok(())
    }

    /// Whether every index that such a frame can draw means the same on the canvas.
    fn can_take(&self, blend: Blend, sample: ImageView<'_>) -> bool {
        let (Some(ours), Some(theirs)) = (self.image.palette(), sample.palette()) else {
            return true;
        };
        ours.table().iter().zip(theirs.table()).all(|(ours, theirs)| match (blend, theirs[3]) {
            (Blend::Over, 0) => true,
            (Blend::Over, 1..=254) => false,
            _ => ours == theirs,
        })
    }

    fn widen(&mut self) -> Result<()> {
        self.image = self.view().convert(self.image.format().to_rgba())?;
        self.saved =
            self.saved.take().map(|saved| saved.view().convert(self.image.format())).transpose()?;
        Ok(())
    }

    /// Draws the current frame's `rows`, the first of which is its row `first`.
    pub(crate) fn draw(&mut self, first: u32, rows: ImageView<'_>) {
        let (rect, format) = (self.current.rect, self.image.format());
        if let (Some(ours), Some(theirs)) = (self.image.palette_mut(), rows.palette()) {
            // The reader lengthens its palette when it meets an index past the end.
            ours.cover((theirs.len() - 1) as u8);
        }
        let blends = has_alpha(rows.format(), rows.palette()) && self.current.blend == Blend::Over;
        for (y, row) in (rect.y + first..rect.bottom()).zip(rows.rows()) {
            let row = &row[..rect.width as usize * rows.format().bytes_per_pixel()];
            let out = &mut self.image.row_mut(y)[rect.span(format.bytes_per_pixel())];
            match rows.palette() {
                _ if !blends => {
                    convert_row(row, rows.format(), rows.palette(), out, format, Alpha::Straight)
                }
                Some(palette) if format == PixelFormat::Indexed8 => draw_indices(row, palette, out),
                _ if rows.format() == format => blend_row(row, out, format),
                palette => {
                    self.converted.resize(out.len(), 0);
                    convert_row(
                        row,
                        rows.format(),
                        palette,
                        &mut self.converted,
                        format,
                        Alpha::Straight,
                    );
                    blend_row(&self.converted, out, format);
                }
            }
        }
    }
}

/// The byte that, repeated, makes pixels like `sample`'s transparent.
fn transparent_byte(sample: ImageView<'_>) -> Option<u8> {
    match sample.palette() {
        Some(palette) => palette.transparent_index(),
        None => sample.format().has_alpha().then_some(0),
    }
}

fn draw_indices(row: &[u8], palette: &Palette, out: &mut [u8]) {
    for (&index, out) in row.iter().zip(out) {
        *out = if palette.table()[usize::from(index)][3] == 0 { *out } else { index };
    }
}

fn blend_row(row: &[u8], out: &mut [u8], format: PixelFormat) {
    if format == PixelFormat::Rgba8 && with_simd!(Cpu::best(), _ => stencil(row, out)) {
        return;
    }
    let (pixel_bytes, sample_bytes) =
        (format.bytes_per_pixel(), 1 + usize::from(format.is_16_bit()));
    for (top, bottom) in row.chunks_exact(pixel_bytes).zip(out.chunks_exact_mut(pixel_bytes)) {
        blend_pixel(top, bottom, sample_bytes);
    }
}

/// Copies the opaque pixels of an RGBA row, and says whether all the others are fully transparent,
/// as a GIF's are.
#[inline(always)]
fn stencil(row: &[u8], out: &mut [u8]) -> bool {
    let mut partial = false;
    for (&top, bottom) in row.as_chunks().0.iter().zip(out.as_chunks_mut().0) {
        let (top, old) = (u32::from_le_bytes(top), u32::from_le_bytes(*bottom));
        partial |= (1..255).contains(&(top >> 24));
        *bottom = if top >> 24 == 255 { top } else { old }.to_le_bytes();
    }
    !partial
}

/// Porter and Duff's "over" for straight alpha, which is a pixel's last sample.
fn blend_pixel(top: &[u8], bottom: &mut [u8], sample_bytes: usize) {
    let read = |sample: &[u8]| sample.iter().fold(0, |value, &byte| value << 8 | u64::from(byte));
    let write = |sample: &mut [u8], value: u64| {
        sample.copy_from_slice(&value.to_be_bytes()[8 - sample_bytes..])
    };
    let (colors, opaque) = (top.len() - sample_bytes, (1 << (8 * sample_bytes)) - 1);
    let (top_alpha, bottom_alpha) = (read(&top[colors..]), read(&bottom[colors..]));
    if top_alpha == 0 {
        return;
    }
    let (top_weight, bottom_weight) = (top_alpha * opaque, bottom_alpha * (opaque - top_alpha));
    if bottom_weight == 0 {
        return bottom.copy_from_slice(top);
    }
    let weight = top_weight + bottom_weight;
    for (top, bottom) in top.chunks(sample_bytes).zip(bottom[..colors].chunks_mut(sample_bytes)) {
        write(
            bottom,
            (read(top) * top_weight + read(bottom) * bottom_weight + weight / 2) / weight,
        );
    }
    write(&mut bottom[colors..], (weight + opaque / 2) / opaque);
}
