//! The lazy parser: before taking a match, see whether a better one starts a byte later.

use fearless_simd::Simd;

use super::Sequence;
use super::costs::{BIT, Costs, tune};
use super::finder::{Finder, LOOKAHEAD, Match};
use super::histogram::Histogram;
use crate::base::effort::Effort;
use crate::deflate::alphabet::MAX_MATCH;

/// How hard to look for matches. Every number is our choice, from measurements on images.
#[derive(Clone, Copy)]
pub(super) struct Search {
    pub(super) long_bytes: u32,
    pub(super) short_bytes: u32,
    depth: u32,
    pub(super) enough: usize,
    lazy_below: usize,
    skip_shift: u32,
    insert: usize,
    chunk: usize,
    bias: i32,
}

impl Search {
    pub(super) fn of(effort: Effort) -> Option<Self> {
        let (depth, enough, lazy_below, skip_shift, insert) = match effort.level() {
            0 => return None,
            1 => (1, 32, 0, 3, 2),
            2 => (2, 32, 0, 4, 4),
            3 => (4, 64, 8, 5, 8),
            4 => (8, 128, 32, 6, 16),
            5 => (24, 258, 64, 7, 32),
            6 => (64, 258, 258, 8, 258),
            7 => (128, 258, 258, 10, 258),
            8 => (400, 258, 258, 12, 258),
            _ => (1000, 258, 258, 20, 258),
        };
        Some(Self {
            long_bytes: tune(2, 6) as u32,
            short_bytes: tune(3, 3) as u32,
            depth: tune(4, depth) as u32,
            enough: tune(5, enough) as usize,
            lazy_below: tune(6, lazy_below) as usize,
            skip_shift: tune(7, skip_shift) as u32,
            insert: tune(8, insert) as usize,
            chunk: tune(9, 4096) as usize,
            bias: tune(10, 0),
        })
    }
}

/// Parses one chunk from `start` into `sequences`, counts its symbols, and returns where it ends.
#[inline(always)]
#[expect(clippy::too_many_arguments)]
pub(super) fn parse<S: Simd>(
    simd: S,
    finder: &mut Finder,
    search: &Search,
    costs: &Costs,
    data: &[u8],
    start: usize,
    sequences: &mut Vec<Sequence>,
    counts: &mut Histogram,
) -> usize {
    let searchable = (data.len() + 1).saturating_sub(LOOKAHEAD);
    let (mut pos, mut anchor) = (start, start);
    let mut limit = start + search.chunk;
    while pos < limit.min(searchable) {
        let mut best = finder.find(simd, data, pos, 0, search.depth, search);
        if best.len == 0
            || (best.len < 24
                && costs.of_literals(&data[pos..pos + best.len])
                    <= costs.of_match(best.len, best.distance) + search.bias)
        {
            pos += 1 + ((pos - anchor) >> search.skip_shift);
            continue;
        }
        let mut entered = pos + 1;
        while best.len < search.lazy_below && pos + 1 < searchable {
            let next =
                finder.find(simd, data, pos + 1, best.len - 1, search.depth.div_ceil(2), search);
            entered = pos + 2;
            if next.len == 0 {
                break;
            }
            let beyond = &data[pos + best.len..pos + 1 + next.len];
            let now = costs.of_match(best.len, best.distance)
                + costs.of_literals(&beyond[..beyond.len().min(8)]).min(tune(11, 12) * BIT);
            let later =
                costs.of_literals(&data[pos..pos + 1]) + costs.of_match(next.len, next.distance);
            if later >= now {
                break;
            }
            (best, pos) = (next, pos + 1);
        }
        let Match { mut len, distance } = best;
        while pos > anchor
            && pos > distance
            && len < MAX_MATCH
            && data[pos - 1] == data[pos - 1 - distance]
        {
            (pos, len) = (pos - 1, len + 1);
        }
        counts.count_literals(&data[anchor..pos]);
        counts.count_match(len, distance);
        sequences.push(Sequence {
            literals: (pos - anchor) as u32,
            len: len as u16,
            distance: distance as u16,
        });
        pos += len;
        anchor = pos;
        limit += len - 1;
        finder.insert_all(data, entered.max(pos.saturating_sub(search.insert))..pos);
    }
    let end = if pos >= searchable { data.len() } else { pos };
    counts.count_literals(&data[anchor..end]);
    sequences.push(Sequence { literals: (end - anchor) as u32, len: 0, distance: 0 });
    end
}
