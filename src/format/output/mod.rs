//! Moves frames from any inputs to any output, streaming wherever both allow it.
//!
//! An output has one pixel format, which must be known before its first byte. Most inputs say theirs.
//! Those that cannot, such as a GIF that may or may not keep to one palette, are read twice: once to
//! survey them, and once to write them.

mod layout;
pub(crate) mod metadata;
pub(crate) mod options;
pub(crate) mod report;
mod sinks;

use std::io::Write;
use std::time::Instant;

use super::input::{Input, InputOptions};
use super::open::{Needs, keep, open_all};
use super::sniff::FileType;
use super::summary::count_first;
use crate::animation::delay::Delay;
use crate::animation::rows::Rows;
use crate::animation::source::Source;
use crate::animation::stored::Pixels;
use crate::base::error::Result;
use crate::base::limits::area;
use crate::base::loss::LossLog;
use crate::edit::pick::Pick;
use crate::edit::retime::{check_delays, delay_of};
use crate::gif::write::rewrite::{Changes, rewrite};
use crate::pixel::format::PixelFormat;
use crate::pixel::header::Header;
use crate::pixel::metadata::{Content, Metadata};
use layout::Fitter;
use metadata::{carried, warn_of_losses};
use options::{OutputOptions, OutputPixels, OutputType};
use report::{Report, Tally};
pub(crate) use sinks::OpenFrame;
use sinks::{Plan, Sink, Splitter};

pub(crate) enum Destination<'a> {
    Whole(&'a mut dyn Write),
    EachFrame(&'a mut OpenFrame<'a>),
}

pub(crate) fn transfer(
    inputs: &mut [Input],
    reading: &InputOptions,
    options: &OutputOptions,
    mut to: Destination<'_>,
) -> Result<Report> {
    let first_type = match inputs.first_mut() {
        Some(first) if reading.raw.is_none() => first.file_type()?,
        _ => None,
    };
    let is_unchanged =
        options.frame.is_none() && !matches!(options.pixels, OutputPixels::Format(_));
    if let ([input], Destination::Whole(out)) = (&mut *inputs, &mut to)
        && (first_type, options.output_type, is_unchanged)
            == (Some(FileType::Gif), OutputType::Gif, true)
    {
        return copy_gif(input, reading, options, *out)
            .map_err(|error| error.in_file(input.name()));
    }

    let (mut source, header) = open_described(inputs, first_type, reading, options)?;
    let is_split = matches!(to, Destination::EachFrame(_));
    let header = with_timing(header, is_split, reading, options);
    let own_format = reading.raw.as_ref().map(|layout| layout.format);
    let (header, raw_format) = layout::settle(header, source.metadata(), own_format, options)?;
    check_memory(&header, reading, options)?;
    let early = source.metadata().entries.len();
    let metadata = Metadata {
        entries: [carried(&source.metadata().entries, options), options.added.entries.clone()]
            .concat(),
    };
    let is_real_time = !reading.delays.is_empty() || first_type == Some(FileType::Y4m);
    let plan = Plan { options, header, raw_format, metadata, is_real_time };

    let mut tally = Tally { losses: LossLog::new(options.exact), ..Tally::default() };
    let mut sink = match to {
        Destination::Whole(out) => plan.start(Box::new(out))?,
        Destination::EachFrame(open) => Box::new(Splitter { plan: &plan, open, current: None }),
    };
    pump(&mut *source, &mut *sink, &plan, &mut tally)?;
    let start = Instant::now();
    sink.finish(&carried(&source.metadata().entries[early..], options), &mut tally)?;
    tally.encode_time += start.elapsed();

    source.remark(&mut tally.remarks);
    warn_of_losses(
        source.metadata(),
        early,
        plan.header.format.has_color(),
        options,
        &mut tally.remarks,
    );
    describe(&plan, &mut tally);
    Ok(tally.into_report(plan.header.width, plan.header.height, raw_format))
}

/// Opens the frames that are to be written, with a header that is true of all of them.
fn open_described<'a>(
    inputs: &'a mut [Input],
    first_type: Option<FileType>,
    reading: &'a InputOptions,
    options: &OutputOptions,
) -> Result<(Box<dyn Source + 'a>, Header)> {
    let (wants_indices, any_palettes) = match options.pixels {
        OutputPixels::Format(format) => {
            (format.pixels == PixelFormat::Indexed8, format.has_palette_per_frame())
        }
        OutputPixels::Same if options.output_type == OutputType::Raw => {
            (true, reading.raw.is_some())
        }
        _ => (options.output_type.is_ours(), false),
    };
    let pixels = if wants_indices { Pixels::Native } else { Pixels::Expand };
    let needs =
        Needs { pixels, still_or_not: options.output_type.is_ours() && options.frame.is_none() };
    let open = |inputs| open_picked(inputs, reading, needs, options.frame);
    let may_vary = inputs.len() > 1
        || (wants_indices && matches!(first_type, Some(FileType::Png | FileType::Gif)))
        || reading.raw.as_ref().is_some_and(|layout| layout.format.has_palette_per_frame());
    let mut described = None;
    if may_vary {
        inputs.iter_mut().try_for_each(|input| keep(input, reading))?;
        let mut source = open_picked(inputs, reading, needs, options.frame)?;
        described = match source.header() {
            _ if source.is_uniform() => None,
            // Unless there is a palette to keep, a GIF is made from RGBA whatever comes.
            header if options.output_type == OutputType::Gif && header.palette().is_none() => {
                Some(layout::with_format(header.clone(), PixelFormat::Rgba8))
            }
            _ => Some(layout::survey(&mut *source, any_palettes)?),
        };
    }
    let source = open(inputs)?;
    let header = described.unwrap_or_else(|| source.header().clone());
    Ok((source, header))
}

fn open_picked<'a>(
    inputs: &'a mut [Input],
    reading: &'a InputOptions,
    needs: Needs,
    frame: Option<u64>,
) -> Result<Box<dyn Source + 'a>> {
    let source = open_all(inputs, reading, needs)?;
    Ok(match frame {
        Some(frame) => Box::new(Pick::new(source, frame)),
        None => source,
    })
}

/// Makes `header` that of a still image or of an animation, as the output is to be.
fn with_timing(
    mut header: Header,
    is_split: bool,
    reading: &InputOptions,
    options: &OutputOptions,
) -> Header {
    let is_retimed = !reading.delays.is_empty() && options.frame.is_none();
    if is_split {
        header = header.to_still();
    }
    if !header.is_timed
        && (options.output_type == OutputType::Apng
            || (is_retimed && !is_split && options.output_type == OutputType::Gif))
    {
        header = header.with_frame_count(1);
    }
    match options.plays {
        Some(plays) if header.is_timed => header.with_plays(plays),
        _ => header,
    }
}

/// Checks the memory of the encoders that hold whole frames.
fn check_memory(header: &Header, reading: &InputOptions, options: &OutputOptions) -> Result<()> {
    let pixel_bytes = header.format.bytes_per_pixel();
    let held = match (options.output_type, header.is_timed) {
        // The picture, the screen, three backdrops and what lay under the last frame, all RGBA.
        (OutputType::Gif, true) => pixel_bytes + 6 * 4,
        (OutputType::Gif, false) => pixel_bytes + 4 + 1,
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
    plan: &Plan<'_>,
    tally: &mut Tally,
) -> Result<()> {
    let (mut fitter, format) = (Fitter::default(), plan.header.format);
    while source.advance()? {
        let (rows, start) = (source.rows(), Instant::now());
        if let Some(image) = source.default_image().filter(|_| tally.frames == 0) {
            let is_wanted = plan.options.output_type.is_png() && plan.header.is_timed;
            if !(is_wanted
                && sink.write_default_image(fitter.fit(
                    image.view(),
                    format,
                    &mut tally.losses,
                )?)?)
            {
                tally.remarks.notes.push(
                    "the APNG's default image is no part of its animation, and is left out".into(),
                );
            }
        }
        if rows.y == 0 && plan.header.is_timed {
            remark_on_delay(rows.delay, plan.options.output_type, plan.is_real_time, tally);
        }
        tally.frames = rows.frame + 1;
        let pixels = fitter.fit(rows.pixels, format, &mut tally.losses)?;
        sink.write(Rows { pixels, ..rows }, tally)?;
        tally.encode_time += start.elapsed();
    }
    Ok(())
}

fn remark_on_delay(delay: Delay, output: OutputType, is_real_time: bool, tally: &mut Tally) {
    let is_whole = 100u32.is_multiple_of(delay.as_fraction().1);
    let (list, remark) = match output {
        OutputType::Gif if !is_whole => (
            &mut tally.remarks.notes,
            "GIF counts hundredths of a second, so delays were rounded to those",
        ),
        _ if output.is_ours()
            && is_real_time
            && delay.as_shown() != delay
            && (output.is_png() || delay == Delay::ZERO) =>
        {
            (&mut tally.remarks.warnings, "browsers show a frame of 10 ms or less for 100 ms")
        }
        _ => return,
    };
    if !list.iter().any(|made| made == remark) {
        list.push(remark.into());
    }
}

fn describe(plan: &Plan<'_>, tally: &mut Tally) {
    let frames =
        if tally.frames == 1 { "1 frame".into() } else { format!("{} frames", tally.frames) };
    let Header { width, height, is_timed, .. } = plan.header;
    match (plan.options.output_type, plan.raw_format) {
        (OutputType::Raw, Some(format)) => {
            tally.remarks.notes.push(format!("wrote {frames} of {width}x{height}:{format}"))
        }
        (OutputType::Png, _) if is_timed => tally
            .remarks
            .notes
            .push(format!("the input is an animation, so this is an APNG of {frames}")),
        _ => {}
    }
}

fn copy_gif(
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
    reading
        .delays
        .iter()
        .for_each(|&delay| remark_on_delay(delay, OutputType::Gif, true, &mut tally));
    let changes = Changes {
        plays: options.plays.unwrap_or(plays),
        delay_of: &|frame| (!reading.delays.is_empty()).then(|| delay_of(&reading.delays, frame)),
        metadata: &|entries| carried(entries, options),
    };
    let (encoding, start) =
        (sinks::gif_options(options, options.added.clone(), true), Instant::now());
    let found = rewrite(
        &mut input.stream()?,
        &reading.decode,
        out,
        &encoding,
        &changes,
        &mut tally.losses,
    )?;
    tally.encode_time = start.elapsed();
    tally.remarks.defects = found
        .log
        .defects()
        .iter()
        .map(|defect| (input.name().to_owned(), defect.clone()))
        .collect();
    let mut metadata = found.metadata;
    // A profile is no more ignored in the copy than it was in the original.
    metadata.entries.retain(|entry| !matches!(*entry.content, Content::IccProfile { .. }));
    warn_of_losses(&metadata, 0, true, options, &mut tally.remarks);
    Ok(tally.into_report(found.header.width, found.header.height, None))
}
