//! Plays a source as RGBA: an animation a whole frame at a time, and a still image a row at a time if need be.

use std::time::Duration;

use crate::animation::source::Source;
use crate::base::error::Result;
use crate::pixel::convert::blank_hidden;
use crate::pixel::format::PixelFormat;
use crate::pixel::image::Image;
use crate::pixel::rect::Rect;
use crate::pixel::view::ImageView;

pub(super) struct Playback<'a> {
    pub(super) source: Box<dyn Source + 'a>,
    /// The frame or the row on show, with all zeros for its fully transparent pixels.
    picture: Image,
    /// Where that may have changed since these were last taken.
    pub(super) changed: Vec<Rect>,
    row: Vec<u8>,
    pub(super) frames: u64,
    /// When that frame ends.
    pub(super) elapsed: Duration,
    pub(super) has_ended: bool,
    /// Whether any frame differed from the one before it.
    pub(super) has_moved: bool,
}

impl<'a> Playback<'a> {
    /// `size` is that of a frame, or of one row if it is to be played by rows.
    pub(super) fn new(
        source: Box<dyn Source + 'a>,
        size: Rect,
        format: PixelFormat,
    ) -> Result<Self> {
        Ok(Self {
            source,
            picture: Image::zeroed(size.width, size.height, format, None)?,
            changed: Vec::new(),
            row: Vec::new(),
            frames: 0,
            elapsed: Duration::ZERO,
            has_ended: false,
            has_moved: false,
        })
    }

    pub(super) fn picture(&self) -> ImageView<'_> {
        self.picture.view()
    }

    /// Reads a still image as far as row `y`. The rows must be asked for in order.
    pub(super) fn reach_row(&mut self, y: u32) -> Result<()> {
        if !self.has_ended && (y == 0 || y == self.source.rows().end()) {
            self.has_ended = !self.source.advance()?;
            self.frames |= u64::from(!self.has_ended);
        }
        Ok(())
    }

    /// The rows that have been read, from `y` on, as the source has them.
    pub(super) fn rows_from(&self, y: u32) -> Option<ImageView<'_>> {
        let rows = (!self.has_ended).then(|| self.source.rows())?;
        Some(rows.pixels.strip(y - rows.y..rows.pixels.height()))
    }

    /// Shows row `y`, which must have been reached.
    pub(super) fn show_row(&mut self, y: u32) {
        if self.has_ended {
            self.picture.bytes_mut().fill(0);
            return;
        }
        let (rows, format) = (self.source.rows(), self.picture.format());
        rows.pixels.convert_row(y - rows.y, self.picture.bytes_mut(), format);
        self.picture.blank_hidden();
    }

    /// Shows the next frame, and says whether there was one.
    pub(super) fn next_frame(&mut self) -> Result<bool> {
        let whole = self.picture.view().bounds();
        while !self.has_ended && self.source.advance()? {
            let changed = self.source.changed().unwrap_or([whole, Rect::default()]);
            changed.into_iter().for_each(|rect| self.copy(rect));
            let rows = self.source.rows();
            if rows.end() == whole.height {
                self.changed.extend(changed);
                self.frames += 1;
                self.elapsed += rows.delay.as_shown().as_duration();
                return Ok(true);
            }
        }
        self.has_ended = true;
        Ok(false)
    }

    /// Copies what the source's current rows have of `rect`.
    fn copy(&mut self, rect: Rect) {
        let (rows, format) = (self.source.rows(), self.picture.format());
        let span = rect.span(format.bytes_per_pixel());
        self.row.resize(span.len(), 0);
        for y in rect.y.max(rows.y)..rect.bottom().min(rows.end()) {
            let part = rows.pixels.crop(Rect { y: y - rows.y, height: 1, ..rect });
            part.convert_row(0, &mut self.row, format);
            blank_hidden(&mut self.row, format);
            let shown = &mut self.picture.row_mut(y)[span.clone()];
            if *shown != self.row {
                self.has_moved |= self.frames > 0;
                shown.copy_from_slice(&self.row);
            }
        }
    }
}
