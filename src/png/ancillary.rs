//! The rules for the metadata chunks that the specification defines (section 11.3): where each may
//! stand, and whether it may repeat. What it may hold is in `form`.

use super::chunk::{Kind, u16_at};
use super::ihdr::{ColorType, Ihdr};
use crate::pixel::metadata::{from_latin1, is_valid_keyword};

/// Where a chunk may stand, from earliest to latest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Place {
    BeforePalette,
    AfterPalette,
    BeforePixels,
    Anywhere,
}

/// `None` for a chunk that we do not know.
pub(crate) fn place(kind: Kind) -> Option<Place> {
    Some(match &kind.0 {
        b"gAMA" | b"cHRM" | b"sRGB" | b"iCCP" | b"cICP" | b"mDCV" | b"cLLI" | b"sBIT" => {
            Place::BeforePalette
        }
        b"tRNS" | b"bKGD" | b"hIST" => Place::AfterPalette,
        b"pHYs" | b"sPLT" | b"eXIf" => Place::BeforePixels,
        b"tIME" | b"tEXt" | b"zTXt" | b"iTXt" => Place::Anywhere,
        _ => return None,
    })
}

pub(super) fn may_repeat(kind: Kind) -> bool {
    place(kind).is_none() || matches!(&kind.0, b"sPLT" | b"tEXt" | b"zTXt" | b"iTXt")
}

/// Whether it means something only for one colour type and depth.
pub(crate) fn depends_on_layout(kind: Kind) -> bool {
    matches!(&kind.0, b"sBIT" | b"bKGD" | b"hIST")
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
