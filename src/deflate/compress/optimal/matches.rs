//! Finds every match worth knowing at every position, once, for a parser that will make many passes.
//!
//! Positions whose first four bytes hash alike form a binary search tree, ordered by all the bytes that
//! follow. One walk down it both meets ever longer matches, nearest first, and makes the new position the
//! root: each node that it passes is hung on the new root's lesser or greater side.
//!
//! Runs of one byte or pixel would make such a tree a list, as each position in one sorts next to the
//! last. So these hash by how much of their run is left as well. A match between runs with different
//! amounts left ends with the shorter, and the run matches itself that far from a pixel back.

use fearless_simd::Simd;

use crate::base::cpu::bytes_at;
use crate::base::hash;
use crate::base::stop::Stop;
use crate::deflate::alphabet::{MAX_MATCH, MIN_MATCH, WINDOW};
use crate::deflate::compress::finder::common_len;

/// The sizes of a pixel.
const PERIODS: [usize; 6] = [1, 2, 3, 4, 6, 8];
/// A position that is out of reach from all others.
const NOWHERE: u32 = u32::MAX / 2;
/// The length of a match of the longest kind that is deep within a run, and so not worth cutting short.
pub(super) const WHOLE: u16 = MAX_MATCH as u16 + 1;

/// A match, or as a step of a parse, also a literal: that has a length of 1.
#[derive(Clone, Copy, Default)]
pub(super) struct Step {
    pub(super) len: u16,
    pub(super) distance: u16,
}

/// The matches of each position of a band in turn, each list rising in length.
#[derive(Default)]
pub(super) struct Matches {
    /// How many of `all` belong to each position.
    pub(super) counts: Vec<u8>,
    pub(super) all: Vec<Step>,
}

/// A stretch in which each byte equals the one `period` before it.
#[derive(Clone, Copy, Default)]
struct Run {
    period: usize,
    end: usize,
}

pub(super) struct Finder<'a, S> {
    simd: S,
    data: &'a [u8],
    depth: usize,
    hash_shift: u32,
    roots: Vec<u32>,
    /// The lesser and the greater child of each position in the window.
    children: Vec<[u32; 2]>,
    /// The latest position by the hash of three bytes.
    recent: Vec<u32>,
    /// The first pixels of runs, which cannot match themselves, chained by the hash of four bytes.
    run_heads: Vec<u32>,
    run_links: Vec<u32>,
    run: Run,
}

impl<'a, S: Simd> Finder<'a, S> {
    /// A walk passes at most `depth` nodes.
    #[inline(always)]
    pub(super) fn new(simd: S, data: &'a [u8], depth: usize) -> Self {
        let len = data.len().next_power_of_two().clamp(256, WINDOW);
        Self {
            simd,
            data,
            depth,
            hash_shift: 64 - (2 * len).ilog2(),
            roots: vec![NOWHERE; 2 * len],
            children: vec![[NOWHERE; 2]; len],
            recent: vec![NOWHERE; 2 * len],
            run_heads: vec![NOWHERE; 2 * len],
            run_links: vec![NOWHERE; len],
            run: Run::default(),
        }
    }

    /// Fills `matches` for the positions from `start` on. Those before can only be matched against.
    /// Returns `None` if `stop` falls due first.
    #[inline(always)]
    pub(super) fn find_all(
        &mut self,
        start: usize,
        matches: &mut Matches,
        stop: &Stop,
    ) -> Option<()> {
        let Matches { counts, all } = matches;
        counts.clear();
        all.clear();
        let (mut pos, mut next_look) = (0, 0);
        while pos < self.data.len() {
            if pos >= next_look {
                next_look = (!stop.is_due()).then_some(pos + (1 << 16))?;
            }
            let mut list = List { before: all.len(), all, longest: MIN_MATCH - 1 };
            self.find(pos, &mut list);
            let before = list.before;
            if pos >= start {
                counts.push((all.len() - before) as u8);
            } else {
                all.clear();
            }
            pos += 1;
            // All the positions that are deep within this run have the same one match.
            if let &[whole @ Step { len: WHOLE, .. }] = &all[before.min(all.len())..] {
                let more = self.run.end + 1 - 2 * MAX_MATCH - pos;
                all.resize(all.len() + more, whole);
                counts.resize(counts.len() + more, 1);
                pos += more;
            }
        }
        Some(())
    }

    #[inline(always)]
    fn find(&mut self, pos: usize, list: &mut List<'_>) {
        let max_len = MAX_MATCH.min(self.data.len() - pos);
        if max_len < MIN_MATCH {
            return;
        }
        let word = self.word_at(pos);
        let mut key = word << 32;
        if let Some(Run { period, end }) = self.run_at(pos, word) {
            let left = end - pos;
            if pos >= period && self.word_at(pos - period) == word {
                list.offer(left.min(MAX_MATCH), period);
                if left > MAX_MATCH {
                    list.all[list.before].len =
                        if left >= 2 * MAX_MATCH { WHOLE } else { MAX_MATCH as u16 };
                    return;
                }
            } else {
                self.offer_recent(pos, word, max_len, list);
                self.offer_earlier_runs(pos, key, max_len, list);
            }
            key |= left.min(MAX_MATCH) as u64;
        }
        self.offer_recent(pos, word, max_len, list);
        self.walk_tree(pos, key, max_len, list);
    }

    /// The eight bytes at `pos`, with zeros past the end.
    #[inline(always)]
    fn word_at(&self, pos: usize) -> u64 {
        match self.data[pos..].first_chunk() {
            Some(&bytes) => u64::from_le_bytes(bytes),
            None => {
                self.data[pos..].iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte))
            }
        }
    }

    #[inline(always)]
    fn hash(&self, key: u64) -> usize {
        ((key ^ key >> 32).wrapping_mul(hash::FACTOR_64) >> self.hash_shift) as usize
    }

    /// The run at `pos`, if it has a pixel and eight bytes left.
    #[inline(always)]
    fn run_at(&mut self, pos: usize, word: u64) -> Option<Run> {
        if pos + self.run.period + 8 > self.run.end {
            let ahead: &[u8; 16] = self.data[pos..].first_chunk()?;
            let period = PERIODS
                .into_iter()
                .find(|&period| u64::from_le_bytes(*bytes_at(ahead, period)) == word)?;
            let start = pos + period;
            let end = start + common_len(self.simd, self.data, pos, start, self.data.len() - start);
            self.run = Run { period, end };
        }
        Some(self.run)
    }

    /// How far back `earlier` is, if it is within reach. The farthest place shares a slot with `pos`.
    #[inline(always)]
    fn distance(pos: usize, earlier: u32) -> Option<usize> {
        let distance = pos.wrapping_sub(earlier as usize);
        (distance.wrapping_sub(1) < WINDOW - 1).then_some(distance)
    }

    /// How many bytes agree from `distance` back, given that the first `known` do.
    #[inline(always)]
    fn measure(&self, pos: usize, distance: usize, known: usize, max_len: usize) -> usize {
        let from = pos + known;
        match self.word_at(from) ^ self.word_at(from - distance) {
            0 => known + common_len(self.simd, self.data, from - distance, from, max_len - known),
            difference => max_len.min(known + difference.trailing_zeros() as usize / 8),
        }
    }

    #[inline(always)]
    fn offer_recent(&mut self, pos: usize, word: u64, max_len: usize, list: &mut List<'_>) {
        let slot = self.hash(word << 40);
        if let Some(distance) =
            Self::distance(pos, std::mem::replace(&mut self.recent[slot], pos as u32))
        {
            list.offer(self.measure(pos, distance, 0, max_len), distance);
        }
    }

    #[inline(always)]
    fn offer_earlier_runs(&mut self, pos: usize, key: u64, max_len: usize, list: &mut List<'_>) {
        let slot = self.hash(key);
        let mut earlier = std::mem::replace(&mut self.run_heads[slot], pos as u32);
        self.run_links[pos % WINDOW] = earlier;
        for _ in 0..self.depth / 2 {
            let Some(distance) = Self::distance(pos, earlier) else { break };
            // A match that outlasts the run is the tree's to find.
            list.offer(
                self.measure(pos, distance, 0, max_len).min(self.run.end - pos - 1),
                distance,
            );
            earlier = self.run_links[earlier as usize % WINDOW];
        }
    }

    #[inline(always)]
    fn walk_tree(&mut self, pos: usize, key: u64, max_len: usize, list: &mut List<'_>) {
        let slot = self.hash(key);
        let mut node = std::mem::replace(&mut self.roots[slot], pos as u32);
        // On each side: where the next node is to be hung, and how many bytes all below it share with `pos`.
        let (mut hooks, mut shared) = ([2 * (pos % WINDOW), 2 * (pos % WINDOW) + 1], [0, 0]);
        let mut rest = [NOWHERE; 2];
        for _ in 0..self.depth {
            let Some(distance) = Self::distance(pos, node) else { break };
            let len = self.measure(pos, distance, shared[0].min(shared[1]), max_len);
            list.offer(len, distance);
            let own = node as usize % WINDOW;
            if len == max_len {
                // The two are as good as equal, so the new one takes the old one's place.
                rest = self.children[own];
                break;
            }
            let side = usize::from(self.data[pos - distance + len] > self.data[pos + len]);
            self.children.as_flattened_mut()[hooks[side]] = node;
            (hooks[side], shared[side], node) =
                (2 * own + 1 - side, len, self.children[own][1 - side]);
        }
        for (hook, node) in hooks.into_iter().zip(rest) {
            self.children.as_flattened_mut()[hook] = node;
        }
    }
}

/// One position's matches as they are found.
struct List<'a> {
    all: &'a mut Vec<Step>,
    /// Where they start in `all`.
    before: usize,
    longest: usize,
}

impl List<'_> {
    /// Our choice, which bounds the memory: after this many, a longer match replaces the last.
    const MOST: usize = 12;

    #[inline(always)]
    fn offer(&mut self, len: usize, distance: usize) {
        if len > self.longest {
            self.longest = len;
            self.all.truncate(self.before + Self::MOST - 1);
            self.all.push(Step { len: len as u16, distance: distance as u16 });
        }
    }
}
