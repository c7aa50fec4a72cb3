//! Ordered (Bayer) dithering: each pixel becomes one of two palette entries that it lies between, by a
//! threshold matrix that is fixed to the canvas and so cannot crawl from frame to frame.
//!
//! This only changes what the target asks for. The ditherer then remaps that, and diffuses no error.

use fearless_simd::Simd;

use super::color::{dot, plus, to_color, to_vector};
use super::dither::RemapPalette;
use super::target::{Target, TargetPixel};
use super::tuning::Tuning;

/// Sets the colour of every pixel that is not flat to that of the entry which the pattern gives it.
#[inline(always)]
pub(super) fn order<S: Simd>(
    simd: S,
    target: &mut Target,
    palette: &RemapPalette,
    tuning: &Tuning,
) {
    for (y, row) in (target.origin[1]..).zip(target.pixels.chunks_exact_mut(target.width)) {
        let is_dithered = |(_, wanted): &(_, &mut TargetPixel)| wanted.spread > 0;
        for (x, wanted) in (target.origin[0]..).zip(row).filter(is_dithered) {
            let color = to_vector(wanted.color);
            let first =
                palette.colors[usize::from(palette.nearest.find(simd, wanted.color).index())];
            let (away, mut second) = (plus(color, -1.0, first), first);
            // The second entry is the first other one that lies beyond the pixel. The reaches are our choice.
            for reach in [2.0, 5.0, 12.0] {
                if second == first {
                    let beyond = plus(color, reach, away).map(|value| value.clamp(-4000.0, 4000.0));
                    second = palette.colors
                        [usize::from(palette.nearest.find(simd, to_color(beyond)).index())];
                }
            }
            // Both ways between two entries, the pattern must run from the darker to the lighter.
            let threshold = if first[0] < second[0] { bayer(x, y) } else { 1.0 - bayer(x, y) };
            let step = plus(second, -1.0, first);
            let is_second = tuning.strength * dot(away, step) > threshold * dot(step, step)
                && (first[3] == 0.0) == (second[3] == 0.0);
            wanted.color = to_color(if is_second { second } else { first });
        }
    }
}

/// Bayer's 8 by 8 pattern, from 0 to 1: the bits of `x ^ y` and of `y`, interleaved and reversed.
fn bayer(x: usize, y: usize) -> f32 {
    let rank = (0..3).fold(0, |rank, bit| rank << 2 | ((x ^ y) >> bit & 1) << 1 | y >> bit & 1);
    (rank as f32 + 0.5) / 64.0
}
