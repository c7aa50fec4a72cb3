//! TIFF and BigTIFF. The `tiff` crate undoes compression and prediction, and the tags say what the
//! samples then mean (TIFF 6.0, sections 8, 16, 18 and 19).

mod samples;
mod tags;

use std::io::Cursor;

use tiff::decoder::ChunkType;
use tiff::tags::Tag;
use tiff::{TiffError, TiffResult};

use super::{FileType, Findings, undecodable, unsupported};
use crate::base::error::{Error, Result};
use crate::base::limits::{Limits, area};
use crate::pixel::image::Image;
use samples::Layout;

type Decoder = tiff::decoder::Decoder<Cursor<Vec<u8>>>;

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

fn explain(error: TiffError, limits: &Limits) -> Error {
    match error {
        TiffError::LimitsExceeded => limits.out_of_memory("the image"),
        TiffError::UnsupportedError(details) => unsupported(FileType::Tiff, details),
        _ => undecodable(FileType::Tiff, error),
    }
}

/// Reverses the bits of each stored byte if they run from the lowest. As in libtiff, that comes before
/// decompression, and does not apply to JPEG.
fn undo_fill_order(decoder: &mut Decoder) -> TiffResult<()> {
    const LOWEST_BIT_FIRST: u16 = 2;
    const JPEG: u16 = 7;
    if decoder.find_tag_unsigned(Tag::FillOrder)? != Some(LOWEST_BIT_FIRST)
        || decoder.find_tag_unsigned(Tag::Compression)? == Some(JPEG)
    {
        return Ok(());
    }
    let (offsets, lengths) = match decoder.get_chunk_type() {
        ChunkType::Strip => (Tag::StripOffsets, Tag::StripByteCounts),
        ChunkType::Tile => (Tag::TileOffsets, Tag::TileByteCounts),
    };
    let (offsets, lengths) = (decoder.get_tag_u64_vec(offsets)?, decoder.get_tag_u64_vec(lengths)?);
    let mut chunks: Vec<_> = offsets.into_iter().zip(lengths).collect();
    chunks.sort_unstable();
    let (file, mut done) = (decoder.inner().get_mut(), 0);
    // Tiles that look the same may share their bytes, which must be reversed only once.
    for (offset, len) in chunks {
        let end = offset.saturating_add(len).min(file.len() as u64).max(done);
        for byte in &mut file[offset.clamp(done, end) as usize..end as usize] {
            *byte = byte.reverse_bits();
        }
        done = end;
    }
    Ok(())
}
