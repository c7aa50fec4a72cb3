//! The cheapest parse under given prices, as a shortest path.
//!
//! Each position is a node. Its edges are its literal, and every length up to that of each of its
//! matches. Going backwards, a position's cost to the end is the least over its edges of the edge's
//! price and the cost from where it lands.
//!
//! A cost has the length of its first step in its low bits, so one minimum finds both, and many lengths
//! can be tried at once in a vector. Costs wrap around; only their differences nearby matter.

use fearless_simd::{i32x8, prelude::*};

use super::matches::{Step, WHOLE};
use crate::deflate::alphabet::*;
use crate::deflate::compress::Histogram;
use crate::deflate::compress::histogram::log2;

/// The low bits of a cost, which hold a length of up to 258.
const LEN_BITS: u32 = 9;
const LEN_MASK: i32 = (1 << LEN_BITS) - 1;
/// Prices are kept to this fraction of a bit.
const STEPS_PER_BIT: f32 = 32.0;
/// The lengths that one vector tries.
const LANES: usize = 8;
/// The shortest length that is not in the first vector.
const FAR: usize = MIN_MATCH + LANES;
/// More than any way costs, and little enough to be summed.
const NEVER: i32 = 1 << 29;

/// What each step is taken to cost, extra bits included.
pub(super) struct Prices {
    literal: [i32; 256],
    length: [i32; MAX_MATCH + 1],
    distance: [i32; 32],
}

impl Prices {
    /// From the bits of each literal/length symbol and each distance symbol.
    fn new(litlen: impl Fn(usize) -> f32, distance: impl Fn(usize) -> f32) -> Self {
        let price = |bits: f32, extra_bits: u32| {
            (((bits + extra_bits as f32) * STEPS_PER_BIT + 0.5) as i32) << LEN_BITS
        };
        let mut length = [0; MAX_MATCH + 1];
        for slot in 0..LITLEN_SYMBOLS - FIRST_LENGTH {
            let Span { base, extra_bits } = length_span(slot);
            length[base as usize..][..1 << extra_bits]
                .fill(price(litlen(FIRST_LENGTH + slot), extra_bits));
        }
        // Of equal costs the least wins, so lengths are stored upside down, and the longest step does.
        length.iter_mut().zip(0..).for_each(|(price, len)| *price += LEN_MASK - len);
        Self {
            literal: std::array::from_fn(|byte| price(litlen(byte), 0) + LEN_MASK - 1),
            length,
            distance: std::array::from_fn(|symbol| {
                price(distance(symbol), distance_span(symbol).extra_bits)
            }),
        }
    }

    #[inline(always)]
    fn of_distance(&self, distance: u16) -> i32 {
        self.distance[distance_symbol(distance.into()) % 32]
    }

    /// Each symbol's information, if each had been counted `prior` more times. None is under one bit,
    /// as no codeword is.
    pub(super) fn of_counts(counts: &Histogram, prior: f32) -> Self {
        let log_total = |counts: &[u32]| log2(counts.iter().sum::<u32>() as f32 + 16.0 * prior);
        let (litlen, distance) = (log_total(&counts.litlen), log_total(&counts.distance));
        let bits =
            |log_total: f32, count: u32| (log_total - log2(count as f32 + prior)).clamp(1.0, 16.0);
        Self::new(
            |symbol| bits(litlen, counts.litlen[symbol]),
            |symbol| bits(distance, counts.distance[symbol]),
        )
    }

    /// The lengths of real codewords. A symbol with none would need a long one, and room in the header.
    pub(super) fn of_code(litlen: &[u8; 288], distance: &[u8; 32]) -> Self {
        let bits = |lengths: &[u8]| {
            let unused = f32::from(lengths.iter().copied().max().unwrap_or(0)) + 2.0;
            move |len: u8| if len == 0 { unused } else { len.into() }
        };
        let (of_litlen, of_distance) = (bits(litlen), bits(distance));
        Self::new(|symbol| of_litlen(litlen[symbol]), |symbol| of_distance(distance[symbol]))
    }
}

/// Some data, and the matches of its positions.
#[derive(Clone, Copy)]
pub(super) struct Stretch<'a> {
    pub(super) data: &'a [u8],
    /// How many of `matches` belong to each position.
    pub(super) counts: &'a [u8],
    pub(super) matches: &'a [Step],
}

impl Stretch<'_> {
    /// Takes the first `len` positions off the front.
    #[inline(always)]
    pub(super) fn split_off(&mut self, len: usize) -> Self {
        let (data, counts, matches);
        (data, self.data) = self.data.split_at(len);
        (counts, self.counts) = self.counts.split_at(len);
        (matches, self.matches) =
            self.matches.split_at(counts.iter().map(|&count| usize::from(count)).sum());
        Self { data, counts, matches }
    }
}

/// Each position's cost to the end and the length of its first step, kept so that they are allocated once.
#[derive(Default)]
pub(super) struct Paths {
    costs: Vec<i32>,
    firsts: Vec<u16>,
    /// Of a long match, only the shortest few lengths are tried, and this many of the longest.
    pub(super) tail: usize,
}

impl Paths {
    /// The steps of the cheapest parse of `stretch`, and their symbols' counts.
    #[inline(always)]
    pub(super) fn shortest<S: Simd>(
        &mut self,
        simd: S,
        stretch: Stretch<'_>,
        prices: &Prices,
    ) -> (Vec<Step>, Histogram) {
        self.find_costs(simd, stretch, prices);
        let (mut rest, mut firsts) = (stretch, &self.firsts[..stretch.data.len()]);
        let (mut steps, mut counts) = (Vec::new(), Histogram::new());
        while let Some(&len) = firsts.first() {
            let passed = rest.split_off(len.into());
            let own = &passed.matches[..if len > 1 { passed.counts[0].into() } else { 0 }];
            let distances = own.iter().filter(|found| found.len >= len).map(|found| found.distance);
            let distance = distances.min_by_key(|&distance| prices.of_distance(distance));
            let step = Step { len, distance: distance.unwrap_or(0) };
            count(&mut counts, step, passed.data[0]);
            steps.push(step);
            firsts = &firsts[len.into()..];
        }
        (steps, counts)
    }

    #[inline(always)]
    fn find_costs<S: Simd>(&mut self, simd: S, stretch: Stretch<'_>, prices: &Prices) {
        let Stretch { data, counts, mut matches } = stretch;
        if self.firsts.len() < data.len() {
            self.firsts.resize(data.len(), 0);
        }
        self.costs.resize(self.firsts.len() + MAX_MATCH + 1, 0);
        let (costs, firsts) = (&mut self.costs[..], &mut self.firsts[..data.len()]);
        let (counts, tail) = (&counts[..data.len()], self.tail);
        let (lanes, never) = (i32x8::from_fn(simd, |lane| lane as i32), i32x8::splat(simd, NEVER));
        let near_prices = i32x8::from_slice(simd, &prices.length[MIN_MATCH..FAR]);
        // The nearest costs stay in registers: a vector that loaded what was only just stored would stall.
        let [mut after, mut second, mut third] = [costs[data.len()]; 3];
        let mut near = i32x8::splat(simd, after);
        for pos in (0..data.len()).rev() {
            let own;
            (matches, own) = matches.split_at(matches.len() - usize::from(counts[pos]));
            near = i32x8::splat(simd, third).slide::<{ LANES - 1 }>(near);
            let (ahead, left) = (&costs[pos..][..=MAX_MATCH], data.len() - pos);
            let best = match *own {
                [Step { len: WHOLE, distance }] if left >= MAX_MATCH => {
                    let price = prices.length[MAX_MATCH] + prices.of_distance(distance);
                    ahead[MAX_MATCH].wrapping_sub(after) + price
                }
                _ => {
                    // A match can have any shorter length too, so each gets the cheapest distance that reaches it.
                    let (mut cheapest, mut near_distances, mut far) = (NEVER, never, never);
                    for found in own.iter().rev() {
                        cheapest = cheapest.min(prices.of_distance(found.distance));
                        let len = usize::from(found.len).min(left).min(MAX_MATCH);
                        let reaches = |first: usize| lanes.simd_le(len as i32 - first as i32);
                        near_distances =
                            reaches(MIN_MATCH).select(i32x8::splat(simd, cheapest), near_distances);
                        if len < FAR {
                            continue;
                        }
                        let totals = |first: usize| {
                            i32x8::from_slice(simd, &ahead[first..first + LANES])
                                + i32x8::from_slice(simd, &prices.length[first..first + LANES])
                                + cheapest.wrapping_sub(third)
                        };
                        if len >= FAR + 2 * LANES {
                            far = far.min(totals(len + 1 - LANES)).min(totals(len + 1 - 2 * LANES));
                            let mut more = 3 * LANES;
                            while more <= tail && more <= len {
                                far = far.min(totals((len + 1 - more).max(FAR)));
                                more += LANES;
                            }
                        } else {
                            for first in [FAR, FAR + LANES] {
                                far = far.min(reaches(first).select(totals(first), never));
                            }
                        }
                    }
                    let totals = far.min(near - third + near_prices + near_distances);
                    // Until here nothing waited for the last two positions.
                    (totals.reduce_min() + third.wrapping_sub(after))
                        .min(prices.literal[usize::from(data[pos])])
                }
            };
            (third, second) = (second, after);
            after = after.wrapping_add(best & !LEN_MASK);
            (costs[pos], firsts[pos]) = (after, (!best & LEN_MASK) as u16);
        }
    }
}

/// Counts a step that starts at `byte`.
#[inline(always)]
pub(super) fn count(counts: &mut Histogram, step: Step, byte: u8) {
    match step.len {
        1 => counts.litlen[usize::from(byte)] += 1,
        len => counts.count_match(len.into(), step.distance.into()),
    }
}
