//! Lossy Deflate: draws with copies of what lies near, and with common entries, where they are close enough.
//!
//! This only makes repeats. Deflate finds them again by itself. The numbers are our choice.

use fearless_simd::Simd;

use super::dither::Brush;

/// About what a match costs: a part for any, and a part for each doubling of its distance.
const MATCH_BITS: f32 = 9.0;
/// The most that one pixel may look worse.
const SLACK_BITS: f32 = 9.0;
/// How many earlier places to try for each entry that is near.
const DEPTH: usize = 8;
/// Deflate's farthest and longest match (RFC 1951, section 3.2.5).
const WINDOW: usize = 32768;
const LONGEST: usize = 258;

/// Draws all that `brush` has left, at a `price` for each bit.
#[inline(always)]
pub(super) fn draw<S: Simd>(brush: &mut Brush<'_, S>, price: f32) {
    let (least_costs, start, width) = (brush.least_costs(), brush.pos, brush.width());
    let mut literals = Literals::new();
    let (mut near, mut distances) = (Vec::new(), Vec::new());
    // Where each index was last drawn after another, and where before that.
    let (mut latest, mut earlier) = ([0; 256], vec![0; WINDOW]);
    let slack = price * SLACK_BITS;
    while brush.pos < brush.end {
        let (spot, done) = (brush.here(), brush.pos - start);
        let surest = brush.best(&spot);
        let least = brush.cost(&spot, surest);
        brush.near(&spot, least + slack, 4, &mut near);
        let choices = || near.iter().map(|found| found.index()).chain(brush.hole());
        let as_literal =
            |index: u8| brush.cost(&spot, index) - least + price * literals.bits(index);
        let literal =
            choices().fold(
                surest,
                |best, index| if as_literal(index) < as_literal(best) { index } else { best },
            );

        // Each distance to try, with the bits that it adds: the neighbours, and then earlier places.
        distances.clear();
        distances
            .extend([1, width, 2, width + 1, width - 1, 2 * width].map(|distance| (distance, 3.0)));
        for index in choices() {
            let places = std::iter::successors(Some(latest[usize::from(index)]), |&place| {
                Some(earlier[place % WINDOW])
            });
            distances.extend(places.take(DEPTH).map(|place| {
                (done.wrapping_sub(place), done.wrapping_sub(place).max(1).ilog2() as f32)
            }));
        }
        // The best so far, as its cost for each pixel, its length and its distance.
        let mut best = (as_literal(literal), 1, 0);
        for &(distance, bits) in distances
            .iter()
            .filter(|(distance, _)| (1..=done.min(WINDOW - LONGEST)).contains(distance))
        {
            let (mut cost, mut carried) = (price * (MATCH_BITS + bits), brush.carried);
            for len in 1..=LONGEST.min(brush.end - brush.pos) {
                let (spot, index) = (
                    brush.spot(brush.pos + len - 1, carried),
                    brush.indices[done - distance + (len - 1) % distance],
                );
                let worse = (brush.cost(&spot, index) - least_costs[done + len - 1]).max(0.0);
                (cost, carried) = (cost + worse, brush.error(&spot, index));
                if worse > slack || cost > best.0 * (2 * len + 8) as f32 {
                    break;
                }
                if len >= 3 && cost < best.0 * len as f32 {
                    best = (cost / len as f32, len, distance);
                }
            }
            if best.1 == LONGEST {
                break;
            }
        }

        for place in done..done + best.1 {
            let index =
                if best.2 == 0 { literals.count(literal) } else { brush.indices[place - best.2] };
            if brush.indices.last() != Some(&index) {
                earlier[place % WINDOW] = std::mem::replace(&mut latest[usize::from(index)], place);
            }
            let spot = brush.here();
            brush.draw(&spot, index);
        }
    }
}

/// How common each index has lately been as a literal.
struct Literals {
    counts: [f32; 256],
    total: f32,
}

impl Literals {
    fn new() -> Self {
        Self { counts: [1.0; 256], total: 256.0 }
    }

    fn bits(&self, index: u8) -> f32 {
        // A float's bits are near enough to its logarithm.
        ((self.total / self.counts[usize::from(index)]).to_bits() - 1f32.to_bits()) as f32
            / (1 << 23) as f32
    }

    fn count(&mut self, index: u8) -> u8 {
        self.counts[usize::from(index)] += 1.0;
        self.total += 1.0;
        if self.total > 16384.0 {
            self.counts = self.counts.map(|count| (count + 1.0) / 2.0);
            self.total = self.counts.iter().sum();
        }
        index
    }
}
