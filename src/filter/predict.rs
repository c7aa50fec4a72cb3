//! The two predictions that take some arithmetic, on whole vectors of bytes.

use fearless_simd::prelude::*;

/// The mean, rounded down, without a ninth bit: the shared bits, plus half of those that differ.
#[inline(always)]
pub(super) fn average<S: Simd, V: SimdInt<S, Element = u8>>(left: V, above: V) -> V {
    (left & above) + ((left ^ above) >> 1)
}

/// Paeth's choice, without leaving eight bits.
///
/// The guess `left + above - corner` is as far from `low` as `corner` is from `high`, and the other
/// way round. So `low` wins when `corner` is in the top third of the range or above it, `high` wins
/// when it is in the bottom third or below, and `corner` wins in the middle.
#[inline(always)]
pub(super) fn paeth<S: Simd, V: SimdInt<S, Element = u8>>(left: V, above: V, corner: V) -> V {
    let (low, high) = (left.min(above), left.max(above));
    let (to_high, to_low) = (high.saturating_sub(corner), corner.saturating_sub(low));
    let high_or_corner = to_low.saturating_add(to_low).simd_le(to_high).select(high, corner);
    to_high.saturating_add(to_high).simd_le(to_low).select(low, high_or_corner)
}
