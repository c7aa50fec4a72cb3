//! Turns a quality and an effort into the quantiser's parameters.
//!
//! The chief one is lambda, the Lagrange multiplier of rate-distortion optimisation: a choice costs
//! `D + lambda * R`, for its distortion D and its rate R. The thresholds of temporal denoising follow from it.
//! All the numbers are our choice, from scores on photographs, screenshots and video.

use super::options::{Dither, QuantizeOptions};
use crate::base::effort::Effort;
use crate::base::stop::Stop;

/// What an animation gets, where it has too many colours, if no quality is asked for.
const ANIMATION_QUALITY: f32 = 90.0;

#[derive(Clone)]
pub(crate) struct Tuning {
    /// The most entries, a transparent one included.
    pub(crate) colors: usize,
    /// The distortion, as weighted, squared error, that saving one LZW code is worth.
    pub(super) lambda: f32,
    /// What an error counts for in the busiest texture. Masking errors there pays most where it saves bytes.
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
    tries_exact: bool,
    pub(crate) threads: usize,
    pub(crate) stop: Stop,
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
        // Lambda is about 2000 at quality 90, 21,000 at 50 and 105,000 at 1.
        let lambda = if loss > 0.0 {
            250.0 + loss * (1300.0 + loss * (450.0 + 5.0 * loss * loss))
        } else {
            0.0
        };
        let strength = if options.dither == Dither::None { 0.0 } else { options.strength };
        let level = usize::from(effort.level());
        Self {
            colors: options.colors.unwrap_or(256),
            lambda,
            tries_exact: options.quality.is_none_or(|quality| quality >= 100.0),
            least_weight: if lambda > 0.0 { 0.05 } else { 0.3 },
            dither: options.dither,
            strength,
            diffusion: if options.dither == Dither::Diffusion {
                strength * 0.9 / 255.0
            } else {
                0.0
            },
            noise: lambda * 0.001,
            drift: 10.0 + lambda * 0.02,
            rounds: 2 + level,
            threads: crate::base::parallel::thread_count(threads),
            stop: options.stop.clone(),
        }
    }

    /// Whether colours that fit are to be kept exactly.
    pub(crate) fn tries_exact(&self) -> bool {
        self.tries_exact
    }
}
