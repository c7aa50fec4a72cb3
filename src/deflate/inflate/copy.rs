//! Copies a match in whole vectors, which is quicker than stopping at its end.

use fearless_simd::{prelude::*, u8x16, u8x32};

use crate::base::cpu::{bytes_at, bytes_at_mut};
use crate::deflate::alphabet::MAX_MATCH;

const VECTOR: usize = 32;
/// The most that a match writes.
pub(super) const MATCH_ROOM: usize = MAX_MATCH + 2 * VECTOR;

/// For each distance up to 16: the shuffle that repeats that many bytes across a vector, and the
/// longest whole number of repeats in it.
static PATTERNS: [([u8; VECTOR], u8); 17] = {
    let mut patterns = [([0; VECTOR], 0); 17];
    let mut distance = 1;
    while distance <= 16 {
        let mut lane = 0;
        while lane < VECTOR {
            patterns[distance].0[lane] = (lane % distance) as u8;
            lane += 1;
        }
        patterns[distance].1 = (VECTOR - VECTOR % distance) as u8;
        distance += 1;
    }
    patterns
};

/// `from` is `distance` before `pos`.
#[inline(always)]
pub(super) fn copy_match<S: Simd>(
    simd: S,
    out: &mut [u8],
    from: usize,
    pos: usize,
    distance: usize,
    len: usize,
) {
    if len <= distance && len <= VECTOR {
        u8x32::load_array_ref(simd, bytes_at(out, from)).store_array(bytes_at_mut(out, pos));
        return;
    }
    let len = len.min(MAX_MATCH);
    if distance == 1 {
        // A load of one byte can be answered from a store that is still on its way, and one of a vector cannot.
        let vector = u8x32::splat(simd, out[from]);
        let mut at = 0;
        while at < len {
            vector.store_array(bytes_at_mut(out, pos + at));
            vector.store_array(bytes_at_mut(out, pos + at + VECTOR));
            at += 2 * VECTOR;
        }
        return;
    }
    let mut vector = u8x32::load_array_ref(simd, bytes_at(out, from));
    vector.store_array(bytes_at_mut(out, pos));
    if distance >= VECTOR {
        let mut at = VECTOR;
        while at < len {
            for at in [at, at + VECTOR] {
                u8x32::load_array_ref(simd, bytes_at(out, from + at))
                    .store_array(bytes_at_mut(out, pos + at));
            }
            at += 2 * VECTOR;
        }
        return;
    }
    // The match repeats a few pixels. Loading what was just stored would stall, so the pattern is
    // spread over a vector once and then only stored.
    let mut step = distance;
    if let Some((shuffle, repeats)) = PATTERNS.get(distance) {
        let pattern: u8x16<S> = vector.split().0;
        vector = u8x32::block_splat(pattern)
            .swizzle_dyn_within_blocks(u8x32::load_array_ref(simd, shuffle));
        step = usize::from(*repeats).min(VECTOR);
    }
    let mut at = 0;
    while at < len {
        vector.store_array(bytes_at_mut(out, pos + at));
        vector.store_array(bytes_at_mut(out, pos + at + step));
        at += 2 * step;
    }
}
