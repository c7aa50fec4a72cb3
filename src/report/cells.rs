//! The cells of a comparison's table, as people see them in a terminal or on a page.

use pixwring::compare::{Comparison, Row};

use super::words::{count, millis};

/// A row as it is shown, and for each cell the number to sort it by.
pub(crate) struct Shown<'a> {
    pub(crate) row: &'a Row,
    pub(crate) is_entropy: bool,
    /// Its size over that of the largest.
    pub(crate) share: f64,
    pub(crate) numbers: Vec<(String, Option<f64>)>,
    pub(crate) remark: String,
}

/// The headings of the numbers, and the rows with the entropies last.
pub(crate) fn cells<'a>(
    rows: &'a [Row],
    entropies: &'a [Row],
) -> (Vec<&'static str>, Vec<Shown<'a>>) {
    let is_per_pixel = rows.iter().all(|row| row.pixels.is_some());
    let has_counts = rows.iter().any(|row| row.files != rows[0].files);
    // Totals may cover different files, so each row is first set against its own raw bytes.
    let size = |row: &Row| row.bytes as f64 / row.raw_bytes.max(1) as f64;
    let largest = rows.iter().map(size).fold(1.0, f64::max);
    let shown = |(place, row): (usize, &'a Row)| {
        let numbers = [
            (Some(row.bytes as f64), 0),
            (row.ratio(), 3),
            (if is_per_pixel { row.bits_per_pixel() } else { row.bits_per_byte() }, 3),
            (row.timing.map(|timing| millis(timing.encode)), 1),
            (row.timing.map(|timing| millis(timing.decode)), 1),
        ];
        let numbers = numbers.into_iter().chain(has_counts.then_some((Some(row.files as f64), 0)));
        let text = |number: Option<f64>, places: usize| {
            number.map_or(String::new(), |number| format!("{number:.places$}"))
        };
        let is_entropy = place >= rows.len();
        let remark = match row.error {
            Some(error) => format!(
                "lossy: {:.1} dB, max error {}/{}",
                error.psnr, error.max_error, error.max_value
            ),
            None if is_entropy => "for reference".into(),
            None => "exact".into(),
        };
        let numbers = numbers.map(|(number, places)| (text(number, places), number)).collect();
        Shown { row, is_entropy, share: size(row) / largest, numbers, remark }
    };
    let bits = if is_per_pixel { "bits/pixel" } else { "bits/byte" };
    let headings = ["bytes", "ratio", bits, "encode ms", "decode ms"]
        .into_iter()
        .chain(has_counts.then_some("files"));
    (headings.collect(), rows.iter().chain(entropies).enumerate().map(shown).collect())
}

/// What the input is, to follow its name.
pub(crate) fn describe(found: &Comparison) -> String {
    match found.shape {
        Some(shape) => format!(
            "{}x{}:{}, {}",
            shape.width,
            shape.height,
            shape.raw_format,
            count(shape.frames, "frame")
        ),
        None => count(found.rows[0].bytes, "byte"),
    }
}
