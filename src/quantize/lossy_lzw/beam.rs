//! The beam search: follows the few cheapest strings of each length, pixel by pixel, and draws the one with the
//! least cost for each pixel.

use fearless_simd::{f32x4, prelude::*};

use super::table::{NONE, Table};
use crate::quantize::band::Skip;
use crate::quantize::dither::Ditherer;
use crate::quantize::nearest::{Found, Probe};
use crate::quantize::tuning::Tuning;

/// Our choice of the most distortion that one pixel may add, as a multiple of lambda.
const SLACK: f32 = 0.6;
/// Our choice of the most pixels that are skipped in one step.
const LONGEST_STRIDE: usize = 256;

/// A string that is being followed.
#[derive(Clone, Copy)]
struct Candidate<S: Simd> {
    code: u16,
    /// Its rate-distortion cost: lambda, and the distortion that it adds.
    cost: f32,
    /// The error that its last pixel leaves.
    carried: f32x4<S>,
}

/// A way to make a candidate one longer: its cost, the candidate's place and the new code, in the order of cost.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Step(u64);

impl Step {
    #[inline(always)]
    fn new(cost: f32, parent: usize, code: u16) -> Self {
        Self(u64::from(cost.to_bits()) << 32 | (parent as u64) << 16 | u64::from(code))
    }

    #[inline(always)]
    fn cost(self) -> f32 {
        f32::from_bits((self.0 >> 32) as u32)
    }

    #[inline(always)]
    fn parent(self) -> usize {
        usize::from((self.0 >> 16) as u16)
    }

    #[inline(always)]
    fn code(self) -> u16 {
        self.0 as u16
    }
}

pub(super) struct Beam<S: Simd> {
    lambda: f32,
    width: usize,
    slack: f32,
    /// The cheapest is first.
    candidates: Vec<Candidate<S>>,
    longer: Vec<Candidate<S>>,
    steps: Vec<Step>,
    starts: Vec<Found>,
    symbols: Vec<u8>,
}

impl<S: Simd> Beam<S> {
    pub(super) fn new(tuning: &Tuning) -> Self {
        Self {
            lambda: tuning.lambda,
            width: tuning.work.beam_width,
            slack: tuning.lambda * SLACK,
            candidates: Vec::new(),
            longer: Vec::new(),
            steps: Vec::new(),
            starts: Vec::new(),
            symbols: Vec::new(),
        }
    }

    /// Draws the string after `previous`. Returns its code, and the distortion that it added.
    #[inline(always)]
    pub(super) fn draw_string(
        &mut self,
        ditherer: &mut Ditherer<'_, S>,
        table: &mut Table<'_>,
        previous: Option<u16>,
    ) -> (u16, f32) {
        // The entry that this string completes can be used by it, but only if it starts as the last one did.
        let previous = previous.filter(|_| !table.is_full());
        if let Some(previous) = previous {
            table.learn(previous, table.head(previous));
        }
        let (best, len) = self.search(ditherer, table);
        if let Some(previous) =
            previous.filter(|&previous| table.head(previous) != table.head(best.code))
        {
            table.forget();
            table.learn(previous, table.head(best.code));
        }
        self.symbols.resize(len, 0);
        table.spell(best.code, &mut self.symbols);
        let mut symbols = &self.symbols[..];
        while let Some(&index) = symbols.first() {
            let skipped = Skip::run_len(&ditherer.band.skips[ditherer.pos..][..symbols.len()]);
            if skipped > 0 {
                ditherer.emit_skipped(index, skipped);
            } else {
                ditherer.emit(&ditherer.here(), index);
            }
            symbols = &symbols[skipped.max(1)..];
        }
        (best.code, best.cost - self.lambda)
    }

    /// The string with the least cost for each pixel, and its length.
    #[inline(always)]
    fn search(&mut self, ditherer: &Ditherer<'_, S>, table: &Table<'_>) -> (Candidate<S>, usize) {
        self.start(ditherer);
        let (mut best, mut best_len) = (self.candidates[0], 1);
        let (skips, mut len) = (&ditherer.band.skips[ditherer.pos..], 1);
        while len < skips.len() && !self.candidates.is_empty() {
            let mut consider = |candidate: Candidate<S>, len: usize| {
                if candidate.cost * (best_len as f32) < best.cost * len as f32 {
                    (best, best_len) = (candidate, len);
                }
            };
            let skipped = Skip::run_len(&skips[len..skips.len().min(len + LONGEST_STRIDE)]);
            if skipped > 0 {
                self.candidates.retain_mut(
                    #[inline(always)]
                    |candidate| {
                        let (code, followed) = table.follow_transparent(candidate.code, skipped);
                        *candidate =
                            Candidate { code, cost: candidate.cost, carried: ditherer.zero() };
                        consider(*candidate, len + followed);
                        followed == skipped
                    },
                );
                len += skipped;
            } else {
                // A string is dropped if it could not win even by going on a little further for nothing.
                let bound = best.cost / best_len as f32 * (1.5 * len as f32 + 4.0);
                self.extend(ditherer, table, ditherer.pos + len, bound);
                len += 1;
                if let Some(&cheapest) = self.candidates.first()
                    && cheapest.cost * (best_len as f32) < best.cost * len as f32
                {
                    (best, best_len) = (cheapest, len);
                }
            }
        }
        (best, best_len)
    }

    /// Makes candidates of the single symbols that are close to the next pixel.
    #[inline(always)]
    fn start(&mut self, ditherer: &Ditherer<'_, S>) {
        let (pixel, palette, lambda) = (ditherer.here(), ditherer.palette, self.lambda);
        let (aim, skipped) = (pixel.aim.to_array(), pixel.skip_distortion());
        let mut least = skipped;
        self.steps.clear();
        if pixel.skip != Skip::Must {
            let several = palette.nearest.find_several(ditherer.simd, aim);
            let nearest = several.least().distance();
            least = least.min(pixel.weight * nearest);
            let limit = (least + self.slack) / pixel.weight + 8.0;
            self.starts.clear();
            if self.width > 8 {
                palette.nearest.find_within(ditherer.simd, aim, limit, &mut self.starts);
            } else {
                several.each_within(limit, |found| self.starts.push(found));
            }
            if self.starts.is_empty() {
                self.starts.push(several.least());
            }
            for found in &self.starts {
                let cost = lambda + pixel.weight * found.distance() - least;
                self.steps.push(Step::new(cost, 0, found.index().into()));
            }
        }
        if let Some(transparent) = palette.transparent.filter(|_| skipped - least <= self.slack) {
            self.steps.push(Step::new(lambda + skipped - least, 0, transparent.into()));
        }
        self.keep_cheapest_steps();
        self.candidates.clear();
        for step in &self.steps {
            let carried = pixel.error(ditherer.color_of(&pixel, step.code() as u8));
            self.candidates.push(Candidate { code: step.code(), cost: step.cost(), carried });
        }
    }

    /// Replaces the candidates by their cheapest children, for the pixel at `pos`. None may cost `bound`.
    #[inline(always)]
    fn extend(&mut self, ditherer: &Ditherer<'_, S>, table: &Table<'_>, pos: usize, bound: f32) {
        let (simd, pending, leader) = (ditherer.simd, ditherer.pixel(pos), self.candidates[0]);
        let (_, least) = ditherer.best(&pending.after(leader.carried));
        let (bound, per_weight) = (bound.min(leader.cost + self.slack), 1.0 / pending.weight);
        self.steps.clear();
        for (parent, candidate) in self.candidates.iter().enumerate() {
            let pixel = pending.after(candidate.carried);
            let cost_of = |distortion: f32| candidate.cost + (distortion - least).max(0.0);
            let (child, cost) =
                (table.transparent_child(candidate.code), cost_of(pixel.skip_distortion()));
            if child != NONE && cost < bound {
                self.steps.push(Step::new(cost, parent, child));
            }
            let limit = (bound - candidate.cost + least) * per_weight;
            table.measure_children(
                simd,
                candidate.code,
                Probe::new(simd, pixel.aim.to_array()),
                #[inline(always)]
                |distances, codes| {
                    distances.each_within(
                        limit,
                        #[inline(always)]
                        |found| {
                            let cost = cost_of(pixel.weight * found.distance());
                            self.steps.push(Step::new(
                                cost,
                                parent,
                                codes[usize::from(found.index()) % 8],
                            ));
                        },
                    )
                },
            );
        }
        self.keep_cheapest_steps();
        self.longer.clear();
        for step in &self.steps {
            let pixel = pending.after(self.candidates[step.parent()].carried);
            let carried = pixel.error(ditherer.color_of(&pixel, table.symbol(step.code())));
            self.longer.push(Candidate { code: step.code(), cost: step.cost(), carried });
        }
        std::mem::swap(&mut self.candidates, &mut self.longer);
    }

    #[inline(always)]
    fn keep_cheapest_steps(&mut self) {
        self.steps.sort_unstable();
        self.steps.truncate(self.width);
    }
}
