//! PNG and GIF under each setting, as `convert --strip` writes them.

use std::slice;

use super::codec::Setting;
use super::format::{Encoded, Format, Original};
use super::kept::Kept;
use super::table::Family;
use crate::base::clock::{Stopwatch, timed};
use crate::base::diagnostic::Severity;
use crate::base::error::Result;
use crate::convert::pipeline::{self, Destination};
use crate::encode::options::{OutputOptions, OutputType};
use crate::encode::report::Report;
use crate::input::file::Input;
use crate::metadata::selection::Strip;
use crate::optimize::{OptimizeOptions, Optimized, optimize};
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
    let report = pipeline::run(
        slice::from_mut(input),
        reading,
        &writing,
        None,
        Destination::Whole(&mut file),
    )?;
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
            Setting::Default | Setting::Optimized => plain,
            Setting::Filter(filter) => plain.with_filter(filter),
            Setting::Effort(effort) => plain.with_effort(effort),
            Setting::Quality(quality) => {
                plain.with_quantizing(QuantizeOptions::default().with_quality(quality)?)
            }
        };
        let may_lose =
            self.output == OutputType::Gif || matches!(self.setting, Setting::Quality(_));
        let (report, file) = write(original, writing, may_lose)?;
        let encoded = Encoded { file, time: report.encode_time, notes: Vec::new() };
        if self.setting == Setting::Optimized { optimized(encoded, original) } else { Ok(encoded) }
    }
}

fn optimized(plain: Encoded, original: &Original<'_>) -> Result<Encoded> {
    let (decoding, options) = (&original.reading.decode, original.options);
    let store =
        plain.file.into_store()?.ok_or_else(|| decoding.limits.out_of_memory("optimising"))?;
    let file = Input::from_store("", store).read_all(decoding)?;
    let optimizing = OptimizeOptions::default()
        .with_limits(decoding.limits)
        .with_threads(options.threads)
        .with_control(options.control.inner());
    let (result, time) = timed(|| optimize(&file, &optimizing));
    let Optimized { bytes, diagnostics: mut notes, .. } = result?;
    notes.retain(|said| said.severity() == Severity::Note);
    Ok(Encoded { file: Kept::of(&bytes, &decoding.limits)?, time: plain.time + time, notes })
}
