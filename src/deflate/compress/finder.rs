//! Finds earlier occurrences of the bytes at a position, through hash chains.
//!
//! `heads` gives the latest position whose first few bytes have a given hash, and `links` leads from
//! each position to the one before it with the same hash. Positions are kept modulo 2^16, which
//! halves the tables and needs no sliding: a stale entry is merely a bad guess, and every guess is
//! checked against the data.

use fearless_simd::{prelude::*, u8x32};

use super::lazy::Search;
use crate::base::cpu::bytes_at;
use crate::deflate::alphabet::{MAX_MATCH, WINDOW};

/// A position can be hashed only if this many bytes start there.
pub(super) const LOOKAHEAD: usize = 8;

#[derive(Clone, Copy, Default)]
pub(super) struct Match {
    /// 0 if there is none.
    pub(super) len: usize,
    pub(super) distance: usize,
}

#[derive(Default)]
pub(super) struct Finder {
    heads: Vec<u16>,
    links: Vec<u16>,
    /// The latest position for each hash of fewer bytes, for matches too short to be in a chain.
    recent: Vec<u16>,
    hash_shift: u32,
    long_shift: u32,
    short_shift: u32,
}

impl Finder {
    /// Forgets everything but `data[..history]`.
    pub(super) fn reset(&mut self, data: &[u8], history: usize, search: &Search) {
        let len = data.len().next_power_of_two().clamp(256, WINDOW);
        for (table, len) in
            [(&mut self.heads, 2 * len), (&mut self.links, len), (&mut self.recent, len)]
        {
            table.clear();
            table.resize(len, 0);
        }
        self.hash_shift = 64 - self.heads.len().ilog2();
        self.long_shift = 64 - 8 * search.long_bytes;
        self.short_shift = 64 - 8 * search.short_bytes;
        self.insert_all(data, 0..history);
    }

    /// Enters `pos`, and returns the positions that it displaced from `heads` and `recent`.
    #[inline(always)]
    fn insert(&mut self, data: &[u8], pos: usize) -> (u16, u16) {
        let word = u64::from_le_bytes(*bytes_at(data, pos));
        let hash = |shift: u32| {
            ((word << shift).wrapping_mul(0x9E37_79B1_85EB_CA87) >> self.hash_shift) as usize
        };
        let (long, short) = (hash(self.long_shift), hash(self.short_shift) / 2);
        let head = std::mem::replace(&mut self.heads[long], pos as u16);
        self.links[pos % WINDOW] = head;
        (head, std::mem::replace(&mut self.recent[short], pos as u16))
    }

    #[inline(always)]
    pub(super) fn insert_all(&mut self, data: &[u8], positions: std::ops::Range<usize>) {
        for pos in positions.start..positions.end.min((data.len() + 1).saturating_sub(LOOKAHEAD)) {
            self.insert(data, pos);
        }
    }

    /// Enters `pos`, and returns its longest match over `floor` bytes among `depth` candidates.
    #[inline(always)]
    pub(super) fn find<S: Simd>(
        &mut self,
        simd: S,
        data: &[u8],
        pos: usize,
        floor: usize,
        depth: u32,
        search: &Search,
    ) -> Match {
        let (mut candidate, recent) = self.insert(data, pos);
        let reach = pos.min(WINDOW);
        let max_len = MAX_MATCH.min(data.len() - pos);
        let distance_to = |earlier: u16| usize::from((pos as u16).wrapping_sub(earlier));
        let mut best = Match::default();
        let mut best_len = floor.max(3);
        if best_len >= max_len {
            return best;
        }

        let distance = distance_to(recent);
        if floor < search.long_bytes as usize && (1..=reach).contains(&distance) {
            let len = common_len(simd, data, pos - distance, pos, max_len);
            if len > floor.max(2) {
                best = Match { len, distance };
                best_len = len;
                if len >= search.enough.min(max_len) {
                    return best;
                }
            }
        }

        let mut nearer = 0;
        for _ in 0..depth {
            let distance = distance_to(candidate);
            if distance <= nearer || distance > reach {
                break;
            }
            let start = pos - distance;
            // A longer match must agree on the byte that ended the best one, so look there first.
            if bytes_at::<4>(data, start + best_len - 3) == bytes_at::<4>(data, pos + best_len - 3)
            {
                let len = common_len(simd, data, start, pos, max_len);
                if len > best_len {
                    best = Match { len, distance };
                    best_len = len;
                    if len >= search.enough.min(max_len) {
                        break;
                    }
                }
            }
            nearer = distance;
            candidate = self.links[start % WINDOW];
        }
        best
    }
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
    let mut len = 0;
    while pos + len + 32 <= data.len() {
        let old = u8x32::load_array_ref(simd, bytes_at(data, earlier + len));
        let new = u8x32::load_array_ref(simd, bytes_at(data, pos + len));
        let same = (old.simd_eq(new).to_bitmask() as u32).trailing_ones() as usize;
        if same < 32 || len + 32 >= max_len {
            return max_len.min(len + same);
        }
        len += 32;
    }
    len + common_len_plain(&data[earlier + len..], &data[pos + len..pos + max_len])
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
        fn common_len_agrees_with_its_plain_twin(head in compressible(3), cut in 0..300usize, tail in compressible(2)) {
            let data = [&head, &head[..cut.min(head.len())], &tail].concat();
            let (pos, max_len) = (head.len(), MAX_MATCH.min(data.len() - head.len()));
            let plain = common_len_plain(&data, &data[pos..pos + max_len]);
            for cpu in Cpu::all() {
                prop_assert_eq!(with_simd!(cpu, simd => common_len(simd, &data, 0, pos, max_len)), plain);
            }
        }
    }
}
