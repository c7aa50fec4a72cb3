//! `pixwring diff`.

use std::path::PathBuf;

use pixwring::diff::{Appearance, DiffOptions, Difference, Mismatch, Reason, diff};
use pixwring::png;
use serde_json::{Value, json};

use crate::access::Access;
use crate::output_file;
use crate::paths::check_picture;
use crate::reading::{self, ReadArgs};
use crate::status::{Result, Status};
use crate::terminal::{Terminal, count, millis, plays, print_json, print_lines};

pub const EXAMPLES: &str = "Examples:
  pixwring diff clip.gif clip.apng
  pixwring diff golden.png render.png --tolerance 2 -o where.png
  pixwring diff golden.png dump.bin --raw 640x480:bgr0";

#[derive(clap::Args)]
pub struct Args {
    /// Anything that convert reads; --raw applies to whichever is not an image file
    #[arg(value_name = "A")]
    first: PathBuf,
    /// The other file
    #[arg(value_name = "B")]
    second: PathBuf,
    /// Let each sample differ by this much: out of 255, or of 65535 if either file has 16 bits
    #[arg(long, value_name = "N", default_value = "0")]
    tolerance: u32,
    /// Compare frames one for one, whatever their delays and plays
    #[arg(long)]
    ignore_timing: bool,
    /// Write a PNG of the first frame that differs, with the differing pixels in red
    #[arg(short, long, value_name = "PICTURE")]
    output: Option<PathBuf>,
    /// Print one line of JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: ReadArgs,
}

pub fn run(args: &Args, threads: usize, terminal: Terminal) -> Result<Status> {
    let paths = [args.first.clone(), args.second.clone()];
    if let Some(path) = &args.output {
        check_picture(path, &paths, "-o")?;
    }
    reading::inputs(&paths)?;
    let inputs = [reading::input(&args.first), reading::input(&args.second)];
    let names = [0, 1].map(|side| inputs[side].name().to_owned());
    let options = DiffOptions::default()
        .with_tolerance(args.tolerance)
        .with_timing(!args.ignore_timing)
        .with_picture(args.output.is_some());
    let found = diff(inputs, &args.reading.options()?, &options)?;
    for (name, defects) in names.iter().zip(&found.defects) {
        defects.iter().for_each(|defect| terminal.warn_of_defect(name, defect));
    }
    for way in &found.appearance {
        let what = match way {
            Appearance::ColorProfile => "colour profile",
            Appearance::Orientation => "Exif orientation",
            Appearance::GainMap => "HDR gain map",
            _ => "metadata",
        };
        let [a, b] = &names;
        terminal.warn(&format!(
            "{a} and {b} differ in their {what}, so they may look different; only the stored pixels are compared"
        ));
    }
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
        print_json(&to_json(&names, &found))
    } else {
        print_lines(&to_text(&names, &found))
    };
    match printed {
        Err(failure) if !failure.is_closed_pipe() => Err(failure),
        _ => Ok(if found.is_same() { Status::Done } else { Status::No }),
    }
}

fn to_json(names: &[String; 2], found: &Difference) -> Value {
    let first = |first: Mismatch| {
        json!({
            "frame": first.frames[0],
            "frames": first.frames,
            "time_ms": millis(first.time),
            "x": first.x,
            "y": first.y,
            "colors": first.colors,
        })
    };
    let was_played = !found.reasons.contains(&Reason::Size);
    json!({
        "files": names,
        "same": found.is_same(),
        "reasons": found.reasons.iter().map(|reason| reason.name()).collect::<Value>(),
        "appearance": found.appearance.iter().map(|way| way.name()).collect::<Value>(),
        "sizes": found.sizes,
        "frames": was_played.then_some(found.frames),
        "durations_ms": was_played.then(|| found.durations.map(millis)),
        "plays": was_played.then_some(found.plays),
        "first": found.first.map(first),
        "differing_pixels": found.differing_pixels,
        "compared_pixels": found.compared_pixels,
        "max_error": found.max_error,
        "max_value": found.max_value,
        "psnr": found.psnr,
    })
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
