//! The layouts that a pixel can have.

/// The bytes of one pixel, in memory order. Alpha is straight, not premultiplied.
///
/// Sixteen-bit samples are big-endian, as in PNG, and their names say so.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum PixelFormat {
    /// Grey.
    Gray8,
    /// Grey, alpha.
    GrayAlpha8,
    /// Red, green, blue.
    Rgb8,
    /// Red, green, blue, alpha.
    Rgba8,
    /// Blue, green, red, alpha.
    Bgra8,
    /// Grey, in 16 bits.
    Gray16Be,
    /// Grey and alpha, in 16 bits each.
    GrayAlpha16Be,
    /// Red, green and blue, in 16 bits each.
    Rgb16Be,
    /// Red, green, blue and alpha, in 16 bits each.
    Rgba16Be,
    /// An index into a [`Palette`](crate::Palette).
    Indexed8,
}

impl PixelFormat {
    /// The samples in one pixel. An index counts as one.
    pub const fn channels(self) -> usize {
        match self {
            Self::Gray8 | Self::Gray16Be | Self::Indexed8 => 1,
            Self::GrayAlpha8 | Self::GrayAlpha16Be => 2,
            Self::Rgb8 | Self::Rgb16Be => 3,
            Self::Rgba8 | Self::Bgra8 | Self::Rgba16Be => 4,
        }
    }

    /// The bytes in one pixel.
    pub const fn bytes_per_pixel(self) -> usize {
        if self.is_16_bit() { 2 * self.channels() } else { self.channels() }
    }

    /// Whether each sample takes two bytes.
    pub const fn is_16_bit(self) -> bool {
        matches!(self, Self::Gray16Be | Self::GrayAlpha16Be | Self::Rgb16Be | Self::Rgba16Be)
    }

    /// Whether one of the samples is alpha. An indexed image keeps its alpha in its palette.
    pub const fn has_alpha(self) -> bool {
        self.channels().is_multiple_of(2)
    }

    /// Whether it can hold anything but grey.
    pub const fn has_color(self) -> bool {
        self.channels() >= 3 || matches!(self, Self::Indexed8)
    }

    /// The format, in PNG's channel order, that has these properties.
    pub(crate) const fn with(color: bool, alpha: bool, is_16_bit: bool) -> Self {
        match (color, alpha, is_16_bit) {
            (false, false, false) => Self::Gray8,
            (false, true, false) => Self::GrayAlpha8,
            (true, false, false) => Self::Rgb8,
            (true, true, false) => Self::Rgba8,
            (false, false, true) => Self::Gray16Be,
            (false, true, true) => Self::GrayAlpha16Be,
            (true, false, true) => Self::Rgb16Be,
            (true, true, true) => Self::Rgba16Be,
        }
    }

    /// The RGBA format of the same depth.
    pub(crate) const fn to_rgba(self) -> Self {
        Self::with(true, true, self.is_16_bit())
    }
}
