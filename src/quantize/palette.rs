//! Palette generation: from a histogram to a sorted palette.
//!
//! The flat colours are pinned as fixed colours, and `cluster` finds the rest by median cut and k-means.

use super::cluster::Entries;
use super::color::{Rgba, Space};
use super::flats::EXTREMES;
use super::histogram::Histogram;
use super::tuning::Tuning;

/// At most `count` colours for `histogram`, darkest first. Its flat colours get theirs exactly while there is room.
pub(super) fn choose(histogram: &Histogram, count: usize, tuning: &Tuning) -> Vec<Rgba> {
    let bins = histogram.bins();
    // Our choices: a flat colour must not be too rare beside the commonest, and such colours get at most
    // half of the entries. The transparent one comes before all others.
    let mut pinned: Vec<_> = histogram.flats.keys().copied().collect();
    pinned.sort_by_key(|color| std::cmp::Reverse(histogram.flats[color]));
    let least = pinned.first().map_or(0, |color| histogram.flats[color] / (count * count) as u64);
    pinned.retain(|color| histogram.flats[color] >= least || color[3] == 0);
    for (extreme, pixels) in EXTREMES.into_iter().zip(histogram.extremes) {
        let is_common = pixels > histogram.pixels / (4 * count * count) as u64;
        if is_common && !pinned.contains(&extreme) {
            pinned.push(extreme);
        }
    }
    let commonest = pinned.first().copied();
    pinned
        .sort_by_key(|&pixel| (pixel[3] > 0, Some(pixel) != commonest, !EXTREMES.contains(&pixel)));
    pinned.truncate(count / 2);
    let mut entries = Entries::new(&bins, pinned, count, tuning.space);
    for _ in 0..tuning.work.rounds {
        entries.refine(&bins, tuning.threads);
    }
    for _ in 0..tuning.work.dithered_rounds {
        entries.refine_for_dithering(&bins, tuning.grain, tuning.threads);
    }
    let mut pixels = sorted(entries.into_pixels());
    pixels.dedup();
    if pixels.is_empty() { vec![[0, 0, 0, 255]] } else { pixels }
}

/// Those that are not opaque first, which shortens a PNG, and then from dark to light, which lets its filters
/// work on the indices.
pub(super) fn sorted(mut pixels: Vec<Rgba>) -> Vec<Rgba> {
    pixels.sort_by_cached_key(|&pixel| (pixel[3], Space::PERCEPTUAL.color(pixel), pixel));
    pixels
}
