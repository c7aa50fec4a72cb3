//! Lays out the chart of size against encoding time. The page's template draws it.

use pixwring::compare::Row;
use serde_json::{Value, json};

use crate::report::words::millis;

/// The whole drawing, and the part within the axes, in its own units.
const SIZE: [f64; 2] = [440.0, 340.0];
const LEFT: f64 = 58.0;
const RIGHT: f64 = 428.0;
const TOP: f64 = 12.0;
const BOTTOM: f64 = 298.0;
/// The room that a letter of a label takes, and a point.
const LETTER: [f64; 2] = [6.2, 12.0];
const POINT: f64 = 5.0;

/// Left, top, right and bottom.
type Area = [f64; 4];

fn overlap(a: &Area, b: &Area) -> bool {
    a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3]
}

/// The first place around a point where a label of so many letters is clear of all that is `taken`.
fn place_label([x, y]: [f64; 2], letters: usize, taken: &[Area]) -> Option<Area> {
    let (width, height, gap) = (letters as f64 * LETTER[0], LETTER[1], POINT + 1.0);
    let (right, left, above, below) = (x + gap, x - gap - width, y - gap - height, y + gap);
    let (level, centred) = (y - height / 2.0, x - width / 2.0);
    let corners =
        [[right, level], [left, level], [centred, below], [centred, above], [x, below], [x, above]];
    corners.into_iter().map(|[x, y]| [x, y, x + width, y + height]).find(|area| {
        let is_inside =
            area[0] >= LEFT && area[2] <= SIZE[0] && area[1] >= 0.0 && area[3] <= BOTTOM;
        is_inside && !taken.iter().any(|other| overlap(area, other))
    })
}

/// A round step that divides `most` into at most six.
fn round_step(most: f64) -> f64 {
    let power = 10f64.powf((most / 6.0).log10().floor()).max(1.0);
    [1.0, 2.0, 5.0]
        .into_iter()
        .map(|digit| digit * power)
        .find(|step| 6.0 * step >= most)
        .unwrap_or(10.0 * power)
}

/// Time is on a logarithmic scale, since coders differ by factors of a thousand.
pub(crate) fn lay_out(rows: &[Row]) -> Value {
    // A total over only some of the files cannot be set beside one over all of them.
    let timed = |row: &Row| {
        Some(millis(row.timing?.encode).max(0.001)).filter(|_| row.files == rows[0].files)
    };
    let mut points: Vec<_> =
        rows.iter().skip(1).filter_map(|row| Some((row, timed(row)?))).collect();
    let logs = || points.iter().map(|(_, time)| time.log10());
    let (Some(first), Some(last)) = (logs().reduce(f64::min), logs().reduce(f64::max)) else {
        return Value::Null;
    };
    let (first, last) = (first.floor(), last.floor() + 1.0);
    let most = points.iter().map(|(row, _)| row.bytes).fold(1, u64::max) as f64;
    let step = round_step(most);
    let steps = (most / step).ceil();
    let x = |log: f64| (LEFT + (RIGHT - LEFT) * (log - first) / (last - first)).round();
    let y = |bytes: f64| (BOTTOM - (BOTTOM - TOP) * bytes / (steps * step)).round();

    // A row is on the frontier if no exact one is both quicker and smaller. Those get their labels first.
    let is_beaten = |&(row, time): &(&Row, f64)| {
        row.error.is_some()
            || points.iter().any(|&(other, other_time)| {
                other.error.is_none() && other.bytes < row.bytes && other_time <= time
            })
    };
    let mut frontier: Vec<_> = points.iter().filter(|point| !is_beaten(point)).copied().collect();
    frontier.sort_by(|(_, time), (_, other_time)| time.total_cmp(other_time));
    let is_best = |row: &Row| frontier.iter().any(|(best, _)| best.name == row.name);
    points.sort_by_key(|(row, _)| (!is_best(row), row.name.contains('-'), row.bytes));
    let place = |&(row, time): &(&Row, f64)| [x(time.log10()), y(row.bytes as f64)];
    let mut taken: Vec<Area> = points
        .iter()
        .map(place)
        .map(|[x, y]| [x - POINT, y - POINT, x + POINT, y + POINT])
        .collect();
    let point = |point: &(&Row, f64)| {
        let ((row, time), at) = (point, place(point));
        let label = place_label(at, row.name.len(), &taken);
        taken.extend(label);
        json!({
            "name": row.name, "bytes": row.bytes, "ms": time, "at": at,
            "kind": if row.error.is_some() { "lossy" } else if is_best(row) { "best" } else { "other" },
            "label": label.map(|area| [area[0].round(), area[3].round() - 2.0]),
        })
    };
    let time_tick =
        |power: i32| json!({ "at": x(power.into()), "text": format!("{}", 10f64.powi(power)) });
    let size_tick = |count: u32| {
        let bytes = f64::from(count) * step;
        let (unit, name) = [(1e9, "GB"), (1e6, "MB"), (1e3, "kB")]
            .into_iter()
            .find(|&(unit, _)| step >= unit)
            .unwrap_or((1.0, "B"));
        json!({ "at": y(bytes), "text": format!("{} {name}", bytes / unit) })
    };
    json!({
        "size": SIZE, "left": LEFT, "right": RIGHT, "top": TOP, "bottom": BOTTOM,
        "times": (first as i32..=last as i32).map(time_tick).collect::<Value>(),
        "sizes": (0..=steps as u32).map(size_tick).collect::<Value>(),
        "frontier": frontier.iter().map(place).collect::<Vec<_>>(),
        "points": points.iter().map(point).collect::<Value>(),
    })
}
