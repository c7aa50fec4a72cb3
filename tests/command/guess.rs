//! `pixwring guess`, and its best guess in the errors of `convert`.

use serde_json::{Value, json};

use crate::support::dumps::{FORMATS, Picture, frame};
use crate::support::{Random, fixture, oracle, scenes, show_valid};
use crate::{Folder, Run};

fn picture(width: u32, pixels: scenes::Pixels) -> Picture {
    let pixels = pixels.iter().map(|&[red, green, blue, _]| [red, green, blue]).collect();
    Picture { width: width as usize, pixels }
}

pub fn photo() -> Picture {
    picture(214, scenes::photo(214, 138, 1))
}

fn plain(picture: &Picture, format: &str) -> Vec<u8> {
    let planes = picture.planes(format);
    let stride = planes[0][0].len();
    frame(planes, stride, || 0)
}

fn guesses(dump: &[u8]) -> Value {
    Folder::new().pipe(dump, "guess - --json").json_lines().remove(0)
}

/// The size and format, the stride and the offset.
fn best(dump: &[u8]) -> Value {
    let best = &guesses(dump)["guesses"][0];
    json!([best["raw"], best["stride"], best["offset"]])
}

#[test]
fn the_common_formats_are_found_plain_padded_and_after_a_header() {
    for picture in [photo(), picture(130, scenes::photo(130, 200, 2))] {
        for format in FORMATS {
            let raw = format!("{}x{}:{format}", picture.width, picture.height());
            let (dump, row_len) = (plain(&picture, format), picture.planes(format)[0][0].len());
            assert_eq!(best(&dump), json!([raw, row_len, 0]));
            let stride = row_len.next_multiple_of(64);
            assert_eq!(best(&frame(picture.planes(format), stride, || 0)), json!([raw, stride, 0]));
            assert_eq!(best(&[Random(1).noise(1024), dump].concat()), json!([raw, row_len, 1024]));
        }
    }
}

#[test]
fn a_header_that_states_the_size_settles_how_long_it_is() {
    // Nothing else says whether the bytes after the size are a first row, or more of the header.
    let rows = plain(&photo(), "gray");
    for (height, offset) in [(138, 32), (137, 32 + 214)] {
        let dump = [format!("{:32}", format!("214 {height}")).as_bytes(), &rows].concat();
        assert_eq!(best(&dump), json!([format!("214x{height}:gray"), 214, offset]));
    }
}

#[test]
fn the_frames_of_a_video_are_counted_from_a_sample_that_passes_over_a_blank_start() {
    let (folder, wide) = (Folder::new(), picture(400, scenes::photo(400, 240, 1)));
    let frames = (0..40).flat_map(|shift| plain(&wide.crop([shift, 0], [320, 240]), "yuyv422"));
    folder.write(
        "video",
        [16, 128].repeat(320 * 240 * 20).into_iter().chain(frames).collect::<Vec<_>>(),
    );
    let found =
        folder.run("guess video --json --max-memory 8MB -o sheet.png").ends(0, &["frame rate"]);
    let best = &found.json_lines()[0]["guesses"][0];
    assert_eq!((&best["raw"], &best["frames"]), (&json!("320x240:yuyv422"), &json!(60)));
    folder.run("guess video --max-memory 1MB").ends(3, &["--max-memory"]);
}

#[test]
fn a_dim_sensor_gets_the_format_or_the_range_that_shows_it() {
    let photo = photo();
    let twelve_bits = |channel: &dyn Fn(usize, usize) -> usize| -> Vec<u8> {
        let sample =
            |(at, pixel): (usize, &[u8; 3])| u16::from(pixel[channel(at % 214, at / 214)]) * 16 + 3;
        photo.pixels.iter().enumerate().map(sample).flat_map(u16::to_le_bytes).collect()
    };
    assert_eq!(best(&twelve_bits(&|x, y| x % 2 + y % 2))[0], "214x138:bayer_rggb12le");
    assert_eq!(
        guesses(&twelve_bits(&|_, _| 1))["guesses"][0]["command"],
        "pixwring convert - --raw 214x138:gray16le --range auto -o guess-1.png"
    );
}

#[test]
fn what_is_no_picture_is_named_and_gets_no_guess() {
    let table: String = (0..3000).map(|line| format!("{line:08} {:08}\n", line * 7)).collect();
    let mut level = 0u8;
    let sound = Random(2).noise(100_000).into_iter().map(|step| {
        level = level.wrapping_add(step % 9).wrapping_sub(4);
        level
    });
    for (bytes, content, words) in [
        (Random(1).noise(100_000), "noise", "no picture"),
        (sound.collect(), "other", "no picture"),
        (table.into_bytes(), "text", "xxd -r -p"),
        ("Größe und Form. ".repeat(3).into_bytes(), "text", "text"),
        ([7, 8, 9].repeat(5000), "blank", "one colour"),
        (Vec::new(), "blank", "empty"),
        (vec![200, 1, 2], "other", "no picture"),
        (fixture("photo.png"), "file", "PNG"),
    ] {
        let folder = Folder::new();
        let run =
            folder.pipe(&bytes, "guess - --json -o sheet.png").ends(1, &[words, "not written"]);
        let found = &run.json_lines()[0];
        assert_eq!((&found["content"], &found["guesses"]), (&json!(content), &json!([])));
        assert!(folder.names().is_empty());
    }
}

#[cfg(unix)]
#[test]
fn the_printed_commands_work_in_a_shell_whatever_the_file_is_called() {
    let dump = plain(&photo(), "rgb24");
    let with_tail = [dump.clone(), Random(1).noise(100)].concat();
    for (name, bytes) in [("-it's $(touch x) `y` *.bin", &dump), ("a \"b\";c", &with_tail)] {
        let folder = Folder::new();
        folder.write(name, bytes);
        let script = Run::of(folder.pixwring("guess --").arg(name), &[]).ends(0, &["bgr24"]).text();
        folder.shell(&script).ends(0, &[]);
        assert_eq!(oracle::png_pixels(&folder.read("guess-1.png")), dump);
        assert!(folder.names().iter().all(|made| made == name || made.starts_with("guess-")));
    }
}

#[test]
fn the_sheet_shows_the_best_guess_with_red_and_blue_both_ways_round() {
    let folder = Folder::with(&["photo-64x48.rgb"]);
    folder.run("guess photo-64x48.rgb -o sheet.png").clean();
    let sheet = show_valid(&folder.read("sheet.png"));
    let (pixels, dump) = (sheet.frames[0].0.as_chunks::<4>().0, fixture("photo-64x48.rgb"));
    // Each pixel is enlarged six times.
    let first_row: Vec<_> =
        dump[..3 * 64].chunks(3).flat_map(|rgb| [[rgb[0], rgb[1], rgb[2], 255]; 6]).collect();
    let swapped: Vec<_> =
        first_row.iter().map(|&[red, green, blue, _]| [blue, green, red, 255]).collect();
    for row in [first_row, swapped] {
        assert!(pixels.windows(row.len()).any(|window| window == row));
    }
    folder.run("guess photo-64x48.rgb -o photo-64x48.rgb").ends(2, &["file of its own"]);
}

#[test]
fn convert_gives_the_best_guess_for_an_unknown_file_or_a_wrong_length() {
    let folder = Folder::new();
    folder.write("dump", frame(photo().planes("nv12"), 256, || 0));
    for flags in ["", "--raw 640x480:rgb24", "--raw 333x:gray", "--raw 99x99:gray --fps 5"] {
        let words = ["most like --raw 214x138:nv12 --stride 256"];
        folder.run(&format!("convert dump {flags} -o out.png")).ends(3, &words);
    }
    folder.write("noise", Random(1).noise(5000));
    assert!(
        !folder.run("convert noise -o out.png").ends(3, &["--raw"]).stderr.contains("most like")
    );
}
