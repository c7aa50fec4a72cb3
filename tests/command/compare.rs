//! `pixwring compare`.

use serde_json::Value;

use crate::Folder;
use crate::support::fixture;

fn row<'a>(table: &'a Value, name: &str) -> &'a Value {
    table["rows"].as_array().unwrap().iter().find(|row| row["name"] == name).unwrap()
}

#[test]
fn every_row_is_the_size_of_what_convert_or_compress_writes() {
    let folder = Folder::with(&["photo-64x48.rgb", "bounce.gif", "bounce.apng", "deep.png"]);
    folder.run("convert deep.png --text Title=Stripped -o titled.png").clean();
    for input in ["photo-64x48.rgb --raw 64x48:rgb24", "bounce.gif", "bounce.apng", "titled.png"] {
        let table = &folder.run(&format!("compare {input} --json")).ends(0, &[]).json_lines()[0];
        let rows = table["rows"].as_array().unwrap();
        assert_eq!(rows.len(), if input.contains("bounce") { 18 } else { 19 });
        for row in rows {
            let name = row["name"].as_str().unwrap();
            let convert = |flags: &str| {
                folder
                    .run(&format!("convert {input} --strip --to {flags} -o -"))
                    .ends(0, &[])
                    .stdout
            };
            let written = match name.split('-').collect::<Vec<_>>()[..] {
                ["raw"] => convert("raw --pixels same"),
                [format @ ("png" | "gif")] => convert(format),
                [format, "optimized"] => convert(&format!("{format} --optimize")),
                ["png", "effort", level] => convert(&format!("png --effort {level}")),
                [format, "quality", quality] => convert(&format!("{format} --quality {quality}")),
                ["qoi"] => {
                    let (png, mut file) = (convert("png"), std::io::Cursor::new(Vec::new()));
                    let image = image::load_from_memory(&png).unwrap();
                    let image: image::DynamicImage = if image.color().has_alpha() {
                        image.to_rgba8().into()
                    } else {
                        image.to_rgb8().into()
                    };
                    image.write_to(&mut file, image::ImageFormat::Qoi).unwrap();
                    file.into_inner()
                }
                ["png", filter] => convert(&format!("png --filter {filter}")),
                _ => {
                    let raw = convert("raw --pixels same");
                    let mut flags = name.replace('+', " --predict ");
                    if flags != name {
                        let pixels = table["pixels"].as_str().unwrap();
                        flags += &format!(" --raw {}x{}:{pixels}", table["width"], table["height"]);
                    }
                    folder.pipe(&raw, &format!("compress - --method {flags} -o -")).clean()
                }
            };
            assert_eq!(row["bytes"], written.len(), "{input}: {name}");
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
            && text.matches("lossy: score").count() == 5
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

fn names(table: &Value) -> Vec<&str> {
    table["rows"].as_array().unwrap().iter().map(|row| row["name"].as_str().unwrap()).collect()
}

#[test]
fn a_coders_row_is_the_size_of_what_compress_writes() {
    let (folder, input) = (Folder::with(&["photo-64x48.rgb"]), "photo-64x48.rgb --raw 64x48:rgb24");
    let table = &folder
        .run(&format!("compare {input} --all --methods PNG,rice+Paeth,ppm --json"))
        .ends(0, &[])
        .json_lines()[0];
    assert_eq!(names(table).len(), 17 + 2 * 18 + 1);
    for (name, arguments) in [
        ("gzip", "photo-64x48.rgb --method gzip".to_owned()),
        ("arithmetic+left", format!("{input} --method arithmetic --predict left")),
        ("rice+paeth", format!("{input} --method rice --predict paeth")),
    ] {
        assert_eq!(
            row(table, name)["bytes"],
            folder.run(&format!("compress {arguments} -o -")).clean().len(),
            "{name}"
        );
    }
    assert!(row(table, "gzip+left")["bytes"].as_u64() < row(table, "gzip")["bytes"].as_u64());
    for (entropy, name) in
        table["entropy"].as_array().unwrap().iter().zip(["arithmetic", "arithmetic+left"])
    {
        let learning =
            row(table, name)["bytes"].as_i64().unwrap() - entropy["bytes"].as_i64().unwrap();
        assert!((1..200).contains(&learning), "{name}: {learning}");
    }
    folder.run(&format!("convert {input} -o lossy.gif")).ends(0, &[]);
    let difference = &folder.run(&format!("diff lossy.gif {input} --json")).json_lines()[0];
    assert!(
        ["psnr", "max_error"].iter().all(|field| row(table, "gif")[field] == difference[field])
    );
}

#[test]
fn a_folder_gives_totals_and_what_is_no_image_gets_the_byte_coders() {
    let folder = Folder::new();
    folder.write("in/a.png", fixture("screen.png"));
    folder.write("in/deeper/words", "wabba ".repeat(50));
    folder.write("in/empty", "");
    let tables = folder
        .run("compare in --methods lzw,rle+up --json --totals")
        .ends(0, &["plain bytes", "no rle+up row"])
        .json_lines();
    assert!(
        tables.len() == 4 && tables[1]["width"].is_null() && names(&tables[1]) == ["raw", "lzw"]
    );
    let total = |name: &str| {
        tables[3]["totals"].as_array().unwrap().iter().find(|row| row["name"] == name).unwrap()
    };
    let sum: u64 =
        tables[..3].iter().map(|table| row(table, "lzw")["bytes"].as_u64().unwrap()).sum();
    assert!(total("lzw")["bytes"] == sum && total("lzw")["files"] == 3);
    assert!(total("png")["files"] == 1 && total("png")["ratio"] == row(&tables[0], "png")["ratio"]);
    assert_eq!(folder.run("compare in --json").json_lines().len(), 3);
    assert_eq!(names(&folder.run("compare in/a.png --bytes --json").json_lines()[0]).len(), 1 + 18);
    let text = folder.run("compare in --methods lzw").ends(0, &[]).text();
    assert!(
        text.contains("total: 3 files") && text.contains(&sum.to_string()) && text.contains("███"),
        "{text}"
    );
    assert!(!folder.run("compare in/a.png").text().contains("total"));
}

#[cfg(unix)]
#[test]
fn file_names_stay_text_in_a_spreadsheet() {
    let (folder, files) = (Folder::new(), ["=1+1", "@a,\"b\"", "x;-2", "line\nbreak"]);
    files.iter().for_each(|name| folder.write(name, "data"));
    let text = crate::Run::of(folder.pixwring("compare --csv --methods rle").args(files), &[])
        .ends(0, &[])
        .text();
    let starts: Vec<_> =
        text.lines().filter_map(|line| Some(line.split_once(",rle,")?.0)).collect();
    assert_eq!(starts, ["'=1+1", "\"'@a,\"\"b\"\"\"", "x;'-2", "line\\nbreak", "(total)"]);
    assert!(text.starts_with("file,name,bytes,ratio,") && text.lines().count() == 1 + 5 * 3);
}

#[test]
fn a_page_never_replaces_an_input_and_a_failure_leaves_the_old_one() {
    let folder = Folder::with(&["photo.png"]);
    folder.write("old.html", "old");
    folder.run("compare photo.png --html photo.png").ends(2, &["replace an input"]);
    folder.run("compare absent --html old.html").ends(3, &["absent"]);
    assert!(folder.read("old.html") == b"old" && folder.read("photo.png") == fixture("photo.png"));
}
