//! What each symbol is expected to cost, so that the parser takes only matches that save bits.
//!
//! In text nearly any match beats its literals. In a filtered photograph a literal takes three or
//! four bits and a distant match over twenty, so most matches that can be found are losses. The priors
//! and thresholds here are our choice.

use super::finder::{LOOKAHEAD, Match};
use super::histogram::{Histogram, log2};
use crate::deflate::alphabet::*;

/// Costs are in eighths of a bit.
pub(super) const BIT: i32 = 8;

pub(super) struct Costs {
    literal: [u8; 256],
    /// By length, extra bits included. Lengths too short for a match cost more than any literals.
    length: [u8; MAX_MATCH + 1],
    /// By symbol, extra bits included.
    distance: [u8; 32],
}

impl Costs {
    /// Costs for the start of `data`, from a sample of its bytes.
    pub(super) fn guess(data: &[u8]) -> Self {
        let mut counts = Histogram::new();
        // Bytes in a run will not be literals, so they are left out.
        for triple in data[..data.len().min(4096)].windows(3) {
            counts.litlen[usize::from(triple[2])] +=
                u32::from(triple[0] != triple[2] || triple[1] != triple[2]);
        }
        Self::from_counts(&counts)
    }

    /// Costs for data that goes on as the counted data did.
    pub(super) fn from_counts(counts: &Histogram) -> Self {
        let literals: u32 = counts.litlen[..END_OF_BLOCK].iter().sum();
        let matches: u32 = counts.distance.iter().sum();
        // A symbol that is priced out is never counted, and would stay priced out. So matches are
        // taken to be somewhat commoner than they have been.
        let length_prior = 1.0 + (literals + matches) as f32 / 512.0;
        let distance_prior = 1.0 + matches as f32 / 128.0;
        let log_litlen = log2((literals + matches) as f32 + 16.0 * length_prior);
        let log_distance = log2(matches as f32 + 30.0 * distance_prior);
        let cost = |log_total: f32, count: u32, prior: f32, extra_bits: u32| {
            let bits = (log_total - log2(count as f32 + prior)).clamp(1.0, 14.0);
            ((bits + extra_bits as f32) * BIT as f32) as u8
        };

        let mut length = [u8::MAX; MAX_MATCH + 1];
        for slot in 0..LITLEN_SYMBOLS - FIRST_LENGTH {
            let Span { base, extra_bits } = length_span(slot);
            let count = counts.litlen[FIRST_LENGTH + slot];
            length[base as usize..][..1 << extra_bits].fill(cost(
                log_litlen,
                count,
                length_prior,
                extra_bits,
            ));
        }
        Self {
            literal: std::array::from_fn(|byte| cost(log_litlen, counts.litlen[byte], 0.5, 0)),
            length,
            distance: std::array::from_fn(|symbol| {
                cost(
                    log_distance,
                    counts.distance[symbol],
                    distance_prior,
                    distance_span(symbol).extra_bits,
                )
            }),
        }
    }

    #[inline(always)]
    pub(super) fn of_literals(&self, bytes: &[u8]) -> i32 {
        bytes.iter().map(|&byte| i32::from(self.literal[usize::from(byte)])).sum()
    }

    #[inline(always)]
    pub(super) fn of_match(&self, Match { len, distance }: Match) -> i32 {
        i32::from(self.length[len]) + i32::from(self.distance[distance_symbol(distance) % 32])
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
