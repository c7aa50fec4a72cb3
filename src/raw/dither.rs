//! Dithers 8-bit samples to the few levels of a display, such as the 32 reds of `rgb565le`.
//!
//! Each sample becomes one of the two levels that it lies between, so one that is a level already stays as it
//! is. The arithmetic is on the stored values, and so an area keeps its mean stored value.

use crate::pixel::convert::rescale;

/// How a sample chooses between its two levels.
#[derive(Clone, Copy)]
pub(crate) enum Method {
    /// By Bayer's 8 x 8 threshold matrix.
    Ordered,
    /// By Floyd-Steinberg error diffusion, along each row in the other direction than the last.
    Diffusion,
}

/// For each sample, the nearest levels at or below it, and at or above it.
type Brackets = [[u8; 2]; 256];

pub(crate) struct LevelDitherer {
    method: Method,
    /// From 0 to 1.
    strength: f32,
    /// One for each channel.
    brackets: Vec<Brackets>,
    /// The error that each sample of the current row has been handed, and each of the next.
    errors: Vec<f32>,
    next_errors: Vec<f32>,
}

fn brackets(bits: u8) -> Brackets {
    let most = (1 << bits) - 1;
    let levels = || (0..=most).map(|level| rescale(level, most, 255) as u8);
    std::array::from_fn(|sample| {
        let below = levels().rfind(|&level| usize::from(level) <= sample);
        let above = levels().find(|&level| usize::from(level) >= sample);
        [below.unwrap_or(0), above.unwrap_or(255)]
    })
}

/// From 0 to 1. A place's rank is the bits of `x ^ y` and of `y`, interleaved and reversed.
fn threshold(x: usize, y: usize) -> f32 {
    let mut rank = 0;
    for bit in 0..3 {
        rank = 4 * rank + 2 * ((x ^ y) >> bit & 1) + (y >> bit & 1);
    }
    (rank as f32 + 0.5) / 64.0
}

impl LevelDitherer {
    /// The bytes that it holds for each sample of a row.
    pub(crate) const BYTES_PER_SAMPLE: usize = 2 * size_of::<f32>();

    /// `bits` has the depth of each channel.
    pub(crate) fn new(bits: &[u8], method: Method, strength: f32) -> Self {
        let brackets = bits.iter().copied().map(brackets).collect();
        Self { method, strength, brackets, errors: Vec::new(), next_errors: Vec::new() }
    }

    /// Dithers row `y` in place. A frame's rows must come in order.
    pub(crate) fn dither_row(&mut self, row: &mut [u8], y: u32) {
        match self.method {
            Method::Ordered => self.order(row, y as usize),
            Method::Diffusion => self.diffuse(row, y),
        }
    }

    fn order(&self, row: &mut [u8], y: usize) {
        for (x, pixel) in row.chunks_exact_mut(self.brackets.len()).enumerate() {
            let threshold = 0.5 + self.strength * (threshold(x, y) - 0.5);
            for (sample, brackets) in pixel.iter_mut().zip(&self.brackets) {
                let [below, above] = brackets[usize::from(*sample)];
                let rises = f32::from(*sample - below) > threshold * f32::from(above - below);
                *sample = if rises { above } else { below };
            }
        }
    }

    fn diffuse(&mut self, row: &mut [u8], y: u32) {
        if y == 0 {
            self.next_errors.clear();
        }
        std::mem::swap(&mut self.errors, &mut self.next_errors);
        self.errors.resize(row.len(), 0.0);
        self.next_errors.clear();
        self.next_errors.resize(row.len(), 0.0);
        let channels = self.brackets.len();
        let last = row.len() / channels - 1;
        for step in 0..=last {
            let column = |step: usize| if y.is_multiple_of(2) { step } else { last - step };
            // At the sides, the error that would leave the picture goes to the pixel below.
            let [behind, here, ahead] = [step.saturating_sub(1), step, last.min(step + 1)]
                .map(|step| column(step) * channels);
            for (channel, brackets) in self.brackets.iter().enumerate() {
                let sample = &mut row[here + channel];
                let wanted = f32::from(*sample) + self.errors[here + channel];
                let [below, above] = brackets[usize::from(*sample)];
                let rises = 2.0 * wanted > f32::from(below) + f32::from(above);
                *sample = if rises { above } else { below };
                let share = (wanted - f32::from(*sample)) * self.strength / 16.0;
                let onward = if step < last { &mut self.errors } else { &mut self.next_errors };
                onward[ahead + channel] += 7.0 * share;
                self.next_errors[behind + channel] += 3.0 * share;
                self.next_errors[here + channel] += 5.0 * share;
                self.next_errors[ahead + channel] += share;
            }
        }
    }
}
