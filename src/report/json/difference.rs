//! How two files differ, as JSON.

use pixwring::diff::{Difference, Mismatch, Reason};
use serde_json::{Value, json};

use super::parts::{diagnostics, line};
use crate::report::findings::Tally;
use crate::report::words::millis;

/// What `pixwring diff --json` prints for the files with these `names`.
pub fn difference(names: [&str; 2], found: &Difference) -> String {
    line(&object(names, found))
}

fn object(names: [&str; 2], found: &Difference) -> Value {
    let first = |first: Mismatch| {
        json!({
            "frame": first.frames[0],
            "frames": first.frames,
            "time_ms": millis(first.time),
            "x": first.x,
            "y": first.y,
            "colors": first.colors,
        })
    };
    let was_played = !found.reasons.contains(&Reason::Size);
    json!({
        "files": names,
        "same": found.is_same(),
        "reasons": found.reasons.iter().map(|reason| reason.name()).collect::<Value>(),
        "appearance": found.appearance.iter().map(|way| way.name()).collect::<Value>(),
        "sizes": found.sizes,
        "frames": was_played.then_some(found.frames),
        "durations_ms": was_played.then(|| found.durations.map(millis)),
        "plays": was_played.then_some(found.plays),
        "first": found.first.map(first),
        "differing_pixels": found.differing_pixels,
        "antialiased_pixels": found.antialiased_pixels,
        "compared_pixels": found.compared_pixels,
        "max_error": found.max_error,
        "max_value": found.max_value,
        "psnr": found.psnr,
        "diagnostics": diagnostics(&found.diagnostics),
    })
}

/// The line for a pair of files that have this `path` in two folders.
pub(crate) fn pair(path: &str, names: [&str; 2], found: &Difference) -> String {
    let mut object = object(names, found);
    object["file"] = path.into();
    line(&object)
}

/// The line for a `path` that only one of two folders has.
pub(crate) fn unpaired(path: &str, names: [Option<&str>; 2], reason: &str) -> String {
    line(&json!({ "files": names, "same": false, "reasons": [reason], "file": path }))
}

/// The last line for two folders.
pub(crate) fn summary(tally: &Tally) -> String {
    let Tally { same, different, missing, extra, unreadable } = *tally;
    line(&json!({ "summary": {
        "files": tally.files(),
        "same": same,
        "different": different,
        "missing": missing,
        "extra": extra,
        "unreadable": unreadable,
    }}))
}
