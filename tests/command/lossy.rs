//! Colours, quality and budgets of bytes.

use std::collections::BTreeSet;

use crate::Folder;
use crate::support::{scenes, show_valid};

const RAW: &str = "clip.raw --raw 160x120:rgb24 --fps 25";

/// With `clip.raw`, twelve frames of a panned photograph, and `photo.png`, its first.
fn folder() -> Folder {
    let (folder, photo) = (Folder::new(), scenes::samples(&scenes::photo(160, 160, 1), 3));
    folder.write(
        "clip.raw",
        (0..12).flat_map(|time| &photo[time * 3 * 480..][..120 * 480]).copied().collect::<Vec<_>>(),
    );
    folder.run(&format!("convert {RAW} --frame 0 -o photo.png")).clean();
    folder
}

fn colors_in(file: &[u8]) -> BTreeSet<[u8; 4]> {
    show_valid(file).frames.iter().flat_map(|frame| frame.0.as_chunks().0.to_vec()).collect()
}

#[test]
fn a_number_of_colours_holds_for_a_whole_animation_in_either_format_and_from_a_pipe() {
    let folder = folder();
    for (output, count) in [("gif", 2), ("gif", 40), ("png", 2), ("png", 40), ("png", 256)] {
        let file =
            folder.run(&format!("convert {RAW} --colors {count} --to {output} -o -")).clean();
        assert!((count * 3 / 4..=count).contains(&colors_in(&file).len()), "{output} {count}");
        assert_eq!(show_valid(&file).frames.len(), 12);
        let piped = format!(
            "convert - --raw 160x120:rgb24 --fps 25 --colors {count} --threads 1 --to {output} -o -"
        );
        assert!(file == folder.pipe(&folder.read("clip.raw"), &piped).clean());
    }
}

#[test]
fn a_png_loses_nothing_unless_that_is_asked_for() {
    let folder = folder();
    folder
        .run("convert photo.png --dither ordered --matte red -o same.png")
        .ends(0, &["warning", "--dither does nothing"]);
    assert!(folder.read("same.png") == folder.read("photo.png"));
    folder.run("convert photo.png --max-bytes 1MB -o same.png").ends(0, &["lossless"]);
    assert!(folder.read("same.png") == folder.read("photo.png"));

    folder.write("two.gpl", "GIMP Palette\n255 255 255\n0 0 40\n");
    let file = folder
        .run("convert photo.png --palette two.gpl --dither Diffusion:80% --to png -o -")
        .clean();
    assert_eq!(colors_in(&file), [[0, 0, 40, 255], [255; 4]].into());
}

#[test]
fn wrong_flags_for_a_loss_are_explained() {
    let folder = folder();
    for (flags, word) in [
        ("--colors 1 -o a.png", "2..=256"),
        ("--quality 0 -o a.gif", "1 (smallest)"),
        ("--quality 50 --exact -o a.gif", "--exact"),
        ("--colors 9 --palette photo.png -o a.png", "leave one out"),
        ("--quality 50 -o a.ppm", "PNG and GIF"),
        ("--dither fs -o a.gif", "diffusion"),
        ("--dither ordered:2 -o a.gif", "0 to 1"),
        ("--matte bright -o a.gif", "#f0f0f0"),
        ("--max-bytes 1MB -o a-%d.gif", "one file"),
    ] {
        folder.run(&format!("convert photo.png {flags}")).ends(2, &[word]);
    }
    assert_eq!(folder.names(), ["clip.raw", "photo.png"]);
}

#[test]
fn a_budget_is_nearly_used_up_and_size_goes_only_after_quality() {
    let folder = folder();
    for (input, output, budget, is_shrunk) in [
        (RAW, "gif", 60_000, false),
        (RAW, "gif", 2500, true),
        (RAW, "png", 70_000, false),
        ("photo.png", "png", 6000, false),
        ("photo.png", "gif", 6000, false),
    ] {
        let run = folder
            .run(&format!("convert {input} --max-bytes {budget} --to {output} -o -"))
            .ends(0, &["quality"]);
        let (len, shown) = (run.stdout.len(), show_valid(&run.stdout));
        assert!((budget * 9 / 10..=budget).contains(&len), "{len} of {budget}: {}", run.stderr);
        assert_eq!(
            (run.stderr.contains("shrunk"), shown.frames[0].0.len() < 4 * 160 * 120),
            (is_shrunk, is_shrunk)
        );
    }
    let piped = folder.pipe(
        &folder.read("clip.raw"),
        "convert - --raw 160x120:rgb24 --fps 25 --max-bytes 60kB --to gif -o -",
    );
    assert!((54_000..=60_000).contains(&piped.clean().len()));
    folder
        .run(&format!("convert {RAW} --max-bytes 50 -o no.gif"))
        .ends(3, &["50 bytes", "allow more"]);
    assert!(!folder.path("no.gif").exists());
}

#[test]
fn optimize_replaces_an_original_with_a_lossy_file_only_when_told_to() {
    let folder = folder();
    folder.run(&format!("convert {RAW} --quality 100 -o clip.gif")).clean();
    for name in ["photo.png", "clip.gif"] {
        let original = folder.read(name);
        folder.run(&format!("optimize {name} --quality 50")).ends(2, &["--overwrite"]);
        assert!(folder.read(name) == original);
        let copy = folder.run(&format!("optimize {name} --quality 50 -o -")).clean();
        assert!(
            3 * copy.len() < 2 * original.len()
                && show_valid(&copy).frames.len() == show_valid(&original).frames.len()
        );
        let budget = original.len() / 4;
        assert!(
            folder.run(&format!("optimize {name} --max-bytes {budget} -o -")).clean().len()
                <= budget
        );
        assert_eq!(
            folder.run(&format!("optimize {name} --max-bytes 9MB --dry-run --json")).json_lines()
                [0]["lossy"],
            false
        );
        assert_eq!(
            folder.run(&format!("optimize {name} --quality 50 --overwrite --json")).json_lines()[0]
                ["lossy"],
            true
        );
        assert!(folder.read(name) == copy);
    }
}

#[test]
fn a_score_is_given_in_text_and_json() {
    let folder = folder();
    let run = folder.run("convert photo.png --min-score 60 -o floor.png --json").ends(0, &[]);
    assert!((60.0..63.0).contains(&run.json_lines()[0]["score"].as_f64().unwrap()));
    folder
        .run("convert photo.png --colors 32 --score -o few.png")
        .ends(0, &["scores", "SSIMULACRA2"]);
    let lines = folder.run("optimize photo.png --min-score 60 --dry-run --json").json_lines();
    assert!(lines[0]["lossy"] == true && lines[0]["score"].as_f64().unwrap() >= 60.0);
    folder.run("optimize photo.png --min-score 60").ends(2, &["--overwrite"]);
    folder.run("convert photo.png --min-score 65-80 -o a.png").ends(2, &["one number"]);
    folder.run("convert photo.png --min-score 65 -o a.ppm").ends(2, &["--min-score"]);
}
