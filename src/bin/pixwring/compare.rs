//! `pixwring compare`.

use std::path::PathBuf;

use pixwring::compare::{CompareOptions, Comparison, Row, compare};
use serde_json::{Value, json};

use crate::reading::{self, ReadArgs};
use crate::status::{Result, Status};
use crate::terminal::{Terminal, count, millis, print_json, print_lines, table};

pub const EXAMPLES: &str = "Examples:
  pixwring compare photo.png
  pixwring compare scan.raw --raw 512x512:gray --json";

#[derive(clap::Args)]
pub struct Args {
    /// Anything that convert reads; - is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Print one JSON object for each file, a line each
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: ReadArgs,
}

pub fn run(args: &Args, threads: usize, terminal: Terminal) -> Result<Status> {
    let (reading, options) =
        (args.reading.options(false)?, CompareOptions::default().with_threads(threads));
    terminal.for_each_file(reading::inputs(&args.files)?, args.json, |input| {
        let name = input.name().to_owned();
        let found = compare(input, &reading, &options)?;
        found.defects.iter().for_each(|defect| terminal.warn_of_defect(&name, defect));
        found.notes.iter().for_each(|note| terminal.note(&format!("{name}: {note}")));
        if args.json {
            print_json(&to_json(&name, &found))
        } else {
            print_lines(&to_text(&name, &found))
        }?;
        Ok(Status::Done)
    })
}

fn to_json(name: &str, found: &Comparison) -> Value {
    let row = |row: &Row| {
        json!({
            "name": row.name,
            "bytes": row.bytes,
            "ratio": row.ratio,
            "bits_per_pixel": row.bits_per_pixel,
            "encode_ms": millis(row.encode_time),
            "decode_ms": millis(row.decode_time),
            "exact": row.is_exact,
        })
    };
    json!({
        "file": name,
        "width": found.width,
        "height": found.height,
        "frames": found.frames,
        "pixels": found.pixel_format,
        "rows": found.rows.iter().map(row).collect::<Vec<_>>(),
    })
}

fn to_text(name: &str, found: &Comparison) -> Vec<String> {
    let cells = |row: &Row| {
        let numbers = [row.ratio, row.bits_per_pixel].map(|number| format!("{number:.3}"));
        let times = [row.encode_time, row.decode_time].map(|time| format!("{:.1}", millis(time)));
        let exact = if row.is_exact { "exact" } else { "lossy" };
        [row.name.clone(), row.bytes.to_string()]
            .into_iter()
            .chain(numbers)
            .chain(times)
            .chain([exact.into()])
            .collect()
    };
    let headings =
        ["method", "bytes>", "ratio>", "bits/pixel>", "encode ms>", "decode ms>", "pixels"];
    let title = format!(
        "{name}: {}x{}:{}, {}",
        found.width,
        found.height,
        found.pixel_format,
        count(found.frames, "frame")
    );
    [vec![title], table(&headings, found.rows.iter().map(cells))].concat()
}
