//! Options, which arrive as names and text and are parsed by the crate.

use pixwring::convert::OutputOptions;
use pixwring::options::{NamedOptions, Settings};
use pixwring::{Delay, python_support};
use pyo3::prelude::*;

use crate::call::Call;
use crate::sources::Source;

pub(crate) type Pairs = Vec<(String, String)>;

pub(crate) fn named(pairs: &Pairs) -> NamedOptions {
    pairs.iter().fold(NamedOptions::default(), |named, (name, value)| named.with(name, value))
}

/// The parsed options of a conversion. Parsing takes longer than an icon does, so the Python half keeps these.
#[pyclass(frozen, module = "pixwring._native")]
pub(crate) struct Conversion {
    pub(crate) settings: Settings<OutputOptions>,
    /// Whether an array is to be taken as one picture, and not as frames or raw pixels.
    #[pyo3(get)]
    is_for_a_picture: bool,
}

#[pymethods]
impl Conversion {
    #[new]
    fn new(py: Python<'_>, options: Pairs) -> PyResult<Self> {
        let settings = Call::new(None).run(py, |_| named(&options).for_convert())?;
        let is_raw = options.iter().any(|(name, _)| name == "raw");
        Ok(Self {
            is_for_a_picture: !is_raw && python_support::delays(&settings.reading).is_empty(),
            settings,
        })
    }
}

/// The RGBA colours in a palette's file.
#[pyfunction]
pub(crate) fn read_palette(py: Python<'_>, source: Source<'_>) -> PyResult<Vec<u8>> {
    let call = Call::new(None);
    let input = source.open(&call.callbacks, Delay::ZERO)?;
    call.run(py, |_| Ok(pixwring::convert::read_palette(input)?.colors().as_flattened().into()))
}
