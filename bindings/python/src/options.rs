//! Options, which arrive as names and text and are parsed by the crate.

use std::path::PathBuf;

use pixwring::Input;
use pixwring::convert::OutputOptions;
use pixwring::options::{NamedOptions, Settings};
use pyo3::prelude::*;

use crate::call::Call;

pub(crate) type Pairs = Vec<(String, String)>;

pub(crate) fn named(pairs: &Pairs) -> NamedOptions {
    pairs.iter().fold(NamedOptions::default(), |named, (name, value)| named.with(name, value))
}

/// The parsed options of a conversion. Parsing takes longer than an icon does, so the Python half keeps these.
#[pyclass(frozen, module = "pixwring._native")]
pub(crate) struct Conversion(pub(crate) Settings<OutputOptions>);

#[pymethods]
impl Conversion {
    #[new]
    fn new(py: Python<'_>, options: Pairs) -> PyResult<Self> {
        Call::new(None).run(py, |_| named(&options).for_convert().map(Self))
    }
}

/// The RGBA colours in a palette's file.
#[pyfunction]
pub(crate) fn read_palette(py: Python<'_>, path: PathBuf) -> PyResult<Vec<u8>> {
    Call::new(None).run(py, |_| {
        Ok(pixwring::convert::read_palette(Input::from_path(path))?.colors().as_flattened().into())
    })
}
