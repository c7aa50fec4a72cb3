//! Palette generation: from a histogram to a sorted palette.
//!
//! The flat colours are pinned as fixed colours, and `cluster` finds the rest by median cut and k-means.

use super::cluster::Entries;
use super::color::{Rgba, Space};
use super::flats::Flat;
use super::histogram::Histogram;
use super::tuning::Tuning;

/// At most `count` colours for `histogram`, darkest first. `flats` get theirs exactly while there is room.
pub(super) fn choose(
    histogram: &Histogram,
    flats: &[Flat],
    count: usize,
    tuning: &Tuning,
) -> Vec<Rgba> {
    let bins = histogram.bins();
    // Our choices: a flat colour must not be too rare beside the commonest, and such colours get at most
    // half of the entries. The transparent one comes before all others.
    let least = flats.first().map_or(0, |most| most.pixels / (count * count));
    let mut pinned: Vec<_> = flats
        .iter()
        .filter(|flat| flat.pixels >= least || flat.color[3] == 0)
        .map(|flat| flat.color)
        .collect();
    pinned.sort_by_key(|pixel| pixel[3] > 0);
    pinned.truncate(count / 2);
    let mut entries = Entries::new(&bins, pinned, count);
    for _ in 0..tuning.rounds {
        entries.refine(&bins, tuning.threads);
    }
    let mut pixels = sorted(entries.into_pixels());
    pixels.dedup();
    if pixels.is_empty() { vec![[0, 0, 0, 255]] } else { pixels }
}

/// Those that are not opaque first, which shortens a PNG, and then from dark to light, which lets its filters
/// work on the indices.
pub(super) fn sorted(mut pixels: Vec<Rgba>) -> Vec<Rgba> {
    pixels.sort_by_cached_key(|&pixel| (pixel[3], Space::new().color(pixel), pixel));
    pixels
}
