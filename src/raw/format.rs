//! The raw pixel formats, under FFmpeg's names.

use std::fmt;

use super::bayer::Pattern;
use super::names::Spelling;
use super::yuv::{CHROMA_420, CHROMA_422, CHROMA_444, Component, PLANAR, Sampling, Yuv, component};
use crate::pixel::format::PixelFormat::{self, *};

/// How the bytes of a stored row relate to samples as a [`PixelFormat`] has them.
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
    /// Greys of 2 or 4 bits, the leftmost in the highest.
    PackedGray,
    /// A sample in the low bits of a little-endian 16.
    LowBits(u8),
    /// MIPI CSI-2's packing: the top 8 bits of four 10-bit or two 12-bit samples, and then one byte with the
    /// rest of them all, the first sample's in its lowest bits.
    Mipi(u8),
    /// Red, green and blue are 10 bits each of a little-endian 32, with these shifts.
    TenBits {
        shifts: [u8; 3],
    },
    /// Little-endian floats of 32 bits, and of 16.
    Float,
    Half,
    Indices,
    /// Indices, and after each frame its palette.
    Pal8,
}

impl Coding {
    /// Rounds the bytes of a row up to whole groups of samples.
    pub(super) fn whole_groups(self, len: u64) -> u64 {
        match self {
            Self::Mipi(bits) => len.next_multiple_of(u64::from(8 / (bits - 8) + 1)),
            _ => len,
        }
    }
}

/// Which samples a frame has, and where they are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Arrangement {
    /// Row by row, with all of each pixel together.
    Packed,
    /// A plane each of green, blue and red.
    Gbr,
    /// Each byte is a column of eight one-bit pixels, with the top one in its lowest bit. 1 is white.
    Pages,
    Yuv(Yuv),
    /// Row by row, with one colour of each pixel.
    Bayer(Pattern),
}

/// A layout of raw pixels, such as `rgb24`, `gray16le` or `nv12`. Parse one from its FFmpeg name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct RawFormat {
    name: &'static str,
    pub(super) bits: u8,
    pub(crate) pixels: PixelFormat,
    pub(super) coding: Coding,
    pub(super) arrangement: Arrangement,
    pub(super) spelling: Spelling,
}

const fn raw(name: &'static str, bits: u8, pixels: PixelFormat, coding: Coding) -> RawFormat {
    let (arrangement, spelling) = (Arrangement::Packed, Spelling::PLAIN);
    RawFormat { name, bits, pixels, coding, arrangement, spelling }
}

/// Its samples have `bits`, with `shift` spare ones below them.
const fn yuv(
    name: &'static str,
    chroma: [Sampling; 2],
    components: [Component; 3],
    (bits, shift): (u8, u8),
) -> RawFormat {
    let yuv = Yuv { chroma: Some(chroma), components, has_alpha: false, bits, shift };
    let stored_bits = (8 + 16 / (chroma[0].step * chroma[1].step)) * yuv.sample_bytes() as u8;
    let arrangement = Arrangement::Yuv(yuv);
    RawFormat { arrangement, ..raw(name, stored_bits, yuv.format(), Coding::Same) }
}

const EIGHT_BITS: (u8, u8) = (8, 0);

/// Luma, and then a plane of pairs in which Cb has this place.
const fn semi_planar(blue: u8) -> [Component; 3] {
    [component(0, 0, 1), component(1, blue, 2), component(1, 1 - blue, 2)]
}

/// Four bytes for each two pixels, among which the first luma, Cb and Cr have these places.
const fn pairs(luma: u8, blue: u8, red: u8) -> [Component; 3] {
    [component(0, luma, 2), component(0, blue, 4), component(0, red, 4)]
}

/// The name says where red is, as in `bayer_grbg8`.
const fn bayer(name: &'static str, bits: u8, coding: Coding) -> RawFormat {
    let mut red = 0;
    while name.as_bytes()["bayer_".len() + red as usize] != b'r' {
        red += 1;
    }
    let arrangement = Arrangement::Bayer(Pattern { red_x: red % 2, red_y: red / 2 });
    RawFormat { arrangement, ..raw(name, bits, if bits > 8 { Rgb16Be } else { Rgb8 }, coding) }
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
    yuv("yuyv422", CHROMA_422, pairs(0, 1, 3), EIGHT_BITS),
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
    fields("bgr565be", 16, [(5, 0), (6, 5), (5, 11)], true),
    raw("gray4", 4, Gray8, Coding::PackedGray),
    raw("gray2", 2, Gray8, Coding::PackedGray),
    RawFormat { arrangement: Arrangement::Pages, ..raw("mono_vlsb", 1, Gray8, Coding::Same) },
    RawFormat { arrangement: Arrangement::Gbr, ..raw("gbrp", 24, Rgb8, Coding::Same) },
    raw("x2rgb10le", 32, Rgb16Be, Coding::TenBits { shifts: [20, 10, 0] }),
    raw("x2bgr10le", 32, Rgb16Be, Coding::TenBits { shifts: [0, 10, 20] }),
    raw("rgbf32le", 96, Rgb16Be, Coding::Float),
    raw("rgbaf32le", 128, Rgba16Be, Coding::Float),
    raw("rgbaf16le", 64, Rgba16Be, Coding::Half),
    yuv("nv12", CHROMA_420, semi_planar(0), EIGHT_BITS),
    yuv("yuv420p", CHROMA_420, PLANAR, EIGHT_BITS),
    yuv("nv21", CHROMA_420, semi_planar(1), EIGHT_BITS),
    yuv("yv12", CHROMA_420, [PLANAR[0], PLANAR[2], PLANAR[1]], EIGHT_BITS),
    yuv("uyvy422", CHROMA_422, pairs(1, 0, 2), EIGHT_BITS),
    yuv("yvyu422", CHROMA_422, pairs(0, 3, 1), EIGHT_BITS),
    yuv("yuv422p", CHROMA_422, PLANAR, EIGHT_BITS),
    yuv("nv16", CHROMA_422, semi_planar(0), EIGHT_BITS),
    yuv("yuv444p", CHROMA_444, PLANAR, EIGHT_BITS),
    yuv("p010le", CHROMA_420, semi_planar(0), (10, 6)),
    yuv("yuv420p10le", CHROMA_420, PLANAR, (10, 0)),
    bayer("bayer_rggb8", 8, Coding::Same),
    bayer("bayer_bggr8", 8, Coding::Same),
    bayer("bayer_grbg8", 8, Coding::Same),
    bayer("bayer_gbrg8", 8, Coding::Same),
    bayer("bayer_rggb16le", 16, Coding::LittleEndian),
    bayer("bayer_bggr16le", 16, Coding::LittleEndian),
    bayer("bayer_grbg16le", 16, Coding::LittleEndian),
    bayer("bayer_gbrg16le", 16, Coding::LittleEndian),
    bayer("bayer_rggb16be", 16, Coding::Same),
    bayer("bayer_bggr16be", 16, Coding::Same),
    bayer("bayer_grbg16be", 16, Coding::Same),
    bayer("bayer_gbrg16be", 16, Coding::Same),
    bayer("bayer_rggb10le", 16, Coding::LowBits(10)),
    bayer("bayer_bggr10le", 16, Coding::LowBits(10)),
    bayer("bayer_grbg10le", 16, Coding::LowBits(10)),
    bayer("bayer_gbrg10le", 16, Coding::LowBits(10)),
    bayer("bayer_rggb12le", 16, Coding::LowBits(12)),
    bayer("bayer_bggr12le", 16, Coding::LowBits(12)),
    bayer("bayer_grbg12le", 16, Coding::LowBits(12)),
    bayer("bayer_gbrg12le", 16, Coding::LowBits(12)),
    bayer("bayer_rggb10p", 10, Coding::Mipi(10)),
    bayer("bayer_bggr10p", 10, Coding::Mipi(10)),
    bayer("bayer_grbg10p", 10, Coding::Mipi(10)),
    bayer("bayer_gbrg10p", 10, Coding::Mipi(10)),
    bayer("bayer_rggb12p", 12, Coding::Mipi(12)),
    bayer("bayer_bggr12p", 12, Coding::Mipi(12)),
    bayer("bayer_grbg12p", 12, Coding::Mipi(12)),
    bayer("bayer_gbrg12p", 12, Coding::Mipi(12)),
];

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

    /// The bits that one pixel takes, on average where pixels share their chroma.
    pub fn bits_per_pixel(self) -> u32 {
        self.bits.into()
    }

    /// Whether its pixels are bare indices, whose palette is kept elsewhere.
    pub fn needs_palette(self) -> bool {
        self.coding == Coding::Indices
    }

    /// Whether its samples are floating-point numbers.
    pub fn is_float(self) -> bool {
        matches!(self.coding, Coding::Float | Coding::Half)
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
            && self.arrangement == Arrangement::Packed
            && matches!(self.coding, Coding::Same | Coding::LittleEndian | Coding::Shuffled(_))
    }

    /// Whether its rows are those of its [`PixelFormat`], byte for byte.
    pub(super) fn is_as_in_memory(self) -> bool {
        (self.arrangement, self.coding) == (Arrangement::Packed, Coding::Same)
    }

    pub(crate) fn is_yuv(self) -> bool {
        matches!(self.arrangement, Arrangement::Yuv(_))
    }

    /// The bits of red, green and blue, or of grey three times, if those are fewer than in its [`PixelFormat`].
    pub(crate) fn sample_bits(self) -> Option<[u8; 3]> {
        match self.coding {
            Coding::Fields { fields, .. } => Some(fields.map(|(bits, _)| bits)),
            Coding::Mono { .. } | Coding::PackedGray => Some([self.bits; 3]),
            Coding::LowBits(bits) | Coding::Mipi(bits) => Some([bits; 3]),
            Coding::TenBits { .. } => Some([10; 3]),
            _ => (self.arrangement == Arrangement::Pages).then_some([1; 3]),
        }
    }

    /// The bits of each of its channels, if they have fewer than 8.
    pub(crate) fn shallow_channels(self) -> Option<Vec<u8>> {
        let bits = self.sample_bits().filter(|_| !self.pixels.is_16_bit())?;
        Some(bits[..self.pixels.channels()].to_vec())
    }

    pub(crate) fn has_palette_per_frame(self) -> bool {
        self.coding == Coding::Pal8
    }

    /// The bytes that follow a frame's rows.
    pub(super) fn trailer_len(self) -> u64 {
        if self.has_palette_per_frame() { PAL8_BYTES as u64 } else { 0 }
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
