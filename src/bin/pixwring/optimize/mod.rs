//! `pixwring optimize`.

mod budget;
mod files;
mod job;
mod report;

use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::time::{Duration, Instant};

use pixwring::optimize::{Keep, OptimizeOptions};
use pixwring::{Effort, Strictness};

use crate::lossy::LossyArgs;
use crate::progress::Progress;
use crate::reading::GuardArgs;
use crate::status::{Result, Status, usage};
use crate::stripping::StripArgs;
use crate::terminal::Terminal;
use crate::values::{self, Saving};
use budget::Budget;
use job::{Done, Job, Worker};
use report::Report;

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
    #[command(flatten)]
    stripping: StripArgs,
    /// Let the colour under a PNG's fully transparent pixels change
    #[arg(long)]
    alpha: bool,
    /// Turn reductions off: any of palette, depth, channels, frames; or all, for an image whose values are data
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
    /// Use only these colours: a list of colours, .gpl, .pal, RGB triples, PNG or GIF
    #[arg(long, value_name = "FILE")]
    palette: Option<PathBuf>,
    #[command(flatten)]
    guards: GuardArgs,
}

impl Args {
    fn options(&self) -> Result<OptimizeOptions> {
        if self.alpha && self.keep.contains(&Keep::All) {
            return usage("--alpha changes samples that --keep all keeps; leave one out");
        }
        let strictness = if self.guards.strict { Strictness::Strict } else { Strictness::Standard };
        let mut options = OptimizeOptions::default()
            .with_effort(self.effort)
            .with_strip(self.stripping.strip)
            .with_keep_chunks(&self.stripping.keep_chunks)
            .with_hidden_color_changes(self.alpha)
            .with_keep(&self.keep)
            .with_strictness(strictness)
            .with_limits(self.guards.limits())
            .with_quantizing(self.lossy.options(self.palette.as_deref())?);
        if let Some(bytes) = self.lossy.max_bytes {
            options = options.with_max_bytes(bytes);
        }
        if let Some(deadline) = self.time_limit.and_then(|limit| Instant::now().checked_add(limit))
        {
            options = options.with_deadline(deadline);
        }
        Ok(options)
    }

    /// Refuses a loss that other flags rule out, or that would replace an original unasked.
    fn check_loss(&self, jobs: &[Job], terminal: Terminal) -> Result<()> {
        match (self.lossy.loss(self.palette.as_deref()), self.lossy.manner()) {
            (Some(flag), _) if !self.keep.is_empty() => {
                return usage(format!("{flag} gives up what --keep keeps; leave one out"));
            }
            (Some(flag), _)
                if self.writes() && !self.overwrite && jobs.iter().any(|job| job.is_in_place) =>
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
        Ok(())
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
    let (jobs, listing_status) = files::list(args, terminal)?;
    args.check_loss(&jobs, terminal)?;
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
    let mut report = Report::new(args, terminal, is_piped);
    run_in_order(&jobs, workers, &worker, |job, result| report.add(&job.name(), result));
    drop(progress);
    Ok(report.finish().max(listing_status))
}
