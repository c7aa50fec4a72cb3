//! Goes on from the smallest lossless file to a lossy one, where that was asked for.

use crate::base::effort::Effort;
use crate::base::error::Result;
use crate::convert::pipeline::{Destination, transfer};
use crate::decode::sniff::FileType;
use crate::encode::options::{OutputOptions, OutputType};
use crate::input::file::{Input, InputOptions};
use crate::lossless::{self, OptimizeOptions, Optimized, Outcome};

/// `lossless` is what came of `file`, and stays if nothing smaller does.
pub(super) fn go_on(
    file: &[u8],
    lossless: Optimized,
    options: &OptimizeOptions,
) -> Result<Optimized> {
    let is_too_large = options.max_bytes.is_some_and(|budget| lossless.bytes.len() as u64 > budget);
    if !(options.quantizing.is_lossy() || is_too_large)
        || lossless.outcome == Outcome::Signed
        || (lossless.was_stopped && !is_too_large)
    {
        return Ok(lossless);
    }
    let output_type = if FileType::detect(file) == Some(FileType::Gif) {
        OutputType::Gif
    } else {
        OutputType::Png
    };
    let mut writing = OutputOptions::new(output_type)
        .with_effort(options.effort.min(Effort::default()))
        .with_threads(options.threads)
        .with_quantizing(options.quantizing.clone());
    (writing.max_bytes, writing.selection) = (options.max_bytes, options.selection.clone());
    let (reading, mut draft) =
        (InputOptions::default().with_decoding(options.decoding.clone()), Vec::new());
    let report = transfer(
        &mut [Input::from_bytes("", file.into())],
        &reading,
        &writing,
        Destination::Whole(&mut draft),
    )
    .map_err(|error| error.unnamed())?;
    let lossy = lossless::optimize(&draft, options)?;
    if lossy.bytes.len() >= lossless.bytes.len() {
        return Ok(lossless);
    }
    let warnings = report.losses.iter().map(ToString::to_string).chain(report.warnings).collect();
    Ok(Optimized {
        outcome: Outcome::Smaller,
        is_lossy: true,
        defects: lossless.defects,
        warnings,
        notes: report.notes,
        ..lossy
    })
}
