//! Outputs that appear whole or not at all.
//!
//! A file is written under a temporary name beside its own, and renamed once the command has
//! succeeded. A pipe or device cannot be treated so, and is written to directly.

use std::fs::{self, File};
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};

use pixwring::Result;
use tempfile::TempPath;

use crate::cli::access::Access;
use crate::cli::interrupt::unfinished;
use crate::cli::paths::follow_links;
use crate::cli::status::write_error;
use crate::cli::terminal::Terminal;

/// A writer whose errors name the output.
pub(crate) struct Writer {
    inner: BufWriter<Box<dyn Write>>,
    name: String,
}

impl Write for Writer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.inner
            .write_all(bytes)
            .map(|()| bytes.len())
            .map_err(|error| write_error(error, &self.name).into())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush().map_err(|error| write_error(error, &self.name).into())
    }
}

/// An output that is not in its place yet. Dropping it leaves whatever was there before.
pub(crate) struct Pending {
    name: String,
    /// The temporary file and where it goes, unless the output is written directly.
    rename: Option<(TempPath, PathBuf)>,
    /// What could not be kept of the permissions and attributes.
    warnings: Vec<String>,
}

impl Pending {
    /// Its writer must have been flushed.
    pub(crate) fn commit(mut self) -> Result<()> {
        let Some((temporary, path)) = self.rename.take() else { return Ok(()) };
        for warning in &self.warnings {
            Terminal { quiet: false }.warn(&format!("{}: {warning}", self.name));
        }
        let _held = unlist(&temporary);
        temporary.persist(path).map_err(|failure| write_error(failure.error, &self.name))
    }

    /// As `commit`, but returns the warnings. With `syncs`, a file that replaces another is on the disk first.
    fn settle(mut self, syncs: bool, times: Option<&fs::Metadata>) -> Result<Vec<String>> {
        if let Some((temporary, target)) = &self.rename
            && (syncs || times.is_some())
        {
            let settle = |file: File| {
                if let Some(times) = times {
                    file.set_times(
                        fs::FileTimes::new()
                            .set_modified(times.modified()?)
                            .set_accessed(times.accessed()?),
                    )?;
                }
                if syncs && target.exists() { file.sync_all() } else { Ok(()) }
            };
            let file = File::options().write(true).open(temporary);
            file.and_then(settle).map_err(|error| write_error(error, &self.name))?;
        }
        let warnings = std::mem::take(&mut self.warnings);
        self.commit().map(|()| warnings)
    }
}

impl Drop for Pending {
    fn drop(&mut self) {
        if let Some((temporary, _)) = self.rename.take() {
            let _held = unlist(&temporary);
            drop(temporary);
        }
    }
}

/// Takes a temporary file off the list of unfinished ones, which stays locked until the result is dropped.
fn unlist(temporary: &Path) -> impl Sized + use<> {
    let mut unfinished = unfinished();
    if let Some(index) = unfinished.iter().rposition(|other| other == temporary) {
        unfinished.swap_remove(index);
    }
    unfinished
}

/// What messages call the output at `path`.
pub(crate) fn name_of(path: &Path) -> String {
    if path == "-" { "standard output".into() } else { path.display().to_string() }
}

/// Opens `path`, or standard output for `-`. `access` is that of the files that it is made from.
pub(crate) fn create(path: &Path, access: &Access) -> Result<(Writer, Pending)> {
    let name = name_of(path);
    let mut pending = Pending { name: name.clone(), rename: None, warnings: Vec::new() };
    let inner = open(path, access, &mut pending).map_err(|error| write_error(error, &name))?;
    Ok((Writer { inner: BufWriter::with_capacity(128 << 10, inner), name }, pending))
}

/// Has `write` fill the file at `path`, and commits it. `is_only_copy` says that it replaces what it is made from.
///
/// Also returns warnings of the permissions and attributes that could not be kept.
pub(crate) fn fill<T>(
    path: &Path,
    access: &Access,
    is_only_copy: bool,
    write: impl FnOnce(&mut dyn Write) -> Result<T>,
) -> Result<(T, Vec<String>)> {
    let (mut writer, pending) = create(path, access)?;
    let written = write(&mut writer)?;
    writer.flush()?;
    drop(writer);
    pending.settle(is_only_copy, None).map(|warnings| (written, warnings))
}

/// Writes a small file, which still has to be committed.
pub(crate) fn stage(path: &Path, bytes: &[u8], access: &Access) -> Result<Pending> {
    let (mut writer, pending) = create(path, access)?;
    writer.write_all(bytes)?;
    writer.flush()?;
    Ok(pending)
}

/// Writes a whole file in the place of any that is there. Then it is on the disk before it has the name,
/// so that not even a loss of power loses both. `times` gives it another file's timestamps.
///
/// Returns warnings of the permissions and attributes that could not be kept.
pub(crate) fn replace(
    path: &Path,
    bytes: &[u8],
    access: &Access,
    times: Option<&fs::Metadata>,
) -> Result<Vec<String>> {
    stage(path, bytes, access)?.settle(true, times)
}

fn open(path: &Path, access: &Access, pending: &mut Pending) -> io::Result<Box<dyn Write>> {
    if path == "-" {
        if io::stdout().is_terminal() {
            return Err(io::Error::other("it is a terminal; redirect it, or name a file"));
        }
        return Ok(Box::new(io::stdout()));
    }
    let existing = fs::metadata(path).ok();
    // Such a name stands for a file that is open already, perhaps for appending.
    let is_descriptor = ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc"]
        .iter()
        .any(|prefix| path.starts_with(prefix));
    if is_descriptor || existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        return Ok(Box::new(File::options().write(true).append(is_descriptor).open(path)?));
    }
    if existing.is_some() {
        // Renaming could replace a file that may not be written to, so ask first.
        File::options().write(true).open(path)?;
    }
    let path = follow_links(path)?;
    let mut builder = tempfile::Builder::new();
    let replaced = existing.map(|_| path.as_path());
    access.prepare(&mut builder, replaced);
    let mut unfinished = unfinished();
    let (file, temporary) =
        builder.prefix(".pixwring-").tempfile_in(path.parent().unwrap_or(&path))?.into_parts();
    unfinished.push(temporary.to_path_buf());
    drop(unfinished);
    pending.warnings = access.grant(&file, replaced)?;
    pending.rename = Some((temporary, path));
    Ok(Box::new(file))
}
