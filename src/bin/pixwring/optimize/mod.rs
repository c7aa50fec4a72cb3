//! `pixwring optimize`.

mod budget;
mod files;
mod job;

use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::time::{Duration, Instant};

use pixwring::Effort;
use pixwring::optimize::{Keep, OptimizeOptions, Strip};

use crate::lossy::LossyArgs;
use crate::progress::Progress;
use crate::reading::GuardArgs;
use crate::status::{Result, Status, usage};
use crate::terminal::{Terminal, count, print_json, print_lines};
use crate::values::{self, Saving};
use budget::Budget;
use job::{Done, Job, Worker};

pub const EXAMPLES: &str = "Examples:
  pixwring optimize images --strip safe
  pixwring optimize logo.png -o small.png --effort 9
  pixwring optimize photos --quality 70 --out-dir web
  pixwring optimize . --check --min-saving 2% --exclude vendor
  git ls-files -z '*.png' | pixwring optimize --files-from -";

#[derive(clap::Args)]
pub struct Args {
    /// Files, or folders to search for .png, .apng and .gif; - goes from standard input to standard output
    #[arg(value_name = "PATH", required_unless_present = "files_from")]
    paths: Vec<PathBuf>,
    /// Take more paths from a list, one a line or with NULs between; - is standard input
    #[arg(long, value_name = "FILE")]
    files_from: Option<PathBuf>,
    /// Pass over what matches this .gitignore pattern; may be repeated
    #[arg(long, value_name = "PATTERN")]
    exclude: Vec<String>,
    /// Search folders in full, even where .gitignore says otherwise
    #[arg(long)]
    no_ignore: bool,
    /// Write one file's result here, and leave the file itself; - is standard output
    #[arg(short, long, conflicts_with_all = ["out_dir", "check"])]
    output: Option<PathBuf>,
    /// Write the results under DIR, and leave the files themselves
    #[arg(long, value_name = "DIR", conflicts_with = "check")]
    out_dir: Option<PathBuf>,
    /// Say what would be saved, and write nothing
    #[arg(long)]
    dry_run: bool,
    /// As --dry-run, and end with status 1 if any file could be smaller
    #[arg(long)]
    check: bool,
    /// Leave a file unless this much is saved, such as 100, 2kB or 5%
    #[arg(long, value_name = "SIZE|N%", value_parser = values::saving)]
    min_saving: Option<Saving>,
    /// From 0 (fastest) to 9 (smallest)
    #[arg(long, value_name = "0-9", default_value = "7", value_parser = values::effort)]
    effort: Effort,
    /// Leave out metadata: all (also if given alone), safe to keep what changes the look, or none
    #[arg(long, value_name = "LEVEL", default_value = "none", value_parser = values::strip)]
    strip: Strip,
    /// Let the colour under a PNG's fully transparent pixels change
    #[arg(long)]
    alpha: bool,
    /// Turn reductions off: any of palette, depth, channels, frames
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = values::named::<Keep>)]
    keep: Vec<Keep>,
    /// End the whole run after this long with the best so far, such as 30, 500ms or 2m
    #[arg(long, value_name = "SECONDS", value_parser = values::duration)]
    time_limit: Option<Duration>,
    /// Keep each file's timestamps
    #[arg(long)]
    preserve: bool,
    /// Print one JSON object for each file, a line each
    #[arg(long)]
    json: bool,
    /// Let a lossy result replace its original
    #[arg(long)]
    overwrite: bool,
    #[command(flatten)]
    lossy: LossyArgs,
    /// Use only these colours: RGB triples, .gpl, .pal, PNG or GIF
    #[arg(long, value_name = "FILE")]
    palette: Option<PathBuf>,
    #[command(flatten)]
    guards: GuardArgs,
}

impl Args {
    fn options(&self) -> Result<OptimizeOptions> {
        let options = OptimizeOptions::default()
            .with_effort(self.effort)
            .with_strip(self.strip)
            .with_alpha(self.alpha)
            .with_strict(self.guards.strict)
            .with_limits(self.guards.limits())
            .with_quantizing(self.lossy.options(self.palette.as_deref())?);
        let options =
            self.lossy.max_bytes.into_iter().fold(options, OptimizeOptions::with_max_bytes);
        let deadline = self.time_limit.and_then(|limit| Instant::now().checked_add(limit));
        let options = deadline.into_iter().fold(options, OptimizeOptions::with_deadline);
        Ok(self.keep.iter().copied().fold(options, OptimizeOptions::with_kept))
    }

    fn writes(&self) -> bool {
        !self.dry_run && !self.check
    }
}

/// Runs the jobs on so many threads, and hands `take` their results in order.
fn run_in_order(
    jobs: &[Job],
    threads: usize,
    worker: &Worker<'_>,
    mut take: impl FnMut(&Job, Result<Done>),
) {
    if threads == 1 {
        return jobs.iter().for_each(|job| take(job, worker.run(job)));
    }
    let (next, (sender, receiver)) = (AtomicUsize::new(0), mpsc::channel());
    std::thread::scope(|scope| {
        for sender in vec![sender; threads] {
            let claim =
                || Some(next.fetch_add(1, Ordering::Relaxed)).filter(|&place| place < jobs.len());
            scope.spawn(move || {
                std::iter::from_fn(claim)
                    .try_for_each(|place| sender.send((place, worker.run(&jobs[place]))).ok())
            });
        }
        let (mut waiting, mut due) = (std::collections::BTreeMap::new(), 0);
        for (place, result) in receiver {
            waiting.insert(place, result);
            while let Some(result) = waiting.remove(&due) {
                take(&jobs[due], result);
                due += 1;
            }
        }
    });
}

pub fn run(args: &Args, threads: usize, terminal: Terminal) -> Result<Status> {
    if args.guards.lenient {
        return usage(
            "optimize never rewrites a damaged file; mend it with `convert --lenient` first",
        );
    }
    let options = args.options()?;
    let (jobs, mut status) = files::list(args, terminal)?;
    match (args.lossy.loss(args.palette.as_deref()), args.lossy.manner()) {
        (Some(flag), _) if !args.keep.is_empty() => {
            return usage(format!("{flag} gives up what --keep keeps; leave one out"));
        }
        (Some(flag), _)
            if args.writes() && !args.overwrite && jobs.iter().any(|job| job.is_in_place) =>
        {
            return usage(format!(
                "{flag} loses detail for good; write elsewhere with -o or --out-dir, or replace the originals with --overwrite"
            ));
        }
        (None, Some(flag)) => terminal.warn(&format!(
            "{flag} does nothing without --colors, --palette, --quality or --max-bytes"
        )),
        _ => {}
    }
    let is_piped = args.writes() && jobs.iter().any(|job| job.output == *"-");
    if is_piped && args.json {
        return usage("standard output cannot take both the image and --json; name a file with -o");
    }
    // Whole files share out better than the parts of one.
    let threads = if threads == 0 {
        std::thread::available_parallelism().map_or(1, usize::from)
    } else {
        threads.min(256)
    };
    let workers = threads.min(jobs.len()).max(1);
    let progress = Progress::of_steps(jobs.len() as u64, terminal);
    let worker = Worker {
        args,
        options: options.with_threads(threads / workers),
        budget: Budget::new(args.guards.max_memory()),
        progress: &progress,
    };

    let (mut total, mut smaller, mut stopped, mut printed) = (Done::default(), 0, 0, Ok(()));
    // The work goes on even if nobody is reading, since the files are what it is for.
    let mut say = |line: String| match (is_piped, terminal.quiet && !args.check) {
        (_, true) => {}
        (true, _) => terminal.note(&line),
        _ => printed = std::mem::replace(&mut printed, Ok(())).and_then(|()| print_lines(&[line])),
    };
    let mut printed_json = Ok(());
    run_in_order(&jobs, workers, &worker, |job, result| {
        let name = job.name();
        let line = match &result {
            Ok(done) => done.json(&name),
            Err(failure) => serde_json::json!({ "file": name, "error": failure.message() }),
        };
        if args.json && printed_json.is_ok() {
            printed_json = print_json(&line);
        }
        let done = match result {
            Ok(done) => done,
            Err(failure) => return status = status.max(terminal.report(&failure)),
        };
        done.warnings.iter().for_each(|warning| terminal.warn(&format!("{name}: {warning}")));
        done.notes.iter().for_each(|note| terminal.note(&format!("{name}: {note}")));
        if !args.json && (done.is_smaller() || !terminal.quiet) {
            say(format!("{name}: {}", done.describe(args.writes())));
        }
        (total.before, total.after) = (total.before + done.before, total.after + done.after);
        (smaller, stopped) =
            (smaller + u64::from(done.is_smaller()), stopped + u64::from(done.was_stopped));
    });
    if jobs.len() != 1 && !args.json && !terminal.quiet {
        say(format!(
            "total: {smaller} of {} smaller, {}",
            count(jobs.len() as u64, "file"),
            total.describe(args.writes())
        ));
    }
    drop(progress);
    if stopped > 0 {
        terminal
            .warn(&format!("the time limit cut the search short for {}", count(stopped, "file")));
    }
    if let Err(failure) = printed.and(printed_json) {
        status = status.max(terminal.report(&failure));
    }
    Ok(if args.check && smaller > 0 { status.max(Status::No) } else { status })
}
