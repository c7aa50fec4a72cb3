//! The rows of the image formats: raw pixels, GIF, and PNG under several settings.

use std::slice;
use std::time::Duration;

use super::kept::Kept;
use super::options::CompareOptions;
use super::table::{Comparison, PixelError, Row, Shape, Timing};
use crate::animation::delay::Delay;
use crate::base::clock::{Stopwatch, timed};
use crate::base::defect::Strictness;
use crate::base::diagnostic::{Diagnostic, DiagnosticKind, Severity};
use crate::base::effort::Effort;
use crate::base::error::{ErrorKind, Result};
use crate::base::stream::Store;
use crate::convert::pipeline::{self, Destination};
use crate::decode::decoder::Decoder;
use crate::diff::{DiffOptions, diff_sources};
use crate::encode::options::{OutputOptions, OutputPixels, OutputType};
use crate::encode::report::Report;
use crate::filter::Filter;
use crate::input::file::{Input, InputOptions};
use crate::input::open::{Needs, open, open_all};
use crate::input::range::Span;
use crate::inspect::{InspectOptions, inspect};
use crate::metadata::selection::Strip;
use crate::optimize::{OptimizeOptions, Optimized, optimize};
use crate::raw::{RawFormat, RawLayout};

pub(super) struct Format {
    pub(super) name: String,
    writing: OutputOptions,
}

pub(super) fn all() -> Result<Vec<Format>> {
    let png = OutputOptions::new(OutputType::Png);
    let mut formats = vec![
        ("raw".into(), OutputOptions::new(OutputType::Raw).with_pixels(OutputPixels::Same)),
        // Its error is measured against the stored pixels.
        ("gif".into(), OutputOptions::new(OutputType::Gif).with_srgb(false)),
        ("png".into(), png.clone()),
    ];
    formats.extend(
        Filter::ALL
            .map(|filter| (format!("png-{}", filter.name()), png.clone().with_filter(filter))),
    );
    for level in [0, 1, 9] {
        formats.push((format!("png-effort-{level}"), png.clone().with_effort(Effort::new(level)?)));
    }
    Ok(formats.into_iter().map(|(name, writing)| Format { name, writing }).collect())
}

impl Format {
    /// Adds this format's row to `table`, and for `png` and `gif` the optimised one too. The `raw` row
    /// must come first, and returns the pixels and their layout if they were kept.
    pub(super) fn add_row(
        self,
        input: &mut Input,
        reading: &InputOptions,
        options: &CompareOptions,
        table: &mut Comparison,
    ) -> Result<Option<(Input, RawLayout)>> {
        // Without these two, there is no table to speak of.
        let may_leave_out = |kind| match kind {
            ErrorKind::Limit => !["raw", "png"].contains(&&self.name[..]),
            ErrorKind::Unsupported => self.name == "gif",
            _ => false,
        };
        match self.try_row(input, &reading.beside(table.memory()), options, table) {
            Err(error) if may_leave_out(error.kind()) => {
                table.note(
                    DiagnosticKind::Skipped,
                    format!("there is no {} row: {}", self.name, error.cause()),
                );
                Ok(None)
            }
            result => result,
        }
    }

    fn write(
        &self,
        input: &mut Input,
        reading: &InputOptions,
        options: &CompareOptions,
    ) -> Result<(Report, Kept)> {
        // What a lossy file has lost can be measured only by decoding it.
        let most =
            if self.name == "gif" { u64::MAX } else { reading.decode.limits.max_memory() / 4 };
        let mut writing = self.writing.clone().with_strip(Strip::All).with_threads(options.threads);
        if let Some(raw) = reading.raw.as_ref().filter(|raw| raw.format.is_yuv())
            && self.name == "raw"
        {
            // YUV would not come back from RGB as it was, so the raw row has the RGB.
            writing.pixels = OutputPixels::Format(RawFormat::holding(raw.format.pixels, None));
        }
        (writing.stopwatch, writing.control) = (Stopwatch::ON, options.control.inner());
        let mut kept = Kept::up_to(most, &reading.decode.limits);
        let report = pipeline::run(
            slice::from_mut(input),
            reading,
            &writing,
            None,
            Destination::Whole(&mut kept),
        )?;
        Ok((report, kept))
    }

    fn try_row(
        &self,
        input: &mut Input,
        reading: &InputOptions,
        options: &CompareOptions,
        table: &mut Comparison,
    ) -> Result<Option<(Input, RawLayout)>> {
        let raw_bytes = table.rows.first().map(|raw| raw.bytes);
        let (report, kept) = self.write(input, reading, options)?;
        let (width, height, frames) = (report.width, report.height, report.frames);
        let mut layout = None;
        if let Some(format) = report.raw_format {
            table.shape = Some(Shape { width, height, frames, raw_format: format });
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
            let plain = RawLayout::new(width, height, format)?;
            layout = Some(match &report.palette {
                Some(palette) => plain.with_palette(palette),
                None => plain,
            });
        }
        let mut row = Row {
            name: self.name.clone(),
            files: 1,
            bytes: kept.len,
            raw_bytes: raw_bytes.unwrap_or(kept.len),
            pixels: Some(u64::from(width) * u64::from(height) * frames),
            timing: None,
            error: None,
        };
        let Some(store) = kept.into_store()? else {
            table.note(DiagnosticKind::Skipped, format!(
                "the {} row was counted but not decoded: it is over a quarter of the memory limit",
                self.name
            ));
            table.rows.push(row);
            return Ok(None);
        };
        let mut output = Input::from_store(&self.name, store.clone());
        let (decode, error) =
            read_back(&mut output, layout.clone(), input, reading, self.name == "gif")?;
        (row.timing, row.error) = (Some(Timing { encode: report.encode_time, decode }), error);
        let is_optimized_too = ["png", "gif"].contains(&&row.name[..]);
        let optimized =
            is_optimized_too.then(|| optimized(&row, &mut output, reading, options)).transpose();
        table.rows.push(row);
        match optimized {
            Err(error) if error.kind() == ErrorKind::Limit => table.note(
                DiagnosticKind::Skipped,
                format!("an optimised row is left out: {}", error.cause()),
            ),
            Err(error) => return Err(error),
            Ok(None) => {}
            Ok(Some((row, notes))) => {
                for note in notes {
                    table.note(note.kind(), format!("{}: {note}", row.name));
                }
                table.rows.push(row);
            }
        }
        if self.name == "png" && options.pictures {
            // Each is held to the end, and so must leave most of the memory to the other rows.
            let limits = reading.decode.limits;
            add_pictures(&store, &reading.beside(limits.max_memory() / 4 * 3), options, table);
        }
        Ok(layout.map(|layout| (output, layout)))
    }
}

/// The row for `file` once it has been optimised, and the optimiser's notes. That checks its own result, so the error is the same.
fn optimized(
    row: &Row,
    file: &mut Input,
    reading: &InputOptions,
    options: &CompareOptions,
) -> Result<(Row, Vec<Diagnostic>)> {
    let file = file.read_all(&reading.decode)?;
    let optimizing = OptimizeOptions::default()
        .with_limits(reading.decode.limits)
        .with_threads(options.threads)
        .with_control(options.control.inner());
    let (result, time) = timed(|| optimize(&file, &optimizing));
    let Optimized { bytes: smallest, diagnostics: mut notes, .. } = result?;
    notes.retain(|said| said.severity() == Severity::Note);
    drop(file);
    let encode = time + row.timing.map_or(Duration::ZERO, |timing| timing.encode);
    let (name, bytes) = (format!("{}-optimized", row.name), smallest.len() as u64);
    let back = InputOptions::default().with_decoding(reading.decode.clone());
    let decode = time_decoding(&mut Input::from_bytes(&name, smallest), &back)?;
    let row = Row { error: row.error, ..row.beside(name, bytes, Some(Timing { encode, decode })) };
    Ok((row, notes))
}

fn time_decoding(file: &mut Input, reading: &InputOptions) -> Result<Duration> {
    let (result, time) = timed(|| {
        let mut source = open(file, reading, Needs::PICTURES)?;
        while source.advance()? {}
        Ok(())
    });
    result.map(|()| time)
}

/// Either can fail only by being over a limit that the rows are within, and is then left out.
fn add_pictures(
    png: &Store,
    reading: &InputOptions,
    options: &CompareOptions,
    table: &mut Comparison,
) {
    let first_frame =
        |mut decoder: Decoder<_>| Some(decoder.next_frame().ok()??.pixels().to_image());
    table.picture = Decoder::new(png.stream_from(0), &reading.decode).ok().and_then(first_frame);
    let looking = InspectOptions::default()
        .with_limits(reading.decode.limits)
        .with_heat_map(true)
        .with_control(options.control.inner());
    table.heat_map = inspect(Input::from_store("png", png.clone()), &looking)
        .ok()
        .and_then(|found| found.heat_map);
}

/// How long `output` takes to decode, and how far what it shows is from what `original` does. An output that
/// cannot hold an orientation `is_upright`.
fn read_back(
    output: &mut Input,
    layout: Option<RawLayout>,
    original: &mut Input,
    reading: &InputOptions,
    is_upright: bool,
) -> Result<(Duration, Option<PixelError>)> {
    let mut back = InputOptions::default()
        .with_decoding(reading.decode.clone().with_strictness(Strictness::Strict));
    if let Some(layout) = layout {
        back = back.with_raw(layout).with_delays(vec![Delay::FALLBACK]);
    }
    let decode_time = time_decoding(output, &back)?;

    let span = Span::of(slice::from_mut(original), reading, false)?;
    let sources = [
        open_all(
            slice::from_mut(original),
            reading,
            Needs { upright: is_upright, span, ..Needs::PICTURES },
        )?,
        open(output, &back, Needs::PICTURES)?,
    ];
    let found = diff_sources(
        sources,
        ["", ""],
        &reading.decode.limits,
        &DiffOptions::default().with_timing(false),
        false,
    )?;
    let (max_error, max_value, psnr) =
        (found.max_error, found.max_value, found.psnr.unwrap_or(f64::INFINITY));
    Ok((decode_time, (!found.is_same()).then_some(PixelError { max_error, max_value, psnr })))
}
