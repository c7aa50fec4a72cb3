//! Filters a row. Predictions read only the original pixels, so every byte is independent and the
//! neighbours of a vector are just loads from a little earlier.

use fearless_simd::{prelude::*, u8x32, u8x64};

use super::{Filter, plain, predict};

pub(super) const VECTOR: usize = 32;

/// A vector of a row's bytes, with their neighbours.
#[derive(Clone, Copy)]
pub(super) struct Neighbourhood<V> {
    bytes: V,
    left: V,
    above: V,
    corner: V,
}

impl<V> Neighbourhood<V> {
    /// `at` must be past the first pixel.
    #[inline(always)]
    pub(super) fn load<S: Simd>(simd: S, bpp: usize, above: &[u8], row: &[u8], at: usize) -> Self
    where
        V: SimdInt<S, Element = u8>,
    {
        let (row, above) = (&row[at - bpp..at + V::LEN], &above[at - bpp..at + V::LEN]);
        Self {
            bytes: V::from_slice(simd, &row[bpp..]),
            left: V::from_slice(simd, &row[..V::LEN]),
            above: V::from_slice(simd, &above[bpp..]),
            corner: V::from_slice(simd, &above[..V::LEN]),
        }
    }

    #[inline(always)]
    pub(super) fn residuals<S: Simd>(self, filter: Filter) -> V
    where
        V: SimdInt<S, Element = u8>,
    {
        match filter {
            Filter::None => self.bytes,
            Filter::Sub => self.bytes - self.left,
            Filter::Up => self.bytes - self.above,
            Filter::Average => self.bytes - predict::average(self.left, self.above),
            Filter::Paeth => self.bytes - predict::paeth(self.left, self.above, self.corner),
        }
    }
}

/// Writes the residuals of `row`, whose pixels are `bpp` bytes apart, to `out`.
#[inline(always)]
pub(super) fn filter_row<S: Simd>(
    simd: S,
    filter: Filter,
    bpp: usize,
    above: &[u8],
    row: &[u8],
    out: &mut [u8],
) {
    // Naming the filter in each arm gives each its own loop.
    match filter {
        Filter::None => out.copy_from_slice(row),
        Filter::Sub => filter_row_by(simd, Filter::Sub, bpp, above, row, out),
        Filter::Up => filter_row_by(simd, Filter::Up, bpp, above, row, out),
        Filter::Average => filter_row_by(simd, Filter::Average, bpp, above, row, out),
        Filter::Paeth => filter_row_by(simd, Filter::Paeth, bpp, above, row, out),
    }
}

#[inline(always)]
fn filter_row_by<S: Simd>(
    simd: S,
    filter: Filter,
    bpp: usize,
    above: &[u8],
    row: &[u8],
    out: &mut [u8],
) {
    let (above, out) = (&above[..row.len()], &mut out[..row.len()]);
    if row.len() < bpp + VECTOR {
        return plain::filter(filter, bpp, above, row, out);
    }
    plain::filter(filter, bpp, above, row, &mut out[..bpp]);
    if row.len() < bpp + 2 * VECTOR {
        filter_vectors::<S, u8x32<S>>(simd, filter, bpp, above, row, out);
    } else {
        filter_vectors::<S, u8x64<S>>(simd, filter, bpp, above, row, out);
    }
}

/// Filters all but the first pixel, which must leave a whole vector.
#[inline(always)]
fn filter_vectors<S: Simd, V: SimdInt<S, Element = u8>>(
    simd: S,
    filter: Filter,
    bpp: usize,
    above: &[u8],
    row: &[u8],
    out: &mut [u8],
) {
    let vectors = |bytes| <[u8]>::chunks_exact(bytes, V::LEN);
    let sources =
        vectors(&row[bpp..]).zip(vectors(row)).zip(vectors(&above[bpp..]).zip(vectors(above)));
    for (out, ((bytes, left), (above, corner))) in out[bpp..].chunks_exact_mut(V::LEN).zip(sources)
    {
        let (bytes, left) = (V::from_slice(simd, bytes), V::from_slice(simd, left));
        let (above, corner) = (V::from_slice(simd, above), V::from_slice(simd, corner));
        Neighbourhood { bytes, left, above, corner }.residuals(filter).store_slice(out);
    }
    // The last vector overlaps the one before, so that no bytes are left over.
    let last = row.len() - V::LEN;
    Neighbourhood::<V>::load(simd, bpp, above, row, last)
        .residuals(filter)
        .store_slice(&mut out[last..]);
}
