//! Ordered dithering: each pixel takes one of a mix of palette entries whose mean is its colour. A threshold
//! matrix picks which. It is fixed to the canvas, and so cannot crawl from frame to frame.
//!
//! The mix is found as in Knoll's pattern dithering, by diffusing a colour's error onto itself several times.
//! This only changes what a band asks for. The ditherer then remaps that, and diffuses no error.

use fearless_simd::Simd;

use super::band::Band;
use super::color::{Color, LEVEL, Vector, limited, plus, to_vector};
use super::nearest::NOWHERE;
use super::remap_palette::RemapPalette;
use super::tuning::Tuning;
use crate::base::hash;

/// The thresholds in Bayer's 8 by 8 matrix.
const THRESHOLDS: usize = 64;
/// Our choice of how many colours' mixes are remembered.
const REMEMBERED: usize = 1 << 12;

/// Sets the colour of every pixel that is not flat to that of the entry which the pattern gives it. `origin` is
/// where the band lies on the canvas.
#[inline(always)]
pub(super) fn order<S: Simd>(
    simd: S,
    band: &mut Band,
    origin: [usize; 2],
    palette: &RemapPalette,
    tuning: &Tuning,
) {
    // Entries that are close together need few steps between them.
    let len = ((palette.spacing / (1.5 * LEVEL)) as usize).next_power_of_two().clamp(4, THRESHOLDS);
    let slots = REMEMBERED.min(band.colors.len().next_power_of_two());
    let mut mixes = vec![(NOWHERE, [0; THRESHOLDS]); slots];
    for (pos, color) in tuning.stop.watch(band.colors.iter_mut().enumerate()) {
        if band.flats[pos] {
            continue;
        }
        let (mixed, mix) = &mut mixes[slot_of(*color) % slots];
        if mixed != color {
            *mixed = *color;
            find_mix(simd, to_vector(*color), palette, tuning, &mut mix[..len]);
        }
        let threshold = bayer(origin[0] + pos % band.width, origin[1] + pos / band.width);
        *color = palette.colors[usize::from(mix[threshold * len / THRESHOLDS])];
    }
}

fn slot_of(color: Color) -> usize {
    let key = color.iter().fold(0, |key, &value| key << 16 | u64::from(value as u16));
    (key.wrapping_mul(hash::FACTOR_64) >> 40) as usize
}

/// Fills `mix` with entries whose mean is close to `color`, from the darkest to the lightest.
#[inline(always)]
fn find_mix<S: Simd>(
    simd: S,
    color: Vector,
    palette: &RemapPalette,
    tuning: &Tuning,
    mix: &mut [u8],
) {
    let (most, mut error) = ((2.0 * palette.most_error()).min(255.0 * LEVEL), [0.0; 4]);
    for index in mix.iter_mut() {
        *index = palette.nearest.find(simd, plus(color, tuning.strength, error)).index();
        let left = plus(color, -1.0, palette.vectors[usize::from(*index)]);
        error = limited(plus(error, 1.0, left), most);
    }
    mix.sort_unstable_by_key(|&index| {
        let [a, b, c, _] = palette.colors[usize::from(index)];
        (a + b + c, index)
    });
}

/// Bayer's 8 by 8 matrix: the bits of `x ^ y` and of `y`, interleaved and reversed.
fn bayer(x: usize, y: usize) -> usize {
    (0..3).fold(0, |rank, bit| rank << 2 | ((x ^ y) >> bit & 1) << 1 | y >> bit & 1)
}
