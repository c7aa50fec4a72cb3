//! Lossy LZW, for GIF: remaps pixels to strings that are in the LZW table, where those are close enough.
//!
//! Every code has about the same rate, so a string's rate-distortion cost is `D + lambda`, where the
//! distortion D is its error beyond that of the nearest palette entries. At each step, a branch-and-bound
//! search of the table's trie finds the string with the least cost for each pixel. The transparent index
//! counts as one more colour, that which is on screen, so an animation needs no rule of its own.

use fearless_simd::Simd;

use super::color::Vector;
use super::dither::Ditherer;
use super::nearest::Found;
use super::target::Skip;

/// The size of GIF's table, which has a clear code and an end code after the single symbols.
const TABLE_LEN: usize = 4096;
/// Our choices: how many entries a string may start with, and how many forks its search may take.
const STARTS: usize = 8;
const FORKS: usize = 30;
/// Our choice of the most distortion that one pixel may add, as a multiple of lambda.
const SLACK: f32 = 1.5;

#[derive(Clone, Copy, Default)]
struct Entry {
    prefix: u16,
    symbol: u8,
    /// The strings that are one longer, as a list. 0 ends it.
    first_child: u16,
    next_sibling: u16,
    /// The one that ends in the transparent index, which is not on the list.
    transparent_child: u16,
}

/// A string that is being followed.
#[derive(Clone, Copy)]
struct Candidate {
    code: u16,
    len: u32,
    /// Its rate-distortion cost: lambda, and the distortion that it adds.
    cost: f32,
    carried: Vector,
}

struct Search<'a, 'b, S> {
    ditherer: &'a mut Ditherer<'b, S>,
    lambda: f32,
    /// For each pixel, from `start` on.
    least_distortions: Vec<f32>,
    start: usize,
    table: Vec<Entry>,
    candidates: Vec<Candidate>,
    starts: Vec<Found>,
}

/// Remaps all that `ditherer` has left. Returns the codes, in stretches that each follow a clear code.
#[inline(always)]
pub(super) fn remap<S: Simd>(
    ditherer: &mut Ditherer<'_, S>,
    min_code_size: u8,
    lambda: f32,
) -> Vec<Vec<u16>> {
    let (least_distortions, start) = (ditherer.least_distortions(), ditherer.pos);
    let mut search = Search {
        ditherer,
        lambda,
        least_distortions,
        start,
        table: Vec::new(),
        candidates: Vec::new(),
        starts: Vec::new(),
    };
    let (mut stretches, mut string) = (Vec::new(), Vec::new());
    while search.ditherer.pos < search.ditherer.end {
        search.table.clear();
        search.table.extend(
            (0..(1 << min_code_size) + 2)
                .map(|symbol| Entry { symbol: symbol as u8, ..Entry::default() }),
        );
        let mut codes: Vec<u16> = Vec::new();
        while search.ditherer.pos < search.ditherer.end && search.table.len() < TABLE_LEN {
            let Candidate { code, len, .. } = search.best_string();
            string.clear();
            let prefixes = std::iter::successors(Some(code), |&code| {
                Some(search.table[usize::from(code)].prefix)
            });
            string.extend(
                prefixes.take(len as usize).map(|code| search.table[usize::from(code)].symbol),
            );
            for &index in string.iter().rev() {
                let pixel = search.ditherer.here();
                search.ditherer.emit(&pixel, index);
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
        let (code, is_transparent) =
            (self.table.len() as u16, Some(symbol) == self.ditherer.transparent());
        let parent = &mut self.table[usize::from(prefix)];
        let mut entry = Entry { prefix, symbol, ..Entry::default() };
        if !is_transparent {
            entry.next_sibling = std::mem::replace(&mut parent.first_child, code);
        } else if parent.transparent_child == 0 {
            parent.transparent_child = code;
        }
        self.table.push(entry);
    }

    /// The string with the least cost for each pixel, by a depth-first search from the ditherer's position.
    #[inline(always)]
    fn best_string(&mut self) -> Candidate {
        let (ditherer, pos) = (&*self.ditherer, self.ditherer.pos);
        let pixel = ditherer.here();
        let closest = ditherer.best(&pixel);
        let least = ditherer.distortion(&pixel, closest);
        let (slack, mut forks_left) = (self.lambda * SLACK, FORKS);
        ditherer.near(&pixel, least + slack, STARTS, &mut self.starts);
        let starts = self
            .starts
            .iter()
            .rev()
            .map(|found| found.index())
            .chain(ditherer.transparent())
            .filter(|&index| index != closest);
        self.candidates.clear();
        for index in starts.chain([closest]) {
            let distortion = ditherer.distortion(&pixel, index) - least;
            if distortion <= slack {
                self.candidates.push(Candidate {
                    code: index.into(),
                    len: 1,
                    cost: self.lambda + distortion,
                    carried: ditherer.error(&pixel, index),
                });
            }
        }

        let mut best = self.candidates[self.candidates.len() - 1];
        while let Some(candidate) = self.candidates.pop() {
            let len = candidate.len as f32;
            if candidate.cost * (best.len as f32) < best.cost * len {
                best = candidate;
            }
            // It is dropped if it could not win even by going on a little further for nothing.
            let bound = best.cost / best.len as f32 * (1.5 * len + 4.0);
            let (next, entry) =
                (pos + candidate.len as usize, self.table[usize::from(candidate.code)]);
            if candidate.cost >= bound
                || next == ditherer.end
                || entry.first_child | entry.transparent_child == 0
            {
                continue;
            }
            let (pixel, least, before) = (
                ditherer.pixel(next, candidate.carried),
                self.least_distortions[next - self.start],
                self.candidates.len(),
            );
            let mut child = if entry.transparent_child != 0 {
                entry.transparent_child
            } else {
                entry.first_child
            };
            while child != 0 {
                let Entry { symbol, next_sibling, .. } = self.table[usize::from(child)];
                let distortion = (ditherer.distortion(&pixel, symbol) - least).max(0.0);
                if distortion <= slack && candidate.cost + distortion < bound {
                    self.candidates.push(Candidate {
                        code: child,
                        len: candidate.len + 1,
                        cost: candidate.cost + distortion,
                        carried: ditherer.error(&pixel, symbol),
                    });
                    // The cheapest goes on top, to be followed first.
                    let last = self.candidates.len() - 1;
                    if last > before && self.candidates[last - 1].cost < self.candidates[last].cost
                    {
                        self.candidates.swap(last - 1, last);
                    }
                }
                child = match child == entry.transparent_child {
                    _ if pixel.skip == Skip::Must => 0,
                    true => entry.first_child,
                    false => next_sibling,
                };
            }
            // Only forks are limited, so that a long run can always be followed to its end.
            let forks = (self.candidates.len() - before).saturating_sub(1);
            self.candidates.drain(before..before + forks.saturating_sub(forks_left));
            forks_left = forks_left.saturating_sub(forks);
        }
        best
    }
}
