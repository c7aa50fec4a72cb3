//! How often each symbol occurs in a stretch of data, and what that says about its size.

use super::Sequence;
use crate::base::cpu::{Cpu, bytes_at_mut, with_simd};
use crate::deflate::alphabet::*;

/// Our estimate of a dynamic header: a fixed part, and a part for each symbol in use.
const HEADER_BITS: f32 = 100.0;
const HEADER_BITS_PER_SYMBOL: f32 = 3.5;

/// Both arrays are as long as the fixed codes, whose last two symbols are never used.
#[derive(Clone)]
pub(crate) struct Histogram {
    pub(crate) litlen: [u32; 288],
    pub(crate) distance: [u32; 32],
}

impl Histogram {
    pub(crate) fn new() -> Self {
        Self { litlen: [0; 288], distance: [0; 32] }
    }

    /// Counts the symbols of `sequences`, which parse the start of `data`.
    #[inline(always)]
    pub(super) fn count(&mut self, mut data: &[u8], sequences: &[Sequence]) {
        // Literals are gathered first, a vector at a time, so that counting them is one long loop and not many that
        // end without warning.
        const VECTOR: usize = 32;
        let (mut gathered, mut waiting) = ([0; 1024 + VECTOR], 0);
        for sequence in sequences {
            let (literals, len) = (sequence.literals as usize, usize::from(sequence.len));
            match data.first_chunk::<VECTOR>() {
                Some(vector) if literals <= VECTOR => {
                    *bytes_at_mut(&mut gathered, waiting) = *vector;
                    waiting += literals;
                }
                _ => self.count_literals(&data[..literals]),
            }
            if waiting + VECTOR > gathered.len() {
                self.count_literals(&gathered[..std::mem::take(&mut waiting)]);
            }
            if len > 0 {
                self.count_match(len, sequence.distance.into());
            }
            data = &data[literals + len..];
        }
        self.count_literals(&gathered[..waiting]);
    }

    #[inline(always)]
    fn count_literals(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.litlen[usize::from(byte)] += 1);
    }

    #[inline(always)]
    pub(crate) fn count_match(&mut self, len: usize, distance: usize) {
        self.litlen[length_symbol(len)] += 1;
        self.distance[distance_symbol(distance) % 32] += 1;
    }

    pub(super) fn add(&mut self, other: &Self) {
        self.litlen.iter_mut().zip(&other.litlen).for_each(|(count, more)| *count += more);
        self.distance.iter_mut().zip(&other.distance).for_each(|(count, more)| *count += more);
    }

    pub(super) fn subtract(&mut self, part: &Self) {
        self.litlen.iter_mut().zip(&part.litlen).for_each(|(count, fewer)| *count -= fewer);
        self.distance.iter_mut().zip(&part.distance).for_each(|(count, fewer)| *count -= fewer);
    }

    /// Whether two blocks, each with its own header, look smaller than one.
    pub(super) fn is_better_apart_from(&self, next: &Self) -> bool {
        let mut joined = self.clone();
        joined.add(next);
        self.estimated_bits(1.0) + next.estimated_bits(1.0) < joined.estimated_bits(1.0)
    }

    /// The entropy, and the header times `weight`. Extra bits are left out: no choice of blocks changes them.
    pub(super) fn estimated_bits(&self, weight: f32) -> f32 {
        let per_symbol = weight * HEADER_BITS_PER_SYMBOL;
        with_simd!(Cpu::best(), _ => {
            weight * HEADER_BITS + code_bits(&self.litlen, per_symbol) + code_bits(&self.distance, per_symbol)
        })
    }

    /// The exact bits of these symbols, extra bits included, under codes of the given lengths.
    pub(super) fn bits_under(&self, litlen: &[u8; 288], distance: &[u8; 32]) -> usize {
        let coded = |counts: &[u32], lengths: &[u8]| -> u32 {
            counts.iter().zip(lengths).map(|(&count, &len)| count * u32::from(len)).sum()
        };
        let extra = |counts: &[u32], span: fn(usize) -> Span| -> u32 {
            counts.iter().enumerate().map(|(slot, &count)| count * span(slot).extra_bits).sum()
        };
        (coded(&self.litlen, litlen)
            + coded(&self.distance, distance)
            + extra(&self.litlen[FIRST_LENGTH..LITLEN_SYMBOLS], length_span)
            + extra(&self.distance[..DISTANCE_SYMBOLS], distance_span)) as usize
    }
}

/// What one code's symbols and its share of the header take.
#[inline(always)]
fn code_bits(counts: &[u32], header_bits_per_symbol: f32) -> f32 {
    let total = counts.iter().sum::<u32>().max(1) as f32;
    let log_total = log2(total);
    // Eight sums in a fixed order: the compiler can use vectors, and every CPU rounds alike.
    let mut sums = [0.0; 8];
    for eight in counts.as_chunks::<8>().0 {
        for (sum, &count) in sums.iter_mut().zip(eight) {
            let count = count as i32 as f32;
            *sum += count * (log_total - log2(count)).max(1.0)
                + count.min(1.0) * header_bits_per_symbol;
        }
    }
    sums.iter().sum()
}

/// The base-two logarithm to within 0.0002, and finite for 0. Unlike the standard library's, it is
/// the same on every platform, as our output must be.
#[inline(always)]
pub(crate) fn log2(value: f32) -> f32 {
    let bits = value.to_bits();
    let exponent = ((bits >> 23) as i32 - 127) as f32;
    let x = f32::from_bits(bits & 0x7F_FFFF | 127 << 23) - 1.0;
    exponent + x * (1.438_07 + x * (-0.674_67 + x * (0.317 + x * -0.0804)))
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_logarithm_is_as_close_as_promised() {
        for value in (1..100_000).map(|value| value as f32) {
            assert!((super::log2(value) - value.log2()).abs() < 0.0002, "{value}");
        }
    }
}
