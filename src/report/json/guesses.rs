//! The layouts that a dump may have, as JSON.

use pixwring::guess::{Guess, Guesses};
use serde_json::{Value, json};

use super::parts::{diagnostics, line};
use crate::report::commands::converting;

/// What `pixwring guess --json` prints for the file called `name`.
pub fn guesses(name: &str, found: &Guesses) -> String {
    guesses_at(name, name, found)
}

/// `path` is what the commands call the file.
pub(crate) fn guesses_at(name: &str, path: &str, found: &Guesses) -> String {
    let object = |(index, guess): (usize, &Guess)| {
        json!({
            "raw": guess.raw(),
            "stride": guess.stride,
            "offset": guess.offset,
            "width": guess.width,
            "height": guess.height,
            "format": guess.format.name(),
            "alternative": guess.alternative.map(|format| format.name()),
            "frames": guess.frames,
            "trailing_bytes": guess.trailing_bytes,
            "needs_range": guess.needs_range,
            "likelihood": (guess.likelihood * 1e3).round() / 1e3,
            "command": converting(path, found, index),
        })
    };
    line(&json!({
        "file": name,
        "bytes": found.bytes,
        "content": found.content.name(),
        "guesses": found.guesses.iter().enumerate().map(object).collect::<Value>(),
        "diagnostics": diagnostics(&found.diagnostics),
    }))
}
