//! Rotating, fitting, resizing in linear light, and sprite sheets.

use crate::Folder;
use crate::support::{Random, show_valid};

/// Raw grey pixels of this `size`, edited.
fn gray(pixels: &[u8], size: &str, flags: &str) -> crate::Run {
    Folder::new().pipe(pixels, &format!("convert - --raw {size}:gray {flags} --to raw -o -"))
}

#[test]
fn a_rotation_is_clockwise_and_comes_between_the_crop_and_the_size() {
    let of = |flags: &str| gray(&[1, 2, 3, 4, 5, 6], "3x2", &format!("--pixels gray {flags}"));
    assert_eq!(of("--rotate 90").ends(0, &["2x3"]).stdout, [4, 1, 5, 2, 6, 3]);
    assert_eq!(of("--rotate 180").clean(), [6, 5, 4, 3, 2, 1]);
    assert_eq!(of("--rotate 270").clean(), [3, 6, 2, 5, 1, 4]);
    assert_eq!(of("--rotate -90").clean(), [3, 6, 2, 5, 1, 4]);
    let flags = "--crop 2x1+1+0 --rotate 90 --width 200% --resample nearest";
    assert_eq!(of(flags).ends(0, &["2x4"]).stdout, [2, 2, 2, 2, 3, 3, 3, 3]);
    of("--rotate 45").ends(2, &["90, 180 or 270"]);
    of("--width 0%").ends(2, &["above 0"]);
    of("--width 1e30%").ends(3, &["--max-pixels"]);
}

#[test]
fn a_frame_is_contained_covered_or_stretched() {
    let of = |flags: &str| {
        gray(&[10, 20, 30, 40], "4x1", &format!("--resample nearest --pixels ya8 {flags}")).clean()
    };
    assert_eq!(of("--width 2 --height 1 --fit cover"), [20, 255, 30, 255]);
    assert_eq!(of("--width 2 --height 1 --fit stretch"), [20, 255, 40, 255]);
    assert_eq!(
        of("--width 2 --height 3 --fit contain"),
        [0, 0, 0, 0, 20, 255, 40, 255, 0, 0, 0, 0]
    );
    let margin = [255; 2];
    let framed = [&margin[..], &[10, 255, 20, 255, 30, 255, 40, 255], &margin].concat();
    assert_eq!(of("--width 6 --height 1 --fit contain --matte white"), framed);
}

#[test]
fn margins_surround_a_picture_of_many_strips() {
    let pixels = Random(1).noise(700 * 900);
    let padded = gray(
        &pixels,
        "700x900",
        "--width 700 --height 1500 --fit contain --matte black --pixels gray",
    );
    assert!(padded.clean() == [&[0; 700 * 300][..], &pixels, &[0; 700 * 300]].concat());
}

#[test]
fn frames_of_different_sizes_need_a_fit() {
    let folder = Folder::new();
    for (name, width, height) in [("a", 8, 6), ("b", 9, 6), ("c", 4, 6)] {
        folder.write(
            &format!("{name}.pgm"),
            [format!("P5 {width} {height} 255 ").into_bytes(), vec![90; width * height]].concat(),
        );
    }
    let convert = |flags: &str| folder.run(&format!("convert a.pgm b.pgm c.pgm {flags} -o -"));
    convert("--to gif").ends(3, &["b.pgm", "--fit"]);
    for output in ["gif", "png"] {
        for (flags, size) in
            [("", (8, 6)), ("--width 50%", (4, 3)), ("--width 5 --height 5", (5, 5))]
        {
            for fit in ["contain", "cover", "stretch"] {
                let shown =
                    show_valid(&convert(&format!("--to {output} --fit {fit} {flags}")).clean());
                assert_eq!((shown.size, shown.frames.len()), (size, 3));
                assert_eq!(shown.frames[2].0[3] == 0, fit == "contain", "{fit} {flags}");
            }
        }
    }
}

#[test]
fn linear_light_keeps_the_brightness_of_fine_detail() {
    let of =
        |flags: &str| gray(&[0, 255], "2x1", &format!("--width 1 --pixels gray {flags}")).clean();
    assert_eq!((of(""), of("--resample linear-light")), (vec![128], vec![188]));
    let flags = "--width 1 --resample linear-light --pixels same --to raw -o -";
    let deep = Folder::new().pipe(
        &[0x12, 0x34, 0x80, 0, 255, 255, 0, 0],
        &format!("convert - --raw 2x1:ya16be {flags}"),
    );
    assert_eq!(deep.clean(), [0x12, 0x34, 0x40, 0]);
}

#[test]
fn a_sheet_has_its_frames_row_by_row_and_gives_them_back() {
    let frames = [1, 2, 3, 4, 5, 6, 7, 8];
    assert_eq!(
        gray(&frames, "1x2", "--fps 1 --sheet 2 --pixels gray").clean(),
        [1, 3, 2, 4, 5, 7, 6, 8]
    );
    assert_eq!(gray(&[1, 3, 2, 4, 5, 7, 6, 8], "2x4", "--tile 1x2 --pixels gray").clean(), frames);
    gray(&frames, "2x4", "--tile 2x3").ends(2, &["2 x 4", "2 x 3"]);
    gray(&frames, "2x4", "--sheet 0").ends(2, &["at least 1"]);

    let folder = Folder::with(&["bounce.gif", "bounce.apng"]);
    for (input, sheet) in
        [("bounce.gif", "sheet.png"), ("bounce.gif", "sheet.gif"), ("bounce.apng", "sheet.png")]
    {
        folder.run(&format!("convert {input} --sheet 3 -o {sheet}")).ends(0, &[]);
        assert_eq!(show_valid(&folder.read(sheet)).size, (3 * 64, 3 * 48));
        let run = folder.run(&format!("convert {sheet} --tile 64x48 --fps 25 --to png -o -"));
        let again = show_valid(&run.ends(0, &["an empty tile"]).stdout);
        assert!(again.pictures() == show_valid(&folder.read(input)).pictures(), "{input}");
        assert_eq!((again.frames[0].1, again.plays), (40, 0));
    }
}
