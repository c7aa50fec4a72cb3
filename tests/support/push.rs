//! Decodes input that comes in pieces. The fuzz targets use this file too.

use pixwring::{DecodeOptions, Defect, PushDecoder};

/// The bytes of every row and the defects, or the error.
pub fn push<'a>(
    pieces: impl IntoIterator<Item = &'a [u8]>,
    options: &DecodeOptions,
) -> Result<(Vec<u8>, Vec<Defect>), String> {
    let (mut decoder, mut pixels, mut pieces) =
        (PushDecoder::new(options), Vec::new(), pieces.into_iter());
    while !decoder.is_done() {
        match pieces.next() {
            Some(piece) => decoder.push(piece),
            None => decoder.close(),
        }
        while let Some(rows) = decoder.next_rows().map_err(|error| error.to_string())? {
            rows.pixels().rows().for_each(|row| pixels.extend(row));
        }
    }
    Ok((pixels, decoder.defects().to_vec()))
}
