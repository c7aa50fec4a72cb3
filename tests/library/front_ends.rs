//! What another front end builds on: options by name, reports, and the command in-process.

use pixwring::compare::compare;
use pixwring::convert::{
    Array, OutputOptions, OutputType, convert, read_array, read_array_into, read_arrays,
};
use pixwring::diff::diff;
use pixwring::inspect::inspect;
use pixwring::optimize::optimize;
use pixwring::options::NamedOptions;
use pixwring::raw::SharedArray;
use pixwring::report::{csv, html, json};
use pixwring::trace::{Coder, trace};
use pixwring::{Control, Delay, DiagnosticKind, ErrorKind, Input, LossKind, Severity};
use serde_json::Value;

use crate::support::{fixture, project};

fn named(pairs: &[(&str, &str)]) -> NamedOptions {
    let mut options = NamedOptions::default();
    for (name, value) in pairs {
        options = options.with(name, value);
    }
    options
}

fn input(name: &str) -> Input {
    Input::from_bytes(name, fixture(name))
}

fn parsed(line: String) -> Value {
    serde_json::from_str(&line).unwrap()
}

#[test]
fn options_in_any_style_write_what_the_command_does_with_those_flags() {
    let folder = tempfile::tempdir().unwrap();
    let (from, to) = (project().join("fixtures/bounce.apng"), folder.path().join("out.gif"));
    let flags = "--max-fps 5 --colours 8 --frames -5 --text Comment=a=b --interlace --quiet";
    let words = ["pixwring", "convert", from.to_str().unwrap(), "-o", to.to_str().unwrap()];
    assert_eq!(pixwring::cli::run(words.into_iter().chain(flags.split(' '))), 0);
    for max_fps in ["max-fps", "max_fps", "maxFps"] {
        let pairs = [
            ("to", "GIF"),
            (max_fps, "5"),
            ("colours", "8"),
            ("frames", "-5"),
            ("text", "Comment=a=b"),
            ("interlace", "True"),
            ("exact", "false"),
            ("threads", "2"),
        ];
        let (settings, mut file) = (named(&pairs).for_convert().unwrap(), Vec::new());
        convert([Input::from_path(&from)], &settings.reading, &settings.options, &mut file)
            .unwrap();
        assert_eq!(file, std::fs::read(&to).unwrap());
    }
}

#[test]
fn a_wrong_option_is_named_as_the_caller_spelled_it_with_a_remedy() {
    let cases: [(&[_], _); 9] = [
        (&[("maxByte", "1")], "this job has no option \"maxByte\"; the nearest is max-bytes"),
        (&[("output", "a.png")], "this job has no option \"output\""),
        (&[("max_bytes", "lots")], "max_bytes cannot be \"lots\"; write a whole number"),
        (&[("colors", "1")], "colors cannot be \"1\"; 1 is not in 2..=256"),
        (&[("exact", "maybe")], "exact cannot be \"maybe\"; choose from true, false"),
        (&[("fps", "5"), ("delay", "10")], "fps cannot be used with delay; leave one out"),
        (&[("effort", "1"), ("effort", "2")], "effort is given twice"),
        (&[("offset", "8")], "an option that was given needs raw"),
        (&[("to", "gif"), ("filter", "up")], "--filter is for PNG output"),
    ];
    for (pairs, start) in cases {
        let error = named(pairs).for_convert().unwrap_err();
        assert!(
            error.kind() == ErrorKind::Argument && error.to_string().starts_with(start),
            "{error}"
        );
    }
    let idle = named(&[("dither", "none")]).for_optimize().unwrap().diagnostics;
    assert_eq!(
        idle.iter().map(|said| said.kind()).collect::<Vec<_>>(),
        [DiagnosticKind::UnusedOption]
    );
}

#[test]
fn every_job_takes_named_options_and_gives_the_commands_json() {
    let (file, settings) =
        (fixture("photo.png"), named(&[("colors", "8")]).for_optimize().unwrap());
    let line = parsed(json::optimization(
        "a",
        file.len() as u64,
        &optimize(&file, &settings.options).unwrap(),
    ));
    assert_eq!((line["status"].as_str(), line["lossy"].as_bool()), (Some("smaller"), Some(true)));

    let settings = named(&[("tolerance", "255"), ("ignoreTiming", "true")]).for_diff().unwrap();
    let found =
        diff([input("bounce.gif"), input("bounce.apng")], &settings.reading, &settings.options)
            .unwrap();
    assert_eq!(parsed(json::difference(["a", "b"], &found))["same"], true);

    let found =
        inspect(input("bounce.gif"), &named(&[("verbose", "true")]).for_inspect().unwrap().options)
            .unwrap();
    assert_eq!(
        parsed(json::inspection("a", &found, true))["stored_frames"][0]["lzw"]["clears"]
            .to_string(),
        "[0]"
    );

    let settings = named(&[("text", "abab"), ("alphabet", "ab")]).for_trace().unwrap();
    let found = trace(Coder::Lzw, &settings.options).unwrap();
    assert_eq!(
        parsed(json::trace(Coder::Lzw, &settings.options, &found))["tokens"].to_string(),
        "[0,1,2]"
    );

    let settings = named(&[("methods", "rle,lzw"), ("bytes", "true")]).for_compare().unwrap();
    let found = compare(input("bounce.gif"), &settings.reading, &settings.options).unwrap();
    assert_eq!(parsed(json::comparison("a", &found))["rows"][2]["name"], "lzw");
    assert!(csv::comparison("=a", &found)[1].starts_with("'=a,rle,"));
    let mut page = html::ComparisonPage::default();
    page.add("<img src=x>", &found).unwrap();
    assert!(page.finish(None).contains("&lt;img src=x&gt;"));
}

#[test]
fn the_one_list_of_diagnostics_has_kinds_and_places_and_agrees_with_the_sentences() {
    let file = [fixture("photo.png"), b"junk".into()].concat();
    let (junk, settings) = (
        file.len() as u64 - 4,
        named(&[("to", "gif"), ("plays", "2"), ("strip", "safe")]).for_convert().unwrap(),
    );
    let report = convert(
        [Input::from_bytes("in.png", file)],
        &settings.reading,
        &settings.options,
        Vec::new(),
    )
    .unwrap();
    let facts: Vec<_> = report
        .diagnostics
        .iter()
        .map(|said| (said.severity(), said.kind(), said.file(), said.offset()))
        .collect();
    assert_eq!(
        facts,
        [
            (
                Severity::Warning,
                DiagnosticKind::Defect(pixwring::DefectKind::TrailingBytes),
                Some("in.png"),
                Some(junk)
            ),
            (Severity::Warning, DiagnosticKind::Loss(LossKind::Colors), None, None),
            (Severity::Note, DiagnosticKind::UnusedOption, None, None),
        ]
    );
    let sentences =
        [report.defects[0].1.to_string(), report.losses[0].to_string(), report.notes[0].clone()];
    assert!(report.diagnostics.iter().map(ToString::to_string).eq(sentences));
    assert_eq!(
        parsed(json::conversion("out", &["in.png"], &report))["diagnostics"][1]["subkind"],
        "colors"
    );
}

#[test]
fn the_command_in_process_returns_its_status_and_does_not_end_the_process() {
    assert_eq!(pixwring::cli::run(["pixwring", "--version"]), 0);
    assert_eq!(pixwring::cli::run(["pixwring", "no-such-job"]), 2);
    assert_eq!(pixwring::cli::run(["pixwring", "inspect", "no-such-file"]), 3);
}

fn array(bytes: Vec<u8>, dtype: &str, shape: &[usize]) -> SharedArray {
    let size = bytes.len() / shape.iter().product::<usize>();
    let stride = |axis: usize| (size * shape[axis + 1..].iter().product::<usize>()) as isize;
    SharedArray::new(bytes, dtype, shape, &Vec::from_iter((0..shape.len()).map(stride)), 0).unwrap()
}

fn converted(input: Input, pairs: &[(&str, &str)]) -> pixwring::Result<Vec<u8>> {
    let (settings, mut file) = (named(pairs).for_convert()?, Vec::new());
    convert([input], &settings.reading, &settings.options, &mut file).map(|_| file)
}

#[test]
fn an_array_in_either_order_of_colours_gives_the_file_that_its_raw_pixels_do() {
    let pixels = fixture("photo-64x48.rgb");
    for (is_bgr, raw) in [(false, "64x48:rgb24"), (true, "64x48:bgr24")] {
        let shared = array(pixels.clone(), "|u1", &[48, 64, 3]).with_bgr(is_bgr);
        assert_eq!(
            converted(Input::from_array("array", shared), &[]).unwrap(),
            converted(Input::from_shared_bytes("raw", pixels.clone()), &[("raw", raw)]).unwrap()
        );
    }
}

#[test]
fn arrays_of_floats_need_a_range_outside_0_to_1_and_share_an_automatic_one() {
    let frames = || {
        let frame = |values: [f32; 2]| {
            let bytes = values.map(f32::to_le_bytes).concat();
            Ok((array(bytes, "<f4", &[1, 2]), Delay::from_millis(40)))
        };
        Input::from_arrays("heat", [[0.0, 1.0], [4.0, 5.0]].map(frame))
    };
    let refusal = converted(frames(), &[]).unwrap_err();
    assert!(refusal.cause().contains("4 is not from 0 to 1"), "{refusal}");
    let options = [("to", "raw"), ("pixels", "gray"), ("range", "auto")];
    assert_eq!(converted(frames(), &options).unwrap(), [0, 51, 204, 255]);
}

#[test]
fn a_palette_may_be_listed_in_its_option() {
    let indices = Input::from_bytes("indices", vec![1, 0]);
    let options = [("raw", "2x1:index8"), ("palette", "#010203,#ff800080"), ("to", "raw")];
    assert_eq!(converted(indices, &options).unwrap(), [255, 128, 0, 128, 1, 2, 3, 255]);
}

#[test]
fn a_picture_is_the_same_from_memory_from_a_pipe_and_in_a_buffer() {
    let (reading, options) = (&Default::default(), &OutputOptions::new(OutputType::Npy));
    for name in ["photo.png", "art.png", "deep.png", "bounce.gif"] {
        let (picture, said) = read_array(input(name), reading, options).unwrap();
        assert_eq!(said.len(), usize::from(name == "bounce.gif"));
        let mut buffer = vec![0; picture.samples.len()];
        let pipe = Input::from_reader(name, std::io::Cursor::new(fixture(name)));
        let (other, _) = read_array_into(pipe, reading, options, |_| Ok(&mut buffer)).unwrap();
        assert_eq!(
            (other.shape, other.dtype, buffer),
            (picture.shape, picture.dtype, picture.samples)
        );
    }
    let mut all = Vec::new();
    let each = |picture: Array| {
        all.extend(picture.samples);
        Ok(())
    };
    assert!(read_arrays(input("bounce.apng"), reading, options, each).unwrap().is_empty());
    assert_eq!(all, fixture("bounce-64x48.rgba"));
}

#[test]
fn a_check_cancels_a_job_from_within() {
    for is_wanted in [false, true] {
        let control = Control::new().with_cancel_check(move || is_wanted);
        let none = named(&[]).with_control(control);
        let limited =
            none.clone().with("effort", 1).with("time_limit", "60m").for_optimize().unwrap();
        let (converting, inspecting) = (none.for_convert().unwrap(), none.for_inspect().unwrap());
        for failure in [
            optimize(&fixture("art.png"), &limited.options).err(),
            convert([input("art.png")], &converting.reading, &converting.options, Vec::new()).err(),
            inspect(input("art.png"), &inspecting.options).err(),
        ] {
            assert_eq!(
                failure.map(|error| error.kind()),
                is_wanted.then_some(ErrorKind::Cancelled)
            );
        }
    }
}

#[test]
fn a_heat_map_says_where_the_canvas_is_and_what_its_lightest_colour_means() {
    use pixwring::inspect::InspectOptions;
    use pixwring::{Effort, ImageView, PixelFormat, png};

    // A stored block spends eight bits on each of these bytes, and on the filter type of each row.
    let pixels = ImageView::new(32, 16, PixelFormat::Gray8, &[7; 32 * 16]).unwrap();
    let stored = png::EncodeOptions::default().with_effort(Effort::MIN);
    let input = Input::from_bytes("", png::encode(pixels, &stored).unwrap());
    let found = inspect(input, &InspectOptions::default().with_heat_map(true)).unwrap();
    let (map, scale) = (found.heat_map.unwrap(), found.heat_map_scale.unwrap());
    assert_eq!((scale.zoom, map.width()), (8, 32 * 8));
    assert!((8..=18).contains(&scale.max_bits), "{scale:?}");
}
