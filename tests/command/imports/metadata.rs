//! What an import carries besides its pixels.

use image::ImageFormat;

use super::tiff::{ORIENTATION, Page};
use super::{TURN_CLOCKWISE, encoded, segment};
use crate::Folder;
use crate::support::build::chunks;

const XMP_PREFIX: &[u8] = b"http://ns.adobe.com/xap/1.0/\0";

/// A JPEG of 64 x 48 with these segments in place of its JFIF header.
fn jpeg(segments: &[Vec<u8>]) -> Vec<u8> {
    let plain = encoded("photo.png", ImageFormat::Jpeg);
    [&plain[..2], &segments.concat(), &plain[2 + 18..]].concat()
}

fn jfif(unit: u8, across: u8, down: u8) -> Vec<u8> {
    segment(0xE0, &[&b"JFIF\0\x01\x02"[..], &[unit, 0, across, 0, down, 0, 0]].concat())
}

fn exif(data: &[u8]) -> Vec<u8> {
    segment(0xE1, &[b"Exif\0\0", data].concat())
}

fn xmp(attributes: &str) -> Vec<u8> {
    let packet = format!(
        "<Description xmlns:tiff='http://ns.adobe.com/tiff/1.0/' \
         xmlns:hdrgm='http://ns.adobe.com/hdr-gain-map/1.0/' {attributes}/>"
    );
    segment(0xE1, &[XMP_PREFIX, packet.as_bytes()].concat())
}

/// The data of a chunk in the PNG that `file` becomes.
fn chunk_from(file: &[u8], kind: &str) -> Option<Vec<u8>> {
    let png = Folder::new().pipe(file, "convert - --to png -o -").ends(0, &[]).stdout;
    chunks(&png).into_iter().find(|chunk| chunk.0 == kind).map(|chunk| chunk.1)
}

fn text_from(file: &[u8], kind: &str) -> String {
    String::from_utf8_lossy(&chunk_from(file, kind).unwrap()).into()
}

/// A BMP of one pixel, with the longest header.
fn bmp(pixels_per_metre: [u32; 2], profile: &[u8]) -> Vec<u8> {
    let mut header = [0; 31];
    header[..4].copy_from_slice(&[124, 1, 1, 24 << 16 | 1]);
    header[6..8].copy_from_slice(&pixels_per_metre);
    header[14] = u32::from_be_bytes(if profile.is_empty() { *b"sRGB" } else { *b"MBED" });
    header[28..30].copy_from_slice(&[124 + 4, profile.len() as u32]);
    let start = b"BM\0\0\0\0\0\0\0\0\x8A\0\0\0";
    [start, &header.map(u32::to_le_bytes).concat()[..], &[1, 2, 3, 0], profile].concat()
}

#[test]
fn a_resolution_reaches_the_png_and_turns_with_the_picture() {
    let physical = |across: u32, down: u32, unit: u8| {
        Some([&across.to_be_bytes()[..], &down.to_be_bytes(), &[unit]].concat())
    };
    let fraction = |value: u32| [value, 1].map(u32::to_le_bytes).concat();
    let page = Page::new(1, 1, &[0; 3]);
    let page = page.with_bytes(282, 5, 1, &fraction(254)).with_bytes(283, 5, 1, &fraction(127));
    for (case, (file, expected)) in [
        (jpeg(&[jfif(1, 254, 127)]), physical(10_000, 5000, 1)),
        (jpeg(&[jfif(2, 40, 20), exif(TURN_CLOCKWISE)]), physical(2000, 4000, 1)),
        (jpeg(&[jfif(0, 2, 1)]), physical(2, 1, 0)),
        (jpeg(&[jfif(0, 1, 1)]), None),
        (jpeg(&[jfif(0, 1, 1), exif(&page.clone().file())]), physical(10_000, 5000, 1)),
        (page.clone().file(), physical(10_000, 5000, 1)),
        (page.with(296, 3).with(ORIENTATION, 6).file(), physical(12_700, 25_400, 1)),
        (bmp([11_811, 3780], &[]), physical(11_811, 3780, 1)),
        (bmp([0, 0], &[]), None),
    ]
    .into_iter()
    .enumerate()
    {
        assert_eq!(chunk_from(&file, "pHYs"), expected, "case {case}");
    }
}

#[test]
fn a_tiff_and_a_bmp_keep_their_profiles() {
    let profile = crate::support::build::profile(b"RGB ");
    let page = Page::new(1, 1, &[0; 3]);
    let [as_bytes, as_undefined] =
        [1, 7].map(|kind| page.clone().with_bytes(34675, kind, profile.len(), &profile).file());
    for file in [as_bytes, as_undefined, bmp([0, 0], &profile)] {
        let png = Folder::new().pipe(&file, "convert - --to png -o -").clean();
        let reader = png::Decoder::new(std::io::Cursor::new(png)).read_info().unwrap();
        assert_eq!(reader.info().icc_profile.as_deref(), Some(&profile[..]));
    }
}

#[test]
fn xmp_no_longer_says_to_turn_a_picture_that_is_upright() {
    let file = jpeg(&[exif(TURN_CLOCKWISE), xmp("tiff:Orientation='6' tiff:ImageWidth='64'")]);
    assert!(text_from(&file, "iTXt").contains("tiff:Orientation='1' tiff:ImageWidth='48'"));
}

#[test]
fn a_jpegs_comment_and_a_tiffs_copyright_are_kept() {
    assert_eq!(text_from(&jpeg(&[segment(0xFE, b"Harbour\0")]), "tEXt"), "Comment\0Harbour");
    let tiff = Page::new(1, 1, &[0; 3]).with_bytes(33432, 2, 9, b"(c) Anna\0").file();
    assert!(text_from(&tiff, "eXIf").contains("(c) Anna"));
}

/// A JPEG with a gain map after it.
fn with_gain_map() -> Vec<u8> {
    let described = xmp("hdrgm:Version='1.0' tiff:Make='Maker'");
    [jpeg(&[described.clone(), segment(0xE2, b"MPF\0")]), jpeg(&[described])].concat()
}

#[test]
fn xmp_no_longer_announces_a_gain_map_that_is_gone() {
    let packet = text_from(&with_gain_map(), "iTXt");
    assert!(!packet.contains("hdrgm:Version") && packet.contains("Maker"), "{packet}");
}
