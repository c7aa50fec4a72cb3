//! PNG's filters: each byte's neighbours, each filter's prediction and residual, and the choice.

use super::alphabet::{MAX_SYMBOLS, check_length};
use super::options::TraceOptions;
use super::report::{Table, Trace, Value, row};
use super::typed::List;
use crate::base::cpu::Cpu;
use crate::base::error::{Error, Result};
use crate::filter::{Filter, RowFilterer, Strategy, plain};

type Rows = Vec<Vec<u8>>;

/// Rows end at a semicolon, a line's end or a closing bracket, and must be equally long.
fn parse_rows(text: &str) -> Result<Rows> {
    // A spreadsheet in many locales puts a semicolon between the numbers of each line.
    let is_table = text.trim().contains(['\n', '\r'])
        && text
            .split([';', '\n', '\r'])
            .all(|cell| cell.trim().bytes().all(|byte| byte.is_ascii_digit()));
    let text = if is_table { text.replace(';', " ") } else { text.into() };
    let lines = text.split([';', '\n', '\r', ']', ')']).map(|line| List::parse(line)?.bytes());
    let mut rows = Rows::new();
    for row in lines {
        let number = rows.len() + 1;
        let row = row.map_err(|error| {
            Error::argument(format!("in row {number}, {}", error.cause()))
                .remedy("write numbers from 0 to 255")
        })?;
        if let Some(first) =
            rows.first().filter(|first| !row.is_empty() && first.len() != row.len())
        {
            let cause = format!(
                "row {number} has {} numbers, and the first has {}",
                row.len(),
                first.len()
            );
            return Err(Error::argument(cause).remedy("make them equally long"));
        }
        rows.extend((!row.is_empty()).then_some(row));
    }
    if rows.is_empty() {
        return Err(Error::argument("there are no rows").remedy("write them like 10,20;12,25"));
    }
    check_length(rows.len() * rows[0].len(), MAX_SYMBOLS / Filter::ALL.len()).map(|()| rows)
}

/// The cells for byte `at` of row `y`, up to its prediction, and that.
fn predict(
    filter: Filter,
    bpp: usize,
    above: &[u8],
    row: &[u8],
    y: usize,
    at: usize,
) -> (Vec<Value>, u8) {
    let [left, above, corner] = plain::neighbours(bpp, above, row, at);
    let prediction = plain::predict(filter, left, above, corner);
    (row![y, filter.name(), at, left, above, corner, prediction], prediction)
}

const COLUMNS: [&str; 7] = ["row", "filter", "byte", "left", "above", "corner", "prediction"];

pub(super) fn trace(options: &TraceOptions) -> Result<Trace> {
    let bpp = options.bpp.unwrap_or(1) as usize;
    let rows =
        parse_rows(options.tokens.as_ref().or(options.rows.as_ref()).map_or("", String::as_str))?;
    let len = rows[0].len() - usize::from(options.has_codes());
    if ![1, 2, 3, 4, 6, 8].contains(&bpp) || len == 0 || len % bpp != 0 {
        return Err(Error::argument(format!(
            "a row of {len} bytes is not one of PNG pixels of {bpp}"
        ))
        .remedy("give whole pixels, of 1, 2, 3, 4, 6 or 8 bytes"));
    }
    if options.has_codes() {
        return decode(&rows, bpp);
    }
    let strategy = options.filter.map_or(Strategy::Cheapest { step: 1 }, Strategy::Fixed);
    let (trace, stored) = encode(&rows, RowFilterer { cpu: Cpu::best(), strategy, bpp });
    if options.is_decoding() { decode(&stored, bpp) } else { Ok(trace) }
}

/// Also returns the rows as a PNG stores them, each after its filter's number.
fn encode(rows: &Rows, filterer: RowFilterer) -> (Trace, Rows) {
    let mut steps = Table::steps(&[&COLUMNS[..], &["value", "residual"]].concat());
    let mut choices = Table::new(
        "choices",
        &["row", "none", "sub", "up", "average", "paeth", "filter", "reason"],
    );
    let (zeros, mut stored) = (vec![0; rows[0].len()], Rows::new());
    for (y, (above, row)) in [&zeros].into_iter().chain(rows).zip(rows).enumerate() {
        for filter in Filter::ALL {
            for (at, &value) in row.iter().enumerate() {
                let (cells, prediction) = predict(filter, filterer.bpp, above, row, y, at);
                steps.push([cells, row![value, value.wrapping_sub(prediction)]].concat());
            }
        }
        let mut out = vec![0; 1 + row.len()];
        filterer.filter(above, row, &mut out);
        let (costs, chosen) = (filterer.costs(above, row), usize::from(out[0]));
        let reason = match filterer.strategy {
            Strategy::Fixed(_) => "it was asked for",
            _ if costs.iter().all(|&cost| costs[chosen] <= cost) => "it costs least",
            _ => "the row jumps among a few colours, which Deflate matches best as they are",
        };
        let costs = costs.map(|cost| Value::of(cost as usize)).into();
        choices.push([row![y], costs, row![Filter::ALL[chosen].name(), reason]].concat());
        stored.push(out);
    }
    let filters: Vec<_> =
        stored.iter().map(|row| Filter::ALL[usize::from(row[0])].name()).collect();
    (
        Trace::new(steps)
            .with_table(choices)
            .with("filters", filters)
            .with("tokens", stored.clone()),
        stored,
    )
}

fn decode(stored: &Rows, bpp: usize) -> Result<Trace> {
    let mut steps = Table::steps(&[&COLUMNS[..], &["residual", "value"]].concat());
    let (mut rows, mut above) = (Rows::new(), vec![0; stored[0].len() - 1]);
    for (y, line) in stored.iter().enumerate() {
        let &filter = Filter::ALL.get(usize::from(line[0])).ok_or_else(|| {
            Error::argument(format!("row {} starts with {}", y + 1, line[0]))
                .remedy("start each with its filter, from 0 to 4")
        })?;
        let mut row = Vec::new();
        for (at, &residual) in line[1..].iter().enumerate() {
            let (cells, prediction) = predict(filter, bpp, &above, &row, y, at);
            row.push(prediction.wrapping_add(residual));
            steps.push([cells, row![residual, row[at]]].concat());
        }
        above.clone_from(&row);
        rows.push(row);
    }
    Ok(Trace::new(steps).with("tokens", stored.clone()).with("rows", rows))
}
