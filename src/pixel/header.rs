//! What is known about an image or animation before any of its pixels.

use super::format::PixelFormat;
use super::palette::Palette;
use super::view::{ImageView, check_dimensions};
use crate::base::error::{Error, Result};

/// Size, pixel format and animation: what a decoder finds first, and an encoder needs first.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Header {
    pub(crate) width: u32,
    pub(crate) height: u32,
    pub(crate) format: PixelFormat,
    pub(crate) palette: Option<Palette>,
    pub(crate) frame_count: Option<u32>,
    /// Whether frames have delays. A GIF's always do, even if there is only one.
    pub(crate) is_timed: bool,
    pub(crate) plays: u32,
    pub(crate) storage: Storage,
}

/// How a file held pixels that were expanded on the way in, so that they can go out the same way.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Storage {
    /// The bits of each sample or index, if that is known and is at most 8.
    pub(crate) bits: Option<u8>,
    /// The one colour that is transparent, at the pixels' depth, if the file had no alpha channel.
    pub(crate) color_key: Option<[u16; 3]>,
}

impl Header {
    /// A still image. An indexed one also needs [`with_palette`](Self::with_palette).
    pub fn new(width: u32, height: u32, format: PixelFormat) -> Self {
        let storage = Storage::default();
        Self {
            width,
            height,
            format,
            palette: None,
            frame_count: Some(1),
            is_timed: false,
            plays: 1,
            storage,
        }
    }

    /// A still image with the size, format and palette of `image`.
    pub fn of(image: ImageView<'_>) -> Self {
        Self {
            palette: image.palette().cloned(),
            ..Self::new(image.width(), image.height(), image.format())
        }
    }

    /// Makes the pixels indices into `palette`.
    #[must_use]
    pub fn with_palette(self, palette: Palette) -> Self {
        Self { format: PixelFormat::Indexed8, palette: Some(palette), ..self }
    }

    /// Makes it an animation that is shown `plays` times, or endlessly for 0.
    #[must_use]
    pub fn with_plays(self, plays: u32) -> Self {
        let frame_count = self.frame_count.filter(|_| self.is_timed);
        Self { is_timed: true, plays, frame_count, ..self }
    }

    /// Makes it an animation of `count` frames, endless unless told otherwise. APNG must know the
    /// count before the first frame; GIF need not.
    #[must_use]
    pub fn with_frame_count(self, count: u32) -> Self {
        let plays = if self.is_timed { self.plays } else { 0 };
        Self { is_timed: true, plays, frame_count: Some(count), ..self }
    }

    /// The width in pixels.
    pub fn width(&self) -> u32 {
        self.width
    }

    /// The height in pixels.
    pub fn height(&self) -> u32 {
        self.height
    }

    /// The layout of each pixel.
    pub fn format(&self) -> PixelFormat {
        self.format
    }

    /// The palette, if the format is [`PixelFormat::Indexed8`].
    pub fn palette(&self) -> Option<&Palette> {
        self.palette.as_ref().filter(|_| self.format == PixelFormat::Indexed8)
    }

    /// The number of frames that the file declares: 1 for a still PNG, and `None` for a GIF, which
    /// declares none.
    pub fn frame_count(&self) -> Option<u32> {
        self.frame_count
    }

    /// How many times the animation is shown, or 0 for endlessly.
    pub fn plays(&self) -> u32 {
        self.plays
    }

    /// The header of one of its frames, alone.
    pub(crate) fn to_still(&self) -> Self {
        // A canvas can be transparent where no frame was, which a colour key cannot say.
        let color_key = self.storage.color_key.filter(|_| !self.is_timed);
        Self {
            frame_count: Some(1),
            is_timed: false,
            plays: 1,
            storage: Storage { color_key, ..self.storage },
            ..self.clone()
        }
    }

    /// Whether `pixels` have this format, and a palette that is this one or the start of it.
    pub(crate) fn describes(&self, pixels: ImageView<'_>) -> bool {
        let palettes = self.palette().zip(pixels.palette());
        pixels.format() == self.format
            && palettes.is_none_or(|(ours, theirs)| ours.colors().starts_with(theirs.colors()))
    }

    pub(crate) fn check_pixels(&self, pixels: ImageView<'_>) -> Result<()> {
        if !self.describes(pixels) {
            let cause = format!(
                "these {:?} pixels do not have the header's format ({:?}) and palette",
                pixels.format(),
                self.format
            );
            return Err(Error::argument(cause).remedy("convert them with `ImageView::convert`"));
        }
        Ok(())
    }

    /// Checks a header that an encoder was given.
    pub(crate) fn check(&self) -> Result<()> {
        check_dimensions(self.width, self.height)?;
        if self.format == PixelFormat::Indexed8 && self.palette.is_none() {
            return Err(Error::argument("the header is indexed but has no palette")
                .remedy("add one with `Header::with_palette`"));
        }
        if self.frame_count == Some(0) {
            return Err(
                Error::argument("an animation cannot have 0 frames").remedy("give it at least one")
            );
        }
        Ok(())
    }
}
