//! What the Python half has made of a caller's argument, as the crate's [`Input`].

use std::iter;
use std::path::PathBuf;

use pixwring::raw::SharedArray;
use pixwring::{Delay, Input, Palette};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyIterator, PyString};

use crate::call::{Callbacks, exception};
use crate::files::FileMethod;
use crate::memory::Lent;
use crate::metadata::Fields;

/// A kind, a name for messages, and the thing itself. `_native.pyi` lists the kinds.
#[derive(FromPyObject)]
pub(crate) struct Source<'py>(Bound<'py, PyString>, Bound<'py, PyString>, Bound<'py, PyAny>);

impl Source<'_> {
    pub(crate) fn path(&self) -> PyResult<Option<PathBuf>> {
        (self.0 == "path").then(|| self.2.extract()).transpose()
    }

    pub(crate) fn is_frames(&self) -> bool {
        self.0 == "frames"
    }

    /// Frames that have no delay of their own are shown for `delay`.
    pub(crate) fn open(&self, callbacks: &Callbacks, delay: Delay) -> PyResult<Input> {
        let Self(kind, name, thing) = self;
        let (name, callbacks) = (&name.to_string_lossy(), callbacks.clone());
        Ok(match kind.to_str()? {
            "path" => Input::from_path(thing.extract::<PathBuf>()?),
            "bytes" => Input::from_shared_bytes(name, Lent::contiguous(thing)?),
            "file" => {
                Input::from_reader(name, FileMethod { method: thing.clone().unbind(), callbacks })
            }
            "array" => Input::from_array(name, thing.extract::<Array<'_>>()?.share()?),
            "frames" => {
                let frames = thing.try_iter()?.unbind();
                let next = move || {
                    callbacks
                        .call(|py| next_frame(frames.bind(py), delay))
                        .map_err(Into::into)
                        .transpose()
                };
                Input::from_arrays(name, iter::from_fn(next))
            }
            other => return Err(PyValueError::new_err(format!("{other} is no kind of source"))),
        })
    }
}

fn next_frame(
    frames: &Bound<'_, PyIterator>,
    usual: Delay,
) -> PyResult<Option<(SharedArray, Delay)>> {
    let Some(frame) = frames.clone().next().transpose()? else { return Ok(None) };
    let (array, seconds): (Array<'_>, Option<(u32, u32)>) = frame.extract()?;
    let delay =
        seconds.map_or(Ok(usual), |(numerator, denominator)| Delay::new(numerator, denominator));
    Ok(Some((array.share()?, delay.map_err(|error| exception(frames.py(), &error))?)))
}

/// An ndarray, the code of its dtype, whether it is BGR, the RGBA colours of its indices, and its metadata.
#[derive(FromPyObject)]
struct Array<'py>(
    Bound<'py, PyAny>,
    Bound<'py, PyString>,
    bool,
    Option<Bound<'py, PyBytes>>,
    Option<Fields>,
);

impl Array<'_> {
    fn share(self) -> PyResult<SharedArray> {
        let Self(array, dtype, is_bgr, palette, metadata) = self;
        let (lent, dtype) = (Lent::strided(&array)?, dtype.to_str()?);
        let (shape, strides) = (lent.buffer.shape().to_vec(), lent.buffer.strides().to_vec());
        let share = || {
            let origin = lent.origin;
            let mut shared =
                SharedArray::new(lent, dtype, &shape, &strides, origin)?.with_bgr(is_bgr);
            if let Some(colors) = palette {
                shared = shared.with_palette(Palette::new(colors.as_bytes().as_chunks().0)?)?;
            }
            if let Some(fields) = metadata {
                shared = shared.with_metadata(fields.into_metadata()?);
            }
            Ok(shared)
        };
        share().map_err(|error| exception(array.py(), &error))
    }
}
