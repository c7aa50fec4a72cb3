//! What each metadata chunk may hold.

use super::ancillary::split_keyword;
use super::chunk::{Kind, MAX_NUMBER, u32_at};
use super::ihdr::{ColorType, Ihdr};

/// Whether `data` is what a chunk of this kind may hold. Text and profiles are checked as they are
/// parsed, and unknown chunks not at all.
pub(crate) fn is_well_formed(kind: Kind, data: &[u8], ihdr: Ihdr, palette_len: usize) -> bool {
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
