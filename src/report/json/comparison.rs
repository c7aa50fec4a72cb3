//! A comparison as JSON, and the fields that CSV shares with it.

use pixwring::compare::{Comparison, Row, Totals};
use serde_json::{Value, json};

use super::parts::{diagnostics, line};
use crate::report::words::millis;

/// The fields of a row, in the order of the CSV's columns.
pub(crate) const FIELDS: [&str; 11] = [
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

pub(crate) fn values(row: &Row) -> [Value; FIELDS.len()] {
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
pub(crate) const ENTROPY_FIELDS: usize = 5;

fn rows_json(rows: &[Row], fields: usize) -> Value {
    rows.iter()
        .map(|row| FIELDS.into_iter().zip(values(row)).take(fields).collect::<Value>())
        .collect()
}

/// What `pixwring compare --json` prints for the file called `name`.
pub fn comparison(name: &str, found: &Comparison) -> String {
    line(&json!({
        "file": name,
        "width": found.shape.map(|shape| shape.width),
        "height": found.shape.map(|shape| shape.height),
        "frames": found.shape.map(|shape| shape.frames),
        "pixels": found.shape.map(|shape| shape.raw_format.name()),
        "rows": rows_json(&found.rows, FIELDS.len() - 1),
        "entropy": rows_json(&found.entropies, ENTROPY_FIELDS),
        "diagnostics": diagnostics(&found.diagnostics),
    }))
}

/// The last line of `pixwring compare --json --totals`.
pub fn totals(totals: &Totals) -> String {
    line(&json!({
        "totals": rows_json(&totals.rows, FIELDS.len()),
        "entropy": rows_json(&totals.entropies, ENTROPY_FIELDS),
    }))
}
