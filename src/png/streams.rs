//! Each stored frame's compressed pixels, for the jobs that work on those and not on what they decode to.

use super::chunk::chunks;

/// The zlib stream of `IDAT`, and then that of each frame in `fdAT` chunks, joined from their pieces.
///
/// Nothing is checked, so there may be more streams than the decoder finds frames.
pub(crate) fn frame_streams(file: &[u8]) -> Vec<Vec<u8>> {
    let (mut streams, mut current) = (vec![Vec::new()], None);
    for (chunk, data) in chunks(file) {
        match &chunk.kind.0 {
            b"IDAT" => streams[0].extend(data),
            b"fcTL" => streams.extend(current.take()),
            // Its first four bytes are a sequence number.
            b"fdAT" => current.get_or_insert_with(Vec::new).extend(data.get(4..).unwrap_or(&[])),
            _ => {}
        }
    }
    streams.extend(current);
    streams
}
