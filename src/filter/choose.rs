//! Chooses each row's filter, from that row and the one above alone.
//!
//! The usual rule takes the least sum of the residuals' sizes. But a code's length grows with the
//! logarithm of a size, and one sharp edge should not outweigh a row of zeros, so the sizes here go
//! through a curve that rises steeply and then flattens.

use fearless_simd::{prelude::*, u8x32, u16x16};

use super::apply::{Neighbourhood, VECTOR, filter_row};
use super::repeats::jumps_among_few_colors;
use super::{Filter, plain};
use crate::base::cpu::{Cpu, with_simd, with_widest_simd};

/// Our choice: the cost of a residual by its size, roughly 6.5 times log2 of one more.
const COSTS: [u8; 16] = [0, 7, 11, 13, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26];
/// Costs are added up in 16 bits, two to a lane, for at most this many vectors.
const VECTORS_PER_SUM: usize = 1024;

/// Our choice: for a shorter row, choosing would take longer than compressing it.
const WORTH_A_GLANCE: usize = 256;
/// Our choice: a glance takes in one vector of so many.
const GLANCE_STEP: usize = 8;

/// How rows get their filters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Strategy {
    Fixed(Filter),
    /// For a compressor that finds no matches: the smallest residuals, at a glance.
    Smallest,
    /// The filter whose residuals look cheapest, judged on one vector in every `step` of a long row.
    Cheapest {
        step: usize,
    },
}

/// Filters the rows of one image or pass.
#[derive(Clone, Copy)]
pub(crate) struct RowFilterer {
    pub(crate) cpu: Cpu,
    pub(crate) strategy: Strategy,
    /// The bytes in a pixel, or 1 if it is smaller.
    pub(crate) bpp: usize,
}

impl RowFilterer {
    /// Writes the filter's number and then the residuals to `out`, which is one longer than `row`.
    pub(crate) fn filter(&self, above: &[u8], row: &[u8], out: &mut [u8]) {
        with_widest_simd!(self.cpu, simd => {
            let filter = match self.strategy {
                Strategy::Fixed(filter) => filter,
                Strategy::Smallest if row.len() < WORTH_A_GLANCE => Filter::Paeth,
                _ if row == above => {
                    out.fill(0);
                    return out[0] = Filter::Up as u8;
                }
                Strategy::Smallest => cheapest(costs(simd, self.bpp, GLANCE_STEP, above, row)),
                Strategy::Cheapest { step } if self.bpp < 3 => cheapest(costs(simd, self.bpp, step, above, row)),
                Strategy::Cheapest { .. } if jumps_among_few_colors(simd, row, self.bpp) => Filter::None,
                Strategy::Cheapest { step } => cheapest(for_matching(costs(simd, self.bpp, step, above, row))),
            };
            out[0] = filter as u8;
            filter_row(simd, filter, self.bpp, above, row, &mut out[1..]);
        });
    }

    /// What each filter's residuals are reckoned to cost, over the whole row.
    pub(crate) fn costs(&self, above: &[u8], row: &[u8]) -> [u64; 5] {
        with_simd!(self.cpu, simd => costs(simd, self.bpp, 1, above, row))
    }
}

/// Average and Paeth treat a pixel's channels differently, by rounding or by choosing, so that fewer pixels have the
/// same residuals. Our choice is to charge them 3% more for the matches that this loses.
fn for_matching([none, sub, up, average, paeth]: [u64; 5]) -> [u64; 5] {
    [none, sub, up, average + average / 32, paeth + paeth / 32]
}

/// Of equals, the one that is quickest to undo.
fn cheapest(costs: [u64; 5]) -> Filter {
    let by_speed = [Filter::Up, Filter::Sub, Filter::None, Filter::Average, Filter::Paeth];
    by_speed.into_iter().min_by_key(|&filter| costs[filter as usize]).unwrap_or(Filter::Up)
}

/// Each filter's cost over one vector in every `step`, or over more of them if the row is short.
#[inline(always)]
fn costs<S: Simd>(simd: S, bpp: usize, step: usize, above: &[u8], row: &[u8]) -> [u64; 5] {
    let above = &above[..row.len()];
    if row.len() < bpp + VECTOR {
        return Filter::ALL.map(|filter| {
            let mut residuals = [0; 2 * VECTOR];
            plain::filter(filter, bpp, above, row, &mut residuals[..row.len()]);
            residuals
                .iter()
                .map(|&residual| {
                    u64::from(COSTS[usize::from((residual as i8).unsigned_abs().min(15))])
                })
                .sum()
        });
    }
    let table = u8x32::from_fn(simd, |lane| COSTS[lane % 16]);
    let (step, last) = (VECTOR * step.min(row.len().div_ceil(16 * VECTOR)), row.len() - VECTOR);
    let (mut totals, mut at) = ([0; 5], bpp);
    while at < last + VECTOR {
        let mut sums = [u16x16::splat(simd, 0); 5];
        let end = (last + VECTOR).min(at + VECTORS_PER_SUM * step);
        while at < end {
            let bytes = Neighbourhood::<u8x32<S>>::load(simd, bpp, above, row, at.min(last));
            for filter in Filter::ALL {
                let sizes = bytes.residuals(filter).cast_signed().unsigned_abs();
                sums[filter as usize] +=
                    table.swizzle_dyn_within_blocks(sizes.min(15)).pairwise_widening_add();
            }
            at += step;
        }
        for (total, sum) in totals.iter_mut().zip(sums) {
            *total += u64::from(sum.pairwise_widening_add().reduce_sum());
        }
    }
    totals
}
