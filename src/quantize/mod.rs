//! From true colour to a palette: exactly if the colours fit, and otherwise as closely as we can.
//!
//! The lossy way has three steps. `histogram` groups the colours, `choose` cuts the groups into as
//! many boxes as there are entries and refines their means, and `dither` maps pixels to entries while
//! spreading the error. All arithmetic is in integers, so every machine gives the same result.

mod choose;
mod dither;
pub(crate) mod exact;
mod histogram;
mod nearest;

use crate::base::effort::Effort;
use crate::pixel::palette::Palette;

type Rgb = [i32; 3];

/// Our choice of how much a squared error in red, green and blue matters to the eye.
const WEIGHTS: Rgb = [3, 5, 2];

/// Maps rows of `width` pixels to at most `max_colors` entries.
///
/// Each pixel is opaque or has alpha 0. If any has, one of the entries is transparent, for them.
pub(crate) fn quantize(
    pixels: &[[u8; 4]],
    width: usize,
    max_colors: usize,
    effort: Effort,
) -> (Palette, Vec<u8>) {
    let has_holes = pixels.iter().any(|pixel| pixel[3] == 0);
    let refinements = 1 + usize::from(effort.level()) / 2;
    let colors = choose::palette(
        &mut histogram::of(pixels),
        max_colors - usize::from(has_holes),
        refinements,
    );
    let indices = dither::diffuse(pixels, width, &colors, colors.len() as u8);
    let opaque = colors.iter().map(|&[red, green, blue]| [red as u8, green as u8, blue as u8, 255]);
    (Palette::of(opaque.chain(has_holes.then_some([0; 4]))), indices)
}

fn rgb([red, green, blue, _]: [u8; 4]) -> Rgb {
    [red.into(), green.into(), blue.into()]
}

#[inline(always)]
fn distance(a: Rgb, b: Rgb) -> i32 {
    (0..3).map(|channel| WEIGHTS[channel] * (a[channel] - b[channel]).pow(2)).sum()
}
