//! What each symbol is expected to cost, so that the parser takes only matches that save bits.
//!
//! In text nearly any match beats its literals. In a filtered photograph a literal takes three or
//! four bits and a distant match over twenty, so most matches that can be found are losses.

use super::histogram::{Histogram, log2};
use crate::deflate::alphabet::*;

/// Costs are in eighths of a bit.
pub(super) const BIT: i32 = 8;

pub(super) struct Costs {
    literal: [u8; 256],
    /// By length, extra bits included.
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
        let length_prior = 1.0 + (literals + matches) as f32 / tune(0, 512) as f32;
        let distance_prior = 1.0 + matches as f32 / tune(1, 128) as f32;
        let log_litlen = log2((literals + matches) as f32 + 16.0 * length_prior);
        let log_distance = log2(matches as f32 + 30.0 * distance_prior);
        let cost = |log_total: f32, count: u32, prior: f32, extra_bits: u32| {
            let bits = (log_total - log2(count as f32 + prior)).clamp(1.0, 14.0);
            ((bits + extra_bits as f32) * BIT as f32) as u8
        };

        let mut length = [0; MAX_MATCH + 1];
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
    pub(super) fn of_match(&self, len: usize, distance: usize) -> i32 {
        i32::from(self.length[len]) + i32::from(self.distance[distance_symbol(distance) % 32])
    }
}

pub(crate) fn tune(index: usize, default: i32) -> i32 {
    static T: std::sync::LazyLock<Vec<Option<i32>>> = std::sync::LazyLock::new(|| {
        (0..32).map(|i| std::env::var(format!("T{i}")).ok().map(|v| v.parse().unwrap())).collect()
    });
    T[index].unwrap_or(default)
}
