//! A comparison as a table in a terminal.

use pixwring::compare::{Comparison, Row, Totals};
use pixwring::report::Grid;

use crate::cli::terminal::table;
use crate::report::cells::{Shown, cells, describe};
use crate::report::grid::Line;
use crate::report::words::count;

/// The longest bar, in characters.
const BAR: u64 = 20;

fn bar(share: f64) -> String {
    let eighths = (share.min(1.0) * (8 * BAR) as f64).ceil() as usize;
    "█".repeat(eighths / 8) + ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"][eighths % 8]
}

fn lines(title: String, rows: &[Row], entropies: &[Row]) -> Vec<String> {
    let (numbers, rows) = cells(rows, entropies);
    let numbers: Vec<_> = numbers.iter().map(|heading| format!("{heading}>")).collect();
    let headings: Vec<_> = ["method"]
        .into_iter()
        .chain(numbers.iter().map(String::as_str))
        .chain(["size", "result"])
        .collect();
    let line = |shown: Shown<'_>| {
        let numbers = shown.numbers.into_iter().map(|(text, _)| text);
        [shown.row.name.clone()]
            .into_iter()
            .chain(numbers)
            .chain([bar(shown.share), shown.remark])
            .collect()
    };
    [vec![title], table(&headings, rows.into_iter().map(line))].concat()
}

/// One of several is followed by an empty line.
pub(crate) fn of_file(name: &str, found: &Comparison, is_one_of_several: bool) -> Vec<String> {
    let mut lines = lines(format!("{name}: {}", describe(found)), &found.rows, &found.entropies);
    lines.extend(is_one_of_several.then(String::new));
    lines
}

pub(crate) fn of_totals(totals: &Totals) -> Vec<String> {
    lines(
        format!("total: {}", count(totals.rows[0].files, "file")),
        &totals.rows,
        &totals.entropies,
    )
}

pub(crate) fn of_grid(grid: &Grid) -> Vec<String> {
    // A space where there is no mark keeps the digits in line.
    let aligned = |text: String| if text.ends_with('*') { text } else { text + " " };
    let columns: Vec<_> = grid.columns.iter().map(|column| format!("{column} >")).collect();
    let headings: Vec<_> = ["file"].into_iter().chain(columns.iter().map(String::as_str)).collect();
    let cells =
        |line: &Line| [line.name.clone()].into_iter().chain(line.texts("*").map(aligned)).collect();
    [table(&headings, grid.lines().iter().map(cells)), grid.notes("*")].concat()
}
