//! The `tiff` crate's decoder, and its errors in our words.

use crate::base::error::Error;
use crate::base::limits::Limits;
use crate::decode::sniff::FileType;
use crate::input::import::findings::{undecodable, unsupported};
use std::io::Cursor;
use tiff::decoder::ChunkType;
use tiff::tags::Tag;
use tiff::{TiffError, TiffResult};

pub(super) type Decoder = tiff::decoder::Decoder<Cursor<Vec<u8>>>;

pub(super) fn explain(error: TiffError, limits: &Limits) -> Error {
    match error {
        TiffError::LimitsExceeded => limits.out_of_memory("the image"),
        TiffError::UnsupportedError(details) => unsupported(FileType::Tiff, details),
        _ => undecodable(FileType::Tiff, error),
    }
}

/// Reverses the bits of each stored byte if they run from the lowest. As in libtiff, that comes before
/// decompression, and does not apply to JPEG.
pub(super) fn undo_fill_order(decoder: &mut Decoder) -> TiffResult<()> {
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
