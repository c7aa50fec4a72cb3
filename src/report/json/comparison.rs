//! A comparison as JSON, and the fields that CSV shares with it.

use pixwring::compare::{Comparison, Row, Totals};
use serde_json::{Value, json};

use super::parts::{diagnostics, line};
use crate::report::cells::saving_over_png;
use crate::report::words::millis;

/// The fields of a row, in the order of the CSV's columns.
pub(crate) const FIELDS: [&str; 13] = [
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
    "score",
    "saving_over_png",
];

/// `row` is set against the others of its `table`.
pub(crate) fn values(row: &Row, table: &[Row]) -> [Value; FIELDS.len()] {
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
        json!(row.error.and_then(|error| error.score)),
        json!(saving_over_png(row, table).map(|(saving, _)| saving)),
    ]
}

/// An entropy is no file, so it has only the fields up to the times.
pub(crate) fn is_of_entropy(field: &str) -> bool {
    FIELDS.iter().take_while(|&&own| own != "encode_ms").any(|&own| own == field)
}

fn rows_json(rows: &[Row], is_wanted: fn(&str) -> bool) -> Value {
    let fields =
        |row| FIELDS.into_iter().zip(values(row, rows)).filter(|(field, _)| is_wanted(field));
    rows.iter().map(|row| fields(row).collect::<Value>()).collect()
}

/// What `pixwring compare --json` prints for the file called `name`.
pub fn comparison(name: &str, found: &Comparison) -> String {
    line(&json!({
        "file": name,
        "width": found.shape.map(|shape| shape.width),
        "height": found.shape.map(|shape| shape.height),
        "frames": found.shape.map(|shape| shape.frames),
        "pixels": found.shape.map(|shape| shape.raw_format.name()),
        "rows": rows_json(&found.rows, |field| field != "files"),
        "entropy": rows_json(&found.entropies, is_of_entropy),
        "diagnostics": diagnostics(&found.diagnostics),
    }))
}

/// The last line of `pixwring compare --json --totals`.
pub fn totals(totals: &Totals) -> String {
    line(&json!({
        "totals": rows_json(&totals.rows, |_| true),
        "entropy": rows_json(&totals.entropies, is_of_entropy),
    }))
}
