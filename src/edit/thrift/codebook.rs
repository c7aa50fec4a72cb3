//! Entropy-constrained vector quantisation (Chou, Lookabaugh and Gray, 1989).
//!
//! Each colour takes the entry with the least `error * time + lambda * bits * runs`, where an entry that is drawn
//! more often has fewer bits. A blend in a background that lasts thus keeps an entry of its own, while one on
//! the edge of a moving sprite joins a colour that is there anyway. Entries that nobody takes are dropped.
//! Lambda is the highest at which the whole error stays within an allowance.

use foldhash::HashMap;

use super::palette::{self, Sample, Shade, least};
use super::usage::{Bin, Binning, Usage};
use crate::deflate::compress::log2;
use crate::edit::light::Light;
use crate::edit::screen::{Color, TRANSPARENT};
use crate::pixel::palette::Palette;

/// Our choices of how often lambda's range is halved, and how often the bits are found anew for one lambda.
const BISECTIONS: usize = 7;
const ROUNDS: usize = 4;
/// Our choices of the allowance. After resizing, it is this share of the error that the input's colours would
/// leave. With fewer colours, it is the error of the plainest palette, but at most so many times that of the best.
const SHARE_OF_OLD_ERROR: f32 = 0.7;
const MOST_OVER_LEAST_ERROR: f32 = 2.7;
/// Our choice of the share of a clip that one colour must cover to be a flat background.
const BACKGROUND_SHARE: f32 = 0.25;
/// Our choice of how many answers are remembered.
const MOST_KNOWN: usize = 1 << 16;

/// What a codebook is to achieve.
#[derive(Clone, Copy)]
pub(crate) struct Aim<'a> {
    /// The most entries, a transparent one included.
    pub(crate) entries: usize,
    /// The colours of the input, if it was resized. The result is then closer than those alone could come.
    pub(crate) old_colors: &'a [[u8; 4]],
    /// Whether to give up that lead, because the result was too large.
    pub(crate) is_frugal: bool,
}

/// How one of the picture's colours chooses its entry.
#[derive(Clone, Copy, Default)]
struct Terms {
    /// The error that it takes on to save a bit.
    price: f32,
    /// The error that it would have with the input's colours.
    old_error: f32,
}

pub(crate) struct Codebook {
    entries: Vec<Shade>,
    bits: Vec<f32>,
    has_transparent_entry: bool,
    binning: Binning,
    terms: HashMap<u32, Terms>,
    known: HashMap<Color, u8>,
    light: Light,
    /// The mean error of the best palette.
    least_error: f32,
}

/// The most error that a colour may take on, so that nothing small or brief is erased to save its bits. The
/// numbers are our choice.
fn most_error(least_error: f32, old_error: f32) -> f32 {
    (4.0 * least_error).max(1.5 * old_error) + 8.0
}

fn samples_of(usage: &Usage, light: &Light) -> Vec<Sample> {
    let bins = usage.bins();
    let time: i128 = bins.iter().map(|bin| bin.time.max(1)).sum();
    let runs: u64 = bins.iter().map(|bin| bin.runs.max(1)).sum();
    let sample = |bin: &Bin| Sample {
        shade: Shade::new(bin.color, light),
        weight: bin.time.max(1) as f32 / time as f32,
        runs: bin.runs.max(1) as f32 / runs as f32,
    };
    bins.iter().map(sample).collect()
}

/// The samples, each with the entries that it may take and their errors.
struct Problem<'a> {
    samples: &'a [Sample],
    options: Vec<Vec<(usize, f32)>>,
}

struct Solution {
    lambda: f32,
    choices: Vec<usize>,
    /// Infinite for an entry that is not taken.
    bits: [f32; 256],
    error: f32,
}

impl Problem<'_> {
    fn solve(&self, lambda: f32) -> Solution {
        let mut solution = Solution { lambda, choices: Vec::new(), bits: [0.0; 256], error: 0.0 };
        for _ in 0..ROUNDS {
            let mut shares = [0.0; 256];
            (solution.choices, solution.error) = (Vec::new(), 0.0);
            for (sample, options) in self.samples.iter().zip(&self.options) {
                let price = lambda * sample.runs / sample.weight;
                let costs =
                    options.iter().map(|&(entry, error)| error + price * solution.bits[entry]);
                let (entry, error) = options[least(costs).0];
                shares[entry] += sample.runs;
                solution.choices.push(entry);
                solution.error += sample.weight * error;
            }
            solution.bits =
                shares.map(|share| if share > 0.0 { -log2(share) } else { f32::INFINITY });
        }
        solution
    }

    /// The solution with the highest lambda whose error is within `allowance`, or else with a very low one.
    fn solve_within(&self, allowance: f32) -> Solution {
        let (mut best, mut factor) = (self.solve(allowance / 256.0 + f32::EPSILON), 256.0_f32);
        let bisections = if best.error < allowance { BISECTIONS } else { 0 };
        for _ in 0..bisections {
            let trial = self.solve(best.lambda * factor);
            if trial.error <= allowance {
                best = trial;
            }
            factor = factor.sqrt();
        }
        best
    }
}

impl Codebook {
    pub(crate) fn new(usage: &Usage, aim: Aim<'_>) -> Self {
        let light = Light::new(255);
        let samples = samples_of(usage, &light);
        // An animation leaves what has not changed transparent, which is worth more than all but a second colour.
        let has_transparent_entry = usage.has_transparency || (usage.frames > 1 && aim.entries > 2);
        let room = aim.entries - usize::from(has_transparent_entry);
        let entries = palette::choose(&samples, room, &light);

        let old: Vec<_> = aim.old_colors.iter().map(|&color| Shade::new(color, &light)).collect();
        let old_errors: Vec<_> =
            samples.iter().map(|sample| sample.shade.nearest(&old).1).collect();
        let (mut options, mut least_error, mut old_error) = (Vec::new(), 0.0, 0.0);
        for (sample, &own_old_error) in samples.iter().zip(&old_errors) {
            let (_, own_least) = sample.shade.nearest(&entries);
            options.push(sample.shade.within(&entries, most_error(own_least, own_old_error)));
            least_error += sample.weight * own_least;
            old_error += sample.weight * own_old_error;
        }
        let has_background = samples.iter().any(|sample| sample.weight > BACKGROUND_SHARE);
        let is_photograph = usage.binning.is_coarse() && !has_background;
        let allowance = match old.is_empty() {
            true => palette::error_of_farthest_points(&samples, room)
                .min(MOST_OVER_LEAST_ERROR * least_error),
            // The error within its bins is not counted here, and uses up the allowance.
            false if is_photograph => 0.0,
            false => SHARE_OF_OLD_ERROR * old_error,
        };
        let allowance = allowance.max(least_error);
        let allowance = if aim.is_frugal { 2.0 * allowance + 0.25 } else { allowance };
        let solution = Problem { samples: &samples, options }.solve_within(allowance);

        let terms = samples.iter().zip(old_errors).map(|(sample, old_error)| {
            let price = solution.lambda * sample.runs / sample.weight;
            (usage.binning.key(sample.shade.color), Terms { price, old_error })
        });
        let bits = solution.bits.into_iter().filter(|bits| bits.is_finite());
        let mut taken: Vec<_> =
            palette::centres(&samples, &solution.choices, &light).into_iter().zip(bits).collect();
        // A frame's codes are only as wide as its highest index needs.
        taken.sort_by(|(_, ours), (_, theirs)| ours.total_cmp(theirs));
        let (entries, bits) = taken.into_iter().unzip();
        let mut codebook = Self {
            entries,
            bits,
            has_transparent_entry,
            binning: usage.binning,
            terms: terms.collect(),
            known: HashMap::default(),
            light,
            least_error,
        };
        codebook.forget();
        codebook
    }

    /// The mean distance in CIELAB, more or less, between the clip and the best that one palette makes of it.
    pub(crate) fn least_error(&self) -> f32 {
        self.least_error
    }

    /// Any transparent entry comes first.
    pub(crate) fn palette(&self) -> Palette {
        let transparent = self.has_transparent_entry.then_some(TRANSPARENT);
        Palette::of(transparent.into_iter().chain(self.entries.iter().map(|entry| entry.color)))
    }

    /// Keeps only the answers that are never worked out: each entry stands for itself.
    fn forget(&mut self) {
        self.known = self.palette().colors().iter().copied().zip(0..=u8::MAX).collect();
    }

    /// `color` must be opaque, or all zeros.
    pub(crate) fn index_of(&mut self, color: [u8; 4]) -> u8 {
        if let Some(&index) = self.known.get(&color) {
            return index;
        }
        let color = self.binning.rounded(color);
        if let Some(&index) = self.known.get(&color) {
            return index;
        }
        if self.known.len() == MOST_KNOWN {
            self.forget();
        }
        let index = self.choose(color)
            + usize::from(self.has_transparent_entry && !self.entries.is_empty());
        self.known.insert(color, index as u8);
        index as u8
    }

    fn choose(&self, color: Color) -> usize {
        let Terms { price, old_error } =
            self.terms.get(&self.binning.key(color)).copied().unwrap_or_default();
        let shade = Shade::new(color, &self.light);
        let (nearest, least_error) = shade.nearest(&self.entries);
        let options = shade.within(&self.entries, most_error(least_error, old_error));
        let (best, _) =
            least(options.iter().map(|&(entry, error)| error + price * self.bits[entry]));
        options.get(best).map_or(nearest, |&(entry, _)| entry)
    }
}
