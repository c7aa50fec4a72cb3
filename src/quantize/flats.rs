//! Flat-area detection: finds the solid colours of a picture, such as a window's background or a chart's bar.
//!
//! Those become fixed colours of the palette, and are never dithered. The bands of a slow gradient are flat
//! too, but need all the dithering that they can get. What tells them apart is their borders: a band ends in
//! a colour that is almost its own, and a flat area mostly at an edge. The numbers are our choice.

use std::collections::BTreeMap;

use super::color::Rgba;
use super::tuning::Tuning;
use crate::base::parallel;
use crate::pixel::view::ImageView;

/// A stretch of one colour counts from this long, if it also lies under the same.
const SHORTEST_RUN: usize = 6;
/// A step of at most this many levels is no edge.
const SOFT_STEP: u8 = 3;
/// A colour with one in so many of all the pixels is flat whatever its borders.
const DOMINANT: usize = 16;
/// With fewer pixels than this, a colour is not worth an entry.
const FEWEST_PIXELS: usize = 32;
/// A picture of which less than one part in so many is flat is a photograph, where none of it counts.
const PHOTOGRAPHIC: usize = 200;
/// Where pixels are sampled, runs are looked for in this many times fewer rows still.
const SPARSER: usize = 2;
/// How many rows a thread takes at a time.
const ROWS_AT_ONCE: usize = 16;
/// One short of a palette, which leaves room for the transparent colour.
const MOST: usize = 255;

/// Black and white, which show any error.
pub(super) const EXTREMES: [Rgba; 2] = [[0, 0, 0, 255], [255; 4]];

#[derive(Default)]
struct Area {
    pixels: usize,
    /// How many more of its borders are edges than are not.
    hardness: isize,
}

/// Adds the runs of one colour in a row to their areas.
fn add_runs([above, row, below]: [&[Rgba]; 3], areas: &mut BTreeMap<Rgba, Area>) {
    let mut end = 0;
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

/// The flat colours of an RGBA picture, the commonest first. Rows with nothing `to_draw` are passed over.
pub(super) fn flat_colors(picture: ImageView<'_>, to_draw: &[usize], tuning: &Tuning) -> Vec<Rgba> {
    let mut areas = BTreeMap::<Rgba, Area>::new();
    let row = |y: u32| picture.row(y.min(picture.height() - 1)).as_chunks::<4>().0;
    let rows: Vec<_> = (0..picture.height()).filter(|&y| to_draw[y as usize] > 0).collect();
    let (all, step) =
        (rows.len() * picture.width() as usize, tuning.sampling_step(to_draw.iter().sum()));
    let step = if step > 1 { SPARSER * step } else { 1 };
    let sampled: Vec<_> = rows.iter().copied().step_by(step).collect();
    let found =
        parallel::map(&mut vec![(); tuning.threads], sampled.chunks(ROWS_AT_ONCE), |(), rows| {
            let mut areas = BTreeMap::new();
            for &y in rows.iter().take_while(|_| !tuning.stop.is_abandoned()) {
                add_runs([y.saturating_sub(1), y, y + 1].map(row), &mut areas);
            }
            areas
        });
    for (color, part) in found.into_iter().flatten() {
        let area = areas.entry(color).or_default();
        (area.pixels, area.hardness) =
            (area.pixels + step * part.pixels, area.hardness + part.hardness);
    }
    let is_flat = |color: &Rgba, area: &Area| {
        color[3] > 0
            && area.pixels >= FEWEST_PIXELS
            && (area.hardness >= 0 || EXTREMES.contains(color) || area.pixels >= all / DOMINANT)
    };
    areas.retain(|color, area| is_flat(color, area));
    let flat_pixels: usize = areas.values().map(|area| area.pixels).sum();
    let mut flats: Vec<_> =
        areas.keys().copied().filter(|_| flat_pixels >= all / PHOTOGRAPHIC).collect();
    flats.sort_by_key(|color| std::cmp::Reverse(areas[color].pixels));
    flats.truncate(MOST);
    // However few they are, transparent pixels count as flat. A test with no early exit runs on vectors.
    let has_transparent =
        |row: &[Rgba]| row.iter().fold(false, |any, &pixel| any | (u32::from_le_bytes(pixel) == 0));
    flats.extend(rows.into_iter().map(row).any(has_transparent).then_some([0; 4]));
    flats
}
