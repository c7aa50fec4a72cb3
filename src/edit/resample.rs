//! The arithmetic of smooth resizing: a Catmull-Rom filter, applied across each row and then down.
//!
//! Colours are premultiplied by their alpha, so that those under transparent pixels do not bleed out.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use super::light::Light;

/// Premultiplied red, green and blue, and alpha.
pub(super) type Sum = [f32; 4];

/// The old pixels that make one new pixel, along one axis.
pub(super) struct Taps {
    start: u32,
    weights: Arc<[f32]>,
}

impl Taps {
    pub(super) fn sources(&self) -> Range<u32> {
        self.start..self.start + self.weights.len() as u32
    }
}

fn catmull_rom(distance: f32) -> f32 {
    let x = distance.abs();
    let (square, cube) = (x * x, x * x * x);
    match x {
        ..1.0 => (9.0 * cube - 15.0 * square + 6.0) / 6.0,
        ..2.0 => (15.0 * square - 3.0 * cube - 24.0 * x + 12.0) / 6.0,
        _ => 0.0,
    }
}

/// By how much the filter is stretched, so that shrinking leaves no pixel out.
fn stretch(from: u32, to: u32) -> f64 {
    (f64::from(from) / f64::from(to)).max(1.0)
}

fn radius(from: u32, to: u32) -> f64 {
    (2.0 * stretch(from, to)).ceil()
}

/// The most old pixels that go into a new one.
pub(super) fn most_taps(from: u32, to: u32) -> u32 {
    ((2.0 * radius(from, to) + 1.0) as u32).min(from)
}

/// About the most bytes that the taps of one axis take, with the table that shares their weights.
pub(super) fn memory_of_taps(from: u32, to: u32) -> u64 {
    u64::from(to) * (4 * u64::from(most_taps(from, to)) + 100)
}

/// Makes taps. New pixels that lie alike among the old ones share their weights, which keeps them in the cache.
#[derive(Default)]
pub(super) struct Weigher {
    /// By the number of taps, the stretch and the phase.
    known: HashMap<[u32; 3], Arc<[f32]>>,
}

impl Weigher {
    /// The taps of each of the `to` pixels that are made of `from`.
    pub(super) fn axis(&mut self, from: u32, to: u32) -> Vec<Taps> {
        let (stretch, radius) = (stretch(from, to), radius(from, to));
        let taps = |place: u32| {
            let center = (f64::from(place) + 0.5) * (f64::from(from) / f64::from(to)) - 0.5;
            let [start, last] = [(center - radius).ceil(), (center + radius).floor()]
                .map(|end| (end as u32).min(from - 1));
            let phase = start as f32 - center as f32;
            let key = [last - start, (stretch as f32).to_bits(), phase.to_bits()];
            let weights = self.known.entry(key).or_insert_with(|| {
                let heights = (start..=last).map(|old| {
                    f64::from(catmull_rom(((f64::from(old) - center) / stretch) as f32))
                });
                let total: f64 = heights.clone().sum();
                heights.map(|height| (height / total) as f32).collect()
            });
            Taps { start, weights: weights.clone() }
        };
        (0..to).map(taps).collect()
    }
}

/// Filters a row of RGBA pixels, which have 16 bits if `is_deep`, to a sum for each of `columns`. With `light`,
/// the sums are of amounts of that.
pub(super) fn across(
    row: &[u8],
    is_deep: bool,
    light: Option<&Light>,
    columns: &[Taps],
    out: &mut [Sum],
) {
    let (shallow, deep) = (row.as_chunks::<4>().0, row.as_chunks::<2>().0.as_chunks::<4>().0);
    let wide = u16::from_be_bytes;
    match (is_deep, light) {
        (false, None) => sum_pixels(shallow, f32::from, f32::from, columns, out),
        (false, Some(light)) => {
            sum_pixels(shallow, |sample| light.amount(sample), f32::from, columns, out)
        }
        (true, None) => {
            sum_pixels(deep, |sample| wide(sample).into(), |alpha| wide(alpha).into(), columns, out)
        }
        (true, Some(light)) => sum_pixels(
            deep,
            |sample| light.amount(wide(sample)),
            |alpha| wide(alpha).into(),
            columns,
            out,
        ),
    }
}

fn sum_pixels<S: Copy>(
    pixels: &[[S; 4]],
    level: impl Fn(S) -> f32,
    opacity: impl Fn(S) -> f32,
    columns: &[Taps],
    out: &mut [Sum],
) {
    for (taps, out) in columns.iter().zip(out) {
        let mut sum = [0.0; 4];
        for (pixel, weight) in pixels[taps.start as usize..].iter().zip(&*taps.weights) {
            let share = opacity(pixel[3]) * weight;
            let color = [level(pixel[0]), level(pixel[1]), level(pixel[2]), 1.0];
            sum = std::array::from_fn(|channel| sum[channel] + color[channel] * share);
        }
        *out = sum;
    }
}

/// Turns `sums` of amounts of `light` into sums of the levels that stand for them.
pub(super) fn to_levels(sums: &mut [Sum], light: &Light) {
    for [color @ .., alpha] in sums.iter_mut().filter(|sum| sum[3] > 0.0) {
        *color = color.map(|amount| f32::from(light.level(amount / *alpha)) * *alpha);
    }
}

/// Filters down through `rows`, which are the sources of `taps`.
pub(super) fn down<'a>(taps: &Taps, rows: impl Iterator<Item = &'a [Sum]>, out: &mut [Sum]) {
    out.fill([0.0; 4]);
    for (row, weight) in rows.zip(&*taps.weights) {
        for (sum, part) in out.as_flattened_mut().iter_mut().zip(row.as_flattened()) {
            *sum += part * weight;
        }
    }
}

/// Rounds `sums` to RGBA pixels with straight alpha.
pub(super) fn store(sums: &[Sum], is_deep: bool, out: &mut [u8]) {
    let levels = sums.iter().map(|&[red, green, blue, alpha]| {
        if alpha > 0.0 {
            let scale = alpha.recip();
            [red * scale, green * scale, blue * scale, alpha].map(|level| level + 0.5)
        } else {
            [0.0; 4]
        }
    });
    if is_deep {
        for (out, levels) in out.as_chunks_mut::<2>().0.as_chunks_mut().0.iter_mut().zip(levels) {
            *out = levels.map(|level| (level as u16).to_be_bytes());
        }
    } else {
        for (out, levels) in out.as_chunks_mut().0.iter_mut().zip(levels) {
            *out = levels.map(|level| level as u8);
        }
    }
}
