//! How large a file is in each format and under each coder: the job behind `pixwring compare`.
//!
//! Nothing is estimated. Each row is a real file, written as [`convert`](crate::convert) would write
//! it without metadata or as [`textbook`](crate::textbook) would, then decoded and compared with the input.
//! A lossless file of over a quarter of the memory limit is only counted, and a row whose encoder does not fit
//! within the limit is left out. A note says so in both cases.
//!
//! ```
//! use pixwring::compare::{CompareOptions, compare};
//! use pixwring::raw::RawLayout;
//! use pixwring::{Input, InputOptions};
//!
//! let reading = InputOptions::default().with_raw(RawLayout::new(256, 256, "gray".parse()?)?);
//! let options = CompareOptions::default().with_codings(vec!["huffman+paeth".parse()?]);
//! let table = compare(Input::from_bytes("flat", vec![7; 65536]), &reading, &options)?;
//! let bytes = |name| table.rows.iter().find(|row| row.name == name).map(|row| row.bytes);
//! assert_eq!(bytes("raw"), Some(65536));
//! assert!(bytes("png") < Some(1000) && bytes("huffman+paeth") < Some(9000));
//! assert!(table.rows.iter().all(|row| row.error.is_none() || row.name.contains("quality")));
//! # Ok::<(), pixwring::Error>(())
//! ```

mod check;
mod codec;
mod coders;
mod format;
mod kept;
mod options;
mod ours;
mod programs;
#[cfg(feature = "imports")]
mod qoi;
mod rows;
mod table;

pub use codec::{Codec, Coding};
pub use options::CompareOptions;
#[cfg(feature = "reports")]
pub(crate) use table::Family;
pub use table::{Comparison, PixelError, Row, Shape, Timing, Totals};

use crate::base::control::{Progress, Stage};
use crate::base::diagnostic::DiagnosticKind;
use crate::base::error::{ErrorKind, Result};
use crate::decode::sniff::describe_other;
use crate::input::file::{Input, InputOptions};
use crate::input::open::keep;
use coders::Bytes;
use format::Original;

/// Encodes `input` in every way that was asked for, and checks each result.
///
/// An image's byte coders get its raw pixels. A file that is no image gets only them, for its own bytes.
///
/// ```
/// use pixwring::Input;
/// use pixwring::compare::{CompareOptions, compare};
///
/// let words = Input::from_bytes("words", b"wabba ".repeat(200));
/// let options = CompareOptions::default().with_codings(vec!["huffman".parse()?, "lzw".parse()?]);
/// let table = compare(words, &Default::default(), &options)?;
/// let smallest = table.rows.iter().min_by_key(|row| row.bytes).map(|row| row.name.as_str());
/// assert_eq!(smallest, Some("lzw"));
/// # Ok::<(), pixwring::Error>(())
/// ```
pub fn compare(
    input: Input,
    reading: &InputOptions,
    options: &CompareOptions,
) -> Result<Comparison> {
    compare_watched(input, reading, options, |_, _| {})
}

/// As [`compare`]. Before each format and each coder, `watch` is told its name, and the share of them
/// that are done, from 0 to 1. A [`Control`](crate::Control) is told the same, but its watcher cannot borrow.
///
/// ```
/// use pixwring::Input;
/// use pixwring::compare::{CompareOptions, compare_watched};
///
/// let words = Input::from_bytes("words", b"wabba ".repeat(200));
/// let options = CompareOptions::default().with_codings(vec!["huffman".parse()?, "lzw".parse()?]);
/// let mut log = Vec::new();
/// compare_watched(words, &Default::default(), &options, |name, done| {
///     log.push(format!("{:.0}% {name}", 100.0 * done));
/// })?;
/// assert_eq!(log, ["0% huffman", "50% lzw"]);
/// # Ok::<(), pixwring::Error>(())
/// ```
pub fn compare_watched(
    mut input: Input,
    reading: &InputOptions,
    options: &CompareOptions,
    mut watch: impl FnMut(&str, f64),
) -> Result<Comparison> {
    let reading = &reading.under(&options.control);
    fill(&mut input, reading, options, &mut watch).map_err(|error| error.in_file(input.name()))
}

fn fill(
    input: &mut Input,
    reading: &InputOptions,
    options: &CompareOptions,
    watch: &mut dyn FnMut(&str, f64),
) -> Result<Comparison> {
    let is_image = !options.as_bytes
        && (reading.raw.is_some() || input.frames().is_some() || input.file_type()?.is_some());
    let (formats, codings) =
        (if is_image { options.formats() } else { Vec::new() }, options.codings(is_image));
    let steps = usize::from(is_image) + formats.len() + codings.len();
    let (mut table, mut done) = (Comparison::empty(), 0);
    let mut start = |name: &str| {
        let fraction = done as f64 / steps as f64;
        watch(name, fraction);
        options.control.tell(Progress {
            fraction: Some(fraction),
            method: Some(name),
            ..Progress::of(Stage::Comparing)
        });
        done += 1;
    };
    let bytes = if is_image {
        keep(input, reading)?;
        let mut original = Original { input, reading, options };
        start("raw");
        let raw = rows::add_raw(&mut original, &mut table)?;
        for codec in formats {
            start(&codec.to_string());
            rows::add(codec, &mut original, &mut table)?;
        }
        let Some((pixels, layout)) = raw else {
            let note = "there are no rows for the byte coders: the raw pixels are over a quarter of the memory limit";
            table.note(DiagnosticKind::Skipped, note);
            return Ok(table);
        };
        Bytes::of_image(Input::from_store("raw", pixels).read_all(&reading.decode)?, &layout)
    } else {
        if !options.as_bytes {
            let what =
                describe_other(&input.head()?).map_or("no image that can be read", |other| other.0);
            table.note(
                DiagnosticKind::Assumption,
                format!("it is {what}, so it is compared as plain bytes"),
            );
        }
        let bytes = Bytes::plain(input.read_all(&reading.decode)?);
        table.rows.push(bytes.raw_row());
        bytes
    };
    let limits = reading.decode.limits.beside(table.memory());
    for coding in codings {
        start(&coding.to_string());
        match bytes.row(coding, &table.rows[0], &limits, options) {
            Err(error) if error.kind() == ErrorKind::Limit => table.note(
                DiagnosticKind::Skipped,
                format!("there is no {coding} row: {}", error.cause()),
            ),
            Err(error) => return Err(error),
            Ok(Some(row)) => table.rows.push(row),
            Ok(None) => table.note(
                DiagnosticKind::Skipped,
                format!("there is no {coding} row: that predictor needs an image"),
            ),
        }
    }
    table.entropies = bytes.entropies(&table.rows[0]);
    options.control.stop.check()?;
    Ok(table)
}
