//! The one knob that trades time for bytes.

use super::error::{Error, Result};

/// How hard an encoder searches for a smaller file, from 0 to 9. Pixels that are kept exactly never
/// depend on it; where colours are reduced, it also buys a better palette.
///
/// For PNG and Deflate, 0 stores the data as it is and 1 is the fastest that compresses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Effort(u8);

/// The npm package builds its small module with this variable set, and sends the higher efforts to its large one.
const HIGHEST: u8 = if option_env!("PIXWRING_WITHOUT_OPTIMAL_PARSE").is_some() { 6 } else { 9 };

impl Effort {
    /// Effort 0.
    pub const MIN: Self = Self(0);
    /// Effort 9.
    pub const MAX: Self = Self(9);

    /// Effort 7: where Deflate's optimal parse begins, and what optimising defaults to.
    pub const OPTIMIZING: Self = Self(7);

    /// Fails if `level` is above 9.
    pub fn new(level: u8) -> Result<Self> {
        if level > HIGHEST {
            return Err(Error::argument(format!("there is no effort {level}"))
                .remedy("choose from 0 (fastest) to 9 (smallest)"));
        }
        Ok(Self(level))
    }

    /// The number from 0 to 9.
    pub fn level(self) -> u8 {
        // The bound lets the compiler leave out the code of the efforts above it.
        self.0.min(HIGHEST)
    }
}

impl Default for Effort {
    /// Effort 4.
    fn default() -> Self {
        Self(4)
    }
}
