//! Cuts a parse into the blocks that make it smallest.
//!
//! It starts as many small pieces, and the two neighbours that gain most by sharing a code are joined,
//! again and again: first by a quick estimate, and then by their exact sizes. In between, each cut slides
//! to the very symbol where the code on its left stops being the cheaper.

use std::collections::BinaryHeap;

use super::matches::Step;
use super::path::count;
use crate::deflate::alphabet::{distance_symbol, length_symbol};
use crate::deflate::compress::block::Plan;
use crate::deflate::compress::histogram::{Histogram, log2};

/// Our estimate of the bits that tuning will take off a block's header.
const TUNING_GAIN: i64 = 20;

/// Some steps in a row.
pub(super) struct Piece {
    pub(super) steps: usize,
    /// The bytes that they cover.
    pub(super) len: usize,
    pub(super) counts: Histogram,
}

impl Piece {
    fn of(steps: &[Step], data: &[u8]) -> Self {
        let (mut counts, mut len) = (Histogram::new(), 0);
        for &step in steps {
            count(&mut counts, step, data[len]);
            len += usize::from(step.len);
        }
        Self { steps: steps.len(), len, counts }
    }

    fn joined(&self, next: &Self) -> Self {
        let mut counts = self.counts.clone();
        counts.add(&next.counts);
        Self { steps: self.steps + next.steps, len: self.len + next.len, counts }
    }

    fn without(mut self, part: &Self) -> Self {
        self.counts.subtract(&part.counts);
        Self { steps: self.steps - part.steps, len: self.len - part.len, ..self }
    }
}

/// The blocks for `steps`, which parse `data`. The first pieces have `grain` steps each.
pub(super) fn split(steps: &[Step], data: &[u8], grain: usize) -> Vec<Piece> {
    let mut pos = 0;
    let piece = |steps: &[Step]| {
        let piece = Piece::of(steps, &data[pos..]);
        pos += piece.len;
        piece
    };
    // The estimate errs towards cutting, since a cut that is given up here is never found again.
    let mut pieces = join(steps.chunks(grain).map(piece).collect(), |piece| {
        piece.counts.estimated_bits(0.6) as i64
    });
    for _ in 0..2 {
        slide(&mut pieces, steps, data, 4 * grain);
        pieces = join(pieces, |piece| {
            Plan::new(&piece.counts, piece.len, false).bits as i64 - TUNING_GAIN
        });
    }
    pieces
}

/// Joins neighbours for as long as that saves any `bits`, those that save most first.
fn join(pieces: Vec<Piece>, bits: impl Fn(&Piece) -> i64) -> Vec<Piece> {
    let mut sizes: Vec<_> = pieces.iter().map(&bits).collect();
    let mut pieces: Vec<_> = pieces.into_iter().map(Some).collect();
    // A piece keeps the place of its leftmost part.
    let mut before: Vec<_> = (0..=pieces.len()).map(|place| place.wrapping_sub(1)).collect();
    let mut after: Vec<_> = (1..=pieces.len()).collect();
    // An offer names the steps that it would have, and so shows when it is out of date.
    let offer = |pieces: &[Option<Piece>], sizes: &[i64], left: usize, right: usize| {
        let both = pieces.get(left)?.as_ref()?.joined(pieces.get(right)?.as_ref()?);
        let saving = sizes[left] + sizes[right] - bits(&both);
        (saving >= 0).then_some((saving, left, right, both.steps))
    };
    let mut offers: BinaryHeap<_> =
        (1..pieces.len()).flat_map(|right| offer(&pieces, &sizes, right - 1, right)).collect();
    while let Some((saving, left, right, steps)) = offers.pop() {
        let (Some(first), Some(second)) = (&pieces[left], &pieces[right]) else { continue };
        if first.steps + second.steps == steps {
            (pieces[left], pieces[right]) = (Some(first.joined(second)), None);
            sizes[left] += sizes[right] - saving;
            (after[left], before[after[right]]) = (after[right], left);
            offers.extend(offer(&pieces, &sizes, before[left], left));
            offers.extend(offer(&pieces, &sizes, left, after[left]));
        }
    }
    pieces.into_iter().flatten().collect()
}

/// How many more bits each symbol takes under the counts on the left than under those on the right.
fn leanings<const N: usize>(left: &[u32; N], right: &[u32; N]) -> [f32; N] {
    let bits = |counts: &[u32; N]| {
        let log_total = log2(counts.iter().sum::<u32>() as f32 + 1.0);
        counts.map(|count| (log_total - log2(count as f32 + 0.25)).max(1.0))
    };
    let (left, right) = (bits(left), bits(right));
    std::array::from_fn(|symbol| left[symbol] - right[symbol])
}

/// Moves each cut by at most `reach` steps.
fn slide(pieces: &mut [Piece], steps: &[Step], data: &[u8], reach: usize) {
    let (mut cut, mut pos) = (0, 0);
    for place in 1..pieces.len() {
        let [left, right] = &mut pieces[place - 1..=place] else {
            unreachable!("the range has two")
        };
        (cut, pos) = (cut + left.steps, pos + left.len);
        let litlen = leanings(&left.counts.litlen, &right.counts.litlen);
        let distance = leanings(&left.counts.distance, &right.counts.distance);
        // All the steps within reach go to the right, and then as many as pays come back.
        let (first, last) = (cut - reach.min(left.steps - 1), cut + reach.min(right.steps - 1));
        let start = pos - steps[first..cut].iter().map(|step| usize::from(step.len)).sum::<usize>();
        let (mut at, mut sum, mut best) = (start, 0.0, (0.0, first));
        for (end, step) in (first + 1..).zip(&steps[first..last]) {
            sum += match usize::from(step.len) {
                1 => litlen[usize::from(data[at])],
                len => litlen[length_symbol(len)] + distance[distance_symbol(step.distance.into())],
            };
            at += usize::from(step.len);
            best = if sum < best.0 { (sum, end) } else { best };
        }
        let (given, taken) = (
            Piece::of(&steps[first..cut], &data[start..]),
            Piece::of(&steps[first..best.1], &data[start..]),
        );
        (*left, *right) =
            (left.joined(&taken).without(&given), right.joined(&given).without(&taken));
        (cut, pos) = (best.1, start + taken.len);
    }
}
