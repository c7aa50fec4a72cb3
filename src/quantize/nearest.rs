//! Finds the palette entry nearest to a colour.
//!
//! Colour space is cut into cells. The first time that a cell is asked about, it lists the few entries
//! that could be nearest to anything in it: those that come closer to the cell than the best entry's
//! distance to its farthest corner.

use super::{Rgb, WEIGHTS, distance};
use crate::base::cpu::{Cpu, with_simd};

/// A cell's side is two to this power.
const CELL_BITS: u32 = 3;
const CELLS_A_SIDE: usize = 256 >> CELL_BITS;

pub(super) struct Nearest {
    colors: Box<[Rgb; 256]>,
    /// For each channel, each cell along it and each entry: the least and greatest error.
    bounds: Vec<([i32; 256], [i32; 256])>,
    /// For each cell, where its list is in `candidates` and its length, which is 0 until it is made.
    cells: Vec<(u32, u32)>,
    candidates: Vec<u8>,
}

impl Nearest {
    pub(super) fn new(colors: &[Rgb]) -> Self {
        // Unused entries are too far away to be listed, and near enough that sums cannot overflow.
        let mut bounds = vec![([1 << 28; 256], [1 << 28; 256]); 3 * CELLS_A_SIDE];
        for (index, (least, greatest)) in bounds.iter_mut().enumerate() {
            let (channel, low) =
                (index / CELLS_A_SIDE, ((index % CELLS_A_SIDE) << CELL_BITS) as i32);
            let high = low + (1 << CELL_BITS) - 1;
            for ((color, least), greatest) in colors.iter().zip(least).zip(greatest) {
                let value = color[channel];
                *least = WEIGHTS[channel] * (value - value.clamp(low, high)).pow(2);
                *greatest = WEIGHTS[channel] * (value - low).max(high - value).pow(2);
            }
        }
        let mut padded = Box::new([[0; 3]; 256]);
        padded[..colors.len()].copy_from_slice(colors);
        Self {
            colors: padded,
            bounds,
            cells: vec![(0, 0); CELLS_A_SIDE.pow(3)],
            candidates: Vec::new(),
        }
    }

    /// Each channel of `color` must be from 0 to 255.
    #[inline(always)]
    pub(super) fn find(&mut self, color: Rgb) -> u8 {
        let place = color.map(|value| value as usize >> CELL_BITS);
        let cell = (place[0] * CELLS_A_SIDE + place[1]) * CELLS_A_SIDE + place[2];
        if self.cells[cell].1 == 0 {
            self.cells[cell] = self.list_candidates(place);
        }
        let (start, len) = self.cells[cell];
        let ranked =
            |&index: &u8| distance(color, self.colors[usize::from(index)]) << 8 | i32::from(index);
        self.candidates[start as usize..][..len as usize]
            .iter()
            .map(ranked)
            .fold(i32::MAX, i32::min) as u8
    }

    fn list_candidates(&mut self, place: [usize; 3]) -> (u32, u32) {
        let [red, green, blue] =
            [0, 1, 2].map(|channel| &self.bounds[channel * CELLS_A_SIDE + place[channel]]);
        let mut is_near = [0u8; 256];
        with_simd!(Cpu::best(), _ => {
            let reach = (0..256).map(|entry| red.1[entry] + green.1[entry] + blue.1[entry]).fold(i32::MAX, i32::min);
            for (entry, is_near) in is_near.iter_mut().enumerate() {
                *is_near = (red.0[entry] + green.0[entry] + blue.0[entry] <= reach).into();
            }
        });
        let start = self.candidates.len();
        for (first, &eight) in (0..=u8::MAX).step_by(8).zip(is_near.as_chunks::<8>().0) {
            let mut flags = u64::from_le_bytes(eight);
            while flags != 0 {
                self.candidates.push(first + (flags.trailing_zeros() / 8) as u8);
                flags &= flags - 1;
            }
        }
        (start as u32, (self.candidates.len() - start) as u32)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::base::testing::seeded;

    proptest! {
        #![proptest_config(seeded(50))]

        #[test]
        fn it_finds_what_a_search_of_every_entry_finds(
            colors in proptest::collection::vec([0..256, 0..256, 0..256], 1..=256),
            wanted in proptest::collection::vec([0..256, 0..256, 0..256], 200),
        ) {
            let mut nearest = Nearest::new(&colors);
            for color in wanted {
                let best = (0..colors.len()).min_by_key(|&index| distance(color, colors[index]));
                prop_assert_eq!(Some(nearest.find(color).into()), best);
            }
        }
    }
}
