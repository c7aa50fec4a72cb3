//! Nearest-colour search: finds a palette's closest entries by brute force, eight at a time with SIMD.
//!
//! That has no branch to mispredict and nothing to build, so at 256 entries it beats a k-d tree or a
//! vantage-point tree. Its plain twin is `distance` in `color`, applied to each entry in turn.

use fearless_simd::{i16x16, prelude::*, u32x8};

use super::color::Color;

pub(super) struct Nearest {
    /// Of eight entries, the first two coordinates in turn, and then the last two.
    eights: Vec<[[i16; 16]; 2]>,
}

/// A squared distance, above the index of its entry. The least is the nearest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Found(u32);

impl Found {
    pub(super) fn index(self) -> u8 {
        self.0 as u8
    }

    pub(super) fn distance(self) -> f32 {
        (self.0 >> 8) as f32
    }
}

/// A distance must leave eight bits for the index.
const FARTHEST: u32 = u32::MAX >> 8;

impl Nearest {
    /// Farther than any colour is from any other, and so never found.
    pub(super) const NOWHERE: Color = [0, 0, 0, -12_000];

    pub(super) fn new(colors: &[Color]) -> Self {
        let pack = |eight: &[Color]| {
            [0, 2].map(|axis| {
                std::array::from_fn(|lane| {
                    eight.get(lane / 2).unwrap_or(&Self::NOWHERE)[axis + lane % 2]
                })
            })
        };
        Self { eights: colors.chunks(8).map(pack).collect() }
    }

    /// Hands `take` each eight entries, as [`Found`]s.
    #[inline(always)]
    fn measure<S: Simd>(&self, simd: S, color: Color, mut take: impl FnMut(u32x8<S>)) {
        let halves = [0, 2].map(
            #[inline(always)]
            |axis| {
                let pair = u32::from(color[axis] as u16) | u32::from(color[axis + 1] as u16) << 16;
                let pair = if cfg!(target_endian = "little") { pair } else { pair.rotate_left(16) };
                u32x8::splat(simd, pair).bitcast::<i16x16<S>>()
            },
        );
        let mut indices = u32x8::load_array(simd, [0, 1, 2, 3, 4, 5, 6, 7]);
        for [first, second] in &self.eights {
            let first = i16x16::load_array_ref(simd, first) - halves[0];
            let second = i16x16::load_array_ref(simd, second) - halves[1];
            let squares = (first.pairwise_dot_product(first) + second.pairwise_dot_product(second))
                .cast_unsigned();
            take(squares.min(FARTHEST) << 8 | indices);
            indices += 8;
        }
    }

    #[inline(always)]
    pub(super) fn find<S: Simd>(&self, simd: S, color: Color) -> Found {
        let mut best = u32x8::splat(simd, u32::MAX);
        self.measure(
            simd,
            color,
            #[inline(always)]
            |eight| best = best.min(eight),
        );
        Found(best.reduce_min())
    }

    /// Adds to `found` every entry whose squared distance is under `limit`.
    #[inline(always)]
    pub(super) fn find_within<S: Simd>(
        &self,
        simd: S,
        color: Color,
        limit: f32,
        found: &mut Vec<Found>,
    ) {
        let limit = u32x8::splat(simd, (limit as u32).min(FARTHEST) << 8);
        self.measure(
            simd,
            color,
            #[inline(always)]
            |eight| {
                let mut lanes = eight.simd_lt(limit).to_bitmask();
                while lanes != 0 {
                    found.push(Found(eight.to_array()[lanes.trailing_zeros() as usize % 8]));
                    lanes &= lanes - 1;
                }
            },
        );
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::super::color::{Space, distance, to_vector};
    use super::*;
    use crate::base::cpu::{Cpu, with_simd};
    use crate::base::testing::seeded;

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn the_search_agrees_with_measuring_one_by_one(
            pixels in proptest::collection::vec(any::<[u8; 4]>(), 2..=257),
        ) {
            let colors: Vec<_> = pixels.iter().map(|&pixel| Space::new().color(pixel)).collect();
            let (&color, entries) = colors.split_first().unwrap();
            let plain = |index: usize| {
                let distance = distance(to_vector(color), to_vector(entries[index]));
                Found((distance as u32) << 8 | index as u32)
            };
            let all: Vec<_> = (0..entries.len()).map(plain).collect();
            for cpu in Cpu::all() {
                let (nearest, mut near) = (Nearest::new(entries), Vec::new());
                prop_assert!(Some(&with_simd!(cpu, simd => nearest.find(simd, color))) == all.iter().min());
                with_simd!(cpu, simd => nearest.find_within(simd, color, 3e5, &mut near));
                prop_assert!(near.iter().eq(all.iter().filter(|found| found.distance() < 3e5)));
            }
        }
    }
}
