//! Chooses codeword lengths for the least data and header together.
//!
//! Huffman's lengths are best for the data, but the header is cheapest when lengths repeat, and in a
//! small block it can be a tenth of the whole. Lengths must fill the code space exactly, so the space
//! that a codeword takes is given a price. Then the best lengths are a shortest path over the symbols,
//! whose edges are the header's own items. The price is raised or lowered until the code just fits.

use fearless_simd::{f32x16, i32x16, prelude::*};

use super::block::LONGEST_CODEWORD;
use super::header::Header;
use super::histogram::Histogram;
use crate::base::cpu::{Cpu, with_simd};
use crate::deflate::alphabet::*;

/// Costs are in sixteenths of a bit.
const BIT: i32 = 16;
/// More than any choice that is made can cost for one symbol, and little enough to be summed.
const NEVER: i32 = 1 << 20;
/// The space of all codewords, in units of the longest.
const SPACE: u32 = 1 << LONGEST_CODEWORD;
/// Our choice of how many prices are tried.
const TRIALS: usize = 5;

/// Improves both codes' lengths for `counts`, and returns their header.
pub(super) fn tune(counts: &Histogram, litlen: &mut [u8; 288], distance: &mut [u8; 32]) -> Header {
    let mut header = Header::new(litlen, distance);
    let mut bits = header.bits() + counts.bits_under(litlen, distance);
    for is_distance in [false, true, false] {
        let own = if is_distance { &counts.distance[..] } else { &counts.litlen[..] };
        let own = &own[..own.iter().rposition(|&count| count > 0).map_or(0, |last| last + 1)];
        let item_bits = header.item_bits().map(|bits| BIT * bits as i32);
        // Without a header, the right price for all the space would be the count over ln 2.
        let total = own.iter().sum::<u32>() as f32;
        let (mut low, mut high) = (0.9 * total, 2.4 * total);
        for _ in 0..TRIALS {
            let price = (low * high).sqrt();
            let mut lengths =
                with_simd!(Cpu::best(), simd => cheapest_lengths(simd, own, price, &item_bits));
            let space: u32 = lengths.iter().map(|&len| space_of(len)).sum();
            *(if space > SPACE { &mut low } else { &mut high }) = price;
            if !make_complete(own, &mut lengths, space) {
                continue;
            }
            let (mut new_litlen, mut new_distance) = (*litlen, *distance);
            let changed = if is_distance { &mut new_distance[..] } else { &mut new_litlen[..] };
            changed.fill(0);
            changed[..lengths.len()].copy_from_slice(&lengths);
            let new_header = Header::new(&new_litlen, &new_distance);
            let new_bits = new_header.bits() + counts.bits_under(&new_litlen, &new_distance);
            if new_bits < bits {
                (*litlen, *distance, header, bits) =
                    (new_litlen, new_distance, new_header, new_bits);
            }
        }
    }
    Header::tuned(litlen, distance)
}

fn space_of(len: u8) -> u32 {
    if len == 0 { 0 } else { SPACE >> len }
}

/// What each length, from 0 on, costs a symbol in data and in space, beyond the cheapest.
#[inline(always)]
fn own_costs<S: Simd>(count: u32, space_costs: f32x16<S>) -> i32x16<S> {
    let simd = space_costs.simd;
    let (lens, never) =
        (f32x16::from_fn(simd, |len| len as f32), f32x16::splat(simd, (NEVER / BIT) as f32));
    let unsent = f32x16::splat(simd, if count == 0 { 0.0 } else { f32::MAX });
    let costs = lens.simd_eq(0.0).select(unsent, lens * count as f32 + space_costs);
    ((costs - costs.reduce_min()).min(never) * BIT as f32).to_int()
}

/// The lengths that cost least at this `price` for the whole space, whether or not they fit in it.
#[inline(always)]
fn cheapest_lengths<S: Simd>(
    simd: S,
    counts: &[u32],
    price: f32,
    item_bits: &[i32; 19],
) -> Vec<u8> {
    let space_costs = f32x16::from_fn(simd, |len| {
        if len > LONGEST_CODEWORD { f32::MAX / 2.0 } else { price / (1 << len) as f32 }
    });
    let (unused, own_items) =
        (own_costs(0, space_costs), i32x16::from_slice(simd, &item_bits[..16]));
    // `sums[i]` adds up the own costs of the first `i` symbols. `best[i][len]` is the least that they cost
    // with their header items if the last has that length, less `sums[i][len]`; so a repeat adds only its item.
    let (mut sums, mut best) =
        (vec![[0; 16]; counts.len() + 1], vec![[NEVER; 16]; counts.len() + 1]);
    let (mut least, mut unused_before) = (vec![0; counts.len() + 1], vec![0; counts.len() + 1]);
    for (at, &count) in counts.iter().enumerate() {
        unused_before[at + 1] = if count == 0 { unused_before[at] + 1 } else { 0 };
    }
    // The longest run of zeros that one item can end at `end`, and the cost with it.
    let zero_runs = |least: &[i32], end: usize, symbol: usize| {
        let span = repeat_span(symbol);
        let run = unused_before[end].min(span.last() as usize);
        (run >= span.base as usize).then(|| (least[end - run] + item_bits[symbol], run))
    };
    let (mut sum, never) = (i32x16::splat(simd, 0), i32x16::splat(simd, i32::MAX));
    let is_zero = i32x16::from_fn(simd, |len| len as i32).simd_eq(0);
    for (at, &count) in counts.iter().enumerate() {
        let mut row = own_items - sum + least[at];
        // A repeat gives from three to six lengths.
        for earlier in &best[(at + 1).saturating_sub(6)..(at + 1).saturating_sub(2)] {
            row = row.min(i32x16::load_array_ref(simd, earlier) + item_bits[REPEAT_LAST]);
        }
        sum += if count == 0 { unused } else { own_costs(count, space_costs) };
        for symbol in [FEW_ZEROS, MANY_ZEROS] {
            if let Some((cost, _)) = zero_runs(&least, at + 1, symbol) {
                row = row.min(is_zero.select(i32x16::splat(simd, cost) - sum, never));
            }
        }
        least[at + 1] = (row + sum).reduce_min();
        sum.store_array(&mut sums[at + 1]);
        row.store_array(&mut best[at + 1]);
    }

    // Back from the end, find again which edge gave each cost.
    let cheapest_at = |at: usize| {
        let costs =
            i32x16::load_array_ref(simd, &best[at]) + i32x16::load_array_ref(simd, &sums[at]);
        costs.simd_eq(least[at]).to_bitmask().trailing_zeros() as usize % 16
    };
    let (mut lengths, mut end, mut len) =
        (vec![0; counts.len()], counts.len(), cheapest_at(counts.len()));
    while end > 0 {
        let repeat = (3..=end.min(6))
            .find(|run| best[end - run][len] + item_bits[REPEAT_LAST] == best[end][len]);
        let zeros = [FEW_ZEROS, MANY_ZEROS]
            .into_iter()
            .filter(|_| len == 0)
            .flat_map(|symbol| zero_runs(&least, end, symbol));
        let zeros = zeros
            .filter(|&(cost, _)| cost == best[end][0] + sums[end][0])
            .map(|(_, run)| run)
            .next();
        let start = end - repeat.or(zeros).unwrap_or(1);
        lengths[start..end].fill(len as u8);
        (end, len) = (start, if repeat.is_some() { len } else { cheapest_at(start) });
    }
    lengths
}

/// Lengthens or shortens codewords, those that cost least first, until they take exactly all the space.
/// Says whether that worked.
fn make_complete(counts: &[u32], lengths: &mut [u8], mut space: u32) -> bool {
    if lengths.iter().filter(|&&len| len > 0).count() < 2 || space.abs_diff(SPACE) > SPACE / 16 {
        return false;
    }
    while space != SPACE {
        let (is_over, gap) = (space > SPACE, space.abs_diff(SPACE));
        let changed = |at: usize| if is_over { lengths[at] + 1 } else { lengths[at] - 1 };
        // A change moves the space of the longer of its two codewords, but no more than the gap is of use.
        let (longer, least_scale) = (|at: usize| lengths[at].max(changed(at)), SPACE / gap);
        // The bits that a change costs for the space that it moves. Leaving a run costs some in the header.
        let cost = |at: usize| {
            let is_like = |other: usize| i64::from(lengths.get(other) == Some(&lengths[at]));
            let bits = 3 * (is_like(at.wrapping_sub(1)) + is_like(at + 1))
                + i64::from(counts[at]) * if is_over { 1 } else { -1 };
            bits * i64::from(least_scale.max(1 << longer(at)))
        };
        let can_change = |&at: &usize| {
            lengths[at] > 0
                && (1..=LONGEST_CODEWORD as u8).contains(&changed(at))
                && (is_over || space_of(lengths[at]) <= gap)
        };
        let Some(at) = (0..lengths.len()).filter(can_change).min_by_key(|&at| cost(at)) else {
            return false;
        };
        (space, lengths[at]) = (space + space_of(changed(at)) - space_of(lengths[at]), changed(at));
    }
    counts.iter().zip(lengths).all(|(&count, len)| count == 0 || *len > 0)
}
