//! Reads grey pixels in whatever format they are stored: an optimiser may have given them a palette, and a
//! screenshot has them as RGB.

use crate::base::error::{Error, Result};
use crate::pixel::format::PixelFormat;
use crate::pixel::view::ImageView;

/// A row of grey and alpha, in 16 bits each.
pub(crate) struct GrayRow {
    /// What needs the pixels to be grey, for an error.
    purpose: &'static str,
    wide: Vec<u8>,
    pixels: Vec<[u16; 2]>,
}

impl GrayRow {
    pub(crate) fn new(purpose: &'static str) -> Self {
        Self { purpose, wide: Vec::new(), pixels: Vec::new() }
    }

    /// Row `y` of `pixels`. Fails if any that shows has a colour.
    pub(crate) fn read(&mut self, pixels: ImageView<'_>, y: u32) -> Result<&[[u16; 2]]> {
        let (row, number) = (pixels.row(y), u16::from_be_bytes);
        self.pixels.clear();
        match pixels.format() {
            PixelFormat::Gray8 => {
                self.pixels.extend(row.iter().map(|&gray| [number([gray; 2]), u16::MAX]));
            }
            PixelFormat::Gray16Be => {
                self.pixels.extend(row.as_chunks().0.iter().map(|&gray| [number(gray), u16::MAX]));
            }
            _ => {
                self.wide.resize(8 * pixels.width() as usize, 0);
                pixels.convert_row(y, &mut self.wide, PixelFormat::Rgba16Be);
                for pixel in self.wide.as_chunks().0.as_chunks::<4>().0 {
                    let [red, green, blue, alpha] = pixel.map(number);
                    if (red != green || green != blue) && alpha > 0 {
                        return Err(has_color(self.purpose));
                    }
                    self.pixels.push([green, alpha]);
                }
            }
        }
        Ok(&self.pixels)
    }
}

fn has_color(purpose: &str) -> Error {
    Error::argument(format!("{purpose} is for grey pixels, and these have colour"))
        .remedy("convert them to grey first")
        .flag_remedy(
            "leave it out, or make a grey copy first with `pixwring convert --pixels gray`",
        )
}
