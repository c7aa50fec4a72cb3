//! A comparison for programs and spreadsheets: JSON and CSV.

use pixwring::compare::{Comparison, Row, Totals};
use serde_json::{Value, json};

use crate::terminal::{escape, millis};

/// The fields of a row, in the order of the CSV's columns.
const FIELDS: [&str; 11] = [
    "name",
    "bytes",
    "ratio",
    "bits_per_pixel",
    "bits_per_byte",
    "encode_ms",
    "decode_ms",
    "exact",
    "max_error",
    "psnr",
    "files",
];

fn values(row: &Row) -> [Value; FIELDS.len()] {
    [
        json!(row.name),
        json!(row.bytes),
        json!(row.ratio()),
        json!(row.bits_per_pixel()),
        json!(row.bits_per_byte()),
        json!(row.timing.map_or(0.0, |timing| millis(timing.encode))),
        json!(row.timing.map_or(0.0, |timing| millis(timing.decode))),
        json!(row.error.is_none()),
        json!(row.error.map_or(0, |error| error.max_error)),
        json!(row.error.map(|error| error.psnr)),
        json!(row.files),
    ]
}

/// An entropy is no file, so it has only the fields up to the times.
const ENTROPY_FIELDS: usize = 5;

fn rows_json(rows: &[Row], fields: usize) -> Value {
    rows.iter()
        .map(|row| FIELDS.into_iter().zip(values(row)).take(fields).collect::<Value>())
        .collect()
}

pub fn json(name: &str, found: &Comparison) -> Value {
    json!({
        "file": name,
        "width": found.shape.map(|shape| shape.width),
        "height": found.shape.map(|shape| shape.height),
        "frames": found.shape.map(|shape| shape.frames),
        "pixels": found.shape.map(|shape| shape.raw_format.name()),
        "rows": rows_json(&found.rows, FIELDS.len() - 1),
        "entropy": rows_json(&found.entropies, ENTROPY_FIELDS),
    })
}

pub fn totals_json(totals: &Totals) -> Value {
    json!({ "totals": rows_json(&totals.rows, FIELDS.len()), "entropy": rows_json(&totals.entropies, ENTROPY_FIELDS) })
}

fn record(cells: impl IntoIterator<Item = String>) -> String {
    let mut writer = csv::Writer::from_writer(Vec::new());
    let written = writer.write_record(cells).ok().and_then(|()| writer.into_inner().ok());
    String::from_utf8_lossy(&written.expect("a vector takes any bytes"))
        .trim_end_matches('\n')
        .into()
}

pub fn csv_heading() -> String {
    record(["file"].into_iter().chain(FIELDS).map(String::from))
}

/// A spreadsheet runs a cell that starts like a formula, and some start a cell at any semicolon. An
/// apostrophe first makes it text.
fn as_text(name: &str) -> String {
    let guarded = |part: &str| {
        let start = part.trim_start_matches(|letter: char| letter.is_whitespace() || letter == '"');
        let is_formula = start.starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
        format!("{}{part}", if is_formula { "'" } else { "" })
    };
    escape(name).split_inclusive(';').map(guarded).collect()
}

pub fn csv(name: &str, rows: &[Row], entropies: &[Row]) -> Vec<String> {
    let line = |row: &Row, is_file: bool| {
        let cell = |(place, value): (usize, Value)| match value {
            _ if !is_file && (ENTROPY_FIELDS..FIELDS.len() - 1).contains(&place) => String::new(),
            Value::Null => String::new(),
            Value::String(text) => text,
            other => other.to_string(),
        };
        record([as_text(name)].into_iter().chain(values(row).into_iter().enumerate().map(cell)))
    };
    rows.iter()
        .map(|row| line(row, true))
        .chain(entropies.iter().map(|row| line(row, false)))
        .collect()
}
