//! What another front end builds on: options by name, reports, and the command in-process.

use pixwring::compare::compare;
use pixwring::convert::convert;
use pixwring::diff::diff;
use pixwring::inspect::inspect;
use pixwring::optimize::optimize;
use pixwring::options::NamedOptions;
use pixwring::report::{csv, html, json};
use pixwring::trace::{Coder, trace};
use pixwring::{DiagnosticKind, ErrorKind, Input, LossKind, Severity};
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
