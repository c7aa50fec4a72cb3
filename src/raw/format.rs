//! The raw pixel formats, under FFmpeg's names.

use std::fmt;
use std::str::FromStr;

use crate::base::error::{Error, Result};
use crate::pixel::format::PixelFormat::{self, *};
use crate::pixel::packed::packed_len;

/// How a raw format's bytes relate to those of its [`PixelFormat`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Coding {
    Same,
    /// Each 16-bit sample's bytes are the other way round.
    LittleEndian,
    /// Where red, green, blue and alpha or filler are among a pixel's bytes.
    Shuffled([u8; 4]),
    /// Red, green and blue are fields of one number, each with a width and a shift.
    Fields {
        fields: [(u8, u8); 3],
        is_big_endian: bool,
    },
    /// One bit, of which this value is white.
    Mono {
        white: u8,
    },
    /// Grey in the low bits of a little-endian 16.
    LowBits(u8),
    Float,
    Indices,
    /// Indices, and after each frame its palette.
    Pal8,
}

/// A layout of raw pixels, such as `rgb24`, `bgra` or `gray16le`. Parse one from its FFmpeg name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct RawFormat {
    name: &'static str,
    pub(super) bits: u8,
    pub(crate) pixels: PixelFormat,
    pub(super) coding: Coding,
}

const fn raw(name: &'static str, bits: u8, pixels: PixelFormat, coding: Coding) -> RawFormat {
    RawFormat { name, bits, pixels, coding }
}

const fn fields(
    name: &'static str,
    bits: u8,
    fields: [(u8, u8); 3],
    is_big_endian: bool,
) -> RawFormat {
    raw(name, bits, Rgb8, Coding::Fields { fields, is_big_endian })
}

/// The commonest of each size come first, which is the order in which errors suggest them.
const FORMATS: &[RawFormat] = &[
    raw("gray", 8, Gray8, Coding::Same),
    raw("rgb24", 24, Rgb8, Coding::Same),
    raw("bgr24", 24, Rgb8, Coding::Shuffled([2, 1, 0, 3])),
    raw("rgba", 32, Rgba8, Coding::Same),
    raw("bgra", 32, Bgra8, Coding::Same),
    raw("bgr0", 32, Rgb8, Coding::Shuffled([2, 1, 0, 3])),
    raw("rgb0", 32, Rgb8, Coding::Shuffled([0, 1, 2, 3])),
    raw("argb", 32, Rgba8, Coding::Shuffled([1, 2, 3, 0])),
    raw("abgr", 32, Rgba8, Coding::Shuffled([3, 2, 1, 0])),
    raw("0rgb", 32, Rgb8, Coding::Shuffled([1, 2, 3, 0])),
    raw("0bgr", 32, Rgb8, Coding::Shuffled([3, 2, 1, 0])),
    fields("rgb565le", 16, [(5, 11), (6, 5), (5, 0)], false),
    raw("gray16le", 16, Gray16Be, Coding::LittleEndian),
    raw("ya8", 16, GrayAlpha8, Coding::Same),
    raw("gray16be", 16, Gray16Be, Coding::Same),
    raw("gray10le", 16, Gray16Be, Coding::LowBits(10)),
    raw("gray12le", 16, Gray16Be, Coding::LowBits(12)),
    raw("gray14le", 16, Gray16Be, Coding::LowBits(14)),
    raw("grayf32le", 32, Gray16Be, Coding::Float),
    raw("ya16le", 32, GrayAlpha16Be, Coding::LittleEndian),
    raw("ya16be", 32, GrayAlpha16Be, Coding::Same),
    raw("rgb48le", 48, Rgb16Be, Coding::LittleEndian),
    raw("rgb48be", 48, Rgb16Be, Coding::Same),
    raw("rgba64le", 64, Rgba16Be, Coding::LittleEndian),
    raw("rgba64be", 64, Rgba16Be, Coding::Same),
    fields("rgb565be", 16, [(5, 11), (6, 5), (5, 0)], true),
    fields("bgr565le", 16, [(5, 0), (6, 5), (5, 11)], false),
    fields("rgb555le", 16, [(5, 10), (5, 5), (5, 0)], false),
    fields("bgr555le", 16, [(5, 0), (5, 5), (5, 10)], false),
    fields("rgb444le", 16, [(4, 8), (4, 4), (4, 0)], false),
    raw("monob", 1, Gray8, Coding::Mono { white: 1 }),
    raw("monow", 1, Gray8, Coding::Mono { white: 0 }),
    raw("index8", 8, Indexed8, Coding::Indices),
    raw("index4", 4, Indexed8, Coding::Indices),
    raw("index2", 2, Indexed8, Coding::Indices),
    raw("index1", 1, Indexed8, Coding::Indices),
    raw("pal8", 8, Indexed8, Coding::Pal8),
    fields("rgb8", 8, [(3, 5), (3, 2), (2, 0)], false),
];

/// Other names that can mean only one thing.
const ALIASES: [(&str, &str); 5] =
    [("gray8", "gray"), ("grey", "gray"), ("grey8", "gray"), ("rgb", "rgb24"), ("bgr", "bgr24")];

/// Linux's displays name the bits of a little-endian word, highest first. Others use the same names for the
/// order of the bytes, so they are not aliases.
const WORD_NAMES: [(&str, &str); 4] =
    [("xrgb8888", "bgr0"), ("argb8888", "bgra"), ("xbgr8888", "rgb0"), ("abgr8888", "rgba")];

/// The 256 entries that follow each `pal8` frame.
pub(super) const PAL8_BYTES: usize = 1024;

impl RawFormat {
    /// Every format.
    pub fn all() -> &'static [Self] {
        FORMATS
    }

    /// Its name, in lower case.
    pub fn name(self) -> &'static str {
        self.name
    }

    /// The bits that one pixel takes.
    pub fn bits_per_pixel(self) -> u32 {
        self.bits.into()
    }

    /// Whether its pixels are bare indices, whose palette is kept elsewhere.
    pub fn needs_palette(self) -> bool {
        self.coding == Coding::Indices
    }

    /// Whether its samples are floating-point numbers.
    pub fn is_float(self) -> bool {
        self.coding == Coding::Float
    }

    /// The format that holds `pixels` as they are; for 16-bit grey, in its `significant_bits`.
    pub(crate) fn holding(pixels: PixelFormat, significant_bits: Option<u8>) -> Self {
        let coding = match (pixels, significant_bits) {
            (Indexed8, _) => Coding::Pal8,
            (Gray8, Some(1)) => Coding::Mono { white: 1 },
            (Gray16Be, Some(bits @ (10 | 12 | 14))) => Coding::LowBits(bits),
            _ => Coding::Same,
        };
        let found =
            FORMATS.iter().find(|format| (format.pixels, format.coding) == (pixels, coding));
        *found.expect("every pixel format is a raw format too")
    }

    /// Whether it holds every value of its [`PixelFormat`], and nothing else.
    pub(crate) fn is_plain(self) -> bool {
        self.pixels != Indexed8
            && matches!(self.coding, Coding::Same | Coding::LittleEndian | Coding::Shuffled(_))
    }

    pub(crate) fn has_palette_per_frame(self) -> bool {
        self.coding == Coding::Pal8
    }

    pub(super) fn row_len(self, width: u32) -> u64 {
        packed_len(width, self.bits.into())
    }

    /// The bytes that follow a frame's rows.
    pub(super) fn trailer_len(self) -> u64 {
        if self.has_palette_per_frame() { PAL8_BYTES as u64 } else { 0 }
    }
}

impl FromStr for RawFormat {
    type Err = Error;

    /// Ignores letter case.
    fn from_str(text: &str) -> Result<Self> {
        let lower = text.trim().to_ascii_lowercase();
        let name = ALIASES
            .iter()
            .find(|&&(alias, _)| alias == lower)
            .map_or(&lower[..], |&(_, name)| name);
        FORMATS.iter().copied().find(|format| format.name == name).ok_or_else(|| {
            let names = |wanted: &dyn Fn(&str) -> bool| {
                FORMATS
                    .iter()
                    .map(|format| format.name)
                    .filter(|name| wanted(name))
                    .collect::<Vec<_>>()
            };
            let similar = names(&|known| !name.is_empty() && known.starts_with(name));
            let remedy = if let Some((_, ours)) = WORD_NAMES.iter().find(|&&(word, _)| word == name)
            {
                format!("if the name is from DRM or Wayland, choose {ours}")
            } else if name.starts_with("yuv") || name.starts_with("nv") {
                "have FFmpeg write RGB, or Y4M with `-f yuv4mpegpipe`".into()
            } else if similar.is_empty() {
                format!("choose from {}", names(&|_| true).join(", "))
            } else {
                format!("choose {}", similar.join(" or "))
            };
            Error::argument(format!("{text:?} is not a raw pixel format")).remedy(remedy)
        })
    }
}

impl fmt::Display for RawFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name)
    }
}

impl fmt::Debug for RawFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name)
    }
}
