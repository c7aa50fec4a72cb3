//! Optimal codeword lengths under a limit.
//!
//! Huffman's algorithm is quick and optimal, but knows no limit. When its tree comes out too deep,
//! package-merge finds the best tree that does not.

use super::{MAX_CODE_LEN, MAX_SYMBOLS};

/// A symbol and its count, packed so that sorting orders by count.
type Leaf = u64;

fn weight(leaf: Leaf) -> u64 {
    leaf >> 16
}

/// Sets `lengths` to a cheapest code for `counts` with no codeword over `limit` bits.
///
/// Unused symbols get 0. The code is always complete and has at least two codewords, with unused
/// symbols drafted in if need be, because some decoders refuse any other.
pub(crate) fn code_lengths(counts: &[u32], limit: usize, lengths: &mut [u8]) {
    let mut leaves = [0; MAX_SYMBOLS];
    let leaves = sorted_leaves(counts, &mut leaves);

    let mut depths = [0; MAX_SYMBOLS];
    huffman(leaves, &mut depths);
    // The lightest leaf is the deepest.
    if usize::from(depths[0]) > limit {
        package_merge(leaves, limit, &mut depths);
    }
    lengths.fill(0);
    for (&leaf, depth) in leaves.iter().zip(depths) {
        lengths[leaf as u16 as usize] = depth;
    }
}

/// The symbols that get codewords, lightest first. In a small block most counts are small, so those are sorted by
/// counting them.
fn sorted_leaves<'a>(counts: &[u32], leaves: &'a mut [Leaf; MAX_SYMBOLS]) -> &'a [Leaf] {
    const SMALL: usize = 31;
    // The two halves take turns, with counters of their own, so that each waits less for its last update.
    let mut padded = [0; MAX_SYMBOLS];
    padded[..counts.len()].copy_from_slice(counts);
    let half = counts.len().div_ceil(2).min(MAX_SYMBOLS / 2);
    let class = |symbol: usize| (padded[symbol] as usize).min(SMALL);
    let mut next = [[0u16; 2]; SMALL + 1];
    for symbol in 0..half {
        next[class(symbol)][0] += 1;
        next[class(half + symbol)][1] += 1;
    }
    next.as_flattened_mut()
        .iter_mut()
        .fold(0, |start, count| start + std::mem::replace(count, start));
    let (unused, small) = (usize::from(next[1][0]), usize::from(next[SMALL][0]));
    for first in 0..half {
        for (part, symbol) in [first, half + first].into_iter().enumerate() {
            let place = &mut next[class(symbol)][part];
            leaves[usize::from(*place)] = u64::from(padded[symbol]) << 16 | symbol as u64;
            *place += 1;
        }
    }
    leaves[small..2 * half].sort_unstable();
    // The first unused symbols are drafted in, if there are too few others.
    let drafted = 2usize.saturating_sub(2 * half - unused);
    leaves.copy_within(..drafted, unused - drafted);
    &leaves[unused - drafted..2 * half]
}

/// Joins the two lightest trees until one is left. Joined trees come out in rising weight, so two
/// queues, of leaves and of joins, stand in for a heap.
fn huffman(leaves: &[Leaf], depths: &mut [u8; MAX_SYMBOLS]) {
    let joins = leaves.len() - 1;
    let mut join_weight = [u64::MAX; MAX_SYMBOLS];
    let mut parent_of_leaf = [0u16; MAX_SYMBOLS + 1];
    let mut parent_of_join = [0u16; MAX_SYMBOLS];
    let (mut next_leaf, mut next_join) = (0, 0);
    for join in 0..joins {
        let mut total = 0;
        for _ in 0..2 {
            let leaf_weight = leaves.get(next_leaf).map_or(u64::MAX, |&leaf| weight(leaf));
            let take_leaf = leaf_weight <= join_weight[next_join];
            total += leaf_weight.min(join_weight[next_join]);
            // Writing to both heads spares a branch: the one not taken is written again later.
            parent_of_leaf[next_leaf] = join as u16;
            parent_of_join[next_join] = join as u16;
            next_leaf += usize::from(take_leaf);
            next_join += usize::from(!take_leaf);
        }
        join_weight[join] = total;
    }
    let mut join_depth = [0u8; MAX_SYMBOLS];
    for join in (0..joins - 1).rev() {
        join_depth[join] = join_depth[usize::from(parent_of_join[join])] + 1;
    }
    for leaf in 0..leaves.len() {
        depths[leaf] = join_depth[usize::from(parent_of_leaf[leaf])] + 1;
    }
}

/// Larmore and Hirschberg's package-merge. Each level's list is the leaves merged with the items of
/// the level below, paired off into packages. The lightest `2n - 2` items of the top list are the
/// answer: a leaf's depth is the number of levels at which it is among the items chosen.
fn package_merge(leaves: &[Leaf], limit: usize, depths: &mut [u8; MAX_SYMBOLS]) {
    let mut is_leaf = [[false; 2 * MAX_SYMBOLS]; MAX_CODE_LEN];
    let mut below: Vec<u64> = Vec::with_capacity(2 * leaves.len());
    let mut list = Vec::with_capacity(2 * leaves.len());
    for level in &mut is_leaf[..limit] {
        let mut packages = below.chunks_exact(2).map(|pair| pair[0] + pair[1]).peekable();
        for &leaf in leaves {
            while let Some(package) = packages.next_if(|&package| package < weight(leaf)) {
                list.push(package);
            }
            level[list.len()] = true;
            list.push(weight(leaf));
        }
        list.extend(packages);
        std::mem::swap(&mut below, &mut list);
        list.clear();
    }
    depths.fill(0);
    let mut chosen = 2 * leaves.len() - 2;
    for level in is_leaf[..limit].iter().rev() {
        let chosen_leaves = level[..chosen].iter().filter(|&&leaf| leaf).count();
        depths[..chosen_leaves].iter_mut().for_each(|depth| *depth += 1);
        chosen = 2 * (chosen - chosen_leaves);
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::base::testing::seeded;

    fn lengths_for(counts: &[u32], limit: usize) -> Vec<u8> {
        let mut lengths = vec![0; counts.len()];
        code_lengths(counts, limit, &mut lengths);
        lengths
    }

    /// The least cost of any prefix code, by trying every length for every symbol.
    fn cheapest(counts: &[u32], limit: usize, room: u32) -> Option<u64> {
        let Some((&count, rest)) = counts.split_first() else { return Some(0) };
        let cost_with = |len: usize| {
            let room = room.checked_sub(1 << (limit - len))?;
            Some(u64::from(count) * len as u64 + cheapest(rest, limit, room)?)
        };
        (1..=limit).filter_map(cost_with).min()
    }

    #[test]
    fn a_lone_symbol_gets_a_partner() {
        assert_eq!(lengths_for(&[0, 0, 9], 15), [1, 0, 1]);
        assert_eq!(lengths_for(&[0, 0, 0], 15), [1, 1, 0]);
    }

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn no_code_within_the_limit_is_cheaper(
            exponents in proptest::collection::vec(0..12u32, 2..8),
            limit in 3..6usize,
        ) {
            let counts: Vec<u32> = exponents.iter().map(|&power| 3u32.pow(power)).collect();
            let lengths = lengths_for(&counts, limit);
            let cost = counts.iter().zip(&lengths).map(|(&n, &len)| u64::from(n) * u64::from(len));
            prop_assert_eq!(Some(cost.sum()), cheapest(&counts, limit, 1 << limit));
        }

        #[test]
        fn every_code_is_complete_and_within_the_limit(
            exponents in proptest::collection::vec(0..24u32, 2..=288),
        ) {
            let counts: Vec<u32> = exponents.iter().map(|&power| (1 << power) - 1).collect();
            let lengths = lengths_for(&counts, 15);
            prop_assert!(
                counts.iter().zip(&lengths).all(|(&n, &len)| len <= 15 && (n == 0 || len > 0))
            );
            let space = lengths.iter().filter(|&&len| len > 0).map(|&len| 1u32 << (15 - len));
            prop_assert_eq!(space.sum::<u32>(), 1 << 15);
        }
    }
}
