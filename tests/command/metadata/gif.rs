//! The parts of a GIF that browsers ignore are kept all the same.

use super::{data, holds};
use crate::Folder;
use crate::support::build::Gif;
use crate::support::show_valid;

const WHOLE: [u16; 4] = [0, 0, 8, 8];

/// Three frames that an optimiser would merge and shrink, with `between` before the last. The background is
/// blue, which no pixel is, and the pixels are twice as wide as they are high.
fn with_between(between: impl Fn(Gif) -> Gif) -> Vec<u8> {
    let start = Gif::new(8, 8).control(1, 10, None).image(WHOLE, &[0; 64]);
    let start = start.control(1, 10, None).image(WHOLE, &[0; 64]);
    let mut file = between(start).image(WHOLE, &[1; 64]).end();
    file[11..13].copy_from_slice(&[2, 113]);
    file
}

fn rewritten(file: &[u8], command: &str) -> Vec<u8> {
    let result = Folder::new().pipe(file, &format!("{command} - -o -")).clean();
    assert_ne!(result, file, "{command}");
    result
}

/// The flags of each graphic control extension.
fn controls(file: &[u8]) -> Vec<u8> {
    file.windows(4).filter(|block| block[..3] == [0x21, 0xF9, 4]).map(|block| block[3]).collect()
}

#[test]
fn the_background_the_aspect_and_the_place_of_a_comment_are_kept() {
    let file = with_between(|gif| gif.extension(0xFE, b"then green").control(1, 10, None));
    for command in ["optimize", "convert --exact --to gif"] {
        let result = rewritten(&file, command);
        assert_eq!(
            (&result[13 + 3 * usize::from(result[11])..][..3], result[12]),
            (&[0, 0, 255][..], 113)
        );
        let comment = result.windows(10).position(|text| text == b"then green").unwrap();
        assert!(
            !controls(&result[..comment]).is_empty() && controls(&result[comment..]).len() == 1
        );
    }
    assert_eq!(rewritten(&file, "convert --width 4 --to gif")[12], 113);
    assert_eq!(
        data(&rewritten(&file, "convert --to png"), "pHYs").unwrap(),
        [0, 0, 0, 64, 0, 0, 0, 128, 0]
    );
    Folder::new()
        .pipe(&file, "convert - --width 4 --height 8 -o out.gif")
        .ends(0, &["warning", "aspect"]);
}

#[test]
fn a_wait_for_a_key_press_is_kept_or_reported() {
    let file = with_between(|gif| gif.extension(0xF9, &[1 << 2 | 2, 10, 0, 0]));
    for command in ["optimize", "convert --to gif"] {
        assert_eq!(controls(&rewritten(&file, command)), [4, 4, 6], "{command}");
    }
    for flags in ["-o out.png", "--width 4 -o out.gif"] {
        Folder::new().pipe(&file, &format!("convert - {flags}")).ends(0, &["warning", "key press"]);
    }
}

#[test]
fn a_gif_with_plain_text_is_left_alone_until_that_is_stripped() {
    let text = b"\x21\x01\x0C\0\0\0\0\x08\0\x08\0\x08\x08\x03\x02\x05Hello\0";
    let (folder, file) = (Folder::new(), with_between(|gif| gif.bytes(text).control(1, 10, None)));
    folder.write("in.gif", &file);
    let run =
        folder.run("optimize in.gif --json").ends(0, &["warning", "plain text", "--strip all"]);
    assert!(run.json_lines()[0]["status"] == "skipped" && folder.read("in.gif") == file);

    let copy = folder.run("convert in.gif --to gif -o -").ends(0, &["plain text"]).stdout;
    let place = copy.windows(text.len()).position(|block| block == text).unwrap();
    assert_eq!((controls(&copy[..place]).len(), &copy[13..25]), (2, &file[13..25]));
    for command in ["optimize --strip all", "convert --frames 1- --to gif"] {
        let result = folder
            .run(&format!("{command} in.gif -o -"))
            .ends(0, &["warning", "plain text"])
            .stdout;
        assert!(!holds(&result, b"Hello") && show_valid(&result).frames.len() == 2, "{command}");
    }
}

#[test]
fn a_hint_about_buffering_is_kept() {
    let hint = b"NETSCAPE2.0\x05\x02\0\x04\0\0";
    let file = with_between(|gif| gif.application(&hint[..11], &hint[12..]).control(1, 10, None));
    assert!(
        ["optimize", "convert --to gif"]
            .iter()
            .all(|command| holds(&rewritten(&file, command), hint))
    );
}
