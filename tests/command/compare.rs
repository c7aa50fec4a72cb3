//! `pixwring compare`.

use serde_json::Value;

use crate::Folder;
use crate::support::fixture;

fn row<'a>(table: &'a Value, name: &str) -> &'a Value {
    table["rows"].as_array().unwrap().iter().find(|row| row["name"] == name).unwrap()
}

#[test]
fn every_row_is_the_size_of_what_convert_writes() {
    let folder = Folder::with(&["photo-64x48.rgb", "bounce.gif", "bounce.apng", "deep.png"]);
    folder.run("convert deep.png --text Title=Stripped -o titled.png").clean();
    for input in ["photo-64x48.rgb --raw 64x48:rgb24", "bounce.gif", "bounce.apng", "titled.png"] {
        let table = &folder.run(&format!("compare {input} --json")).ends(0, &[]).json_lines()[0];
        assert_eq!(table["rows"].as_array().unwrap().len(), 11);
        for (name, flags) in [
            ("raw", "raw --pixels same"),
            ("gif", "gif"),
            ("png", "png"),
            ("png-paeth", "png --filter paeth"),
            ("png-effort-9", "png --effort 9"),
        ] {
            let written = folder
                .run(&format!("convert {input} --strip --to {flags} -o -"))
                .ends(0, &[])
                .stdout;
            assert_eq!(row(table, name)["bytes"], written.len(), "{input}: {name}");
        }
    }
}

#[test]
fn ratios_follow_from_the_bytes_and_a_lossy_row_is_marked() {
    let folder = Folder::with(&["screen.png"]);
    let tables = folder
        .pipe(&fixture("photo.png"), "compare - absent.png screen.png --json")
        .ends(3, &["absent.png"])
        .json_lines();
    let (photo, bytes) = (&tables[0], row(&tables[0], "png")["bytes"].as_f64().unwrap());
    let is_near = |value: &Value, expected: f64| (value.as_f64().unwrap() - expected).abs() < 1e-9;
    assert!(
        is_near(&row(photo, "png")["ratio"], 9216.0 / bytes)
            && is_near(&row(photo, "png")["bits_per_pixel"], 8.0 * bytes / 3072.0)
    );
    assert_eq!(
        [row(photo, "png"), row(photo, "gif"), row(&tables[2], "gif")]
            .map(|row| row["exact"].as_bool().unwrap()),
        [true, false, true]
    );
    assert!(tables[1]["error"].is_string() && tables[2]["file"] == "screen.png");

    let text = folder.pipe(&fixture("photo.png"), "compare -").ends(0, &[]).text();
    assert!(
        text.starts_with("standard input: 64x48:rgb24, 1 frame\n")
            && text.matches("lossy").count() == 1
            && text.contains(&bytes.to_string()),
        "{text}"
    );
}

#[test]
fn any_raw_input_can_be_compared_even_if_gif_cannot_hold_it() {
    let folder = Folder::new();
    folder.write("colors", [0, 0, 0, 9, 9, 9]);
    for (bytes, layout) in [
        (vec![0x5A; 4], "16x2:index1 --palette colors"),
        (vec![0; 16], "2x2:grayf32le --range auto"),
        (vec![1; 1028], "2x2:pal8"),
        (vec![3; 70_000], "70000x1:gray"),
    ] {
        let table = &folder
            .pipe(&bytes, &format!("compare - --raw {layout} --json"))
            .ends(0, &[])
            .json_lines()[0];
        assert!(
            row(table, "raw")["bytes"] == bytes.len()
                && row(table, "raw")["exact"] == true
                && row(table, "png")["exact"] == true,
            "{layout}"
        );
    }
}
