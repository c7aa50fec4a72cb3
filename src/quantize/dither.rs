//! Floyd and Steinberg's error diffusion: what a pixel gets wrong, its unvisited neighbours make up.
//!
//! Rows alternate direction, so that errors do not all drift one way.

use super::nearest::Nearest;
use super::{Rgb, rgb};

/// Our choice, in eighths: holding a little back keeps a colour that the palette lacks from piling up
/// into specks.
const STRENGTH: i32 = 7;
/// Our choice: no pixel is pushed further than this from its own colour, in any channel.
const MAX_PUSH: i32 = 24;

/// Each pixel's index into `colors`, or `hole` if it is transparent.
pub(super) fn diffuse(pixels: &[[u8; 4]], width: usize, colors: &[Rgb], hole: u8) -> Vec<u8> {
    let mut nearest = Nearest::new(colors);
    let mut indices = vec![hole; pixels.len()];
    // Errors are in sixteenths, with a spare column at each end.
    let (mut here, mut below) = (vec![[0; 3]; width + 2], vec![[0; 3]; width + 2]);
    for (y, (row, out)) in
        pixels.chunks_exact(width).zip(indices.chunks_exact_mut(width)).enumerate()
    {
        for step in 0..width {
            let (x, behind, ahead) = if y % 2 == 0 {
                (step, step, step + 2)
            } else {
                (width - 1 - step, width + 1 - step, width - 1 - step)
            };
            if row[x][3] == 0 {
                continue;
            }
            let (own, carried) = (rgb(row[x]), here[x + 1]);
            let push = |channel: usize| {
                ((carried[channel] * STRENGTH + 64) >> 7i32).clamp(-MAX_PUSH, MAX_PUSH)
            };
            let wanted: Rgb =
                std::array::from_fn(|channel| (own[channel] + push(channel)).clamp(0, 255));
            out[x] = nearest.find(wanted);
            for (channel, shown) in colors[usize::from(out[x])].into_iter().enumerate() {
                let error = wanted[channel] - shown;
                here[ahead][channel] += 7 * error;
                below[behind][channel] += 3 * error;
                below[x + 1][channel] += 5 * error;
                below[ahead][channel] += error;
            }
        }
        std::mem::swap(&mut here, &mut below);
        below.fill([0; 3]);
    }
    indices
}
