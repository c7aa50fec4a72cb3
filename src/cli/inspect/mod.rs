//! `pixwring inspect`.

mod text;

use std::path::{Path, PathBuf};

use pixwring::inspect::inspect;
use pixwring::report::json;
use pixwring::{FileType, Input, png};

use crate::cli::access::Access;
use crate::cli::output_file;
use crate::cli::paths::check_picture;
use crate::cli::status::{Result, Status, usage};
use crate::cli::terminal::{Terminal, print_lines};
use crate::cli::walk::{expand, has_extension};
use crate::options::examining::InspectArgs;

pub(crate) const EXAMPLES: &str = "Examples:
  pixwring inspect odd.gif --verbose
  pixwring inspect --strict --json site
  pixwring inspect photo.png --heatmap cost.png";

#[derive(clap::Args)]
pub(crate) struct Args {
    /// PNG, APNG or GIF, or a folder of them; - is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Print one JSON object for each file, a line each
    #[arg(long)]
    json: bool,
    /// Write a PNG that shows how many bits each pixel cost
    #[arg(long, value_name = "OUTPUT")]
    heatmap: Option<PathBuf>,
    #[command(flatten)]
    pub(crate) options: InspectArgs,
}

/// A file that is named like one is inspected whatever it holds, so that a validator refuses it.
fn is_png_or_gif(path: &Path) -> bool {
    let is_other = |known| !matches!(known, Some(FileType::Png | FileType::Gif));
    has_extension(path, &["png", "apng", "gif"])
        || !Input::from_path(path).file_type().is_ok_and(is_other)
}

pub(crate) fn run(args: &Args, terminal: Terminal) -> Result<Status> {
    let (files, listed) = expand(&args.files, None, "PNG or GIF", is_png_or_gif, terminal);
    if let Some(path) = &args.heatmap {
        if files.len() > 1 {
            return usage("--heatmap draws one file; give one");
        }
        check_picture(path, &files, "--heatmap")?;
    }
    let options = args.options.options().with_heat_map(args.heatmap.is_some());
    let status =
        terminal.for_each_file(crate::cli::paths::inputs(&files)?, args.json, |input| {
            let name = input.name().to_owned();
            let found = inspect(input, &options)?;
            if let Some((path, map)) = args.heatmap.as_ref().zip(found.heat_map.as_ref()) {
                let file = png::encode(map.view(), &Default::default())?;
                output_file::stage(path, &file, &Access::of_inputs(&files))?.commit()?;
            }
            if args.json {
                print_lines(&[json::inspection(&name, &found, args.options.verbose)])
            } else {
                print_lines(&text::describe(&name, &found, args.options.verbose))
            }?;
            let verdict = match () {
                _ if args.options.guards.strict && !found.defects.is_empty() => {
                    "does not follow its specification; converting it writes a file that does"
                }
                _ if !args.options.guards.lenient
                    && found.defects.iter().any(|defect| defect.is_damage()) =>
                {
                    "is damaged; convert --lenient recovers what is left"
                }
                _ => return Ok(Status::Done),
            };
            terminal.error(&format!("{name} {verdict}"));
            Ok(Status::BadFile)
        })?;
    Ok(status.max(listed))
}
