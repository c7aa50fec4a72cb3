//! The units in which composed pixels stream: some rows of a frame, or all of it.

use super::delay::Delay;
use crate::pixel::view::ImageView;

/// Our choice of about how many bytes a source hands on at a time, so that later stages need hold no more.
#[cfg(feature = "optimize")]
pub(crate) const STRIP_BYTES: usize = 256 << 10;

/// Finished rows of a composed frame. Each frame comes top to bottom, in strips of any height.
#[derive(Clone, Copy, Debug)]
pub struct Rows<'a> {
    pub(crate) frame: u64,
    pub(crate) delay: Delay,
    pub(crate) y: u32,
    pub(crate) pixels: ImageView<'a>,
}

impl<'a> Rows<'a> {
    /// Which frame they belong to, counting from 0.
    pub fn frame(&self) -> u64 {
        self.frame
    }

    /// How long that frame is shown.
    pub fn delay(&self) -> Delay {
        self.delay
    }

    /// The number of the first row.
    pub fn y(&self) -> u32 {
        self.y
    }

    /// The rows, at the full width of the canvas.
    pub fn pixels(&self) -> ImageView<'a> {
        self.pixels
    }

    /// The number of the row after the last.
    pub(crate) fn end(&self) -> u32 {
        self.y + self.pixels.height()
    }
}

/// A whole frame, as a viewer shows it.
#[derive(Clone, Copy, Debug)]
pub struct Frame<'a>(pub(crate) Rows<'a>);

impl<'a> Frame<'a> {
    /// Which frame it is, counting from 0.
    pub fn index(&self) -> u64 {
        self.0.frame
    }

    /// How long it is shown, as the file has it. See also [`Delay::as_shown`].
    pub fn delay(&self) -> Delay {
        self.0.delay
    }

    /// The whole canvas.
    pub fn pixels(&self) -> ImageView<'a> {
        self.0.pixels
    }
}
