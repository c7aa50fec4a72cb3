//! GIF to GIF, which copies the stored frames and never composes them.

use std::io::Write;

use crate::base::control::{Progress, Stage};
use crate::base::error::Result;
use crate::edit::edits::Edits;
use crate::edit::retime::{check_delays, delay_of};
use crate::encode::metadata::{self, Arrival, Carrier};
use crate::encode::options::{OutputOptions, OutputPixels, OutputType};
use crate::encode::plan::gif_options;
use crate::encode::report::{Report, Tally};
use crate::gif::write::rewrite::{Changes, rewrite};
use crate::gif::write::timing::is_too_short;
use crate::input::file::{Input, InputOptions};
use crate::input::open::keep;

/// Whether a GIF's frames can stay as they are stored.
pub(super) fn can_copy(reading: &InputOptions, options: &OutputOptions) -> bool {
    options.output_type == OutputType::Gif
        && options.frame.is_none()
        && !matches!(options.pixels, OutputPixels::Format(_))
        && options.edits == Edits::default()
        && (reading.range.is_none() && options.colormap.is_none() && options.srgb != Some(true))
        && !options.quantizing.is_lossy()
        && !options.quantizing.cuts_alpha()
        && !reading.delays.iter().any(|&delay| is_too_short(delay))
}

pub(super) fn copy_gif(
    input: &mut Input,
    reading: &InputOptions,
    options: &OutputOptions,
    out: &mut dyn Write,
) -> Result<Report> {
    // The number of plays must be written first, and may be stored last.
    keep(input, reading)?;
    let summary = input.summary(&reading.decode)?;
    let (frames, plays) =
        summary.map_or((reading.delays.len() as u64, 1), |summary| (summary.frames, summary.plays));
    check_delays(&reading.delays, frames)?;
    let mut tally = Tally { frames, ..Tally::new(options) };
    reading.delays.iter().for_each(|&delay| tally.remark_on_delay(delay, OutputType::Gif, true));
    let mut carrier =
        Carrier::new(options, metadata::Changes { is_copy: true, ..Default::default() });
    let mut changes = Changes {
        plays: options.plays.unwrap_or(plays),
        delay_of: &|frame| {
            let count = u32::try_from(frames).ok().filter(|&count| count > 0);
            options.control.tell(Progress::at(Stage::Encoding, (frame, count), (0, 1)));
            (!reading.delays.is_empty()).then(|| delay_of(&reading.delays, frame))
        },
        metadata: &mut |entries| carrier.carry(entries, Arrival::Early),
    };
    let (encoding, mut stopwatch) =
        (gif_options(options, options.added.clone(), true), options.stopwatch);
    let (mut stream, losses) = (input.stream()?, &mut tally.losses);
    let found = stopwatch
        .time(|| rewrite(&mut stream, &reading.decode, out, &encoding, &mut changes, losses))?;
    reading.decode.stop.check()?;
    tally.remarks.defects = found
        .log
        .defects()
        .iter()
        .map(|defect| (input.name().to_owned(), defect.clone()))
        .collect();
    carrier.report(&found.metadata, &mut tally.remarks);
    Ok(tally.into_report(&found.header, None, stopwatch.total))
}
