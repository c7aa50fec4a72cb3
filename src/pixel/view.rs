//! Borrowed pixels.

use std::fmt;
use std::ops::Range;

use super::convert::{Alpha, convert_row};
use super::format::PixelFormat;
use super::image::Image;
use super::palette::{Palette, highest_index};
use super::rect::Rect;
use crate::base::error::{Error, Result};
use crate::base::limits::area;

/// Rows of pixels that belong to someone else, top row first.
///
/// ```
/// use pixwring::{ImageView, PixelFormat};
///
/// // Two rows of one pixel, each padded to eight bytes.
/// let screen = [255, 0, 0, 255, 9, 9, 9, 9, 0, 0, 255, 255, 9, 9, 9, 9];
/// let view = ImageView::strided(1, 2, PixelFormat::Bgra8, &screen, 8)?;
/// assert_eq!(view.convert(PixelFormat::Rgb8)?.as_bytes(), [0, 0, 255, 255, 0, 0]);
/// # Ok::<(), pixwring::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct ImageView<'a> {
    width: u32,
    height: u32,
    format: PixelFormat,
    pixels: &'a [u8],
    stride: usize,
    palette: Option<&'a Palette>,
}

impl<'a> ImageView<'a> {
    /// Views rows that follow one another with no gap. `pixels` must have exactly the right length.
    pub fn new(width: u32, height: u32, format: PixelFormat, pixels: &'a [u8]) -> Result<Self> {
        check_direct(format)?;
        check_size(width, height, format, pixels.len())?;
        Ok(Self::packed(width, height, format, pixels, None))
    }

    /// Views rows that start `stride` bytes apart. The last row needs no padding.
    pub fn strided(
        width: u32,
        height: u32,
        format: PixelFormat,
        pixels: &'a [u8],
        stride: usize,
    ) -> Result<Self> {
        check_direct(format)?;
        check_dimensions(width, height)?;
        let row_len = area(width, 1, format.bytes_per_pixel());
        if (stride as u64) < row_len {
            let cause =
                format!("a stride of {stride} bytes is less than a row, which has {row_len}");
            return Err(Error::argument(cause).remedy("give the stride in bytes, not pixels"));
        }
        let needed = area(1, height - 1, stride).saturating_add(row_len);
        if (pixels.len() as u64) < needed {
            let cause = format!(
                "{height} rows {stride} bytes apart need {needed} bytes, not {}",
                pixels.len()
            );
            return Err(Error::argument(cause).remedy("check the height and the stride"));
        }
        Ok(Self { width, height, format, pixels, stride, palette: None })
    }

    /// Views one byte for each pixel, every one of which must be an index into `palette`.
    pub fn indexed(
        width: u32,
        height: u32,
        indices: &'a [u8],
        palette: &'a Palette,
    ) -> Result<Self> {
        check_size(width, height, PixelFormat::Indexed8, indices.len())?;
        let highest = highest_index(indices);
        if usize::from(highest) >= palette.len() {
            let cause = format!("index {highest} is past the palette's {} colours", palette.len());
            return Err(
                Error::argument(cause).remedy("give a palette with a colour for every index")
            );
        }
        Ok(Self::packed(width, height, PixelFormat::Indexed8, indices, Some(palette)))
    }

    /// Trusts its caller. The palette is ignored unless the format needs one.
    pub(crate) fn packed(
        width: u32,
        height: u32,
        format: PixelFormat,
        pixels: &'a [u8],
        palette: Option<&'a Palette>,
    ) -> Self {
        let (stride, palette) = (
            width as usize * format.bytes_per_pixel(),
            palette.filter(|_| format == PixelFormat::Indexed8),
        );
        Self { width, height, format, pixels, stride, palette }
    }

    /// The width in pixels.
    pub fn width(self) -> u32 {
        self.width
    }

    /// The height in pixels.
    pub fn height(self) -> u32 {
        self.height
    }

    /// The layout of each pixel.
    pub fn format(self) -> PixelFormat {
        self.format
    }

    /// The palette, if the format is [`PixelFormat::Indexed8`].
    pub fn palette(self) -> Option<&'a Palette> {
        self.palette
    }

    /// Each row's bytes, without padding.
    pub fn rows(self) -> impl ExactSizeIterator<Item = &'a [u8]> {
        (0..self.height).map(move |y| self.row(y))
    }

    /// An owned copy.
    pub fn to_image(self) -> Image {
        let mut pixels = Vec::with_capacity(self.row_len() * self.height as usize);
        self.rows().for_each(|row| pixels.extend_from_slice(row));
        Image::from_parts(self.width, self.height, self.format, pixels, self.palette.cloned())
    }

    /// An owned copy in any format but [`PixelFormat::Indexed8`].
    ///
    /// Going to fewer bits rounds, going to grey takes the BT.601 luma, and alpha is simply dropped
    /// if the new format has none.
    pub fn convert(self, format: PixelFormat) -> Result<Image> {
        let mut image = Image::zeroed(self.width, self.height, format, None)?;
        self.convert_into(image.bytes_mut(), format, Alpha::Straight)?;
        Ok(image)
    }

    /// As [`convert`](Self::convert), into a buffer of exactly the right length.
    pub fn convert_into(self, buffer: &mut [u8], format: PixelFormat, alpha: Alpha) -> Result<()> {
        check_target(self.width, self.height, format, buffer.len())?;
        for (row, out) in
            self.rows().zip(buffer.chunks_exact_mut(self.width as usize * format.bytes_per_pixel()))
        {
            convert_row(row, self.format, self.palette, out, format, alpha);
        }
        Ok(())
    }

    /// Writes row `y` to `out` in a format that is not indexed, unless this view is too.
    pub(crate) fn convert_row(self, y: u32, out: &mut [u8], format: PixelFormat) {
        convert_row(self.row(y), self.format, self.palette, out, format, Alpha::Straight);
    }

    pub(crate) fn row_len(self) -> usize {
        self.width as usize * self.format.bytes_per_pixel()
    }

    pub(crate) fn row(self, y: u32) -> &'a [u8] {
        &self.pixels[y as usize * self.stride..][..self.row_len()]
    }

    pub(crate) fn bounds(self) -> Rect {
        Rect::sized(self.width, self.height)
    }

    /// The part inside `rect`, which must lie within the view.
    pub(crate) fn crop(self, rect: Rect) -> Self {
        let start = rect.y as usize * self.stride + rect.x as usize * self.format.bytes_per_pixel();
        let pixels = self.pixels.get(start..).unwrap_or_default();
        Self { width: rect.width, height: rect.height, pixels, ..self }
    }

    pub(crate) fn strip(self, rows: Range<u32>) -> Self {
        self.crop(Rect { x: 0, y: rows.start, width: self.width, height: rows.end - rows.start })
    }
}

impl fmt::Debug for ImageView<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "ImageView({} x {}, {:?})", self.width, self.height, self.format)
    }
}

fn check_direct(format: PixelFormat) -> Result<()> {
    if format == PixelFormat::Indexed8 {
        return Err(Error::argument("indexed pixels need a palette")
            .remedy("use the `indexed` constructor"));
    }
    Ok(())
}

pub(crate) fn check_dimensions(width: u32, height: u32) -> Result<()> {
    if width == 0 || height == 0 {
        return Err(Error::argument(format!("an image cannot be {width} x {height}"))
            .remedy("give it at least one pixel each way"));
    }
    Ok(())
}

fn check_size(width: u32, height: u32, format: PixelFormat, len: usize) -> Result<()> {
    check_dimensions(width, height)?;
    let needed = area(width, height, format.bytes_per_pixel());
    if needed != len as u64 {
        let cause =
            format!("{width} x {height} pixels of {format:?} take {needed} bytes, not {len}");
        return Err(Error::argument(cause).remedy("check the size and the format"));
    }
    Ok(())
}

/// Checks that pixels can be converted into a buffer of `len` bytes.
pub(crate) fn check_target(width: u32, height: u32, format: PixelFormat, len: usize) -> Result<()> {
    if format == PixelFormat::Indexed8 {
        return Err(Error::argument("pixels cannot be converted to palette indices")
            .remedy("choose a grey or true-colour format"));
    }
    check_size(width, height, format, len)
}
