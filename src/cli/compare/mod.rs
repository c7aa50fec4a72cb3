//! `pixwring compare`.

mod text;

use std::io::Write;
use std::path::PathBuf;

use pixwring::compare::{Totals, compare_watched};
use pixwring::report::html::ComparisonPage;
use pixwring::report::{Grid, csv, json};

use crate::cli::access::Access;
use crate::cli::output_file;
use crate::cli::paths::is_among;
use crate::cli::progress::Progress;
use crate::cli::status::{Failure, Result, Status, usage};
use crate::cli::terminal::{Terminal, print_lines};
use crate::cli::walk::expand;
use crate::options::examining::CompareArgs;

pub(crate) const EXAMPLES: &str = "Examples:
  pixwring compare photo.png
  pixwring compare scan.raw --raw 512x512:gray --methods rice+paeth,ppm --json
  pixwring compare images --grid
  pixwring compare images --markdown --methods png-optimized,webp,jxl
  pixwring compare images --all --html report.html";

/// The steps of the progress bar for each file.
const STEPS: u64 = 100;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Files or folders; - is standard input. What is no image gets the byte coders
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Print one JSON object for each file, a line each
    #[arg(long, group = "form")]
    json: bool,
    /// With --json, end with a line of totals
    #[arg(long, requires = "json")]
    totals: bool,
    /// Print comma-separated values
    #[arg(long, group = "form")]
    csv: bool,
    /// Print the grid as a Markdown table
    #[arg(long, group = "form")]
    markdown: bool,
    /// Write one self-contained page, with pictures and charts
    #[arg(long, value_name = "OUTPUT", group = "form")]
    html: Option<PathBuf>,
    #[command(flatten)]
    pub(crate) options: CompareArgs,
}

pub(crate) fn run(args: &Args, threads: usize, terminal: Terminal) -> Result<Status> {
    let is_grid = args.options.grid || args.markdown;
    let options = args
        .options
        .options()
        .with_grid(is_grid)
        .with_pictures(args.html.is_some())
        .with_threads(threads)
        .with_control(crate::cli::defaults::control());
    let reading = args.options.reading.options()?;
    let (files, listed) =
        expand(&args.files, args.html.as_deref(), "files to compare", |_| true, terminal);
    let inputs = crate::cli::paths::inputs(&files)?;
    // It is opened at once, so that a bad path is found before the work and not after it.
    let page_file = match &args.html {
        Some(path) if path != "-" && is_among(path, &files) => {
            return usage("the page would replace an input; give --html another name");
        }
        Some(path) => Some(output_file::create(path, &Access::of_inputs(&files))?),
        None => None,
    };
    let mut page = page_file.is_some().then(|| ComparisonPage::new(&options));
    let mut grid = (is_grid && page.is_none() && !args.json).then(|| Grid::new(&options));
    if args.csv && !is_grid {
        print_lines(&[csv::heading()])?;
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
        terminal.tell(Some(&name), &found.diagnostics);
        totals.add(&found);
        if let Some(grid) = &mut grid {
            grid.add(&name, &found);
        }
        match &mut page {
            _ if grid.is_some() => Ok(()),
            Some(page) => Ok(page.add(&name, &found)?),
            None if args.json => print_lines(&[json::comparison(&name, &found)]),
            None if args.csv => print_lines(&csv::comparison(&name, &found)),
            None => print_lines(&text::of_file(&name, &found, files.len() > 1)),
        }?;
        Ok(Status::Done)
    })?;
    drop(progress);

    let has_totals = !totals.rows.is_empty() && files != args.files[..1];
    match page.zip(page_file) {
        _ if grid.is_some() => grid.iter().try_for_each(|grid| print_grid(grid, args, terminal)),
        // A page of nothing but errors must not replace an earlier report.
        Some(_) if totals.rows.is_empty() => Ok(()),
        Some((page, (mut writer, pending))) => {
            let html = page.finish(has_totals.then_some(&totals));
            let written = writer.write_all(html.as_bytes()).and_then(|()| writer.flush());
            written
                .map_err(pixwring::Error::from)
                .and_then(|()| pending.commit())
                .map_err(Failure::from)
        }
        None if args.totals => print_lines(&[json::totals(&totals)]),
        None if args.json || !has_totals => Ok(()),
        None if args.csv => print_lines(&csv::totals(&totals)),
        None => print_lines(&text::of_totals(&totals)),
    }
    .or_else(|failure| if failure.is_closed_pipe() { Ok(()) } else { Err(failure) })?;
    Ok(status.max(listed))
}

fn print_grid(grid: &Grid, args: &Args, terminal: Terminal) -> Result<()> {
    if grid.is_empty() {
        return Ok(());
    }
    if !args.csv {
        return print_lines(&if args.markdown { grid.to_markdown() } else { text::of_grid(grid) });
    }
    for column in grid.lossy_columns() {
        terminal.note(&format!(
            "some of the {column} files are lossy; without --csv, those are marked"
        ));
    }
    print_lines(&grid.to_csv())
}
