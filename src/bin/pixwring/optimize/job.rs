//! Optimises one file, and puts the result where it belongs.

use std::fs;
use std::io::Read;
use std::path::PathBuf;

use pixwring::Error;
use pixwring::optimize::{OptimizeOptions, Outcome, optimize};

use super::Args;
use super::budget::Budget;
use crate::access::Access;
use crate::output_file::{self, write_error};
use crate::progress::Progress;
use crate::reading;
use crate::status::{Failure, Result};
use crate::values::Saving;

pub struct Job {
    pub input: PathBuf,
    pub output: PathBuf,
    /// Whether the two are one file, under whatever names.
    pub is_in_place: bool,
}

impl Job {
    pub fn name(&self) -> String {
        reading::input(&self.input).name().into()
    }
}

/// What came of a job. The sizes are in bytes.
#[derive(Default)]
pub struct Done {
    pub before: u64,
    pub after: u64,
    pub is_skipped: bool,
    pub was_stopped: bool,
    pub was_written: bool,
    pub is_lossy: bool,
    pub warnings: Vec<String>,
    pub notes: Vec<String>,
}

impl Done {
    pub fn is_smaller(&self) -> bool {
        self.after < self.before
    }
}

pub struct Worker<'a> {
    pub args: &'a Args,
    pub options: OptimizeOptions,
    pub budget: Budget,
    pub progress: &'a Progress,
}

impl Worker<'_> {
    pub fn run(&self, job: &Job) -> Result<Done> {
        let result = self.try_to_run(job);
        self.progress.advance(&job.name());
        result
    }

    fn read(&self, job: &Job) -> Result<Vec<u8>> {
        let (limit, mut file) = (self.args.guards.max_memory(), Vec::new());
        let mut reader = reading::input(&job.input).into_reader()?.take(limit.saturating_add(1));
        reader.read_to_end(&mut file).map_err(|error| Error::from(error).in_file(&job.name()))?;
        if file.len() as u64 > limit {
            let message = format!(
                "{}: the file is over the limit of {limit} bytes; if you trust it, raise that with --max-memory",
                job.name()
            );
            return Err(Failure::BadFile(message));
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

    fn try_to_run(&self, job: &Job) -> Result<Done> {
        let stamp = || fs::metadata(&job.input).ok().filter(|_| job.input != *"-");
        let metadata = stamp();
        let (file, _claim) = self.budget.admit(
            metadata.as_ref().map_or(0, fs::Metadata::len),
            || self.read(job),
            |file| self.options.memory_for(file),
        )?;
        let result = optimize(&file, &self.options).map_err(|error| error.in_file(&job.name()))?;

        let before = file.len() as u64;
        let is_kept = self.is_worthwhile(before, result.bytes.len() as u64);
        let bytes = if is_kept { &result.bytes } else { &file };
        let is_signed = result.outcome == Outcome::Signed;
        let signed = is_signed.then(|| {
            "it is skipped, since any change would break its C2PA signature; --strip drops that, unless --keep-chunks names it"
                .into()
        });
        let warnings = result
            .defects
            .iter()
            .map(ToString::to_string)
            .chain(result.warnings)
            .chain(signed)
            .collect();
        let mut done = Done {
            before,
            after: bytes.len() as u64,
            is_skipped: is_signed || result.outcome == Outcome::Skipped,
            was_stopped: result.was_stopped,
            was_written: false,
            is_lossy: result.is_lossy && is_kept,
            notes: if is_kept { result.notes } else { Vec::new() },
            warnings,
        };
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
        done.warnings.extend(output_file::replace(&job.output, bytes, &access, times)?);
        done.was_written = true;
        Ok(done)
    }
}
