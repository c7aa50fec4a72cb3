//! What comparing two files and comparing two folders both write.

use std::path::{Path, PathBuf};

use pixwring::diff::Difference;
use pixwring::png;

use crate::cli::access::Access;
use crate::cli::output_file;
use crate::cli::status::{Result, Status};

pub(super) fn write_picture(
    path: &Path,
    found: &Difference,
    inputs: &[PathBuf],
    threads: usize,
) -> Result<()> {
    let Some(picture) = &found.picture else { return Ok(()) };
    let file = png::encode(picture.view(), &png::EncodeOptions::default().with_threads(threads))?;
    Ok(output_file::stage(path, &file, &Access::of_inputs(inputs))?.commit()?)
}

/// A test that pipes the report into `head` must still fail.
pub(super) fn verdict_despite_closed_pipe(printed: Result<()>, verdict: Status) -> Result<Status> {
    match printed {
        Err(failure) if !failure.is_closed_pipe() => Err(failure),
        _ => Ok(verdict),
    }
}
