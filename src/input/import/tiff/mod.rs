//! TIFF and BigTIFF. The `tiff` crate undoes compression and prediction, and the tags say what the
//! samples then mean (TIFF 6.0, sections 8, 16, 18 and 19).

mod decoder;
mod samples;
mod tags;

use std::io::Cursor;

use super::findings::Findings;
use crate::base::error::Result;
use crate::base::limits::area;
use crate::pixel::image::Image;
use decoder::{Decoder, explain, undo_fill_order};
use samples::Layout;

pub(super) fn read(file: Vec<u8>, findings: &mut Findings) -> Result<Image> {
    let limits = findings.options.limits;
    let explain = |error| explain(error, &limits);
    let mut their_limits = tiff::decoder::Limits::default();
    their_limits.decoding_buffer_size = limits.max_memory() as usize;
    their_limits.intermediate_buffer_size = limits.max_memory() as usize;
    their_limits.ifd_value_size = limits.max_metadata() as usize;
    let mut decoder = Decoder::new(Cursor::new(file)).map_err(explain)?.with_limits(their_limits);

    let layout = Layout::of(&mut decoder, &limits)?;
    let (width, height) = decoder.dimensions().map_err(explain)?;
    findings.check_size((width, height), layout.pixel_bytes(), 0)?;
    // A strip or tile is held as it is stored, and a row of it is unpacked, with the channels that are left out.
    let (chunk_width, chunk_height) = decoder.chunk_dimensions();
    let chunk = area(chunk_width, chunk_height.min(height), layout.chunk_bits()) / 8;
    limits
        .beside(area(width, height, layout.pixel_bytes()))
        .beside(chunk)
        .check_memory(area(chunk_width, 1, layout.stored_bytes()), "the image")?;
    tags::gather(&mut decoder, findings);
    undo_fill_order(&mut decoder).map_err(explain)?;
    layout.read(&mut decoder, findings)
}
