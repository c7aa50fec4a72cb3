//! The lossless optimiser for PNG, APNG and GIF: the last stage of every job that wants the smallest file.
//!
//! Optimising a result again, with the same options, gains nothing. That holds because every candidate depends
//! on the pixels alone, and not on how the input stored them, except for one: the input's own rows or frames,
//! compressed again. For a result, that is the candidate that it came from. The few cases where this fails set
//! `Found::may_gain_again`.

mod estimate;
mod found;
mod gif;
mod memory;
mod options;
mod planner;
mod png;
mod verify;

pub use options::{Keep, OptimizeOptions};

use crate::base::control::{Progress, Stage};
use crate::base::defect::Defect;
use crate::base::diagnostic::{Diagnostic, DiagnosticKind, Diagnostics, Severity};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::loss::LossKind;
use crate::decode::sniff::{FileType, HEAD_LEN, wrong_type};

/// A file at its smallest.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Optimized {
    /// The file. Where nothing was gained it is the input, less what was stripped.
    pub bytes: Vec<u8>,
    /// What came of it.
    pub outcome: Outcome,
    /// Whether the deadline or the cancel flag ended the search early.
    pub was_stopped: bool,
    /// All that there is to say. The lists of defects, warnings and notes hold the same, each a part of it.
    pub diagnostics: Vec<Diagnostic>,
    /// The input's defects.
    pub defects: Vec<Defect>,
    /// What was left undone or left out, and why. They can hold text from the file.
    pub warnings: Vec<String>,
    /// Whether it looks different, which it does only if that was asked for.
    pub is_lossy: bool,
    /// Things worth knowing, such as what was chosen to fit [`OptimizeOptions::with_max_bytes`].
    pub notes: Vec<String>,
    /// Its SSIMULACRA2 score against the input, if [`OptimizeOptions::with_scoring`] or a floor asked for one.
    pub score: Option<f64>,
}

impl Optimized {
    /// A lossless result that has nothing to say yet but the input's `defects`.
    pub(crate) fn new(bytes: Vec<u8>, outcome: Outcome, defects: Vec<Defect>) -> Self {
        Self {
            bytes,
            outcome,
            was_stopped: false,
            diagnostics: defects.iter().map(Diagnostic::from).collect(),
            defects,
            warnings: Vec::new(),
            is_lossy: false,
            notes: Vec::new(),
            score: None,
        }
    }

    /// Adds what is not a defect.
    pub(crate) fn say(&mut self, more: impl IntoIterator<Item = Diagnostic>) {
        for said in more.into_iter().filter(|said| !said.is_defect()) {
            let list = match said.severity() {
                Severity::Warning => &mut self.warnings,
                Severity::Note => &mut self.notes,
            };
            list.push(said.to_string());
            self.diagnostics.push(said);
        }
    }
}

/// What came of optimising a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// It is smaller, if only by what was stripped.
    Smaller,
    /// Nothing smaller was found.
    Unchanged,
    /// It has a C2PA signature, which any change would break, and no stripping was asked for.
    Signed,
    /// It holds something else that new pixel data could make untrue, such as an unknown chunk that is unsafe
    /// to copy, and neither stripping nor keeping that was asked for. A warning names it.
    Skipped,
}

/// The smallest file that shows the same, with the same metadata. Options that ask for a loss are ignored.
pub(crate) fn optimize(file: &[u8], options: &OptimizeOptions) -> Result<Optimized> {
    options
        .decoding
        .limits
        .check_memory(memory::to_verify(file, options), "optimising the image")?;
    options.control.tell(Progress::of(Stage::Optimizing));
    // The file is held throughout, and so is its stripped copy.
    let searching = &options.beside(2 * file.len() as u64);
    let found = match FileType::detect(file) {
        Some(FileType::Png) => png::search(file, searching),
        Some(FileType::Gif) => gif::search(file, searching),
        _ => Err(wrong_type(&file[..file.len().min(HEAD_LEN)], "PNG or GIF")),
    }?;
    let (disputed, mut was_stopped) = (found.disputed(), options.control.stop.is_due());
    options.control.stop.check()?;
    let (is_signed, mut said) = (found.is_signed(), Diagnostics::default());
    if let Some(warning) = found.tied_warning(options) {
        said.warn(DiagnosticKind::Skipped, warning);
    }
    let mut bytes = found.stripped;
    if let Some(rewritten) = found.rewritten.filter(|rewritten| rewritten.len() < bytes.len()) {
        bytes = rewritten;
        if let Some(obstacle) = found.obstacle {
            said.warn(DiagnosticKind::Loss(LossKind::Compatibility), obstacle);
        }
        if let Some(note) = found.dropped {
            said.note(DiagnosticKind::Metadata, note);
        }
    }
    let mut was_cut_down = found.was_cut_down;
    let outcome = match bytes.len() < file.len() {
        _ if is_signed => Outcome::Signed,
        true => Outcome::Smaller,
        false if found.tied.is_empty() => Outcome::Unchanged,
        false => Outcome::Skipped,
    };
    if outcome == Outcome::Smaller {
        for warning in found.stripping_warnings {
            said.warn(DiagnosticKind::Metadata, warning);
        }
    }
    if outcome != Outcome::Smaller {
        bytes = file.into();
    } else if !verify::shows_the_same(file, &bytes, options)? {
        return Err(Error::new(
            ErrorKind::Corrupt,
            "the optimised file does not show what this one does, so it was thrown away",
        )
        .remedy("this is a fault in pixwring, so please report it"));
    }
    // Stripping may have taken a disputed defect away. If it has not, the second pass warns of it.
    if outcome == Outcome::Smaller && (found.may_gain_again || disputed.is_some()) {
        let again = optimize(&bytes, &options.beside(file.len() as u64));
        if let Some(again) = memory::unless_over_limit(again, &mut was_cut_down)? {
            (bytes, was_stopped) = (again.bytes, again.was_stopped);
            said.extend(again.diagnostics);
        }
    } else if let Some(kind) = disputed {
        let warning = format!(
            "its pixels are not touched while it has its {} defect, over which viewers differ",
            kind.name()
        );
        said.warn(DiagnosticKind::Skipped, warning);
    }
    if was_cut_down {
        said.note(DiagnosticKind::Memory, memory::CUT_DOWN);
    }
    let mut result = Optimized { was_stopped, ..Optimized::new(bytes, outcome, found.defects) };
    result.say(said.into_vec());
    Ok(result)
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;
    use std::sync::atomic::{AtomicI64, Ordering};

    use super::*;
    use crate::base::effort::Effort;

    #[test]
    fn a_search_that_is_stopped_at_any_point_gives_a_whole_file() {
        for name in ["screen.png", "bounce.apng", "bounce.gif"] {
            let file =
                std::fs::read(format!("{}/fixtures/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap();
            // Returns the result, and how often the search asked whether to stop.
            let stopped_after = |questions: i64| {
                let mut options = OptimizeOptions::default().with_effort(Effort::MAX);
                let (countdown, flag) = (Arc::new(AtomicI64::new(questions)), Arc::default());
                options = options.with_cancel(Arc::clone(&flag));
                options.control.stop.countdown = Some((countdown.clone(), flag));
                (optimize(&file, &options).unwrap(), questions - countdown.load(Ordering::Relaxed))
            };
            let (finished, questions) = stopped_after(i64::MAX);
            assert!(!finished.was_stopped && questions > 10, "{name}: {questions}");
            let mut has_gained = false;
            // The last question comes after the search.
            for point in (0..questions - 1).step_by(1 + questions as usize / 40) {
                let (result, _) = stopped_after(point);
                assert!(
                    result.was_stopped && result.bytes.len() <= file.len(),
                    "{name} at {point}"
                );
                assert!(verify::shows_the_same(&file, &result.bytes, &Default::default()).unwrap());
                has_gained |= result.outcome == Outcome::Smaller;
            }
            assert!(has_gained, "{name}");
        }
    }
}
