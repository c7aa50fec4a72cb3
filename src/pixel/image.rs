//! Owned pixels.

use std::fmt;

use super::format::PixelFormat;
use super::palette::Palette;
use super::view::ImageView;
use crate::base::error::{Error, Result};
use crate::base::limits::{area, zeroed};

/// Rows of pixels with no gaps between them, top row first.
///
/// ```
/// use pixwring::{Image, PixelFormat};
///
/// let deep = Image::from_u16(2, 1, PixelFormat::Gray16Be, &[0x1234, 0xFFFF])?;
/// assert_eq!(deep.as_bytes(), [0x12, 0x34, 0xFF, 0xFF]);
/// assert_eq!(deep.into_format(PixelFormat::Gray8)?.into_bytes(), [0x12, 0xFF]);
/// # Ok::<(), pixwring::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Image {
    width: u32,
    height: u32,
    format: PixelFormat,
    pixels: Vec<u8>,
    palette: Option<Palette>,
}

impl Image {
    /// Takes `pixels`, which must have exactly the right length.
    pub fn new(width: u32, height: u32, format: PixelFormat, pixels: Vec<u8>) -> Result<Self> {
        ImageView::new(width, height, format, &pixels)?;
        Ok(Self::from_parts(width, height, format, pixels, None))
    }

    /// Takes one byte for each pixel, every one of which must be an index into `palette`.
    pub fn indexed(width: u32, height: u32, indices: Vec<u8>, palette: Palette) -> Result<Self> {
        ImageView::indexed(width, height, &indices, &palette)?;
        Ok(Self::from_parts(width, height, PixelFormat::Indexed8, indices, Some(palette)))
    }

    /// Builds an image in a 16-bit format from numbers, so that byte order cannot go wrong.
    pub fn from_u16(width: u32, height: u32, format: PixelFormat, samples: &[u16]) -> Result<Self> {
        if !format.is_16_bit() {
            return Err(Error::argument(format!("{format:?} does not have 16-bit samples"))
                .remedy("choose a 16-bit format, or pass bytes to `Image::new`"));
        }
        Self::new(
            width,
            height,
            format,
            samples.iter().flat_map(|sample| sample.to_be_bytes()).collect(),
        )
    }

    /// Trusts its caller. The palette is dropped unless the format needs one.
    pub(crate) fn from_parts(
        width: u32,
        height: u32,
        format: PixelFormat,
        pixels: Vec<u8>,
        palette: Option<Palette>,
    ) -> Self {
        Self {
            width,
            height,
            format,
            pixels,
            palette: palette.filter(|_| format == PixelFormat::Indexed8),
        }
    }

    /// Every byte is 0. Fails if the system has too little memory.
    pub(crate) fn zeroed(
        width: u32,
        height: u32,
        format: PixelFormat,
        palette: Option<&Palette>,
    ) -> Result<Self> {
        let len = usize::try_from(area(width, height, format.bytes_per_pixel()));
        Ok(Self::from_parts(
            width,
            height,
            format,
            zeroed(len.unwrap_or(usize::MAX))?,
            palette.cloned(),
        ))
    }

    /// The width in pixels.
    pub fn width(&self) -> u32 {
        self.width
    }

    /// The height in pixels.
    pub fn height(&self) -> u32 {
        self.height
    }

    /// The layout of each pixel.
    pub fn format(&self) -> PixelFormat {
        self.format
    }

    /// The palette, if the format is [`PixelFormat::Indexed8`].
    pub fn palette(&self) -> Option<&Palette> {
        self.palette.as_ref()
    }

    /// Lends the pixels, to encode or convert them.
    pub fn view(&self) -> ImageView<'_> {
        ImageView::packed(self.width, self.height, self.format, &self.pixels, self.palette())
    }

    /// The pixels. Sixteen-bit samples are big-endian.
    pub fn as_bytes(&self) -> &[u8] {
        &self.pixels
    }

    /// The pixels, without a copy.
    pub fn into_bytes(self) -> Vec<u8> {
        self.pixels
    }

    /// The samples as numbers, if the format has 16 bits.
    pub fn to_u16(&self) -> Option<Vec<u16>> {
        let samples = self.pixels.as_chunks().0.iter().map(|&bytes| u16::from_be_bytes(bytes));
        self.format.is_16_bit().then(|| samples.collect())
    }

    /// The image in any format but an indexed one. It is not copied if it has that already.
    pub fn into_format(self, format: PixelFormat) -> Result<Self> {
        if format == self.format() { Ok(self) } else { self.view().convert(format) }
    }

    /// Makes every fully transparent pixel all zeros.
    #[cfg(feature = "optimize")]
    pub(crate) fn blank_hidden(&mut self) {
        let format = self.format();
        super::convert::blank_hidden(&mut self.pixels, format);
    }

    pub(crate) fn bytes_mut(&mut self) -> &mut [u8] {
        &mut self.pixels
    }

    pub(crate) fn row_mut(&mut self, y: u32) -> &mut [u8] {
        let len = self.view().row_len();
        &mut self.pixels[y as usize * len..][..len]
    }

    pub(crate) fn palette_mut(&mut self) -> Option<&mut Palette> {
        self.palette.as_mut()
    }

    /// Copies `pixels`, which are in this image's format, to where their top left is at `x`, `y`.
    pub(crate) fn paste(&mut self, x: u32, y: u32, pixels: ImageView<'_>) {
        let start = x as usize * self.format.bytes_per_pixel();
        for (y, row) in (y..).zip(pixels.rows()) {
            self.row_mut(y)[start..][..row.len()].copy_from_slice(row);
        }
    }
}

impl fmt::Debug for Image {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Image({} x {}, {:?})", self.width, self.height, self.format)
    }
}
