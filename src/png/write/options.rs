//! The PNG encoder's settings.

use crate::base::effort::Effort;
use crate::base::stop::Stop;
use crate::filter::Filter;
use crate::pixel::header::Storage;
use crate::pixel::metadata::Metadata;

/// How to write a PNG. No setting changes the pixels; the bytes may change between releases.
#[derive(Clone, Debug)]
pub struct EncodeOptions {
    pub(crate) effort: Effort,
    pub(crate) filter: Option<Filter>,
    pub(crate) interlace: bool,
    pub(crate) threads: usize,
    pub(crate) storage: Storage,
    pub(crate) metadata: Metadata,
    /// Whether the metadata is known to be true of these pixels, whatever its chunks' types say.
    pub(crate) is_vetted: bool,
    pub(crate) stop: Stop,
}

impl Default for EncodeOptions {
    fn default() -> Self {
        Self {
            effort: Effort::default(),
            filter: None,
            interlace: false,
            threads: 1,
            storage: Storage::default(),
            metadata: Metadata::default(),
            is_vetted: false,
            stop: Stop::default(),
        }
    }
}

impl EncodeOptions {
    /// Sets how hard to search for a smaller file.
    #[must_use]
    pub fn with_effort(self, effort: Effort) -> Self {
        Self { effort, ..self }
    }

    /// Uses one filter for every row. By default each row gets the one that suits it.
    #[must_use]
    pub fn with_filter(self, filter: Filter) -> Self {
        Self { filter: Some(filter), ..self }
    }

    /// Sets whether to interlace with Adam7, which makes the file larger and lets a coarse picture
    /// show while it loads. The encoder must then hold a whole frame. Pillow cannot play an interlaced APNG.
    #[must_use]
    pub fn with_interlace(self, interlace: bool) -> Self {
        Self { interlace, ..self }
    }

    /// Packs indexed or 8-bit grey pixels into 1, 2 or 4 bits each.
    ///
    /// Encoding fails if that cannot hold them: a palette must be short enough, and a grey must be
    /// one of the evenly spaced levels from 0 to 255. FFmpeg cannot play an APNG of 1-bit grey.
    #[must_use]
    pub fn with_bit_depth(self, bits: u8) -> Self {
        Self { storage: Storage { bits: Some(bits), ..self.storage }, ..self }
    }

    /// Sets the metadata to write. What would not be true of these pixels is left out: a chunk that
    /// was written for another colour type, or an RGB profile for a grey image.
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
