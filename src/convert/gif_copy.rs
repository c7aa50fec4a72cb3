//! GIF to GIF, which copies the stored frames and never composes them.

use std::io::Write;
use std::time::Instant;

use crate::base::error::Result;
use crate::base::loss::LossLog;
use crate::decode::summary::count_first;
use crate::edit::retime::{check_delays, delay_of};
use crate::encode::metadata::{self, Arrival, Carrier};
use crate::encode::options::{OutputOptions, OutputType};
use crate::encode::plan::gif_options;
use crate::encode::report::{Report, Tally};
use crate::gif::write::rewrite::{Changes, rewrite};
use crate::input::file::{Input, InputOptions};
use crate::input::open::keep;

pub(super) fn copy_gif(
    input: &mut Input,
    reading: &InputOptions,
    options: &OutputOptions,
    out: &mut dyn Write,
) -> Result<Report> {
    // The number of plays must be written first, and may be stored last.
    keep(input, reading)?;
    let summary = count_first(input.stream()?, &reading.decode)?;
    let (frames, plays) =
        summary.map_or((reading.delays.len() as u64, 1), |summary| (summary.frames, summary.plays));
    check_delays(&reading.delays, frames)?;
    let mut tally = Tally { frames, losses: LossLog::new(options.exact), ..Tally::default() };
    reading.delays.iter().for_each(|&delay| tally.remark_on_delay(delay, OutputType::Gif, true));
    let mut carrier =
        Carrier::new(options, metadata::Changes { is_copy: true, ..Default::default() });
    let mut changes = Changes {
        plays: options.plays.unwrap_or(plays),
        delay_of: &|frame| (!reading.delays.is_empty()).then(|| delay_of(&reading.delays, frame)),
        metadata: &mut |entries| carrier.carry(entries, Arrival::Early),
    };
    let (encoding, start) = (gif_options(options, options.added.clone(), true), Instant::now());
    let found = rewrite(
        &mut input.stream()?,
        &reading.decode,
        out,
        &encoding,
        &mut changes,
        &mut tally.losses,
    )?;
    tally.encode_time = start.elapsed();
    tally.remarks.defects = found
        .log
        .defects()
        .iter()
        .map(|defect| (input.name().to_owned(), defect.clone()))
        .collect();
    carrier.report(&found.metadata, &mut tally.remarks);
    Ok(tally.into_report(&found.header, None))
}
