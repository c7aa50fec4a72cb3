//! What a job has to say besides its result: one typed list, whichever job it is.

use std::fmt;

use super::defect::{Defect, DefectKind};
use super::loss::{Loss, LossKind};

/// How much a [`Diagnostic`] matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// The result may not be what was wanted.
    Warning,
    /// The result is sound, and this is worth knowing about it.
    Note,
}

impl Severity {
    /// A name for reports that never changes: `warning` or `note`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Warning => "warning",
            Self::Note => "note",
        }
    }
}

/// What a [`Diagnostic`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DiagnosticKind {
    /// An input departs from its specification.
    Defect(DefectKind),
    /// The output could not hold something of the pixels or their timing.
    Loss(LossKind),
    /// Metadata was left out, or no longer means what it did.
    Metadata,
    /// An input did not say how it is to be read, so something was assumed.
    Assumption,
    /// What was written, where the output's type does not say it.
    Output,
    /// What came of a budget of bytes.
    Budget,
    /// A leaner method had to do, for want of memory.
    Memory,
    /// Some of the work was left undone.
    Skipped,
    /// An option had no effect.
    UnusedOption,
    /// How a lossy result scores against its source.
    Score,
}

impl DiagnosticKind {
    /// A name for reports that never changes, such as `defect` or `metadata`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Defect(_) => "defect",
            Self::Loss(_) => "loss",
            Self::Metadata => "metadata",
            Self::Assumption => "assumption",
            Self::Output => "output",
            Self::Budget => "budget",
            Self::Score => "score",
            Self::Memory => "memory",
            Self::Skipped => "skipped",
            Self::UnusedOption => "unused-option",
        }
    }
}

/// One thing that a job has to say. Its `Display` is the message, which can hold text from a file, so escape
/// it before showing it.
///
/// ```
/// use pixwring::convert::{OutputOptions, OutputType, convert};
/// use pixwring::{DiagnosticKind, Input, LossKind, Severity};
///
/// let input = Input::from_path("fixtures/screen.png");
/// let report = convert([input], &Default::default(), &OutputOptions::new(OutputType::Pgm), Vec::new())?;
/// let said = &report.diagnostics[0];
/// assert_eq!((said.severity(), said.kind()), (Severity::Warning, DiagnosticKind::Loss(LossKind::Colors)));
/// # Ok::<(), pixwring::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    severity: Severity,
    kind: DiagnosticKind,
    file: Option<String>,
    offset: Option<u64>,
    message: String,
}

impl Diagnostic {
    pub(crate) fn warning(kind: DiagnosticKind, message: impl Into<String>) -> Self {
        let (file, offset) = (None, None);
        Self { severity: Severity::Warning, kind, file, offset, message: message.into() }
    }

    pub(crate) fn note(kind: DiagnosticKind, message: impl Into<String>) -> Self {
        Self { severity: Severity::Note, ..Self::warning(kind, message) }
    }

    /// Says which input it is about, if that has a name.
    pub(crate) fn in_file(self, name: &str) -> Self {
        Self { file: (!name.is_empty()).then(|| name.into()), ..self }
    }

    pub(crate) fn is_defect(&self) -> bool {
        matches!(self.kind, DiagnosticKind::Defect(_))
    }

    /// How much it matters.
    pub fn severity(&self) -> Severity {
        self.severity
    }

    /// What it is about.
    pub fn kind(&self) -> DiagnosticKind {
        self.kind
    }

    /// The name of the input that it is about. Without one, it is about the job's result.
    pub fn file(&self) -> Option<&str> {
        self.file.as_deref()
    }

    /// How many bytes into the input a defect lies.
    pub fn offset(&self) -> Option<u64> {
        self.offset
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl From<&Defect> for Diagnostic {
    fn from(defect: &Defect) -> Self {
        let said = Self::warning(DiagnosticKind::Defect(defect.kind()), defect.to_string());
        Self { offset: Some(defect.offset()), ..said }
    }
}

impl From<&Loss> for Diagnostic {
    fn from(loss: &Loss) -> Self {
        Self::warning(DiagnosticKind::Loss(loss.kind()), loss.to_string())
    }
}

/// A list in the making, in which nothing is said twice.
#[derive(Clone, Debug, Default)]
pub(crate) struct Diagnostics(Vec<Diagnostic>);

impl Diagnostics {
    pub(crate) fn warn(&mut self, kind: DiagnosticKind, message: impl Into<String>) {
        self.extend([Diagnostic::warning(kind, message)]);
    }

    pub(crate) fn note(&mut self, kind: DiagnosticKind, message: impl Into<String>) {
        self.extend([Diagnostic::note(kind, message)]);
    }

    pub(crate) fn extend(&mut self, more: impl IntoIterator<Item = Diagnostic>) {
        for said in more {
            if !self.0.contains(&said) {
                self.0.push(said);
            }
        }
    }

    /// The warnings and then the notes, each in the order in which they were made.
    pub(crate) fn into_vec(mut self) -> Vec<Diagnostic> {
        self.0.sort_by_key(|said| said.severity == Severity::Note);
        self.0
    }
}
