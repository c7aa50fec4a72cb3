//! Palette files as people type them, and as programs save them.

use pixwring::convert::read_palette;
use pixwring::{Input, Result};
use proptest::prelude::*;

use crate::support::{Random, seeded};

const PRIMARIES: [[u8; 4]; 3] = [[255, 0, 0, 255], [0, 255, 0, 255], [0, 0, 255, 255]];

fn read(name: &str, file: impl AsRef<[u8]>) -> Result<Vec<[u8; 4]>> {
    Ok(read_palette(Input::from_bytes(name, file.as_ref().to_vec()))?.colors().into())
}

/// `text` as editors save it, in lengths of which one is a multiple of three.
fn saved(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    vec![
        text.into(),
        format!("{text}\n").into(),
        format!("{text}\n\n").into(),
        text.replace('\n', "\r").into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        marked.into(),
    ]
}

#[test]
fn each_colour_is_read_in_every_notation_and_encoding() {
    for text in [
        "ff0000\n00ff00\n0000ff",
        "#f00\n#0F0\n#00f",
        "#ff0000ff\n#0f0f\n#0000ff",
        "#ff0000,\n#00ff00,\n#0000ff",
        "#ff0000 red\n#00ff00 green\n#0000ff dark blue 2",
        "red #ff0000\ngreen: #00ff00\nNavy blue = 0000ff",
        "--danger: #f00; --ok: #0f0;\n--link: rgb(0 0 255); /* as in #00e */",
        "1. #ff0000 #red\n* #00ff00 - Lime green\n$face: #0000ff;",
        "#ff0000 (255, 0, 0)\n#00ff00, # two\n#Palette: x\n#0000ff gray900",
        "red\nLime\nblue",
        "red lime blue",
        "red, #00ff00, blue",
        "#ff0000 #00ff00 #0000ff",
        "#ff0000#00ff00#0000ff",
        "ff0000;00ff00 ; 0000ff",
        "#ff0000 red #00ff00 green #0000ff blue",
        "[\n  \"#ff0000\",\n  '#00ff00', “#0000ff”\n]",
        "0xff0000, 0X00FF00, $0000ff",
        "{0xff, 0x00, 0x00},\n{0x00, 0xff, 0x00, 0, 0, 0xFF}",
        "rgb(255, 0, 0) RGBA(0,255,0,1)\nhsl(240, 100%, 50%)",
        "255 0 0 red\n0;255;0\n0,\t0,\u{a0}255",
        "255.0 0.0 0.0\n0.000e+00,2.550e+02,0.000e+00\n0 0 255",
        "(255, 0, 0), (0, 255, 0), (0, 0, 255)",
        "1,Red,#ff0000\n2,Green,#00ff00\n3,Blue,#0000ff",
        "Red,#ff0000,255,0,0\n#00ff00 rgb(0, 255, 0)\n#0000ff, blue",
        "# café\n#ff0000 # 赤\n#Зелёный\n#00ff00 // was #0e0\n; أزرق 🎨\n#0000ff ; red\n#my notes\n####",
        ";paint.net Palette File\n;Colors: 3\nFFFF0000\nFF00FF00\nFF0000FF",
        "FFFF0000\nFF00FF00\nFF0000FF",
        "0xff0000ff\n0x00ff00ff\n0x0000ffff",
        "GIMP Palette\nName: 原色\n#Colors: 3\n255 0 0 ff0000\n0 255 0\t12 Green: light\n0 0 255",
        "JASC-PAL\n0100\n3\n255 0 0\n0 255 0 255\n0 0 255",
    ] {
        for file in saved(text) {
            let colors = read("colors", &file).unwrap_or_else(|error| panic!("{text}: {error}"));
            assert_eq!(colors, PRIMARIES, "{}", file.escape_ascii());
        }
    }
}

#[test]
fn a_comment_in_an_older_encoding_is_passed_over() {
    for comment in [&b"caf\xe9"[..], b"caf\xe9s", b"\x90\xd4\x90\x46 \x97\xce"] {
        let file = [b"# ", comment, b"\n#ff0000\n#00ff00\n#0000ff\n"].concat();
        assert_eq!(read("colors", file).unwrap(), PRIMARIES);
    }
}

#[test]
fn alpha_is_last_in_css_and_first_in_paint_net() {
    for text in [
        "#ff000080\n#0000",
        "rgba(255, 0, 0, 0.5)\ntransparent",
        "; Paint.NET Palette File\n80FF0000\n00000000",
        "GIMP Palette\nChannels: RGBA\n255 0 0 128 Red\n0 0 0 0",
    ] {
        assert_eq!(read("colors", text).unwrap(), [[255, 0, 0, 128], [0; 4]], "{text}");
    }
}

#[test]
fn a_line_that_is_neither_colours_nor_a_comment_is_refused_by_its_number() {
    for (line, remedy) in [
        ("#ff000", "space after the #"),
        ("#ff00zz", "space after the #"),
        ("#ffOO00 red", "space after the #"),
        ("#zzzzzz", "space after the #"),
        ("#ff0000.", "space after the #"),
        ("#DIV/0!,0,0", "space after the #"),
        ("#N/A", "space after the #"),
        ("1.0 0.0 0.0", "three numbers"),
        ("#000, #12, #fff", "space after the #"),
        ("#000,#zzzzzz,#fff", "space after the #"),
        ("#000 #zzz #fff", "space after the #"),
        ("#f0g pink", "space after the #"),
        ("#ff0000 0f0 00f", "#rrggbb"),
        ("#green", "space after the #"),
        ("#bad idea", "space after the #"),
        ("#ff0000, #00ff0", "space after the #"),
        ("ff0000, 00ff0g", "#rrggbb"),
        ("0xff00", "#rrggbb"),
        ("128", "#rrggbb"),
        ("reddish", "CSS name"),
        ("light blue", "CSS name"),
        ("My palette 202401", "comment"),
        ("255 0", "three numbers"),
        ("255 0 256", "three numbers"),
        ("1.0 0.5 0.0", "three numbers"),
        ("rgb(300, 0, 0)", "three numbers"),
        ("rgb(255, 0", "three numbers"),
        ("1 255 0 0", "alpha"),
        ("9,9,9,255, 8,8,8,255, 7,7,7,0", "alpha"),
        ("ff000080", "alpha first or last"),
        ("navy blue", "comma"),
        ("#e03020, red", "label"),
        ("#ff0000 #00ff00 blue", "label"),
        ("/* open", "/*"),
    ] {
        for file in saved(&format!("#000000\n\n{line}\n#ffffff")) {
            let message = read("colors", file).expect_err(line).to_string();
            assert!(message.contains("line 3") && message.contains(remedy), "{line}: {message}");
        }
    }
}

#[test]
fn text_of_a_length_that_triples_could_have_is_refused_and_not_taken_for_them() {
    let unmarked: Vec<u8> =
        "#f00\n#0f0\n#00f\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    for (name, file, cause) in [
        ("colors", &unmarked[..], "UTF-8"),
        ("colors", b"rouge\nbleu\r\n", "line 1"),
        ("colors", b"#ff0000,#00gg00", "line 1"),
        ("colors", b"rgba(255, 0, 0, 0.5), transparent", "line 1"),
        ("colors", b"white pinkey", "line 1"),
        ("colors.txt", b"rouge bleu vert", "line 1"),
        ("colors", b"# no colors\n", "0 colours"),
    ] {
        assert!(file.len().is_multiple_of(3));
        let message = read(name, file).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn triples_stay_triples_even_where_they_are_printable() {
    let opaque = |file: &[u8]| -> Vec<[u8; 4]> {
        file.chunks(3).map(|rgb| [rgb[0], rgb[1], rgb[2], 255]).collect()
    };
    let ramp: Vec<u8> = (0..=255).flat_map(|level| [level; 3]).collect();
    let mut random = Random(1);
    let printable =
        (2..=256).map(|len| random.noise(3 * len).iter().map(|byte| 32 + byte % 95).collect());
    let chosen = [
        &b"ABCDEFGHIJKL"[..],
        b"333fff",
        b"   AAAaaa",
        b"###,,,```",
        b"\n\n\n(((ddd",
        b"\xff\xfe\xfd\xc0\xb0\xa0",
        b"\0\0\0\n\n\n333fff",
        &ramp,
    ];
    for file in chosen.map(Vec::from).into_iter().chain(printable) {
        assert_eq!(read("colors", &file).unwrap(), opaque(&file), "{}", file.escape_ascii());
    }
    assert_eq!(read("colors.rgb", b"000,,,999\n\n\n").unwrap().len(), 4);
    assert_eq!(read("colors.hex", b"333fff").unwrap(), [[0x33, 0x3F, 0xFF, 255]]);
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn any_text_is_read_or_refused(text in r"(#|0x|rgb\(|[0-9a-f]{1,8}|red|é|[ ,;:/*()\[\n、]){0,12}") {
        if let Err(error) = read("colors.txt", &text) {
            prop_assert!(error.cause().contains("line ") || error.cause().contains("0 colours"), "{error}");
        }
    }
}

#[test]
fn a_word_that_may_be_a_colour_or_a_remark_is_refused() {
    for text in ["#ff0000\n#00ff00 decade\n", "#0000ff\n# ff0000\n"] {
        assert!(read("list.hex", text).unwrap_err().cause().starts_with("line 2 "), "{text}");
    }
}
