//! Finds every match worth knowing at every position, once, for a parser that will make many passes.
//!
//! Positions whose first four bytes hash alike form a binary search tree, ordered by all the bytes that
//! follow. One walk down it both meets ever longer matches, nearest first, and makes the new position the
//! root: each node that it passes is hung on the new root's lesser or greater side.
//!
//! Runs of one byte or pixel would make such a tree a list, as each position in one sorts next to the
//! last. So these hash by how much of their run is left as well. A match between runs with different
//! amounts left ends with the shorter, and the run matches itself that far from a pixel back.

use std::hint::select_unpredictable as select;

use fearless_simd::{prelude::*, u8x32};

use super::Patience;
use crate::base::cpu::bytes_at;
use crate::base::hash;
use crate::base::stop::Stop;
use crate::deflate::alphabet::{MAX_MATCH, MIN_MATCH, WINDOW};
use crate::deflate::compress::finder::{SPAN, common_len, common_len_within};

/// The sizes of a pixel.
const PERIODS: [usize; 6] = [1, 2, 3, 4, 6, 8];
/// A position that is out of reach from all others.
const NOWHERE: u32 = u32::MAX / 2;
/// The length of a match of the longest kind that is deep within a run or a repeat. It is not worth cutting short, as the next can be.
pub(super) const WHOLE: u16 = MAX_MATCH as u16 + 1;
/// Our choice of how much of a run must be left for that.
const DEEP: usize = MAX_MATCH + 12;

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
    /// The same with zeros after it, so that a whole span can be read anywhere.
    padded: Vec<u8>,
    patience: Patience,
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
    #[inline(always)]
    pub(super) fn new(simd: S, data: &'a [u8], patience: Patience) -> Self {
        let len = data.len().next_power_of_two().clamp(256, WINDOW);
        Self {
            simd,
            data,
            padded: [data, &[0; SPAN]].concat(),
            patience,
            hash_shift: 64 - (2 * len).ilog2(),
            roots: vec![NOWHERE; 2 * len],
            children: vec![[NOWHERE; 2]; len],
            recent: vec![NOWHERE; 2 * len],
            run_heads: vec![NOWHERE; len / 8],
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
        let (mut pos, mut total, mut next_look, mut streak) = (0, 0, 0, 0);
        let mut list = List { steps: [Step::default(); List::MOST + 1], count: 0, longest: 0 };
        while pos < self.data.len() {
            if pos >= next_look {
                next_look = (!stop.is_due()).then_some(pos + (1 << 16))?;
            }
            (list.count, list.longest) = (0, MIN_MATCH - 1);
            self.find(pos, &mut list);
            let mut count = list.count.min(List::MOST);
            let is_run = list.steps[0].len == WHOLE && count > 0;
            let distance = list.steps[count.saturating_sub(1)].distance;
            let is_deep =
                !is_run && list.longest == MAX_MATCH && self.goes_on(pos + MAX_MATCH, distance);
            streak = if is_deep { streak + 1 } else { 0 };
            if streak > self.patience.streak {
                (list.steps[0], count) = (Step { len: WHOLE, distance }, 1);
            }
            if pos >= start {
                counts.push(count as u8);
                // Copying a few too many is quicker than counting them out.
                match count {
                    ..=4 => all.extend_from_slice(&list.steps[..4]),
                    _ => all.extend_from_slice(&list.steps[..List::MOST]),
                }
                total += count;
                all.truncate(total);
            }
            pos += 1;
            // All the positions that are deep within this run have the same one match.
            if pos > start && is_run {
                let more = self.run.end + 1 - DEEP - pos;
                total += more;
                all.resize(total, list.steps[0]);
                counts.resize(counts.len() + more, 1);
                pos += more;
            }
        }
        Some(())
    }

    /// Whether a match at `distance` would go on well past `end`.
    #[inline(always)]
    fn goes_on(&self, end: usize, distance: u16) -> bool {
        self.data[end..].first_chunk::<32>()
            == Some(bytes_at(&self.padded, end - usize::from(distance)))
    }

    #[inline(always)]
    fn find(&mut self, pos: usize, list: &mut List) {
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
                    list.steps[0].len = if left >= DEEP { WHOLE } else { MAX_MATCH as u16 };
                    return;
                }
                let slot = self.hash(word << 40);
                self.recent[slot] = pos as u32;
            } else {
                self.offer_recent(pos, word, max_len, list);
                self.offer_earlier_runs(pos, key, max_len, list);
            }
            key |= left.min(MAX_MATCH) as u64;
        } else {
            self.offer_recent(pos, word, max_len, list);
        }
        self.walk_tree(pos, key, max_len, list);
    }

    /// The eight bytes at `pos`, with zeros past the end.
    #[inline(always)]
    fn word_at(&self, pos: usize) -> u64 {
        u64::from_le_bytes(*bytes_at(&self.padded, pos))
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

    /// How many bytes agree from `distance` back.
    #[inline(always)]
    fn measure(&self, pos: usize, distance: usize, max_len: usize) -> usize {
        let [old, new] = [pos - distance, pos].map(|at| bytes_at(&self.padded, at));
        max_len.min(common_len_within(self.simd, old, new, 0))
    }

    #[inline(always)]
    fn offer_recent(&mut self, pos: usize, word: u64, max_len: usize, list: &mut List) {
        let slot = self.hash(word << 40);
        if let Some(distance) =
            Self::distance(pos, std::mem::replace(&mut self.recent[slot], pos as u32))
        {
            list.offer(self.measure(pos, distance, max_len), distance);
        }
    }

    #[inline(always)]
    fn offer_earlier_runs(&mut self, pos: usize, key: u64, max_len: usize, list: &mut List) {
        let slot = self.hash(key) / 16;
        let mut earlier = std::mem::replace(&mut self.run_heads[slot], pos as u32);
        self.run_links[pos % WINDOW] = earlier;
        for _ in 0..self.patience.depth / 2 {
            let Some(distance) = Self::distance(pos, earlier) else { break };
            // A match that outlasts the run is the tree's to find.
            list.offer(self.measure(pos, distance, max_len).min(self.run.end - pos - 1), distance);
            earlier = self.run_links[earlier as usize % WINDOW];
        }
    }

    #[inline(always)]
    fn walk_tree(&mut self, pos: usize, key: u64, max_len: usize, list: &mut List) {
        let slot = self.hash(key);
        let mut node = std::mem::replace(&mut self.roots[slot], pos as u32);
        // On each side: where the next node is to be hung, and how many bytes all below it share with `pos`.
        let (mut lesser, mut greater) = ((2 * (pos % WINDOW), 0), (2 * (pos % WINDOW) + 1, 0));
        let (padded, tree) = (&self.padded[..], &mut self.children[..]);
        let (new, mut rest) = (bytes_at(padded, pos), [NOWHERE; 2]);
        let (head, head_len) =
            (u8x32::load_array_ref(self.simd, bytes_at(new, 0)), max_len.min(32));
        for _ in 0..self.patience.depth {
            let Some(distance) = Self::distance(pos, node) else { break };
            let own = node as usize % WINDOW;
            let (children, old) = (tree[own], bytes_at(padded, pos - distance));
            // Most nodes differ within a vector, whose lanes also say which is the greater.
            let old_head = u8x32::load_array_ref(self.simd, bytes_at(old, 0));
            let differing = !(old_head.simd_eq(head).to_bitmask() as u32);
            let first = differing & differing.wrapping_neg();
            let mut is_greater = old_head.simd_ge(head).to_bitmask() as u32 & first != 0;
            let mut len = differing.trailing_zeros() as usize;
            if len >= head_len {
                len = common_len_within(self.simd, old, new, lesser.1.min(greater.1).max(len))
                    .min(max_len);
                if len == max_len {
                    // The two are as good as equal, so the new one takes the old one's place.
                    list.offer(len, distance);
                    rest = children;
                    break;
                }
                is_greater = old[len] > new[len];
            }
            list.offer(len, distance);
            tree.as_flattened_mut()[select(is_greater, greater.0, lesser.0)] = node;
            lesser = select(is_greater, lesser, (2 * own + 1, len));
            greater = select(is_greater, (2 * own, len), greater);
            node = select(is_greater, children[0], children[1]);
        }
        for (hook, node) in [lesser.0, greater.0].into_iter().zip(rest) {
            tree.as_flattened_mut()[hook] = node;
        }
    }
}

/// One position's matches as they are found.
struct List {
    /// The last takes those that are no longer than one before.
    steps: [Step; Self::MOST + 1],
    count: usize,
    longest: usize,
}

impl List {
    /// Our choice, which bounds the memory: after this many, a longer match replaces the last.
    const MOST: usize = 12;

    /// No predictor can guess which matches are longer, so this has no branch.
    #[inline(always)]
    fn offer(&mut self, len: usize, distance: usize) {
        let is_longer = len > self.longest;
        let place = select(is_longer, self.count.min(Self::MOST - 1), Self::MOST);
        self.steps[place] = Step { len: len as u16, distance: distance as u16 };
        self.count += usize::from(is_longer);
        self.longest = self.longest.max(len);
    }
}
