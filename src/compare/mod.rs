//! How large an image is in each format: the job behind `pixwring compare`.
//!
//! Nothing is estimated. Each row is a real file, written as [`convert`](crate::convert) would write
//! it without metadata, then decoded and compared with the input.
//!
//! ```
//! use pixwring::compare::{CompareOptions, compare};
//! use pixwring::raw::RawLayout;
//! use pixwring::{Input, InputOptions};
//!
//! let reading = InputOptions::default().with_raw(RawLayout::new(256, 256, "gray".parse()?)?);
//! let table = compare(Input::from_bytes("flat", vec![7; 65536]), &reading, &CompareOptions::default())?;
//! let bytes = |name| table.rows.iter().find(|row| row.name == name).map(|row| row.bytes);
//! assert_eq!(bytes("raw"), Some(65536));
//! assert!(bytes("png") < Some(1000) && table.rows.iter().all(|row| row.is_exact));
//! # Ok::<(), pixwring::Error>(())
//! ```

use std::slice;
use std::time::{Duration, Instant};

use crate::animation::delay::Delay;
use crate::base::defect::{Defect, Strictness};
use crate::base::effort::Effort;
use crate::base::error::{ErrorKind, Result};
use crate::base::stream::Spool;
use crate::diff::{DiffOptions, diff_sources};
use crate::filter::Filter;
use crate::format::input::{Input, InputOptions};
use crate::format::open::{Needs, keep, open, open_all};
use crate::format::output::metadata::Strip;
use crate::format::output::options::{OutputOptions, OutputPixels, OutputType};
use crate::format::output::report::Report;
use crate::format::output::{Destination, transfer};
use crate::raw::RawLayout;

/// How to compare.
#[derive(Clone, Debug)]
pub struct CompareOptions {
    threads: usize,
}

impl Default for CompareOptions {
    fn default() -> Self {
        Self { threads: 1 }
    }
}

impl CompareOptions {
    /// Sets how many threads each encoder may use, with 0 for one a core. Only the times depend on it.
    #[must_use]
    pub fn with_threads(self, threads: usize) -> Self {
        Self { threads }
    }
}

/// The sizes of one input.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Comparison {
    /// The width in pixels.
    pub width: u32,
    /// The height in pixels.
    pub height: u32,
    /// The number of frames.
    pub frames: u64,
    /// The FFmpeg name of the format in which the `raw` row holds the pixels.
    pub pixel_format: &'static str,
    /// One for each way to store the input, with `raw` first.
    pub rows: Vec<Row>,
    /// The input's defects.
    pub defects: Vec<Defect>,
    /// Which rows are left out, and why.
    pub notes: Vec<String>,
}

/// One way to store an input.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Row {
    /// `raw`, `gif`, `png`, `png-` and a filter's name, or `png-effort-` and a level.
    pub name: String,
    /// The size of the whole file.
    pub bytes: u64,
    /// The size of the raw pixels over this size.
    pub ratio: f64,
    /// The size over the pixels of all frames.
    pub bits_per_pixel: f64,
    /// One measurement, on a machine that may have been busy.
    pub encode_time: Duration,
    /// Likewise.
    pub decode_time: Duration,
    /// Whether every pixel of every frame came back as it was, but for the colour of invisible ones.
    pub is_exact: bool,
}

fn methods() -> Result<Vec<(String, OutputOptions)>> {
    let png = OutputOptions::new(OutputType::Png);
    let mut methods = vec![
        ("raw".into(), OutputOptions::new(OutputType::Raw).with_pixels(OutputPixels::Same)),
        ("gif".into(), OutputOptions::new(OutputType::Gif)),
        ("png".into(), png.clone()),
    ];
    methods.extend(
        Filter::ALL
            .map(|filter| (format!("png-{}", filter.name()), png.clone().with_filter(filter))),
    );
    for level in [0, 1, 9] {
        methods.push((format!("png-effort-{level}"), png.clone().with_effort(Effort::new(level)?)));
    }
    Ok(methods)
}

/// Encodes `input` in every way, and checks each result.
pub fn compare(
    mut input: Input,
    reading: &InputOptions,
    options: &CompareOptions,
) -> Result<Comparison> {
    keep(&mut input, reading)?;
    let mut table = Comparison {
        width: 0,
        height: 0,
        frames: 0,
        pixel_format: "",
        rows: Vec::new(),
        defects: Vec::new(),
        notes: Vec::new(),
    };
    for (name, writing) in methods()? {
        let writing = writing.with_strip(Strip::All).with_threads(options.threads);
        let mut spool = Spool::default();
        let report = match transfer(
            slice::from_mut(&mut input),
            reading,
            &writing,
            Destination::Whole(&mut spool),
        ) {
            Err(error) if name == "gif" && error.kind() == ErrorKind::Unsupported => {
                table.notes.push(format!("there is no gif row: {}", error.cause()));
                continue;
            }
            report => report.map_err(|error| error.in_file(input.name()))?,
        };
        if let Some(format) = report.raw_format {
            (table.width, table.height, table.frames, table.pixel_format) =
                (report.width, report.height, report.frames, format.name());
            table.defects = report.defects.iter().map(|(_, defect)| defect.clone()).collect();
        }
        let store = spool.into_store()?;
        let bytes = store.len();
        let (decode_time, is_exact) =
            read_back(&mut Input::from_store(&name, store), &report, &mut input, reading)?;
        let pixels = f64::from(report.width) * f64::from(report.height) * report.frames as f64;
        let ratio = table.rows.first().map_or(1.0, |raw| raw.bytes as f64 / bytes as f64);
        let (bits_per_pixel, encode_time) = (8.0 * bytes as f64 / pixels, report.encode_time);
        table.rows.push(Row {
            name,
            bytes,
            ratio,
            bits_per_pixel,
            encode_time,
            decode_time,
            is_exact,
        });
    }
    Ok(table)
}

/// How long `output` takes to decode, and whether it shows what `original` does.
fn read_back(
    output: &mut Input,
    report: &Report,
    original: &mut Input,
    reading: &InputOptions,
) -> Result<(Duration, bool)> {
    let mut back = InputOptions::default()
        .with_decoding(reading.decode.clone().with_strictness(Strictness::Strict));
    if let Some(format) = report.raw_format {
        let layout = RawLayout::new(report.width, report.height, format)?;
        let layout = report.palette.iter().fold(layout, RawLayout::with_palette);
        back = back.with_raw(layout).with_delays(vec![Delay::FALLBACK]);
    }
    let start = Instant::now();
    let mut source = open(output, &back, Needs::PICTURES)?;
    while source.advance()? {}
    let decode_time = start.elapsed();

    let sources = [
        open_all(slice::from_mut(original), reading, Needs::PICTURES)?,
        open(output, &back, Needs::PICTURES)?,
    ];
    let difference = diff_sources(
        sources,
        &reading.decode.limits,
        &DiffOptions::default().with_timing(false),
        false,
    )?;
    Ok((decode_time, difference.is_same()))
}
