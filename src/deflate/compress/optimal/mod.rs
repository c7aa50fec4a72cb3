//! Deflate at its limit, for efforts 7 to 9.
//!
//! The best parse depends on the code, the best code on the parse, and both on where the blocks end. So
//! the matches are found once (`matches`), and then each is improved in turn while the others stand
//! still: the parse as a shortest path (`path`), the blocks (`split`), and the code together with its
//! header (`tune`). A block keeps a new parse only if its exact size falls.

mod matches;
mod path;
mod split;

use super::block::{self, Plan};
use super::{Histogram, Parsed, Sequence};
use crate::base::bits::BitSink;
use crate::base::cpu::{Cpu, with_simd};
use crate::base::effort::Effort;
use crate::base::stop::Stop;
use crate::deflate::alphabet::*;
use matches::{Finder, Matches, Step};
use path::{Paths, Prices, Stretch};
use split::split;

/// How long to go on. Every number is our choice, from measurements on images.
#[derive(Clone, Copy)]
pub(super) struct Patience {
    /// How many nodes of a tree of matches to visit.
    depth: usize,
    /// After how many positions in a row deep within a repeat the rest offer only their longest match, whole.
    streak: usize,
    /// How many ways to cut a long match short to try.
    tail: usize,
    /// How many steps the smallest block starts with.
    grain: usize,
    /// How many times the blocks are cut afresh.
    rounds: usize,
    /// How many passes in a row may fail to shrink a block, and how many it may have in a round.
    failures: usize,
    passes: usize,
    /// A pass fails if it saves less than one part in so many.
    slight: usize,
}

impl Patience {
    /// `None` below effort 7, where the lazy parse is the last word.
    pub(super) fn of(effort: Effort) -> Option<Self> {
        let [depth, streak, tail, grain, rounds, failures, passes, slight] = match effort.level() {
            ..=6 => return None,
            7 => [48, 32, 16, 512, 1, 0, 3, 200],
            8 => [64, usize::MAX, 32, 256, 2, 0, 3, 4000],
            _ => [200, usize::MAX, 64, 128, 2, 2, 7, 4000],
        };
        Some(Self { depth, streak, tail, grain, rounds, failures, passes, slight })
    }
}

/// Our choice: a block this short might be smallest with the fixed code.
const SHORT: usize = 4096;

/// Our choice: a block of more bits gains too little from a parse at whole bits for a single round to try one.
const BUSY: usize = 16_000;

/// A block, with the smallest parse that has been found for it.
struct Block<'a> {
    stretch: Stretch<'a>,
    steps: Vec<Step>,
    counts: Histogram,
    plan: Plan,
}

/// Holds the buffers, so that they are allocated once.
#[derive(Default)]
pub(super) struct Optimizer {
    matches: Matches,
    paths: Paths,
}

impl Optimizer {
    /// Writes the blocks of `data[start..]`, which is not empty. `seeds` are the blocks of a quicker
    /// parse, each with its length and its counts, which give the first prices. If it is stopped
    /// before it has a parse of its own, it writes nothing and returns `None`.
    pub(super) fn compress(
        &mut self,
        (patience, stop): (Patience, &Stop),
        (data, start): (&[u8], usize),
        seeds: &[(usize, Histogram)],
        is_last: bool,
        sink: &mut BitSink<'_>,
    ) -> Option<()> {
        with_simd!(Cpu::best(), simd => {
            Finder::new(simd, data, patience).find_all(start, &mut self.matches, stop)
        })?;
        self.paths.tail = patience.tail;
        let band = Stretch {
            data: &data[start..],
            counts: &self.matches.counts,
            matches: &self.matches.all,
        };
        let (mut rest, mut steps) = (band, Vec::new());
        for (len, counts) in seeds {
            if stop.is_due() {
                return None;
            }
            steps.extend(first_parse(
                &mut self.paths,
                rest.split_off(*len),
                counts,
                patience.rounds > 1,
            ));
        }
        let mut best: Vec<Block<'_>> = Vec::new();
        for round in (0..patience.rounds).take_while(|&round| round == 0 || !stop.is_due()) {
            let mut blocks = cut(band, &steps, patience.grain);
            for block in &mut blocks {
                if stop.is_abandoned() {
                    return None;
                }
                block.improve(&mut self.paths, patience, round, stop);
            }
            steps = blocks.iter().flat_map(|block| &block.steps).copied().collect();
            let bits =
                |blocks: &[Block<'_>]| blocks.iter().map(|block| block.plan.bits).sum::<usize>();
            if round == 0 || bits(&blocks) < bits(&best) {
                best = blocks;
            }
        }
        for (place, block) in best.iter().enumerate() {
            block.write(sink, is_last && place + 1 == best.len());
        }
        Some(())
    }
}

fn shortest(paths: &mut Paths, stretch: Stretch<'_>, prices: &Prices) -> (Vec<Step>, Histogram) {
    with_simd!(Cpu::best(), simd => paths.shortest(simd, stretch, prices))
}

/// Where short matches are rare they are dear, and so stay rare, even if they would pay once they were
/// common. So the first parse takes them as cheaper than the quick one found them. If that gains nothing,
/// or if there is time anyway, it has a rival that does not.
fn first_parse(
    paths: &mut Paths,
    stretch: Stretch<'_>,
    counts: &Histogram,
    is_thorough: bool,
) -> Vec<Step> {
    let bits = |counts: &Histogram| Plan::new(counts, stretch.data.len(), false).bits;
    let (mut keen, literals) = (counts.clone(), counts.litlen[..END_OF_BLOCK].iter().sum::<u32>());
    for (slot, count) in keen.litlen[FIRST_LENGTH..][..4].iter_mut().enumerate() {
        *count += (literals / 4) >> slot;
    }
    let mut best = shortest(paths, stretch, &Prices::of_counts(&keen, 2.0));
    if is_thorough || bits(&best.1) >= bits(counts) {
        best = std::cmp::min_by_key(
            best,
            shortest(paths, stretch, &Prices::of_counts(counts, 2.0)),
            |parse| bits(&parse.1),
        );
    }
    best.0
}

/// The blocks that suit `steps`, which parse `band`.
fn cut<'a>(mut band: Stretch<'a>, mut steps: &[Step], grain: usize) -> Vec<Block<'a>> {
    let pieces = split(steps, band.data, grain).into_iter();
    let block = |split::Piece { steps: count, len, counts }| {
        let own;
        (own, steps) = steps.split_at(count);
        Block {
            stretch: band.split_off(len),
            steps: own.into(),
            plan: Plan::new(&counts, len, false),
            counts,
        }
    };
    pieces.map(block).collect()
}

impl Block<'_> {
    /// Parses under `prices`, and keeps the result if it is smaller. Returns its counts, and the bits saved.
    fn try_prices(
        &mut self,
        paths: &mut Paths,
        prices: &Prices,
        tunes: bool,
    ) -> (Histogram, usize) {
        let (steps, counts) = shortest(paths, self.stretch, prices);
        let plan = Plan::new(&counts, self.stretch.data.len(), tunes);
        let saved = self.plan.bits.saturating_sub(plan.bits);
        if saved > 0 {
            (self.steps, self.counts, self.plan) = (steps, counts.clone(), plan);
        }
        (counts, saved)
    }

    /// Parses again and again, each time at the prices that the last parse implies.
    fn improve(&mut self, paths: &mut Paths, patience: Patience, round: usize, stop: &Stop) {
        let (len, mut counts, mut failures) = (self.stretch.data.len(), self.counts.clone(), 0);
        let mut random = round as u32;
        for _ in (0..patience.passes).take_while(|_| !stop.is_due()) {
            let saved;
            (counts, saved) = self.try_prices(paths, &Prices::of_counts(&counts, 0.5), false);
            if saved <= self.plan.bits / patience.slight {
                failures += 1;
                if failures > patience.failures {
                    break;
                }
                counts = shaken(&self.counts, &mut random);
            }
        }
        if stop.is_due() {
            return;
        }
        if len < SHORT {
            self.try_prices(
                paths,
                &Prices::of_code(&FIXED_LITLEN_LENGTHS, &FIXED_DISTANCE_LENGTHS),
                false,
            );
        }
        // Real codewords are whole bits, and a parse that knows them can make the most of the rounding.
        let passes = if patience.rounds == 1 && self.plan.bits > BUSY {
            0
        } else {
            patience.passes.div_ceil(3)
        };
        for tunes in [false, true].into_iter().take(patience.rounds) {
            for _ in (0..passes).take_while(|_| !stop.is_due()) {
                let prices = Prices::of_code(&self.plan.litlen, &self.plan.distance);
                let (_, saved) = self.try_prices(paths, &prices, tunes);
                if saved == 0 {
                    break;
                }
            }
            if !tunes {
                self.plan = Plan::new(&self.counts, len, true);
            }
        }
    }

    fn write(&self, sink: &mut BitSink<'_>, is_final: bool) {
        let (mut sequences, mut literals) = (Vec::new(), 0);
        for &Step { len, distance } in &self.steps {
            match len {
                1 => literals += 1,
                _ => sequences.push(Sequence {
                    literals: std::mem::take(&mut literals),
                    len,
                    distance,
                }),
            }
        }
        sequences.push(Sequence { literals, len: 0, distance: 0 });
        let data = self.stretch.data;
        block::write(
            sink,
            &self.plan,
            &Parsed { data, len: data.len(), sequences: &sequences },
            is_final,
        );
    }
}

/// Prices settle where the parse that they make agrees with them, which need not be the best such place.
/// Scaling the counts of the match symbols at random lets the search roll into another.
fn shaken(counts: &Histogram, random: &mut u32) -> Histogram {
    let mut counts = counts.clone();
    for count in counts.litlen[FIRST_LENGTH..].iter_mut().chain(&mut counts.distance) {
        // A linear congruential generator, whose top bits are its best.
        *random = random.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        *count = [
            *count / 4,
            *count / 2,
            *count,
            *count,
            *count,
            *count,
            2 * *count + 1,
            4 * *count + 2,
        ][(*random >> 29) as usize];
    }
    counts
}
