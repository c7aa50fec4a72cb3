//! One picture, read into an array.

use pixwring::Delay;
use pixwring::convert::{Array, read_array, read_array_into};
use pyo3::prelude::*;
use pyo3::types::PyTuple;

use crate::call::{Call, warnings};
use crate::memory::{Samples, Writable};
use crate::metadata::Fields;
use crate::options::Conversion;
use crate::sources::Source;

/// A picture's shape, dtype and samples, its delay in seconds, its palette, and its metadata if there is any to tell.
#[derive(IntoPyObject)]
pub(crate) struct Parts<'py>(
    Bound<'py, PyTuple>,
    &'static str,
    Samples,
    (u32, u32),
    Option<Vec<u8>>,
    Option<Fields>,
);

impl<'py> Parts<'py> {
    pub(crate) fn of(py: Python<'py>, picture: Array, wants_metadata: bool) -> PyResult<Self> {
        Ok(Self(
            shape_of(py, &picture)?,
            picture.dtype,
            Samples::new(picture.samples),
            picture.delay.as_fraction(),
            picture.palette.map(|palette| palette.colors().as_flattened().into()),
            wants_metadata.then(|| Fields::of(&picture.metadata)),
        ))
    }
}

/// One channel has no axis.
fn shape_of<'py>(py: Python<'py>, picture: &Array) -> PyResult<Bound<'py, PyTuple>> {
    PyTuple::new(py, &picture.shape[..if picture.shape[2] == 1 { 2 } else { 3 }])
}

pub(crate) fn in_order(mut picture: Array, is_bgr: bool) -> Array {
    if is_bgr {
        swap_red_and_blue(&mut picture.samples, picture.shape[2], picture.dtype);
    }
    picture
}

/// Grey is left as it is. Colour has samples of one byte or two.
fn swap_red_and_blue(samples: &mut [u8], channels: usize, dtype: &str) {
    fn swap<T, const CHANNELS: usize>(samples: &mut [T]) {
        samples.as_chunks_mut::<CHANNELS>().0.iter_mut().for_each(|pixel| pixel.swap(0, 2));
    }
    match (channels, dtype) {
        (3, "|u1") => swap::<_, 3>(samples),
        (4, "|u1") => swap::<_, 4>(samples),
        (3, _) => swap::<_, 3>(samples.as_chunks_mut::<2>().0),
        (4, _) => swap::<_, 4>(samples.as_chunks_mut::<2>().0),
        _ => {}
    }
}

/// Reads a picture. With `place`, its samples go to the buffer which that returns for its shape and dtype.
#[pyfunction]
pub(crate) fn read<'py>(
    py: Python<'py>,
    source: Source<'py>,
    conversion: &Conversion,
    is_bgr: bool,
    wants_metadata: bool,
    place: Option<Py<PyAny>>,
    progress: Option<Py<PyAny>>,
) -> PyResult<(Parts<'py>, Option<String>)> {
    let (call, settings) = (Call::new(progress), &conversion.settings);
    let (input, callbacks) = (source.open(&call.callbacks, Delay::ZERO)?, call.callbacks.clone());
    let (picture, mut said) = call.run(py, |control| {
        let options = settings.options.clone().with_control(control);
        let Some(place) = place else {
            let (picture, said) = read_array(input, &settings.reading, &options)?;
            return Ok((in_order(picture, is_bgr), said));
        };
        let mut out = None;
        let (picture, said) = read_array_into(input, &settings.reading, &options, |picture| {
            let ask = |py: Python<'_>| {
                Writable::new(&place.bind(py).call1((shape_of(py, picture)?, picture.dtype))?)
            };
            Ok(out.insert(callbacks.call(ask)?).bytes())
        })?;
        if let Some(out) = out.as_mut().filter(|_| is_bgr) {
            swap_red_and_blue(out.bytes(), picture.shape[2], picture.dtype);
        }
        Ok((picture, said))
    })?;
    said.extend_from_slice(&settings.diagnostics);
    Ok((Parts::of(py, picture, wants_metadata)?, warnings(&said)))
}
