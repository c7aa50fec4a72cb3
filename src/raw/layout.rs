//! All that must be said about raw pixels, since they say nothing themselves.

use super::format::RawFormat;
use crate::base::error::{Error, Result};
use crate::base::limits::area;
use crate::pixel::palette::Palette;
use crate::pixel::view::check_dimensions;

/// Which floating-point samples become black and white.
///
/// Samples outside the range are clipped, NaN becomes black, and both are counted in a warning.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum FloatRange {
    /// This value is black, and that one white.
    Between(f32, f32),
    /// The lowest and the highest finite sample in the whole input.
    Auto,
}

impl FloatRange {
    pub(crate) fn checked(self) -> Result<Self> {
        match self {
            Self::Between(low, high) if !(low.is_finite() && high.is_finite() && low < high) => {
                Err(Error::argument(format!("{low} to {high} is not a range"))
                    .remedy("give two finite numbers, the lower first"))
            }
            _ => Ok(self),
        }
    }
}

impl Default for FloatRange {
    /// From 0 to 1.
    fn default() -> Self {
        Self::Between(0.0, 1.0)
    }
}

/// The size, format and spacing of raw frames.
///
/// ```
/// use pixwring::raw::RawLayout;
///
/// let framebuffer = RawLayout::new(1366, 768, "bgr0".parse()?)?;
/// assert_eq!(framebuffer.stride(), 5464);
/// assert_eq!(framebuffer.with_stride(5504)?.stride(), 5504);
/// # Ok::<(), pixwring::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct RawLayout {
    pub(crate) width: u32,
    pub(crate) height: u32,
    pub(crate) format: RawFormat,
    pub(super) stride: u64,
    pub(super) offset: u64,
    pub(super) is_flipped: bool,
    pub(super) palette: Option<Palette>,
    pub(crate) range: FloatRange,
}

impl RawLayout {
    /// Rows from the top down, with no gaps but the rest of a byte.
    pub fn new(width: u32, height: u32, format: RawFormat) -> Result<Self> {
        check_dimensions(width, height)?;
        let stride = format.row_len(width);
        Ok(Self {
            width,
            height,
            format,
            stride,
            offset: 0,
            is_flipped: false,
            palette: None,
            range: FloatRange::default(),
        })
    }

    /// Sets the bytes from the start of one row to the next. The very last row needs no padding.
    pub fn with_stride(self, stride: u64) -> Result<Self> {
        let row_len = self.row_len();
        if stride < row_len {
            let cause = format!(
                "a stride of {stride} bytes is less than a row of {} {} pixels, which has \
                 {row_len}",
                self.width, self.format
            );
            return Err(Error::argument(cause).remedy("give the stride in bytes, not pixels"));
        }
        Ok(Self { stride, ..self })
    }

    /// Sets the bytes to pass over before the first frame.
    #[must_use]
    pub fn with_offset(self, offset: u64) -> Self {
        Self { offset, ..self }
    }

    /// Sets whether each frame starts with its bottom row, as OpenGL's do.
    #[must_use]
    pub fn with_flip(self, is_flipped: bool) -> Self {
        Self { is_flipped, ..self }
    }

    /// Sets the colours of bare indices. Entries that the format has too few bits to name are dropped.
    #[must_use]
    pub fn with_palette(self, palette: &Palette) -> Self {
        let nameable = palette.colors().iter().copied().take(1 << self.format.bits.min(8));
        Self { palette: Some(Palette::of(nameable)), ..self }
    }

    /// Makes one entry of the palette, which must be set already, transparent.
    pub fn with_transparent_index(mut self, index: u8) -> Result<Self> {
        match &mut self.palette {
            Some(palette) if usize::from(index) < palette.len() => palette.set_alpha(index, 0),
            palette => {
                let len = palette.as_ref().map_or(0, Palette::len);
                return Err(Error::argument(format!(
                    "the transparent index {index} is past the palette's {len} colours"
                ))
                .remedy("indices count from 0"));
            }
        }
        Ok(self)
    }

    /// Sets how floating-point samples are scaled to 16 bits.
    pub fn with_range(self, range: FloatRange) -> Result<Self> {
        Ok(Self { range: range.checked()?, ..self })
    }

    /// The bytes from the start of one row to the next.
    pub fn stride(&self) -> u64 {
        self.stride
    }

    pub(super) fn row_len(&self) -> u64 {
        self.format.row_len(self.width)
    }

    pub(super) fn frame_len(&self) -> u64 {
        area(1, self.height, 1)
            .saturating_mul(self.stride)
            .saturating_add(self.format.trailer_len())
    }

    /// The padding that the last row of the input may go without.
    pub(super) fn optional_padding(&self) -> u64 {
        if self.format.trailer_len() == 0 { self.stride - self.row_len() } else { 0 }
    }

    /// How far to read a pipe that should hold one frame, to say how long it is. It may never end.
    pub(crate) fn most_to_count(&self) -> u64 {
        self.offset.saturating_add(self.frame_len()).saturating_add(1 << 30)
    }

    /// Whether it has to be read out of order, or twice.
    pub(crate) fn needs_store(&self) -> bool {
        self.is_flipped
            || self.format.has_palette_per_frame()
            || (self.format.is_float() && self.range == FloatRange::Auto)
    }
}
