//! What the Python package needs of the crate, and no other program does. The two are always built together, so this
//! is no part of the public interface, and any release may change it.

use std::io::Write;
use std::path::{Path, PathBuf};

use crate::cli::access::Access;
use crate::cli::output_file;
use crate::optimize::OptimizeOptions;
use crate::{Delay, Diagnostic, DiagnosticKind, Input, InputOptions, Result};

/// The delays that `with_delays` set.
pub fn delays(options: &InputOptions) -> &[Delay] {
    &options.delays
}

/// All the bytes of `input`, for `optimize`. Fails if they are over the memory limit of `options`.
///
/// ```
/// use pixwring::optimize::OptimizeOptions;
/// use pixwring::{ErrorKind, Input, Limits, python_support};
///
/// let options = OptimizeOptions::default().with_limits(Limits::default().with_max_memory(1000));
/// let endless = Input::from_reader("zeros", std::io::repeat(0));
/// assert_eq!(python_support::read_file(endless, &options).unwrap_err().kind(), ErrorKind::Limit);
/// ```
pub fn read_file(mut input: Input, options: &OptimizeOptions) -> Result<Vec<u8>> {
    input.read_all(&options.governed().decoding).map_err(|error| error.in_file(input.name()))
}

/// Has `write` fill the file at `path` as the command would: it appears whole or not at all, and only for those who
/// may read the files that it is `made_from`. Also returns warnings of permissions that could not be kept.
///
/// ```
/// use pixwring::python_support::write_file;
///
/// # let folder = tempfile::tempdir()?;
/// let path = folder.path().join("out.txt");
/// write_file(&path, &[], |out| Ok(out.write_all(b"first")?))?;
/// let failure = write_file(&path, &[], |out| {
///     out.write_all(b"second")?;
///     pixwring::decode(b"no image")
/// });
/// assert!(failure.is_err() && std::fs::read(path)? == b"first");
/// # Ok::<(), pixwring::Error>(())
/// ```
pub fn write_file<T>(
    path: &Path,
    made_from: &[PathBuf],
    write: impl FnOnce(&mut dyn Write) -> Result<T>,
) -> Result<(T, Vec<Diagnostic>)> {
    let is_only_copy = made_from.iter().any(|input| input == path);
    let (written, warnings) =
        output_file::fill(path, &Access::of_inputs(made_from), is_only_copy, write)?;
    let warning = |text| Diagnostic::warning(DiagnosticKind::Output, text);
    Ok((written, warnings.into_iter().map(warning).collect()))
}
