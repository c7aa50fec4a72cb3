//! Turns each frame as the Exif orientation says, so that the pixels stand as a viewer shows them.

use crate::animation::rows::Rows;
use crate::animation::source::{Remarks, Source, forward_to_inner};
use crate::base::error::Result;
use crate::base::limits::{Limits, area};
use crate::metadata::appearance::orientation;
use crate::pixel::header::Header;
use crate::pixel::image::Image;
use crate::pixel::orient::{swaps_axes, upright};

struct Upright {
    inner: Box<dyn Source>,
    header: Header,
    orientation: u8,
    frame: Option<Image>,
}

/// A frame as it is stored and as it is turned. A later one may need RGBA.
fn memory_for(header: &Header) -> u64 {
    let format = if header.is_timed { header.format.to_rgba() } else { header.format };
    area(header.width, header.height, 2 * format.bytes_per_pixel())
}

/// `source`, turned if it has an orientation. Its metadata stays as it is, and still names that orientation.
pub(crate) fn turned_upright(source: Box<dyn Source>, limits: &Limits) -> Result<Box<dyn Source>> {
    let Some(orientation) = orientation(source.metadata()) else { return Ok(source) };
    let mut header = source.header().clone();
    limits.check_memory(memory_for(&header), "turning a frame")?;
    if swaps_axes(orientation) {
        std::mem::swap(&mut header.width, &mut header.height);
    }
    Ok(Box::new(Upright { inner: source, header, orientation, frame: None }))
}

impl Source for Upright {
    forward_to_inner!();

    fn header(&self) -> &Header {
        &self.header
    }

    fn own_memory(&self) -> u64 {
        memory_for(&self.header)
    }

    fn advance(&mut self) -> Result<bool> {
        let (width, height) = (self.inner.header().width, self.inner.header().height);
        let mut stored = None;
        self.frame = None;
        while self.inner.advance()? {
            let Rows { y, pixels, .. } = self.inner.rows();
            let whole = match &mut stored {
                Some(whole) => whole,
                None => {
                    stored.insert(Image::zeroed(width, height, pixels.format(), pixels.palette())?)
                }
            };
            whole.paste(0, y, pixels);
            // The reader lengthens its palette when it meets an index past the end.
            if let Some((ours, theirs)) = whole.palette_mut().zip(pixels.palette()) {
                ours.clone_from(theirs);
            }
            if self.inner.rows().end() == height {
                self.frame = Some(upright(whole, self.orientation)?);
                return Ok(true);
            }
        }
        self.header.plays = self.inner.header().plays;
        Ok(false)
    }

    fn rows(&self) -> Rows<'_> {
        let rows = self.inner.rows();
        Rows { y: 0, pixels: self.frame.as_ref().map_or(rows.pixels, Image::view), ..rows }
    }

    fn remark(&self, remarks: &mut Remarks) {
        self.inner.remark(remarks);
    }
}
