//! The heat map's colours, and its legend: a bar of them, numbered.

use crate::pixel::font;
use crate::pixel::image::Image;

/// The grey behind the legend.
pub(super) const PAPER: u8 = 48;
const INK: [u8; 3] = [240; 3];
const CAPTION: &str = "BITS PER PIXEL";

/// The legend's layout is in dots, each a square of pixels.
const DOTS_WIDE: u32 = 64;
const DOTS_HIGH: u32 = 23;
const MARGIN: u32 = 2;
pub(super) const MIN_WIDTH: u32 = DOTS_WIDE;

/// The colour for a cost from 0 to 1. It only ever gets lighter, so it reads in grey and without red
/// or green.
pub(super) fn ramp(share: f32) -> [u8; 3] {
    const STOPS: [[f32; 3]; 5] = [
        [0.0, 0.0, 16.0],
        [72.0, 16.0, 128.0],
        [200.0, 48.0, 88.0],
        [252.0, 152.0, 24.0],
        [255.0, 255.0, 200.0],
    ];
    let place = share.clamp(0.0, 1.0) * (STOPS.len() - 1) as f32;
    let lower = (place as usize).min(STOPS.len() - 2);
    std::array::from_fn(|channel| {
        (STOPS[lower][channel]
            + (STOPS[lower + 1][channel] - STOPS[lower][channel]) * (place - lower as f32))
            as u8
    })
}

fn dot_size(width: u32) -> u32 {
    (width / DOTS_WIDE).clamp(1, 2).max(width / 400).min(8)
}

pub(super) fn height(width: u32) -> u32 {
    DOTS_HIGH * dot_size(width)
}

/// Draws into the rows of `image` from `top` on, for a scale that ends at `scale` bits.
pub(super) fn draw(image: &mut Image, top: u32, scale: u32) {
    let dot = dot_size(image.width());
    let span = image.width() / dot - 2 * MARGIN;
    let mut plot = |x: u32, y: u32, color: [u8; 3]| {
        for row in top + y * dot..top + (y + 1) * dot {
            let pixels = image.row_mut(row).as_chunks_mut().0;
            pixels
                .iter_mut()
                .skip(((MARGIN + x) * dot) as usize)
                .take(dot as usize)
                .for_each(|pixel| *pixel = color);
        }
    };
    for (x, y) in (0..span).flat_map(|x| (2..7).map(move |y| (x, y))) {
        plot(x, y, ramp(x as f32 / (span - 1) as f32));
    }
    // Each text is placed by how many halves of the spare width lie to its left.
    for (text, halves, y) in [
        ("0".into(), 0, 9),
        ((scale / 2).to_string(), 1, 9),
        (format!("{scale}+"), 2, 9),
        (CAPTION.to_owned(), 1, 16),
    ] {
        let left = span.saturating_sub(font::width(&text)) * halves / 2;
        font::dots(&text).for_each(|(across, down)| plot(left + across, y + down, INK));
    }
}
