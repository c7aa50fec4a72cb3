//! Each result as one line of JSON, which is safe to print on a terminal. `docs/command.md` lists the fields.

pub(super) mod comparison;
mod difference;
mod guesses;
mod inspection;
mod parts;
mod trace;

pub use comparison::{comparison, totals};
pub use difference::difference;
#[cfg(feature = "cli")]
pub(crate) use difference::{pair, summary, unpaired};
pub use guesses::guesses;
#[cfg(feature = "cli")]
pub(crate) use guesses::guesses_at;
pub use inspection::inspection;
pub use trace::trace;

use pixwring::convert::Report;
use pixwring::optimize::Optimized;
use pixwring::{Diagnostic, Error, Severity};
use serde_json::{Value, json};

use super::savings::Savings;
use parts::line;

/// What `pixwring convert --json` prints for the output called `name`, which was made from these `inputs`.
pub fn conversion(name: &str, inputs: &[&str], report: &Report) -> String {
    line(&json!({
        "file": name,
        "inputs": inputs,
        "bytes": report.bytes,
        "width": report.width,
        "height": report.height,
        "frames": report.frames,
        "pixels": report.raw_format.map(|format| format.name()),
        "chosen_quality": report.chosen_quality.map(|quality| (f64::from(quality) * 10.0).round() / 10.0),
        "score": report.score.map(to_hundredths),
        "diagnostics": parts::diagnostics(&report.diagnostics),
    }))
}

/// The list that a result has under `diagnostics`.
pub fn diagnostics(list: &[Diagnostic]) -> String {
    line(&parts::diagnostics(list))
}

fn to_hundredths(score: f64) -> f64 {
    (score * 100.0).round() / 100.0
}

/// What `pixwring optimize --dry-run --json` prints for the file called `name`, which had `bytes_before`.
pub fn optimization(name: &str, bytes_before: u64, result: &Optimized) -> String {
    savings(name, &Savings::new(bytes_before, result))
}

pub(crate) fn savings(name: &str, done: &Savings) -> String {
    let warnings = done.diagnostics.iter().filter(|said| said.severity() == Severity::Warning);
    line(&json!({
        "file": name,
        "status": done.status_name(),
        "bytes_before": done.before,
        "bytes_after": done.after,
        "written": done.was_written,
        "lossy": done.is_lossy,
        "score": done.score.map(to_hundredths),
        "finished": !done.was_stopped,
        "warnings": warnings.map(ToString::to_string).collect::<Value>(),
        "diagnostics": parts::diagnostics(&done.diagnostics),
    }))
}

/// What the command prints in place of a result, when a job on the file called `name` fails.
pub fn failure(name: &str, error: &Error) -> String {
    line(&json!({
        "file": name,
        "error": error.to_command_message(),
        "kind": error.kind().name(),
        "offset": error.offset(),
        "cause": error.cause(),
        "remedy": error.command_remedy(),
    }))
}
