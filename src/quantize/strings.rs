//! Lossy LZW: draws with the strings that are in the table, where they are close enough.
//!
//! Every code costs the same, so at each step this looks through the table for the string that has the
//! least cost for each pixel: the price of a code, and what it looks worse than the best entries would.
//! Leaving the screen as it is counts as one more colour, so an animation needs no rule of its own.

use fearless_simd::Simd;

use super::color::Vector;
use super::dither::Brush;
use super::nearest::Found;
use super::target::Keep;

/// The size of GIF's table, which has a clear code and an end code after the single symbols.
const TABLE_LEN: usize = 4096;
/// Our choices: how many entries a string may start with, and how many forks its search may take.
const STARTS: usize = 8;
const FORKS: usize = 30;
/// Our choice of the most that one pixel may look worse, in codes.
const SLACK: f32 = 1.5;

#[derive(Clone, Copy, Default)]
struct Entry {
    prefix: u16,
    symbol: u8,
    /// The strings that are one longer, as a list. 0 ends it.
    first_child: u16,
    next_sibling: u16,
    /// The one that ends in the hole, which is not on the list.
    hole_child: u16,
}

/// A string that is being followed.
#[derive(Clone, Copy)]
struct Trail {
    code: u16,
    len: u32,
    /// Its price, and what it looks worse than the best.
    cost: f32,
    carried: Vector,
}

struct Search<'a, 'b, S> {
    brush: &'a mut Brush<'b, S>,
    price: f32,
    /// For each pixel, from `start` on.
    least_costs: Vec<f32>,
    start: usize,
    table: Vec<Entry>,
    trails: Vec<Trail>,
    starts: Vec<Found>,
}

/// Draws all that `brush` has left. Returns the codes, in stretches that each follow a clear code.
#[inline(always)]
pub(super) fn draw<S: Simd>(
    brush: &mut Brush<'_, S>,
    min_code_size: u8,
    price: f32,
) -> Vec<Vec<u16>> {
    let (least_costs, start) = (brush.least_costs(), brush.pos);
    let mut search = Search {
        brush,
        price,
        least_costs,
        start,
        table: Vec::new(),
        trails: Vec::new(),
        starts: Vec::new(),
    };
    let (mut stretches, mut string) = (Vec::new(), Vec::new());
    while search.brush.pos < search.brush.end {
        search.table.clear();
        search.table.extend(
            (0..(1 << min_code_size) + 2)
                .map(|symbol| Entry { symbol: symbol as u8, ..Entry::default() }),
        );
        let mut codes: Vec<u16> = Vec::new();
        while search.brush.pos < search.brush.end && search.table.len() < TABLE_LEN {
            let Trail { code, len, .. } = search.best_string();
            string.clear();
            let prefixes = std::iter::successors(Some(code), |&code| {
                Some(search.table[usize::from(code)].prefix)
            });
            string.extend(
                prefixes.take(len as usize).map(|code| search.table[usize::from(code)].symbol),
            );
            for &index in string.iter().rev() {
                let spot = search.brush.here();
                search.brush.draw(&spot, index);
            }
            if let (Some(&previous), Some(&first)) = (codes.last(), string.last()) {
                search.learn(previous, first);
            }
            codes.push(code);
        }
        stretches.push(codes);
    }
    stretches
}

impl<S: Simd> Search<'_, '_, S> {
    /// As the decoder does: the string before, and the first symbol of the one after it.
    #[inline(always)]
    fn learn(&mut self, prefix: u16, symbol: u8) {
        let (code, is_hole) = (self.table.len() as u16, Some(symbol) == self.brush.hole());
        let parent = &mut self.table[usize::from(prefix)];
        let mut entry = Entry { prefix, symbol, ..Entry::default() };
        if !is_hole {
            entry.next_sibling = std::mem::replace(&mut parent.first_child, code);
        } else if parent.hole_child == 0 {
            parent.hole_child = code;
        }
        self.table.push(entry);
    }

    /// The string with the least cost for each pixel, by a depth-first search from the brush's position.
    #[inline(always)]
    fn best_string(&mut self) -> Trail {
        let (brush, pos) = (&*self.brush, self.brush.pos);
        let spot = brush.here();
        let surest = brush.best(&spot);
        let least = brush.cost(&spot, surest);
        let (slack, mut forks_left) = (self.price * SLACK, FORKS);
        brush.near(&spot, least + slack, STARTS, &mut self.starts);
        let starts = self
            .starts
            .iter()
            .rev()
            .map(|found| found.index())
            .chain(brush.hole())
            .filter(|&index| index != surest);
        self.trails.clear();
        for index in starts.chain([surest]) {
            let worse = brush.cost(&spot, index) - least;
            if worse <= slack {
                self.trails.push(Trail {
                    code: index.into(),
                    len: 1,
                    cost: self.price + worse,
                    carried: brush.error(&spot, index),
                });
            }
        }

        let mut best = self.trails[self.trails.len() - 1];
        while let Some(trail) = self.trails.pop() {
            let len = trail.len as f32;
            if trail.cost * (best.len as f32) < best.cost * len {
                best = trail;
            }
            // It is dropped if it could not win even by going on a little further for nothing.
            let hope = best.cost / best.len as f32 * (1.5 * len + 4.0);
            let (next, entry) = (pos + trail.len as usize, self.table[usize::from(trail.code)]);
            if trail.cost >= hope || next == brush.end || entry.first_child | entry.hole_child == 0
            {
                continue;
            }
            let (spot, least, before) = (
                brush.spot(next, trail.carried),
                self.least_costs[next - self.start],
                self.trails.len(),
            );
            let mut child =
                if entry.hole_child != 0 { entry.hole_child } else { entry.first_child };
            while child != 0 {
                let Entry { symbol, next_sibling, .. } = self.table[usize::from(child)];
                let worse = (brush.cost(&spot, symbol) - least).max(0.0);
                if worse <= slack && trail.cost + worse < hope {
                    self.trails.push(Trail {
                        code: child,
                        len: trail.len + 1,
                        cost: trail.cost + worse,
                        carried: brush.error(&spot, symbol),
                    });
                    // The cheapest goes on top, to be followed first.
                    let last = self.trails.len() - 1;
                    if last > before && self.trails[last - 1].cost < self.trails[last].cost {
                        self.trails.swap(last - 1, last);
                    }
                }
                child = match child == entry.hole_child {
                    _ if spot.keep == Keep::Must => 0,
                    true => entry.first_child,
                    false => next_sibling,
                };
            }
            // Only forks are limited, so that a long run can always be followed to its end.
            let forks = (self.trails.len() - before).saturating_sub(1);
            self.trails.drain(before..before + forks.saturating_sub(forks_left));
            forks_left = forks_left.saturating_sub(forks);
        }
        best
    }
}
