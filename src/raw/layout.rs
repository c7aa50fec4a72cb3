//! All that must be said about raw pixels, since they say nothing themselves.

use super::format::RawFormat;
use super::planes::Plane;
use crate::base::defect::Strictness;
use crate::base::error::{Error, ErrorKind, Result};
use crate::pixel::convert::Alpha;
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
    /// It is 0 until it has been found from the length.
    pub(crate) height: u32,
    pub(crate) format: RawFormat,
    pub(super) stride: u64,
    pub(super) offset: u64,
    pub(super) is_flipped: bool,
    pub(super) alpha: Alpha,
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
            alpha: Alpha::Straight,
            palette: None,
            range: FloatRange::default(),
        })
    }

    /// One frame, as high as the input is long.
    pub fn of_width(width: u32, format: RawFormat) -> Result<Self> {
        Ok(Self { height: 0, ..Self::new(width, 1, format)? })
    }

    /// Sets the bytes from the start of one row to the next. The very last row needs no padding.
    ///
    /// Where there are several planes, this is the stride of the first. The half-width chroma planes of
    /// `yuv420p` and `yuv422p` have half of it, and others the same.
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

    /// Sets whether the colours have been multiplied by alpha, which is then undone. That means nothing to a
    /// format without an alpha channel.
    #[must_use]
    pub fn with_alpha(self, alpha: Alpha) -> Self {
        Self { alpha, ..self }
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

    pub(super) fn planes(&self) -> Vec<Plane> {
        self.format.planes(self.width, self.height, self.stride)
    }

    pub(super) fn frame_len(&self) -> u64 {
        self.format.frame_len(self.width, self.height, self.stride)
    }

    /// The padding that the last row of the input may go without.
    pub(super) fn optional_padding(&self) -> u64 {
        match self.planes().last() {
            Some(last) if self.format.trailer_len() == 0 => last.stride - last.row_len,
            _ => 0,
        }
    }

    pub(crate) fn lacks_height(&self) -> bool {
        self.height == 0
    }

    /// The same, with any height that it lacks taken from the input's length.
    pub(super) fn with_height_from(
        &self,
        len: Option<u64>,
        strictness: Strictness,
    ) -> Result<Self> {
        if !self.lacks_height() {
            return Ok(self.clone());
        }
        let len = len.unwrap_or(0).saturating_sub(self.offset);
        let of = |height: u32| Self { height, ..self.clone() };
        let needs = |height: u32| of(height).frame_len() - self.optional_padding();
        // The greatest height that fits, found bit by bit.
        let height = (0..u32::BITS).rev().fold(0, |height, bit| {
            if needs(height | 1 << bit) <= len { height | 1 << bit } else { height }
        });
        if height > 0 && (len == needs(height) || len == of(height).frame_len()) {
            return Ok(of(height));
        }
        let Self { width, format, .. } = self;
        let next = height.saturating_add(1);
        if strictness == Strictness::Lenient && len > 0 {
            return Ok(of(next));
        }
        let mut cause = format!("{len} bytes are not whole rows of {width} {format} pixels: ");
        if height > 0 {
            cause += &format!("{width}x{height} needs {}, and ", of(height).frame_len());
        }
        cause += &format!("{width}x{next} needs {}", of(next).frame_len());
        Err(Error::new(if height == 0 { ErrorKind::Truncated } else { ErrorKind::Corrupt }, cause)
            .remedy("check the width, the format, and any stride and offset")
            .about_layout())
    }

    /// How far to read a pipe that should hold one frame, to say how long it is. It may never end.
    pub(crate) fn most_to_count(&self) -> u64 {
        if self.lacks_height() {
            return u64::MAX;
        }
        self.offset.saturating_add(self.frame_len()).saturating_add(1 << 30)
    }

    /// Whether a frame's bytes are wanted in the order that they are stored.
    pub(super) fn is_in_order(&self) -> bool {
        !self.is_flipped && !self.format.has_palette_per_frame() && self.planes().len() == 1
    }

    /// Whether all of the input must be there before its first pixel can be read.
    pub(crate) fn needs_store(&self) -> bool {
        self.lacks_height() || (self.format.is_float() && self.range == FloatRange::Auto)
    }
}
