//! What each metadata chunk may hold, by the specification (section 11.3) and its registered extensions.
//!
//! A chunk that is not [well formed](is_well_formed) has no meaning, and is ignored. One with a
//! [`departure`] is reported too, but it can be read, and so it is handed to the caller and copied like any other.

use super::ancillary::{split_at_nul, split_keyword};
use super::chunk::{Kind, MAX_NUMBER, u16_at, u32_at};
use super::ihdr::{ColorType, Ihdr};
use crate::pixel::metadata::{Content, Metadata};

/// The only `gAMA` and `cHRM` that may accompany `sRGB`, in units of 0.00001.
const SRGB_GAMMA: [u32; 1] = [45455];
const SRGB_CHROMATICITIES: [u32; 8] = [31270, 32900, 64000, 33000, 30000, 60000, 15000, 6000];
/// Our choice: writers round those numbers, as 0.45 for the gamma, and still mean sRGB.
const SRGB_TOLERANCE: u32 = 1000;

/// An ICC profile opens with a header, a count of tags, and a table that says where each tag is.
const PROFILE_HEADER_LEN: usize = 128;
const TAG_ENTRY_LEN: usize = 12;

/// Whether `data` is what a chunk of this kind may hold. Text and profiles are checked as they are
/// parsed, and unknown chunks not at all.
pub(crate) fn is_well_formed(kind: Kind, data: &[u8], ihdr: Ihdr, palette_len: usize) -> bool {
    let is_indexed = ihdr.color_type == ColorType::Indexed;
    match &kind.0 {
        b"gAMA" => data.len() == 4 && are_unsigned(data) && data != [0; 4],
        b"cHRM" => data.len() == 32 && are_unsigned(data),
        b"sRGB" => matches!(data, [0..=3]),
        b"cICP" => matches!(data, [_, _, 0, 0..=1]),
        b"mDCV" => data.len() == 24 && are_unsigned(&data[16..]),
        b"cLLI" => data.len() == 8 && are_unsigned(data),
        b"sBIT" => {
            let (channels, depth) =
                if is_indexed { (3, 8) } else { (ihdr.format().channels(), ihdr.depth) };
            data.len() == channels && data.iter().all(|bits| (1..=depth).contains(bits))
        }
        b"bKGD" if is_indexed => matches!(data, [index] if usize::from(*index) < palette_len),
        b"bKGD" => data.len() == if ihdr.format().has_color() { 6 } else { 2 },
        b"hIST" => palette_len > 0 && data.len() == 2 * palette_len,
        b"pHYs" => data.len() == 9 && are_unsigned(&data[..8]) && data[8] <= 1,
        b"sPLT" => suggested_entries(data).is_some(),
        b"eXIf" => data.starts_with(b"II*\0") || data.starts_with(b"MM\0*"),
        b"tIME" => matches!(data, [_, _, 1..=12, 1..=31, 0..=23, 0..=59, 0..=60]),
        b"oFFs" => data.len() == 9 && are_signed(&data[..8]) && data[8] <= 1,
        b"pCAL" => is_calibration(data),
        b"sCAL" => is_scale(data),
        b"sTER" => matches!(data, [0..=1]),
        b"gIFg" => matches!(data, [0..=7, 0..=1, _, _]),
        b"gIFx" => data.len() >= 11 && data[..8].iter().all(|byte| matches!(byte, b' '..=b'~')),
        b"gIFt" => data.len() >= 24,
        _ => true,
    }
}

fn numbers(data: &[u8]) -> impl Iterator<Item = u32> {
    data.as_chunks().0.iter().copied().map(u32::from_be_bytes)
}

fn are_unsigned(data: &[u8]) -> bool {
    numbers(data).all(|number| number <= MAX_NUMBER)
}

/// The signed range is symmetric, and so lacks its lowest value (section 7.1).
fn are_signed(data: &[u8]) -> bool {
    numbers(data).all(|number| number.cast_signed() != i32::MIN)
}

/// The entries of an `sPLT` chunk, each of which ends in its frequency, and the length of one.
fn suggested_entries(data: &[u8]) -> Option<(&[u8], usize)> {
    let (entries, entry_len) = match split_keyword(data)?.1 {
        [8, entries @ ..] => (entries, 6),
        [16, entries @ ..] => (entries, 10),
        _ => return None,
    };
    entries.len().is_multiple_of(entry_len).then_some((entries, entry_len))
}

/// Puts the entries of an `sPLT` chunk in order of falling frequency, and says whether any had to move.
pub(super) fn sort_suggested_palette(data: &mut Vec<u8>) -> bool {
    let Some((entries, entry_len)) = suggested_entries(data) else { return false };
    let rank = |entry: &[u8]| std::cmp::Reverse(u16_at(entry, entry_len - 2));
    if entries.chunks(entry_len).is_sorted_by_key(rank) {
        return false;
    }
    let mut sorted: Vec<_> = entries.chunks(entry_len).collect();
    sorted.sort_by_key(|entry| rank(entry));
    *data = [&data[..data.len() - entries.len()], &sorted.concat()].concat();
    true
}

/// Whether an image so wide can be the two halves of an `sTER` chunk, with the second one starting at a
/// multiple of eight.
pub(crate) fn is_stereo_width(width: u32) -> bool {
    width.saturating_sub(1) % 16 >= 8
}

/// Whether it is a floating-point number as the extensions write them, which is as Rust does but for
/// the names of infinity and NaN. Parsing it would add 14 kB to the codecs in WebAssembly.
fn is_float(text: &[u8]) -> bool {
    let is_number = |part: &[u8], most_points: usize| {
        let part = part.strip_prefix(b"+").or(part.strip_prefix(b"-")).unwrap_or(part);
        let digits = part.iter().filter(|byte| byte.is_ascii_digit()).count();
        let points = part.iter().filter(|&&byte| byte == b'.').count();
        digits > 0 && points <= most_points && digits + points == part.len()
    };
    let mut parts = text.splitn(2, |byte| b"eE".contains(byte));
    parts.next().is_some_and(|mantissa| is_number(mantissa, 1))
        && parts.all(|exponent| is_number(exponent, 0))
}

/// An `sCAL` chunk is a unit, and a pixel's width and height, which are above zero.
fn is_scale(data: &[u8]) -> bool {
    let is_positive = |text: &[u8]| {
        let mut mantissa = text.iter().take_while(|byte| !b"eE-".contains(byte));
        is_float(text) && mantissa.any(|digit| matches!(digit, b'1'..=b'9'))
    };
    let [1..=2, sizes @ ..] = data else { return false };
    split_at_nul(sizes).is_some_and(|(width, height)| is_positive(width) && is_positive(height))
}

/// A `pCAL` chunk is a name, two different samples, an equation, a unit and the equation's parameters.
fn is_calibration(data: &[u8]) -> bool {
    let Some((_, rest)) = split_keyword(data) else { return false };
    let Some((samples, [equation, count, texts @ ..])) = rest.split_at_checked(8) else {
        return false;
    };
    let Some((unit, parameters)) = split_at_nul(texts) else { return false };
    let parameters = || parameters.split(|&byte| byte == 0);
    are_signed(samples)
        && samples[..4] != samples[4..]
        && matches!((equation, count), (0, 2) | (1 | 2, 3) | (3, 4))
        && unit.iter().all(|byte| matches!(byte, b' '..=b'~' | 0xA1..))
        && parameters().count() == usize::from(*count)
        && parameters().all(is_float)
}

/// The length that an ICC profile declares, if it has the structure of one within that length.
pub(super) fn profile_len(profile: &[u8]) -> Option<usize> {
    let profile = profile.get(..numbers(profile).next()? as usize)?;
    let (count, table) = profile.get(PROFILE_HEADER_LEN..)?.split_first_chunk()?;
    let table = table.get(..TAG_ENTRY_LEN.checked_mul(u32::from_be_bytes(*count) as usize)?)?;
    let is_inside =
        |tag: &[u8]| u64::from(u32_at(tag, 4)) + u64::from(u32_at(tag, 8)) <= profile.len() as u64;
    (&profile[36..40] == b"acsp" && table.chunks(TAG_ENTRY_LEN).all(is_inside))
        .then_some(profile.len())
}

/// Whether a profile is for the only colour space that PNG allows with or without colour.
pub(crate) fn has_color_space(profile: &[u8], has_color: bool) -> bool {
    profile.get(16..20) == Some(if has_color { b"RGB " } else { b"GRAY" })
}

/// Whether the TIFF header of Exif data points to a directory within it.
fn has_directory(exif: &[u8]) -> bool {
    let Some(offset) = exif.get(4..).and_then(|rest| numbers(rest).next()) else { return false };
    let offset = if exif.starts_with(b"II") { offset.swap_bytes() } else { offset };
    (8..exif.len() - 1).contains(&(offset as usize))
}

/// What is wrong with `content` as a part of a PNG that has `all`, if that leaves it of no use to a viewer.
pub(super) fn departure(content: &Content, all: &Metadata) -> Option<&'static str> {
    let contradicts_srgb = |data: &[u8], srgb: &[u32]| {
        numbers(data).zip(srgb).any(|(own, &srgb)| own.abs_diff(srgb) > SRGB_TOLERANCE)
            && all.srgb_intent().is_some()
    };
    match content {
        Content::IccProfile { profile, .. } if profile_len(profile).is_none() => {
            Some("the colour profile does not have the structure of an ICC profile")
        }
        Content::IccProfile { profile, .. }
            if !has_color_space(profile, true) && !has_color_space(profile, false) =>
        {
            Some("the colour profile is for neither RGB nor grey")
        }
        Content::Chunk { kind, data, .. } => match kind {
            b"mDCV" if all.cicp().is_none() => Some("the mDCV chunk has no cICP chunk beside it"),
            b"gAMA" if contradicts_srgb(data, &SRGB_GAMMA) => {
                Some("the gAMA chunk contradicts the sRGB chunk")
            }
            b"cHRM" if contradicts_srgb(data, &SRGB_CHROMATICITIES) => {
                Some("the cHRM chunk contradicts the sRGB chunk")
            }
            b"eXIf" if !has_directory(data) => Some("the Exif data has no directory"),
            _ => None,
        },
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_float_is_what_rust_parses() {
        for number in 0..7usize.pow(6) {
            let letters = (0..6).map(|place| number / 7usize.pow(place) % 7);
            let text: String = letters.filter_map(|at| "1+-.eE".chars().nth(at)).collect();
            assert_eq!(super::is_float(text.as_bytes()), text.parse::<f64>().is_ok(), "{text}");
        }
    }
}
