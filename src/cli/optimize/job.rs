//! Optimises one file, and puts the result where it belongs.

use std::fs;
use std::io::Read;
use std::path::PathBuf;

use pixwring::optimize::{OptimizeOptions, optimize};
use pixwring::{Error, ErrorKind};

use super::args::Args;
use super::budget::Budget;
use crate::base::diagnostic::{Diagnostic, DiagnosticKind};
use crate::cli::access::Access;
use crate::cli::output_file::{self};
use crate::cli::progress::Progress;
use crate::cli::status::write_error;
use crate::cli::status::{Failure, Result};
use crate::options::reading;
use crate::options::values::Saving;
use crate::report::savings::Savings;

pub(crate) struct Job {
    pub(crate) input: PathBuf,
    pub(crate) output: PathBuf,
    /// Whether the two are one file, under whatever names.
    pub(crate) is_in_place: bool,
}

impl Job {
    pub(crate) fn name(&self) -> String {
        reading::input(&self.input).name().into()
    }
}

pub(crate) struct Worker<'a> {
    pub(crate) args: &'a Args,
    pub(crate) options: OptimizeOptions,
    pub(crate) budget: Budget,
    pub(crate) progress: &'a Progress,
}

impl Worker<'_> {
    pub(crate) fn run(&self, job: &Job) -> Result<Savings> {
        let result = self.try_to_run(job);
        self.progress.advance(&job.name());
        result
    }

    fn read(&self, job: &Job) -> Result<Vec<u8>> {
        let (limit, mut file) = (self.args.options.guards.limits().max_memory(), Vec::new());
        let mut reader = reading::input(&job.input).into_reader()?.take(limit.saturating_add(1));
        reader.read_to_end(&mut file).map_err(|error| Error::from(error).in_file(&job.name()))?;
        if file.len() as u64 > limit {
            let error = Error::new(
                ErrorKind::Limit,
                format!("the file is over the limit of {limit} bytes"),
            )
            .remedy("if you trust it, raise that with --max-memory");
            return Err(error.in_file(&job.name()).into());
        }
        Ok(file)
    }

    fn is_worthwhile(&self, before: u64, after: u64) -> bool {
        match self.args.min_saving {
            None => true,
            Some(Saving::Bytes(bytes)) => before - after >= bytes,
            Some(Saving::Percent(percent)) => {
                100.0 * (before - after) as f64 >= percent * before as f64
            }
        }
    }

    fn try_to_run(&self, job: &Job) -> Result<Savings> {
        let stamp = || fs::metadata(&job.input).ok().filter(|_| job.input != *"-");
        let metadata = stamp();
        let (file, _claim) = self.budget.admit(
            metadata.as_ref().map_or(0, fs::Metadata::len),
            || self.read(job),
            |file| self.options.memory_for(file),
        )?;
        let result = optimize(&file, &self.options).map_err(|error| error.in_file(&job.name()))?;

        let mut done = Savings::new(file.len() as u64, &result);
        let is_kept = self.is_worthwhile(done.before, done.after);
        let bytes = if is_kept { &result.bytes } else { &file };
        if !is_kept {
            done.forgo();
        }
        if !self.args.writes() || (job.is_in_place && !done.is_smaller()) {
            return Ok(done);
        }
        let version = |metadata: &fs::Metadata| (metadata.len(), metadata.modified().ok());
        if job.is_in_place && stamp().as_ref().map(version) != metadata.as_ref().map(version) {
            return Err(Failure::BadFile(format!(
                "{}: it changed while it was being optimised, and is left so; run this again",
                job.name()
            )));
        }
        if let Some(folder) = job.output.parent().filter(|_| self.args.out_dir.is_some()) {
            fs::create_dir_all(folder)
                .map_err(|error| write_error(error, &folder.display().to_string()))?;
        }
        let access = Access::of_inputs(std::slice::from_ref(&job.input));
        let times = metadata.as_ref().filter(|_| self.args.preserve);
        for warning in output_file::replace(&job.output, bytes, &access, times)? {
            done.diagnostics.push(Diagnostic::warning(DiagnosticKind::Output, warning));
        }
        done.was_written = true;
        Ok(done)
    }
}
