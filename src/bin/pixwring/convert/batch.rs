//! `convert --out-dir`: many inputs, each to a file of its own.

use std::path::{Path, PathBuf};
use std::{fs, io};

use pixwring::convert::OutputOptions;
use pixwring::{Input, InputOptions};
use rayon::prelude::*;

use super::{extension, tell, write_whole};
use crate::access::Access;
use crate::output_file::write_error;
use crate::paths::check_collisions;
use crate::status::{Result, Status, usage};
use crate::terminal::{Terminal, count};
use crate::walk::files_in;

/// A file in a folder that is named like this is meant to be an image, so it is an error if it is not.
const IMAGE_EXTENSIONS: [&str; 15] = [
    "png", "apng", "gif", "pbm", "pgm", "ppm", "pnm", "pam", "y4m", "jpg", "jpeg", "webp", "bmp",
    "tif", "tiff",
];

pub struct Batch {
    pub reading: InputOptions,
    pub writing: OutputOptions,
    pub extension: &'static str,
    pub is_raw: bool,
    pub terminal: Terminal,
}

struct Job {
    input: PathBuf,
    output: PathBuf,
}

impl Batch {
    pub fn run(mut self, paths: &[PathBuf], out_dir: &Path, threads: usize) -> Result<Status> {
        let (jobs, mut status) = self.list_jobs(paths, out_dir)?;
        check_collisions(
            &jobs.iter().map(|job| (job.input.as_path(), job.output.as_path())).collect::<Vec<_>>(),
        )?;
        // Whole files share out better than the parts of one.
        if jobs.len() > 1 {
            self.writing = self.writing.with_threads(1);
        }
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.min(256)).build();
        let pool = pool.map_err(|error| pixwring::Error::from(io::Error::other(error)))?;
        let convert =
            |job| self.convert(job).map_err(|failure| self.terminal.report(&failure)).is_ok();
        let converted =
            pool.install(|| jobs.par_iter().with_max_len(1).filter(|&job| convert(job)).count());
        self.terminal.note(&format!(
            "converted {converted} of {} into {}",
            count(jobs.len() as u64, "file"),
            out_dir.display()
        ));
        if converted < jobs.len() {
            status = Status::BadFile;
        }
        Ok(status)
    }

    fn convert(&self, Job { input, output }: &Job) -> Result<()> {
        let folder = output.parent().unwrap_or(output);
        fs::create_dir_all(folder)
            .map_err(|error| write_error(error, &folder.display().to_string()))?;
        let access = Access::of_inputs(std::slice::from_ref(input));
        let (report, pending) = write_whole(
            vec![Input::from_path(input)],
            &self.reading,
            &self.writing,
            output,
            &access,
        )?;
        pending.commit()?;
        tell(&report, output, self.terminal);
        Ok(())
    }

    /// A folder's images keep their places in it. The status says whether all of it could be listed.
    fn list_jobs(&self, paths: &[PathBuf], out_dir: &Path) -> Result<(Vec<Job>, Status)> {
        let (mut jobs, mut status, mut passed_over) = (Vec::new(), Status::Done, Vec::new());
        let mut add = |input: &Path, name: &Path| {
            jobs.push(Job {
                input: input.into(),
                output: out_dir.join(name).with_extension(self.extension),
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
                            Ok(file) if self.is_image(&file) => {
                                add(&file, file.strip_prefix(path).unwrap_or(&file))
                            }
                            Ok(file) => passed_over.push(file),
                            Err(error) => status = self.terminal.report(&error.into()),
                        }
                    }
                }
            }
        }
        if let Some(first) = passed_over.first() {
            self.terminal.note(&format!(
                "passed over {} of no image type, starting with {}",
                count(passed_over.len() as u64, "file"),
                first.display()
            ));
        }
        Ok((jobs, status))
    }

    fn is_image(&self, path: &Path) -> bool {
        let is_named_so = IMAGE_EXTENSIONS.contains(&&extension(path).to_ascii_lowercase()[..]);
        self.is_raw || is_named_so || !matches!(Input::from_path(path).file_type(), Ok(None))
    }
}
