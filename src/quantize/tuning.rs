//! Turns a quality and an effort into the quantiser's parameters.
//!
//! The chief one is lambda, the Lagrange multiplier of rate-distortion optimisation: a choice costs
//! `D + lambda * R`, for its distortion D and its rate R. The thresholds of temporal denoising follow from it.
//! All the numbers are our choice, from what three judges said of photographs, screenshots and video.

use super::color::{LEVEL, Space, Vector};
use super::options::{Dither, QuantizeOptions};
use crate::base::effort::Effort;
use crate::base::stop::Stop;

/// What an animation gets, where it has too many colours, if no quality is asked for.
pub(crate) const ANIMATION_QUALITY: f32 = 90.0;
/// A palette of at most so many colours is sparse, as is any that was given.
pub(super) const MOST_SPARSE: usize = 8;

/// Lambda is about 3500 at quality 90, 37,000 at 50 and 185,000 at 1.
fn lambda_of(quality: f32) -> f32 {
    let loss = (100.0 - quality) / 10.0;
    if loss > 0.0 { 400.0 + loss * (2300.0 + loss * (800.0 + 9.0 * loss * loss)) } else { 0.0 }
}

/// A number to which the bytes of a picture at `quality` are nearly in proportion. It is 1 at quality 100, and falls with
/// the cube root of lambda, as we measured on photographs and video.
pub(crate) fn relative_size(quality: f32) -> f32 {
    let cube = 1.0 + lambda_of(quality) / 700.0;
    // Newton's method, since machines differ in how they round `cbrt`.
    1.0 / (0..12).fold(3.0, |root: f32, _| (2.0 * root + cube / (root * root)) / 3.0)
}

/// Undoes [`relative_size`], by bisection. It gives 1 and 100 for what lies beyond those.
pub(crate) fn quality_of_size(size: f32) -> f32 {
    if size >= 1.0 {
        return 100.0;
    }
    let (mut low, mut high) = (1.0, 100.0);
    for _ in 0..16 {
        let middle = (low + high) / 2.0;
        if relative_size(middle) <= size { low = middle } else { high = middle }
    }
    low
}

/// How much work each step gets.
#[derive(Clone, Copy)]
pub(crate) struct Work {
    /// How many frames temporal denoising looks ahead.
    pub(crate) lookahead: usize,
    /// About the most pixels of a picture that its palette is chosen from, and the most bins that they are grouped in.
    samples: usize,
    pub(super) bins: usize,
    /// The rounds of plain k-means, and then of that which knows of dithering.
    pub(super) rounds: usize,
    pub(super) dithered_rounds: usize,
    /// How many strings lossy LZW follows at once, with 0 for its greedy parse.
    pub(super) beam_width: usize,
    /// How many earlier places lossy LZ77 tries for each entry that is near.
    pub(super) chain_depth: usize,
}

impl Work {
    fn new(effort: Effort, is_animated: bool) -> Self {
        let level = usize::from(effort.level());
        let work = Self {
            lookahead: [0, 0, 2, 4, 7, 8, 10, 12, 15, 15][level],
            samples: [8, 12, 20, 30, 50, 70, 100, 200, 400, 1000][level] * 1000,
            bins: [2, 3, 4, 6, 8, 12, 12, 12, 12, 12][level] * 1000,
            rounds: [1, 0, 1, 1, 2, 2, 3, 4, 4, 4][level],
            dithered_rounds: [0, 1, 1, 2, 2, 3, 4, 6, 8, 10][level],
            beam_width: [0, 0, 1, 2, 2, 3, 4, 8, 14, 24][level],
            chain_depth: [0, 0, 2, 4, 8, 8, 12, 16, 24, 32][level],
        };
        // A still image has only one palette to pay for.
        if is_animated || level < 2 {
            return work;
        }
        Self { samples: 1 << 24, bins: 12_000, rounds: 4, dithered_rounds: 4 + level, ..work }
    }
}

/// How errors are handed on.
#[derive(Clone, Copy)]
pub(super) struct Diffusion {
    /// How much of the error that reaches it a pixel tries to make good, in each coordinate. The rest goes on, so
    /// an area's mean is still right, with less grain.
    pub(super) eagerness: Vector,
    /// From one row to the next, so much of an error is dropped in a drawing, whose soft shadows are then not dithered.
    /// In any picture a share of the rest fades, up to a limit.
    pub(super) negligible: f32,
    pub(super) fading: f32,
    pub(super) most_faded: f32,
}

#[derive(Clone)]
pub(crate) struct Tuning {
    /// The most entries, a transparent one included.
    pub(crate) colors: usize,
    pub(crate) quality: f32,
    /// The distortion, as weighted, squared error, that saving one LZW code is worth.
    pub(super) lambda: f32,
    pub(super) space: Space,
    pub(super) dither: Dither,
    pub(super) strength: f32,
    pub(super) diffusion: Diffusion,
    /// What the grain of dithering counts for in choosing a palette, beside an error in an area's mean.
    pub(super) grain: f32,
    /// The squared change, in levels, that is taken for noise; and that at which a pixel has not lasted.
    pub(super) noise: f32,
    pub(super) drift: f32,
    pub(crate) work: Work,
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
        let (lambda, colors) = (lambda_of(quality), options.colors.unwrap_or(256));
        let strength = if options.dither == Dither::None { 0.0 } else { options.strength };
        let is_sparse =
            colors <= MOST_SPARSE || (options.palette.is_some() && !options.is_palette_chosen);
        let mut work = Work::new(options.effort.unwrap_or(effort), is_animated);
        // The greedy parse has no pattern, and diffuses too crudely for entries that are far apart.
        if is_sparse || options.dither == Dither::Ordered {
            work.beam_width = work.beam_width.max(1);
        }
        // Few entries have far to move, and need few bins.
        if is_sparse {
            (work.dithered_rounds, work.bins) = (4 * work.dithered_rounds.max(4), 2000);
        }
        if strength < 0.5 {
            (work.rounds, work.dithered_rounds) = (work.rounds + work.dithered_rounds, 0);
        }
        // The greater lambda is, the more it decides by itself what is worth dithering.
        let calm = 1.0 / (1.0 + lambda / 1500.0);
        let diffusion = match is_sparse {
            true => Diffusion {
                eagerness: [1.0; 4],
                negligible: 0.0,
                fading: 0.1,
                most_faded: 0.5 * LEVEL,
            },
            false => Diffusion {
                eagerness: [0.55, 0.85, 1.0, 0.7],
                negligible: LEVEL * calm,
                fading: 0.5 * calm,
                most_faded: 4.0 * LEVEL,
            },
        };
        Self {
            colors,
            quality,
            lambda,
            space: if is_sparse { Space::STORED } else { Space::PERCEPTUAL },
            dither: options.dither,
            strength,
            diffusion,
            grain: if is_sparse { 0.003 * colors as f32 } else { 0.25 },
            // A pass that looks at no later frame cannot tell noise from change, and does better to wait for more.
            noise: lambda * if work.lookahead == 0 { 0.0025 } else { 0.001 },
            drift: 10.0 + lambda * 0.008,
            work,
            tries_exact: options.quality.is_none_or(|quality| quality >= 100.0),
            threads: crate::base::parallel::thread_count(threads),
            stop: options.stop.clone(),
        }
    }

    /// Of so many `pixels`, a sample takes one in this many rows, and one in this many columns.
    pub(super) fn sampling_step(&self, pixels: usize) -> usize {
        (pixels / self.work.samples).isqrt().max(1)
    }

    /// Whether lossy LZW takes one pass.
    pub(super) fn is_greedy(&self) -> bool {
        self.work.beam_width == 0 && self.lambda > 0.0
    }

    /// Whether colours that fit are to be kept exactly.
    pub(crate) fn tries_exact(&self) -> bool {
        self.tries_exact
    }
}
