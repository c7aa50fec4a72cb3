//! The GIF encoder's settings.

use crate::base::effort::Effort;
use crate::pixel::metadata::Metadata;
use crate::quantize::QuantizeOptions;

/// How to write a GIF. The bytes may change between releases.
#[derive(Clone, Debug)]
pub struct EncodeOptions {
    pub(crate) effort: Effort,
    pub(crate) interlace: bool,
    pub(crate) exact: bool,
    /// Unset when delays come from another animation, in which 10 ms or less stands for 100.
    pub(crate) is_real_time: bool,
    pub(crate) threads: usize,
    pub(crate) metadata: Metadata,
    pub(crate) quantizing: QuantizeOptions,
}

impl Default for EncodeOptions {
    fn default() -> Self {
        Self {
            effort: Effort::default(),
            interlace: false,
            exact: false,
            is_real_time: true,
            threads: 1,
            metadata: Metadata::default(),
            quantizing: QuantizeOptions::default(),
        }
    }
}

impl EncodeOptions {
    /// Sets how hard to search for a smaller file and, if colours must be reduced, a better palette.
    #[must_use]
    pub fn with_effort(self, effort: Effort) -> Self {
        Self { effort, ..self }
    }

    /// Sets whether to interlace the rows, which lets a coarse picture show while it loads.
    #[must_use]
    pub fn with_interlace(self, interlace: bool) -> Self {
        Self { interlace, ..self }
    }

    /// Sets whether to fail, with [`ErrorKind::Inexact`](crate::ErrorKind), rather than reduce
    /// colours, depth or alpha, or change the speed of an animation.
    #[must_use]
    pub fn with_exact(self, exact: bool) -> Self {
        Self { exact, ..self }
    }

    /// Sets how colours are reduced, and how much may be lost for a smaller file. Without a quality, frames
    /// that fit a palette are exact, and an animation's others get a quality of 90.
    #[must_use]
    pub fn with_quantizing(self, quantizing: QuantizeOptions) -> Self {
        Self { quantizing, ..self }
    }

    /// Sets the metadata to write. GIF holds text as comments, XMP and an ICC profile.
    #[must_use]
    pub fn with_metadata(self, metadata: Metadata) -> Self {
        Self { metadata, ..self }
    }

    /// Sets how many threads may work, with 0 for one a core. The default is the caller's alone, as
    /// it always is without the `parallel` feature. The bytes do not depend on it.
    #[must_use]
    pub fn with_threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }
}
