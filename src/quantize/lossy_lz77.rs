//! Lossy LZ77, for PNG: remaps pixels so that Deflate finds longer matches and commoner literals.
//!
//! At each step it takes the literal or match with the least rate-distortion cost for each pixel. That cost
//! is `D + lambda * R`, where the distortion D is the error beyond that of the nearest palette entries, and
//! the rate R is an estimate in bits. Matches are sought among the neighbours and along hash chains.
//!
//! This only makes repeats. Deflate finds them again by itself. The numbers are our choice.

use fearless_simd::prelude::*;

use super::band::Skip;
use super::dither::Ditherer;
use super::tuning::Tuning;

/// Our estimate, which turns the lambda for an LZW code into that for a bit.
const CODE_BITS: f32 = 11.0;
/// About what a match costs: a part for any, and a part for each doubling of its distance.
const MATCH_BITS: f32 = 9.0;
/// The most distortion that one pixel may add, as the bits that it would have to save.
const SLACK_BITS: f32 = 9.0;
/// An error that keeps its direction along a match shows as a streak. The drift is the running mean of a match's
/// errors, which each pixel moves by this share, and it counts so many times over.
const DRIFT_RATE: f32 = 0.2;
const STREAK_WEIGHT: f32 = 4.0;
/// Deflate's farthest and longest match (RFC 1951, section 3.2.5).
const WINDOW: usize = 32768;
const LONGEST: usize = 258;

/// A match, or with a distance of 0 a literal.
struct Choice {
    cost_per_pixel: f32,
    len: usize,
    distance: usize,
}

/// Remaps all of `ditherer`'s band.
#[inline(always)]
pub(super) fn remap<S: Simd>(ditherer: &mut Ditherer<'_, S>, tuning: &Tuning) {
    let (lambda, width) = (tuning.lambda / CODE_BITS, ditherer.band.width);
    // For each pixel, about its least distortion: that with no diffused error, and a little more.
    let mut least_distortions = Vec::with_capacity(ditherer.end());
    for pos in 0..ditherer.end() {
        let (_, least) = ditherer.best(&ditherer.pixel(pos));
        least_distortions.push(1.3 * least);
    }
    let mut literals = Literals::new();
    let (mut near, mut distances) = (Vec::new(), Vec::new());
    // Where each index was last used after another, and where before that.
    let (mut latest, mut earlier) = ([0; 256], vec![0; WINDOW]);
    let slack = lambda * SLACK_BITS;
    for _ in tuning.stop.watch(0..) {
        if ditherer.pos == ditherer.end() {
            break;
        }
        let (pixel, done) = (ditherer.here(), ditherer.pos);
        let (closest, least) = ditherer.best(&pixel);
        near.clear();
        if pixel.skip != Skip::Must {
            let several =
                ditherer.palette.nearest.find_several(ditherer.simd, pixel.aim.to_array());
            several.each_within((least + slack) / pixel.weight, |found| near.push(found));
            near.sort_unstable();
            near.truncate(4);
        }
        let choices = || near.iter().map(|found| found.index()).chain(ditherer.palette.transparent);
        let as_literal =
            |index: u8| ditherer.distortion(&pixel, index) - least + lambda * literals.bits(index);
        let literal = choices().fold(closest, |best, index| {
            if as_literal(index) < as_literal(best) { index } else { best }
        });

        // Each distance to try, with the bits that it adds: the neighbours, and then earlier places.
        distances.clear();
        distances
            .extend([1, width, 2, width + 1, width - 1, 2 * width].map(|distance| (distance, 3.0)));
        for index in choices() {
            let places = std::iter::successors(Some(latest[usize::from(index)]), |&place| {
                Some(earlier[place % WINDOW])
            });
            distances.extend(places.take(tuning.work.chain_depth).map(|place| {
                (done.wrapping_sub(place), done.wrapping_sub(place).max(1).ilog2() as f32)
            }));
        }
        let mut best = Choice { cost_per_pixel: as_literal(literal), len: 1, distance: 0 };
        for &(distance, bits) in distances
            .iter()
            .filter(|(distance, _)| (1..=done.min(WINDOW - LONGEST)).contains(distance))
        {
            let (mut cost, mut carried) = (lambda * (MATCH_BITS + bits), ditherer.carried);
            let mut drift = ditherer.zero();
            for len in 1..=LONGEST.min(ditherer.end() - ditherer.pos) {
                let (pixel, least) = (
                    ditherer.pixel(done + len - 1).after(carried),
                    least_distortions[done + len - 1],
                );
                let index = ditherer.indices[done - distance + (len - 1) % distance];
                let color = ditherer.color_of(&pixel, index);
                drift += (pixel.color - color - drift) * DRIFT_RATE;
                let streak = STREAK_WEIGHT * (pixel.weigh(drift) - least).max(0.0);
                let distortion = (ditherer.distortion(&pixel, index) - least).max(0.0) + streak;
                (cost, carried) = (cost + distortion, pixel.error(color));
                if distortion > slack || cost > best.cost_per_pixel * (2 * len + 8) as f32 {
                    break;
                }
                if len >= 3 && cost < best.cost_per_pixel * len as f32 {
                    best = Choice { cost_per_pixel: cost / len as f32, len, distance };
                }
            }
            if best.len == LONGEST {
                break;
            }
        }

        for place in done..done + best.len {
            let index = if best.distance == 0 {
                literals.count(literal)
            } else {
                ditherer.indices[place - best.distance]
            };
            if ditherer.indices.last() != Some(&index) {
                earlier[place % WINDOW] = std::mem::replace(&mut latest[usize::from(index)], place);
            }
            let pixel = ditherer.here();
            ditherer.emit(&pixel, index);
        }
    }
}

/// How common each index has lately been as a literal.
struct Literals {
    counts: [f32; 256],
    total: f32,
}

impl Literals {
    fn new() -> Self {
        Self { counts: [1.0; 256], total: 256.0 }
    }

    fn bits(&self, index: u8) -> f32 {
        // A float's bits are near enough to its logarithm.
        ((self.total / self.counts[usize::from(index)]).to_bits() - 1f32.to_bits()) as f32
            / (1 << 23) as f32
    }

    fn count(&mut self, index: u8) -> u8 {
        self.counts[usize::from(index)] += 1.0;
        self.total += 1.0;
        if self.total > 16384.0 {
            self.counts = self.counts.map(|count| (count + 1.0) / 2.0);
            self.total = self.counts.iter().sum();
        }
        index
    }
}
