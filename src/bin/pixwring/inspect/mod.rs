//! `pixwring inspect`.

mod json;
mod text;

use std::path::PathBuf;

use pixwring::inspect::{InspectOptions, Inspection, inspect};
use pixwring::{Blend, Disposal, png};

use crate::access::Access;
use crate::output_file;
use crate::paths::check_picture;
use crate::reading::{self, GuardArgs};
use crate::status::{Result, Status, usage};
use crate::terminal::{Terminal, print_json, print_lines};

pub const EXAMPLES: &str = "Examples:
  pixwring inspect odd.gif --verbose
  pixwring inspect --strict --json site/*.png
  pixwring inspect photo.png --heatmap cost.png";

#[derive(clap::Args)]
pub struct Args {
    /// PNG, APNG or GIF; - is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Also list every chunk or block, frame, filter, Deflate block and LZW clear
    #[arg(short, long)]
    verbose: bool,
    /// Print one JSON object for each file, a line each
    #[arg(long)]
    json: bool,
    /// Write a PNG that shows how many bits each pixel cost
    #[arg(long, value_name = "OUTPUT")]
    heatmap: Option<PathBuf>,
    #[command(flatten)]
    guards: GuardArgs,
}

pub fn run(args: &Args, terminal: Terminal) -> Result<Status> {
    if let Some(path) = &args.heatmap {
        if args.files.len() > 1 {
            return usage("--heatmap draws one file; give one");
        }
        check_picture(path, &args.files, "--heatmap")?;
    }
    let options = InspectOptions::default()
        .with_limits(args.guards.limits())
        .with_details(args.verbose)
        .with_heat_map(args.heatmap.is_some());
    terminal.for_each_file(reading::inputs(&args.files)?, args.json, |input| {
        let name = input.name().to_owned();
        let found = inspect(input, &options)?;
        if let Some((path, map)) = args.heatmap.as_ref().zip(found.heat_map.as_ref()) {
            let file = png::encode(map.view(), &Default::default())?;
            output_file::stage(path, &file, &Access::of_inputs(&args.files))?.commit()?;
        }
        if args.json {
            print_json(&json::describe(&name, &found, args.verbose))
        } else {
            print_lines(&text::describe(&name, &found, args.verbose))
        }?;
        let verdict = match () {
            _ if args.guards.strict && !found.defects.is_empty() => {
                "does not follow its specification; converting it writes a file that does"
            }
            _ if !args.guards.lenient && found.defects.iter().any(|defect| defect.is_damage()) => {
                "is damaged; convert --lenient recovers what is left"
            }
            _ => return Ok(Status::Done),
        };
        terminal.error(&format!("{name} {verdict}"));
        Ok(Status::BadFile)
    })
}

/// An APNG is an animation even if it has one frame.
fn is_animated(found: &Inspection) -> bool {
    found.is_apng || found.summary.frames > 1
}

/// Under the names that APNG gives them.
fn disposal_name(disposal: Disposal) -> &'static str {
    match disposal {
        Disposal::Keep => "none",
        Disposal::Clear => "background",
        Disposal::Restore => "previous",
    }
}

fn blend_name(blend: Blend) -> &'static str {
    if blend == Blend::Over { "over" } else { "source" }
}

/// At most so many `letters` of `text`, and then how long it is.
fn shorten(text: &str, letters: usize) -> String {
    match text.char_indices().nth(letters) {
        Some((end, _)) => format!("{}... ({} bytes)", &text[..end], text.len()),
        None => text.into(),
    }
}
