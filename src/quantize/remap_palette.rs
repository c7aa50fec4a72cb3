//! A palette as remapping needs it: in the colour space, ready for search, and with its spacing measured.

use super::color::{Color, LEVEL, Rgba, Space, Vector, distance, to_vector};
use super::nearest::{NOWHERE, Nearest};

pub(super) struct RemapPalette {
    pub(super) colors: [Color; 256],
    pub(super) vectors: [Vector; 256],
    pub(super) nearest: Nearest,
    /// The transparent index, which skips a pixel and so leaves the screen as it is.
    pub(super) transparent: Option<u8>,
    /// The mean distance from an entry to the one that is nearest to it.
    pub(super) spacing: f32,
}

impl RemapPalette {
    /// The `transparent` entry, if it is among `pixels`, is never found as a colour.
    pub(super) fn new(pixels: &[Rgba], transparent: Option<u8>, space: &Space) -> Self {
        let mut colors = [NOWHERE; 256];
        colors.iter_mut().zip(pixels).for_each(|(color, &pixel)| *color = space.color(pixel));
        if let Some(transparent) = transparent {
            colors[usize::from(transparent)] = NOWHERE;
        }
        Self {
            colors,
            vectors: colors.map(to_vector),
            nearest: Nearest::new(&colors[..pixels.len()]),
            transparent,
            spacing: spacing(&colors),
        }
    }

    /// The most error that a pixel takes on from above. That is enough to reach the next entry. Beyond the palette's
    /// reach, errors would otherwise grow without end. The numbers are our choice.
    pub(super) fn most_error(&self) -> f32 {
        (0.8 * self.spacing).clamp(8.0 * LEVEL, 160.0 * LEVEL)
    }
}

/// Of the opaque entries, or of a sample of them.
fn spacing(colors: &[Color]) -> f32 {
    const SAMPLES: usize = 16;
    let opaque: Vec<_> =
        colors.iter().filter(|color| color[3] == 0).copied().map(to_vector).collect();
    let gap = |&entry: &Vector| {
        let distances = opaque.iter().map(|&other| distance(entry, other));
        distances.filter(|&distance| distance > 0.0).reduce(f32::min).map_or(LEVEL, f32::sqrt)
    };
    let gaps: Vec<_> = opaque.iter().step_by(opaque.len() / SAMPLES + 1).map(gap).collect();
    gaps.iter().sum::<f32>() / gaps.len().max(1) as f32
}
