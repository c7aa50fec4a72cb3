//! Edits GIFs, and compares the results with the inputs and with those of gifsicle `-O3`.
//!
//! ```text
//! cargo bench --bench edits -- --corpus DIR [--files] [EDIT...]
//! ```
//!
//! `--files` prints a line for each file. `docs/performance.md` describes the method.

mod error;
#[path = "../common/process.rs"]
mod process;

use std::collections::BTreeMap;
use std::path::Path;
use std::time::Duration;

use image::{Rgb32FImage, imageops};
use pixwring::gif::Document;
use process::{class_of, files_under, means};

type Failure = Box<dyn std::error::Error>;

const EDITS: [&str; 7] = ["range", "speed", "rate", "crop", "resize", "colors-16", "colors-8"];
/// Errors that differ by less count as equal. A hundred times as much is just noticeable.
const SAME_ERROR: f64 = 0.02;

/// One edit of one file.
struct Job {
    ours: String,
    theirs: String,
    /// Whether gifsicle has to undo the input's optimisation, for which it needs one palette.
    unoptimizes: bool,
    /// The input's frames that are shown, each with its centiseconds.
    shown: Vec<(usize, u64)>,
    ideal: Box<dyn Fn(Rgb32FImage) -> Rgb32FImage>,
}

/// The frames that are left when none may be shown for less than `shortest`.
fn thinned(frames: &[(usize, u64)], shortest: u64) -> Vec<(usize, u64)> {
    let (mut kept, mut now, mut filled) = (Vec::new(), 0, 0);
    for &(frame, delay) in frames {
        now += delay;
        if now > filled + delay / 64 {
            let shown = (now - filled).max(shortest);
            kept.push((frame, shown));
            filled += shown;
        }
    }
    kept
}

fn job(edit: &str, all: &[(usize, u64)], width: u32, height: u32) -> Job {
    let unchanged = |ours: &str, theirs: String| Job {
        ours: ours.into(),
        theirs,
        unoptimizes: false,
        shown: all.into(),
        ideal: Box::new(|picture| picture),
    };
    let listed = |ours: &str, shown: Vec<(usize, u64)>| {
        let frames: String =
            shown.iter().map(|(frame, delay)| format!(" -d{delay} #{frame}")).collect();
        let unoptimizes = shown.len() < all.len();
        let theirs = format!("{}IN{frames}", if unoptimizes { "-U " } else { "" });
        Job { unoptimizes, shown, ..unchanged(ours, theirs) }
    };
    match edit {
        "range" => listed(&format!("--frames {}-", all.len() / 4), all[all.len() / 4..].into()),
        "speed" if all.len() == 1 => listed("--speed 0.5", all.into()),
        "speed" => {
            listed("--speed 0.5", all.iter().map(|&(frame, delay)| (frame, 2 * delay)).collect())
        }
        "rate" => listed("--max-fps 10", if all.len() > 1 { thinned(all, 10) } else { all.into() }),
        "crop" => {
            let (x, y, width, height) = (width / 10, height / 10, width * 4 / 5, height * 4 / 5);
            let ours = format!("--crop {width}x{height}+{x}+{y}");
            let ideal = move |picture| imageops::crop_imm(&picture, x, y, width, height).to_image();
            Job {
                ideal: Box::new(ideal),
                ..unchanged(&ours, format!("--crop {x},{y}+{width}x{height} IN"))
            }
        }
        "resize" => {
            let (width, height) = (width * 2 / 3, height * 2 / 3);
            let ours = format!("--width {width} --height {height}");
            let ideal = move |picture| error::resized(&picture, width, height);
            Job {
                ideal: Box::new(ideal),
                ..unchanged(&ours, format!("--resize {width}x{height} IN"))
            }
        }
        _ => {
            let flag = format!("--{}", edit.replace('-', " "));
            unchanged(&flag, format!("{flag} IN"))
        }
    }
}

/// Halfway through each of `frames`.
fn middles(frames: &[(usize, u64)]) -> Vec<Duration> {
    let middle = |now: &mut u64, &(_, delay): &(usize, u64)| {
        *now += delay;
        Some(Duration::from_millis(10 * *now - 5 * delay))
    };
    frames.iter().scan(0, middle).collect()
}

struct Measure {
    name: String,
    class: String,
    over_input: f64,
    bytes: f64,
    cpu: f64,
    our_error: f64,
    their_error: f64,
}

fn measure(edit: &str, path: &Path, folder: &Path) -> Result<Measure, Failure> {
    let file = std::fs::read(path)?;
    let document = Document::decode(&file)?;
    let centiseconds = document
        .frames()
        .iter()
        .map(|frame| frame.delay().as_shown().as_duration().as_millis() as u64 / 10);
    let all: Vec<_> = centiseconds.enumerate().collect();
    let job = job(edit, &all, document.header().width(), document.header().height());

    let line = format!("pixwring convert IN {} --threads 1 --strip all -o ours.gif", job.ours);
    let ours = process::run(folder, &line, &[path], "ours.gif");
    let (mut input, mut their_cpu) = (path, 0.0);
    if job.unoptimizes && document.frames().iter().any(|frame| frame.local_palette().is_some()) {
        their_cpu = process::run(folder, "gifsicle --colors 255 IN -o one.gif", &[path], "one.gif")
            .cpu_seconds;
        input = Path::new("one.gif");
    }
    let line = format!("gifsicle -O3 --no-comments --no-extensions {} -o theirs.gif", job.theirs);
    let theirs = process::run(folder, &line, &[input], "theirs.gif");

    let in_input = middles(&all);
    let in_input: Vec<_> = job.shown.iter().step_by(7).map(|&(frame, _)| in_input[frame]).collect();
    let in_output: Vec<_> = middles(&job.shown).into_iter().step_by(7).collect();
    let ideal = error::pictures_at(&file, &in_input)?.into_iter().map(job.ideal);
    let wanted: Vec<_> = ideal.map(|picture| error::blurred_lab(&picture)).collect();
    let error_of = |name: &str| -> Result<f64, Failure> {
        let shown = error::pictures_at(&std::fs::read(folder.join(name))?, &in_output)?;
        Ok(error::color_error(&wanted, &shown))
    };
    Ok(Measure {
        name: path.file_name().unwrap_or_default().display().to_string(),
        class: class_of(path),
        over_input: ours.bytes / file.len() as f64,
        bytes: ours.bytes / theirs.bytes,
        // The clock counts in milliseconds at best.
        cpu: ours.cpu_seconds.max(0.001) / (their_cpu + theirs.cpu_seconds).max(0.001),
        our_error: error_of("ours.gif")?,
        their_error: error_of("theirs.gif")?,
    })
}

fn print_summary(edit: &str, measures: &[Measure]) {
    println!("{edit}");
    // A smaller file is no win if the edit should have kept every pixel, and gifsicle lost more than we did.
    let keeps_pixels = !["resize", "colors"].iter().any(|lossy| edit.starts_with(lossy));
    let is_fair = |measure: &Measure| !keeps_pixels || measure.their_error <= measure.our_error;
    let unfair: Vec<_> = measures
        .iter()
        .filter(|measure| !is_fair(measure))
        .map(|measure| &measure.name[..])
        .collect();
    if !unfair.is_empty() {
        println!("  gifsicle's bytes do not count for {}", unfair.join(", "));
    }
    type Column = (&'static str, fn(&Measure) -> f64);
    let columns: [Column; 4] = [
        ("bytes over the input's", |measure| measure.over_input),
        ("bytes over gifsicle's", |measure| measure.bytes),
        ("colour error over its", |measure| {
            (measure.our_error + SAME_ERROR) / (measure.their_error + SAME_ERROR)
        }),
        ("CPU time over its", |measure| measure.cpu),
    ];
    for (label, ratio) in columns {
        let counts = |measure: &&Measure| label != "bytes over gifsicle's" || is_fair(measure);
        let measures: Vec<_> = measures.iter().filter(counts).collect();
        let mut classes = BTreeMap::<_, Vec<_>>::new();
        for measure in &measures {
            classes.entry(&measure.class).or_default().push([ratio(measure)]);
        }
        let [mean] = means(&classes.values().map(|ratios| means(ratios)).collect::<Vec<_>>());
        let Some(worst) = measures.iter().max_by(|a, b| ratio(a).total_cmp(&ratio(b))) else {
            return;
        };
        let behind = measures.iter().filter(|measure| ratio(measure) > 1.01).count();
        let (most, name, count) = (ratio(worst), &worst.name, measures.len());
        println!(
            "  {label:23} {mean:.3}; over 1.01 in {behind} of {count}; worst {most:.3}, {name}"
        );
    }
}

fn main() -> Result<(), Failure> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let corpus = arguments.iter().skip_while(|&argument| argument != "--corpus").nth(1);
    let mut files = files_under(&std::path::absolute(corpus.map_or("fixtures", String::as_str))?);
    files.retain(|path| {
        path.extension().is_some_and(|extension| extension == "gif") && class_of(path) != "findings"
    });
    let is_given = |word: &str| arguments.iter().any(|argument| argument == word);
    let folder = tempfile::tempdir()?;
    for edit in EDITS.into_iter().filter(|edit| is_given(edit) || !EDITS.into_iter().any(is_given))
    {
        let measures = files.iter().map(|path| measure(edit, path, folder.path()));
        let measures = measures.collect::<Result<Vec<_>, _>>()?;
        print_summary(edit, &measures);
        for Measure { name, over_input, bytes, cpu, our_error, their_error, .. } in
            measures.iter().filter(|_| is_given("--files"))
        {
            println!(
                "    {name:28.28} {over_input:.3} {bytes:.3} {cpu:5.2}x, error {our_error:.3} against {their_error:.3}"
            );
        }
    }
    Ok(())
}
