//! The formats that can be guessed, each as a model of how its samples relate to one another.
//!
//! Formats that differ only in the order of red and blue have one model, since nothing in the bytes
//! tells them apart.

/// What a sample stands for, and so which values it is likely to have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    /// Grey, luma or a primary colour, or a part of one. It may have any value.
    Tone,
    /// Grey of 16 bits, or a part of it, whose low byte is the rougher.
    Deep,
    /// Cb or Cr, which stay near the middle of their range.
    Chroma,
    /// Alpha or filler, which is mostly all ones or all zeros.
    Alpha,
    /// The byte of a float that has the sign and most of the exponent.
    Exponent,
}

/// What another lane of the same group, given by its number, says about a sample.
#[derive(Clone, Copy, Debug)]
pub(super) enum Link {
    None,
    /// The two rise and fall together, as red does with green.
    Follows(usize),
    /// This is the low part of that one. In a picture that was widened from 8 bits, the one decides
    /// the other.
    Extends(usize),
}

/// One sample among those of a group of bytes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Lane {
    /// Where it is, with the group read as one number in the model's byte order.
    pub(super) shift: u8,
    pub(super) bits: u8,
    /// How many samples back its left neighbour is, counting those of every lane.
    pub(super) left: u8,
    pub(super) link: Link,
    pub(super) role: Role,
}

/// The samples of one plane. A group is the fewest whole bytes that hold whole pixels.
#[derive(Clone, Copy, Debug)]
pub(super) struct Group {
    pub(super) len: u64,
    pub(super) pixels: u64,
    pub(super) is_big_endian: bool,
    /// Whether neighbours differ in a pattern of 2 by 2, as with ordered dither or a Bayer mosaic.
    pub(super) is_patterned: bool,
    pub(super) lanes: &'static [Lane],
}

/// What follows a frame's first plane.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Planes {
    /// Nothing.
    Packed,
    /// One plane of half the height, in which pairs of Cb and Cr take so many bytes.
    SemiPlanar(u64),
    /// Two planes, whose width and height are the first's divided by these.
    Planar(u64, u64),
}

impl Planes {
    pub(super) const ALL: [Self; 6] = [
        Self::Packed,
        Self::SemiPlanar(2),
        Self::SemiPlanar(4),
        Self::Planar(2, 2),
        Self::Planar(2, 1),
        Self::Planar(1, 1),
    ];

    pub(super) fn chroma_stride(self, stride: u64) -> u64 {
        match self {
            Self::Packed => 0,
            Self::SemiPlanar(pair) => stride.next_multiple_of(pair),
            Self::Planar(across, _) => stride.div_ceil(across),
        }
    }

    pub(super) fn frame_len(self, stride: u64, height: u64) -> u64 {
        let chroma_rows = match self {
            Self::Packed => 0,
            Self::SemiPlanar(_) => height.div_ceil(2),
            Self::Planar(_, down) => 2 * height.div_ceil(down),
        };
        stride * height + self.chroma_stride(stride) * chroma_rows
    }

    /// The height of the tallest frame that `len` bytes can hold.
    pub(super) fn tallest(self, stride: u64, len: u64) -> u64 {
        // Two rows are the fewest by which every plane grows evenly.
        let even = len / self.frame_len(stride, 2) * 2;
        even + u64::from(self.frame_len(stride, even + 1) <= len)
    }

    /// Whether some frame with this stride has exactly `len` bytes.
    pub(super) fn fills(self, stride: u64, len: u64) -> bool {
        self.frame_len(stride, self.tallest(stride, len)) == len
    }
}

/// Another format that the same model describes, and what tells it from the first.
#[derive(Clone, Copy, Debug)]
pub(super) enum Twin {
    None,
    /// Its fourth channel is alpha, where the first format has filler.
    WithAlpha(&'static str),
    /// Its mosaic starts with green.
    GreenFirst(&'static str),
}

#[derive(Debug)]
pub(super) struct Model {
    /// The format's name.
    pub(super) name: &'static str,
    pub(super) twin: Twin,
    /// How much rarer than the commonest formats it is, in bits.
    pub(super) rarity: f32,
    pub(super) first: Group,
    pub(super) planes: Planes,
    /// The samples of the later planes, if there are any.
    pub(super) chroma: Group,
}

const fn field(shift: u8, bits: u8, left: u8) -> Lane {
    Lane { shift, bits, left, link: Link::None, role: Role::Tone }
}

const fn byte(index: u8, left: u8) -> Lane {
    field(8 * index, 8, left)
}

impl Lane {
    const fn following(self, lane: usize) -> Self {
        Self { link: Link::Follows(lane), ..self }
    }

    const fn extending(self, lane: usize) -> Self {
        Self { link: Link::Extends(lane), ..self }
    }

    const fn is(self, role: Role) -> Self {
        Self { role, ..self }
    }
}

const fn pixel(len: u64, lanes: &'static [Lane]) -> Group {
    Group { len, pixels: 1, is_big_endian: false, is_patterned: false, lanes }
}

impl Group {
    /// The sample of `lane` among the `bytes` of one group.
    pub(super) fn read(&self, lane: &Lane, bytes: &[u8]) -> i32 {
        let byte = |index: usize| {
            let index = if self.is_big_endian { index ^ 1 } else { index };
            bytes.get(index).copied().map_or(0, i32::from)
        };
        let first = usize::from(lane.shift / 8);
        (byte(first) | byte(first + 1) << 8) >> (lane.shift % 8) & ((1 << lane.bits) - 1)
    }

    const fn big_endian(self) -> Self {
        Self { is_big_endian: true, ..self }
    }

    const fn patterned(self) -> Self {
        Self { is_patterned: true, ..self }
    }

    const fn of_pixels(self, pixels: u64) -> Self {
        Self { pixels, ..self }
    }
}

use Role::{Alpha, Chroma, Deep, Exponent};

const GRAY: Group = pixel(1, &[byte(0, 1)]);
const GRAY_ALPHA: Group = pixel(2, &[byte(0, 2), byte(1, 2).is(Alpha)]);
const GRAY16: Group = pixel(2, &[field(0, 16, 1).is(Deep)]);
/// Sixteen bits whose low byte is noise, or nothing, so that it is better left to itself.
const SPLIT: Group = pixel(2, &[byte(1, 2).is(Deep), byte(0, 2)]);
/// Eight bits that were widened to sixteen, so that the low byte repeats the high one.
const WIDENED: Group = pixel(2, &[byte(1, 2).is(Deep), byte(0, 2).following(0)]);
const RGB: Group = pixel(3, &[byte(1, 3), byte(0, 3).following(0), byte(2, 3).following(0)]);
const ALPHA_LAST: Group =
    pixel(4, &[byte(1, 4), byte(0, 4).following(0), byte(2, 4).following(0), byte(3, 4).is(Alpha)]);
/// Where each channel has noise of its own, taking one from another only adds to it.
const NOISY_RGB: Group = pixel(3, &[byte(1, 3), byte(0, 3), byte(2, 3)]);
const NOISY_ALPHA_LAST: Group =
    pixel(4, &[byte(1, 4), byte(0, 4), byte(2, 4), byte(3, 4).is(Alpha)]);
const ALPHA_FIRST: Group =
    pixel(4, &[byte(2, 4), byte(1, 4).following(0), byte(3, 4).following(0), byte(0, 4).is(Alpha)]);
const RGB565: Group =
    pixel(2, &[field(5, 6, 3), field(11, 5, 3).following(0), field(0, 5, 3).following(0)]);
const RGB555: Group = pixel(
    2,
    &[field(5, 5, 4), field(10, 5, 4).following(0), field(0, 5, 4).following(0), field(15, 1, 4)],
);
const RGB48: Group =
    pixel(6, &[field(16, 16, 3), field(0, 16, 3).following(0), field(32, 16, 3).following(0)]);
const WIDENED_RGB48: Group = pixel(
    6,
    &[
        byte(3, 6),
        byte(1, 6).following(0),
        byte(5, 6).following(0),
        byte(2, 6).extending(0),
        byte(0, 6).extending(1),
        byte(4, 6).extending(2),
    ],
);
/// As [`SPLIT`], in colour.
const SPLIT_RGB48: Group = pixel(
    6,
    &[
        byte(3, 6),
        byte(1, 6).following(0),
        byte(5, 6).following(0),
        byte(2, 6),
        byte(0, 6),
        byte(4, 6),
    ],
);
const RGBA64: Group = pixel(
    8,
    &[
        byte(3, 7),
        byte(1, 7).following(0),
        byte(5, 7).following(0),
        byte(2, 7).extending(0),
        byte(0, 7).extending(1),
        byte(4, 7).extending(2),
        field(48, 16, 7).is(Alpha),
    ],
);
const RGB_FLOAT: Group = pixel(
    12,
    &[
        field(48, 16, 6).is(Exponent),
        field(16, 16, 6).following(0),
        field(80, 16, 6).following(0),
        field(32, 16, 6).extending(0),
        field(0, 16, 6).extending(1),
        field(64, 16, 6).extending(2),
    ],
);
const RGBA_FLOAT: Group = pixel(
    16,
    &[
        field(48, 16, 8).is(Exponent),
        field(16, 16, 8).following(0),
        field(80, 16, 8).following(0),
        field(32, 16, 8).extending(0),
        field(0, 16, 8).extending(1),
        field(64, 16, 8).extending(2),
        field(112, 16, 8),
        field(96, 16, 8),
    ],
);
const YUYV: Group =
    pixel(4, &[byte(0, 2), byte(1, 4).is(Chroma), byte(2, 2), byte(3, 4).is(Chroma)]).of_pixels(2);
const UYVY: Group =
    pixel(4, &[byte(1, 2), byte(0, 4).is(Chroma), byte(3, 2), byte(2, 4).is(Chroma)]).of_pixels(2);
const FLOAT: Group =
    pixel(4, &[byte(2, 4), byte(3, 4).is(Exponent), byte(1, 4), byte(0, 4).following(2)]);
/// Floats that were made from a few levels, so that the high half of each decides the low.
const WIDENED_FLOAT: Group =
    pixel(4, &[field(16, 16, 2).is(Exponent), field(0, 16, 2).extending(0)]);
const BITS: Group = pixel(
    1,
    &[
        field(7, 1, 1),
        field(6, 1, 1),
        field(5, 1, 1),
        field(4, 1, 1),
        field(3, 1, 1),
        field(2, 1, 1),
        field(1, 1, 1),
        field(0, 1, 1),
    ],
)
.of_pixels(8);
const CHROMA: Group = pixel(1, &[byte(0, 1).is(Chroma)]);
const CHROMA_PAIR: Group = pixel(2, &[byte(0, 2).is(Chroma), byte(1, 2).is(Chroma)]);
const DEEP_CHROMA_PAIR: Group =
    pixel(4, &[byte(1, 4).is(Chroma), byte(0, 4), byte(3, 4).is(Chroma), byte(2, 4)]);

const fn packed(name: &'static str, rarity: f32, group: Group) -> Model {
    planar(name, rarity, group, Planes::Packed, group)
}

const fn planar(
    name: &'static str,
    rarity: f32,
    first: Group,
    planes: Planes,
    chroma: Group,
) -> Model {
    Model { name, twin: Twin::None, rarity, first, planes, chroma }
}

impl Model {
    /// Whether its colours have so few bits that programs dither them.
    pub(super) fn may_be_dithered(&self) -> bool {
        self.first.len == 2 && self.first.lanes[0].bits < 8
    }

    const fn or(self, twin: Twin) -> Self {
        Self { twin, ..self }
    }
}

/// Of two that fit equally well, the earlier comes first.
pub(super) const MODELS: &[Model] = &[
    packed("gray", 0.0, GRAY),
    packed("rgb24", 0.0, RGB),
    packed("bgr0", 0.0, ALPHA_LAST).or(Twin::WithAlpha("rgba")),
    packed("rgb24", 1.0, NOISY_RGB),
    packed("bgr0", 1.0, NOISY_ALPHA_LAST).or(Twin::WithAlpha("rgba")),
    packed("0rgb", 3.0, ALPHA_FIRST).or(Twin::WithAlpha("argb")),
    packed("rgb565le", 0.0, RGB565),
    packed("rgb565le", 1.0, RGB565.patterned()),
    packed("rgb565be", 3.0, RGB565.patterned().big_endian()),
    packed("rgb555le", 5.0, RGB555.patterned()),
    packed("rgb565be", 2.0, RGB565.big_endian()),
    packed("rgb555le", 4.0, RGB555),
    packed("gray16le", 0.0, GRAY16),
    packed("gray16le", 0.0, WIDENED),
    packed("gray16le", 1.0, SPLIT),
    packed("gray16be", 8.0, SPLIT.big_endian()),
    packed("gray16be", 7.0, GRAY16.big_endian()),
    packed("ya8", 4.0, GRAY_ALPHA),
    packed("rgb48le", 6.0, RGB48),
    packed("rgb48le", 6.0, WIDENED_RGB48),
    packed("rgb48le", 6.0, SPLIT_RGB48),
    packed("rgba64le", 4.0, RGBA64),
    packed("rgbf32le", 4.0, RGB_FLOAT),
    packed("rgbaf32le", 4.0, RGBA_FLOAT),
    packed("yuyv422", 0.0, YUYV),
    packed("uyvy422", 1.0, UYVY),
    packed("grayf32le", 3.0, FLOAT),
    packed("grayf32le", 3.0, WIDENED_FLOAT),
    // These are tried only on what has been found to be a mosaic, and then they are the likeliest.
    packed("bayer_rggb8", -16.0, GRAY.patterned()).or(Twin::GreenFirst("bayer_grbg8")),
    packed("bayer_rggb16le", -16.0, GRAY16.patterned()).or(Twin::GreenFirst("bayer_grbg16le")),
    packed("monob", 4.0, BITS),
    planar("yuv420p", 0.0, GRAY, Planes::Planar(2, 2), CHROMA),
    planar("nv12", 0.0, GRAY, Planes::SemiPlanar(2), CHROMA_PAIR),
    planar("yuv422p", 3.0, GRAY, Planes::Planar(2, 1), CHROMA),
    planar("yuv444p", 3.0, GRAY, Planes::Planar(1, 1), CHROMA),
    planar("p010le", 3.0, SPLIT, Planes::SemiPlanar(4), DEEP_CHROMA_PAIR),
];
