//! `pixwring diff`.

use std::path::PathBuf;

use pixwring::diff::{Difference, Mismatch, Reason, diff};
use pixwring::png;
use pixwring::report::json;

use crate::cli::access::Access;
use crate::cli::output_file;
use crate::cli::paths::check_picture;
use crate::cli::status::{Result, Status};
use crate::cli::terminal::{Terminal, print_lines};
use crate::options::examining::DiffArgs;
use crate::options::reading;
use crate::report::words::{count, millis, plays};

pub(crate) const EXAMPLES: &str = "Examples:
  pixwring diff clip.gif clip.apng
  pixwring diff golden.png render.png --tolerance 2 -o where.png
  pixwring diff golden.png dump.bin --raw 640x480:bgr0";

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Anything that convert reads; --raw applies to whichever is not an image file
    #[arg(value_name = "A")]
    first: PathBuf,
    /// The other file
    #[arg(value_name = "B")]
    second: PathBuf,
    /// Write a PNG of the first frame that differs, with the differing pixels in red
    #[arg(short, long, value_name = "PICTURE")]
    output: Option<PathBuf>,
    /// Print one line of JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    pub(crate) options: DiffArgs,
}

pub(crate) fn run(args: &Args, threads: usize, terminal: Terminal) -> Result<Status> {
    let paths = [args.first.clone(), args.second.clone()];
    if let Some(path) = &args.output {
        check_picture(path, &paths, "-o")?;
    }
    crate::cli::paths::inputs(&paths)?;
    let inputs = [reading::input(&args.first), reading::input(&args.second)];
    let names = [0, 1].map(|side| inputs[side].name().to_owned());
    let options = args
        .options
        .options()
        .with_picture(args.output.is_some())
        .with_control(crate::cli::defaults::control());
    let found = diff(inputs, &args.options.reading.options()?, &options)?;
    terminal.tell(None, &found.diagnostics);
    match (&args.output, &found.picture) {
        (Some(path), Some(picture)) => {
            let file =
                png::encode(picture.view(), &png::EncodeOptions::default().with_threads(threads))?;
            output_file::stage(path, &file, &Access::of_inputs(&paths))?.commit()?;
        }
        (Some(path), None) => {
            terminal.warn(&format!("{} is not written, since the sizes differ", path.display()))
        }
        (None, _) => {}
    }
    let printed = if args.json {
        print_lines(&[json::difference([&names[0], &names[1]], &found)])
    } else {
        print_lines(&to_text(&names, &found))
    };
    match printed {
        Err(failure) if !failure.is_closed_pipe() => Err(failure),
        _ => Ok(if found.is_same() { Status::Done } else { Status::No }),
    }
}

fn to_text([a, b]: &[String; 2], found: &Difference) -> Vec<String> {
    let verdict = match (found.is_same(), found.max_error) {
        (true, 0) => "are the same",
        (true, _) => "are the same, within the tolerance",
        (false, _) => "differ",
    };
    let mut lines = vec![format!("{a} and {b} {verdict}")];
    let mut add = |label: &str, text: String| lines.push(format!("  {label:<17}{text}"));
    if found.reasons.contains(&Reason::Size) {
        add(
            "size",
            found.sizes.map(|(width, height)| format!("{width}x{height}")).join(" against "),
        );
    }
    if let Some(Mismatch { frames, time, x, y, colors, .. }) = found.first {
        let frame = match frames {
            [a, b] if a == b => format!("frame {a}"),
            [a, b] => format!("frame {a} against frame {b}, {} ms in", millis(time)),
        };
        add(
            "first difference",
            format!("{frame}, pixel ({x}, {y}): RGBA {:?} against {:?}", colors[0], colors[1]),
        );
        let share = 100.0 * found.differing_pixels as f64 / found.compared_pixels as f64;
        add(
            "differing pixels",
            format!("{} of {} ({share:.2}%)", found.differing_pixels, found.compared_pixels),
        );
    }
    if let Some(psnr) = found.psnr {
        add("largest error", format!("{} of {}", found.max_error, found.max_value));
        add("PSNR", format!("{psnr:.2} dB"));
    }
    if found.reasons.contains(&Reason::Length) {
        let length = |side: usize| {
            format!(
                "{} in {} ms",
                count(found.frames[side], "frame"),
                millis(found.durations[side])
            )
        };
        add("duration", format!("{} against {}", length(0), length(1)));
    }
    if found.reasons.contains(&Reason::Plays) {
        add("plays", found.plays.map(plays).join(" against "));
    }
    lines
}
