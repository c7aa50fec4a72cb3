//! Writes one output file, and says what came of it.

use crate::cli::access::Access;
use crate::cli::output_file::{self, Pending};
use crate::cli::status::Result;
use crate::cli::terminal::{Terminal, print_lines};
use crate::options::reading;
use pixwring::convert::{self, OutputOptions, Report};
use pixwring::report::json;
use pixwring::{Input, InputOptions};
use std::path::{Path, PathBuf};

pub(super) fn write_whole(
    inputs: Vec<Input>,
    reading: &InputOptions,
    writing: &OutputOptions,
    path: &Path,
    access: &Access,
) -> Result<(Report, Pending)> {
    let (writer, pending) = output_file::create(path, access)?;
    let report = convert::convert(inputs, reading, writing, writer)?;
    Ok((report, pending))
}

pub(super) fn tell(
    report: &Report,
    inputs: &[PathBuf],
    output: &Path,
    as_json: bool,
    terminal: Terminal,
) -> Result<()> {
    let name = output_file::name_of(output);
    terminal.tell(Some(&name), &report.diagnostics);
    if as_json {
        let inputs: Vec<_> = inputs.iter().map(|path| reading::input(path)).collect();
        let names: Vec<_> = inputs.iter().map(Input::name).collect();
        print_lines(&[json::conversion(&name, &names, report)])?;
    }
    Ok(())
}
