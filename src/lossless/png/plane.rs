//! An image's rows as a layout stores them, and the sample of them that quick trials are run on.

use crate::base::cpu::Cpu;
use crate::filter::{self, Filter, RowFilterer};
use crate::pixel::image::Image;
use crate::pixel::view::ImageView;

/// Stored rows, without their filters' bytes.
pub(super) struct Plane {
    pub(super) bytes: Vec<u8>,
    pub(super) row_len: usize,
    /// How far apart the bytes are that filters compare.
    pub(super) bpp: usize,
}

impl Plane {
    pub(super) fn height(&self) -> usize {
        self.bytes.len() / self.row_len
    }

    /// Calls `job` with the row above each row, and that row.
    pub(super) fn map_rows<T>(&self, mut job: impl FnMut(&[u8], &[u8]) -> T) -> Vec<T> {
        let (zeros, rows) = (vec![0; self.row_len], self.bytes.chunks_exact(self.row_len));
        [&zeros[..]]
            .into_iter()
            .chain(rows.clone())
            .zip(rows)
            .map(|(above, row)| job(above, row))
            .collect()
    }

    pub(super) fn filter_row(&self, filter: Filter, above: &[u8], row: &[u8], out: &mut [u8]) {
        RowFilterer { cpu: Cpu::best(), strategy: filter::Strategy::Fixed(filter), bpp: self.bpp }
            .filter(above, row, out);
    }

    pub(super) fn filtered(&self, filters: &[Filter]) -> Vec<u8> {
        let mut rows = vec![0; self.bytes.len() + filters.len()];
        let mut outs = rows.chunks_exact_mut(self.row_len + 1).zip(filters);
        self.map_rows(|above, row| {
            outs.next()
                .into_iter()
                .for_each(|(out, &filter)| self.filter_row(filter, above, row, out))
        });
        rows
    }
}

/// The rows that stand for an image: strips spread down it, or all if it is small. The numbers are our choice.
pub(super) fn sampled_rows(width: usize, height: usize) -> impl Iterator<Item = usize> {
    let strip = (4_000 / width).max(8);
    let every = (width * height / 20_000).clamp(1, 16).min(height / strip / 3).max(1);
    (0..height).filter(move |y| y / strip % every == every / 2)
}

pub(super) fn sample_of(image: ImageView<'_>) -> Image {
    let rows: Vec<_> = sampled_rows(image.width() as usize, image.height() as usize)
        .map(|y| image.row(y as u32))
        .collect();
    Image::from_parts(
        image.width(),
        rows.len() as u32,
        image.format(),
        rows.concat(),
        image.palette().cloned(),
    )
}

/// These `rows` of `bytes`, joined.
pub(super) fn pick(bytes: &[u8], row_len: usize, rows: &[usize]) -> Vec<u8> {
    rows.iter().map(|y| &bytes[y * row_len..][..row_len]).collect::<Vec<_>>().concat()
}
