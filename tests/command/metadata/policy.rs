//! No chunk goes or changes without being asked for or reported.

use moxcms::ColorProfile;
use serde_json::json;

use super::{data, iccp, png_with, turned};
use crate::Folder;
use crate::support::Random;
use crate::support::build::{Png, chunk_names, chunks, zlib};

/// Chunks whose types say that they are unsafe to copy, and that hold for the same pixels however stored.
const KNOWN: [(&[u8; 4], &[u8]); 5] = [
    (b"gmAP", b"\0\0\0\0"),
    (b"gdAT", b"a small picture"),
    (b"sCAL", b"\x011\x002"),
    (b"pCAL", b"heat\0\0\0\0\0\0\0\0\xFF\0\x02K\x000\x001"),
    (b"sTER", b"\0"),
];
const PRIVATE: [(&[u8; 4], &[u8]); 2] = [(b"prVW", b"preview"), (b"mkTS", b"layers")];

fn with(file: &[u8]) -> Folder {
    let folder = Folder::new();
    folder.write("in.png", file);
    folder
}

#[test]
fn a_gain_map_and_the_registered_extensions_outlast_every_rewrite_of_the_same_picture() {
    let folder = with(&png_with(&KNOWN));
    for command in [
        "optimize",
        "convert",
        "convert --colors 16",
        "convert --optimize",
        "optimize --max-bytes 1MB",
    ] {
        folder.run(&format!("{command} in.png -o out.png")).clean();
        let result = folder.read("out.png");
        assert_ne!(data(&result, "IDAT"), data(&folder.read("in.png"), "IDAT"), "{command}");
        for (kind, own) in KNOWN {
            assert_eq!(
                data(&result, str::from_utf8(kind).unwrap()).as_deref(),
                Some(own),
                "{command}"
            );
        }
    }
    let document = pixwring::png::Document::decode(&folder.read("in.png")).unwrap();
    assert_eq!(
        chunk_names(&document.encode(&Default::default()).unwrap()),
        chunk_names(&png_with(&KNOWN))
    );
    folder
        .run("convert in.png -o out.gif")
        .ends(0, &["warning", "gmAP, gdAT", "sCAL", "pCAL", "sTER"]);
}

#[test]
fn a_file_with_unknown_unsafe_chunks_is_skipped_until_a_flag_decides() {
    let (original, folder) = (png_with(&PRIVATE), with(&png_with(&PRIVATE)));
    for (flags, named) in [("", "(prVW, mkTS)"), ("--keep-chunks prVW", "(mkTS)")] {
        let run = folder.run(&format!("optimize in.png --json {flags}"));
        let run = run.ends(0, &["warning", named, "--keep-chunks", "--strip"]);
        assert_eq!(run.json_lines()[0]["status"], "skipped");
        assert!(folder.read("in.png") == original);
    }
    for (flags, kept) in [
        ("--keep-chunks prVW,mkTS", &["prVW", "mkTS"][..]),
        ("--strip safe", &[]),
        ("--strip all --keep-chunks MKTS", &["mkTS"]),
    ] {
        for verb in ["optimize", "convert"] {
            folder.run(&format!("{verb} in.png {flags} -o out.png")).clean();
            let result = folder.read("out.png");
            assert!(result.len() < original.len() / 2, "{verb} {flags}");
            assert_eq!(chunk_names(&result), [&["IHDR"], kept, &["IDAT", "IEND"]].concat());
        }
    }
    for command in ["convert", "optimize --quality 70"] {
        folder.run(&format!("{command} in.png -o out.png")).ends(0, &["warning", "(prVW, mkTS)"]);
        assert_eq!(data(&folder.read("out.png"), "prVW"), None);
    }
}

#[test]
fn stripping_safely_keeps_what_changes_the_look_and_what_is_named() {
    let extras: [(&[u8; 4], &[u8]); 6] = [
        (b"npTc", b"patches"),
        KNOWN[0],
        KNOWN[1],
        (b"grAb", &[0; 8]),
        (b"pHYs", &[1; 9]),
        (b"tEXt", b"a\0b"),
    ];
    let folder = with(&png_with(&extras));
    for verb in ["optimize", "convert"] {
        for (flags, kept) in [("", &[][..]), ("--keep-chunks grAb,pHYs", &["grAb", "pHYs"])] {
            folder.run(&format!("{verb} in.png --strip safe {flags} -o out.png")).clean();
            let expected = [&["IHDR", "npTc", "gmAP", "gdAT"], kept, &["IDAT", "IEND"]].concat();
            assert_eq!(chunk_names(&folder.read("out.png")), expected, "{verb}");
        }
        for wrong in ["grab1", "pH", "pH_s", ",", "題a"] {
            folder
                .run(&format!("{verb} in.png --keep-chunks {wrong} -o out.png"))
                .ends(2, &["four letters"]);
        }
    }
}

#[test]
fn stripping_warns_only_of_what_would_have_changed_the_look() {
    let [srgb, p3] =
        [ColorProfile::new_srgb(), ColorProfile::new_display_p3()].map(|own| iccp(&own));
    let cases: [(&[u8; 4], &[u8], Option<&str>); 10] = [
        (b"iCCP", &p3, Some("colours may look different")),
        (b"iCCP", &srgb, None),
        (b"cICP", &[9, 16, 0, 1], Some("colours may look different")),
        (b"cICP", &[1, 13, 0, 1], None),
        (b"gAMA", &100_000u32.to_be_bytes(), Some("colours may look different")),
        (b"gAMA", &45_455u32.to_be_bytes(), None),
        (b"eXIf", &turned(6), Some("orientation")),
        (b"eXIf", &turned(1), None),
        (b"gmAP", &[0; 4], Some("HDR")),
        (b"npTc", b"patches", Some("nine-patch")),
    ];
    for (kind, own, warning) in cases {
        let (folder, kind_name) = (with(&png_with(&[(kind, own)])), str::from_utf8(kind).unwrap());
        for command in ["optimize", "convert", "optimize --colors 4"] {
            let run = folder.run(&format!("{command} in.png --strip all -o out.png"));
            match warning {
                Some(words) => drop(run.ends(0, &["warning", kind_name, words])),
                None => drop(run.clean()),
            }
            assert_eq!(data(&folder.read("out.png"), kind_name), None);
        }
    }
}

#[test]
fn grey_pixels_under_cicp_stay_rgb() {
    let rows: Vec<u8> = (0..40)
        .flat_map(|y| [0].into_iter().chain((0..120).map(move |at| (at / 3 + y) % 7)))
        .collect();
    let folder = with(
        &Png::new(40, 40, 8, 2)
            .chunk(b"cICP", &[12, 13, 0, 1])
            .chunk(b"IDAT", &stored(&rows))
            .end(),
    );
    folder.run("optimize in.png -o kept.png").clean();
    folder.run("optimize in.png --strip all -o free.png").ends(0, &[]);
    assert!(folder.read("kept.png").len() < folder.read("in.png").len());
    assert!(folder.read("kept.png")[25] == 2 && folder.read("free.png")[25] != 2);
}

/// A zlib stream that any optimiser beats.
fn stored(rows: &[u8]) -> Vec<u8> {
    pixwring::deflate::compress(
        rows,
        pixwring::deflate::Framing::Zlib,
        pixwring::Effort::new(0).unwrap(),
    )
}

#[test]
fn keeping_all_keeps_every_value_of_a_label_mask() {
    // With no pattern to match, the labels are smallest when they are packed.
    let mut random = Random(1);
    let mut label = |at: usize| if at.is_multiple_of(41) { 0 } else { [0, 3, 7][random.below(3)] };
    let rows: Vec<u8> = (0..41 * 40).map(&mut label).collect();
    let grey = Png::new(40, 40, 8, 0);
    let indexed = Png::new(40, 40, 8, 3).chunk(b"PLTE", &(0..24).collect::<Vec<_>>());
    for head in [grey, indexed] {
        let folder = with(&head.chunk(b"IDAT", &stored(&rows)).end());
        let samples = |name: &str| {
            let (file, document) =
                (folder.read(name), pixwring::png::Document::decode(&folder.read(name)));
            (file[24..26].to_vec(), document.unwrap().frames()[0].pixels().to_image())
        };
        folder.run("optimize in.png --keep all -o kept.png").clean();
        folder.run("optimize in.png -o free.png").clean();
        assert!(folder.read("kept.png").len() < folder.read("in.png").len() / 2);
        assert!(
            samples("kept.png") == samples("in.png") && samples("free.png") != samples("in.png")
        );
        folder.run("optimize in.png --keep all --alpha").ends(2, &["--alpha"]);
    }
}

#[test]
fn a_text_keeps_its_chunk_type() {
    let long = "{\"node\": 1} ".repeat(500);
    let texts: [(&[u8; 4], Vec<u8>); 3] = [
        (b"tEXt", format!("workflow\0{long}").into()),
        (b"iTXt", format!("prompt\0\0\0\0\0{long}").into()),
        (b"zTXt", [&b"short\0\0"[..], &zlib(b"a")].concat()),
    ];
    let original = png_with(&texts.each_ref().map(|(kind, text)| (*kind, &text[..])));
    let result = Folder::new().pipe(&original, "convert - --to png -o -").clean();
    assert_eq!(chunk_names(&result), chunk_names(&original));
    assert_eq!(chunks(&result)[1..3], chunks(&original)[1..3]);
}

#[test]
fn what_is_expected_to_go_is_named_in_a_note() {
    let extras: [(&[u8; 4], &[u8]); 4] =
        [(b"PLTE", &[1, 2, 3]), (b"bKGD", &[0; 6]), (b"pHYs", &[1; 9]), (b"iDOT", &[0; 28])];
    let folder = with(&png_with(&extras));
    for (command, names) in [
        ("optimize in.png -o out.png", &["iDOT"][..]),
        ("convert in.png -o out.png", &["PLTE", "iDOT"]),
        ("convert in.png --colors 8 -o out.png", &["PLTE", "bKGD", "iDOT"]),
        ("convert in.png -o out.ppm", &["PLTE", "bKGD", "pHYs", "iDOT"]),
    ] {
        folder.run(command).ends(0, names).clean();
    }
    assert!(!folder.run("convert in.png --strip -o out.png").stderr.contains("lacks"));
    folder.write("late.png", Png::new(1, 1, 8, 0).idat(&[0, 0]).chunk(b"tEXt", b"a\0b").end());
    folder.run("convert late.png -o frame-%d.png").ends(0, &["tEXt", "too late"]);
    folder.run("convert late.png late.png -o both.png").ends(0, &["only the metadata"]);
}

#[test]
fn diff_warns_where_equal_pixels_look_different() {
    let folder = with(&png_with(&[]));
    let [srgb, p3] =
        [ColorProfile::new_srgb(), ColorProfile::new_display_p3()].map(|own| iccp(&own));
    let cases: [(&[u8; 4], &[u8], &[&str]); 5] = [
        (b"iCCP", &p3, &["color-profile"]),
        (b"eXIf", &turned(3), &["orientation"]),
        (b"gdAT", b"map", &["gain-map"]),
        (b"iCCP", &srgb, &[]),
        (b"tEXt", b"a\0b", &[]),
    ];
    for (kind, own, ways) in cases {
        folder.write("other.png", png_with(&[(kind, own)]));
        let run = folder.run("diff in.png other.png --json").ends(0, &[]);
        assert_eq!(run.stderr.contains("warning"), !ways.is_empty());
        assert_eq!(
            (&run.json_lines()[0]["same"], &run.json_lines()[0]["appearance"]),
            (&json!(true), &json!(ways))
        );
        folder.run("diff other.png other.png").clean();
    }
}

#[test]
fn an_animation_of_several_inputs_names_the_gain_maps_and_signatures_that_it_leaves() {
    let folder = with(&png_with(&KNOWN[..2]));
    folder.write("signed.png", png_with(&[(b"caBX", b"signed")]));
    folder.run("convert in.png signed.png -o out.png").ends(0, &["warning", "gain map", "C2PA"]);
    assert_eq!(data(&folder.read("out.png"), "gmAP"), None);
}

#[test]
fn bytes_after_the_end_are_kept_or_reported() {
    let folder = with(&[crate::support::fixture("photo.png"), b"a tail".into()].concat());
    folder.run("optimize in.png -o out.png").ends(0, &[]);
    assert!(folder.read("out.png").ends_with(b"a tail"));
    for command in ["convert", "optimize --colors 4"] {
        folder
            .run(&format!("{command} in.png -o out.png"))
            .ends(0, &["lacks the bytes after the end"]);
    }
}
