//! `pixwring optimize`.

mod budget;
mod files;
mod job;
mod report;

use std::path::PathBuf;

use crate::base::diagnostic::Diagnostics;
use crate::cli::batch::{run_in_order, share_threads};
use crate::cli::progress::Progress;
use crate::cli::status::{Result, Status, usage};
use crate::cli::terminal::Terminal;
use crate::options::optimizing::OptimizeArgs;
use crate::options::values::{self, Saving};
use budget::Budget;
use job::{Job, Worker};
use report::Report;

pub(crate) const EXAMPLES: &str = "Examples:
  pixwring optimize images --strip safe
  pixwring optimize logo.png -o small.png --effort 9
  pixwring optimize photos --quality 70 --out-dir web
  pixwring optimize . --check --min-saving 2% --exclude vendor
  git ls-files -z '*.png' | pixwring optimize --files-from -";

#[derive(clap::Args)]
pub(crate) struct Args {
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
    pub(crate) options: OptimizeArgs,
}

impl Args {
    /// Refuses a loss that would replace an original unasked.
    fn check_loss(&self, jobs: &[Job]) -> Result<()> {
        let replaces = self.writes() && !self.overwrite && jobs.iter().any(|job| job.is_in_place);
        match self.options.loss() {
            Some(flag) if replaces => usage(format!(
                "{flag} loses detail for good; write elsewhere with -o or --out-dir, or replace the originals with --overwrite"
            )),
            _ => Ok(()),
        }
    }

    fn writes(&self) -> bool {
        !self.dry_run && !self.check
    }
}

pub(crate) fn run(args: &Args, threads: usize, terminal: Terminal) -> Result<Status> {
    let mut said = Diagnostics::default();
    let options = args.options.options(super::control(), &mut said)?;
    terminal.tell(None, &said.into_vec());
    let (jobs, listing_status) = files::list(args, terminal)?;
    args.check_loss(&jobs)?;
    let is_piped = args.writes() && jobs.iter().any(|job| job.output == *"-");
    if is_piped && args.json {
        return usage("standard output cannot take both the image and --json; name a file with -o");
    }
    let (workers, threads_each) = share_threads(threads, jobs.len());
    let progress = Progress::of_steps(jobs.len() as u64, terminal);
    let worker = Worker {
        args,
        options: options.with_threads(threads_each),
        budget: Budget::new(args.options.guards.limits().max_memory()),
        progress: &progress,
    };
    let mut report = Report::new(args, terminal, is_piped);
    run_in_order(
        &jobs,
        workers,
        |job| worker.run(job),
        |job, result| report.add(&job.name(), result),
    );
    drop(progress);
    Ok(report.finish().max(listing_status))
}
