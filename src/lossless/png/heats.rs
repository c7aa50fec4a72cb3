//! How many candidates go on from each heat, and the first heat, which ranks the layouts.

use super::chunks::{Chunks, Head};
use super::layout::Layout;
use super::plane;
use crate::base::effort::Effort;
use crate::base::limits::area;
use crate::base::parallel;
use crate::deflate::compress::Compressor;
use crate::lossless::options::OptimizeOptions;
use crate::pixel::header::Header;
use crate::pixel::image::Image;

/// Our choice: of a file of more bytes a quick parse says more, so up to the default effort half the lag will do.
const LARGE_FILE: u64 = 16_000;

/// How many candidates go on from each heat. Every number is our choice.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Heats {
    pub(super) layouts: usize,
    pub(super) finalists: usize,
    /// By how many parts in a hundred a finalist may trail the leader. One further behind will not catch up.
    lag: u64,
    /// Whether two of a kind may go on. They nearly always finish in the order in which they started.
    pub(super) takes_twins: bool,
}

impl Heats {
    pub(super) const LEANEST: Self = Self { layouts: 1, finalists: 1, lag: 0, takes_twins: false };

    /// A small image can afford more, and needs them: a quick parse says less about it. How it is stored must
    /// have no say, or a result could gain from being optimised again.
    pub(super) fn new(effort: Effort, header: &Header) -> Self {
        let is_small = area(header.width, header.height, 1) <= 64 * 64;
        let (layouts, finalists, lag) = match effort.level() {
            ..=3 => return Self::LEANEST,
            // Their last heat takes no longer than the others.
            4..=6 => (1, 2, 6),
            7 if is_small => (2, 3, 3),
            7 => (2, 2, 2),
            8 if is_small => (3, 4, 6),
            8 => (2, 2, 6),
            _ if is_small => (4, 8, 6),
            _ => (2, 3, 6),
        };
        Self { layouts, finalists, lag, takes_twins: effort > Effort::OPTIMIZING }
    }

    /// Those of `rivals`, each with its size, that go on to the last heat.
    pub(super) fn finalists<T, K: PartialEq>(
        &self,
        rivals: Rivals<T>,
        kind: impl Fn(&T) -> K,
    ) -> Rivals<T> {
        let is_large = rivals.iter().all(|rival| rival.0 > LARGE_FILE);
        let lag = if is_large && !self.takes_twins { self.lag / 2 } else { self.lag };
        let (mut leaders, twins) = by_kind(rivals, lag, kind);
        leaders.extend(twins.into_iter().filter(|_| self.takes_twins));
        leaders.truncate(self.finalists);
        leaders
    }
}

/// Candidates, each with its size.
type Rivals<T> = Vec<(u64, T)>;

/// Of the `rivals` that trail the smallest by at most `lag` percent: the best of each kind, and then the others.
/// Both lists have the smallest first.
fn by_kind<T, K: PartialEq>(
    mut rivals: Rivals<T>,
    lag: u64,
    kind: impl Fn(&T) -> K,
) -> (Rivals<T>, Rivals<T>) {
    rivals.sort_by_key(|rival| rival.0);
    let (least, mut seen) = (rivals.first().map_or(0, |leader| leader.0), Vec::new());
    rivals.into_iter().filter(|rival| 100 * rival.0 <= (100 + lag) * least).partition(|rival| {
        let own = kind(&rival.1);
        let is_new = !seen.contains(&own);
        seen.push(own);
        is_new
    })
}

/// One for each thread, to measure with.
pub(super) fn meters(threads: usize, options: &OptimizeOptions) -> Vec<Compressor> {
    (0..threads).map(|_| Compressor::new(options.effort)).collect()
}

/// The best of `layouts` for `image` by a sample, each with its head. Twins differ only in the order of a palette.
pub(super) fn best_layouts(
    layouts: Vec<Layout>,
    image: &Image,
    chunks: &Chunks<'_>,
    most: usize,
    takes_twins: bool,
    meters: &mut [Compressor],
) -> Vec<(Layout, Head)> {
    let headed = layouts.into_iter().filter_map(|layout| Some((chunks.head(&layout)?, layout)));
    let mut headed: Vec<_> = headed.map(|(head, layout)| (layout, head)).collect();
    if headed.len() > 1 {
        let sample = plane::sample_of(image.view());
        let scale = f64::from(image.height()) / f64::from(sample.height());
        let lens = parallel::map(meters, headed.iter(), |meter, (layout, head)| {
            head.len() as u64
                + (layout.pack(sample.view()).rough_bits(meter) as f64 * scale / 8.0) as u64
        });
        let kind =
            |(layout, _): &(Layout, Head)| (layout.color_type, layout.depth, layout.smoothing);
        let (leaders, twins) =
            by_kind(lens.into_iter().zip(headed).collect(), 2 * most as u64, kind);
        let twins = twins.into_iter().filter(|_| takes_twins);
        headed = leaders.into_iter().chain(twins).take(most).map(|rival| rival.1).collect();
    }
    headed
}
