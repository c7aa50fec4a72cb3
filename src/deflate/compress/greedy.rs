//! The greedy parser, for an image's rows: it takes each of the scout's leads that pays, with no search of its own.
//!
//! Every match is also measured backwards. So a good match that is found late can still replace poorer ones before
//! it, which is most of what the lazy parser gains by waiting.

use std::hint::select_unpredictable;

use fearless_simd::{prelude::*, u8x32};

use super::Sequence;
use super::costs::{BIT, Costs, LENIENCE};
use super::finder::{Match, common_len};
use super::grid::Grid;
use super::scout::{Leads, STRETCH, Scout};
use crate::base::cpu::{bytes_at, rarely};
use crate::deflate::alphabet::*;

/// Our estimate of what each byte of a match saves, after its first eight.
const BYTE_WORTH: i32 = 3 * BIT / 2;
/// No pixel that starts among so many bytes at the end is looked at, so a word can be loaded at any other.
const TAIL: usize = 12;
/// The bytes that are compared at once.
const WORD: usize = 8;
const VECTOR: usize = 32;

pub(super) struct GreedyParser<'a, S> {
    pub(super) simd: S,
    pub(super) data: &'a [u8],
    pub(super) grid: Grid,
    pub(super) costs: &'a Costs,
    /// Those from `first` on are this chunk's, and may still be replaced.
    pub(super) sequences: &'a mut Vec<Sequence>,
    pub(super) first: usize,
    /// Where the literals start that wait for a match.
    pub(super) anchor: usize,
}

impl<S: Simd> GreedyParser<'_, S> {
    /// Parses one chunk of about so many `symbols`, and returns where it ends.
    #[inline(always)]
    pub(super) fn parse(mut self, scout: &mut Scout, symbols: usize) -> usize {
        let (simd, data, grid) = (self.simd, self.data, self.grid);
        let (rates, mut leads) = (self.costs.rates(grid.bpp), Leads::new());
        let searchable = data.len().saturating_sub(TAIL);
        let (mut limit, mut row_end) = (self.anchor + symbols, 0);
        scout.pos = scout.pos.max(grid.bpp);
        while scout.pos < searchable.min(limit) {
            let mut pos = scout.pos;
            if scout.is_hasty && (pos + VECTOR..searchable).contains(&self.anchor) {
                pos = self.anchor - WORD;
            }
            if self.word(pos) == self.word(pos - grid.bpp) {
                let end = pos + common_len(simd, data, pos - grid.bpp, pos, data.len() - pos);
                limit += self.take_run(pos.max(self.anchor), end);
                pos = end + 1 - WORD;
            } else {
                // Where nothing has matched for a while, as in noise, up to eight stretches are passed over.
                let patience = if scout.is_hasty { 8 } else { 10 };
                pos += (scout.fruitless >> patience).min(8) * STRETCH * grid.bpp;
            }
            if pos >= row_end {
                row_end = grid.row_end(pos);
            }
            scout.pos = grid.next_pixel(pos, row_end);
            let (start, end) = (scout.pos, row_end.min(searchable));
            if start >= end {
                continue;
            }
            let most = grid.pixels_in(end - start);
            let stretch = scout.enter(simd, (data, grid.bpp), most, &rates, &mut leads);
            if scout.pos > self.anchor {
                scout.judge(simd, stretch, &rates, &mut leads);
                let saved = self.follow(start, &leads);
                scout.fruitless = if saved == 0 { scout.fruitless + scout.pos - start } else { 0 };
                limit += saved;
            }
        }
        let end = if scout.pos >= searchable { data.len() } else { scout.pos.max(self.anchor) };
        self.sequences.push(Sequence { literals: (end - self.anchor) as u32, len: 0, distance: 0 });
        end
    }

    #[inline(always)]
    fn word(&self, pos: usize) -> u64 {
        u64::from_le_bytes(*bytes_at(self.data, pos))
    }

    /// The match at a `distance` that is only a guess, or at the farthest there is if that is out of reach.
    #[inline(always)]
    fn measure(&self, pos: usize, distance: usize) -> Match {
        let distance = distance.wrapping_sub(1).min(pos.min(WINDOW) - 1) + 1;
        let most = MAX_MATCH.min(self.data.len() - pos);
        Match { len: common_len(self.simd, self.data, pos - distance, pos, most), distance }
    }

    /// Covers the run from `start` to `end`, unless it is short. Returns how many symbols that saves.
    #[inline(always)]
    fn take_run(&mut self, start: usize, end: usize) -> usize {
        if start + WORD > end {
            return 0;
        }
        let distance = if self.word(start) == self.word(start - 1) { 1 } else { self.grid.bpp };
        self.push(start, Match { len: MAX_MATCH.min(end - start), distance });
        while self.anchor + MIN_MATCH <= end {
            self.append(self.anchor..end.min(self.anchor + MAX_MATCH), distance);
        }
        (end - start) - (end - start) / MAX_MATCH
    }

    /// Takes the `leads` of the stretch at `start`. Returns how many symbols that saves.
    #[inline(always)]
    fn follow(&mut self, start: usize, leads: &Leads) -> usize {
        let (grid, mut saved) = (self.grid, 0);
        let uncovered = |anchor: usize| {
            u64::MAX.unbounded_shl(grid.pixels_in(anchor.saturating_sub(start)) as u32)
        };
        let mut rest = (leads.short | leads.long | leads.runs) & uncovered(self.anchor);
        while rest != 0 {
            let pixel = rest.trailing_zeros() as usize % STRETCH;
            let pos = start + pixel * grid.bpp;
            rest &= rest - 1;
            if (leads.long | leads.runs) >> pixel & 1 != 0 {
                self.take_long(pos, leads, pixel);
                rest &= uncovered(self.anchor);
            } else {
                // Stopping at the next lead leaves that its chance, and it need not wait for this one's length.
                let to_next = (rest.trailing_zeros() as usize - pixel) * grid.bpp;
                self.take_short(pos, leads.near[pixel] as usize, to_next);
            }
            saved += self.anchor.saturating_sub(pos + 1);
        }
        saved
    }

    /// Takes a match of a pixel or two, which the scout has found to pay, up to `most` bytes on.
    #[inline(always)]
    fn take_short(&mut self, pos: usize, distance: usize, most: usize) {
        if distance == 0 || pos < distance + WORD {
            return;
        }
        let differing = |at: usize| self.word(at) ^ self.word(at - distance);
        let len = differing(pos).trailing_zeros() as usize / 8;
        if len < MIN_MATCH {
            return;
        }
        let len = len.min(most);
        let back = (differing(pos - WORD).leading_zeros() as usize / 8).min(pos - self.anchor);
        self.append(pos - back..pos + len, distance);
    }

    /// Takes the scout's far match if it pays, or else the run or the pixels above if those are better.
    #[inline(always)]
    fn take_long(&mut self, pos: usize, leads: &Leads, pixel: usize) {
        // A run of one byte is the cheapest of matches, even if it starts a byte late.
        let (word, is_run) = (self.word(pos), leads.runs >> pixel & 1 != 0);
        let is_flat = word == word.rotate_left(8);
        let late = usize::from(is_flat & (self.data[pos - 1] != word as u8));
        let near = select_unpredictable(is_run, self.grid.bpp, self.grid.stride);
        let near = self.measure(pos + late, select_unpredictable(is_flat, 1, near));
        let far = self.measure(pos, leads.far[pixel] as usize);
        let worth =
            |found: Match| found.len as i32 * BYTE_WORTH - self.costs.of_distance(found.distance);
        let is_far = (worth(far) > worth(near)) | (near.len < MIN_MATCH);
        let (start, best) = select_unpredictable(is_far, (pos, far), (pos + late, near));
        let literals = leads.word_prices[pixel] as i32 * best.len.min(WORD) as i32 / WORD as i32
            + best.len.saturating_sub(WORD) as i32 * BYTE_WORTH;
        if (literals + LENIENCE > self.costs.of_match(best)) & (best.len >= MIN_MATCH) {
            self.push(start, best);
        }
    }

    /// Adds a match that was `found` at `pos`, after growing it backwards.
    #[inline(always)]
    fn push(&mut self, pos: usize, found: Match) {
        let (data, distance, mut end) = (self.data, found.distance, pos + found.len);
        // Even a match of the greatest length takes in a few literals, and gives up its last bytes for them.
        let earliest = end.saturating_sub(MAX_MATCH).min(self.anchor.max(pos.saturating_sub(WORD)));
        let mut start = pos;
        while start >= distance + VECTOR {
            let new = u8x32::load_array_ref(self.simd, bytes_at(data, start - VECTOR));
            let old = u8x32::load_array_ref(self.simd, bytes_at(data, start - VECTOR - distance));
            let same = (old.simd_eq(new).to_bitmask() as u32).leading_ones() as usize;
            start -= same;
            if same < VECTOR || start <= earliest {
                break;
            }
        }
        start = start.max(earliest);
        // An earlier match goes if this one covers it, or leaves less of it than it costs.
        while start < self.anchor
            && let Some(&last) = self.sequences[self.first..].last()
        {
            let from = self.anchor - usize::from(last.len);
            let cost =
                self.costs.of_match(Match { len: last.len.into(), distance: last.distance.into() });
            if start > from
                && (start - from > 4 || self.costs.of_literals(&data[from..start]) + BIT >= cost)
            {
                break;
            }
            self.sequences.pop();
            self.anchor = from - last.literals as usize;
        }
        let start = start.max(self.anchor);
        if end - start > MAX_MATCH {
            rarely();
            end = start + MAX_MATCH;
        }
        self.append(start..end, distance);
    }

    /// Adds the literals that wait, and the match that covers `span`.
    #[inline(always)]
    fn append(&mut self, span: std::ops::Range<usize>, distance: usize) {
        let (literals, len) = (span.start - self.anchor, span.end - span.start);
        self.sequences.push(Sequence {
            literals: literals as u32,
            len: len as u16,
            distance: distance as u16,
        });
        self.anchor = span.end;
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::base::cpu::{Cpu, with_simd};
    use crate::base::testing::{compressible, noise, seeded};

    /// The literals before each match, and its length and distance.
    fn parse(cpu: Cpu, data: &[u8], start: usize, grid: Grid, is_hasty: bool) -> Vec<[usize; 3]> {
        let (mut scout, mut sequences, mut anchor) = (Scout::new(is_hasty), Vec::new(), start);
        let costs = &Costs::guess(&data[start..]);
        scout.reset(data.len());
        while anchor < data.len() {
            let (first, sequences) = (sequences.len(), &mut sequences);
            anchor = with_simd!(cpu, simd => {
                GreedyParser { simd, data, grid, costs, sequences, first, anchor }.parse(&mut scout, 500)
            });
        }
        sequences
            .iter()
            .map(|it| [it.literals as usize, it.len.into(), it.distance.into()])
            .collect()
    }

    #[test]
    fn a_repeated_row_of_noise_is_all_matches() {
        for (bpp, is_hasty) in [(3, false), (3, true), (4, false), (4, true)] {
            let row: Vec<u8> = noise(5).take(1 + 60 * bpp).map(|random| random as u8).collect();
            let grid = Grid::new(60 * bpp, bpp);
            let sequences = parse(Cpu::best(), &row.repeat(50), 0, grid, is_hasty);
            let literals: usize = sequences.iter().map(|[literals, ..]| literals).sum();
            assert!(literals < row.len() + 2 * TAIL && sequences.len() < 60, "{sequences:?}");
        }
    }

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn every_back_end_makes_the_same_true_parse(
            data in compressible(200),
            (width, bpp) in (1..200usize, 3..=4usize),
            (history, offset, is_hasty) in any::<(usize, u64, bool)>(),
        ) {
            let start = history % (data.len() / 2 + 1);
            let grid = Grid::new(width * bpp, bpp).starting_at(offset);
            let sequences = parse(Cpu::best(), &data, start, grid, is_hasty);
            let mut out = data[..start].to_vec();
            for &[literals, len, distance] in &sequences {
                prop_assert!(len == 0 || (MIN_MATCH..=MAX_MATCH).contains(&len) && distance <= WINDOW);
                out.extend_from_slice(&data[out.len()..][..literals]);
                (0..len).for_each(|_| out.push(out[out.len() - distance]));
            }
            prop_assert!(out == data);
            for cpu in Cpu::all() {
                prop_assert_eq!(&parse(cpu, &data, start, grid, is_hasty), &sequences);
            }
        }
    }
}
