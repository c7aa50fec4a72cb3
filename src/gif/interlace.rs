//! GIF's interlacing (GIF89a, Appendix E): every eighth row, the rows halfway between those, and so on
//! twice more.

/// The rows of an image in the order in which they are stored.
pub(crate) fn stored_order(height: u32) -> impl Iterator<Item = u32> {
    [(0, 8), (4, 8), (2, 4), (1, 2)]
        .into_iter()
        .flat_map(move |(first, step)| (first..height).step_by(step))
}

pub(super) fn interlace(indices: &[u8], width: usize, height: u32) -> Vec<u8> {
    stored_order(height).flat_map(|y| &indices[y as usize * width..][..width]).copied().collect()
}

/// Puts the whole rows of `stored` in their places. If some are missing, the rows above stand in for
/// them, as far as the first pass reached.
pub(super) fn deinterlace(stored: &[u8], width: usize, height: u32) -> Vec<u8> {
    let reached = (8 * (stored.len() / width)).min(height as usize);
    let mut sources = vec![None; reached];
    for (y, row) in stored_order(height).zip(stored.chunks_exact(width)) {
        sources[y as usize] = Some(row);
    }
    let (mut indices, mut last) = (Vec::with_capacity(reached * width), &[][..]);
    for source in sources {
        last = source.unwrap_or(last);
        indices.extend_from_slice(last);
    }
    indices
}
