//! `convert --out-dir`: many inputs, each to a file of its own.

use std::fs;
use std::path::{Path, PathBuf};
use std::slice;

use pixwring::convert::{OutputOptions, Report};
use pixwring::{DiagnosticKind, Input, InputOptions};

use super::args::Args;
use super::whole::{tell, write_whole};
use crate::cli::access::Access;
use crate::cli::batch::{SharedMemory, run_in_order, share_threads};
use crate::cli::output_file::{self, Pending};
use crate::cli::paths::check_collisions;
use crate::cli::status::write_error;
use crate::cli::status::{Result, Status, usage};
use crate::cli::terminal::{Terminal, print_lines};
use crate::cli::walk::{files_in, is_image, note_passed_over};
use crate::report::words::count;

pub(super) struct Batch<'a> {
    args: &'a Args,
    reading: InputOptions,
    writing: OutputOptions,
    terminal: Terminal,
}

struct Job {
    input: PathBuf,
    output: PathBuf,
}

impl<'a> Batch<'a> {
    pub(super) fn new(
        args: &'a Args,
        reading: InputOptions,
        writing: OutputOptions,
        terminal: Terminal,
    ) -> Self {
        Self { args, reading, writing, terminal }
    }

    pub(super) fn run(mut self, threads: usize) -> Result<Status> {
        let (out_dir, terminal) =
            (self.args.out_dir.as_deref().unwrap_or(Path::new(".")), self.terminal);
        let (jobs, mut status) = self.list_jobs(&self.args.inputs, out_dir)?;
        check_collisions(
            &jobs.iter().map(|job| (job.input.as_path(), job.output.as_path())).collect::<Vec<_>>(),
        )?;
        let (workers, threads_each) = share_threads(threads, jobs.len());
        self.writing = self.writing.with_threads(threads_each);
        // The work goes on even if nobody is reading, so the first failure to print waits here.
        let (mut converted, mut printed) = (0, Ok(()));
        let take = |Job { input, output }: &Job, result: Result<Report>| {
            let as_json = self.args.json && printed.is_ok();
            let told = match result {
                Ok(report) => {
                    converted += 1;
                    tell(&report, slice::from_ref(input), output, as_json, terminal)
                }
                Err(failure) => {
                    terminal.report(&failure);
                    let line = as_json.then(|| failure.to_json(&output_file::name_of(output)));
                    print_lines(line.as_slice())
                }
            };
            if as_json {
                printed = told;
            }
        };
        let memory = SharedMemory::among(workers);
        run_in_order(&jobs, workers, |job| self.convert(job, &memory), take);
        let files = count(jobs.len() as u64, "file");
        terminal.note(&format!("converted {converted} of {files} into {}", out_dir.display()));
        if converted < jobs.len() {
            status = Status::BadFile;
        }
        if let Err(failure) = printed {
            status = status.max(terminal.report(&failure));
        }
        Ok(status)
    }

    fn convert(&self, job: &Job, memory: &SharedMemory) -> Result<Report> {
        let had_enough = |(report, _): &(Report, Pending)| {
            report.diagnostics.iter().all(|said| said.kind() != DiagnosticKind::Memory)
        };
        let (report, pending) = if job.input.is_file() {
            memory.run(&self.reading, |reading| self.write(job, reading), had_enough)?
        } else {
            // A named pipe could not be read again.
            let _alone = memory.alone();
            self.write(job, &self.reading)?
        };
        pending.commit()?;
        Ok(report)
    }

    fn write(
        &self,
        Job { input, output }: &Job,
        reading: &InputOptions,
    ) -> Result<(Report, Pending)> {
        let folder = output.parent().unwrap_or(output);
        fs::create_dir_all(folder)
            .map_err(|error| write_error(error, &folder.display().to_string()))?;
        let access = Access::of_inputs(slice::from_ref(input));
        write_whole(vec![Input::from_path(input)], reading, &self.writing, output, &access)
    }

    /// A folder's images keep their places in it. The status says whether all of it could be listed.
    fn list_jobs(&self, paths: &[PathBuf], out_dir: &Path) -> Result<(Vec<Job>, Status)> {
        let (mut jobs, mut status, mut passed_over) = (Vec::new(), Status::Done, Vec::new());
        let mut add = |input: &Path, name: &Path| {
            jobs.push(Job {
                input: input.into(),
                output: out_dir.join(name).with_extension(self.writing.output_type.extension()),
            })
        };
        for path in paths {
            match path.file_name() {
                _ if path == "-" => {
                    return usage("standard input has no name to give its output; use -o");
                }
                Some(name) if !path.is_dir() => add(path, name.as_ref()),
                _ => {
                    for found in files_in(path, Some(out_dir), false) {
                        match found {
                            Ok(file) if self.reading.raw.is_some() || is_image(&file) => {
                                add(&file, file.strip_prefix(path).unwrap_or(&file))
                            }
                            Ok(file) => passed_over.push(file),
                            Err(error) => status = self.terminal.report(&error.into()),
                        }
                    }
                }
            }
        }
        note_passed_over(&passed_over, self.terminal);
        Ok((jobs, status))
    }
}
