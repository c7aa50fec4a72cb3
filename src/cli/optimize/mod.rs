//! `pixwring optimize`.

mod args;
mod budget;
mod files;
mod job;
mod report;

use crate::base::diagnostic::Diagnostics;
use crate::cli::batch::{run_in_order, share_threads};
use crate::cli::progress::Progress;
use crate::cli::status::{Result, Status, usage};
use crate::cli::terminal::Terminal;
pub(crate) use args::{Args, EXAMPLES};
use budget::Budget;
use job::Worker;
use report::Report;

pub(crate) fn run(args: &Args, threads: usize, terminal: Terminal) -> Result<Status> {
    let mut said = Diagnostics::default();
    let options = args.options.options(crate::cli::defaults::control(), &mut said)?;
    terminal.tell(None, &said.into_vec());
    let (jobs, listing_status) = files::list(args, terminal)?;
    args.check_loss(jobs.iter().any(|job| job.is_in_place))?;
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
