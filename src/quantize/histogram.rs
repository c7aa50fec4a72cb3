//! The colour histogram: groups a target's colours into a few thousand bins, each weighted by importance.
//!
//! The bins are the cells of a grid, kept in a hash table. Whenever too many are in use, the colours are
//! posterised by one more bit, so that the cells double in size along every axis.

use std::collections::BTreeMap;

use super::band::{Band, FULL_WEIGHT, Skip};
use super::color::{Color, Rgba, Vector, distance, pixels, to_vector};
use super::flats::EXTREMES;
use super::target::Target;
use super::tuning::Tuning;
use crate::base::{hash, parallel};

/// Our estimate of the share of a code that drawing one more pixel costs.
const WORTH_DRAWING: f32 = 0.6;
/// Our choice of the most flat colours to keep count of.
const MOST_FLATS: usize = 4096;

/// Our choice of how many samples are held at once.
const BATCH_PIXELS: usize = 1 << 17;

struct Sample {
    pixel: Rgba,
    color: Color,
    weight: u16,
    is_flat: bool,
}

/// Of every `step`th pixel in row `y`, from the `first` that may be drawn, those that are likely to be.
fn sample(
    band: &mut Band,
    target: &Target<'_>,
    y: u32,
    first: usize,
    step: usize,
    tuning: &Tuning,
) -> Vec<Sample> {
    band.load(target, y..y + 1, true, tuning);
    let (row, threshold) =
        (pixels(target.picture.row(y)), FULL_WEIGHT * tuning.lambda * WORTH_DRAWING);
    let gain = |x: usize| {
        f32::from(band.weights[x]) * distance(to_vector(band.colors[x]), to_vector(band.shown[x]))
    };
    let is_drawn = |&x: &usize| match band.skips[x] {
        Skip::Never => true,
        Skip::May => band.flats[x] || gain(x) >= threshold,
        Skip::Must => false,
    };
    let drawn = target.span(y).skip(first).step_by(step).filter(is_drawn);
    drawn
        .map(|x| Sample {
            pixel: row[x],
            color: band.colors[x],
            weight: band.weights[x],
            is_flat: band.flats[x],
        })
        .collect()
}

/// The colours that fell in one cell.
#[derive(Clone, Copy)]
struct Cell {
    /// One of them.
    sample: Color,
    sums: [i64; 4],
    weight: i64,
    pixels: u64,
}

#[derive(Clone, Copy)]
pub(super) struct Bin {
    pub(super) mean: Vector,
    pub(super) weight: f32,
    pub(super) pixels: f32,
}

pub(crate) struct Histogram {
    /// One more than a cell's place, or 0 where there is none.
    slots: Vec<u16>,
    cells: Vec<Cell>,
    /// The low bits of each coordinate that cells do not tell apart.
    coarseness: u32,
    /// How many were added, which over an animation may pass 2^32.
    pub(super) pixels: u64,
    /// How many of those were each of the [`EXTREMES`].
    pub(super) extremes: [u64; 2],
    /// How many had each flat colour.
    pub(super) flats: BTreeMap<Rgba, u64>,
}

impl Histogram {
    pub(crate) fn new(tuning: &Tuning) -> Self {
        // The hash table stays under half full.
        let slots = vec![0; (2 * tuning.work.bins + 2).next_power_of_two()];
        Self {
            slots,
            cells: Vec::new(),
            coarseness: 1,
            pixels: 0,
            extremes: [0; 2],
            flats: BTreeMap::new(),
        }
    }

    /// Adds the pixels that are likely to be drawn, or an even sample of them.
    pub(crate) fn add(&mut self, target: &Target<'_>, tuning: &Tuning) {
        let step = tuning.sampling_step(target.to_draw.iter().sum());
        let (pixels, mut flats) = ((step * step) as u64, [0; 256]);
        let rows = (0..target.picture.height()).filter(|&y| target.to_draw[y as usize] > 0);
        let rows: Vec<_> = rows.step_by(step).enumerate().collect();
        let bands = &mut Band::for_threads(tuning);
        let batches = rows.chunks((BATCH_PIXELS * step).div_ceil(target.width()));
        for batch in batches.take_while(|_| !tuning.stop.is_abandoned()) {
            // Each row starts further along, so that no column is missed.
            let sampled = parallel::map(bands, batch.iter(), |band, &(number, y)| {
                sample(band, target, y, number % step, step, tuning)
            });
            for &Sample { pixel, color, weight, is_flat } in sampled.iter().flatten() {
                if is_flat && let Some(flat) = target.flats.index_of(pixel) {
                    flats[usize::from(flat)] += pixels;
                }
                self.pixels += pixels;
                for (count, extreme) in self.extremes.iter_mut().zip(EXTREMES) {
                    *count += if pixel == extreme { pixels } else { 0 };
                }
                let weight = (i64::from(weight) + 1) * pixels as i64;
                let sums = color.map(|value| weight * i64::from(value));
                self.merge(Cell { sample: color, sums, weight, pixels });
                while self.cells.len() > tuning.work.bins {
                    self.coarsen();
                }
            }
        }
        for (&color, pixels) in target.flats.list().iter().zip(flats) {
            let has_room = self.flats.len() < MOST_FLATS || self.flats.contains_key(&color);
            let needs_entry =
                if color[3] == 0 { !target.skips_transparent } else { pixels > 0 && has_room };
            if needs_entry {
                *self.flats.entry(color).or_default() += pixels;
            }
        }
    }

    #[inline(always)]
    fn merge(&mut self, new: Cell) {
        let mask = u64::from(u16::MAX << self.coarseness) * 0x0001_0001_0001_0001;
        let key = |color: Color| {
            color.iter().rfold(0, |key, &value| key << 16 | u64::from(value as u16)) & mask
        };
        let mut slot = (key(new.sample).wrapping_mul(hash::FACTOR_64)
            >> (64 - self.slots.len().ilog2())) as usize;
        while let Some(place) = self.slots[slot].checked_sub(1) {
            let cell = &mut self.cells[usize::from(place)];
            if key(cell.sample) == key(new.sample) {
                cell.sums = std::array::from_fn(|axis| cell.sums[axis] + new.sums[axis]);
                cell.weight += new.weight;
                cell.pixels += new.pixels;
                return;
            }
            slot = (slot + 1) & (self.slots.len() - 1);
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
                pixels: cell.pixels as f32,
            }
        };
        self.cells.iter().map(bin).collect()
    }
}
