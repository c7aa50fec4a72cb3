//! Turns each frame, as the user asks or as the Exif orientation says.

use super::whole::{frame_memory, gather_frame};
use crate::animation::rows::Rows;
use crate::animation::source::{Remarks, Source, forward_to_inner};
use crate::base::error::Result;
use crate::base::limits::Limits;
use crate::metadata::appearance::orientation;
use crate::pixel::header::Header;
use crate::pixel::image::Image;
use crate::pixel::orient::{swaps_axes, upright};

struct Turned<'a> {
    inner: Box<dyn Source + 'a>,
    header: Header,
    orientation: u8,
    frame: Option<Image>,
}

/// `source`, turned if it has an orientation. Its metadata stays as it is, and still names that orientation.
pub(crate) fn turned_upright(source: Box<dyn Source>, limits: &Limits) -> Result<Box<dyn Source>> {
    match orientation(source.metadata()) {
        Some(orientation) => turned(source, orientation, limits),
        None => Ok(source),
    }
}

/// `source`, turned as a picture with this Exif `orientation` must be.
pub(super) fn turned<'a>(
    source: Box<dyn Source + 'a>,
    orientation: u8,
    limits: &Limits,
) -> Result<Box<dyn Source + 'a>> {
    let mut header = source.header().clone();
    limits.check_memory(frame_memory(&header, 2), "turning a frame")?;
    if swaps_axes(orientation) {
        std::mem::swap(&mut header.width, &mut header.height);
    }
    Ok(Box::new(Turned { inner: source, header, orientation, frame: None }))
}

impl Source for Turned<'_> {
    forward_to_inner!();

    fn header(&self) -> &Header {
        &self.header
    }

    /// A frame as it is stored and as it is turned.
    fn own_memory(&self) -> u64 {
        frame_memory(&self.header, 2)
    }

    fn advance(&mut self) -> Result<bool> {
        self.frame = None;
        if !self.inner.advance()? {
            self.header.plays = self.inner.header().plays;
            return Ok(false);
        }
        self.frame = Some(upright(&gather_frame(&mut *self.inner)?, self.orientation)?);
        Ok(true)
    }

    fn rows(&self) -> Rows<'_> {
        let rows = self.inner.rows();
        Rows { y: 0, pixels: self.frame.as_ref().map_or(rows.pixels, Image::view), ..rows }
    }

    fn remark(&self, remarks: &mut Remarks) {
        self.inner.remark(remarks);
    }
}
