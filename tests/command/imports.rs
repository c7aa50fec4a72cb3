//! Video by way of Y4M, and the formats that other crates decode for us.

mod jpeg;
mod metadata;
mod tiff;
mod webp;
mod y4m;

use std::io::Cursor;

use image::{ImageEncoder, ImageFormat};

use crate::Folder;
use crate::support::build::chunks;
use crate::support::{fixture, oracle, show_valid};

/// Exif data that says to turn the picture a quarter clockwise.
const TURN_CLOCKWISE: &[u8] = b"MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x06\0\0\0\0\0\0";

/// A fixture as `image` writes it in another format.
fn encoded(name: &str, format: ImageFormat) -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    image::load_from_memory(&fixture(name)).unwrap().write_to(&mut file, format).unwrap();
    file.into_inner()
}

/// A JPEG segment.
fn segment(marker: u8, data: &[u8]) -> Vec<u8> {
    [&[0xFF, marker], &(data.len() as u16 + 2).to_be_bytes(), data].concat()
}

/// The samples of `file`, which must convert without a warning.
#[track_caller]
fn samples(file: &[u8]) -> Vec<u8> {
    Folder::new().pipe(file, "convert - --strict --pixels same --to raw -o -").clean()
}

#[test]
fn lossless_imports_keep_their_pixels() {
    let folder = Folder::new();
    for (name, format) in [
        ("art.png", ImageFormat::WebP),
        ("photo.png", ImageFormat::Bmp),
        ("deep.png", ImageFormat::Tiff),
    ] {
        let file = encoded(name, format);
        let png = folder.pipe(&file, "convert - --to png -o -").clean();
        assert!(oracle::png_pixels(&png) == oracle::png_pixels(&fixture(name)), "{format:?}");
        folder.pipe(&file[..60], "convert - -o out.png").ends(3, &["cannot be decoded"]);
    }
}

#[test]
fn a_jpeg_is_turned_upright_and_its_exif_no_longer_says_to_turn_it() {
    let (mut jpeg, dark_left): (_, Vec<u8>) =
        (Vec::new(), (0..16 * 8).map(|place| if place % 16 < 8 { 0 } else { 255 }).collect());
    let mut encoder = image::codecs::jpeg::JpegEncoder::new_with_quality(&mut jpeg, 100);
    encoder.set_exif_metadata(TURN_CLOCKWISE.into()).unwrap();
    encoder.write_image(&dark_left, 16, 8, image::ExtendedColorType::L8).unwrap();
    let png = Folder::new().pipe(&jpeg, "convert - --to png -o -").clean();
    let dark_top: Vec<bool> = oracle::png_pixels(&png).iter().map(|&gray| gray < 128).collect();
    assert_eq!((show_valid(&png).size, dark_top), ((8, 16), [[true; 64], [false; 64]].concat()));
    assert_eq!(
        image::metadata::Orientation::from_exif_chunk(&chunks(&png)[1].1),
        Some(image::metadata::Orientation::NoTransforms)
    );
}
