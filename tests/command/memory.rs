//! What each job does when `--max-memory` is short. How much it then takes is shown by the `scale` benchmark.

use image::codecs::webp::WebPEncoder;
use image::{ExtendedColorType, imageops};
use serde_json::Value;

use crate::Folder;
use crate::support::Random;
use crate::support::build::{Gif, Png};

const REFUSED: &[&str] = &["--max-memory"];

/// A grey PNG whose row `y` is `row(y)`, stored as quickly as can be.
fn write_gray(
    folder: &Folder,
    name: &str,
    [width, height]: [u32; 2],
    row: impl FnMut(u32) -> Vec<u8>,
) {
    let pixels: Vec<u8> = (0..height).flat_map(row).collect();
    let line = format!("convert - --raw {width}x{height}:gray --effort 0 -o {name}");
    folder.pipe(&pixels, &line).clean();
}

fn write_noise(folder: &Folder, name: &str, side: u32) {
    let mut random = Random(1);
    write_gray(folder, name, [side; 2], |_| {
        random.noise(side as usize).iter().map(|byte| byte % 40).collect()
    });
}

/// One pixel changes in each frame, and is disposed of in each way in turn.
fn wandering_pixel(side: u16, frames: u16, colors: impl Fn(u16) -> u32) -> Vec<u8> {
    let mut gif = Gif::new(side, side);
    for frame in 0..frames {
        let rect = [frame * 131 % side, frame * 17 % side, 1, 1];
        gif = gif.control(1 + frame as u8 % 3, 5, None).image(rect, &[colors(frame)]);
    }
    gif.end()
}

#[test]
fn resizing_streams_within_a_limit_that_the_image_is_over_and_agrees_with_the_image_crate() {
    let folder = Folder::new();
    let mut random = Random(2);
    write_gray(&folder, "in.png", [1000, 1500], |_| random.texture(1000)[..1000].to_vec());
    let original = image::load_from_memory(&folder.read("in.png")).unwrap().into_luma8();
    for (width, height) in [(100, 150), (1100, 1700), (700, 333)] {
        let line = format!(
            "convert in.png --width {width} --height {height} --max-memory 1MB --to raw --pixels gray -o -"
        );
        let ours = folder.run(&line).clean();
        let theirs = imageops::resize(&original, width, height, imageops::CatmullRom);
        assert_eq!(ours.len(), theirs.len());
        assert!(ours.iter().zip(theirs.iter()).all(|(ours, &theirs)| ours.abs_diff(theirs) <= 1));
    }
    folder
        .run("convert in.png --width 30000 --height 2 --max-memory 1MB -o out.png")
        .ends(3, REFUSED);
}

#[test]
fn an_animation_is_resized_to_the_same_pixels_with_or_without_room_for_its_last_frame() {
    let folder = Folder::new();
    folder.write("in.gif", wandering_pixel(300, 9, |frame| u32::from(frame) % 4));
    for size in ["--width 170", "--width 450"] {
        let [roomy, short] = ["1GB", "2MB"].map(|limit| {
            folder.run(&format!("convert in.gif {size} --max-memory {limit} --to raw -o -")).clean()
        });
        assert!(roomy == short && roomy.iter().any(|&byte| byte > 0), "{size}");
    }
}

#[test]
fn diff_holds_neither_of_two_still_images_but_counts_its_picture() {
    let folder = Folder::new();
    write_gray(&folder, "a.png", [1000; 2], |_| vec![7; 1000]);
    write_gray(&folder, "b.png", [1000; 2], |y| {
        (0..1000).map(|x| 7 + u8::from(x > 299 && y > 899)).collect()
    });
    let found =
        &folder.run("diff a.png b.png --json --max-memory 1MB").ends(1, &[]).json_lines()[0];
    assert_eq!([&found["first"]["x"], &found["first"]["y"]], [300, 900]);
    assert_eq!([&found["differing_pixels"], &found["compared_pixels"]], [70_000, 1_000_000]);
    folder.run("diff a.png b.png -o where.png --max-memory 2MB").ends(3, REFUSED);
    folder.run("diff a.png b.png -o where.png --max-memory 4MB").ends(1, &[]);
}

#[test]
fn diff_counts_the_canvases_of_both_animations() {
    let folder = Folder::new();
    folder.write("a.gif", wandering_pixel(500, 3, |_| 1));
    folder.run("convert a.gif --to raw -o - --max-memory 3MB").clean();
    folder.run("diff a.gif a.gif --max-memory 3MB").ends(3, REFUSED);
    folder.run("diff a.gif a.gif --max-memory 7MB").ends(0, &[]);
}

#[test]
fn diff_finds_from_what_changed_the_same_as_from_whole_frames() {
    let folder = Folder::new();
    folder.write("a.gif", wandering_pixel(600, 12, |_| 1));
    folder.write("b.gif", wandering_pixel(600, 12, |frame| if frame > 3 { 2 } else { 1 }));
    let [a, b] = ["a", "b"].map(|name| {
        folder.run(&format!("convert {name}.gif -o {name}.raw --pixels rgba")).clean();
        folder.read(&format!("{name}.raw"))
    });
    let differing = a.chunks(4).zip(b.chunks(4)).filter(|(a, b)| a != b).count();
    let [changes, whole] = ["a.gif b.gif", "a.raw b.raw --raw 600x600:rgba --delay 50"]
        .map(|pair| folder.run(&format!("diff {pair} --json")).ends(1, &[]).json_lines().remove(0));
    assert_eq!(changes["differing_pixels"], differing);
    for field in ["first", "differing_pixels", "compared_pixels", "max_error", "psnr"] {
        assert_eq!(changes[field], whole[field], "{field}");
    }
}

#[test]
fn an_import_is_counted_together_with_its_encoder() {
    let (folder, mut webp) = (Folder::new(), Vec::new());
    let encoder = WebPEncoder::new_lossless(&mut webp);
    encoder.encode(&vec![9; 4_000_000], 1000, 1000, ExtendedColorType::Rgba8).unwrap();
    folder.write("in.webp", webp);
    folder.run("convert in.webp -o out.png --max-memory 4MB").ends(3, REFUSED);
    folder.run("convert in.webp -o out.png --max-memory 6MB").clean();
    folder.run("convert in.webp -o out.png --interlace --max-memory 6MB").ends(3, REFUSED);
}

#[test]
fn optimize_cuts_its_search_down_before_it_refuses_and_threads_never_change_the_bytes() {
    let folder = Folder::new();
    write_noise(&folder, "in.png", 800);
    let optimize = |limit: &str, threads: u32| {
        folder.run(&format!(
            "optimize in.png -o out.png --effort 8 --max-memory {limit} --threads {threads}"
        ))
    };
    let outcomes = ["2GB", "40MB", "20MB", "4MB"].map(|limit| {
        let [one, four] = [1, 4].map(|threads| {
            let run = optimize(limit, threads).ends(0, &[]);
            ((run.text() + &run.stderr).contains("cut down"), folder.read("out.png"))
        });
        assert!(one == four && one.1.len() < folder.read("in.png").len(), "{limit}");
        folder.run("diff in.png out.png").ends(0, &[]);
        one
    });
    assert_eq!(
        outcomes.each_ref().map(|(was_cut_down, _)| *was_cut_down),
        [false, false, true, true]
    );
    assert!(outcomes[0] == outcomes[1]);
    optimize("2MB", 1).ends(3, REFUSED);
}

#[test]
fn optimize_counts_the_copies_of_a_very_long_row() {
    let folder = Folder::new();
    folder.write("in.png", Png::new(1_000_000, 1, 8, 0).idat(&vec![0; 1_000_001]).end());
    folder.run("optimize in.png -o out.png --max-memory 6MB").ends(3, REFUSED);
    folder.run("optimize in.png -o out.png --max-memory 60MB").ends(0, &[]);
}

#[test]
fn compare_counts_what_it_cannot_keep_and_names_the_rows_that_do_not_fit() {
    let folder = Folder::new();
    write_noise(&folder, "still.png", 700);
    folder.write("long.gif", wandering_pixel(100, 40, |_| 1));
    for (name, note) in [("still.png", "no png-effort-9 row"), ("long.gif", "raw row was counted")]
    {
        let [roomy, short] = ["2GB", "4MB"].map(|limit| {
            folder.run(&format!("compare {name} --json --max-memory {limit}")).ends(0, &[])
        });
        assert!(!(roomy.text() + &roomy.stderr).contains(note), "{name}");
        assert!((short.text() + &short.stderr).contains(note), "{name}: {}", short.stderr);
        let sizes = |run: &crate::Run| -> Vec<[Value; 2]> {
            let table = run.json_lines().remove(0);
            let size = |row: &Value| [row["name"].clone(), row["bytes"].clone()];
            table["rows"].as_array().unwrap().iter().map(size).collect()
        };
        let (all, mut some) = (sizes(&roomy), sizes(&short));
        // An optimiser that is short of memory searches less, and may find another size.
        some.retain(|[name, _]| name != "png-optimized");
        assert!(some.len() > 8 && some.iter().all(|row| all.contains(row)), "{name}: {some:?}");
    }
}

#[test]
fn convert_counts_what_deflate_takes_at_a_high_effort() {
    let folder = Folder::new();
    write_noise(&folder, "noise.png", 1000);
    folder.run("convert noise.png --effort 9 --max-memory 20MB -o out.png").ends(3, REFUSED);
    folder.run("convert noise.png --max-memory 1MB -o short.png").clean();
    folder.run("convert noise.png -o ample.png").clean();
    assert!(folder.read("short.png") == folder.read("ample.png"));
}
