//! Walks a JPEG's markers (ITU-T T.81, annex B), and gathers what its segments hold.

use std::ops::Range;

use crate::input::import::metadata::{Gathered, Resolution};

pub(super) const FIRST_RESTART: u8 = 0xD0;
pub(super) const LAST_RESTART: u8 = 0xD7;
pub(super) const END_OF_IMAGE: u8 = 0xD9;
pub(super) const START_OF_SCAN: u8 = 0xDA;
const COMMENT: u8 = 0xFE;

/// A marker, and the segment that it starts if it is of a kind that has one.
pub(super) struct Segment<'a> {
    pub(super) marker: u8,
    /// What follows the length.
    pub(super) data: &'a [u8],
    pub(super) range: Range<usize>,
    /// The bytes since the last segment, without fill bytes: coded data in a scan, and junk elsewhere.
    pub(super) before: &'a [u8],
}

/// Every whole segment up to the end marker. Each is stepped over, since one may hold a whole thumbnail.
pub(super) fn segments(jpeg: &[u8]) -> impl Iterator<Item = Segment<'_>> {
    let mut next = Some(0);
    std::iter::from_fn(move || {
        let last_end = next.take()?;
        let is_marker = |pair: &[u8]| matches!(pair, [0xFF, 0xC0..=0xFE]);
        let start = last_end + jpeg[last_end..].windows(2).position(is_marker)?;
        let (marker, data) = match jpeg[start + 1..] {
            [marker @ FIRST_RESTART..=END_OF_IMAGE, ..] => (marker, start + 2..start + 2),
            [marker, high, low, ..] => {
                (marker, start + 4..start + 2 + usize::from(u16::from_be_bytes([high, low])).max(2))
            }
            _ => return None,
        };
        let (range, data) = (start..data.end, jpeg.get(data)?);
        let fill = jpeg[last_end..start].iter().rev().take_while(|&&byte| byte == 0xFF).count();
        next = (marker != END_OF_IMAGE).then_some(range.end);
        Some(Segment { marker, data, range, before: &jpeg[last_end..start - fill] })
    })
}

fn mentions(bytes: &[u8], word: &[u8]) -> bool {
    bytes.windows(word.len()).any(|window| window == word)
}

/// Gathers all but the profile, which the decoder has put together already if it could.
pub(super) fn gather(jpeg: &[u8], metadata: &mut Gathered) {
    let (mut has_profile, mut lists_images, mut trailer) = (false, false, &[][..]);
    for Segment { marker, data, range, .. } in segments(jpeg) {
        match marker {
            0xE0 if data.starts_with(b"JFIF\0") => read_jfif(data, metadata),
            0xE0 if data.starts_with(b"JFXX\0") => metadata.drop("thumbnail"),
            // Motion JPEG's field order, and Adobe's note of how the samples are coded.
            0xE0 if data.starts_with(b"AVI1") => {}
            0xEE if data.starts_with(b"Adobe") => {}
            0xE1 if data.starts_with(b"Exif\0") => metadata.add_exif(data.get(6..).unwrap_or(&[])),
            0xE1 if data.starts_with(b"http://ns.adobe.com/xmp/extension/\0") => {
                metadata.had_attachments = true;
                metadata.drop("extended XMP");
            }
            0xE1 => match data.strip_prefix(b"http://ns.adobe.com/xap/1.0/\0") {
                Some(_) if metadata.xmp.is_some() => metadata.drop("further XMP"),
                Some(packet) => metadata.xmp = Some(packet.into()),
                None => metadata.drop("application data"),
            },
            0xE2 if data.starts_with(b"ICC_PROFILE\0") => has_profile = true,
            0xE2 if data.starts_with(b"MPF\0") => lists_images = true,
            // It only announces the gain map, which follows the end marker.
            0xE2 if data.starts_with(ISO_GAIN_MAP) => {}
            // Only the first segment of a signature names it, and the rest go with that.
            0xEB if data.starts_with(b"JP") && mentions(data, b"c2pa") => {
                metadata.drop("C2PA signature");
            }
            0xEB if data.starts_with(b"JP") && data.get(4..8) != Some(&[0, 0, 0, 1]) => {}
            0xED if mentions(data, b"8BIM\x04\x04") => metadata.drop("IPTC data"),
            0xED if data.starts_with(b"Photoshop") => metadata.drop("Photoshop data"),
            0xE0..=0xEF => metadata.drop("application data"),
            COMMENT => {
                if !metadata.comment.is_empty() {
                    metadata.comment.push(b'\n');
                }
                metadata.comment.extend(data.strip_suffix(b"\0").unwrap_or(data));
            }
            END_OF_IMAGE => trailer = &jpeg[range.end..],
            _ => {}
        }
    }
    if has_profile && metadata.profile.is_none() {
        metadata.drop_look("damaged colour profile");
    }
    name_trailer(trailer, lists_images, metadata);
}

fn read_jfif(data: &[u8], metadata: &mut Gathered) {
    let Some(&[unit, x_high, x_low, y_high, y_low, thumbnail_width]) = data.get(7..13) else {
        return;
    };
    metadata.resolution = Some(Resolution {
        across: u16::from_be_bytes([x_high, x_low]).into(),
        down: u16::from_be_bytes([y_high, y_low]).into(),
        units_per_metre: match unit {
            1 => Resolution::INCH,
            2 => Resolution::CENTIMETRE,
            _ => None,
        },
    });
    if thumbnail_width > 0 {
        metadata.drop("thumbnail");
    }
}

const ISO_GAIN_MAP: &[u8] = b"urn:iso:std:iso:ts:21496:-1";

/// How the metadata of a gain map names it: ISO's way, Adobe's and Google's, and Apple's two.
const GAIN_MAP_MARKS: [&[u8]; 4] = [ISO_GAIN_MAP, b"hdr-gain-map", b"HDRGainMap", b"hdrgainmap"];

/// Names what follows the end marker, unless it is padding.
fn name_trailer(trailer: &[u8], lists_images: bool, metadata: &mut Gathered) {
    if trailer.iter().all(|&byte| matches!(byte, 0 | 0xFF) || byte.is_ascii_whitespace()) {
        return;
    }
    metadata.had_attachments = true;
    let has_gain_map = GAIN_MAP_MARKS.iter().any(|mark| mentions(trailer, mark));
    let has_video = [b"ftypmp4", b"ftypiso"].iter().any(|mark| mentions(trailer, *mark));
    if has_gain_map {
        metadata.drop_look("HDR gain map");
    } else if lists_images {
        metadata.drop("second image (MPF)");
    } else if !has_video {
        metadata.drop("data after the JPEG's end");
    }
    if has_video {
        metadata.drop("motion photo's video");
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pixel::metadata::Content;

    /// What is named as dropped from a file of one segment and a trailer, and whether it changes the look.
    fn dropped(marker: u8, data: &[u8], trailer: &[u8]) -> Vec<(&'static str, bool)> {
        let start = [0xFF, 0xD8, 0xFF, marker, 0, data.len() as u8 + 2];
        let mut gathered = Gathered::default();
        gather(&[&start, data, &[0xFF, END_OF_IMAGE], trailer].concat(), &mut gathered);
        let name = |content: &Content| match *content {
            Content::Foreign { name, changes_look } => Some((name, changes_look)),
            _ => None,
        };
        gathered.into_upright(1, 1).contents().filter_map(name).collect()
    }

    #[test]
    fn whatever_no_output_can_hold_is_named() {
        for (marker, data, name) in [
            (0xEB, &b"JP\0\x01\0\0\0\x01....jumb....jumdc2pa"[..], "C2PA signature"),
            (0xED, b"Photoshop 3.0\x008BIM\x04\x04", "IPTC data"),
            (0xE1, b"http://ns.adobe.com/xmp/extension/\0", "extended XMP"),
            (0xE1, b"Exif\0\0nonsense", "damaged Exif data"),
            (0xEC, b"Ducky", "application data"),
        ] {
            assert_eq!(dropped(marker, data, b""), [(name, false)]);
        }
        assert_eq!(dropped(0xE2, b"MPF\0", b"\xFF\xD8"), [("second image (MPF)", false)]);
        assert_eq!(dropped(0xE2, b"MPF\0", ISO_GAIN_MAP), [("HDR gain map", true)]);
        assert_eq!(dropped(COMMENT, b"", b"....ftypmp42"), [("motion photo's video", false)]);
        assert_eq!(dropped(0xEE, b"Adobe", &[0; 9]), []);
    }
}
