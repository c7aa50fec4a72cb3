//! What counts as a difference, and what to draw of it.

use crate::base::control::Control;
use crate::base::error::{Error, Result};

/// What counts as a difference.
#[derive(Clone, Debug)]
pub struct DiffOptions {
    pub(super) tolerance: u32,
    pub(super) allowance: Allowance,
    pub(super) ignores_antialiasing: bool,
    pub(super) timing: bool,
    pub(super) picture: bool,
    pub(super) originals: bool,
    pub(super) control: Control,
}

/// How many pixels may be outside the tolerance.
#[derive(Clone, Copy, Debug)]
pub(super) enum Allowance {
    Pixels(u64),
    Percent(f64),
}

impl Allowance {
    pub(super) fn covers(self, differing: u64, compared: u64) -> bool {
        match self {
            Self::Pixels(most) => differing <= most,
            // A decimal such as 0.29 is a hair less as a float, and must still cover 29 in 10,000.
            Self::Percent(most) => {
                100.0 * differing as f64 <= most * compared as f64 * (1.0 + 1e-12)
            }
        }
    }
}

impl Default for DiffOptions {
    fn default() -> Self {
        Self {
            tolerance: 0,
            allowance: Allowance::Pixels(0),
            ignores_antialiasing: false,
            timing: true,
            picture: false,
            originals: false,
            control: Control::new(),
        }
    }
}

impl DiffOptions {
    /// Lets each sample differ by this much: out of 255, or of 65535 if either file has 16 bits.
    #[must_use]
    pub fn with_tolerance(self, tolerance: u32) -> Self {
        Self { tolerance, ..self }
    }

    /// Lets so many pixels, over all the frames, be outside the tolerance. It replaces any allowed percentage.
    #[must_use]
    pub fn with_allowed_pixels(self, pixels: u64) -> Self {
        Self { allowance: Allowance::Pixels(pixels), ..self }
    }

    /// Lets this percentage of the pixels be outside the tolerance. It replaces any allowed number, and fails unless it
    /// is from 0 to 100.
    pub fn with_allowed_percent(self, percent: f64) -> Result<Self> {
        if !(0.0..=100.0).contains(&percent) {
            return Err(Error::argument(format!(
                "{percent}% of the pixels cannot be allowed to differ"
            ))
            .remedy("give a percentage from 0 to 100"));
        }
        Ok(Self { allowance: Allowance::Percent(percent), ..self })
    }

    /// Sets whether to discount the pixels that differ only because an anti-aliased edge has moved by under half a pixel.
    #[must_use]
    pub fn with_antialiasing_ignored(self, ignores_antialiasing: bool) -> Self {
        Self { ignores_antialiasing, ..self }
    }

    /// Sets whether time counts. If not, frames are compared one for one, whatever their delays.
    #[must_use]
    pub fn with_timing(self, timing: bool) -> Self {
        Self { timing, ..self }
    }

    /// Sets what watches the job and can end it.
    #[must_use]
    pub fn with_control(self, control: Control) -> Self {
        Self { control, ..self }
    }

    /// Sets whether to draw [`Difference::picture`](super::Difference::picture).
    #[must_use]
    pub fn with_picture(self, picture: bool) -> Self {
        Self { picture, ..self }
    }

    /// Sets whether to keep [`Difference::originals`](super::Difference::originals).
    #[must_use]
    pub fn with_originals(self, originals: bool) -> Self {
        Self { originals, ..self }
    }
}
