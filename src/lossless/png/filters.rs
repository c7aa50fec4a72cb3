//! Searches for the filters of a layout's rows.
//!
//! Each strategy is measured by a quick parse, which also tells what each row cost under it. An image
//! often has parts that want different ones, so the cheapest way down the rows, with a toll for each
//! change of strategy, is measured too. The toll is there because rows match only if filtered alike.

use super::plane::{Plane, pick, sampled_rows};
use super::strategies::Strategy;
use crate::base::effort::Effort;
use crate::base::parallel;
use crate::base::stop::Stop;
use crate::deflate::bands::Banding;
use crate::deflate::compress::Compressor;
use crate::filter::Filter;
use crate::lossless::options::OptimizeOptions;

/// A filter for each row, and what a quick parse makes of that.
pub(super) struct Trial {
    pub(super) filters: Vec<Filter>,
    pub(super) bits: u64,
    row_bits: Vec<u32>,
}

/// Our estimate of how much more the real parse gains on unfiltered rows, which have the most matches to choose
/// among: one part in so many.
const UNFILTERED_GAIN: u64 = 50;

impl Trial {
    pub(super) fn is_unfiltered(&self) -> bool {
        self.filters.iter().all(|&filter| filter == Filter::None)
    }
}

impl Plane {
    fn trial(&self, filters: Vec<Filter>, meter: &mut Compressor) -> Trial {
        let measure = meter.measure(&self.filtered(&filters), self.row_len + 1);
        Trial { filters, bits: measure.bits, row_bits: measure.rows }
    }

    /// The bits under the better of two simple strategies, to compare one layout or frame with another.
    pub(super) fn rough_bits(&self, meter: &mut Compressor) -> u64 {
        let trials = [Strategy::Fixed(Filter::None), Strategy::Smallest]
            .map(|strategy| self.trial(strategy.choose(self, &Stop::default()), meter).bits);
        trials[0].min(trials[1])
    }

    fn trials(
        &self,
        strategies: &[Strategy],
        meters: &mut [Compressor],
        options: &OptimizeOptions,
    ) -> Vec<Trial> {
        let trial = |meter: &mut Compressor, strategy: &Strategy| {
            let filters = (!options.control.stop.is_due())
                .then(|| strategy.choose(self, &options.control.stop));
            filters
                .filter(|_| !options.control.stop.is_due())
                .map(|filters| self.trial(filters, meter))
        };
        parallel::map(meters, strategies.iter(), trial)
            .into_iter()
            .map_while(|trial| trial)
            .collect()
    }

    /// Those of `strategies` that a sample shows to be worth trying on the whole: the best, then up
    /// to `most` that would add to a mix, and then any that it cannot tell from the best. The first of them all
    /// leaves the rows unfiltered.
    fn shortlist(
        &self,
        strategies: &[Strategy],
        most: usize,
        meters: &mut [Compressor],
        options: &OptimizeOptions,
    ) -> Vec<Strategy> {
        let rows: Vec<_> = sampled_rows(self.row_len / self.bpp, self.height()).collect();
        let sample = Self { bytes: pick(&self.bytes, self.row_len, &rows), ..*self };
        if most >= strategies.len() || sample.height() == self.height() {
            return strategies.into();
        }
        let mut trials = sample.trials(strategies, meters, options);
        // A strip's first row was filtered against one that is not above it.
        for (seam, _) in (1..).zip(rows.windows(2)).filter(|(_, pair)| pair[0] + 1 != pair[1]) {
            trials.iter_mut().for_each(|trial| {
                trial.bits =
                    trial.bits.saturating_sub(std::mem::take(&mut trial.row_bits[seam]).into())
            });
        }
        let mut chosen: Vec<usize> =
            (0..trials.len()).min_by_key(|&place| trials[place].bits).into_iter().collect();
        let mut least = chosen.first().map_or(0, |&best| mix(&[&trials[best]], 0).1);
        while chosen.len() < most {
            let with = |place: usize| {
                mix(
                    &chosen.iter().chain([&place]).map(|&place| &trials[place]).collect::<Vec<_>>(),
                    toll(&trials[chosen[0]], 1.0),
                )
                .1
            };
            match (0..trials.len()).map(|place| (with(place), place)).min() {
                Some((bits, place)) if (bits as f32) < least as f32 * 0.995 => {
                    chosen.push(place);
                    least = bits;
                }
                _ => break,
            }
        }
        if let Some(best) = chosen.first().map(|&best| trials[best].bits).filter(|_| most > 1) {
            let is_within = |place: usize, percent: u64| {
                !chosen.contains(&place) && 100 * trials[place].bits < (100 + percent) * best
            };
            // Unfiltered rows match others from far above, which a sample lacks.
            let unfiltered = is_within(0, 12).then_some(0);
            let others = (1..trials.len()).filter(|&place| is_within(place, 3));
            let runner_up = others.min_by_key(|&place| trials[place].bits);
            chosen.extend(runner_up.into_iter().chain(unfiltered));
        }
        chosen.into_iter().map(|place| strategies[place]).collect()
    }

    /// The different trials, the best first. There are none if time ran out.
    pub(super) fn search(
        &self,
        meters: &mut [Compressor],
        options: &OptimizeOptions,
    ) -> Vec<Trial> {
        use Strategy::*;
        meters.iter_mut().for_each(|meter| meter.stop = options.control.stop.clone());
        let all = [
            Fixed(Filter::None),
            Smallest,
            Fixed(Filter::Sub),
            Fixed(Filter::Up),
            Fixed(Filter::Paeth),
            Fixed(Filter::Average),
            Pairs,
            Entropy,
            Context,
        ];
        let (strategies, most, tolls): (_, _, &[f32]) = match options.effort.level() {
            ..=3 => (&all[..2], 1, &[]),
            4..=6 => (&all[..7], 2, &[1.0]),
            7 if self.bytes.len() < 8000 => (&all[..8], 3, &[1.0]),
            7 => (&all[..], 3, &[1.0]),
            8 => (&all[..], 5, &[0.3, 2.0]),
            _ => (&all[..], all.len(), &[0.03, 0.15, 0.6, 2.5]),
        };
        let mut trials =
            self.trials(&self.shortlist(strategies, most, meters, options), meters, options);
        trials.sort_by_key(|trial| trial.bits);
        let mut mixes: Vec<Vec<Filter>> = Vec::new();
        for &share in tolls.iter().filter(|_| trials.len() > 1) {
            let filters = mix(&trials.iter().collect::<Vec<_>>(), toll(&trials[0], share)).0;
            let is_new =
                !mixes.contains(&filters) && !trials.iter().any(|trial| trial.filters == filters);
            mixes.extend(is_new.then_some(filters));
        }
        let trial = |meter: &mut Compressor, filters| {
            (!options.control.stop.is_due()).then(|| self.trial(filters, meter))
        };
        trials.extend(parallel::map(meters, mixes.into_iter(), trial).into_iter().flatten());
        trials.sort_by_key(|trial| trial.bits);
        let budget =
            [0, 0, 0, 0, 0, 0, 0, 0, 2_000_000, 8_000_000][usize::from(options.effort.level())];
        let climbed = trials
            .iter()
            .take(if options.effort.level() > 8 { 2 } else { 1 })
            .filter_map(|trial| self.climb(trial, budget, &mut meters[0], options));
        trials.extend(climbed.collect::<Vec<_>>());
        for trial in trials.iter_mut().filter(|trial| trial.is_unfiltered()) {
            trial.bits -= trial.bits / UNFILTERED_GAIN;
        }
        trials.sort_by_key(|trial| trial.bits);
        trials.dedup_by(|a, b| a.filters == b.filters);
        if options.effort > Effort::OPTIMIZING {
            self.promote(&mut trials, options);
        }
        trials
    }

    /// A quick parse underrates rows that are nearly all long matches, for which the real one searches far
    /// harder. So whichever trial does best with the real one on a sample is put level with the leader.
    fn promote(&self, trials: &mut [Trial], options: &OptimizeOptions) {
        let rows: Vec<_> = sampled_rows(self.row_len / self.bpp, self.height()).collect();
        let Some(least) =
            trials.first().map(|leader| leader.bits).filter(|_| rows.len() < self.height())
        else {
            return;
        };
        let len = |trial: &Trial| {
            let sample = pick(&self.filtered(&trial.filters), self.row_len + 1, &rows);
            let banding = Banding::usual(Effort::OPTIMIZING, sample.len() as u64);
            let room = options.decoding.limits.max_memory();
            banding.within(room).compress(&sample, 1, &options.control.stop).len()
        };
        let close = trials
            .iter()
            .take_while(|trial| trial.bits <= least + least / 8 && !options.control.stop.is_due());
        if let Some((_, best)) = close.map(len).zip(0..).min() {
            trials[best].bits = least;
            trials[..=best].rotate_right(1);
        }
    }

    /// Tries every other filter on each row in turn, measuring the whole each time, for as long as that
    /// helps. Only a small image can do so within `budget` bytes of parsing.
    fn climb(
        &self,
        start: &Trial,
        budget: usize,
        meter: &mut Compressor,
        options: &OptimizeOptions,
    ) -> Option<Trial> {
        let sweeps = budget / (4 * self.height()).saturating_mul(self.bytes.len() + 2000);
        let mut best: Option<Trial> = None;
        for _ in 0..sweeps.min(3) {
            let before = best.as_ref().unwrap_or(start).bits;
            for (y, filter) in
                (0..self.height()).flat_map(|y| Filter::ALL.map(|filter| (y, filter)))
            {
                let current = best.as_ref().unwrap_or(start);
                if current.filters[y] != filter && !options.control.stop.is_due() {
                    let mut filters = current.filters.clone();
                    filters[y] = filter;
                    best = Some(self.trial(filters, meter))
                        .filter(|trial| trial.bits < current.bits)
                        .or(best);
                }
            }
            if best.as_ref().unwrap_or(start).bits == before {
                break;
            }
        }
        best
    }
}

/// The most that [`Plane::promote`] takes for Deflate, whose sample is at most half of a plane of `len` bytes.
pub(super) fn promotion_memory(len: u64, options: &OptimizeOptions) -> u64 {
    if options.effort <= Effort::OPTIMIZING {
        return 0;
    }
    Banding::usual(Effort::OPTIMIZING, len / 2).memory_per_thread()
}

/// The bits for a change of strategy: a block's header, and part of a row that finds nothing to match.
fn toll(best: &Trial, share: f32) -> u64 {
    (share * (300.0 + 0.1 * best.bits as f32 / best.filters.len() as f32)) as u64
}

/// The cheapest way down the rows through `trials`, by Viterbi's algorithm, and its bits.
fn mix(trials: &[&Trial], toll: u64) -> (Vec<Filter>, u64) {
    let cheapest =
        |totals: &[u64]| (0..totals.len()).min_by_key(|&place| totals[place]).unwrap_or(0);
    // For each row, the trial that was cheapest before it, and which of the others changed over from that.
    let (mut totals, mut steps) = (vec![0; trials.len()], Vec::new());
    for y in 0..trials[0].filters.len() {
        let (leader, mut changed) = (cheapest(&totals), 0u16);
        let after_change = totals[leader] + toll;
        for (place, total) in totals.iter_mut().enumerate() {
            changed |= u16::from(after_change < *total) << place;
            *total = after_change.min(*total) + u64::from(trials[place].row_bits[y]);
        }
        steps.push((leader, changed));
    }
    let (mut place, mut filters) = (cheapest(&totals), trials[0].filters.clone());
    let bits = totals[place];
    for (y, &(leader, changed)) in steps.iter().enumerate().rev() {
        filters[y] = trials[place].filters[y];
        place = if changed >> place & 1 == 1 { leader } else { place };
    }
    (filters, bits)
}
