//! `pixwring diff` as a golden test: folders, allowances, anti-aliasing and pictures.

use pixwring::{ImageView, PixelFormat, png};
use serde_json::{Value, json};

use crate::Folder;
use crate::support::{fixture, oracle};

pub fn gray(width: u32, pixels: &[u8]) -> Vec<u8> {
    let image = ImageView::new(width, pixels.len() as u32 / width, PixelFormat::Gray8, pixels);
    png::encode(image.unwrap(), &Default::default()).unwrap()
}

/// A digit of seven segments, 7 pixels high in strokes of one, drawn at three times the size and reduced. `nudge` is in
/// thirds of a pixel.
pub fn digit(segments: &str, nudge: [usize; 2]) -> Vec<u8> {
    let places = [
        [0, 0, 15, 3],
        [12, 0, 3, 12],
        [12, 9, 3, 12],
        [0, 18, 15, 3],
        [0, 9, 3, 12],
        [0, 0, 3, 12],
        [0, 9, 15, 3],
    ];
    let mut large = [[false; 48]; 48];
    for segment in segments.bytes() {
        let [x, y, width, height] = places[usize::from(segment - b'a')];
        for row in &mut large[12 + nudge[1] + y..][..height] {
            row[12 + nudge[0] + x..][..width].fill(true);
        }
    }
    let ink = |at: usize| {
        (0..9).filter(|part| large[at / 16 * 3 + part / 3][at % 16 * 3 + part % 3]).count()
    };
    (0..256).map(|at| 255 - (ink(at) * 255 / 9) as u8).collect()
}

pub const EIGHT: &str = "abcdefg";
pub const NINE: &str = "abcdfg";

/// Two folders in which one path each is the same, changed, resized, missing and extra.
pub fn two_folders() -> Folder {
    let folder = Folder::new();
    folder.write("golden/deep/same.gif", fixture("bounce.gif"));
    folder.write("renders/deep/same.gif", fixture("bounce.gif"));
    folder.write("golden/deep/changed.png", gray(16, &digit(EIGHT, [0, 0])));
    folder.write("renders/deep/changed.png", gray(16, &digit(NINE, [0, 0])));
    folder.write("golden/resized.png", gray(2, &[0, 0]));
    folder.write("renders/resized.png", gray(1, &[9, 0]));
    folder.write("golden/gone.png", fixture("photo.png"));
    folder.write("renders/new", fixture("screen.png"));
    folder.write("golden/README.md", "These are the golden files.");
    folder
}

#[test]
fn folders_are_paired_by_path_and_summed_up() {
    let folder = two_folders();
    let text = folder.run("diff golden renders").ends(1, &["passed over 1 file"]).text();
    assert_eq!(
        text.replace('\\', "/").lines().collect::<Vec<_>>(),
        [
            "differs  deep/changed.png: 2 pixels (0.78%), by up to 255",
            "missing  gone.png: only in golden",
            "extra    new: only in renders",
            "differs  resized.png: 2x1 against 1x2",
            "5 files: 1 the same, 2 different, 1 missing, 1 extra",
        ]
    );
    let lines = folder.run("diff golden renders --json --threads 3").ends(1, &[]).json_lines();
    let reasons: Value = lines[..5].iter().map(|line| line["reasons"].clone()).collect();
    assert_eq!(reasons, json!([["pixels"], [], ["missing"], ["extra"], ["size"]]));
    assert_eq!(
        lines[5]["summary"],
        json!({ "files": 5, "same": 1, "different": 2, "missing": 1, "extra": 1, "unreadable": 0 })
    );
    assert_eq!(folder.run("diff golden golden").ends(0, &[]).text(), "4 files: 4 the same\n");
}

#[test]
fn a_broken_file_or_a_wrong_folder_never_passes() {
    let folder = two_folders();
    folder.write("golden/broken.png", &fixture("photo.png")[..200]);
    let text = folder.run("diff golden golden").ends(3, &["broken.png"]).text();
    assert_eq!(text, "5 files: 4 the same, 1 unreadable\n");
    folder.write("empty/notes.txt", "no images");
    folder.run("diff empty empty").ends(3, &["has an image"]);
    folder.run("diff golden absent").ends(3, &["absent"]);
    folder.run("diff golden renders/new").ends(2, &["two files or two folders"]);
}

#[test]
fn each_failing_pair_gets_a_picture_and_no_input_is_replaced() {
    let folder = two_folders();
    folder.run("diff golden renders -o out").ends(1, &[]);
    let (red, blue, white) = ([255, 0, 0], [0, 110, 255], [255; 3]);
    assert_eq!(
        oracle::png_pixels(&folder.read("out/resized.png")),
        [red, blue, blue, white].concat()
    );
    let changed = oracle::png_pixels(&folder.read("out/deep/changed.png"));
    assert_eq!(changed.chunks(3).filter(|pixel| *pixel == red).count(), 2);
    assert!(!folder.path("out/deep/same.gif.png").exists());

    folder.run("diff golden/resized.png renders/resized.png -o one.png").ends(1, &[]);
    assert_eq!(folder.read("one.png"), folder.read("out/resized.png"));
    for flags in
        ["-o renders", "-o golden/diffs", "-o one.png", "--html golden/gone.png", "--html -"]
    {
        folder.run(&format!("diff golden renders {flags}")).ends(2, &[]);
    }
    assert_eq!(folder.read("golden/gone.png"), fixture("photo.png"));
}

#[test]
fn an_allowance_is_a_number_or_a_share_and_includes_its_end() {
    let folder = Folder::new();
    folder.write("a.png", gray(100, &[0; 10_000]));
    folder.write("b.png", gray(100, &[vec![9; 29], vec![0; 9971]].concat()));
    for (allow, status) in
        [("29", 0), ("28", 1), ("0.29%", 0), ("0.289%", 1), ("100%", 0), ("0", 1)]
    {
        let found =
            folder.run(&format!("diff a.png b.png --json --allow {allow}")).ends(status, &[]);
        assert_eq!(found.json_lines()[0]["differing_pixels"], 29);
    }
    for allow in ["-1", "1.5", "101%", "NaN%", "%"] {
        folder.run(&format!("diff a.png b.png --allow={allow}")).ends(2, &["percentage"]);
    }
}

#[test]
fn a_nudge_of_a_third_of_a_pixel_is_discounted_and_a_changed_digit_is_not() {
    let folder = Folder::new();
    let eight = digit(EIGHT, [0, 0]);
    folder.write("a.png", gray(16, &eight));
    let diff = |pixels: &[u8], flags: &str| {
        folder.pipe(&gray(16, pixels), &format!("diff a.png - {flags}"))
    };
    for nudge in [[1, 0], [0, 1], [1, 1]] {
        diff(&digit(EIGHT, nudge), "").ends(1, &[]);
        let found = diff(&digit(EIGHT, nudge), "--ignore-antialiasing --json").ends(0, &[]);
        assert!(found.json_lines()[0]["antialiased_pixels"].as_u64() > Some(10));
        diff(&digit(NINE, nudge), "--ignore-antialiasing").ends(1, &[]);
    }
    let with_a_speck = [&[245], &eight[1..]].concat();
    let tinted: Vec<_> = eight.iter().map(|sample| sample.saturating_sub(1)).collect();
    for changed in [digit(NINE, [0, 0]), digit(EIGHT, [3, 0]), with_a_speck, tinted] {
        diff(&changed, "--ignore-antialiasing").ends(1, &[]);
    }
}

#[test]
fn anti_aliasing_is_judged_alike_in_an_animation_that_stores_only_what_changes() {
    let folder = Folder::new();
    let frames = [[EIGHT, EIGHT], [NINE, EIGHT], [NINE, "bc"]];
    for (side, name) in ["a", "b"].into_iter().enumerate() {
        let raw = frames.map(|pair| digit(pair[side], [side, 0])).concat();
        for output in ["gif", "pgm"] {
            folder
                .pipe(&raw, &format!("convert - --raw 16x16:gray --fps 10 -o {name}.{output}"))
                .ends(0, &[]);
        }
    }
    let counts = |extension: &str| {
        let flags = "--ignore-antialiasing --ignore-timing --json";
        let found =
            &folder.run(&format!("diff a.{extension} b.{extension} {flags}")).json_lines()[0];
        json!([found["first"]["frame"], found["differing_pixels"], found["antialiased_pixels"]])
    };
    assert_eq!(counts("gif"), counts("pgm"));
    assert_eq!(counts("gif")[0], 1);
}

#[test]
fn inspect_takes_the_pngs_and_gifs_of_a_folder() {
    let folder = two_folders();
    let lines = folder.run("inspect golden renders --json").ends(0, &[]).json_lines();
    assert_eq!(lines.len(), 8);
    folder.write("golden/fake.png", "<html>");
    folder.run("inspect golden").ends(3, &["fake.png"]);
    folder.write("empty/notes.txt", "no images");
    folder.run("inspect empty").ends(3, &["no PNG or GIF"]);
    folder.run("inspect renders --heatmap map.png").ends(2, &["one file"]);
}
