//! Damage and inks in a JPEG.

use image::ImageFormat;

use super::{encoded, samples, segment};
use crate::Folder;
use crate::support::build::chunk_names;

const END: [u8; 2] = [0xFF, 0xD9];

/// A row of flat blocks, each with `components` samples of 128, after these `segments`. The one code in
/// either table is a zero bit, so each block takes two of those: no change in DC, and no AC.
fn flat(blocks: u8, components: u8, segments: &[u8], coded: &[u8]) -> Vec<u8> {
    let ids = 1..=components;
    let frame: Vec<u8> = ids.clone().flat_map(|id| [id, 0x11, 0]).collect();
    let scan: Vec<u8> = ids.flat_map(|id| [id, 0]).collect();
    let table = |class: u8| segment(0xC4, &[&[class, 1][..], &[0; 16]].concat());
    [
        &[0xFF, 0xD8],
        segments,
        &segment(0xDB, &[&[0][..], &[1; 64]].concat()),
        &segment(0xC0, &[&[8, 0, 8, 0, 8 * blocks, components], &frame[..]].concat()),
        &table(0x00),
        &table(0x10),
        &segment(0xDA, &[&[components], &scan[..], &[0, 63, 0]].concat()),
        coded,
        &END,
    ]
    .concat()
}

#[test]
fn a_truncated_jpeg_is_damage() {
    let (folder, jpeg) = (Folder::new(), encoded("photo.png", ImageFormat::Jpeg));
    let cut = &jpeg[..jpeg.len() - 100];
    folder.pipe(cut, "convert - -o out.png").ends(3, &["JPEG ends", "--lenient"]);
    folder.pipe(cut, "convert - --lenient -o out.png").ends(0, &["warning", "JPEG ends"]);
}

#[test]
fn a_scan_that_is_cut_short_is_damage_though_the_end_marker_follows() {
    let (folder, jpeg) = (Folder::new(), encoded("photo.png", ImageFormat::Jpeg));
    let first_rows = &samples(&jpeg)[..64 * 3 * 8];
    for missing in [10, 50, 100] {
        let cut = [&jpeg[..jpeg.len() - missing], &END].concat();
        for flag in ["", "--strict"] {
            let arguments = format!("convert - {flag} -o out.png");
            folder.pipe(&cut, &arguments).ends(3, &["cut short", "--lenient"]);
        }
        let run = folder.pipe(&cut, "convert - --lenient --pixels rgb24 --to raw -o -");
        assert!(run.ends(0, &["warning", "cut short"]).stdout.starts_with(first_rows));
    }
}

#[test]
fn a_missing_or_empty_restart_interval_is_damage() {
    let (folder, block) = (Folder::new(), 0b0011_1111);
    let file = |coded: &[u8]| flat(3, 1, &segment(0xDD, &[0, 1]), coded);
    assert_eq!(samples(&file(&[block, 0xFF, 0xD0, block, 0xFF, 0xD1, block])), [128; 24 * 8]);
    let (missing, empty) = ([block, 0xFF, 0xD0, block], [block, 0xFF, 0xD0, 0xFF, 0xD1, block]);
    folder.pipe(&file(&missing), "convert - -o out.png").ends(3, &["1 of its 2 restart markers"]);
    folder.pipe(&file(&empty), "convert - -o out.png").ends(3, &["cut short"]);
}

#[test]
fn harmless_departures_in_a_jpeg_are_refused_only_by_a_strict_reading() {
    let stray = [&segment(0xFE, b"note")[..], b"stray bytes"].concat();
    for (file, fault) in [
        (flat(4, 1, &stray, &[0]), "stray bytes"),
        (flat(4, 1, &[], &[0; 20]), "more coded data"),
        (flat(4, 1, &segment(0xDD, &[0, 2]), &[0x0F, 0xFF, 0xD7, 0x0F]), "out of turn"),
    ] {
        let folder = Folder::new();
        let run = folder.pipe(&file, "convert - --pixels gray --to raw -o -").ends(0, &[]);
        assert_eq!(run.stdout, [128; 32 * 8]);
        folder.pipe(&file, "convert - --strict -o out.png").ends(3, &[fault]);
    }
}

#[test]
fn cmyk_and_ycck_are_a_reported_loss_and_leave_no_profile_of_inks() {
    let profile = [&b"ICC_PROFILE\0\x01\x01"[..], &[0; 16], b"CMYK", &[0; 112]].concat();
    for transform in [0, 2] {
        let adobe = [&b"Adobe\0\x64\0\0\0\0"[..], &[transform]].concat();
        let segments = [segment(0xEE, &adobe), segment(0xE2, &profile)].concat();
        let (folder, file) = (Folder::new(), flat(1, 4, &segments, &[0]));
        let png =
            folder.pipe(&file, "convert - --to png -o -").ends(0, &["warning", "CMYK"]).stdout;
        assert_eq!(chunk_names(&png), ["IHDR", "IDAT", "IEND"]);
        folder.pipe(&file, "convert - --exact -o out.png").ends(3, &["CMYK"]);
    }
}

#[test]
fn a_strict_reading_refuses_a_progressive_jpeg_that_lacks_its_last_scan() {
    let mut head = flat(8, 1, &[], &[]);
    let frame = head.windows(2).position(|marker| marker == [0xFF, 0xC0]).unwrap();
    head[frame + 1] = 0xC2;
    head.truncate(head.windows(2).position(|marker| marker == [0xFF, 0xDA]).unwrap());
    let scan = |first, last| [segment(0xDA, &[1, 1, 0, first, last, 0]), vec![0]].concat();
    assert_eq!(samples(&[&head[..], &scan(0, 0), &scan(1, 63), &END].concat()), [128; 64 * 8]);
    let (folder, cut) = (Folder::new(), [&head[..], &scan(0, 0), &END].concat());
    folder.pipe(&cut, "convert - --strict -o out.png").ends(3, &["ends before the scans"]);
    folder.pipe(&cut, "convert - -o out.png").ends(0, &[]);
}
