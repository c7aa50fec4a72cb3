//! Filters a row. Predictions read only the original pixels, so every byte is independent and the
//! neighbours of a vector are just loads from a little earlier.

use fearless_simd::{prelude::*, u8x32};

use super::{Filter, plain, predict};
use crate::base::cpu::{bytes_at, bytes_at_mut};

pub(super) const VECTOR: usize = 32;

/// A vector of a row's bytes, with their neighbours.
#[derive(Clone, Copy)]
pub(super) struct Neighbourhood<S: Simd> {
    bytes: u8x32<S>,
    left: u8x32<S>,
    above: u8x32<S>,
    corner: u8x32<S>,
}

impl<S: Simd> Neighbourhood<S> {
    /// `at` must be past the first pixel.
    #[inline(always)]
    pub(super) fn load(simd: S, bpp: usize, above: &[u8], row: &[u8], at: usize) -> Self {
        Self {
            bytes: u8x32::load_array_ref(simd, bytes_at(row, at)),
            left: u8x32::load_array_ref(simd, bytes_at(row, at - bpp)),
            above: u8x32::load_array_ref(simd, bytes_at(above, at)),
            corner: u8x32::load_array_ref(simd, bytes_at(above, at - bpp)),
        }
    }

    #[inline(always)]
    pub(super) fn residuals(self, filter: Filter) -> u8x32<S> {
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
    // The last vector overlaps the one before, so that no bytes are left over.
    let last = row.len() - VECTOR;
    let mut at = bpp;
    while at < last {
        Neighbourhood::load(simd, bpp, above, row, at)
            .residuals(filter)
            .store_array(bytes_at_mut(out, at));
        at += VECTOR;
    }
    Neighbourhood::load(simd, bpp, above, row, last)
        .residuals(filter)
        .store_array(bytes_at_mut(out, last));
}
