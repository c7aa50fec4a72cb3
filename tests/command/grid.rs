//! `pixwring compare --grid`, and the rows of other formats.

use serde_json::Value;

use crate::support::{fixture, program};
use crate::{Folder, Run};

fn row(table: &Value, name: &str) -> Option<Value> {
    table["rows"].as_array().unwrap().iter().find(|row| row["name"] == name).cloned()
}

#[test]
fn the_grid_has_the_full_reports_bytes_as_csv_text_and_markdown() {
    let folder = Folder::with(&["photo.png", "screen.png"]);
    let run = |flags: &str| folder.run(&format!("compare photo.png screen.png {flags}"));
    let columns = ["png", "gif", "arithmetic", "arithmetic+left"];
    let bytes =
        |table: &Value| columns.map(|name| row(table, name).unwrap()["bytes"].as_u64().unwrap());
    let tables = run("--json").json_lines();
    let ([a, b, c, d], [e, f, g, h]) = (bytes(&tables[0]), bytes(&tables[1]));
    assert_eq!(
        run("--grid --csv").ends(0, &["gif files are lossy"]).text(),
        format!(
            "file,{}\nphoto.png,{a},{b},{c},{d}\nscreen.png,{e},{f},{g},{h}\n",
            columns.join(",")
        )
    );
    let text = run("--grid").text();
    let words: Vec<_> =
        text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
    assert_eq!(words[1], format!("photo.png {a} {b}* {c} {d}"));
    assert_eq!(words[3], format!("(total) {} {}* {} {}", a + e, b + f, c + g, d + h));
    let markdown = run("--markdown").text();
    assert!(markdown.contains(&format!(
        "\n| photo.png | {a} | {b}\\* | {c} | {d} |\n| screen.png | {e} | {f} |"
    )));
}

#[test]
fn the_methods_are_the_columns_in_their_order_and_no_other_row_is_made() {
    let folder = Folder::with(&["photo.png"]);
    folder.write("words", "wabba wabba");
    let run = |flags: &str| {
        folder.run(&format!(
            "compare photo.png words --grid --methods rle,RAW,png-up,entropy,rle {flags}"
        ))
    };
    let csv = run("--csv").ends(0, &[]).text();
    let lines: Vec<Vec<_>> = csv.lines().map(|line| line.split(',').collect()).collect();
    assert_eq!(lines[0], ["file", "rle", "raw", "png-up", "entropy"]);
    assert_eq!([lines[1][2], lines[2][2], lines[2][3], lines[2][4]], ["9216", "11", "", "3"]);
    assert_eq!(run("--json").json_lines()[0]["rows"].as_array().unwrap().len(), 3);
    folder.run("compare photo.png --grid --methods avif").ends(2, &["webp or jxl"]);
    assert_eq!(folder.run("compare absent --grid").ends(3, &["absent"]).text(), "");
}

#[cfg(unix)]
#[test]
fn file_names_stay_text_in_the_grid() {
    let (folder, name) = (Folder::new(), "=a|<b>_[c](www.d)`\n");
    folder.write(name, "data");
    let line = |flags: &str, number: usize| {
        let run = Run::of(
            folder.pixwring(&format!("compare --grid --methods raw {flags}")).arg(name),
            &[],
        );
        run.text().lines().nth(number).unwrap().to_owned()
    };
    assert_eq!(line("--csv", 1), r"'=a|<b>_[c](www.d)`\n,4");
    assert_eq!(line("--markdown", 2), r"| =a\|\<b\>\_\[c\](www\.d)\`\\n | 4 |");
}

#[test]
fn a_lossy_row_has_the_score_that_convert_gives_its_file() {
    let folder = Folder::with(&["photo.png"]);
    let table =
        &folder.run("compare photo.png --grid --methods png,gif-quality-40 --json").json_lines()[0];
    assert!(row(table, "png").unwrap()["score"].is_null());
    let converted =
        &folder.run("convert photo.png --quality 40 --score -o out.gif --json").json_lines()[0];
    let score = |of: &Value| of["score"].as_f64().unwrap();
    assert!((score(&row(table, "gif-quality-40").unwrap()) - score(converted)).abs() < 0.1);
}

#[test]
fn webp_and_jpeg_xl_are_their_programs_files_and_are_set_against_png() {
    let (Some(cwebp), Some(cjxl)) = (program("cwebp"), program("cjxl")) else { return };
    let folder = Folder::with(&["photo.png", "deep.png", "bounce.gif"]);
    let tables = folder.run("compare photo.png deep.png bounce.gif --methods webp,jxl --json");
    let tables = tables.ends(0, &["bounce.gif: there is no webp row"]).json_lines();
    folder.run("convert photo.png --strip -o bare.png").clean();
    Run::of(&mut folder.command(cwebp, "-lossless -exact bare.png -o out.webp"), &[]).ends(0, &[]);
    Run::of(&mut folder.command(cjxl, "bare.png out.jxl -d 0"), &[]).ends(0, &[]);
    let png = row(&tables[0], "png-optimized").unwrap()["bytes"].as_f64().unwrap();
    for name in ["webp", "jxl"] {
        let (row, len) =
            (row(&tables[0], name).unwrap(), folder.read(&format!("out.{name}")).len());
        assert!(row["bytes"] == len && row["exact"] == true, "{row}");
        assert!((row["saving_over_png"].as_f64().unwrap() - (1.0 - len as f64 / png)).abs() < 1e-9);
    }
    assert_eq!(
        ["webp", "jxl"].map(|name| row(&tables[1], name).unwrap()["exact"] == true),
        [false, true]
    );
    assert!(
        folder
            .run("compare photo.png --methods jxl")
            .text()
            .contains("% smaller than png-optimized")
    );
    let grid = folder.run("compare photo.png --grid --methods png,jxl").text();
    assert!(grid.contains("jxl is smaller than PNG for 1 of 1 file."), "{grid}");
}

#[cfg(unix)]
#[test]
fn a_program_that_is_missing_fails_or_writes_the_wrong_picture_is_found_out() {
    use std::os::unix::fs::PermissionsExt;
    let folder = Folder::with(&["photo.png", "screen.png"]);
    folder.write("small.png", crate::golden::gray(1, &[0]));
    folder.write("cut.png", &fixture("photo.png")[..100]);
    folder.write("temporary/.keep", "");
    let compare = |script: Option<String>| {
        if let Some(script) = script {
            // The last argument is the output.
            folder.write(
                "bin/cwebp",
                format!("#!/bin/sh\nPATH=/usr/bin:/bin\nfor out; do :; done\n{script}\n"),
            );
            std::fs::set_permissions(folder.path("bin/cwebp"), PermissionsExt::from_mode(0o755))
                .unwrap();
        }
        let mut command = folder.pixwring("compare photo.png --grid --methods png,webp,jxl --json");
        Run::of(
            command.env("PATH", folder.path("bin")).env("TMPDIR", folder.path("temporary")),
            &[],
        )
    };
    let webp_row = |run: Run| row(&run.json_lines()[0], "webp");
    let missing = ["warning", "cwebp is not installed", "package webp", "package libjxl-tools"];
    assert_eq!(webp_row(compare(None).ends(0, &missing)), None);
    for (script, words) in [
        ("echo too large >&2; exit 1", "too large"),
        ("true", "wrote no file"),
        ("echo junk > \"$out\"", "no webp row"),
        ("cp cut.png \"$out\"", "not sound"),
        ("cp small.png \"$out\"", "another size"),
    ] {
        assert_eq!(webp_row(compare(Some(script.into())).ends(0, &[words])), None);
    }
    let row = webp_row(compare(Some("cp screen.png \"$out\"".into()))).unwrap();
    assert!(row["exact"] == false && row["saving_over_png"].is_null(), "{row}");
    assert_eq!(folder.path("temporary").read_dir().unwrap().count(), 1);
}
