//! `pixwring compare`.

mod chart;
mod data;
mod html;
mod text;

use std::path::PathBuf;

use pixwring::Effort;
use pixwring::compare::{Coding, CompareOptions, Totals, compare_watched};

use crate::access::Access;
use crate::paths::is_among;
use crate::progress::Progress;
use crate::reading::{self, ReadArgs};
use crate::status::{Failure, Result, Status, usage};
use crate::terminal::{Terminal, print_json, print_lines};
use crate::{values, walk};

pub const EXAMPLES: &str = "Examples:
  pixwring compare photo.png
  pixwring compare scan.raw --raw 512x512:gray --methods rice+paeth,ppm --json
  pixwring compare images --all --html report.html";

/// The steps of the progress bar for each file.
const STEPS: u64 = 100;

#[derive(clap::Args)]
pub struct Args {
    /// Files or folders; - is standard input. What is no image gets the byte coders
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Add every method of compress, alone and after the left neighbour
    #[arg(long)]
    all: bool,
    /// Add these rows: methods of compress, each perhaps with +left, +sub, +up, +average or +paeth
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = coding)]
    methods: Vec<Option<Coding>>,
    /// How hard the byte coders search [default: 4]
    #[arg(long, value_name = "0-9", value_parser = values::effort)]
    effort: Option<Effort>,
    /// Take even an image file as plain bytes
    #[arg(long, conflicts_with = "raw")]
    bytes: bool,
    /// Print one JSON object for each file, a line each
    #[arg(long, group = "form")]
    json: bool,
    /// With --json, end with a line of totals
    #[arg(long, requires = "json")]
    totals: bool,
    /// Print comma-separated values
    #[arg(long, group = "form")]
    csv: bool,
    /// Write one self-contained page, with pictures and charts
    #[arg(long, value_name = "OUTPUT", group = "form")]
    html: Option<PathBuf>,
    #[command(flatten)]
    reading: ReadArgs,
}

/// The rows that an image has anyway may be named too, and add nothing.
fn coding(text: &str) -> std::result::Result<Option<Coding>, String> {
    let is_usual =
        ["raw", "png", "gif", "entropy"].iter().any(|name| text.trim().eq_ignore_ascii_case(name));
    (!is_usual).then(|| values::named(text)).transpose()
}

impl Args {
    /// With each folder's files in its place. The status says whether all of them could be listed.
    fn list_files(&self, terminal: Terminal) -> (Vec<PathBuf>, Status) {
        let (mut files, mut status) = (Vec::new(), Status::Done);
        for path in &self.files {
            if path == "-" || !path.is_dir() {
                files.push(path.clone());
                continue;
            }
            let before = files.len();
            for found in walk::files_in(path, self.html.as_deref(), false) {
                found.map_or_else(
                    |error| status = terminal.report(&error.into()),
                    |file| files.push(file),
                );
            }
            if files.len() == before {
                let message = format!(
                    "{}: the folder has no files to compare; check the path",
                    path.display()
                );
                status = terminal.report(&Failure::BadFile(message));
            }
        }
        (files, status)
    }
}

pub fn run(args: &Args, threads: usize, terminal: Terminal) -> Result<Status> {
    let options = CompareOptions::default()
        .with_codings(args.methods.iter().flatten().copied().collect())
        .with_all_methods(args.all)
        .with_effort(args.effort.unwrap_or_default())
        .with_plain_bytes(args.bytes)
        .with_pictures(args.html.is_some())
        .with_threads(threads);
    let (reading, (files, listed)) = (args.reading.options()?, args.list_files(terminal));
    let inputs = reading::inputs(&files)?;
    let mut page = match &args.html {
        Some(path) if path != "-" && is_among(path, &files) => {
            return usage("the page would replace an input; give --html another name");
        }
        Some(path) => Some(html::Page::create(path, &Access::of_inputs(&files))?),
        None => None,
    };
    if args.csv {
        print_lines(&[data::csv_heading()])?;
    }
    let (mut totals, mut started) = (Totals::default(), 0);
    let progress = Progress::of_steps(STEPS * files.len() as u64, terminal);
    let status = terminal.for_each_file(inputs, args.json, |input| {
        let (name, before) = (input.name().to_owned(), STEPS * started);
        started += 1;
        let watch = |row: &str, done: f64| {
            progress.set(before + (done * STEPS as f64) as u64, &format!("{name}: {row}"))
        };
        let found = compare_watched(input, &reading, &options, watch).inspect_err(|error| {
            if let Some(page) = &mut page {
                page.add_failure(error);
            }
        })?;
        found.defects.iter().for_each(|defect| terminal.warn_of_defect(&name, defect));
        found.notes.iter().for_each(|note| terminal.note(&format!("{name}: {note}")));
        totals.add(&found);
        match &mut page {
            Some(page) => page.add(&name, &found),
            None if args.json => print_json(&data::json(&name, &found)),
            None if args.csv => print_lines(&data::csv(&name, &found.rows, &found.entropies)),
            None => print_lines(&text::of_file(&name, &found, files.len() > 1)),
        }?;
        Ok(Status::Done)
    })?;
    drop(progress);

    let has_totals = !totals.rows.is_empty() && files != args.files[..1];
    match page {
        // A page of nothing but errors must not replace an earlier report.
        Some(_) if totals.rows.is_empty() => Ok(()),
        Some(page) => page.finish(has_totals.then_some(&totals)),
        None if args.totals => print_json(&data::totals_json(&totals)),
        None if args.json || !has_totals => Ok(()),
        None if args.csv => print_lines(&data::csv("(total)", &totals.rows, &totals.entropies)),
        None => print_lines(&text::of_totals(&totals)),
    }
    .or_else(|failure| if failure.is_closed_pipe() { Ok(()) } else { Err(failure) })?;
    Ok(status.max(listed))
}
