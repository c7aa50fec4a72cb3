//! What the unit tests share.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// Runs `cases` cases, the same ones every time.
pub(crate) fn seeded(cases: u32) -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(1996);
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..Default::default() }
}

/// Bytes with what a compressor looks for: runs, repeats near and far, skewed symbols and noise.
pub(crate) fn compressible(max_pieces: usize) -> impl Strategy<Value = Vec<u8>> {
    let piece = (0..4u8, 1..600usize, any::<u64>());
    proptest::collection::vec(piece, 0..max_pieces).prop_map(|pieces| {
        let mut data = Vec::new();
        for (kind, len, seed) in pieces {
            let distance = 1 + (seed >> 8) as usize % (1 << (seed % 16));
            for random in noise(seed).take(len) {
                data.push(match kind {
                    0 => seed as u8,
                    1 if distance <= data.len() => data[data.len() - distance],
                    2 => random.trailing_zeros() as u8,
                    _ => random as u8,
                });
            }
        }
        data
    })
}

/// An endless run of pseudo-random numbers.
pub(crate) fn noise(mut state: u64) -> impl Iterator<Item = u32> {
    std::iter::repeat_with(move || {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state >> 33) as u32
    })
}
