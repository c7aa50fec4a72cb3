//! What optimising one file saved, without the file itself.

use pixwring::optimize::{Optimized, Outcome};
use pixwring::{Diagnostic, Severity};

/// The sizes are in bytes.
#[derive(Default)]
pub(crate) struct Savings {
    pub(crate) before: u64,
    pub(crate) after: u64,
    pub(crate) is_skipped: bool,
    pub(crate) was_stopped: bool,
    pub(crate) was_written: bool,
    pub(crate) is_lossy: bool,
    pub(crate) score: Option<f64>,
    pub(crate) diagnostics: Vec<Diagnostic>,
}

impl Savings {
    pub(crate) fn new(before: u64, result: &Optimized) -> Self {
        Self {
            before,
            after: result.bytes.len() as u64,
            is_skipped: matches!(result.outcome, Outcome::Signed | Outcome::Skipped),
            was_stopped: result.was_stopped,
            was_written: false,
            is_lossy: result.is_lossy,
            score: result.score,
            diagnostics: result.diagnostics.clone(),
        }
    }

    /// For a result that is thrown away, since it saves too little.
    pub(crate) fn forgo(&mut self) {
        (self.after, self.is_lossy, self.score) = (self.before, false, self.score.and(Some(100.0)));
        self.diagnostics.retain(|said| said.severity() == Severity::Warning);
    }

    pub(crate) fn is_smaller(&self) -> bool {
        self.after < self.before
    }

    pub(crate) fn status_name(&self) -> &'static str {
        match (self.is_smaller(), self.is_skipped) {
            (true, _) => "smaller",
            (false, true) => "skipped",
            (false, false) => "unchanged",
        }
    }
}
