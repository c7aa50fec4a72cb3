//! From any input to any output: the job behind `pixwring convert`.
//!
//! Channels, depth, palette order, metadata and one frame for each input frame are kept wherever the
//! output can hold them, and the [`Report`] says what was not.
//!
//! ```
//! use pixwring::convert::{OutputOptions, OutputType, convert};
//! use pixwring::raw::RawLayout;
//! use pixwring::{Input, InputOptions};
//!
//! let dump = Input::from_bytes("dump", vec![0, 0, 255, 0, 255, 0, 0, 0]);
//! let reading = InputOptions::default().with_raw(RawLayout::new(2, 1, "bgr0".parse()?)?);
//! let mut file = Vec::new();
//! let report = convert([dump], &reading, &OutputOptions::new(OutputType::Png), &mut file)?;
//! assert!(report.losses.is_empty());
//! assert_eq!(pixwring::decode(&file)?.as_bytes(), [255, 0, 0, 0, 0, 255]);
//! # Ok::<(), pixwring::Error>(())
//! ```

mod arrays;
mod frames;
mod gif_copy;
mod gif_edit;
mod growth;
pub(crate) mod optimizing;
pub(crate) mod pipeline;
mod search;
mod spool;
mod stages;

use std::io::Write;

use crate::base::diagnostic::{Diagnostic, DiagnosticKind};
use crate::base::error::Result;
pub use crate::edit::colormap::Colormap;
pub use crate::edit::edits::Edits;
pub use crate::edit::geometry::{Fit, Resampling};
pub use crate::encode::options::{OutputOptions, OutputPixels, OutputType};
pub use crate::encode::report::Report;
use crate::input::file::{Input, InputOptions};
pub use crate::input::palette::{PaletteType, read_palette, write_palette};
pub use crate::metadata::selection::Strip;
pub use arrays::{Array, read_array, read_array_into, read_arrays};
use optimizing::optimizer_for;
use pipeline::Destination;

/// Writes one input, or several as the frames of one animation, to `out`.
///
/// It streams, so after an error `out` may hold part of a file.
///
/// ```
/// use pixwring::convert::{Edits, OutputOptions, OutputType, convert};
/// use pixwring::Input;
///
/// let writing = OutputOptions::new(OutputType::Gif).with_edits(Edits::default().with_width(32)?);
/// let mut file = Vec::new();
/// let input = Input::from_path("fixtures/bounce.apng");
/// let report = convert([input], &Default::default(), &writing.with_max_bytes(2000), &mut file)?;
/// assert!(file.len() <= 2000 && report.frames == 8);
/// # Ok::<(), pixwring::Error>(())
/// ```
pub fn convert(
    inputs: impl IntoIterator<Item = Input>,
    reading: &InputOptions,
    writing: &OutputOptions,
    mut out: impl Write,
) -> Result<Report> {
    run(inputs.into_iter().collect(), reading, writing, Destination::Whole(&mut out))
}

/// Writes each frame as a still image of its own, to the writer that `open` gives for its number.
/// Frames count from 0. Each writer is flushed and dropped before the next is asked for.
///
/// ```
/// use pixwring::convert::{OutputOptions, OutputType, split};
/// use pixwring::Input;
///
/// # let folder = tempfile::tempdir()?;
/// # let folder = folder.path();
/// let open = |frame| Ok(std::fs::File::create(folder.join(format!("{frame}.png")))?);
/// let input = Input::from_path("fixtures/bounce.gif");
/// split([input], &Default::default(), &OutputOptions::new(OutputType::Png), open)?;
/// assert_eq!(folder.read_dir()?.count(), 8);
/// # Ok::<(), pixwring::Error>(())
/// ```
pub fn split<W: Write + 'static>(
    inputs: impl IntoIterator<Item = Input>,
    reading: &InputOptions,
    writing: &OutputOptions,
    mut open: impl FnMut(u64) -> Result<W>,
) -> Result<Report> {
    let mut open = |frame| -> Result<Box<dyn Write>> { Ok(Box::new(open(frame)?)) };
    run(inputs.into_iter().collect(), reading, writing, Destination::EachFrame(&mut open))
}

fn run(
    mut inputs: Vec<Input>,
    reading: &InputOptions,
    writing: &OutputOptions,
    to: Destination<'_>,
) -> Result<Report> {
    let reading = &reading.under(&writing.control);
    let optimizer = optimizer_for(writing, reading.decode.limits);
    let is_whole = matches!(to, Destination::Whole(_));
    let result = pipeline::run(&mut inputs, reading, writing, optimizer.as_ref(), to);
    let result = result.map_err(|error| match &inputs[..] {
        // An error that names no file can only be about this one.
        [only] => error.in_file(only.name()),
        _ => error,
    });
    #[cfg(feature = "jobs")]
    let result = result.map_err(|error| {
        crate::guess::advise(error, &mut inputs, reading.decode.limits, &writing.control)
    });
    let mut report = result?;
    if let Some(note) = what_was_written(&report, writing.output_type) {
        report.say(Diagnostic::note(DiagnosticKind::Output, note));
    }
    if let ([only], true) = (&mut inputs[..], is_whole)
        && let Some(note) = growth::note_on_growth(only, reading, writing, &report)
    {
        report.say(Diagnostic::note(DiagnosticKind::Output, note));
    }
    Ok(report)
}

/// Says it where the output's type does not.
fn what_was_written(report: &Report, output: OutputType) -> Option<String> {
    let Report { width, height, frames, .. } = *report;
    let frames = if frames == 1 { "1 frame".into() } else { format!("{frames} frames") };
    match (output, report.raw_format) {
        (OutputType::Raw, Some(format)) => {
            Some(format!("wrote {frames} of {width}x{height}:{format}"))
        }
        (OutputType::Png, _) if report.is_animated => {
            Some(format!("the input is an animation, so this is an APNG of {frames}"))
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;
    use std::sync::atomic::{AtomicI64, Ordering};

    use super::*;
    use crate::base::control::Control;
    use crate::base::effort::Effort;
    use crate::base::error::ErrorKind;
    use crate::quantize::QuantizeOptions;

    /// The stages leave their work unfinished once a job is abandoned, and none may trip over what another left.
    #[test]
    fn a_conversion_that_is_cancelled_at_any_point_fails_cleanly() {
        let lossy = QuantizeOptions::default().with_quality(60).unwrap();
        for name in ["photo.png", "bounce.apng", "bounce.gif"] {
            for (output, quantizing) in [OutputType::Png, OutputType::Gif]
                .into_iter()
                .flat_map(|output| [(output, lossy.clone()), (output, Default::default())])
            {
                let writing = OutputOptions::new(output)
                    .with_quantizing(quantizing)
                    .with_effort(Effort::OPTIMIZING);
                let cancelled_after = |questions: i64| {
                    let (mut control, countdown) =
                        (Control::new(), Arc::new(AtomicI64::new(questions)));
                    control.stop.countdown =
                        Some((countdown.clone(), control.stop.cancelled.clone().unwrap()));
                    let input =
                        Input::from_path(format!("{}/fixtures/{name}", env!("CARGO_MANIFEST_DIR")));
                    let result = convert(
                        [input],
                        &Default::default(),
                        &writing.clone().with_control(control),
                        Vec::new(),
                    );
                    (
                        result.err().map(|error| error.kind()),
                        questions - countdown.load(Ordering::Relaxed),
                    )
                };
                let (failure, questions) = cancelled_after(i64::MAX);
                assert_eq!(failure, None);
                for point in (0..questions).step_by(1 + questions as usize / 30) {
                    assert_eq!(
                        cancelled_after(point).0,
                        Some(ErrorKind::Cancelled),
                        "{name} to {output:?} at {point}"
                    );
                }
            }
        }
    }
}
