//! What an inspection finds.

use crate::animation::delay::Delay;
use crate::animation::stored::{Blend, Disposal, Placement};
use crate::base::defect::Defect;
use crate::decode::summary::Summary;
use crate::deflate::tokens::BLOCK_TYPES;
use crate::pixel::image::Image;
use crate::pixel::metadata::Metadata;
use crate::pixel::rect::Rect;

/// What is in a file. Its text comes from the file, so escape it before showing it.
///
/// What is marked "with details" is empty or `None` unless those or a heat map were asked for.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Inspection {
    /// The file's length.
    pub bytes: u64,
    /// Its type, size, frames and timing.
    pub summary: Summary,
    /// What each pixel is stored as.
    pub color_type: ColorType,
    /// The bits of each sample or index. For a GIF, those of its largest palette.
    pub bit_depth: u8,
    /// The colours in the first frame's palette.
    pub palette_len: Option<usize>,
    /// Whether any frame is interlaced.
    pub is_interlaced: bool,
    /// Whether it is an animated PNG.
    pub is_apng: bool,
    /// Everything that is not pixels.
    pub metadata: Metadata,
    /// How it departs from the specification.
    pub defects: Vec<Defect>,
    /// With details: every chunk of a PNG, or block of a GIF.
    pub blocks: Vec<Block>,
    /// The frames as they are stored, after an APNG's default image if that is not one of them.
    pub stored_frames: Vec<StoredFrame>,
    /// If asked for: the canvas, coloured by the bits that each pixel cost in all frames together,
    /// above a legend. The headers of chunks and blocks are not counted.
    pub heat_map: Option<Image>,
    /// How to read the heat map, if there is one.
    pub heat_map_scale: Option<HeatMapScale>,
}

/// What it takes to lay a heat map over its image, or to draw another legend for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct HeatMapScale {
    /// How many times the canvas is enlarged. It is in the map's top left corner.
    pub zoom: u32,
    /// The bits per pixel that the lightest colour stands for. The darkest stands for none.
    pub max_bits: u32,
}

/// What each pixel is stored as. A GIF's are always indexed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ColorType {
    /// A grey level.
    Gray,
    /// A grey level and alpha.
    GrayAlpha,
    /// Red, green and blue.
    Rgb,
    /// Red, green, blue and alpha.
    Rgba,
    /// An index into a palette.
    Indexed,
}

impl ColorType {
    /// A name for reports that never changes, such as `gray-alpha`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Gray => "gray",
            Self::GrayAlpha => "gray-alpha",
            Self::Rgb => "rgb",
            Self::Rgba => "rgba",
            Self::Indexed => "indexed",
        }
    }
}

/// A chunk of a PNG, or a block of a GIF.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Block {
    /// Where it starts.
    pub offset: u64,
    /// Its bytes, framing included.
    pub size: u64,
    /// A chunk's type, such as `IDAT`, or a few words for what a block is.
    pub name: String,
}

/// A frame as it is stored.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct StoredFrame {
    /// Where it is drawn.
    pub rect: Rect,
    /// How long it is shown.
    pub delay: Delay,
    /// What happens to its rectangle afterwards.
    pub disposal: Disposal,
    /// How it meets what is on the canvas.
    pub blend: Blend,
    /// Whether it is a default image that the animation leaves out.
    pub is_hidden: bool,
    /// With details: the bytes of its compressed data.
    pub compressed_bytes: Option<u64>,
    /// With details: what is in that data.
    pub compression: Option<Compression>,
}

impl StoredFrame {
    pub(super) fn new(&Placement { rect, delay, disposal, blend, is_hidden }: &Placement) -> Self {
        Self { rect, delay, disposal, blend, is_hidden, compressed_bytes: None, compression: None }
    }
}

/// How a frame's pixels are compressed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Compression {
    /// As in PNG.
    #[non_exhaustive]
    Deflate {
        /// How many rows have each of [`Filter::ALL`](crate::png::Filter::ALL).
        filters: [u64; 5],
        /// The blocks.
        blocks: Vec<DeflateBlock>,
    },
    /// As in GIF.
    #[non_exhaustive]
    Lzw {
        /// The bits of a single symbol.
        min_code_size: u8,
        /// How many codes there are, of all kinds.
        codes: u64,
        /// For each clear code, how many pixels come before it.
        clears: Vec<u64>,
    },
}

/// One block of a Deflate stream.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DeflateBlock {
    /// How it is coded.
    pub kind: DeflateBlockKind,
    /// The bits of its header.
    pub header_bits: u64,
    /// All its bits.
    pub bits: u64,
    /// The bytes that it inflates to.
    pub bytes: u64,
    /// How many of those it spells out.
    pub literals: u64,
    /// How many matches make the others.
    pub matches: u64,
}

/// How a Deflate block is coded (RFC 1951, section 3.2.3). The format has no room for another way.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum DeflateBlockKind {
    /// Not at all.
    Stored,
    /// With the codes that the format fixes.
    Fixed,
    /// With codes of its own, which its header gives.
    Dynamic,
}

impl DeflateBlockKind {
    /// In the order of their numbers.
    pub(super) const ALL: [Self; 3] = [Self::Stored, Self::Fixed, Self::Dynamic];

    /// A name for reports that never changes, such as `dynamic`.
    pub fn name(self) -> &'static str {
        BLOCK_TYPES[self as usize]
    }
}
