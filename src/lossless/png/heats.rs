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

/// How many candidates go on from each heat. Every number is our choice.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Heats {
    pub(super) layouts: usize,
    pub(super) finalists: usize,
}

impl Heats {
    pub(super) const LEANEST: Self = Self { layouts: 1, finalists: 1 };

    /// A small image can afford more, and needs them: a quick parse says less about it.
    pub(super) fn new(effort: Effort, header: &Header) -> Self {
        let is_small = area(header.width, header.height, header.format.bytes_per_pixel()) <= 10_000;
        let (layouts, finalists) = match effort.level() {
            ..=7 => (1, 1),
            8 => (2, 2),
            _ if is_small => (4, 8),
            _ => (2, 3),
        };
        Self { layouts, finalists }
    }
}

/// One for each thread, to measure with.
pub(super) fn meters(threads: usize, options: &OptimizeOptions) -> Vec<Compressor> {
    (0..threads).map(|_| Compressor::new(options.effort)).collect()
}

/// The best of `layouts` for `image` by a sample, each with its head.
pub(super) fn best_layouts(
    layouts: Vec<Layout>,
    image: &Image,
    chunks: &Chunks<'_>,
    most: usize,
    meters: &mut [Compressor],
) -> Vec<(Layout, Head)> {
    let headed = layouts.into_iter().filter_map(|layout| Some((chunks.head(&layout)?, layout)));
    let mut headed: Vec<_> = headed.map(|(head, layout)| (layout, head)).collect();
    if headed.len() > 1 {
        let sample = plane::sample_of(image.view());
        let scale = f64::from(image.height()) / f64::from(sample.height());
        let lens = parallel::map(meters, headed.iter(), |meter, (layout, head)| {
            head.len()
                + (layout.pack(sample.view()).rough_bits(meter) as f64 * scale / 8.0) as usize
        });
        let least = lens.iter().copied().min().unwrap_or(0);
        // One that is a few percent behind will not catch up.
        let mut ranked: Vec<_> = lens
            .into_iter()
            .zip(headed)
            .filter(|(len, _)| *len as f32 <= least as f32 * (1.0 + most as f32 * 0.02))
            .collect();
        ranked.sort_by_key(|entry| entry.0);
        headed = ranked.into_iter().take(most).map(|entry| entry.1).collect();
    }
    headed
}
