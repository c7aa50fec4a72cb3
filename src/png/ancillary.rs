//! The rules for the metadata chunks that the specification defines (section 11.3): where each may
//! stand, whether it may repeat, and what it may hold.

use super::chunk::{Kind, MAX_NUMBER, u16_at, u32_at};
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

/// Whether `data` is what a chunk of this kind may hold. Text and profiles are checked as they are
/// parsed, and unknown chunks not at all.
pub(super) fn is_well_formed(kind: Kind, data: &[u8], ihdr: Ihdr, palette_len: usize) -> bool {
    let is_indexed = ihdr.color_type == ColorType::Indexed;
    let are_numbers = |count: usize| (0..count).all(|index| u32_at(data, 4 * index) <= MAX_NUMBER);
    match &kind.0 {
        b"gAMA" => data.len() == 4 && are_numbers(1) && data != [0; 4],
        b"cHRM" => data.len() == 32 && are_numbers(8),
        b"sRGB" => matches!(data, [0..=3]),
        b"cICP" => matches!(data, [_, _, 0, 0..=1]),
        b"mDCV" => data.len() == 24,
        b"cLLI" => data.len() == 8,
        b"sBIT" => {
            let (channels, depth) =
                if is_indexed { (3, 8) } else { (ihdr.format().channels(), ihdr.depth) };
            data.len() == channels && data.iter().all(|bits| (1..=depth).contains(bits))
        }
        b"bKGD" if is_indexed => matches!(data, [index] if usize::from(*index) < palette_len),
        b"bKGD" => data.len() == if ihdr.format().has_color() { 6 } else { 2 },
        b"hIST" => palette_len > 0 && data.len() == 2 * palette_len,
        b"pHYs" => data.len() == 9 && are_numbers(2) && data[8] <= 1,
        b"sPLT" => match split_keyword(data) {
            Some((_, [8, entries @ ..])) => entries.len().is_multiple_of(6),
            Some((_, [16, entries @ ..])) => entries.len().is_multiple_of(10),
            _ => false,
        },
        b"eXIf" => data.starts_with(b"II*\0") || data.starts_with(b"MM\0*"),
        b"tIME" => matches!(data, [_, _, 1..=12, 1..=31, 0..=23, 0..=59, 0..=60]),
        _ => true,
    }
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
