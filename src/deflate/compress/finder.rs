//! Finds earlier occurrences of the bytes at a position, through two hash tables and a chain.
//!
//! `heads` gives the latest position whose first several bytes have a given hash, and `links` leads
//! from each position to the one before it with the same hash. `recent` gives the latest for just three
//! bytes, with no chain: so short a match is worth having only if it is near.
//!
//! Positions are kept modulo 2^16, which halves the tables and needs no sliding: a stale entry is
//! merely a bad guess, and every guess is checked against the data.

use fearless_simd::{prelude::*, u8x32};

use crate::base::cpu::bytes_at;
use crate::base::hash;
use crate::deflate::alphabet::{MAX_MATCH, MIN_MATCH, WINDOW};

/// A position can be hashed only if this many bytes start there.
pub(super) const LOOKAHEAD: usize = 8;

#[derive(Clone, Copy, Default)]
pub(super) struct Match {
    pub(super) len: usize,
    pub(super) distance: usize,
}

/// The tables, kept from one band to the next so that they are allocated once.
#[derive(Default)]
pub(super) struct Tables {
    slots: Vec<u16>,
    /// The length of `links` and of `recent`; `heads` is twice as long.
    len: usize,
}

impl Tables {
    /// Empties them, and makes them no larger than `data_len` bytes can fill.
    pub(super) fn reset(&mut self, data_len: usize) {
        self.len = data_len.next_power_of_two().clamp(256, WINDOW);
        self.slots.clear();
        self.slots.resize(4 * self.len, 0);
    }

    #[inline(always)]
    pub(super) fn finder<'a>(&'a mut self, data: &'a [u8], chained_bytes: u32) -> Finder<'a> {
        let (heads, rest) = self.slots.split_at_mut(2 * self.len);
        let (links, recent) = rest.split_at_mut(self.len);
        Finder {
            data,
            heads,
            links,
            recent,
            hash_shift: 64 - (2 * self.len).ilog2(),
            unhashed_bits: 64 - 8 * chained_bytes,
        }
    }
}

pub(super) struct Finder<'a> {
    data: &'a [u8],
    heads: &'a mut [u16],
    links: &'a mut [u16],
    recent: &'a mut [u16],
    hash_shift: u32,
    /// The bits of a word that are past the bytes which the chain is keyed on.
    unhashed_bits: u32,
}

impl Finder<'_> {
    #[inline(always)]
    pub(super) fn word_at(&self, pos: usize) -> u64 {
        u64::from_le_bytes(*bytes_at(self.data, pos))
    }

    /// Enters `pos`, and returns the positions that it displaced from `heads` and `recent`.
    #[inline(always)]
    fn insert(&mut self, pos: usize) -> [u16; 2] {
        let word = self.word_at(pos);
        let hash = |unhashed_bits: u32| {
            ((word << unhashed_bits).wrapping_mul(hash::FACTOR_64) >> self.hash_shift) as usize
        };
        let (long, short) = (hash(self.unhashed_bits), hash(64 - 8 * MIN_MATCH as u32) / 2);
        let head = std::mem::replace(&mut self.heads[long], pos as u16);
        self.links[pos % WINDOW] = head;
        [head, std::mem::replace(&mut self.recent[short], pos as u16)]
    }

    #[inline(always)]
    pub(super) fn insert_all(&mut self, positions: std::ops::Range<usize>) {
        for pos in
            positions.start..positions.end.min((self.data.len() + 1).saturating_sub(LOOKAHEAD))
        {
            self.insert(pos);
        }
    }

    /// Enters `pos`, and returns the longer match of its two candidates, measured up to eight bytes.
    ///
    /// In a photograph this runs at nearly every byte with results that no predictor can guess, so it
    /// has no branch.
    #[inline(always)]
    pub(super) fn probe(&mut self, pos: usize) -> Match {
        let word = self.word_at(pos);
        // A build for size would not inline `array::map`.
        let [long, short] = self.insert(pos);
        let (long, short) = (self.candidate(pos, word, long), self.candidate(pos, word, short));
        std::hint::select_unpredictable(long.len > short.len, long, short)
    }

    /// The match of `word`, which is at `pos`, with an `earlier` position from a table.
    #[inline(always)]
    fn candidate(&self, pos: usize, word: u64, earlier: u16) -> Match {
        // Any candidate that is out of reach becomes the farthest that is not.
        let behind = usize::from((pos as u16).wrapping_sub(earlier).wrapping_sub(1));
        let distance = behind.min(pos.min(WINDOW) - 1) + 1;
        Match { len: (word ^ self.word_at(pos - distance)).trailing_zeros() as usize / 8, distance }
    }

    /// The match at `distance`, measured in full.
    #[inline(always)]
    pub(super) fn measure<S: Simd>(&self, simd: S, pos: usize, distance: usize) -> Match {
        Match {
            len: common_len(
                simd,
                self.data,
                pos - distance,
                pos,
                MAX_MATCH.min(self.data.len() - pos),
            ),
            distance,
        }
    }

    /// Follows the chain of `pos`, which has been entered, as far as `depth` allows, and returns
    /// the best. A longer match replaces `best` if `is_better` says so.
    #[inline(always)]
    pub(super) fn follow<S: Simd>(
        &self,
        simd: S,
        pos: usize,
        mut best: Match,
        depth: usize,
        is_better: impl Fn(Match, Match) -> bool,
    ) -> Match {
        let (reach, max_len) = (pos.min(WINDOW), MAX_MATCH.min(self.data.len() - pos));
        let mut nearer = 0;
        let mut steps = 0;
        while 8 * steps < depth * best.len.min(64) {
            steps += 1;
            let distance =
                usize::from((pos as u16).wrapping_sub(self.links[(pos - nearer) % WINDOW]));
            if distance <= nearer || distance > reach || best.len == max_len {
                break;
            }
            // A longer match must agree on the byte that ended the best one, so look there first.
            let end = pos + best.len - MIN_MATCH;
            if bytes_at::<4>(self.data, end - distance) == bytes_at::<4>(self.data, end) {
                let found = self.measure(simd, pos, distance);
                if found.len > best.len && is_better(found, best) {
                    best = found;
                }
            }
            nearer = distance;
        }
        best
    }
}

/// The whole vectors that cover the longest match.
pub(super) const SPAN: usize = MAX_MATCH.next_multiple_of(32);

/// How many bytes agree, given that the first `known` do. With fixed lengths, nothing needs a bounds check.
#[inline(always)]
pub(super) fn common_len_within<S: Simd>(
    simd: S,
    old: &[u8; SPAN],
    new: &[u8; SPAN],
    known: usize,
) -> usize {
    let mut len = known / 32 * 32;
    while len <= SPAN - 32 {
        let old = u8x32::load_array_ref(simd, bytes_at(old, len));
        match old.simd_eq(u8x32::load_array_ref(simd, bytes_at(new, len))).to_bitmask() as u32 {
            u32::MAX => len += 32,
            same => return len + same.trailing_ones() as usize,
        }
    }
    SPAN
}

/// How many bytes agree from `earlier` and from `pos`, up to `max_len`.
#[inline(always)]
pub(super) fn common_len<S: Simd>(
    simd: S,
    data: &[u8],
    earlier: usize,
    pos: usize,
    max_len: usize,
) -> usize {
    let (old, new) = (&data[earlier..], &data[pos..]);
    if let (Some(old), Some(new), ..=MAX_MATCH) = (old.first_chunk(), new.first_chunk(), max_len) {
        return max_len.min(common_len_within(simd, old, new, 0));
    }
    let mut len = 0;
    for (old, new) in old.as_chunks().0.iter().zip(new.as_chunks().0).take(max_len.div_ceil(32)) {
        let (old, new) = (u8x32::load_array_ref(simd, old), u8x32::load_array_ref(simd, new));
        match old.simd_eq(new).to_bitmask() as u32 {
            u32::MAX => len += 32,
            same => return max_len.min(len + same.trailing_ones() as usize),
        }
    }
    if len >= max_len { max_len } else { len + common_len_plain(&old[len..], &new[len..max_len]) }
}

#[inline(always)]
fn common_len_plain(old: &[u8], new: &[u8]) -> usize {
    old.iter().zip(new).take_while(|(old, new)| old == new).count()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::base::cpu::{Cpu, with_simd};
    use crate::base::testing::{compressible, seeded};

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn common_len_agrees_with_its_plain_twin(
            head in compressible(3),
            cut in 0..300usize,
            tail in compressible(2),
        ) {
            let data = [&head, &head[..cut.min(head.len())], &tail].concat();
            let (pos, max_len) = (head.len(), MAX_MATCH.min(data.len() - head.len()));
            let plain = common_len_plain(&data, &data[pos..pos + max_len]);
            for cpu in Cpu::all() {
                prop_assert_eq!(
                    with_simd!(cpu, simd => common_len(simd, &data, 0, pos, max_len)),
                    plain
                );
            }
        }
    }
}
