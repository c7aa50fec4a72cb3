//! Tells a difference in anti-aliasing from a difference in what is drawn.
//!
//! When an edge moves by a fraction of a pixel, each pixel changes by about that fraction of the gradient there.
//! That is the brightness constancy equation of optical flow. Thin strokes alias too much to obey it, so both
//! pictures are first blurred a little. What a move of half a pixel cannot explain, such as a stroke that one digit
//! has and another lacks, is a real difference.

use crate::pixel::view::ImageView;

/// How far from a pixel its verdict looks.
pub(super) const REACH: u32 = 2;
const SIDE: usize = 2 * REACH as usize + 1;

/// How far an edge may have moved, in pixels.
const MAX_SHIFT: f32 = 0.5;
/// Our choice of how much of the local contrast may stay unexplained. In text of 10 to 32 pixels, a nudge left up
/// to 0.095 of it, and the likest two digits 0.11 or more.
const SLACK: f32 = 0.105;
/// And of the whole range, for the rounding and the ringing beside an edge.
const RIPPLE: f32 = 3.0 / 255.0;

/// One channel of the pixels around one, from 0 to 1.
type Window = [[f32; SIDE]; SIDE];

/// Whether the two RGBA pictures differ at `x` and `y` only as an edge that has moved a little would make them.
pub(super) fn explains(pictures: [ImageView<'_>; 2], x: u32, y: u32) -> bool {
    let [a, b] = pictures.map(|picture| windows(picture, x, y));
    a.iter().zip(&b).all(|(a, b)| is_a_small_shift(a, b))
}

/// Colours are multiplied by alpha, since a faint pixel's own colour hardly shows.
fn windows(picture: ImageView<'_>, x: u32, y: u32) -> [Window; 4] {
    let near = |centre: u32, step: usize, len: u32| {
        centre.saturating_add(step as u32).saturating_sub(REACH).min(len - 1)
    };
    let size = picture.format().bytes_per_pixel();
    let mut windows = [[[0.0; SIDE]; SIDE]; 4];
    for down in 0..SIDE {
        let row = picture.row(near(y, down, picture.height()));
        for across in 0..SIDE {
            let pixel = &row[near(x, across, picture.width()) as usize * size..][..size];
            let sample = |channel: usize| match size {
                4 => f32::from(pixel[channel]) / 255.0,
                _ => {
                    f32::from(u16::from_be_bytes([pixel[2 * channel], pixel[2 * channel + 1]]))
                        / 65535.0
                }
            };
            let alpha = sample(3);
            for (channel, window) in windows.iter_mut().enumerate() {
                window[down][across] = if channel < 3 { sample(channel) * alpha } else { alpha };
            }
        }
    }
    windows
}

fn is_a_small_shift(a: &Window, b: &Window) -> bool {
    let (contrast_a, contrast_b) = (contrast(a), contrast(b));
    let mean = |x, y| (blurred(a, x, y) + blurred(b, x, y)) / 2.0;
    let gradient = ((mean(3, 2) - mean(1, 2)).abs() + (mean(2, 3) - mean(2, 1)).abs()) / 2.0;
    let ripple = if contrast_a.min(contrast_b) > 0.0 { RIPPLE } else { 0.0 };
    let allowed = MAX_SHIFT * gradient + SLACK * contrast_a.max(contrast_b) + ripple;
    (blurred(a, 2, 2) - blurred(b, 2, 2)).abs() <= allowed
}

fn contrast(window: &Window) -> f32 {
    let samples = || window.as_flattened().iter().copied();
    samples().fold(0.0, f32::max) - samples().fold(1.0, f32::min)
}

/// The binomial blur of three by three.
fn blurred(window: &Window, x: usize, y: usize) -> f32 {
    let across = |row: &[f32; SIDE]| row[x - 1] + 2.0 * row[x] + row[x + 1];
    (across(&window[y - 1]) + 2.0 * across(&window[y]) + across(&window[y + 1])) / 16.0
}
