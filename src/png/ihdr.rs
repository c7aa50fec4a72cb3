//! The image header (section 11.2.1), and the sizes that follow from it.

use super::adam7::passes;
use super::chunk::{MAX_NUMBER, u32_at};
use crate::animation::readers::Samples;
use crate::pixel::format::PixelFormat;
use crate::pixel::packed::packed_len;
use crate::pixel::palette::Palette;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum ColorType {
    #[default]
    Gray = 0,
    Rgb = 2,
    Indexed = 3,
    GrayAlpha = 4,
    Rgba = 6,
}

impl ColorType {
    pub(crate) fn of(format: PixelFormat) -> Self {
        match format.channels() {
            _ if format == PixelFormat::Indexed8 => Self::Indexed,
            1 => Self::Gray,
            2 => Self::GrayAlpha,
            3 => Self::Rgb,
            _ => Self::Rgba,
        }
    }

    pub(crate) fn depths(self) -> &'static [u8] {
        match self {
            Self::Gray => &[1, 2, 4, 8, 16],
            Self::Indexed => &[1, 2, 4, 8],
            _ => &[8, 16],
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Ihdr {
    pub(crate) width: u32,
    pub(crate) height: u32,
    pub(crate) depth: u8,
    pub(crate) color_type: ColorType,
    pub(crate) is_interlaced: bool,
}

impl Ihdr {
    pub(crate) const LEN: usize = 13;

    /// The error says what is wrong.
    pub(crate) fn parse(data: &[u8]) -> Result<Self, String> {
        use ColorType::*;
        let [_, _, _, _, _, _, _, _, depth, color_type, compression, filtering, interlace] = *data
        else {
            return Err(format!("IHDR has {} bytes, not {}", data.len(), Self::LEN));
        };
        let (width, height) = (u32_at(data, 0), u32_at(data, 4));
        if ![width, height].iter().all(|side| (1..=MAX_NUMBER).contains(side)) {
            return Err(format!("IHDR gives the impossible size {width} x {height}"));
        }
        let known = [Gray, Rgb, Indexed, GrayAlpha, Rgba]
            .into_iter()
            .find(|&known| known as u8 == color_type);
        let known =
            known.ok_or_else(|| format!("IHDR gives the unknown colour type {color_type}"))?;
        if !known.depths().contains(&depth) {
            return Err(format!(
                "IHDR gives a depth of {depth} bits, which colour type {color_type} cannot have"
            ));
        }
        if compression != 0 || filtering != 0 || interlace > 1 {
            return Err("IHDR gives an unknown compression, filter or interlace method".into());
        }
        Ok(Self { width, height, depth, color_type: known, is_interlaced: interlace == 1 })
    }

    pub(crate) fn to_bytes(self) -> [u8; Self::LEN] {
        let ([a, b, c, d], [e, f, g, h]) = (self.width.to_be_bytes(), self.height.to_be_bytes());
        [a, b, c, d, e, f, g, h, self.depth, self.color_type as u8, 0, 0, self.is_interlaced.into()]
    }

    /// The colour type and depth, on which the meaning of some chunks depends.
    pub(crate) fn layout(self) -> [u8; 2] {
        [self.color_type as u8, self.depth]
    }

    /// The format of the stored pixels, once samples of under 8 bits have a byte each.
    pub(crate) fn format(self) -> PixelFormat {
        match self.color_type as u8 {
            3 => PixelFormat::Indexed8,
            flags => PixelFormat::with(flags & 2 != 0, flags & 4 != 0, self.depth == 16),
        }
    }

    /// What readers have to cope with, given the `PLTE` of an indexed image and the `tRNS` of another.
    pub(crate) fn samples(self, palette: Option<&Palette>, key: Option<[u16; 3]>) -> Samples<'_> {
        Samples { format: self.format(), depth: self.depth, palette, key }
    }

    pub(crate) fn bits_per_pixel(self) -> u32 {
        self.format().channels() as u32 * u32::from(self.depth)
    }

    /// How far apart the bytes are that filters compare.
    pub(crate) fn filter_step(self) -> usize {
        self.format().bytes_per_pixel()
    }

    /// The bytes that a frame of this size inflates to.
    pub(crate) fn stream_len(self, width: u32, height: u32) -> u64 {
        let sizes = passes(self.is_interlaced).iter().map(|pass| pass.size(width, height));
        sizes.map(|(width, height)| (self.row_len(width) as u64 + 1) * u64::from(height)).sum()
    }

    /// The bytes in a stored row of `width` pixels, without its filter byte.
    pub(crate) fn row_len(self, width: u32) -> usize {
        packed_len(width, self.bits_per_pixel()) as usize
    }
}
