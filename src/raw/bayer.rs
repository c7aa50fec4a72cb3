//! Bayer mosaics, in which each pixel has one of the three colours, and their demosaicing.
//!
//! Green comes first. Along each axis it is the mean of its two neighbours, corrected by the curvature of the
//! pixel's own colour, as in Hamilton and Adams's method, and the two estimates are blended in favour of the axis
//! with the smaller gradients. Red and blue are then interpolated with green as a guide. Around each of their
//! samples, a straight line is fitted that gives that colour from green, and a pixel that lacks the colour uses
//! the mean of its neighbours' lines. A fixed slope of 1 would do for dull colours, but prints green's texture on
//! vivid ones. A sample that the sensor measured is never changed.
//!
//! The work is done in tiles, as plain loops over arrays of a fixed size, which the compiler vectorises.

use std::ops::Range;

use super::samples::nearest;
use crate::base::cpu::{Cpu, with_simd};

/// How far away a sample can be that a pixel depends on.
pub(super) const REACH: usize = 6;
/// Our choice of a tile's size with its margins, for the cache.
const STRIDE: usize = 256;
const ROWS: usize = 64;
/// Our choice of how much of the curvature is added to green.
const CORRECTION: f32 = 0.875;
/// Our choice, in squared 8-bit levels: where green varies less than this, a line's slope tends to 1.
const NOISE: f32 = 256.0;
/// Our choice of the steepest line.
const MOST_SLOPE: f32 = 1.25;

/// Where red is in each square of four pixels. Blue is opposite, and the others are green.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Pattern {
    pub(super) red_x: u8,
    pub(super) red_y: u8,
}

impl Pattern {
    /// The colour of a pixel: 0 for red, 1 for green and 2 for blue.
    #[inline(always)]
    fn channel(self, x: usize, y: usize) -> usize {
        (x ^ usize::from(self.red_x)) % 2 + (y ^ usize::from(self.red_y)) % 2
    }

    /// Keeps the one sample of each RGB pixel of row `y` that a sensor would.
    pub(super) fn mosaic(self, pixels: &[u8], y: u32, sample_bytes: usize, out: &mut Vec<u8>) {
        out.clear();
        for (x, pixel) in pixels.chunks_exact(3 * sample_bytes).enumerate() {
            out.extend_from_slice(
                &pixel[self.channel(x, y as usize) * sample_bytes..][..sample_bytes],
            );
        }
    }
}

type Tile = [f32; STRIDE * ROWS];

pub(super) struct Demosaicer {
    pattern: Pattern,
    width: usize,
    height: usize,
    is_16_bit: bool,
    scratch: Vec<f32>,
}

impl Demosaicer {
    /// The rows that fill a tile.
    pub(super) const STRIP_ROWS: u32 = (ROWS - 2 * REACH) as u32;

    pub(super) fn new(pattern: Pattern, width: u32, height: u32, is_16_bit: bool) -> Self {
        let (width, height) = (width as usize, height as usize);
        Self { pattern, width, height, is_16_bit, scratch: vec![0.0; 4 * STRIDE * ROWS] }
    }

    /// Fills `out` with at most [`STRIP_ROWS`](Self::STRIP_ROWS) `rows` of RGB. `mosaic` holds grey pixels of
    /// the same depth from row `first` on, and covers all that is within [`REACH`] of them.
    pub(super) fn demosaic(&mut self, rows: Range<u32>, mosaic: &[u8], first: u32, out: &mut [u8]) {
        let Self { pattern, width, height, is_16_bit, .. } = *self;
        let [samples, green, slopes, intercepts] = self.scratch.as_chunks_mut().0 else { return };
        let (top, count) = (rows.start as usize, rows.len() + 2 * REACH);
        let (sample_bytes, level) = if is_16_bit { (2, 257.0) } else { (1, 1.0) };
        let row_len = width * sample_bytes;
        with_simd!(Cpu::best(), _ => for left in (0..width).step_by(STRIDE - 2 * REACH) {
            let columns = left..width.min(left + STRIDE - 2 * REACH);
            for (y, tile_row) in samples.as_chunks_mut().0[..count].iter_mut().enumerate() {
                let y = mirrored(top + y, height) - first as usize;
                load(&mosaic[y * row_len..][..row_len], left, is_16_bit, tile_row);
            }
            // Until the lines are fitted, their tiles hold the gradients.
            find_gradients(samples, count, slopes, intercepts);
            let green_parity = (pattern.channel(left, top) + 1) % 2;
            find_green(samples, [slopes, intercepts], count, green_parity, level, green);
            fit_lines(samples, green, count, level, slopes, intercepts);
            for (y, out) in out.chunks_exact_mut(3 * row_len).enumerate() {
                let channels = [0, 1].map(|x| pattern.channel(left + x, top + y));
                let colors = find_colors(samples, green, [slopes, intercepts], y + REACH, channels);
                store(&colors, is_16_bit, &mut out[3 * sample_bytes * left..][..3 * sample_bytes * columns.len()]);
            }
        });
    }
}

/// The place among `len` that is `REACH` before `at`. Beyond an edge the picture is mirrored, which keeps the
/// pattern of colours going.
#[inline(always)]
fn mirrored(at: usize, len: usize) -> usize {
    let period = (2 * (len - 1)).max(1);
    let at = at.abs_diff(REACH) % period;
    at.min(period - at)
}

/// Fills a tile's row from that of the mosaic, starting `REACH` before column `left`.
#[inline(always)]
fn load(row: &[u8], left: usize, is_16_bit: bool, out: &mut [f32; STRIDE]) {
    let width = if is_16_bit { row.len() / 2 } else { row.len() };
    let inside = REACH.saturating_sub(left)..STRIDE.min(width + REACH - left);
    let start = left.saturating_sub(REACH);
    if is_16_bit {
        for (out, &bytes) in out[inside.clone()].iter_mut().zip(&row.as_chunks().0[start..]) {
            *out = u16::from_be_bytes(bytes).into();
        }
    } else {
        for (out, &sample) in out[inside.clone()].iter_mut().zip(&row[start..]) {
            *out = sample.into();
        }
    }
    for x in (0..inside.start).chain(inside.end..STRIDE.min(inside.end + REACH)) {
        out[x] = out[mirrored(left + x, width) + REACH - left];
    }
}

/// The places in a tile of `rows` that are at least `margin` from its top and bottom. Those near its sides get
/// values that mean nothing, and that no pixel depends on.
#[inline(always)]
fn within(rows: usize, margin: usize) -> Range<usize> {
    margin * (STRIDE + 1)..rows.clamp(2 * REACH, ROWS) * STRIDE - margin * (STRIDE + 1)
}

/// The second difference of a pixel's own colour, between the samples two `step`s away.
#[inline(always)]
fn curvature(samples: &Tile, at: usize, step: usize) -> f32 {
    2.0 * samples[at] - samples[at - 2 * step] - samples[at + 2 * step]
}

#[inline(always)]
fn find_gradients(samples: &Tile, rows: usize, across: &mut Tile, down: &mut Tile) {
    for at in within(rows, 2) {
        across[at] = (samples[at + 1] - samples[at - 1]).abs() + curvature(samples, at, 1).abs();
        down[at] = (samples[at + STRIDE] - samples[at - STRIDE]).abs()
            + curvature(samples, at, STRIDE).abs();
    }
}

/// The squared sum of the nine `gradients` around a pixel, which is never 0.
#[inline(always)]
fn roughness(gradients: &Tile, at: usize, level: f32) -> f32 {
    let mut sum = 0.0;
    for middle in [at - STRIDE, at, at + STRIDE] {
        sum += gradients[middle - 1] + gradients[middle] + gradients[middle + 1];
    }
    sum * sum + level * level
}

/// Green was measured where the sum of a tile's row and column has this `parity`.
#[inline(always)]
fn find_green(
    samples: &Tile,
    [across, down]: [&Tile; 2],
    rows: usize,
    parity: usize,
    level: f32,
    green: &mut Tile,
) {
    for at in within(rows, 3) {
        let along_row = (samples[at - 1] + samples[at + 1]) / 2.0
            + CORRECTION / 4.0 * curvature(samples, at, 1);
        let along_column = (samples[at - STRIDE] + samples[at + STRIDE]) / 2.0
            + CORRECTION / 4.0 * curvature(samples, at, STRIDE);
        let (across, down) = (roughness(across, at, level), roughness(down, at, level));
        let estimate = along_row + (along_column - along_row) * across / (across + down);
        let is_measured = (at as u32 ^ (at / STRIDE) as u32) % 2 == parity as u32;
        green[at] = if is_measured { samples[at] } else { estimate };
    }
}

/// Fits each sample's line through it and, by least squares, the eight nearest of its colour.
#[inline(always)]
fn fit_lines(
    samples: &Tile,
    green: &Tile,
    rows: usize,
    level: f32,
    slopes: &mut Tile,
    intercepts: &mut Tile,
) {
    for at in within(rows, 5) {
        let [mut covariance, mut variance] = [NOISE * level * level; 2];
        for step in [2, 2 * STRIDE - 2, 2 * STRIDE, 2 * STRIDE + 2] {
            let (before, after) = (green[at - step] - green[at], green[at + step] - green[at]);
            covariance += before * (samples[at - step] - samples[at])
                + after * (samples[at + step] - samples[at]);
            variance += before * before + after * after;
        }
        let slope = (covariance / variance).clamp(0.0, MOST_SLOPE);
        (slopes[at], intercepts[at]) = (slope, samples[at] - slope * green[at]);
    }
}

/// Red, green and blue for row `y` of a tile, without its margin. Its pixels have these `channels` in turn.
#[inline(always)]
fn find_colors(
    samples: &Tile,
    green: &Tile,
    [slopes, intercepts]: [&Tile; 2],
    y: usize,
    channels: [usize; 2],
) -> [[f32; STRIDE]; 3] {
    let [mut own, mut greens, mut other] = [[0.0; STRIDE]; 3];
    let (start, parity) = (y.clamp(1, ROWS - 3) * STRIDE + REACH, u32::from(channels[1] == 1));
    for x in 0..STRIDE {
        let at = start + x;
        let [beside, above, rising, falling] = [
            between(slopes, intercepts, at, 1, green[at]),
            between(slopes, intercepts, at, STRIDE, green[at]),
            between(slopes, intercepts, at, STRIDE - 1, green[at]),
            between(slopes, intercepts, at, STRIDE + 1, green[at]),
        ];
        let is_green = x as u32 % 2 == parity;
        own[x] = if is_green { beside } else { samples[at] };
        greens[x] = green[at];
        other[x] = if is_green { above } else { (rising + falling) / 2.0 };
    }
    if channels.contains(&0) { [own, greens, other] } else { [other, greens, own] }
}

/// What the lines of the two samples a `step` away give for `green`.
#[inline(always)]
fn between(slopes: &Tile, intercepts: &Tile, at: usize, step: usize, green: f32) -> f32 {
    let slope = slopes[at - step] + slopes[at + step];
    (slope * green + intercepts[at - step] + intercepts[at + step]) / 2.0
}

#[inline(always)]
fn store(colors: &[[f32; STRIDE]; 3], is_16_bit: bool, out: &mut [u8]) {
    if is_16_bit {
        let pixels = out.as_chunks_mut::<2>().0.as_chunks_mut::<3>().0;
        for (x, pixel) in (0..STRIDE).zip(pixels) {
            for channel in 0..3 {
                pixel[channel] = nearest(colors[channel][x], 65535.0).to_be_bytes();
            }
        }
    } else {
        for (x, pixel) in (0..STRIDE).zip(out.as_chunks_mut::<3>().0) {
            for channel in 0..3 {
                pixel[channel] = nearest(colors[channel][x], 255.0) as u8;
            }
        }
    }
}
