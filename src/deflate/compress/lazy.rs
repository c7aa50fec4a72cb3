//! The lazy parser: before taking a match, see whether a better one starts a byte later.
//!
//! Every choice is made in bits, by the [`Costs`] of the block so far: whether a match beats its
//! literals, whether a longer one is worth its distance, and whether to wait.

use fearless_simd::Simd;

use super::Sequence;
use super::costs::{BIT, Costs};
use super::finder::{Finder, LOOKAHEAD, Match};
use super::search::Search;
use crate::deflate::alphabet::{MAX_MATCH, WINDOW};

/// Our estimate of what one more byte in a match saves.
const BYTE_WORTH: i32 = 2 * BIT;
/// Our estimate of the most that the bytes after a match will cost, since they may start another.
const TAIL_WORTH: i32 = 12 * BIT;

pub(super) struct Parser<'a, S> {
    pub(super) simd: S,
    pub(super) data: &'a [u8],
    pub(super) finder: Finder<'a>,
    pub(super) search: Search,
    pub(super) costs: &'a Costs,
    /// How far back the row above is, or `usize::MAX` if the data is not rows.
    pub(super) stride: usize,
}

impl<S: Simd> Parser<'_, S> {
    /// Parses one chunk from `start` into `sequences`, and returns where it ends.
    #[inline(always)]
    pub(super) fn parse(&mut self, start: usize, sequences: &mut Vec<Sequence>) -> usize {
        let (data, first) = (self.data, sequences.len());
        let searchable = (data.len() + 1).saturating_sub(LOOKAHEAD);
        // The literals that wait for a match start at `anchor`. The first byte has nothing to match.
        let (mut anchor, mut pos) = (start, start.max(1));
        let mut limit = searchable.min(start + self.search.chunk);
        while pos < limit {
            let probed = self.finder.probe(pos);
            if !self.costs.might_pay(&data[pos..], probed) {
                pos += 1 + (pos - anchor) * self.search.haste / 128;
                continue;
            }
            let mut best = self.or_above(pos, self.improve(pos, probed, 0));
            if !self.costs.pays(&data[pos..], best) {
                pos += 1;
                continue;
            }
            let mut entered = pos + 1;
            while pos + 1 < searchable && self.is_worth_waiting(pos, best) {
                entered = pos + 2;
                let Some(next) = self.better_at(pos + 1, best) else { break };
                (best, pos) = (next, pos + 1);
            }
            let end = pos + best.len;
            self.push(anchor, pos..end, best.distance, sequences, first);
            // Inside a run, one position for each byte of its pattern stands for all.
            let tail = if best.distance < LOOKAHEAD {
                self.search.entered.min(LOOKAHEAD + best.distance)
            } else {
                self.search.entered
            };
            self.finder.insert_all(entered.max(end.saturating_sub(tail))..end);
            limit = searchable.min(limit + best.len - 1);
            (anchor, pos) = (end, end);
        }
        let end = if pos >= searchable { data.len() } else { pos };
        sequences.push(Sequence { literals: (end - anchor) as u32, len: 0, distance: 0 });
        end
    }

    /// The best match at `pos`, given what the probe found there, from a search of full depth after so
    /// many `halvings`.
    #[inline(always)]
    fn improve(&self, pos: usize, probed: Match, halvings: u32) -> Match {
        if probed.len < self.search.chained_bytes as usize {
            return probed;
        }
        let word = self.finder.word_at(pos);
        // Whether these eight bytes repeat every three or every four.
        let is_run = (word ^ word >> 24) << 24 == 0 || word as u32 == (word >> 32) as u32;
        let depth = if is_run { self.search.run_depth } else { self.search.depth } >> halvings;
        let nearest = self.finder.measure(self.simd, pos, probed.distance);
        self.finder.follow(
            self.simd,
            pos,
            nearest,
            depth,
            #[inline(always)]
            |new, old| self.is_better(new, old),
        )
    }

    #[inline(always)]
    fn is_better(&self, new: Match, old: Match) -> bool {
        (new.len - old.len) as i32 * BYTE_WORTH
            > self.costs.of_match(new) - self.costs.of_match(old)
    }

    /// A chain of common bytes may not reach as far as the row above, which is the likeliest to go on matching.
    #[inline(always)]
    fn or_above(&self, pos: usize, best: Match) -> Match {
        if !(LOOKAHEAD..MAX_MATCH).contains(&best.len) || self.stride > pos.min(WINDOW) {
            return best;
        }
        let above = self.finder.measure(self.simd, pos, self.stride);
        if above.len > best.len && self.is_better(above, best) { above } else { best }
    }

    /// Even a long match is worth doubting where a run starts: after one literal, the run is a match at
    /// the cheapest of distances, and so is all that follows it.
    #[inline(always)]
    fn is_worth_waiting(&self, pos: usize, current: Match) -> bool {
        current.len < self.search.lazy_below
            || (current.distance > 1 && self.data[pos..pos + 4] == self.data[pos + 1..pos + 5])
    }

    /// The match at `pos`, if a literal and that are cheaper than `current`, which starts a byte before.
    #[inline(always)]
    fn better_at(&mut self, pos: usize, current: Match) -> Option<Match> {
        let probed = self.finder.probe(pos);
        if probed.len < current.len.min(self.search.chained_bytes as usize) {
            return None;
        }
        let next = self.improve(pos, probed, 1);
        let tail = self.data[pos..pos + next.len].get(current.len - 1..)?;
        let now = self.costs.of_match(current)
            + self.costs.of_literals(&tail[..tail.len().min(8)]).min(TAIL_WORTH);
        (self.costs.of_literals(&self.data[pos - 1..pos]) + self.costs.of_match(next) < now)
            .then_some(next)
    }

    /// Adds the literals from `anchor` on and the match that covers `span`. The search may have hurried
    /// past its true start, so it grows backwards, over literals and over whole matches from `first` on.
    #[inline(always)]
    fn push(
        &self,
        anchor: usize,
        span: std::ops::Range<usize>,
        distance: usize,
        sequences: &mut Vec<Sequence>,
        first: usize,
    ) {
        let (mut start, end) = (span.start, span.end);
        let earliest = distance.max(end.saturating_sub(MAX_MATCH));
        while start > anchor.max(earliest)
            && self.data[start - 1] == self.data[start - 1 - distance]
        {
            start -= 1;
        }
        let mut literals = start - anchor;
        while let (0, Some(&last)) = (literals, sequences[first..].last()) {
            let from = start - usize::from(last.len);
            if from < earliest || self.finder.measure(self.simd, from, distance).len < end - from {
                break;
            }
            sequences.pop();
            (start, literals) = (from, last.literals as usize);
        }
        sequences.push(Sequence {
            literals: literals as u32,
            len: (end - start) as u16,
            distance: distance as u16,
        });
    }
}
