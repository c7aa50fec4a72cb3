//! What a crop, a resize or a turn makes untrue is corrected, or dropped with a warning.

use image::metadata::Orientation;

use super::{data, holds, png_with, turned};
use crate::Folder;
use crate::support::build::{Png, chunk_names};
use crate::support::show_valid;

#[test]
fn an_edit_or_a_gif_takes_the_picture_as_it_is_shown() {
    let folder = Folder::new();
    for orientation in 1..=8 {
        let file = png_with(&[(b"eXIf", &turned(orientation))]);
        let mut shown = image::load_from_memory(&file).unwrap();
        shown.apply_orientation(Orientation::from_exif(orientation).unwrap());
        for output in ["png", "gif", "pam"] {
            folder.pipe(&file, &format!("convert - --crop 5x3+2+1 -o out.{output}")).clean();
            let pixels = folder.run(&format!("convert out.{output} --to raw -o -")).clean();
            assert_eq!(pixels, shown.crop_imm(2, 1, 5, 3).into_rgba8().into_raw(), "{orientation}");
        }
        let exif = data(&folder.read("out.png"), "eXIf").unwrap();
        assert_eq!(Orientation::from_exif_chunk(&exif), Some(Orientation::NoTransforms));
        let size = |flags: &str| {
            show_valid(&folder.pipe(&file, &format!("convert - {flags} -o -")).ends(0, &[]).stdout)
                .size
        };
        assert_eq!(size("--to gif"), (shown.width(), shown.height()));
        assert_eq!(size("--to png --width 8"), (8, 8 * shown.height() / shown.width()));
        assert_eq!(size("--to png"), (32, 16));
    }
}

#[test]
fn each_of_several_inputs_is_turned_in_its_own_way() {
    let folder = Folder::new();
    folder.write("a.png", png_with(&[(b"eXIf", &turned(3))]));
    folder.write("b.png", png_with(&[]));
    let frames = show_valid(&folder.run("convert a.png b.png --to png -o -").clean()).pictures();
    assert_eq!([&frames[0][..2], &frames[1][..2]], [[248, 240], [0, 0]]);
}

#[test]
fn no_thumbnail_outlasts_an_edit() {
    // A camera's name in the first directory, and in the second the place and length of a thumbnail.
    let exif = [
        &b"MM\0*\0\0\0\x08\0\x01\x01\x0F\0\x02\0\0\0\x04Cam\0\0\0\0\x1A\0\x02"[..],
        b"\x02\x01\0\x04\0\0\0\x01\0\0\0\x38\x02\x02\0\x04\0\0\0\x01\0\0\0\x0B\0\0\0\0",
        b"\xFF\xD8\xFFsecret\xFF\xD9",
    ]
    .concat();
    let as_text = b"Raw profile type exif\0\nexif\n6\nsecret";
    let (folder, file) = (Folder::new(), png_with(&[(b"eXIf", &exif), (b"tEXt", as_text)]));
    for edit in ["--crop 8x8+0+0", "--width 8", "--width 8 --keep-chunks eXIf"] {
        let run = folder.pipe(&file, &format!("convert - {edit} --to png -o -"));
        let result = run.ends(0, &["warning", "thumbnail", "stored as text"]).stdout;
        assert!(holds(&result, b"Cam") && !holds(&result, b"secret"), "{edit}");
    }
    let unchanged = folder.pipe(&file, "convert - --width 32 --to png -o -").clean();
    assert_eq!(data(&unchanged, "eXIf"), Some(exif));
}

#[test]
fn the_resolution_follows_the_size_and_the_turn() {
    let resolution = |[across, down]: [u32; 2], unit: u8| {
        [[across, down].map(u32::to_be_bytes).as_flattened(), &[unit]].concat()
    };
    for (orientation, old, unit, flags, new) in [
        (1, [4000, 2000], 1, "--crop 8x8+0+0", [4000, 2000]),
        (1, [4000, 2000], 1, "--width 16", [2000, 1000]),
        (1, [3200, 3200], 1, "--width 7", [700, 700]),
        (1, [4000, 4000], 1, "--width 16 --height 16", [2000, 4000]),
        (6, [4000, 2000], 1, "--width 8", [1000, 2000]),
        (1, [1, 1], 0, "--width 8", [1, 1]),
    ] {
        let file = png_with(&[(b"eXIf", &turned(orientation)), (b"pHYs", &resolution(old, unit))]);
        let result = Folder::new().pipe(&file, &format!("convert - {flags} --to png -o -")).clean();
        assert_eq!(data(&result, "pHYs"), Some(resolution(new, unit)), "{flags}");
    }
}

#[test]
fn what_cannot_be_corrected_is_dropped_and_named_unless_it_is_to_be_kept() {
    let file = png_with(&[
        (b"gmAP", &[0; 4]),
        (b"gdAT", b"map"),
        (b"npTc", b"patches"),
        (b"grAb", &[0; 8]),
        (b"prVt", b"any"),
    ]);
    let convert = |flags: &str| {
        Folder::new().pipe(&file, &format!("convert - --width 8 {flags} --to png -o -"))
    };
    let result = convert("").ends(0, &["warning", "gmAP, gdAT", "npTc", "grAb"]).stdout;
    assert_eq!(chunk_names(&result), ["IHDR", "prVt", "IDAT", "IEND"]);
    let result = convert("--keep-chunks grAb").ends(0, &["(grAb) as asked"]).stdout;
    assert_eq!(chunk_names(&result), ["IHDR", "grAb", "prVt", "IDAT", "IEND"]);
}

#[test]
fn exif_after_the_pixels_is_kept_there_and_still_says_how_to_turn_them() {
    let (folder, whole) = (Folder::new(), png_with(&[]));
    folder.write("in.png", Png(whole[..whole.len() - 12].into()).chunk(b"eXIf", &turned(6)).end());
    for command in ["convert", "convert --width 8", "optimize --colors 4"] {
        folder.run(&format!("{command} in.png -o out.png")).ends(0, &["browsers ignore it"]);
        let result = folder.read("out.png");
        assert!(chunk_names(&result).ends_with(&["IDAT", "eXIf", "IEND"].map(String::from)));
        let orientation = Orientation::from_exif_chunk(&data(&result, "eXIf").unwrap());
        assert_eq!(orientation, Some(Orientation::Rotate90), "{command}");
    }
    folder.write("plain.png", whole);
    for command in
        ["convert in.png -o out.gif", "optimize in.png --strip -o out.png", "diff in.png plain.png"]
    {
        folder.run(command).ends(0, &["orientation"]);
    }
}

#[test]
fn compare_measures_the_gif_of_a_turned_picture_against_the_turned_picture() {
    let gif_error = |extras: &[(&[u8; 4], &[u8])]| {
        let table =
            Folder::new().pipe(&png_with(extras), "compare - --json").ends(0, &[]).json_lines();
        let gif = table[0]["rows"].as_array().unwrap().iter().find(|row| row["name"] == "gif");
        gif.unwrap()["max_error"].as_u64().unwrap()
    };
    for orientation in [3, 6] {
        assert!((1..=2 * gif_error(&[])).contains(&gif_error(&[(b"eXIf", &turned(orientation))])));
    }
}
