//! What each symbol is expected to cost, so that the parser takes only matches that save bits.
//!
//! In text nearly any match beats its literals. In a filtered photograph a literal takes three or
//! four bits and a distant match over twenty, so most matches that can be found are losses. The priors
//! and thresholds here are our choice.

use super::finder::{LOOKAHEAD, Match};
use super::histogram::{Histogram, log2};
use crate::base::cpu::{Cpu, with_simd};
use crate::deflate::alphabet::*;

/// Costs are in eighths of a bit.
pub(super) const BIT: i32 = 8;
/// The greedy parser lets a match seem to lose this much, since each makes the next one cheaper.
pub(super) const LENIENCE: i32 = BIT / 2;

pub(super) struct Costs {
    literal: [u8; 256],
    /// By length, extra bits included. Lengths too short for a match cost more than any literals.
    length: [u8; MAX_MATCH + 1],
    /// By symbol, extra bits included.
    distance: [u8; 32],
}

/// The cost of a codeword that was seen `count` times, and is taken to have been seen `prior` times more.
#[inline(always)]
fn cost_of(count: u32, prior: f32, log_total: f32) -> u8 {
    let bits = (log_total - log2(count as i32 as f32 + prior)).clamp(1.0, 14.0);
    // Adding 2^23 leaves the whole number in the low bits. Unlike a cast, the compiler does that in vectors.
    (bits * BIT as f32 - 0.5 + 8_388_608.0).to_bits() as u8
}

/// Rougher costs, in tables that are small enough for a vector's shuffle.
pub(super) struct Rates {
    /// A literal, by its size as a residual, up to 15 for all that are larger.
    pub(super) literal: [u8; 16],
    /// A match of one pixel, by the base-two logarithm of its distance.
    pub(super) distance: [u8; 16],
}

impl Costs {
    /// Costs for the start of `data`, from a sample of its bytes.
    pub(super) fn guess(data: &[u8]) -> Self {
        let mut counts = Histogram::new();
        // Bytes in a run will not be literals, so they are left out.
        let sample = &data[..data.len().min(4096)];
        for triple in sample.windows(3).step_by((sample.len() / 256) | 1) {
            counts.litlen[usize::from(triple[2])] +=
                u32::from(triple[0] != triple[2] || triple[1] != triple[2]);
        }
        Self::from_counts(&counts)
    }

    /// Costs for data that goes on as the counted data did.
    pub(super) fn from_counts(counts: &Histogram) -> Self {
        with_simd!(Cpu::best(), _ => Self::priced(counts))
    }

    #[inline(always)]
    fn priced(counts: &Histogram) -> Self {
        let literals: u32 = counts.litlen[..END_OF_BLOCK].iter().sum();
        let matches: u32 = counts.distance.iter().sum();
        // A symbol that is priced out is never counted, and would stay priced out. So matches are
        // taken to be somewhat commoner than they have been.
        let length_prior = 1.0 + (literals + matches) as f32 / 512.0;
        let distance_prior = 1.0 + matches as f32 / 128.0;
        let log_litlen = log2((literals + matches) as f32 + 16.0 * length_prior);
        let log_distance = log2(matches as f32 + 30.0 * distance_prior);
        let mut costs =
            Self { literal: [0; 256], length: [u8::MAX; MAX_MATCH + 1], distance: [0; 32] };
        for (cost, &count) in costs.literal.iter_mut().zip(&counts.litlen) {
            *cost = cost_of(count, 0.5, log_litlen);
        }
        for (slot, &count) in counts.litlen[FIRST_LENGTH..LITLEN_SYMBOLS].iter().enumerate() {
            let Span { base, extra_bits } = length_span(slot);
            let cost = cost_of(count, length_prior, log_litlen) + BIT as u8 * extra_bits as u8;
            costs.length[base as usize..][..1 << extra_bits].fill(cost);
        }
        for (symbol, (cost, &count)) in costs.distance.iter_mut().zip(&counts.distance).enumerate()
        {
            *cost = cost_of(count, distance_prior, log_distance)
                + BIT as u8 * distance_span(symbol).extra_bits as u8;
        }
        costs
    }

    /// For pixels of `bpp` bytes.
    pub(super) fn rates(&self, bpp: usize) -> Rates {
        let of_size = |size: usize| self.literal[size].midpoint(self.literal[(256 - size) % 256]);
        let of_log = |log: usize| {
            self.of_match(Match { len: bpp, distance: (3 << log >> 1).min(WINDOW) }) - LENIENCE
        };
        Rates {
            literal: std::array::from_fn(|size| of_size(if size < 15 { size } else { 20 })),
            distance: std::array::from_fn(|log| of_log(log).min(255) as u8),
        }
    }

    #[inline(always)]
    pub(super) fn of_literals(&self, bytes: &[u8]) -> i32 {
        bytes.iter().map(|&byte| i32::from(self.literal[usize::from(byte)])).sum()
    }

    #[inline(always)]
    pub(super) fn of_match(&self, Match { len, distance }: Match) -> i32 {
        i32::from(self.length[len]) + self.of_distance(distance)
    }

    #[inline(always)]
    pub(super) fn of_distance(&self, distance: usize) -> i32 {
        self.distance[distance_symbol(distance) % 32].into()
    }

    /// A first look, without a branch, at a probe of the start of `bytes`: its first three literals
    /// stand in for the rest. One that filled the probe may be much longer.
    #[inline(always)]
    pub(super) fn might_pay(&self, bytes: &[u8], probed: Match) -> bool {
        let literals = self.of_literals(&bytes[..MIN_MATCH]) * probed.len as i32;
        (literals > MIN_MATCH as i32 * self.of_match(probed)) | (probed.len >= 6)
    }

    /// Whether a match of the start of `bytes` is cheaper than its literals.
    #[inline(always)]
    pub(super) fn pays(&self, bytes: &[u8], found: Match) -> bool {
        let counted = |place: usize| {
            i32::from(self.literal[usize::from(bytes[place])]) * i32::from(place < found.len)
        };
        let first = (0..LOOKAHEAD).map(counted).sum::<i32>();
        first > self.of_match(found)
            || found.len >= 32
            || (found.len > LOOKAHEAD
                && self.of_literals(&bytes[..found.len]) > self.of_match(found))
    }
}
