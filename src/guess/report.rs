//! What guessing finds.

use crate::base::diagnostic::Diagnostic;
use crate::base::error::Result;
use crate::pixel::image::Image;
use crate::raw::{RawFormat, RawLayout};

/// What some bytes may be.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Guesses {
    /// The length of the input. It is `None` for a pipe that went on for longer than it was read.
    pub bytes: Option<u64>,
    /// What the bytes look like.
    pub content: Content,
    /// Up to five layouts, the likeliest first. There are none unless the content is [`Content::Pixels`].
    pub guesses: Vec<Guess>,
    /// A contact sheet, with a row for each guess: its first frame, and beside that its alternative's.
    pub sheet: Option<Image>,
    /// What cannot be known, or why there is no guess.
    pub diagnostics: Vec<Diagnostic>,
}

/// What some bytes look like.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Content {
    /// Raw pixels.
    Pixels,
    /// A file of a known type, which says its own layout if it has one.
    File,
    /// Text.
    Text,
    /// One colour, or nothing at all, which any layout would fit.
    Blank,
    /// Something compressed, encrypted or random.
    Noise,
    /// Something else that has no rows.
    Other,
}

impl Content {
    /// A name for reports that never changes, such as `pixels`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Pixels => "pixels",
            Self::File => "file",
            Self::Text => "text",
            Self::Blank => "blank",
            Self::Noise => "noise",
            Self::Other => "other",
        }
    }
}

/// One layout that a dump may have.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Guess {
    /// The pixels in a row.
    pub width: u32,
    /// The rows in a frame.
    pub height: u32,
    /// The pixel format.
    pub format: RawFormat,
    /// The format that fits just as well: the one with red and blue swapped, or black and white.
    pub alternative: Option<RawFormat>,
    /// The bytes from the start of one row to the next.
    pub stride: u64,
    /// The bytes before the first frame.
    pub offset: u64,
    /// The number of frames.
    pub frames: u64,
    /// The bytes after the last frame. They must be cut off before the dump is converted.
    pub trailing_bytes: u64,
    /// Whether the samples are so far from their format's range that they must be stretched to be seen.
    pub needs_range: bool,
    /// Its share of the evidence, from 0 to 1. It ranks the guesses, and is only roughly a probability.
    pub likelihood: f64,
}

impl Guess {
    /// The layout to read the dump with.
    pub fn layout(&self) -> Result<RawLayout> {
        let layout = RawLayout::new(self.width, self.height, self.format)?;
        Ok(layout.with_stride(self.stride)?.with_offset(self.offset))
    }

    /// The size and the format, as `--raw` takes them.
    pub(crate) fn raw(&self) -> String {
        format!("{}x{}:{}", self.width, self.height, self.format)
    }

    pub(crate) fn is_padded(&self) -> bool {
        RawLayout::of_width(self.width, self.format).is_ok_and(|bare| bare.stride() != self.stride)
    }

    /// The flags that read the dump in this way, each with its value.
    pub(crate) fn flags(&self) -> Vec<String> {
        let flags = [
            Some(format!("--raw {}", self.raw())),
            self.is_padded().then(|| format!("--stride {}", self.stride)),
            (self.offset > 0).then(|| format!("--offset {}", self.offset)),
            self.needs_range.then(|| "--range auto".into()),
            (self.frames > 1).then(|| "--fps 25".into()),
        ];
        flags.into_iter().flatten().collect()
    }
}
