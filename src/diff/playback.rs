//! Plays a source a whole frame at a time, as RGBA.

use std::time::Duration;

use crate::animation::source::Source;
use crate::base::error::Result;
use crate::base::limits::{Limits, area};
use crate::pixel::convert::blank_hidden;
use crate::pixel::format::PixelFormat;
use crate::pixel::header::Header;
use crate::pixel::image::Image;
use crate::pixel::view::ImageView;

pub(super) struct Playback<'a> {
    pub(super) source: Box<dyn Source + 'a>,
    /// The frame on show, with all zeros for its fully transparent pixels.
    picture: Image,
    row: Vec<u8>,
    pub(super) frames: u64,
    /// When that frame ends.
    pub(super) elapsed: Duration,
    pub(super) has_ended: bool,
    /// Whether any frame differed from the one before it.
    pub(super) has_moved: bool,
}

impl<'a> Playback<'a> {
    /// Shows the first frame.
    pub(super) fn start(
        source: Box<dyn Source + 'a>,
        is_deep: bool,
        limits: &Limits,
    ) -> Result<Self> {
        let (Header { width, height, .. }, format) =
            (source.header(), PixelFormat::with(true, true, is_deep));
        limits.check_memory(area(*width, *height, format.bytes_per_pixel()), "a frame")?;
        let picture = Image::zeroed(*width, *height, format, None)?;
        let mut playback = Self {
            source,
            picture,
            row: Vec::new(),
            frames: 0,
            elapsed: Duration::ZERO,
            has_ended: false,
            has_moved: false,
        };
        playback.next_frame().map(|_| playback)
    }

    pub(super) fn picture(&self) -> ImageView<'_> {
        self.picture.view()
    }

    /// Shows the next frame, and says whether there was one.
    pub(super) fn next_frame(&mut self) -> Result<bool> {
        let format = self.picture.format();
        while !self.has_ended && self.source.advance()? {
            let rows = self.source.rows();
            self.row.resize(self.picture.view().row_len(), 0);
            for y in 0..rows.pixels.height() {
                rows.pixels.convert_row(y, &mut self.row, format);
                blank_hidden(&mut self.row, format);
                let shown = self.picture.row_mut(rows.y + y);
                self.has_moved |= self.frames > 0 && *shown != self.row;
                shown.copy_from_slice(&self.row);
            }
            if rows.end() == self.picture.height() {
                self.frames += 1;
                self.elapsed += rows.delay.as_shown().as_duration();
                return Ok(true);
            }
        }
        self.has_ended = true;
        Ok(false)
    }
}
