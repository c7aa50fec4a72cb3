//! Converting colours to sRGB, and the names of profiles.

use moxcms::{ColorProfile, LocalizableString, ProfileText};

use super::{data, iccp};
use crate::Folder;
use crate::support::build::{Png, chunk_names, profile, zlib};
use crate::support::show_valid;

/// Red and a dull green in Display P3, and what Little CMS makes of them in sRGB.
const STORED: [u8; 6] = [234, 51, 35, 100, 150, 80];
const SHOWN: [u8; 6] = [255, 0, 0, 83, 152, 70];

fn tagged(extras: &[(&[u8; 4], &[u8])]) -> Vec<u8> {
    let head =
        extras.iter().fold(Png::new(2, 1, 8, 2), |file, (kind, data)| file.chunk(kind, data));
    head.idat(&[&[0][..], &STORED].concat()).end()
}

fn p3() -> Vec<u8> {
    iccp(&ColorProfile::new_display_p3())
}

fn convert(file: &[u8], flags: &str) -> crate::Run {
    Folder::new().pipe(file, &format!("convert - {flags} -o -"))
}

/// The colours of all the frames.
fn colors(file: &[u8]) -> Vec<u8> {
    show_valid(file).pictures().concat().chunks(4).flat_map(|pixel| pixel[..3].to_vec()).collect()
}

#[track_caller]
fn assert_near(ours: &[u8], wanted: &[u8]) {
    let is_near = ours.iter().zip(wanted).all(|(a, b)| a.abs_diff(*b) <= 1);
    assert!(is_near && ours.len() == wanted.len(), "{ours:?} is not {wanted:?}");
}

#[test]
fn a_profile_or_cicp_is_applied_and_gives_way_to_an_srgb_mark() {
    let adobe = iccp(&ColorProfile::new_adobe_rgb());
    let gamma = 100_000u32.to_be_bytes();
    for extras in [
        &[(b"iCCP", &p3()[..]), (b"gAMA", &gamma)][..],
        &[(b"cICP", &[12, 13, 0, 1][..]), (b"iCCP", &adobe)],
        &[(b"cICP", &[2, 2, 0, 1][..]), (b"iCCP", &p3())],
    ] {
        let file = convert(&tagged(extras), "--srgb --to png").ends(0, &["sRGB from"]).clean();
        assert_near(&colors(&file), &SHOWN);
        assert_eq!(chunk_names(&file), ["IHDR", "sRGB", "IDAT", "IEND"]);
    }
}

#[test]
fn only_gif_output_converts_unasked() {
    let file = tagged(&[(b"iCCP", &p3())]);
    for flags in ["", "--strip all", "--max-bytes 1kB"] {
        let gif = convert(&file, &format!("--to gif {flags}")).ends(0, &["Display P3"]).clean();
        assert_near(&colors(&gif), &SHOWN);
        assert!(!super::holds(&gif, b"ICCRGBG1"));
    }
    assert_eq!(colors(&convert(&file, "--to png").clean()), STORED);
    assert_eq!(convert(&file, "--to raw --pixels rgb24").ends(0, &["warning"]).stdout, STORED);
    assert_near(&convert(&file, "--to raw --pixels rgb24 --srgb").clean(), &SHOWN);
}

#[test]
fn a_gif_can_keep_its_samples_and_profile_until_it_is_asked() {
    for flags in ["--exact", "--keep-chunks iCCP"] {
        let run = convert(&tagged(&[(b"iCCP", &p3())]), &format!("--to gif {flags}"));
        let gif = run.ends(0, &["browsers ignore"]).stdout;
        assert_eq!(colors(&gif), STORED);
        assert_eq!(colors(&convert(&gif, "--to gif").clean()), STORED);
        assert_near(&colors(&convert(&gif, "--to gif --srgb").clean()), &SHOWN);
    }
}

#[test]
fn pixels_that_are_srgb_already_stay_exactly_as_they_are() {
    let srgb = iccp(&ColorProfile::new_srgb());
    for extras in [&[][..], &[(b"iCCP", &srgb[..])], &[(b"cICP", &[1, 13, 0, 1][..])]] {
        let file = convert(&tagged(extras), "--srgb --exact --to png").clean();
        assert_eq!(colors(&file), STORED);
        assert_eq!(chunk_names(&file), chunk_names(&tagged(extras)));
    }
    convert(&tagged(&[(b"iCCP", &p3())]), "--srgb --exact --to png").ends(3, &["--exact"]);
}

#[test]
fn a_palette_is_converted_in_place_and_alpha_and_depth_stay() {
    let indexed = Png::new(2, 1, 1, 3).chunk(b"iCCP", &p3()).chunk(b"PLTE", &STORED);
    let indexed = indexed.chunk(b"tRNS", &[9]).idat(&[0, 0x80]).end();
    let file = convert(&indexed, "--srgb --to png").clean();
    assert_near(&data(&file, "PLTE").unwrap(), &SHOWN);
    assert_eq!(
        (data(&file, "tRNS").unwrap(), data(&file, "IHDR")),
        (vec![9], data(&indexed, "IHDR"))
    );

    let deep = Png::new(1, 1, 16, 6).chunk(b"iCCP", &p3());
    let deep = deep.idat(&[0, 100, 100, 150, 150, 80, 80, 1, 2]).end();
    let pixel = convert(&deep, "--srgb --to raw").clean();
    assert_near(&[pixel[0], pixel[2], pixel[4]], &SHOWN[3..]);
    assert_eq!(pixel[6..], [1, 2]);
}

#[test]
fn grey_stays_grey_under_any_curve() {
    let linear = iccp(&ColorProfile::new_gray_with_gamma(1.0));
    for (kind, claim, stored, shown) in [
        (b"iCCP", &linear[..], [0, 128, 255], [0, 188, 255]),
        (b"gAMA", &100_000u32.to_be_bytes(), [0, 128, 255], [0, 188, 255]),
        (b"cICP", &[1, 8, 0, 1], [0, 128, 255], [0, 188, 255]),
        (b"cICP", &[1, 13, 0, 0], [16, 126, 235], [0, 128, 255]),
    ] {
        let file = Png::new(3, 1, 8, 0).chunk(kind, claim).idat(&[&[0][..], &stored].concat());
        assert_eq!(convert(&file.end(), "--srgb --to raw --pixels same").clean(), shown);
    }
}

#[test]
fn each_input_and_each_frame_is_converted_from_its_own_profile() {
    let folder = Folder::new();
    folder.write("1.png", tagged(&[]));
    folder.write("2.png", tagged(&[(b"iCCP", &p3())]));
    let gif = folder.run("convert 1.png 2.png --to gif -o -").clean();
    assert_near(&colors(&gif), &[STORED, SHOWN].concat());

    let head = Png::new(1, 1, 8, 2).chunk(b"iCCP", &p3()).actl(1, 3).idat(&[0, 234, 51, 35]);
    let apng = head.fctl(0, [1, 1, 0, 0], 0, 0).fdat(1, &[0, 100, 150, 80]).end();
    let file = convert(&apng, "--srgb --to png").clean();
    assert_near(&colors(&file), &SHOWN[3..]);
    assert_near(&image::load_from_memory(&file).unwrap().into_rgb8(), &SHOWN[..3]);
    assert_eq!(show_valid(&file).plays, 3);
}

#[test]
fn what_cannot_be_converted_is_an_error_if_asked_and_otherwise_a_warning() {
    let hollow = [&b"Hollow\0\0"[..], &zlib(&profile(b"RGB "))].concat();
    for (kind, claim, cause) in [
        (b"cICP", &[9, 16, 0, 1][..], "HDR"),
        (b"iCCP", &iccp(&ColorProfile::new_bt2020_hlg()), "HDR"),
        (b"cICP", &[2, 2, 0, 1], "no colour space"),
        (b"iCCP", &hollow, "ICC profile"),
    ] {
        let file = tagged(&[(kind, claim)]);
        convert(&file, "--srgb --to png").ends(3, &[cause, "--srgb"]);
        assert_eq!(colors(&convert(&file, "--to gif").ends(0, &["warning"]).stdout), STORED);
    }
}

#[test]
fn what_held_only_for_the_old_colours_is_reported() {
    let file = tagged(&[(b"iCCP", &p3()), (b"bKGD", &[0; 6]), (b"gmAP", &[0; 4])]);
    let run = convert(&file, "--srgb --to png").ends(0, &["bKGD", "warning", "gain map"]);
    assert_eq!(chunk_names(&run.stdout), ["IHDR", "sRGB", "IDAT", "IEND"]);
}

#[test]
fn inspect_gives_a_profiles_name_as_text() {
    let mut named = ColorProfile::new_display_p3();
    let name = |language: &str, text: &str| {
        LocalizableString::new(language.into(), "US".into(), text.into())
    };
    let names = vec![name("de", "Breit"), name("en", "Wide\u{1b}[2J")];
    named.description = Some(ProfileText::Localizable(names));
    let (folder, file) = (Folder::new(), tagged(&[(b"iCCP", &iccp(&named))]));
    let text = folder.pipe(&file, "inspect -").text();
    assert!(text.contains("Wide\\u{1b}[2J") && !text.contains('\u{1b}'), "{text}");
    let name_in = |file: &[u8]| {
        folder.pipe(file, "inspect - --json").json_lines()[0]["metadata"]["icc_profile_name"]
            .clone()
    };
    assert_eq!(name_in(&file), "Wide\u{1b}[2J");
    let hollow = [&b"Hollow\0\0"[..], &zlib(&profile(b"RGB "))].concat();
    assert_eq!(name_in(&tagged(&[(b"iCCP", &hollow)])), "Hollow");
    assert!(name_in(&tagged(&[])).is_null());
}
