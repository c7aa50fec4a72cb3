//! The part of a dump that is looked at, and the measure of how unlike two stretches of it are.

use std::iter::zip;

/// Two bytes that differ by this much are simply different. Without such a cap, a few sharp edges
/// would outweigh a whole row of close matches.
const DIFFERENCE_CAP: u8 = 32;

/// The [`distance`] between two stretches of random bytes is about 0.88. Pictures stay under this.
pub(super) const NOISE: f32 = 0.75;

/// One unbroken stretch of a dump. Every position is counted from the start of the dump.
pub(super) struct Sample {
    pub(super) bytes: Vec<u8>,
    /// Where `bytes` begin.
    pub(super) start: u64,
    /// The length of the whole dump, or as much of it as was counted.
    pub(super) dump_len: u64,
    /// Whether the dump really ends there. A pipe may go on for ever.
    pub(super) has_end: bool,
}

impl Sample {
    pub(super) fn end(&self) -> u64 {
        self.start + self.bytes.len() as u64
    }

    /// The `len` bytes from `at` on, if they are all in the sample.
    pub(super) fn get(&self, at: u64, len: u64) -> Option<&[u8]> {
        let first = usize::try_from(at.checked_sub(self.start)?).ok()?;
        self.bytes.get(first..)?.get(..usize::try_from(len).ok()?)
    }

    /// The distance between the `len` bytes from `at` on and those that lie `lag` before them.
    pub(super) fn distance_back(&self, at: u64, len: u64, lag: u64) -> Option<f32> {
        Some(distance(self.get(at, len)?, self.get(at.checked_sub(lag)?, len)?))
    }
}

/// The sum of absolute differences, each of them capped.
pub(super) fn capped_sad(a: &[u8], b: &[u8]) -> u32 {
    zip(a, b).map(|(a, b)| u32::from(a.abs_diff(*b).min(DIFFERENCE_CAP))).sum()
}

/// How unlike two stretches of one length are: 0 if they are equal, and 1 if no byte is near its twin.
pub(super) fn distance(a: &[u8], b: &[u8]) -> f32 {
    capped_sad(a, b) as f32 / (f32::from(DIFFERENCE_CAP) * a.len().max(1) as f32)
}

/// Whether no byte resembles those just before it, whatever the length of a pixel.
pub(super) fn is_noise(bytes: &[u8]) -> bool {
    (1..=4).all(|lag| bytes.get(lag..).is_some_and(|later| distance(later, bytes) > NOISE))
}

/// At most `count` of the numbers below `total`, evenly spread.
pub(super) fn spread(total: u64, count: u64) -> impl Iterator<Item = u64> + Clone {
    let count = count.min(total);
    (0..count).map(move |index| (2 * index + 1) * total / (2 * count))
}

pub(super) fn mean(values: impl IntoIterator<Item = f32>) -> Option<f32> {
    let (count, sum) = values.into_iter().fold((0, 0.0), |(n, sum), value| (n + 1, sum + value));
    (count > 0).then(|| sum / count as f32)
}

pub(super) fn median(values: impl IntoIterator<Item = f32>) -> Option<f32> {
    let mut values: Vec<f32> = values.into_iter().collect();
    let middle = values.len() / 2;
    (!values.is_empty()).then(|| *values.select_nth_unstable_by(middle, f32::total_cmp).1)
}
