//! Turns options into the numbers that the quantiser works with. All are our choice, from scores on
//! photographs, screenshots and video.

use super::options::{Dither, QuantizeOptions};
use crate::base::effort::Effort;

/// What an animation gets, where it has too many colours, if no quality is asked for.
const ANIMATION_QUALITY: f32 = 90.0;

#[derive(Clone)]
pub(crate) struct Tuning {
    /// The most entries, a transparent one included.
    pub(crate) colors: usize,
    /// The weighted, squared error that saving one LZW code is worth.
    pub(super) price: f32,
    /// What an error counts for in the busiest texture. Hiding errors there pays most where it saves bytes.
    pub(super) least_weight: f32,
    pub(super) dither: Dither,
    pub(super) strength: f32,
    /// The share of an error that is handed on, for each step of a pixel's `spread`.
    pub(super) diffusion: f32,
    /// The squared change, in levels, that is taken for noise; and that at which a pixel has not lasted.
    pub(super) noise: f32,
    pub(super) drift: f32,
    /// The rounds of k-means.
    pub(super) rounds: usize,
    is_careful: bool,
    pub(crate) threads: usize,
}

impl Tuning {
    pub(crate) fn new(
        options: &QuantizeOptions,
        is_animated: bool,
        effort: Effort,
        threads: usize,
    ) -> Self {
        let quality =
            options.quality.unwrap_or(if is_animated { ANIMATION_QUALITY } else { 100.0 });
        let loss = (100.0 - quality) / 10.0;
        // Quality 90 prices a code at about 2000, 50 at 21,000 and 1 at 105,000.
        let price = if loss > 0.0 {
            250.0 + loss * (1300.0 + loss * (450.0 + 5.0 * loss * loss))
        } else {
            0.0
        };
        let strength = if options.dither == Dither::None { 0.0 } else { options.strength };
        let level = usize::from(effort.level());
        Self {
            colors: options.colors.unwrap_or(256),
            price,
            is_careful: options.quality.is_none_or(|quality| quality >= 100.0),
            least_weight: if price > 0.0 { 0.05 } else { 0.3 },
            dither: options.dither,
            strength,
            diffusion: if options.dither == Dither::Diffusion {
                strength * 0.9 / 255.0
            } else {
                0.0
            },
            noise: price * 0.001,
            drift: 10.0 + price * 0.02,
            rounds: 2 + level,
            threads: crate::base::parallel::thread_count(threads),
        }
    }

    /// Whether colours that fit are to be kept exactly.
    pub(crate) fn is_careful(&self) -> bool {
        self.is_careful
    }
}
