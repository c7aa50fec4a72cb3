//! `pixwring diff`.

use serde_json::json;

use crate::Folder;
use crate::support::build::Gif;
use crate::support::{fixture, oracle};

#[test]
fn the_same_pictures_are_the_same_in_any_format() {
    let folder = Folder::with(&[
        "bounce.gif",
        "bounce.apng",
        "bounce-64x48.rgba",
        "photo.png",
        "photo-64x48.rgb",
    ]);
    folder.run("convert photo.png --pixels rgba64be -o deep.png").clean();
    for pair in [
        "bounce.gif bounce.apng",
        "bounce-64x48.rgba bounce.gif --raw 64x48:rgba --delay 80",
        "photo.png photo-64x48.rgb --raw 64x48:rgb24",
        "photo.png deep.png",
    ] {
        assert!(
            folder.run(&format!("diff {pair}")).ends(0, &[]).text().contains("are the same"),
            "{pair}"
        );
    }
    folder.write("a.pam", b"P7\nWIDTH 1\nHEIGHT 1\nDEPTH 2\nMAXVAL 255\nENDHDR\n\x09\0");
    folder.pipe(&[1, 2, 3, 0], "diff a.pam - --raw 1x1:rgba").ends(0, &[]);
    folder.run("diff photo.png absent.png").ends(3, &["absent.png"]);
    assert!(folder.run("diff photo.png a.pam").ends(1, &[]).text().contains("64x48 against 1x1"));
}

#[test]
fn a_difference_is_placed_counted_measured_and_drawn() {
    let (folder, mut rgb) = (Folder::with(&["photo.png"]), fixture("photo-64x48.rgb"));
    rgb[3 * (64 * 5 + 7)] ^= 8;
    rgb[3 * (64 * 9 + 2) + 2] ^= 1;
    let diff =
        |flags: &str| folder.pipe(&rgb, &format!("diff photo.png - --raw 64x48:rgb24 {flags}"));
    let found = &diff("--json -o where.png").ends(1, &[]).json_lines()[0];
    assert_eq!(
        json!([
            found["first"]["frame"],
            found["first"]["x"],
            found["first"]["y"],
            found["differing_pixels"],
            found["max_error"]
        ]),
        json!([0, 7, 5, 2, 8])
    );
    assert!(
        (found["psnr"].as_f64().unwrap() - 10.0 * (255.0f64.powi(2) * 9216.0 / 65.0).log10()).abs()
            < 1e-9
    );
    let picture = oracle::png_pixels(&folder.read("where.png"));
    assert_eq!(
        (0..64 * 48).filter(|place| picture[3 * place..][..3] == [255, 0, 0]).collect::<Vec<_>>(),
        [64 * 5 + 7, 64 * 9 + 2]
    );
    assert!(diff("--tolerance 7").ends(1, &[]).text().contains("1 of 3072"));
    diff("--tolerance 8").ends(0, &[]);
}

#[test]
fn time_counts_as_a_browser_counts_it() {
    let folder = Folder::new();
    let animation = |frames: &[(u32, u8)]| {
        frames.iter().fold(Gif::new(1, 1), |gif, &(index, delay)| {
            gif.control(1, delay, None).image([0, 0, 1, 1], &[index])
        })
    };
    folder.write("a.gif", animation(&[(0, 10), (1, 20)]).end());
    let reasons = |other: Gif, flags: &str| {
        folder.pipe(&other.end(), &format!("diff a.gif - --json {flags}")).json_lines()[0]
            ["reasons"]
            .clone()
    };
    assert_eq!(reasons(animation(&[(0, 4), (0, 6), (1, 20)]), ""), json!([]));
    assert_eq!(reasons(animation(&[(0, 1), (1, 0), (1, 10)]), ""), json!([]));
    assert_eq!(reasons(animation(&[(0, 20), (1, 10)]), ""), json!(["pixels"]));
    assert_eq!(reasons(animation(&[(0, 10), (1, 30)]), ""), json!(["length"]));
    assert_eq!(reasons(animation(&[(0, 10)]), ""), json!(["pixels", "length"]));
    assert_eq!(
        reasons(animation(&[(0, 10), (1, 20)]).application(b"NETSCAPE2.0", &[1, 0, 0]), ""),
        json!(["plays"])
    );
    assert_eq!(reasons(animation(&[(0, 50), (1, 2)]), "--ignore-timing"), json!([]));
    assert_eq!(
        reasons(animation(&[(0, 10), (1, 10), (1, 10)]), "--ignore-timing"),
        json!(["length"])
    );
}

#[test]
fn a_defect_is_warned_of_under_the_name_of_its_own_file() {
    let folder = Folder::with(&["photo.png"]);
    folder.write("padded.png", [fixture("photo.png"), b"junk".into()].concat());
    folder.run("diff photo.png padded.png").ends(0, &["padded.png: "]);
}

#[test]
fn a_dump_that_starts_like_an_image_is_a_dump_beside_one_that_is_an_image() {
    let folder = Folder::new();
    folder.write("dump.bin", b"P5 x");
    folder.write("image.pgm", b"P5 4 1 255\nP5 x");
    folder.run("diff image.pgm dump.bin --raw 4x1:gray").ends(0, &[]);
}
