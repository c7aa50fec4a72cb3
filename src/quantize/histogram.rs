//! The colour histogram: groups a target's colours into a few thousand bins, each weighted by importance.
//!
//! The bins are the cells of a grid, kept in a hash table. Whenever too many are in use, the colours are
//! posterised by one more bit, so that the cells double in size along every axis.

use super::color::{Color, Vector, distance, to_vector};
use super::target::{Skip, Target};
use super::tuning::Tuning;
use crate::base::hash;

/// Our choice: enough that a bin is much smaller than what an entry of the palette stands for.
const MOST_BINS: usize = 12_000;
/// Enough to keep the hash table under half full.
const SLOTS: usize = 1 << 15;
/// Our estimate of the share of a code that drawing one more pixel costs.
const WORTH_DRAWING: f32 = 0.3;

/// The colours that fell in one cell.
#[derive(Clone, Copy)]
struct Cell {
    /// One of them.
    sample: Color,
    sums: [i64; 4],
    weight: i64,
}

#[derive(Clone, Copy)]
pub(super) struct Bin {
    pub(super) mean: Vector,
    pub(super) weight: f32,
}

pub(crate) struct Histogram {
    /// One more than a cell's place, or 0 where there is none.
    slots: Vec<u16>,
    cells: Vec<Cell>,
    /// The low bits of each coordinate that cells do not tell apart.
    coarseness: u32,
    /// How many were added, which over an animation may pass 2^32.
    pub(super) pixels: u64,
}

impl Histogram {
    pub(crate) fn new() -> Self {
        Self { slots: vec![0; SLOTS], cells: Vec::new(), coarseness: 1, pixels: 0 }
    }

    /// Adds the pixels that are likely to be drawn.
    pub(crate) fn add(&mut self, target: &Target, tuning: &Tuning) {
        let threshold = tuning.lambda * WORTH_DRAWING;
        for (pos, wanted) in tuning.stop.watch(target.pixels.iter().enumerate()) {
            let is_drawn = match wanted.skip {
                Skip::Never => true,
                Skip::May => {
                    wanted.spread == 0
                        || wanted.weight()
                            * distance(to_vector(wanted.color), to_vector(target.shown[pos]))
                            >= threshold
                }
                Skip::Must => false,
            };
            if is_drawn {
                self.pixels += 1;
                let weight = i64::from(wanted.weight) + 1;
                self.merge(Cell {
                    sample: wanted.color,
                    sums: wanted.color.map(|value| weight * i64::from(value)),
                    weight,
                });
                while self.cells.len() > MOST_BINS {
                    self.coarsen();
                }
            }
        }
    }

    #[inline(always)]
    fn merge(&mut self, new: Cell) {
        let mask = u64::from(u16::MAX << self.coarseness) * 0x0001_0001_0001_0001;
        let key = |color: Color| {
            color.iter().rfold(0, |key, &value| key << 16 | u64::from(value as u16)) & mask
        };
        let mut slot =
            (key(new.sample).wrapping_mul(hash::FACTOR_64) >> (64 - SLOTS.ilog2())) as usize;
        while let Some(place) = self.slots[slot].checked_sub(1) {
            let cell = &mut self.cells[usize::from(place)];
            if key(cell.sample) == key(new.sample) {
                cell.sums = std::array::from_fn(|axis| cell.sums[axis] + new.sums[axis]);
                cell.weight += new.weight;
                return;
            }
            slot = (slot + 1) % SLOTS;
        }
        self.cells.push(new);
        self.slots[slot] = self.cells.len() as u16;
    }

    #[cold]
    fn coarsen(&mut self) {
        self.coarseness += 1;
        self.slots.fill(0);
        std::mem::take(&mut self.cells).into_iter().for_each(|cell| self.merge(cell));
    }

    /// Weights are taken to the power 3/4. A few pixels that are far off spoil a picture more than their
    /// number says, and dithering cannot reach a colour that lies outside all the entries.
    pub(super) fn bins(&self) -> Vec<Bin> {
        let bin = |cell: &Cell| {
            let weight = cell.weight as f32;
            Bin {
                mean: cell.sums.map(|sum| sum as f32 / weight),
                weight: weight.sqrt() * weight.sqrt().sqrt(),
            }
        };
        self.cells.iter().map(bin).collect()
    }
}
