//! The public conformance suites and the corpus of real images, where they are beside the project.

use std::collections::HashMap;

use pixwring::Strictness::{Lenient, Standard, Strict};
use pixwring::{Decoder, ErrorKind, gif, png};

use crate::support::{Shown, blank_invisible, files, oracle, shared, show};

#[test]
fn pngsuite_decodes_as_the_png_crate_has_it_and_its_broken_files_are_refused() {
    let Some(folder) = shared("suites/pngsuite") else { return };
    let (broken, valid): (Vec<_>, Vec<_>) =
        files(&folder, "png").into_iter().partition(|(name, _)| name.starts_with('x'));
    assert_eq!((valid.len(), broken.len()), (162, 14));
    for (name, file) in valid {
        let expected = oracle::png_pixels(&file);
        assert!(png::decode(&file).unwrap().as_bytes() == expected, "{name}");
        show(&file, Strict).unwrap_or_else(|error| panic!("{name}: {error}"));
        let again = png::Document::decode(&file).unwrap().encode(&Default::default()).unwrap();
        assert!(oracle::png_pixels(&again) == expected && show(&again, Strict).is_ok(), "{name}");
    }
    for (name, file) in broken {
        assert!(png::decode(&file).is_err() && show(&file, Standard).is_err(), "{name}");
        assert_eq!(
            show(&file, Lenient).is_ok(),
            name.starts_with("xhd") || name.starts_with("xcs"),
            "{name}"
        );
    }
}

#[test]
fn every_png_in_the_corpus_decodes_as_image_has_it_and_survives_encoding() {
    let Some(folder) = shared("corpus/png") else { return };
    let all = files(&folder, "png");
    assert!(all.len() > 50);
    for (name, file) in all {
        let image = png::decode(&file).unwrap();
        assert!(image.as_bytes() == oracle::image_pixels(&file), "{name}");
        assert!(
            oracle::png_pixels(&png::encode(image.view(), &Default::default()).unwrap())
                == image.as_bytes(),
            "{name}"
        );
    }
}

#[test]
fn every_gif_in_the_corpus_plays_as_image_has_it_and_survives_encoding() {
    let Some(folder) = shared("corpus/gif") else { return };
    let all = files(&folder, "gif");
    assert!(all.len() > 10);
    for (name, file) in all {
        let mut decoder = Decoder::from_slice(&file, &Default::default()).unwrap();
        for (picture, millis) in oracle::each_frame(&file) {
            let ours = decoder.next_frame().unwrap().unwrap();
            assert!(
                ours.pixels().to_image().as_bytes() == picture
                    && ours.delay() == pixwring::Delay::from_millis(millis),
                "{name}, frame {}",
                ours.index()
            );
        }
        assert!(decoder.next_frame().unwrap().is_none(), "{name}");
        let again = gif::Document::decode(&file).unwrap().encode(&Default::default()).unwrap();
        assert!(
            oracle::gif_frames(&again).iter().map(|frame| &frame.buffer).eq(oracle::gif_frames(
                &file
            )
            .iter()
            .map(|frame| &frame.buffer)),
            "{name}"
        );
    }
}

#[test]
fn the_reported_cases_give_their_expected_frames() {
    let Some(folder) = shared("cases") else { return };
    let expected: HashMap<String, serde_json::Value> =
        serde_json::from_slice(&std::fs::read(folder.join("expected.json")).unwrap()).unwrap();
    assert!(expected.len() > 30);
    for (name, case) in expected {
        match (show(&std::fs::read(folder.join(&name)).unwrap(), Standard), case["refuse"].as_str())
        {
            (Err(error), Some(word)) => {
                assert!(error.to_string().to_lowercase().contains(word), "{name}: {error}")
            }
            (Ok(shown), None) => {
                let hex = |picture: &Vec<u8>| {
                    picture.iter().map(|byte| format!("{byte:02x}")).collect::<String>()
                };
                assert_eq!(
                    case["frames"],
                    serde_json::json!(shown.pictures().iter().map(hex).collect::<Vec<_>>()),
                    "{name}"
                );
                assert!(
                    case["width"] == shown.size.0
                        && case["height"] == shown.size.1
                        && (case["plays"].is_null() || case["plays"] == shown.plays),
                    "{name}"
                );
            }
            (result, _) => panic!("{name}: {result:?}"),
        }
    }
}

/// The values of an INI file, by section and key.
fn parse_ini(text: &str) -> HashMap<(&str, &str), &str> {
    let (mut values, mut section) = (HashMap::new(), "");
    for line in text.lines().filter(|line| !line.starts_with('#')) {
        section = line.strip_prefix('[').map_or(section, |rest| rest.trim_end_matches(']'));
        values
            .extend(line.split_once('=').map(|(key, value)| ((section, key.trim()), value.trim())));
    }
    values
}

#[test]
fn the_gif_suite_gives_its_expected_frames() {
    let Some(folder) = shared("suites/gif") else { return };
    let names = std::fs::read_to_string(folder.join("TESTS")).unwrap();
    assert_eq!(names.lines().count(), 84);
    for name in names.lines() {
        let text =
            String::from_utf8_lossy(&std::fs::read(folder.join(format!("{name}.conf"))).unwrap())
                .into_owned();
        let ini = parse_ini(&text);
        let (config, read) =
            (|key| ini[&("config", key)], |file: &str| std::fs::read(folder.join(file)).unwrap());
        let file = read(config("input"));
        let Shown { size, frames, plays, .. } = match show(&file, Standard) {
            // The trailer stands where the code size should be, so an error is as right as a frame.
            Err(_) if name.starts_with("image-zero-") => continue,
            Err(error) => {
                let must_fail = ["invalid-code", "overflow-codes", "zero-", "max-size"]
                    .iter()
                    .any(|start| name.starts_with(start));
                assert!(
                    must_fail && (error.kind() == ErrorKind::Limit) == (name == "max-size"),
                    "{name}: {error}"
                );
                continue;
            }
            Ok(_) if ["invalid-colors", "plain-text"].contains(&name) => continue,
            Ok(shown) => shown,
        };
        // The suite merges frames of no delay, and clips a first frame where browsers grow the canvas.
        let is_forced = ini.get(&("config", "force-animation")) == Some(&"yes");
        let ours: Vec<_> = frames
            .iter()
            .enumerate()
            .filter(|(index, frame)| is_forced || frame.1 > 0 || index + 1 == frames.len())
            .map(|(_, frame)| frame)
            .collect();
        let (width, height): (usize, usize) =
            (config("width").parse().unwrap(), config("height").parse().unwrap());
        assert_eq!(
            ours.len(),
            config("frames").split(',').filter(|section| !section.is_empty()).count(),
            "{name}"
        );
        for ((picture, millis), section) in ours.into_iter().zip(config("frames").split(',')) {
            let clipped: Vec<u8> = picture
                .chunks(4 * size.0 as usize)
                .take(height)
                .flat_map(|row| &row[..4 * width])
                .copied()
                .collect();
            assert!(
                clipped == blank_invisible(read(ini[&(section, "pixels")])),
                "{name}, {section}"
            );
            assert_eq!(
                *millis,
                10 * ini.get(&(section, "delay")).map_or(0, |delay| delay.parse::<u32>().unwrap()),
                "{name}"
            );
        }
        let expected_plays = if config("loop-count") == "infinite" {
            0
        } else {
            config("loop-count").parse::<u32>().unwrap() + 1
        };
        assert!(plays == expected_plays || name == "gif87a-animation", "{name}");
        let metadata = gif::Document::decode(&file).unwrap().metadata().clone();
        for (key, ours) in [("xmp-data", metadata.xmp()), ("color-profile", metadata.icc_profile())]
        {
            assert_eq!(
                ours.map(<[u8]>::to_vec),
                ini.get(&("config", key)).map(|file| read(file)),
                "{name}"
            );
        }
        assert_eq!(
            metadata.comments().count(),
            usize::from(ini.contains_key(&("config", "comment"))),
            "{name}"
        );
    }
}

#[test]
fn the_apng_files_end_on_their_expected_frames() {
    let Some(folder) = shared("suites/apng") else { return };
    let all = files(&folder, "png");
    assert_eq!(all.len(), 54);
    for (name, file) in all {
        let starts = |starts: &[&str]| starts.iter().any(|start| name.starts_with(start));
        let is = |names: &[&str]| names.contains(&&name[..]);
        assert_eq!(
            show(&file, Strict).is_err(),
            starts(&["chunk_", "sequence_", "syntax_"]),
            "{name}"
        );
        if starts(&["sequence_"])
            || is(&["chunk_no_fctl", "chunk_repeat_fctl", "syntax_num_frames_zero"])
        {
            assert!(
                show(&file, Standard).is_err()
                    && show(&file, Lenient).is_ok() != is(&["syntax_num_frames_zero"]),
                "{name}"
            );
            continue;
        }
        let shown = show(&file, Standard).unwrap_or_else(|error| panic!("{name}: {error}"));
        let is_still = is(&[
            "chunk_no_actl",
            "chunk_actl_after_idat",
            "syntax_num_frames_zero_default",
            "syntax_num_frames_invalid",
        ]);
        assert_eq!(
            Decoder::new(&file[..], &Default::default()).unwrap().header().plays() == 1
                && shown.frames.iter().all(|frame| frame.1 == 0),
            is_still,
            "{name}"
        );
        let color = match () {
            _ if is(&[
                "blend_op_source_transparent",
                "dispose_op_background",
                "dispose_op_background_before_region",
                "dispose_op_previous_first",
            ]) =>
            {
                [0; 4]
            }
            _ if is(&["blend_op_source_near_transparent"]) => [0, 255, 0, 2],
            _ if is(&["mode_16bit", "mode_palette_1bit_alpha"]) => [0, 0, 128, 255],
            _ if starts(&["blend_op_", "dispose_op_none", "single_frame", "split_fdat"])
                || name.ends_with("_final") =>
            {
                [0, 255, 0, 255]
            }
            _ if is(&[
                "dispose_op_previous",
                "dispose_op_previous_region",
                "fctl_actl",
                "mode_palette",
                "mode_palette_alpha",
            ]) =>
            {
                [0, 255, 0, 255]
            }
            _ => continue,
        };
        let last = &shown.frames.last().unwrap().0;
        assert!(last.chunks(4).all(|pixel| pixel == color), "{name}: {:?}", &last[..4]);
    }
}
