//! Chooses how to filter a group of rows, by compressing some of them each way.
//!
//! The filter with the smallest residuals does not always give the smallest file. Equal rows only match if
//! they are filtered alike, and one filter throughout can make up in matches what it loses in literals.

use crate::deflate::compress::Compressor;
use crate::filter::{Filter, RowFilterer, Strategy};

/// Our choice of about how many bytes of rows share a strategy.
pub(super) const GROUP_BYTES: usize = 1 << 20;
/// Our choices: the sample is a few stretches, each long enough to hold matches with the rows above.
const STRETCHES: usize = 4;
const STRETCH_BYTES: usize = 32 << 10;
const STRETCH_ROWS: usize = 6;

const CANDIDATES: [Strategy; 5] = [
    Strategy::Cheapest { step: 1 },
    Strategy::Fixed(Filter::None),
    Strategy::Fixed(Filter::Sub),
    Strategy::Fixed(Filter::Up),
    Strategy::Fixed(Filter::Paeth),
];

/// The best for `count` rows. `row(y)` gives a row and the one above it.
pub(super) fn best_strategy<'a>(
    filterer: impl Fn(Strategy) -> RowFilterer,
    compressor: &mut Compressor,
    count: usize,
    row: impl Fn(usize) -> [&'a [u8]; 2],
) -> Strategy {
    let stride = row(0)[0].len() + 1;
    let (part, stretch) = (count.div_ceil(STRETCHES), (STRETCH_BYTES / stride).max(STRETCH_ROWS));
    let skipped = part.saturating_sub(stretch) / 2;
    let sampled = (0..count).filter(|y| (skipped..skipped + stretch).contains(&(y % part)));
    let mut sample = vec![0; sampled.clone().count() * stride];
    let bits = |&strategy: &Strategy| {
        for (y, out) in sampled.clone().zip(sample.chunks_exact_mut(stride)) {
            let [above, row] = row(y);
            filterer(strategy).filter(above, row, out);
        }
        compressor.estimate(&sample)
    };
    CANDIDATES.into_iter().min_by_key(bits).unwrap_or(CANDIDATES[0])
}
