//! Flat-area detection: finds the solid colours of a picture, such as a window's background or a chart's bar.
//!
//! Those become fixed colours of the palette, and are never dithered. The bands of a slow gradient are flat
//! too, but need all the dithering that they can get. What tells them apart is their borders: a band ends in
//! a colour that is almost its own, and a flat area mostly at an edge. The numbers are our choice.

use std::collections::BTreeMap;

use super::color::Rgba;
use crate::pixel::view::ImageView;

/// A stretch of one colour counts from this long, if it also lies under the same.
const SHORTEST_RUN: usize = 6;
/// A step of at most this many levels is no edge.
const SOFT_STEP: u8 = 3;
/// A colour with one in so many of all the pixels is flat whatever its borders.
const DOMINANT: usize = 16;
/// With fewer pixels than this, a colour is not worth an entry.
const FEWEST_PIXELS: usize = 32;
/// One short of a palette, which leaves room for the transparent colour.
const MOST: usize = 255;

/// A flat colour, and how many pixels have it.
#[derive(Clone, Copy)]
pub(super) struct Flat {
    pub(super) color: Rgba,
    pub(super) pixels: usize,
}

pub(super) fn sort_commonest_first(flats: &mut [Flat]) {
    flats.sort_by_key(|flat| std::cmp::Reverse(flat.pixels));
}

#[derive(Default)]
struct Area {
    pixels: usize,
    /// How many more of its borders are edges than are not.
    hardness: isize,
}

/// The flat colours of an RGBA picture, the commonest first.
pub(super) fn flat_colors(picture: ImageView<'_>) -> Vec<Flat> {
    let mut areas = BTreeMap::<Rgba, Area>::new();
    let row = |y: u32| picture.row(y.min(picture.height() - 1)).as_chunks::<4>().0;
    for y in 0..picture.height() {
        let ([above, row, below], mut end) = ([y.saturating_sub(1), y, y + 1].map(row), 0);
        for run in row.chunk_by(|a, b| a == b) {
            let (start, color) = (end, run[0]);
            end += run.len();
            let middle = (start + end) / 2;
            if run.len() < SHORTEST_RUN.min(row.len())
                || (above[middle] != color && below[middle] != color)
            {
                continue;
            }
            let area = areas.entry(color).or_default();
            area.pixels += run.len();
            for border in [
                row[start.saturating_sub(1)],
                row[end.min(row.len() - 1)],
                above[middle],
                below[middle],
            ] {
                area.hardness +=
                    match (0..4).map(|channel| border[channel].abs_diff(color[channel])).max() {
                        Some(0) => 0,
                        Some(1..=SOFT_STEP) => -1,
                        _ => 1,
                    };
            }
        }
    }
    let is_flat = |area: &Area| {
        area.pixels >= FEWEST_PIXELS
            && (area.hardness >= 0 || area.pixels >= picture.bounds().area() / DOMINANT)
    };
    let mut flats: Vec<_> = areas
        .iter()
        .filter(|(_, area)| is_flat(area))
        .map(|(&color, area)| Flat { color, pixels: area.pixels })
        .collect();
    sort_commonest_first(&mut flats);
    flats.truncate(MOST);
    flats
}
