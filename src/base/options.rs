//! The settings that every decoder takes.

use super::defect::Strictness;
use super::limits::Limits;
use super::stop::Stop;

/// How to read a file.
#[derive(Clone, Debug)]
pub struct DecodeOptions {
    pub(crate) limits: Limits,
    pub(crate) strictness: Strictness,
    pub(crate) verify_checksums: bool,
    pub(crate) stop: Stop,
}

impl Default for DecodeOptions {
    fn default() -> Self {
        Self {
            limits: Limits::default(),
            strictness: Strictness::default(),
            verify_checksums: true,
            stop: Stop::default(),
        }
    }
}

impl DecodeOptions {
    /// Sets how much memory and how many pixels a file may ask for.
    #[must_use]
    pub fn with_limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Sets which deviations from the specification are errors.
    #[must_use]
    pub fn with_strictness(self, strictness: Strictness) -> Self {
        Self { strictness, ..self }
    }

    /// Sets whether PNG's CRC-32 and Adler-32 are verified, as they are by default.
    #[must_use]
    pub fn with_checksums(self, verify: bool) -> Self {
        Self { verify_checksums: verify, ..self }
    }
}
