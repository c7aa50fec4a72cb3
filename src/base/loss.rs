//! What an output could not hold of its input.

use std::fmt;

use super::error::{Error, ErrorKind, Result};

/// What sort of thing a [`Loss`] gave up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum LossKind {
    /// Colours were quantised to a palette, or turned to grey.
    Colors,
    /// Transparency was dropped, or made all-or-nothing.
    Alpha,
    /// Samples were rounded to fewer bits.
    Depth,
    /// The pixels look the same, but their palette indices changed.
    Palette,
    /// Frames play at another speed, or another number of times.
    Timing,
    /// Frames or pages were left out.
    Frames,
    /// Nothing is missing from the file, but a common reader will show it wrongly.
    Compatibility,
}

impl LossKind {
    /// A name for reports that never changes, such as `colors`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Colors => "colors",
            Self::Alpha => "alpha",
            Self::Depth => "depth",
            Self::Palette => "palette",
            Self::Timing => "timing",
            Self::Frames => "frames",
            Self::Compatibility => "compatibility",
        }
    }
}

/// Something that an output could not hold.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Loss {
    kind: LossKind,
    message: String,
}

impl Loss {
    /// What sort of thing was given up.
    pub fn kind(&self) -> LossKind {
        self.kind
    }
}

impl fmt::Display for Loss {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

/// Collects one loss of each kind, or turns the first into an error if the output must be exact.
#[derive(Clone, Debug, Default)]
pub(crate) struct LossLog {
    exact: bool,
    losses: Vec<Loss>,
}

impl LossLog {
    pub(crate) fn new(exact: bool) -> Self {
        Self { exact, losses: Vec::new() }
    }

    pub(crate) fn has(&self, kind: LossKind) -> bool {
        self.losses.iter().any(|loss| loss.kind == kind)
    }

    /// `obstacle` says what does not fit, and `handling` what is done about it.
    pub(crate) fn add(&mut self, kind: LossKind, obstacle: &str, handling: &str) -> Result<()> {
        self.refuse_if_exact(obstacle)?;
        if !self.has(kind) {
            self.losses.push(Loss { kind, message: format!("{obstacle}; {handling}") });
        }
        Ok(())
    }

    /// Notes what a common reader will get wrong. The output is still exact.
    pub(crate) fn add_for_readers(&mut self, obstacle: &str) {
        self.extend(&[Loss { kind: LossKind::Compatibility, message: obstacle.into() }]);
    }

    /// Notes a rounding so slight that it matters only to an output that must be exact.
    pub(crate) fn refuse_if_exact(&self, obstacle: &str) -> Result<()> {
        if self.exact {
            return Err(Error::new(ErrorKind::Inexact, obstacle)
                .remedy("choose an output that can hold it, or do not ask for an exact one")
                .flag_remedy("choose an output that can hold it, or drop --exact"));
        }
        Ok(())
    }

    /// Takes over what another log with the same policy collected.
    pub(crate) fn extend(&mut self, losses: &[Loss]) {
        for loss in losses {
            if !self.has(loss.kind) {
                self.losses.push(loss.clone());
            }
        }
    }

    pub(crate) fn losses(&self) -> &[Loss] {
        &self.losses
    }
}
