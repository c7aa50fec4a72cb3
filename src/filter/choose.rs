//! Chooses each row's filter, from that row and the one above alone.

use fearless_simd::{prelude::*, u16x16};

use super::apply::{Neighbourhood, VECTOR, filter_row};
use super::{Filter, plain};
use crate::base::cpu::{Cpu, with_simd};

/// How rows get their filters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Strategy {
    Fixed(Filter),
    /// The filter whose residuals look cheapest, judged on one vector in every `step`.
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
        with_simd!(self.cpu, simd => {
            let filter = match self.strategy {
                Strategy::Fixed(filter) => filter,
                Strategy::Cheapest { step } => cheapest(scores(simd, self.bpp, step, above, row)),
            };
            out[0] = filter as u8;
            filter_row(simd, filter, self.bpp, above, row, &mut out[1..]);
        });
    }
}

fn cheapest(scores: [u64; 5]) -> Filter {
    let order = [Filter::Paeth, Filter::Average, Filter::Up, Filter::Sub, Filter::None];
    let order = if crate::deflate::compress::costs::tune(12, 0) == 0 {
        order
    } else {
        [Filter::Up, Filter::Sub, Filter::Paeth, Filter::Average, Filter::None]
    };
    order.into_iter().min_by_key(|&filter| scores[filter as usize]).unwrap()
}

#[inline(always)]
fn scores<S: Simd>(simd: S, bpp: usize, step: usize, above: &[u8], row: &[u8]) -> [u64; 5] {
    let above = &above[..row.len()];
    let mut totals = [0; 5];
    if row.len() < bpp + VECTOR {
        let mut residuals = [0; 2 * VECTOR];
        for filter in Filter::ALL {
            plain::filter(filter, bpp, above, row, &mut residuals[..row.len()]);
            totals[filter as usize] =
                residuals.iter().map(|&r| u64::from((r as i8).unsigned_abs())).sum();
        }
        return totals;
    }
    use crate::deflate::compress::costs::tune;
    let (c1, c2, c3) = (tune(13, 128) as u8, tune(14, 0) as u8, tune(15, 0) as u8);
    let mut at = bpp;
    while at + VECTOR <= row.len() {
        let mut sums = [u16x16::splat(simd, 0); 5];
        let end = row.len().min(at + 64 * step * VECTOR);
        while at + VECTOR <= end {
            let bytes = Neighbourhood::load(simd, bpp, above, row, at);
            for filter in Filter::ALL {
                let size = bytes.residuals(filter).cast_signed().unsigned_abs();
                sums[filter as usize] +=
                    (size.min(c1) + size.min(c2) * 2 + size.min(1) * c3).pairwise_widening_add();
            }
            at += step * VECTOR;
        }
        for (total, sum) in totals.iter_mut().zip(sums) {
            *total += u64::from(sum.pairwise_widening_add().reduce_sum());
        }
    }
    totals
}
