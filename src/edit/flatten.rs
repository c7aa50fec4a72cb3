//! Blends pixels over a background colour, for an output that has no alpha.

use super::recolor::{Recoloring, recolored};
use crate::animation::source::{Remarks, Source};
use crate::base::error::Result;
use crate::base::limits::Limits;
use crate::pixel::convert::{map_pixels, rescale};
use crate::pixel::format::PixelFormat::{self, *};
use crate::pixel::metadata::Metadata;
use crate::pixel::palette::{Palette, has_alpha};
use crate::pixel::view::ImageView;

struct Flatten {
    background: [u8; 3],
    rgba: Vec<u8>,
}

/// `source` over `background`, blended on the stored values as browsers do.
pub(crate) fn flattened<'a>(
    source: Box<dyn Source + 'a>,
    background: [u8; 3],
    limits: &Limits,
) -> Result<Box<dyn Source + 'a>> {
    let header = source.header();
    if source.is_uniform() && !has_alpha(header.format, header.palette()) {
        return Ok(source);
    }
    recolored(source, Flatten { background, rgba: Vec::new() }, limits)
}

/// `pixel` over `background`, where samples run up to `white`.
fn blend(pixel: [u32; 4], background: [u8; 3], white: u32) -> [u32; 3] {
    let alpha = pixel[3];
    std::array::from_fn(|channel| {
        let behind = rescale(background[channel].into(), 255, white);
        (pixel[channel] * alpha + behind * (white - alpha) + white / 2) / white
    })
}

impl Flatten {
    fn shallow(&self, pixel: [u8; 4]) -> [u8; 3] {
        blend(pixel.map(u32::from), self.background, 255).map(|sample| sample as u8)
    }

    fn deep(&self, pixel: [[u8; 2]; 4]) -> [[u8; 2]; 3] {
        let pixel = pixel.map(|sample| u16::from_be_bytes(sample).into());
        blend(pixel, self.background, 65535).map(|sample| (sample as u16).to_be_bytes())
    }
}

impl Recoloring for Flatten {
    fn layout(
        &mut self,
        format: PixelFormat,
        palette: Option<&Palette>,
    ) -> Result<(PixelFormat, Option<Palette>)> {
        let opaque = |&color| {
            let [red, green, blue] = self.shallow(color);
            [red, green, blue, 255]
        };
        Ok(match palette {
            Some(palette) => (format, Some(Palette::of(palette.colors().iter().map(opaque)))),
            None if format.has_alpha() => {
                (PixelFormat::with(true, false, format.is_16_bit()), None)
            }
            None => (format, None),
        })
    }

    fn change_row(&mut self, pixels: ImageView<'_>, y: u32, out: &mut [u8]) -> Result<()> {
        if pixels.palette().is_some() || !pixels.format().has_alpha() {
            out.copy_from_slice(pixels.row(y));
            return Ok(());
        }
        let format = pixels.format().to_rgba();
        self.rgba.resize(pixels.width() as usize * format.bytes_per_pixel(), 0);
        pixels.convert_row(y, &mut self.rgba, format);
        if format == Rgba16Be {
            map_pixels(self.rgba.as_chunks().0, out.as_chunks_mut().0, |pixel| self.deep(pixel));
        } else {
            map_pixels(&self.rgba, out, |pixel| self.shallow(pixel));
        }
        Ok(())
    }

    fn color_space(&self) -> Option<Metadata> {
        None
    }

    fn remark(&self, _: &mut Remarks) {}
}
