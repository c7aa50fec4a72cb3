//! Whole frames, for the edits that cannot work a strip at a time.

use crate::animation::rows::Rows;
use crate::animation::source::Source;
use crate::base::error::Result;
use crate::base::limits::area;
use crate::pixel::header::Header;
use crate::pixel::image::Image;

/// The bytes of so many `copies` of a frame. An animation's later frames may need RGBA.
pub(super) fn frame_memory(header: &Header, copies: usize) -> u64 {
    let format = if header.is_timed { header.format.to_rgba() } else { header.format };
    area(header.width, header.height, copies * format.bytes_per_pixel())
}

/// The frame at whose first rows `source` stands. It is left at the last.
pub(super) fn gather_frame(source: &mut dyn Source) -> Result<Image> {
    let (Header { width, height, .. }, pixels) = (source.header().clone(), source.rows().pixels);
    let mut frame = Image::zeroed(width, height, pixels.format(), pixels.palette())?;
    loop {
        let Rows { y, pixels, .. } = source.rows();
        frame.paste(0, y, pixels);
        // The reader lengthens its palette when it meets an index past the end.
        if let Some((ours, theirs)) = frame.palette_mut().zip(pixels.palette()) {
            ours.clone_from(theirs);
        }
        if source.rows().end() == height || !source.advance()? {
            return Ok(frame);
        }
    }
}
