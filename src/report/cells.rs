//! The cells of a comparison's table, as people see them in a terminal or on a page.

use pixwring::compare::{Comparison, Row};

use super::words::{count, millis};
use crate::compare::Family;

/// A row as it is shown, and for each cell the number to sort it by.
pub(crate) struct Shown<'a> {
    pub(crate) row: &'a Row,
    pub(crate) is_entropy: bool,
    /// Its size over that of the largest.
    pub(crate) share: f64,
    pub(crate) numbers: Vec<(String, Option<f64>)>,
    pub(crate) remark: String,
}

/// For an exact row of another image format: the share of the smallest exact PNG in its `table` that it saves, and
/// that PNG's row. It is negative if the PNG is smaller.
pub(crate) fn saving_over_png<'a>(row: &Row, table: &'a [Row]) -> Option<(f64, &'a Row)> {
    // Totals can be set against each other only if they cover the same files.
    let is_exact = |own: &Row, family| {
        own.family == family && own.error.is_none() && own.raw_bytes == row.raw_bytes
    };
    let png = table.iter().filter(|png| is_exact(png, Family::Png)).min_by_key(|png| png.bytes)?;
    is_exact(row, Family::Rival).then(|| (1.0 - row.bytes as f64 / png.bytes as f64, png))
}

fn remark(row: &Row, table: &[Row]) -> String {
    match (row.error, saving_over_png(row, table)) {
        (Some(error), _) => {
            let score = error.score.map(|score| format!("score {score:.1}, ")).unwrap_or_default();
            format!(
                "lossy: {score}{:.1} dB, max error {}/{}",
                error.psnr, error.max_error, error.max_value
            )
        }
        (None, Some((saving, png))) if saving > 0.0 => {
            format!("exact, {:.1}% smaller than {}", 100.0 * saving, png.name)
        }
        (None, _) => "exact".into(),
    }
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
        let remark = if is_entropy { "for reference".into() } else { remark(row, rows) };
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
