//! The rules for the metadata chunks that the specification defines (section 11.3): where each may
//! stand, and whether it may repeat. What it may hold is in `form`.

use super::chunk::{Kind, u16_at};
use super::ihdr::{ColorType, Ihdr};
use crate::metadata::table::Meaning;
pub(crate) use crate::metadata::table::Place;
use crate::pixel::metadata::{from_latin1, is_valid_keyword};

/// `None` for a chunk that the specification and its registered extensions do not have.
pub(crate) fn place(kind: Kind) -> Option<Place> {
    match &kind.0 {
        // It is part of the pixels, and so not in the table of metadata.
        b"tRNS" => Some(Place::AfterPalette),
        _ => Meaning::of_chunk(kind.0).place,
    }
}

/// Whether a chunk that is found after the pixels is kept, and written there again. ImageMagick puts `eXIf`
/// there, as the chunk's first definition allowed, and most programs but browsers read it.
pub(crate) fn may_be_late(kind: Kind) -> bool {
    place(kind).is_none_or(|place| place == Place::Anywhere) || &kind.0 == b"eXIf"
}

pub(super) fn may_repeat(kind: Kind) -> bool {
    place(kind).is_none()
        || matches!(&kind.0, b"sPLT" | b"tEXt" | b"zTXt" | b"iTXt" | b"gIFg" | b"gIFx" | b"gIFt")
}

/// Whether it means something only for one colour type and depth.
pub(crate) fn depends_on_layout(kind: Kind) -> bool {
    Meaning::of_chunk(kind.0).depends_on_layout()
}

/// The colour that a grey or RGB image's `tRNS` makes transparent, at the file's depth.
pub(super) fn color_key(data: &[u8], ihdr: Ihdr) -> Option<[u16; 3]> {
    let offsets = match (ihdr.color_type, data.len()) {
        (ColorType::Gray, 2) => [0; 3],
        (ColorType::Rgb, 6) => [0, 2, 4],
        _ => return None,
    };
    Some(offsets.map(|at| u16_at(data, at) & (u16::MAX >> (16 - ihdr.depth))))
}

/// The bytes up to the first NUL, and those after it.
pub(super) fn split_at_nul(data: &[u8]) -> Option<(&[u8], &[u8])> {
    let at = data.iter().position(|&byte| byte == 0)?;
    Some((&data[..at], &data[at + 1..]))
}

pub(super) fn split_keyword(data: &[u8]) -> Option<(String, &[u8])> {
    let (keyword, rest) = split_at_nul(data)?;
    Some((from_latin1(keyword), rest)).filter(|(keyword, _)| is_valid_keyword(keyword))
}
