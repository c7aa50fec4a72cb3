//! `pixwring optimize` on folders of originals.

#[cfg(unix)]
mod unix;

use crate::support::build::Png;
use crate::support::{Random, fixture, show_valid};
use crate::{Folder, Run};

/// A PNG that is stored without compression, and so has much to gain.
fn bloated(seed: u64, side: u32) -> Vec<u8> {
    let (pixels, options) =
        (Random(seed).texture((side * side) as usize), pixwring::png::EncodeOptions::default());
    let image =
        pixwring::ImageView::new(side, side, pixwring::PixelFormat::Gray8, &pixels).unwrap();
    pixwring::png::encode(image, &options.with_effort(pixwring::Effort::MIN)).unwrap()
}

fn listed(run: &Run) -> Vec<String> {
    run.json_lines().iter().map(|line| line["file"].as_str().unwrap().replace('\\', "/")).collect()
}

#[test]
fn a_folder_is_shrunk_in_place_past_a_bad_file_and_then_passes_the_check() {
    let (folder, original) = (Folder::new(), bloated(1, 64));
    let others =
        ["site/ignored/a.png", "site/vendor/a.png", "site/.hidden/a.png", "site/notes.txt"];
    others
        .iter()
        .chain(&["site/a.png", "site/deep/B.PNG"])
        .for_each(|name| folder.write(name, &original));
    folder.write("site/.gitignore", "ignored/\n");
    folder.write("site/bad.png", &original[..200]);
    folder.write("site/c.gif", fixture("bounce.gif"));

    let arguments = "optimize site --exclude vendor";
    folder.run(&format!("{arguments} --exclude bad.png --check")).ends(1, &[]);
    folder.run(&format!("{arguments} --exclude bad.png --check --min-saving 99%")).ends(0, &[]);
    let dry = folder.run(&format!("{arguments} --dry-run --json")).ends(3, &["bad.png"]);
    assert_eq!(listed(&dry), ["site/a.png", "site/bad.png", "site/c.gif", "site/deep/B.PNG"]);
    assert!(folder.read("site/a.png") == original && dry.json_lines()[0]["written"] == false);

    let text = folder.run(arguments).ends(3, &["bad.png: at byte 200"]).text();
    let small = folder.read("site/a.png");
    assert!(
        text.starts_with(&format!("site/a.png: {} -> {} bytes", original.len(), small.len()))
            && text.contains("total: 2 of 4 files smaller"),
        "{text}"
    );
    assert!(
        dry.json_lines()[0]["bytes_after"] == small.len()
            && show_valid(&small).frames == show_valid(&original).frames
    );
    assert!(
        others.iter().all(|name| folder.read(name) == original)
            && folder.read("site/bad.png") == original[..200]
    );
    folder.run(&format!("{arguments} --exclude bad.png --check")).ends(0, &[]);
    assert_eq!(
        listed(&folder.run("optimize site/ignored --no-ignore --dry-run --json")),
        ["site/ignored/a.png"]
    );
}

#[test]
fn every_other_destination_gets_a_file_even_if_nothing_was_gained() {
    let (folder, original) = (Folder::new(), bloated(2, 64));
    let small = folder.pipe(&original, "optimize -").clean();
    assert!(
        small.len() < original.len() && folder.pipe(&small, "optimize - -o -").clean() == small
    );
    folder.write("in/deep/small.png", &small);
    folder.write("in/large.png", &original);
    folder.run("optimize in --out-dir out").clean();
    folder.run("optimize in/deep/small.png -o copy.png").clean();
    assert!(
        ["out/deep/small.png", "out/large.png", "copy.png"]
            .iter()
            .all(|name| folder.read(name) == small)
    );
    assert!(folder.read("in/large.png") == original);
    assert!(folder.run("convert in/large.png --optimize --to png -o -").clean() == small);
    folder.run("convert in/large.png --optimize -o frame-%d.png").clean();
    assert!(folder.read("frame-0.png") == small);
    for (arguments, words) in [
        ("optimize in -o one.png", "--out-dir"),
        ("optimize in/large.png out/large.png --out-dir new", "collide"),
        ("optimize - --json", "both"),
        ("optimize in --keep colours", "choose from palette"),
        ("optimize in --lenient", "damaged"),
        ("convert copy.png --optimize -o a.raw", "PNG and GIF"),
    ] {
        folder.run(arguments).ends(2, &[words]);
    }
}

#[test]
fn lists_of_files_may_have_lines_or_nuls() {
    let folder = Folder::new();
    ["a b.png", "c.png"].iter().for_each(|name| folder.write(name, bloated(3, 16)));
    for list in
        ["a b.png\nc.png", "\u{feff}a b.png\r\n\r\nc.png\r\n./c.png\r\n", "a b.png\0c.png\0"]
    {
        assert_eq!(
            listed(
                &folder
                    .pipe(list.as_bytes(), "optimize --files-from - --dry-run --json")
                    .ends(0, &[])
            ),
            ["a b.png", "c.png"]
        );
    }
}

#[test]
fn a_signed_file_is_skipped_and_a_time_limit_leaves_a_whole_file() {
    let (folder, signed) =
        (Folder::new(), Png::new(64, 1, 8, 0).chunk(b"caBX", b"signed").idat(&[0; 65]).end());
    folder.write("signed.png", &signed);
    assert_eq!(
        folder.run("optimize signed.png --json").ends(0, &["C2PA"]).json_lines()[0]["status"],
        "skipped"
    );
    assert!(folder.read("signed.png") == signed);
    // With no time at all, the outcome does not depend on the machine. The library's tests stop a search midway.
    let original = bloated(4, 1500);
    let run =
        folder.pipe(&original, "optimize - --effort 9 --time-limit 0").ends(0, &["time limit"]);
    assert!(run.stdout == original);
    let run = folder.pipe(&bloated(4, 100), "optimize - --time-limit 60m");
    assert!(!run.stderr.contains("time limit") && run.clean().len() < bloated(4, 100).len());
}
