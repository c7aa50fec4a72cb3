//! Nearest-colour search: finds a palette's closest entries by measuring eight at a time with SIMD.
//!
//! The entries are sorted along the first axis, and those around a colour's place on it are measured first. The others
//! are measured only if they are close enough on that axis to win, which is rare. So there is hardly a branch to
//! mispredict, and at 256 entries this beats a k-d tree. Its plain twin is `distance` in `color`, applied to each entry.

use fearless_simd::{f32x4, i16x16, prelude::*, u32x4, u32x8};

use super::color::{Color, ROUNDER, Vector, round};

/// Farther than any colour is from any other, and so never found.
pub(super) const NOWHERE: Color = [0, 0, 0, -12_000];
/// Squared distances are kept in fours, and up to this. That leaves eight bits for the index, and reaches four times
/// from black to white, which is further than a colour gets with all the errors that it can take on.
const FARTHEST: u32 = u32::MAX >> 6;

/// A squared distance, above the index of its entry. The least is the nearest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Found(u32);

impl Found {
    #[inline(always)]
    pub(super) fn index(self) -> u8 {
        self.0 as u8
    }

    #[inline(always)]
    pub(super) fn distance(self) -> f32 {
        (self.0 >> 8 << 2) as f32
    }
}

/// A colour to be searched for: its first two coordinates eight times over, and then its last two.
#[derive(Clone, Copy)]
pub(super) struct Probe<S: Simd>([i16x16<S>; 2]);

impl<S: Simd> Probe<S> {
    #[inline(always)]
    pub(super) fn new(simd: S, color: Vector) -> Self {
        let rounded: u32x4<S> = (f32x4::load_array(simd, color) + ROUNDER).bitcast();
        let pair: u32x4<S> = rounded.narrow(rounded).bitcast();
        let (first, second) = (u32x8::splat(simd, pair[0]), u32x8::splat(simd, pair[1]));
        Self([first.bitcast(), second.bitcast()])
    }

    #[inline(always)]
    pub(super) fn of(simd: S, [a, b, c, d]: Color) -> Self {
        let splat = |first: i16, second: i16| {
            let ([a, b], [c, d]) = (first.to_ne_bytes(), second.to_ne_bytes());
            u32x8::splat(simd, u32::from_ne_bytes([a, b, c, d]))
        };
        Self([splat(a, b).bitcast(), splat(c, d).bitcast()])
    }
}

/// Eight colours, laid out as a [`Probe`] is.
#[derive(Clone, Copy)]
#[repr(align(32))]
pub(super) struct Eight([[i16; 16]; 2]);

impl Eight {
    pub(super) const EMPTY: Self = {
        let (mut empty, mut lane) = (Self([[0; 16]; 2]), 0);
        while lane < 8 {
            empty.set(lane, NOWHERE);
            lane += 1;
        }
        empty
    };

    #[inline(always)]
    pub(super) const fn set(&mut self, lane: usize, [a, b, c, d]: Color) {
        let [first, second] = &mut self.0;
        (first[2 * lane], first[2 * lane + 1]) = (a, b);
        (second[2 * lane], second[2 * lane + 1]) = (c, d);
    }

    /// The distance of each from `probe`. Their indices are those of `indices`.
    #[inline(always)]
    pub(super) fn measure<S: Simd>(&self, probe: Probe<S>, indices: u32x8<S>) -> Distances<S> {
        let first = i16x16::load_array_ref(indices.simd, &self.0[0]) - probe.0[0];
        let second = i16x16::load_array_ref(indices.simd, &self.0[1]) - probe.0[1];
        let squares = first.pairwise_dot_product(first) + second.pairwise_dot_product(second);
        Distances((squares.cast_unsigned().min(FARTHEST) << 6) & !255 | indices)
    }
}

/// The numbers of the eight lanes.
#[inline(always)]
pub(super) fn lanes<S: Simd>(simd: S) -> u32x8<S> {
    u32x8::load_array(simd, [0, 1, 2, 3, 4, 5, 6, 7])
}

/// Eight of [`Found`].
#[derive(Clone, Copy)]
pub(super) struct Distances<S: Simd>(u32x8<S>);

impl<S: Simd> Distances<S> {
    #[inline(always)]
    pub(super) fn least(self) -> Found {
        Found(self.0.reduce_min())
    }

    /// Hands `take` each whose squared distance is under `limit`.
    #[inline(always)]
    pub(super) fn each_within(self, limit: f32, mut take: impl FnMut(Found)) {
        let limit = u32x8::splat(self.0.simd, (limit as u32).min(FARTHEST) << 6 & !255);
        let (mut lanes, all) = (self.0.simd_lt(limit).to_bitmask(), self.0.to_array());
        while lanes != 0 {
            take(Found(all[lanes.trailing_zeros() as usize % 8]));
            lanes &= lanes - 1;
        }
    }
}

/// Our choices: how many eights are measured first, and the step along the first axis for which they are chosen.
const WINDOW: usize = 8;
const STEP: usize = 16;
const STEPS: usize = 128;

/// Some eights in a row, from `first` on. The entries before them are at most `low` on the first axis, and those after
/// them at least `high`.
#[derive(Clone, Copy)]
struct Window {
    first: usize,
    /// The first of half as many.
    middle: usize,
    low: f32,
    high: f32,
}

pub(super) struct Nearest {
    /// Each with the indices of its entries.
    eights: Vec<(Eight, [u32; 8])>,
    /// For each step along the first axis.
    windows: [Window; STEPS],
}

impl Nearest {
    pub(super) fn new(colors: &[Color]) -> Self {
        let mut sorted: Vec<_> =
            colors.iter().copied().zip(0..).filter(|&(color, _)| color != NOWHERE).collect();
        sorted.sort_unstable();
        let mut eights = vec![(Eight::EMPTY, [255; 8]); sorted.len().div_ceil(8)];
        for (place, &(color, index)) in sorted.iter().enumerate() {
            let (eight, indices) = &mut eights[place / 8];
            eight.set(place % 8, color);
            indices[place % 8] = index;
        }
        let along = |place: usize| sorted.get(place).map(|(color, _)| f32::from(color[0]));
        let windows = std::array::from_fn(|step| {
            let middle =
                sorted.partition_point(|(color, _)| color[0] < (step * STEP + STEP / 2) as i16);
            let first_of = |len: usize| {
                ((middle + 4) / 8).saturating_sub(len / 2).min(eights.len().saturating_sub(len))
            };
            let first = first_of(WINDOW);
            let (low, high) = (along((8 * first).wrapping_sub(1)), along(8 * (first + WINDOW)));
            Window {
                first,
                middle: first_of(WINDOW / 2),
                low: low.unwrap_or(-1e9),
                high: high.unwrap_or(1e9),
            }
        });
        Self { eights, windows }
    }

    /// The nearest entry, and up to seven others that are near: the best of each lane. Entries that are close to
    /// one colour are neighbours in the sorted order, and so mostly lie in different lanes.
    #[inline(always)]
    pub(super) fn find_several<S: Simd>(&self, simd: S, color: Vector) -> Distances<S> {
        self.search(simd, Probe::new(simd, color), round(color[0]) as i16)
    }

    /// The nearest entry, or any whose squared distance is under `enough`.
    #[inline(always)]
    pub(super) fn find_roughly<S: Simd>(&self, simd: S, color: Color, enough: f32) -> Found {
        let (probe, along) = (Probe::of(simd, color), color[0]);
        let middle = self.window(along).middle;
        if let Some(window) = self.eights.get(middle..middle + WINDOW / 2) {
            let near = measure_all(simd, window, probe).least();
            if near.distance() < enough {
                return near;
            }
        }
        self.search(simd, probe, along).least()
    }

    #[inline(always)]
    fn window(&self, along: i16) -> Window {
        self.windows[(along.max(0) as usize / STEP).min(STEPS - 1)]
    }

    /// The probe lies at `along` on the first axis.
    #[inline(always)]
    fn search<S: Simd>(&self, simd: S, probe: Probe<S>, along: i16) -> Distances<S> {
        let Window { first, low, high, .. } = self.window(along);
        if let Some(window) = self.eights.get(first..first + WINDOW) {
            let near = measure_all(simd, window, probe);
            let margin = (f32::from(along) - low).min(high - f32::from(along));
            if near.least().distance() + 4.0 <= margin * margin.abs() {
                return near;
            }
        }
        measure_all(simd, &self.eights, probe)
    }

    #[inline(always)]
    pub(super) fn find<S: Simd>(&self, simd: S, color: Vector) -> Found {
        self.find_several(simd, color).least()
    }

    /// Adds to `found` every entry whose squared distance is under `limit`.
    #[inline(always)]
    pub(super) fn find_within<S: Simd>(
        &self,
        simd: S,
        color: Vector,
        limit: f32,
        found: &mut Vec<Found>,
    ) {
        let probe = Probe::new(simd, color);
        for (eight, indices) in &self.eights {
            let distances = eight.measure(probe, u32x8::load_array_ref(simd, indices));
            distances.each_within(limit, |near| found.push(near));
        }
    }
}

/// The least in each lane.
#[inline(always)]
fn measure_all<S: Simd>(simd: S, eights: &[(Eight, [u32; 8])], probe: Probe<S>) -> Distances<S> {
    let mut best = u32x8::splat(simd, u32::MAX);
    for (eight, indices) in eights {
        best = best.min(eight.measure(probe, u32x8::load_array_ref(simd, indices)).0);
    }
    Distances(best)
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
            let colors: Vec<_> = pixels.iter().map(|&pixel| Space::PERCEPTUAL.color(pixel)).collect();
            let (color, entries) = (to_vector(colors[0]), &colors[1..]);
            let plain = |index: usize| {
                Found((distance(color, to_vector(entries[index])) as u32) >> 2 << 8 | index as u32)
            };
            let all: Vec<_> = (0..entries.len()).map(plain).collect();
            for cpu in Cpu::all() {
                let (nearest, mut near) = (Nearest::new(entries), Vec::new());
                prop_assert!(Some(&with_simd!(cpu, simd => nearest.find(simd, color))) == all.iter().min());
                with_simd!(cpu, simd => nearest.find_within(simd, color, 3e5, &mut near));
                near.sort_by_key(|found| found.index());
                prop_assert!(near.iter().eq(all.iter().filter(|found| found.distance() < 3e5)));
            }
        }
    }
}
