//! Moves frames from any inputs to any output, streaming wherever both allow it.
//!
//! An output has one pixel format, which must be known before its first byte. Most inputs say theirs.
//! Those that cannot, such as a GIF that may or may not keep to one palette, are read twice: once to
//! survey them, and once to write them.

use std::io::Write;
use std::time::Instant;

use super::frames::{Frames, first_type, is_real_time, open_described, with_timing};
use super::gif_copy::copy_gif;
use super::size_search;
use crate::animation::rows::Rows;
use crate::animation::source::{DEFAULT_IMAGE, Source};
use crate::base::error::{Error, Result};
use crate::base::limits::area;
use crate::base::loss::LossLog;
use crate::decode::sniff::FileType;
use crate::edit::edits::Edits;
use crate::encode::layout;
use crate::encode::layout::Fitter;
use crate::encode::lossy::{needs_one_palette, survey_colors};
use crate::encode::metadata::{Arrival, Carrier};
use crate::encode::options::{OutputOptions, OutputPixels, OutputType};
use crate::encode::plan::Plan;
use crate::encode::report::{Report, Tally};
use crate::encode::sinks::OpenFrame;
use crate::encode::sinks::{Sink, Splitter};
use crate::gif::write::timing::is_too_short;
use crate::input::file::{Input, InputOptions};
use crate::input::open::keep;
use crate::pixel::header::Header;
use crate::pixel::metadata::Metadata;

pub(crate) enum Destination<'a> {
    Whole(&'a mut dyn Write),
    EachFrame(&'a mut OpenFrame<'a>),
}

pub(crate) fn transfer(
    inputs: &mut [Input],
    reading: &InputOptions,
    options: &OutputOptions,
    to: Destination<'_>,
) -> Result<Report> {
    if !options.output_type.is_ours()
        && (options.quantizing.is_lossy() || options.max_bytes.is_some())
    {
        let cause = format!(
            "{} output has no palette and no quality",
            options.output_type.extension().to_uppercase()
        );
        return Err(Error::argument(cause).remedy("write a PNG or GIF"));
    }
    match (options.max_bytes, to) {
        (None, to) => transfer_once(inputs, reading, options, to),
        (Some(budget), Destination::Whole(out)) => {
            size_search::fit(inputs, reading, options, budget, out)
        }
        (Some(_), Destination::EachFrame(_)) => {
            Err(Error::argument("a budget of bytes is for one file, and each frame has its own")
                .remedy("give a quality instead"))
        }
    }
}

pub(super) fn transfer_once(
    inputs: &mut [Input],
    reading: &InputOptions,
    options: &OutputOptions,
    mut to: Destination<'_>,
) -> Result<Report> {
    let first_type = first_type(inputs, reading)?;
    let is_unchanged = options.frame.is_none()
        && !matches!(options.pixels, OutputPixels::Format(_))
        && options.edits == Edits::default()
        && !options.quantizing.is_lossy()
        && !options.quantizing.cuts_alpha()
        && !reading.delays.iter().any(|&delay| is_too_short(delay));
    if options.frame.is_none() && needs_one_palette(None, options) {
        inputs.iter_mut().try_for_each(|input| keep(input, reading))?;
    }
    if let ([input], Destination::Whole(out)) = (&mut *inputs, &mut to)
        && (first_type, options.output_type, is_unchanged)
            == (Some(FileType::Gif), OutputType::Gif, true)
    {
        return copy_gif(input, reading, options, *out)
            .map_err(|error| error.in_file(input.name()));
    }

    let Frames { mut source, header, reframing } =
        open_described(inputs, first_type, reading, options)?;
    let is_split = matches!(to, Destination::EachFrame(_));
    let header = with_timing(header, is_split, reading, options);
    let own_format = reading.raw.as_ref().map(|layout| layout.format);
    let (header, raw_format) = layout::settle(header, source.metadata(), own_format, options)?;
    check_memory(&header, reading, options)?;
    let is_real_time = is_real_time(first_type, reading) || options.edits.change_timing();
    let metadata = Metadata::default();
    let mut plan = Plan { options: options.clone(), header, raw_format, metadata, is_real_time };
    let (mut carrier, early) =
        (Carrier::new(options, plan.changes(reframing)?), source.metadata().entries.len());
    plan.metadata.entries = carrier.carry(&source.metadata().entries, Arrival::Early);
    plan.metadata.entries.extend_from_slice(&options.added.entries);

    if plan.header.is_timed && needs_one_palette(plan.header.palette(), options) {
        drop(source);
        let quantizing =
            options.quantizing.with_alpha_cut_if(options.output_type == OutputType::Gif);
        let mut surveyed = open_described(inputs, first_type, reading, options)?.source;
        plan.options.quantizing.palette =
            Some(survey_colors(&mut *surveyed, &quantizing, options.tuning(true))?);
        drop(surveyed);
        source = open_described(inputs, first_type, reading, options)?.source;
    }

    let mut tally = Tally { losses: LossLog::new(options.exact), ..Tally::default() };
    let mut sink = match to {
        Destination::Whole(out) => plan.start(Box::new(out))?,
        Destination::EachFrame(open) => Box::new(Splitter { plan: &plan, open, current: None }),
    };
    pump(&mut *source, &mut *sink, &plan, &mut tally)?;
    tally.hear(&*source)?;
    let start = Instant::now();
    let arrival = if is_split { Arrival::TooLate } else { Arrival::Late };
    sink.finish(&carrier.carry(&source.metadata().entries[early..], arrival), &mut tally)?;
    tally.encode_time += start.elapsed();

    plan.remark_on_readers(&mut tally);
    if tally.remarks.passed_over.remove(DEFAULT_IMAGE) && !tally.has_default_image {
        let note = "the APNG's default image is no part of its animation, and is left out";
        tally.remarks.notes.push(note.into());
    }
    carrier.report(source.metadata(), &mut tally.remarks);
    if options.plays.is_some() && !plan.header.is_timed {
        tally.remarks.notes.push("a still image has no number of plays".into());
    }
    Ok(tally.into_report(&plan.header, raw_format))
}

/// Checks the memory of the encoders that hold whole frames.
fn check_memory(header: &Header, reading: &InputOptions, options: &OutputOptions) -> Result<()> {
    let (pixel_bytes, is_lossy) = (header.format.bytes_per_pixel(), options.quantizing.is_lossy());
    let held = match (options.output_type, header.is_timed) {
        // A dozen RGBA pictures, and what the quantiser knows of each pixel.
        (output, true) if output == OutputType::Gif || is_lossy => pixel_bytes + 12 * 4 + 26,
        (output, false) if output == OutputType::Gif || is_lossy => pixel_bytes + 4 + 18,
        (output, true) if output.is_png() => 2 * pixel_bytes,
        (output, false) if output.is_png() && options.interlace => pixel_bytes,
        _ => 0,
    };
    reading
        .decode
        .limits
        .check_memory(area(header.width, header.height, held), "encoding a whole frame")
        .map(drop)
}

fn pump(
    source: &mut dyn Source,
    sink: &mut dyn Sink,
    plan: &Plan,
    tally: &mut Tally,
) -> Result<()> {
    let (mut fitter, format) = (Fitter::default(), plan.header.format);
    while source.advance()? {
        let (rows, start) = (source.rows(), Instant::now());
        if let Some(image) = source.default_image().filter(|_| tally.frames == 0)
            && plan.options.output_type.is_png()
            && plan.header.is_timed
        {
            let image = fitter.fit(image.view(), format, &mut tally.losses)?;
            tally.has_default_image = sink.write_default_image(image)?;
        }
        if rows.y == 0 && plan.header.is_timed {
            tally.remark_on_delay(rows.delay, plan.options.output_type, plan.is_real_time);
        }
        tally.frames = rows.frame + 1;
        if let Some(watcher) = plan.options.watcher.as_ref().filter(|_| rows.y == 0) {
            watcher.0(rows.frame, source.header().frame_count.map(u64::from));
        }
        let pixels = fitter.fit(rows.pixels, format, &mut tally.losses)?;
        sink.write(Rows { pixels, ..rows }, tally)?;
        tally.encode_time += start.elapsed();
    }
    Ok(())
}
