//! Every job, called directly under a `Control`. How soon a cancelled one ends is measured in `benches/cancel.rs`.

use std::io::{self, Read};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Instant;

use pixwring::compare::{CompareOptions, compare};
use pixwring::convert::{OutputOptions, OutputType, convert, split};
use pixwring::diff::{DiffOptions, diff};
use pixwring::guess::{GuessOptions, guess};
use pixwring::inspect::{InspectOptions, inspect};
use pixwring::optimize::{OptimizeOptions, optimize};
use pixwring::quantize::QuantizeOptions;
use pixwring::raw::RawLayout;
use pixwring::textbook::{self, CompressOptions, DecompressOptions, Method};
use pixwring::trace::{Coder, TraceOptions, trace};
use pixwring::{Control, Delay, ErrorKind, Input, InputOptions, Result, Stage};

use crate::support::{Random, fixture, show_valid};

fn input(name: &str) -> Input {
    Input::from_bytes(name, fixture(name))
}

fn lossy() -> QuantizeOptions {
    QuantizeOptions::default().with_colors(4).unwrap()
}

type Job = Box<dyn Fn(Control) -> Result<()>>;

/// Each job with its name, and whether it can always finish with its best so far.
fn jobs() -> Vec<(&'static str, bool, Job)> {
    let converting = |name: &'static str, writing: OutputOptions| -> Job {
        Box::new(move |control| {
            let writing = writing.clone().with_control(control);
            convert([input(name)], &Default::default(), &writing, Vec::new()).map(drop)
        })
    };
    let optimizing = |name: &'static str, options: OptimizeOptions| -> Job {
        Box::new(move |control| {
            optimize(&fixture(name), &options.clone().with_control(control)).map(drop)
        })
    };
    let [png, gif] = [OutputType::Png, OutputType::Gif].map(OutputOptions::new);
    let text = Random(1).texture(100_000);
    let packed = textbook::compress(&text, &CompressOptions::new(Method::Huffman)).unwrap();
    vec![
        ("convert to GIF", false, converting("bounce.apng", gif.clone())),
        ("copy a GIF", false, converting("bounce.gif", gif.clone())),
        ("convert to APNG", false, converting("bounce.gif", png.clone().with_optimizing(true))),
        (
            "convert with loss",
            false,
            converting("bounce.apng", png.clone().with_quantizing(lossy())),
        ),
        ("convert to a size", false, converting("bounce.apng", gif.with_max_bytes(1500))),
        (
            "split",
            false,
            Box::new(move |control| {
                let writing = png.clone().with_control(control);
                split([input("bounce.gif")], &Default::default(), &writing, |_| Ok(io::sink()))
                    .map(drop)
            }),
        ),
        ("optimize a GIF", true, optimizing("bounce.gif", Default::default())),
        ("optimize an APNG", true, optimizing("bounce.apng", Default::default())),
        (
            "optimize with loss",
            true,
            optimizing("photo.png", OptimizeOptions::default().with_quantizing(lossy())),
        ),
        (
            "compare",
            false,
            Box::new(|control| {
                compare(
                    input("bounce.gif"),
                    &Default::default(),
                    &CompareOptions::default().with_control(control),
                )
                .map(drop)
            }),
        ),
        (
            "diff",
            false,
            Box::new(|control| {
                let inputs = [input("bounce.gif"), input("bounce.apng")];
                diff(inputs, &Default::default(), &DiffOptions::default().with_control(control))
                    .map(drop)
            }),
        ),
        (
            "guess",
            false,
            Box::new(|control| {
                let options = GuessOptions::default().with_sheet(true).with_control(control);
                guess(input("photo-64x48.rgb"), &options).map(drop)
            }),
        ),
        (
            "inspect",
            false,
            Box::new(|control| {
                inspect(
                    input("bounce.gif"),
                    &InspectOptions::default().with_heat_map(true).with_control(control),
                )
                .map(drop)
            }),
        ),
        (
            "compress",
            false,
            Box::new(move |control| {
                textbook::compress(&text, &CompressOptions::new(Method::Lzw).with_control(control))
                    .map(drop)
            }),
        ),
        (
            "decompress",
            false,
            Box::new(move |control| {
                textbook::decompress(&packed, &DecompressOptions::default().with_control(control))
                    .map(drop)
            }),
        ),
        (
            "trace",
            false,
            Box::new(|control| {
                trace(
                    Coder::Lzw,
                    &TraceOptions::default().with_text("abababab").with_control(control),
                )
                .map(drop)
            }),
        ),
    ]
}

/// Runs `job`, and cancels it as it makes the report with this number. Also gives how many reports it made.
fn cancelled_at(job: &Job, report: u64) -> (Result<()>, u64) {
    let (handle, reports) = (Control::new(), Arc::new(AtomicU64::new(0)));
    let counter = reports.clone();
    let result = job(handle.clone().with_progress(move |_| {
        if counter.fetch_add(1, Ordering::Relaxed) == report {
            handle.cancel();
        }
    }));
    (result, reports.load(Ordering::Relaxed))
}

#[test]
fn every_job_can_be_cancelled_in_mid_run_and_then_goes_no_further() {
    for (name, _, job) in jobs() {
        let (finished, reports) = cancelled_at(&job, u64::MAX);
        assert!(finished.is_ok() && reports > 0, "{name}: {finished:?}");
        for point in [0, reports / 3, reports / 2, reports - 1] {
            let (result, made) = cancelled_at(&job, point);
            assert_eq!(
                result.map_err(|error| error.kind()),
                Err(ErrorKind::Cancelled),
                "{name} at {point}"
            );
            assert!(made <= point + 2, "{name} went on from report {point} to {made}");
        }
    }
}

#[test]
fn a_deadline_fails_a_job_unless_it_has_a_whole_file_to_give() {
    for (name, finishes, job) in jobs() {
        let result =
            job(Control::new().with_deadline(Instant::now())).map_err(|error| error.kind());
        assert_eq!(result, if finishes { Ok(()) } else { Err(ErrorKind::TimedOut) }, "{name}");
    }
    let late =
        OptimizeOptions::default().with_control(Control::new().with_deadline(Instant::now()));
    let result = optimize(&fixture("bounce.gif"), &late).unwrap();
    assert!(result.was_stopped);
    assert_eq!(show_valid(&result.bytes).frames, show_valid(&fixture("bounce.gif")).frames);
}

#[test]
fn the_memory_of_a_control_limits_every_job_that_holds_any() {
    for (name, _, job) in
        jobs().into_iter().filter(|(name, ..)| !["compress", "trace"].contains(name))
    {
        let result = job(Control::new().with_max_memory(100));
        assert_eq!(result.map_err(|error| error.kind()), Err(ErrorKind::Limit), "{name}");
    }
}

#[test]
fn progress_goes_through_the_stages_in_order_and_only_forwards() {
    let log = Arc::new(Mutex::new(Vec::new()));
    let writer = log.clone();
    let control = Control::new().with_progress(move |now| {
        writer.lock().unwrap().push((now.stage, now.frame, now.fraction))
    });
    let writing = OutputOptions::new(OutputType::Apng)
        .with_quantizing(lossy())
        .with_optimizing(true)
        .with_control(control);
    convert([input("bounce.apng")], &Default::default(), &writing, Vec::new()).unwrap();
    let log = log.lock().unwrap();
    let mut stages: Vec<_> = log.iter().map(|&(stage, ..)| stage).collect();
    stages.dedup();
    assert_eq!(stages, [Stage::Reading, Stage::Encoding, Stage::Optimizing]);
    let encoding: Vec<_> = log.iter().filter(|(stage, ..)| *stage == Stage::Encoding).collect();
    assert!(encoding.is_sorted_by_key(|(_, frame, _)| frame) && encoding.last().unwrap().1 == 7);
    assert!(
        encoding.iter().all(|&&(_, frame, fraction)| fraction >= Some(frame as f64 / 8.0)),
        "{encoding:?}"
    );
}

#[test]
fn a_pipe_is_spooled_in_memory_where_temporary_files_are_ruled_out() {
    // The extremes must be known before the first pixel is written, so all 6 MB of the pipe must be kept.
    let layout = RawLayout::new(1000, 1000, "gray".parse().unwrap()).unwrap();
    let reading =
        InputOptions::default().with_raw(layout).with_delays(vec![Delay::from_millis(40)]);
    let reading = reading.with_range(pixwring::raw::FloatRange::Auto).unwrap();
    let written = |control: Control| {
        let pipe = Input::from_reader("pipe", io::repeat(7).take(6_000_000));
        let writing = OutputOptions::new(OutputType::Pgm).with_control(control);
        convert([pipe], &reading, &writing, io::sink())
            .map(|report| report.frames)
            .map_err(|error| error.kind())
    };
    let [ample, short] = [16 << 20, 8 << 20].map(|bytes| Control::new().with_max_memory(bytes));
    assert_eq!(written(ample.with_temporary_files(false)), Ok(6));
    assert_eq!(written(short.clone().with_temporary_files(false)), Err(ErrorKind::Limit));
    assert_eq!(written(short.clone().with_temporary_files(true)), Ok(6));
    assert_eq!(written(short), Ok(6));
}
