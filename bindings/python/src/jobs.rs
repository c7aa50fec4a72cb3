//! The jobs whose result is the command's JSON, some with a picture as a PNG.

use std::slice;

use pixwring::report::html::ComparisonPage;
use pixwring::report::json;
use pixwring::{Delay, Effort, Image, png, python_support};
use pyo3::prelude::*;

use crate::call::{Call, warnings};
use crate::options::{Pairs, named};
use crate::sources::Source;
use crate::writing::Target;

/// A line of JSON, and a PNG.
type Illustrated = (String, Option<Vec<u8>>);

/// It is only to be looked at, so it is encoded quickly.
fn as_png(image: Option<&Image>) -> pixwring::Result<Option<Vec<u8>>> {
    let options = png::EncodeOptions::default().with_effort(Effort::new(2)?);
    image.map(|image| png::encode(image.view(), &options)).transpose()
}

/// Returns the report, the file and any warnings. The file also goes to `target`, unless it is there already.
#[pyfunction]
pub(crate) fn optimize(
    py: Python<'_>,
    source: Source<'_>,
    options: Pairs,
    target: Option<Target<'_>>,
    is_in_place: bool,
    progress: Option<Py<PyAny>>,
) -> PyResult<(String, Vec<u8>, Option<String>)> {
    let call = Call::new(progress);
    let input = source.open(&call.callbacks, Delay::ZERO)?;
    let output =
        target.map(|target| target.open(slice::from_ref(&source), &call.callbacks)).transpose()?;
    call.run(py, |control| {
        let (settings, name) =
            (named(&options).with_control(control).for_optimize()?, input.name().to_owned());
        let in_file = |error: pixwring::Error| error.in_file(&name);
        let file = python_support::read_file(input, &settings.options)?;
        let mut result = pixwring::optimize::optimize(&file, &settings.options).map_err(in_file)?;
        result.diagnostics.splice(..0, settings.diagnostics);
        if let Some(output) = output.filter(|_| !is_in_place || result.bytes != file) {
            let ((), said) = output.fill(|out| Ok(out.write_all(&result.bytes)?))?;
            result.diagnostics.splice(..0, said);
        }
        let line = json::optimization(&name, file.len() as u64, &result);
        Ok((line, result.bytes, warnings(&result.diagnostics)))
    })
}

/// Also returns the command's page.
#[pyfunction]
pub(crate) fn compare(
    py: Python<'_>,
    source: Source<'_>,
    options: Pairs,
    progress: Option<Py<PyAny>>,
) -> PyResult<(Illustrated, String)> {
    let call = Call::new(progress);
    let input = source.open(&call.callbacks, Delay::ZERO)?;
    call.run(py, |control| {
        let (settings, name) = (named(&options).for_compare()?, input.name().to_owned());
        let options = settings.options.with_control(control).with_pictures(true);
        let found = pixwring::compare::compare(input, &settings.reading, &options)?;
        let mut page = ComparisonPage::new(&options);
        page.add(&name, &found)?;
        Ok(((json::comparison(&name, &found), as_png(found.heat_map.as_ref())?), page.finish(None)))
    })
}

#[pyfunction]
pub(crate) fn inspect(
    py: Python<'_>,
    source: Source<'_>,
    options: Pairs,
    is_verbose: bool,
    wants_heat_map: bool,
    progress: Option<Py<PyAny>>,
) -> PyResult<Illustrated> {
    let call = Call::new(progress);
    let input = source.open(&call.callbacks, Delay::ZERO)?;
    call.run(py, |control| {
        let options = named(&options).with("verbose", is_verbose).for_inspect()?.options;
        let (options, name) = (options.with_control(control), input.name().to_owned());
        let found = pixwring::inspect::inspect(input, &options.with_heat_map(wants_heat_map))?;
        Ok((json::inspection(&name, &found, is_verbose), as_png(found.heat_map.as_ref())?))
    })
}

#[pyfunction]
pub(crate) fn diff(
    py: Python<'_>,
    first: Source<'_>,
    second: Source<'_>,
    options: Pairs,
    progress: Option<Py<PyAny>>,
) -> PyResult<Illustrated> {
    let call = Call::new(progress);
    let inputs =
        [first.open(&call.callbacks, Delay::ZERO)?, second.open(&call.callbacks, Delay::ZERO)?];
    call.run(py, |control| {
        let settings = named(&options).for_diff()?;
        let [first, second] = inputs.each_ref().map(|input| input.name().to_owned());
        let options = settings.options.with_control(control).with_picture(true);
        let found = pixwring::diff::diff(inputs, &settings.reading, &options)?;
        let picture = found.picture.as_ref().filter(|_| !found.is_same());
        Ok((json::difference([&first, &second], &found), as_png(picture)?))
    })
}

#[pyfunction]
pub(crate) fn guess(
    py: Python<'_>,
    source: Source<'_>,
    options: Pairs,
    wants_sheet: bool,
    progress: Option<Py<PyAny>>,
) -> PyResult<Illustrated> {
    let call = Call::new(progress);
    let input = source.open(&call.callbacks, Delay::ZERO)?;
    call.run(py, |control| {
        let (options, name) = (named(&options).for_guess()?.options, input.name().to_owned());
        let found =
            pixwring::guess::guess(input, &options.with_control(control).with_sheet(wants_sheet))?;
        Ok((json::guesses(&name, &found), as_png(found.sheet.as_ref())?))
    })
}

#[pyfunction]
pub(crate) fn trace(py: Python<'_>, coder: &str, options: Pairs) -> PyResult<String> {
    Call::new(None).run(py, |control| {
        let (coder, options) =
            (coder.parse()?, named(&options).for_trace()?.options.with_control(control));
        Ok(json::trace(coder, &options, &pixwring::trace::trace(coder, &options)?))
    })
}
