//! The cheapest parse under given prices, as a shortest path.
//!
//! Each position is a node. Its edges are its literal, and every length up to that of each of its
//! matches. Going backwards, a position's cost to the end is the least over its edges of the edge's
//! price and the cost from where it lands.
//!
//! A cost has the length of its first step in its low bits, so one minimum finds both, and many lengths
//! can be tried at once in a vector. Costs wrap around; only their differences nearby matter.

use super::matches::{Step, WHOLE};
use crate::deflate::alphabet::*;
use crate::deflate::compress::Histogram;
use crate::deflate::compress::histogram::log2;

/// The low bits of a cost, which hold a length of up to 258.
const LEN_BITS: u32 = 9;
const LEN_MASK: i32 = (1 << LEN_BITS) - 1;
/// Prices are kept to this fraction of a bit.
const STEPS_PER_BIT: f32 = 32.0;
/// Our choice: fewer lengths than this are tried one at a time, as their costs have only just been stored.
const FEW: usize = 8;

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
    pub(super) fn split_off(&mut self, len: usize) -> Self {
        let (data, counts, matches);
        (data, self.data) = self.data.split_at(len);
        (counts, self.counts) = self.counts.split_at(len);
        (matches, self.matches) =
            self.matches.split_at(counts.iter().map(|&count| usize::from(count)).sum());
        Self { data, counts, matches }
    }
}

/// Each position's cost to the end and its first step, kept so that they are allocated once.
#[derive(Default)]
pub(super) struct Paths {
    costs: Vec<i32>,
    firsts: Vec<Step>,
    /// Of a long match, only the shortest few lengths are tried, and this many of the longest.
    pub(super) tail: usize,
}

impl Paths {
    /// The steps of the cheapest parse of `stretch`, and their symbols' counts.
    #[inline(always)]
    pub(super) fn shortest(
        &mut self,
        stretch: Stretch<'_>,
        prices: &Prices,
    ) -> (Vec<Step>, Histogram) {
        let Stretch { data, counts, mut matches } = stretch;
        if self.firsts.len() < data.len() {
            self.firsts.resize(data.len(), Step::default());
        }
        self.costs.resize(self.firsts.len() + 1, 0);
        let (costs, firsts) = (&mut self.costs[..=data.len()], &mut self.firsts[..data.len()]);
        let (mut after, tail) = (costs[data.len()], self.tail);
        for pos in (0..data.len()).rev() {
            let own;
            (matches, own) = matches.split_at(matches.len() - usize::from(counts[pos]));
            let (mut best, mut distance) = (prices.literal[usize::from(data[pos])], 0);
            // The cheapest of the lengths tried so far, which every longer match can also have.
            let (ahead, mut cheapest, mut next) = (&costs[pos..], i32::MAX / 2, MIN_MATCH);
            for found in own {
                let distance_price = prices.distance[distance_symbol(found.distance.into()) % 32];
                if found.len == WHOLE && ahead.len() > 2 * MAX_MATCH {
                    let total = ahead[MAX_MATCH].wrapping_sub(after)
                        + prices.length[MAX_MATCH]
                        + distance_price;
                    (best, distance) = (best.min(total), found.distance);
                    break;
                }
                let end = usize::from(found.len).min(MAX_MATCH).min(ahead.len() - 1) + 1;
                if end > next.max(FEW) + tail {
                    cheapest = cheapest.min(least(ahead, after, &prices.length, next..FEW));
                    next = end - tail;
                }
                cheapest = cheapest.min(least(ahead, after, &prices.length, next..end));
                next = next.max(end);
                let total = cheapest + distance_price;
                distance = if total < best { found.distance } else { distance };
                best = best.min(total);
            }
            after = after.wrapping_add(best & !LEN_MASK);
            (costs[pos], firsts[pos]) = (after, Step { len: (!best & LEN_MASK) as u16, distance });
        }

        let (mut steps, mut counts, mut pos) = (Vec::new(), Histogram::new(), 0);
        while let Some(&step) = firsts.get(pos) {
            count(&mut counts, step, data[pos]);
            steps.push(step);
            pos += usize::from(step.len);
        }
        (steps, counts)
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

/// The least, over `lengths`, of a length's price and how much more than `base` it costs from there on.
#[inline(always)]
fn least(ahead: &[i32], base: i32, prices: &[i32], lengths: std::ops::Range<usize>) -> i32 {
    let total = |len: usize| ahead[len].wrapping_sub(base) + prices[len];
    let (mut least, mut len) = (i32::MAX / 2, lengths.start);
    while len < lengths.end && (len < FEW || lengths.end < len + FEW) {
        least = least.min(total(len));
        len += 1;
    }
    if len < lengths.end {
        let mut lanes = [least; FEW];
        // The last eight may overlap those before, which a minimum does not mind.
        for start in (len..lengths.end).step_by(FEW) {
            let start = start.min(lengths.end - FEW);
            let (ahead, prices) = (&ahead[start..start + FEW], &prices[start..start + FEW]);
            for lane in 0..FEW {
                lanes[lane] =
                    lanes[lane].min(ahead[lane].wrapping_sub(base).wrapping_add(prices[lane]));
            }
        }
        least = lanes.into_iter().fold(least, i32::min);
    }
    least
}
