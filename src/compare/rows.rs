//! Makes the rows of the image formats. Each is encoded, decoded and checked in the same way.

use std::time::Duration;

use super::check::{Shown, error_of};
use super::codec::{Codec, Kind, Setting};
use super::format::{Format, Original, decode_ourselves};
use super::ours::{Ours, write};
use super::programs::Programs;
use super::table::{Comparison, Family, Row, Shape, Timing};
use crate::animation::delay::Delay;
use crate::base::defect::Strictness;
use crate::base::diagnostic::{Diagnostic, DiagnosticKind};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::stream::Store;
use crate::decode::decoder::Decoder;
use crate::encode::options::{OutputOptions, OutputPixels, OutputType};
use crate::encode::report::Report;
use crate::input::file::{Input, InputOptions};
use crate::inspect::{InspectOptions, inspect};
use crate::raw::{RawFormat, RawLayout};

/// Without this row there is no table to speak of, and the pictures are drawn from it.
const MAIN: Codec = Codec(Kind::Png(Setting::Default));

fn format_of(codec: Codec, threads: usize) -> Result<Box<dyn Format>> {
    Ok(match codec.0 {
        Kind::Png(setting) => Box::new(Ours { output: OutputType::Png, setting }),
        Kind::Gif(setting) => Box::new(Ours { output: OutputType::Gif, setting }),
        Kind::WebP => Box::new(Programs::webp()),
        Kind::JpegXl => Box::new(Programs::jpeg_xl(threads)),
        #[cfg(feature = "imports")]
        Kind::Qoi => Box::new(super::qoi::Qoi),
        _ => {
            return Err(Error::new(
                ErrorKind::Unsupported,
                "this build lacks the `imports` feature",
            ));
        }
    })
}

/// Our own files must be flawless.
fn strictly(reading: &InputOptions) -> InputOptions {
    InputOptions::default()
        .with_decoding(reading.decode.clone().with_strictness(Strictness::Strict))
}

fn note_counted(table: &mut Comparison, name: &str) {
    let note = format!(
        "the {name} row was counted but not decoded: it is over a quarter of the memory limit"
    );
    table.note(DiagnosticKind::Skipped, note);
}

/// Starts the table with the raw pixels, which every other row is measured against. Returns them and their layout,
/// if they were kept.
pub(super) fn add_raw(
    original: &mut Original<'_>,
    table: &mut Comparison,
) -> Result<Option<(Store, RawLayout)>> {
    // YUV would not come back from RGB as it was, so the raw row has the RGB.
    let pixels = match original.reading.raw.as_ref().filter(|raw| raw.format.is_yuv()) {
        Some(raw) => OutputPixels::Format(RawFormat::holding(raw.format.pixels, None)),
        None => OutputPixels::Same,
    };
    let (report, file) =
        write(original, OutputOptions::new(OutputType::Raw).with_pixels(pixels), false)?;
    hear(&report, table);
    let Report { width, height, frames, .. } = report;
    let raw_format = report.raw_format.expect("raw output has a format");
    table.shape = Some(Shape { width, height, frames, raw_format });
    let mut row = Row::raw(file.len, Some(u64::from(width) * u64::from(height) * frames));
    let Some(store) = file.into_store()? else {
        note_counted(table, &row.name);
        table.rows.push(row);
        return Ok(None);
    };
    let mut layout = RawLayout::new(width, height, raw_format)?;
    if let Some(palette) = &report.palette {
        layout = layout.with_palette(palette);
    }
    let reading =
        &strictly(original.reading).with_raw(layout.clone()).with_delays(vec![Delay::FALLBACK]);
    let decoded = decode_ourselves(Input::from_store(&row.name, store.clone()), reading)?;
    row.timing = Some(Timing { encode: report.encode_time, decode: decoded.time });
    row.error =
        error_of(original, &mut Shown { input: decoded.shown, reading, is_upright: false })?;
    table.rows.push(row);
    Ok(Some((store, layout)))
}

/// Takes what there is to say about reading the input.
fn hear(report: &Report, table: &mut Comparison) {
    table.defects = report.defects.iter().map(|(_, defect)| defect.clone()).collect();
    for said in &report.diagnostics {
        match said.kind() {
            DiagnosticKind::Defect(_) => table.diagnostics.push(said.clone()),
            kind @ (DiagnosticKind::Loss(_) | DiagnosticKind::Assumption) => {
                table.note(kind, said.to_string())
            }
            _ => {}
        }
    }
}

/// Adds the row of an image format, or says why there is none.
pub(super) fn add(codec: Codec, original: &mut Original<'_>, table: &mut Comparison) -> Result<()> {
    let (reading, options) = (&original.reading.beside(table.memory()), original.options);
    let is_named = options.named.contains(&codec);
    let mut original = Original { input: original.input, reading, options };
    let mut is_ours = true;
    let result = format_of(codec, options.threads).and_then(|format| {
        is_ours = format.family() != Family::Rival;
        match table.shape {
            Some(shape) if shape.frames == 1 || !format.is_for_stills() => {
                try_add(codec, format.as_ref(), &mut original, table)
            }
            _ if is_named => Err(Error::new(ErrorKind::Unsupported, "it is only for still images")),
            _ => Ok(()),
        }
    });
    let Err(error) = result else { return Ok(()) };
    let reason = match error.kind() {
        ErrorKind::Limit | ErrorKind::Unsupported if codec != MAIN => error.cause().to_owned(),
        ErrorKind::Corrupt | ErrorKind::Truncated if !is_ours => {
            format!("its file is not sound: {}", error.cause())
        }
        _ => return Err(error),
    };
    let message = format!("there is no {codec} row: {reason}");
    let say = if is_named { Diagnostic::warning } else { Diagnostic::note };
    table.say(say(DiagnosticKind::Skipped, message));
    Ok(())
}

fn try_add(
    codec: Codec,
    format: &dyn Format,
    original: &mut Original<'_>,
    table: &mut Comparison,
) -> Result<()> {
    let encoded = format.encode(original)?;
    let mut row = Row {
        family: format.family(),
        ..table.rows[0].beside(codec.to_string(), encoded.file.len, None)
    };
    for note in encoded.notes {
        table.note(note.kind(), format!("{codec}: {note}"));
    }
    match encoded.file.into_store()? {
        Some(file) => {
            let decode = read_back(&mut row, format, &file, original)?;
            row.timing = Some(Timing { encode: encoded.time, decode });
            if codec == MAIN && original.options.pictures {
                add_pictures(&file, original, table);
            }
        }
        None => note_counted(table, &row.name),
    }
    table.rows.push(row);
    Ok(())
}

/// Puts the file's error in its `row`, and says how long it took to decode.
fn read_back(
    row: &mut Row,
    format: &dyn Format,
    file: &Store,
    original: &mut Original<'_>,
) -> Result<Duration> {
    let reading = &match row.family {
        Family::Rival => InputOptions::default()
            .with_decoding(original.reading.decode.clone().with_strictness(Strictness::Standard)),
        _ => strictly(original.reading),
    };
    let decoded = format.decode(Input::from_store(&row.name, file.clone()), reading)?;
    row.error = error_of(
        original,
        &mut Shown { input: decoded.shown, reading, is_upright: format.is_upright() },
    )?;
    Ok(decoded.time)
}

/// Either can fail only by being over a limit that the rows are within, and is then left out.
fn add_pictures(png: &Store, original: &Original<'_>, table: &mut Comparison) {
    // Each is held to the end, and so must leave most of the memory to the other rows.
    let decoding =
        original.reading.beside(original.reading.decode.limits.max_memory() / 4 * 3).decode;
    let first_frame =
        |mut decoder: Decoder<_>| Some(decoder.next_frame().ok()??.pixels().to_image());
    table.picture = Decoder::new(png.stream_from(0), &decoding).ok().and_then(first_frame);
    let looking = InspectOptions::default()
        .with_limits(decoding.limits)
        .with_heat_map(true)
        .with_control(original.options.control.inner());
    table.heat_map = inspect(Input::from_store("png", png.clone()), &looking)
        .ok()
        .and_then(|found| found.heat_map);
}
