//! The filters as the specification defines them, a byte at a time.

use super::Filter;

#[inline(always)]
pub(crate) fn predict(filter: Filter, left: u8, above: u8, corner: u8) -> u8 {
    match filter {
        Filter::None => 0,
        Filter::Sub => left,
        Filter::Up => above,
        Filter::Average => left.midpoint(above),
        Filter::Paeth => {
            let guess = i16::from(left) + i16::from(above) - i16::from(corner);
            let miss = |neighbour: u8| guess.abs_diff(neighbour.into());
            if miss(left) <= miss(above) && miss(left) <= miss(corner) {
                left
            } else if miss(above) <= miss(corner) {
                above
            } else {
                corner
            }
        }
    }
}

/// The bytes left of, above and at the corner of byte `at` of `row`, whose pixels are `bpp` apart.
#[inline(always)]
pub(crate) fn neighbours(bpp: usize, above: &[u8], row: &[u8], at: usize) -> [u8; 3] {
    if at >= bpp { [row[at - bpp], above[at], above[at - bpp]] } else { [0, above[at], 0] }
}

#[inline(always)]
fn predict_at(filter: Filter, bpp: usize, above: &[u8], row: &[u8], at: usize) -> u8 {
    let [left, above, corner] = neighbours(bpp, above, row, at);
    predict(filter, left, above, corner)
}

/// Fills `residuals` from the start of `row`.
#[inline(always)]
pub(super) fn filter(filter: Filter, bpp: usize, above: &[u8], row: &[u8], residuals: &mut [u8]) {
    for (at, residual) in residuals.iter_mut().enumerate() {
        *residual = row[at].wrapping_sub(predict_at(filter, bpp, above, row, at));
    }
}

#[inline(always)]
pub(super) fn unfilter(filter: Filter, bpp: usize, above: &[u8], residuals: &[u8], row: &mut [u8]) {
    for at in 0..row.len() {
        row[at] = residuals[at].wrapping_add(predict_at(filter, bpp, above, row, at));
    }
}
