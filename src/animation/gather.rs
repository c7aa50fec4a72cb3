//! Counts the rows that are handed to an encoder, and joins strips into whole frames.

use crate::base::error::{Error, Result};
use crate::base::limits::reserve;
use crate::pixel::header::Header;
use crate::pixel::palette::Palette;
use crate::pixel::view::ImageView;

/// Where an encoder stands in the frames that its header promised.
#[derive(Default)]
pub(crate) struct Progress {
    /// Whole frames so far.
    pub(crate) frames: u64,
    /// Rows of the next.
    pub(crate) y: u32,
    /// Set when rows were counted and then not written, so that the file can never be whole.
    pub(crate) has_failed: bool,
}

impl Progress {
    /// Counts `rows` if they fit, and says whether they complete a frame.
    pub(crate) fn advance(&mut self, header: &Header, rows: ImageView<'_>) -> Result<bool> {
        self.check_sound()?;
        if header.frame_count.is_some_and(|count| self.frames == u64::from(count)) {
            return Err(Error::argument(format!(
                "the header's {} frames are already written",
                self.frames
            ))
            .remedy("declare them all with `Header::with_frame_count`"));
        }
        let left = header.height - self.y;
        if rows.width() != header.width || rows.height() > left {
            let (width, height) = (rows.width(), rows.height());
            let cause = format!(
                "{width} x {height} pixels do not fit the {} x {left} left of the frame",
                header.width
            );
            return Err(Error::argument(cause).remedy("give every frame the header's size"));
        }
        self.y = (self.y + rows.height()) % header.height;
        self.frames += u64::from(self.y == 0);
        Ok(self.y == 0)
    }

    /// Checks that `frame` can be the next whole frame.
    pub(crate) fn check_whole(&self, header: &Header, frame: ImageView<'_>) -> Result<()> {
        if self.y != 0 || frame.height() != header.height {
            let cause = format!(
                "a frame of {} rows was given at row {} of {}",
                frame.height(),
                self.y,
                header.height
            );
            return Err(Error::argument(cause).remedy("give every frame the header's size"));
        }
        Ok(())
    }

    pub(crate) fn check_sound(&self) -> Result<()> {
        if self.has_failed {
            return Err(Error::argument(
                "an earlier write failed, so pixels are missing from the file",
            )
            .remedy("start again with a new encoder"));
        }
        Ok(())
    }

    pub(crate) fn check_finished(&self, header: &Header) -> Result<()> {
        self.check_sound()?;
        let promised = header.frame_count.map_or(self.frames.max(1), u64::from);
        if self.y != 0 || self.frames < promised {
            let cause = format!(
                "the file ends after {} of {promised} frames and {} more rows",
                self.frames, self.y
            );
            return Err(
                Error::argument(cause).remedy("write every row of every frame before `finish`")
            );
        }
        Ok(())
    }
}

/// Joins the strips of a frame, which must all have one format and palette.
#[derive(Default)]
pub(crate) struct Gatherer {
    pixels: Vec<u8>,
    palette: Option<Palette>,
    rows: u32,
}

impl Gatherer {
    /// Returns the frame once all `height` of its rows are in. One that comes whole is not copied.
    pub(crate) fn add<'a>(
        &'a mut self,
        rows: ImageView<'a>,
        height: u32,
    ) -> Result<Option<ImageView<'a>>> {
        if rows.height() == height {
            return Ok(Some(rows));
        }
        if self.rows == 0 {
            self.pixels.clear();
            reserve(&mut self.pixels, rows.row_len().saturating_mul(height as usize))?;
        }
        rows.rows().for_each(|row| self.pixels.extend_from_slice(row));
        self.rows = (self.rows + rows.height()) % height;
        if self.rows > 0 {
            return Ok(None);
        }
        self.palette = rows.palette().cloned();
        Ok(Some(ImageView::packed(
            rows.width(),
            height,
            rows.format(),
            &self.pixels,
            self.palette.as_ref(),
        )))
    }
}
