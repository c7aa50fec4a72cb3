//! A comparison for spreadsheets, as the lines that `pixwring compare --csv` prints. No name becomes a formula.

use pixwring::compare::{Comparison, Row, Totals};
use serde_json::Value;

use super::json::comparison::{FIELDS, is_of_entropy, values};
use super::words::escape;

pub(super) fn record(cells: impl IntoIterator<Item = String>) -> String {
    let mut writer = ::csv::Writer::from_writer(Vec::new());
    let written = writer.write_record(cells).ok().and_then(|()| writer.into_inner().ok());
    String::from_utf8_lossy(&written.expect("a vector takes any bytes"))
        .trim_end_matches('\n')
        .into()
}

/// The first line, which names the columns.
pub fn heading() -> String {
    record(["file"].into_iter().chain(FIELDS).map(String::from))
}

/// A spreadsheet runs a cell that starts like a formula, and some start a cell at any semicolon. An
/// apostrophe first makes it text.
pub(super) fn as_text(name: &str) -> String {
    let guarded = |part: &str| {
        let start = part.trim_start_matches(|letter: char| letter.is_whitespace() || letter == '"');
        let is_formula = start.starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
        format!("{}{part}", if is_formula { "'" } else { "" })
    };
    escape(name).split_inclusive(';').map(guarded).collect()
}

/// A line for each row of the file called `name`.
pub fn comparison(name: &str, found: &Comparison) -> Vec<String> {
    lines(name, &found.rows, &found.entropies)
}

/// A line for each row, summed over all files.
pub fn totals(totals: &Totals) -> Vec<String> {
    lines("(total)", &totals.rows, &totals.entropies)
}

fn lines(name: &str, rows: &[Row], entropies: &[Row]) -> Vec<String> {
    let line = |row: &Row, is_file: bool| {
        let cell = |(field, value): (&str, Value)| match value {
            _ if !is_file && !is_of_entropy(field) && field != "files" => String::new(),
            Value::Null => String::new(),
            Value::String(text) => text,
            other => other.to_string(),
        };
        record(
            [as_text(name)].into_iter().chain(FIELDS.into_iter().zip(values(row, rows)).map(cell)),
        )
    };
    rows.iter()
        .map(|row| line(row, true))
        .chain(entropies.iter().map(|row| line(row, false)))
        .collect()
}
