//! Tells a Bayer mosaic from plain grey.
//!
//! Half of a sensor's pixels are green, and they lie like the black squares of a chessboard. A green
//! pixel's diagonal neighbour is green too, while a red one's is blue. So in a mosaic, diagonal
//! neighbours agree on one set of squares and not on the other.

use super::framing::Framing;
use super::models::Group;
use super::patches::PATCH_LEN;
use super::sample::Sample;

/// Whether the first pixel is green, or `None` if the samples of `group` are no mosaic.
pub(super) fn starts_with_green(
    sample: &Sample,
    patches: &[u64],
    group: Group,
    framing: &Framing,
) -> Option<bool> {
    let samples = |at: u64| {
        let groups = sample.get(at, PATCH_LEN)?.chunks_exact(group.len as usize);
        Some(groups.map(|bytes| group.read(&group.lanes[0], bytes)))
    };
    let (mut differences, mut used_bits) = ([0u64; 2], 0);
    for &at in patches.iter().filter(|&&at| framing.holds(at)) {
        let column = framing.locate(at).column;
        let (x, y) = (column / group.len, (at - framing.offset) / framing.stride % framing.height);
        let at = at - column % group.len;
        let (Some(row), Some(diagonal)) = (samples(at), samples(at + framing.stride + group.len))
        else {
            continue;
        };
        for ((a, b), square) in row.zip(diagonal).zip(x + y..) {
            differences[(square % 2) as usize] += u64::from(a.abs_diff(b));
            used_bits |= a;
        }
    }
    // Sensors have at most 14 bits. Colour that is packed into 16 and dithered would pass otherwise.
    let is_sensor = group.len == 1 || used_bits & 0xC000 == 0 || used_bits & 3 == 0;
    let [even, odd] = differences;
    (is_sensor && 3 * even.min(odd) < 2 * even.max(odd)).then_some(even < odd)
}
