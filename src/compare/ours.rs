//! PNG and GIF under each setting, as `convert --strip` writes them.

use std::slice;

use super::codec::Setting;
use super::format::{Encoded, Format, Original};
use super::kept::Kept;
use super::table::Family;
use crate::base::clock::{Stopwatch, timed};
use crate::base::diagnostic::DiagnosticKind;
use crate::base::effort::Effort;
use crate::base::error::Result;
use crate::convert::optimizing::optimizer_for;
use crate::convert::pipeline::{self, Destination};
use crate::encode::options::{OutputOptions, OutputType};
use crate::encode::report::Report;
use crate::metadata::selection::Strip;
use crate::quantize::QuantizeOptions;

pub(super) struct Ours {
    pub(super) output: OutputType,
    pub(super) setting: Setting,
}

/// Converts the input without its metadata. What a lossy file has lost can be measured only by decoding it, so one that
/// `may_lose` is kept however large it is.
pub(super) fn write(
    original: &mut Original<'_>,
    writing: OutputOptions,
    may_lose: bool,
) -> Result<(Report, Kept)> {
    let Original { input, reading, options } = original;
    let limits = &reading.decode.limits;
    let mut file = Kept::up_to(if may_lose { u64::MAX } else { limits.max_memory() / 4 }, limits);
    // The error is measured against the stored pixels, whatever their profile.
    let mut writing = writing.with_strip(Strip::All).with_srgb(false).with_threads(options.threads);
    (writing.stopwatch, writing.control) = (Stopwatch::ON, options.control.inner());
    let optimizer = optimizer_for(&writing, *limits);
    let (report, time) = timed(|| {
        pipeline::run(
            slice::from_mut(input),
            reading,
            &writing,
            optimizer.as_ref(),
            Destination::Whole(&mut file),
        )
    });
    let mut report = report?;
    if optimizer.is_some() {
        // The stopwatch runs only for the encoder. Beside optimising, reading the input takes next to no time.
        report.encode_time = time;
    }
    Ok((report, file))
}

impl Format for Ours {
    fn family(&self) -> Family {
        if self.output == OutputType::Png { Family::Png } else { Family::Other }
    }

    fn is_upright(&self) -> bool {
        self.output == OutputType::Gif
    }

    fn encode(&self, original: &mut Original<'_>) -> Result<Encoded> {
        let plain = OutputOptions::new(self.output);
        let writing = match self.setting {
            Setting::Default => plain,
            Setting::Optimized => plain.with_optimizing(true).with_effort(Effort::OPTIMIZING),
            Setting::Filter(filter) => plain.with_filter(filter),
            Setting::Effort(effort) => plain.with_effort(effort),
            Setting::Quality(quality) => {
                plain.with_quantizing(QuantizeOptions::default().with_quality(quality)?)
            }
        };
        let may_lose =
            self.output == OutputType::Gif || matches!(self.setting, Setting::Quality(_));
        let (report, file) = write(original, writing, may_lose)?;
        let mut notes = report.diagnostics;
        notes
            .retain(|said| matches!(said.kind(), DiagnosticKind::Memory | DiagnosticKind::Skipped));
        Ok(Encoded { file, time: report.encode_time, notes })
    }
}
