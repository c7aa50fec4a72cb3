//! Conversion, to bytes, a path or a file object.

use std::io::{BufWriter, Write};
use std::path::PathBuf;

use pixwring::report::json;
use pixwring::{Delay, Diagnostic, Input, python_support};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::call::{Call, Callbacks, Canceller, warnings};
use crate::files::FileMethod;
use crate::options::Conversion;
use crate::sources::Source;

/// Our choice of how many bytes to gather before taking the GIL to write them.
const BUFFER_BYTES: usize = 256 << 10;

/// A name for messages, and a path or the `write` method of a file.
#[derive(FromPyObject)]
pub(crate) struct Target<'py>(Bound<'py, PyAny>, Bound<'py, PyAny>);

pub(crate) enum Output {
    /// With the files that it is made from.
    Path(PathBuf, Vec<PathBuf>),
    File(FileMethod),
}

impl Target<'_> {
    pub(crate) fn open(&self, sources: &[Source<'_>], callbacks: &Callbacks) -> PyResult<Output> {
        if self.1.is_callable() {
            let (method, callbacks) = (self.1.clone().unbind(), callbacks.clone());
            return Ok(Output::File(FileMethod { method, callbacks }));
        }
        let made_from = sources.iter().filter_map(|source| source.path().transpose());
        Ok(Output::Path(self.1.extract()?, made_from.collect::<PyResult<_>>()?))
    }
}

impl Output {
    /// Returns what `write` does, and warnings about the file itself.
    pub(crate) fn fill<T>(
        self,
        write: impl FnOnce(&mut dyn Write) -> pixwring::Result<T>,
    ) -> pixwring::Result<(T, Vec<Diagnostic>)> {
        match self {
            Self::Path(path, made_from) => python_support::write_file(&path, &made_from, write),
            Self::File(file) => {
                let mut out = BufWriter::with_capacity(BUFFER_BYTES, file);
                let written = write(&mut out)?;
                out.flush()?;
                Ok((written, Vec::new()))
            }
        }
    }
}

/// Returns the file's bytes if there is no `target`, and otherwise the report as JSON. Any warnings come second.
#[pyfunction]
pub(crate) fn convert<'py>(
    py: Python<'py>,
    sources: Vec<Source<'py>>,
    conversion: &Conversion,
    target: Option<Target<'py>>,
    progress: Option<Py<PyAny>>,
    canceller: Option<&Canceller>,
) -> PyResult<(Bound<'py, PyAny>, Option<String>)> {
    let (call, settings) = (Call::cancellable(progress, canceller), &conversion.settings);
    let (mut reading, mut delay) = (settings.reading.clone(), Delay::ZERO);
    // One delay for all would override those that some frames bring along.
    if let ([source], &[usual]) = (&sources[..], python_support::delays(&reading))
        && source.is_frames()
    {
        (reading, delay) = (reading.with_delays(Vec::new()), usual);
    }
    let inputs = sources.iter().map(|source| source.open(&call.callbacks, delay));
    let inputs = inputs.collect::<PyResult<Vec<Input>>>()?;
    let run = |inputs: Vec<Input>, control, out: &mut dyn Write| {
        let options = settings.options.clone().with_control(control);
        let mut report = pixwring::convert::convert(inputs, &reading, &options, out)?;
        report.diagnostics.splice(..0, settings.diagnostics.iter().cloned());
        Ok(report)
    };
    let Some(target) = target else {
        let mut file = Vec::new();
        let report = call.run(py, |control| run(inputs, control, &mut file))?;
        return Ok((PyBytes::new(py, &file).into_any(), warnings(&report.diagnostics)));
    };
    let names: Vec<_> = inputs.iter().map(|input| input.name().to_owned()).collect();
    let output = target.open(&sources, &call.callbacks)?;
    let (mut report, said) =
        call.run(py, |control| output.fill(|out| run(inputs, control, out)))?;
    report.diagnostics.splice(..0, said);
    let names: Vec<_> = names.iter().map(String::as_str).collect();
    let line = json::conversion(&target.0.to_string(), &names, &report);
    Ok((line.into_pyobject(py)?.into_any(), warnings(&report.diagnostics)))
}
