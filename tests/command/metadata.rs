//! What `convert` does with metadata.

mod edits;
mod gif;
mod policy;
mod srgb;

use crate::Folder;
use crate::support::build::{Gif, Png, chunk_names, chunks, profile, zlib};

/// 32 x 16 pixels of RGB that compress badly as they stand, after these chunks. Each pixel's red is 8 times its
/// column, and its green 16 times its row.
fn png_with(extras: &[(&[u8; 4], &[u8])]) -> Vec<u8> {
    let row = |y: u8| [0].into_iter().chain((0..32).flat_map(move |x| [8 * x, 16 * y, 77]));
    let head =
        extras.iter().fold(Png::new(32, 16, 8, 2), |file, (kind, data)| file.chunk(kind, data));
    head.idat(&(0..16).flat_map(row).collect::<Vec<_>>()).end()
}

/// The data of an `iCCP` chunk.
fn iccp(profile: &moxcms::ColorProfile) -> Vec<u8> {
    [&b"name\0\0"[..], &zlib(&profile.encode().unwrap())].concat()
}

/// Exif data with only this orientation.
fn turned(orientation: u8) -> Vec<u8> {
    [&b"MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0"[..], &[orientation], &[0; 6]].concat()
}

fn data(file: &[u8], kind: &str) -> Option<Vec<u8>> {
    chunks(file).into_iter().find(|chunk| chunk.0 == kind).map(|chunk| chunk.1)
}

fn holds(file: &[u8], bytes: &[u8]) -> bool {
    file.windows(bytes.len()).any(|window| window == bytes)
}

fn laden_png() -> Vec<u8> {
    let profile = [&b"Wide\0\0"[..], &zlib(&profile(b"RGB "))].concat();
    let exif = b"II*\0\x08\0\0\0\x02\0\x0F\x01\x02\0\x04\0\0\0Cam\0\x12\x01\x03\0\x01\0\0\0\x06\0\0\0\0\0\0\0";
    let early = Png::new(1, 1, 8, 2)
        .chunk(b"iCCP", &profile)
        .chunk(b"eXIf", exif)
        .chunk(b"tEXt", b"Title\0Old");
    early.idat(&[0, 1, 2, 3]).chunk(b"tEXt", b"Author\0Late").end()
}

#[test]
fn it_is_carried_over_unless_it_is_stripped() {
    let folder = Folder::new();
    folder.write("in.png", laden_png());
    let convert =
        |flags: &str| folder.run(&format!("convert {flags} in.png --to png -o -")).clean();
    assert_eq!(chunk_names(&convert("")), chunk_names(&laden_png()));
    for flags in ["--strip", "--strip all"] {
        let run = folder.run(&format!("convert {flags} in.png --to png -o -"));
        let stripped = run.ends(0, &["warning", "iCCP", "orientation"]).stdout;
        assert_eq!(chunk_names(&stripped), ["IHDR", "IDAT", "IEND"]);
    }
    assert_eq!(chunk_names(&convert("--frame 0")), chunk_names(&laden_png()));
    let safe = convert("--strip safe");
    assert_eq!(chunk_names(&safe), ["IHDR", "iCCP", "eXIf", "IDAT", "IEND"]);
    assert_eq!(
        image::metadata::Orientation::from_exif_chunk(&chunks(&safe)[2].1),
        Some(image::metadata::Orientation::Rotate90)
    );
    assert!(!safe.windows(3).any(|window| window == b"Cam"));
}

#[test]
fn text_and_resolution_can_be_set() {
    let folder = Folder::new();
    let file = folder
        .pipe(
            &laden_png(),
            "convert - --text Author=a=b --text Title=Ωmega --dpi 300 --to png -o -",
        )
        .clean();
    let ours: Vec<_> = chunks(&file)
        .into_iter()
        .filter(|chunk| ["tEXt", "iTXt", "pHYs"].contains(&&chunk.0[..]))
        .map(|chunk| chunk.1)
        .collect();
    assert_eq!(
        ours,
        [
            &b"Author\0a=b"[..],
            "Title\0\0\0\0\0Ωmega".as_bytes(),
            &[0, 0, 0x2E, 0x23, 0, 0, 0x2E, 0x23, 1]
        ]
    );
    for flag in ["--text Title", "--text =x", "--dpi 0", "--dpi high"] {
        folder.pipe(&laden_png(), &format!("convert - {flag} -o out.png")).ends(2, &[]);
    }
    folder
        .pipe(&laden_png(), "convert - --strip --dpi 300 -o out.gif")
        .ends(0, &["warning", "resolution"]);
}

#[test]
fn losing_a_profile_or_an_orientation_is_warned_of() {
    let folder = Folder::new();
    for output in ["out.ppm", "out.gif", "out.png --pixels gray"] {
        folder
            .pipe(&laden_png(), &format!("convert - -o {output}"))
            .ends(0, &["warning", "colour profile"]);
    }
    folder.pipe(&laden_png(), "convert - -o out.ppm").ends(0, &["orientation"]);
    folder.pipe(&laden_png(), "convert - --strip -o out.ppm").clean();
    folder
        .pipe(&laden_png(), "convert out.ppm - -o out.apng")
        .ends(0, &["warning", "another colour profile"]);
}

#[test]
fn comments_and_profiles_cross_between_the_formats() {
    let folder = Folder::new();
    let gif = folder.pipe(&laden_png(), "convert - --to gif -o -").ends(0, &[]).stdout;
    let metadata = pixwring::gif::Document::decode(&gif).unwrap().metadata().clone();
    assert_eq!(
        (metadata.comments().collect::<Vec<_>>(), metadata.icc_profile().map(<[u8]>::len)),
        (vec![&b"Title: Old"[..], b"Author: Late"], Some(320))
    );

    let commented = Gif::new(1, 1).image([0, 0, 1, 1], &[0]).extension(0xFE, b"hello").end();
    assert!(
        chunks(&folder.pipe(&commented, "convert - --to png -o -").clean())
            .contains(&("tEXt".into(), b"Comment\0hello".to_vec()))
    );
    let has_comment = |flags: &str| {
        folder
            .pipe(&commented, &format!("convert - {flags} --to gif -o -"))
            .clean()
            .windows(5)
            .any(|window| window == b"hello")
    };
    assert!(has_comment("") && !has_comment("--strip"));
}
