//! How soon each job ends once it is cancelled: `cargo bench --bench cancel [-- PART OF A NAME]`.
//!
//! Each job is run to its end once, and then cancelled at points that are spread evenly over that time.

#[path = "../fixtures/generator/scenes.rs"]
#[allow(dead_code)]
mod scenes;

use std::io;
use std::time::{Duration, Instant};

use pixwring::compare::compare;
use pixwring::convert::convert;
use pixwring::diff::diff;
use pixwring::guess::guess;
use pixwring::inspect::inspect;
use pixwring::optimize::optimize;
use pixwring::options::NamedOptions;
use pixwring::textbook::{self, CompressOptions, DecompressOptions, Method};
use pixwring::{Control, Delay, Image, ImageView, Input, PixelFormat, Result};

const POINTS: u32 = 4;
/// A longer job is cancelled only within so much of its start.
const LONGEST: Duration = Duration::from_secs(2);

fn named(options: &str) -> NamedOptions {
    let mut named = NamedOptions::default();
    for (name, value) in options.split(' ').filter_map(|pair| pair.split_once('=')) {
        named = named.with(name, value);
    }
    named
}

fn photo(width: u32, height: u32, seed: u32) -> Result<Image> {
    let pixels = scenes::samples(&scenes::photo(width, height, seed), 3);
    Ok(ImageView::new(width, height, PixelFormat::Rgb8, &pixels)?.to_image())
}

fn converted(input: Input, options: &str, control: Control) -> Result<Vec<u8>> {
    let (settings, mut file) = (named(options).for_convert()?, Vec::new());
    convert([input], &settings.reading, &settings.options.with_control(control), &mut file)?;
    Ok(file)
}

/// How long `job` ran on after being cancelled at `time`, or else how long it took.
fn run(
    job: &(dyn Fn(Control) -> Result<()> + Sync),
    time: Duration,
) -> std::result::Result<Duration, Duration> {
    let (control, start, (sender, receiver)) =
        (Control::new(), Instant::now(), std::sync::mpsc::channel());
    std::thread::scope(|scope| {
        scope.spawn(|| sender.send(job(control.clone())));
        if let Ok(result) = receiver.recv_timeout(time) {
            result.expect("the job works");
            return Err(start.elapsed());
        }
        control.cancel();
        let cancelled = Instant::now();
        _ = receiver.recv();
        Ok(cancelled.elapsed())
    })
}

fn measure(name: &str, job: impl Fn(Control) -> Result<()> + Sync) {
    if !std::env::args().skip(1).all(|part| part.starts_with("--") || name.contains(&part)) {
        return;
    }
    let whole = run(&job, LONGEST).err().unwrap_or(LONGEST);
    let waits = (1..=POINTS).filter_map(|point| run(&job, whole * point / (POINTS + 1)).ok());
    println!(
        "| {name} | {} | {} |",
        whole.as_millis(),
        waits.max().unwrap_or_default().as_millis()
    );
}

fn main() -> Result<()> {
    let (still, frames) = (photo(4000, 3000, 1)?, [photo(1280, 720, 2)?, photo(1280, 720, 3)?]);
    let frames = (0..20).map(move |frame| Ok((frames[frame % 2].clone(), Delay::from_millis(40))));
    let png = converted(Input::from_image("photo", still.clone()), "", Control::new())?;
    let apng = converted(Input::from_frames("clip", frames), "effort=1", Control::new())?;
    let input = |file: &[u8]| Input::from_bytes("input", file.into());
    let gif = converted(input(&apng), "to=gif", Control::new())?;
    let files = [("photo", &png), ("APNG", &apng), ("GIF", &gif)];

    println!("| Job | Whole, ms | Longest wait, ms |\n|---|---|---|");
    for (kind, file) in files {
        for options in
            ["effort=9", "to=gif effort=9", "quality=70", "to=gif max_bytes=300kB", "width=1000"]
        {
            measure(&format!("convert {kind} {options}"), |control| {
                converted(input(file), options, control).map(drop)
            });
        }
        for options in ["effort=7", "effort=9"] {
            let optimizing = named(options).for_optimize()?.options;
            measure(&format!("optimize {kind} {options}"), |control| {
                optimize(file, &optimizing.clone().with_control(control)).map(drop)
            });
        }
        let options = named("verbose=true").for_inspect()?.options.with_heat_map(true);
        measure(&format!("inspect {kind}"), |control| {
            inspect(input(file), &options.clone().with_control(control)).map(drop)
        });
        let options = named("").for_diff()?.options;
        measure(&format!("diff {kind}"), |control| {
            diff(
                [input(file), input(file)],
                &Default::default(),
                &options.clone().with_control(control),
            )
            .map(drop)
        });
        let options = named("").for_compare()?.options;
        measure(&format!("compare {kind}"), |control| {
            compare(input(file), &Default::default(), &options.clone().with_control(control))
                .map(drop)
        });
    }
    let options = named("").for_guess()?.options.with_sheet(true);
    measure("guess photo", |control| {
        guess(input(still.as_bytes()), &options.clone().with_control(control)).map(drop)
    });
    let bytes = &still.as_bytes()[..2 << 20];
    for method in Method::all() {
        measure(&format!("compress and decompress {method}"), |control| {
            let file = textbook::compress(
                bytes,
                &CompressOptions::new(method).with_control(control.clone()),
            )?;
            let options = DecompressOptions::default().with_method(method).with_control(control);
            textbook::decompress_stream(&file[..], io::sink(), &options).map(drop)
        });
    }
    Ok(())
}
