//! `pixwring inspect`.

use serde_json::{Value, json};

use crate::Folder;
use crate::support::build::{Gif, Png, chunk_names};
use crate::support::{Random, fixture};

fn total(items: &Value, field: &str) -> u64 {
    items.as_array().unwrap().iter().map(|item| item[field].as_u64().unwrap()).sum()
}

#[test]
fn each_file_gets_a_line_of_json_or_a_summary() {
    let folder = Folder::with(&["bounce.gif", "bounce.apng", "deep.png"]);
    let lines = folder
        .run("inspect --json --strict bounce.gif bounce.apng deep.png")
        .ends(0, &[])
        .json_lines();
    let facts = |line: &Value| {
        json!(["format", "width", "height", "frames", "plays", "defects"].map(|field| &line[field]))
    };
    assert_eq!(
        lines.iter().map(facts).collect::<Value>(),
        json!([["gif", 64, 48, 8, 0, []], ["png", 64, 48, 8, 0, []], ["png", 64, 48, 1, 1, []]])
    );
    let text = folder.run("inspect bounce.apng deep.png").ends(0, &[]).text();
    assert!(
        [
            "bounce.apng: APNG, 64x48",
            "8 frames in 640 ms, endless",
            "16-bit rgb",
            "defects    none"
        ]
        .iter()
        .all(|words| text.contains(words)),
        "{text}"
    );
}

#[test]
fn the_details_account_for_every_byte() {
    let folder = Folder::with(&["photo.png", "bounce.gif"]);
    let png = folder.run("convert photo.png --filter average --interlace --to png -o -").clean();
    let found = &folder.pipe(&png, "inspect - --verbose --json").json_lines()[0];
    let frame = &found["stored_frames"][0];
    assert_eq!(
        found["blocks"]
            .as_array()
            .unwrap()
            .iter()
            .map(|block| block["name"].as_str().unwrap())
            .collect::<Vec<_>>(),
        chunk_names(&png)
    );
    assert_eq!(
        (total(&found["blocks"], "size") + 8, &frame["filters"]["average"]),
        (png.len() as u64, &json!(90))
    );
    assert_eq!(total(&frame["deflate_blocks"], "bytes"), 64 * 48 * 3 + 90);
    assert_eq!(frame["compressed_bytes"], total(&frame["deflate_blocks"], "bits").div_ceil(8) + 6);

    let found = &folder.run("inspect bounce.gif --verbose --json").json_lines()[0];
    assert_eq!(total(&found["blocks"], "size"), fixture("bounce.gif").len() as u64);
    let cleared = Gif::new(4, 1).image_of_codes([0, 0, 4, 1], 2, &[4, 0, 1, 4, 2, 3, 5]).end();
    assert_eq!(
        folder.pipe(&cleared, "inspect - -v --json").json_lines()[0]["stored_frames"][0]["lzw"],
        json!({"min_code_size": 2, "codes": 7, "clears": [0, 2]})
    );
    assert!(folder.pipe(&cleared, "inspect - -v").text().contains("2 clears at pixel 0, 2"));
    assert!(folder.pipe(&png, "inspect - -v").text().contains("dynamic"));
}

#[test]
fn defects_are_listed_and_strictness_decides_the_status() {
    let (folder, photo) = (Folder::new(), fixture("photo.png"));
    folder.write("odd.png", [&photo[..], b"junk"].concat());
    folder.write("cut.png", &photo[..2000]);
    let defect = &folder.run("inspect odd.png --json").ends(0, &[]).json_lines()[0]["defects"][0];
    assert!(defect["kind"] == "trailing-bytes" && defect["offset"] == photo.len());
    assert!(
        folder
            .run("inspect odd.png --strict")
            .ends(3, &["odd.png"])
            .text()
            .contains("bytes follow the IEND chunk")
    );
    assert!(folder.run("inspect cut.png").ends(3, &["--lenient"]).text().contains("of 48 rows"));
    folder.run("inspect cut.png --lenient").ends(0, &[]);
    folder.write("photo.png", b"\xFF\xD8\xFF\xE0");
    assert_eq!(
        folder
            .run("inspect photo.png odd.png --json")
            .ends(3, &["photo.png", "JPEG"])
            .json_lines()
            .len(),
        2
    );
}

#[test]
fn text_from_a_file_or_its_name_never_reaches_the_terminal_as_control_codes() {
    let (folder, name) = (Folder::new(), if cfg!(unix) { "a\x1b[2J\x07.png" } else { "a.png" });
    let png = Png::new(1, 1, 8, 0)
        .chunk(b"tEXt", b"Title\0\x1b]0;owned\x07\x9b31m\r\x7f")
        .idat(&[0, 0])
        .0;
    let gif = Gif::new(1, 1)
        .application(b"\x1b[31m\x07\x08\r123", b"x")
        .extension(0xFE, "\x1b[2J\u{9b}\u{202e}".as_bytes())
        .image([0, 0, 1, 1], &[0])
        .0;
    for file in [png, gif, b"\x1b[2J".to_vec()] {
        folder.write(name, file);
        for command in ["inspect -v", "inspect -v --json", "convert -o out.png", "compare"] {
            let run = folder.run(&format!("{command} {name}"));
            let printed = run.text() + &run.stderr;
            assert!(
                printed.contains(".png")
                    && !printed.contains(|letter: char| letter != '\n'
                        && (letter.is_control() || letter == '\u{202e}')),
                "{printed:?}"
            );
        }
    }
}

#[test]
fn the_heat_map_is_bright_where_pixels_are_dear_and_has_a_legend_below() {
    let (folder, mut random) = (Folder::new(), Random(1));
    let noise_at_top_right: Vec<u8> = (0..100 * 100)
        .map(|place| if place % 100 >= 50 && place < 5000 { random.below(256) as u8 } else { 9 })
        .collect();
    for flags in ["png", "gif", "png --interlace", "gif --interlace"] {
        let file = folder
            .pipe(&noise_at_top_right, &format!("convert - --raw 100x100:gray -o - --to {flags}"))
            .clean();
        folder.pipe(&file, "inspect - --heatmap map.png").clean();
        let map = image::load_from_memory(&folder.read("map.png")).unwrap().into_luma8();
        let mean = |left: u32, top: u32| {
            (0..1600)
                .map(|place| u32::from(map.get_pixel(left + place % 40, top + place / 40)[0]))
                .sum::<u32>()
                / 1600
        };
        assert!(
            mean(55, 5) > 120
                && [mean(5, 5), mean(5, 55), mean(55, 55)].iter().all(|&light| light < 40),
            "{flags}"
        );
        assert!(
            map.width() == 100 && map.get_pixel(3, 104)[0] < 20 && map.get_pixel(96, 104)[0] > 230
        );
    }
    folder.run("inspect map.png --heatmap ./map.png").ends(2, &["of its own"]);
}

#[test]
fn a_list_of_blocks_is_held_to_the_memory_limit() {
    // Each clear code takes three bits of the file, and eight bytes to list.
    let codes = [vec![4; 400_000], vec![0, 5]].concat();
    let file = Gif::new(1, 1).image_of_codes([0, 0, 1, 1], 2, &codes).end();
    let folder = Folder::new();
    folder.pipe(&file, "inspect - --max-memory 2MiB").ends(0, &[]);
    folder.pipe(&file, "inspect - --max-memory 2MiB --verbose").ends(3, &["listing its blocks"]);
}
