//! The `pixwring` command, for the wheel's script.

use std::ffi::OsString;
use std::io::Write;

use pyo3::prelude::*;

/// Runs the command in a process that does nothing else, and returns its exit status.
#[pyfunction]
pub(crate) fn run_command(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    // Windows' shells leave the wildcards to each program, and only the whole command line shows which were quoted.
    #[cfg(windows)]
    let arguments = wild::args_os().skip(std::env::args_os().len().saturating_sub(arguments.len()));
    py.detach(|| {
        let status =
            pixwring::cli::run_as_process(["pixwring".into()].into_iter().chain(arguments));
        // No Rust runtime ends this process, so nothing else would.
        _ = std::io::stdout().flush();
        status
    })
}
