//! Groups an image's colours into a bounded number of bins, as finely as that bound allows.

use super::{Rgb, rgb};

/// With three low bits of each channel ignored, there cannot be more.
const MAX_BINS: usize = 1 << 15;
const SLOTS: usize = 4 * MAX_BINS;

/// Some pixels: how many, and the sum of each channel.
#[derive(Clone, Copy, Default)]
pub(super) struct Mass {
    pub(super) count: u64,
    pub(super) sums: [u64; 3],
}

impl Mass {
    pub(super) fn add(&mut self, other: Self) {
        self.count += other.count;
        self.sums = std::array::from_fn(|channel| self.sums[channel] + other.sums[channel]);
    }

    pub(super) fn mean(self) -> Rgb {
        self.sums.map(|sum| ((sum + self.count / 2) / self.count.max(1)) as i32)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Bin {
    pub(super) color: Rgb,
    pub(super) mass: Mass,
}

/// The bins of the opaque pixels.
pub(super) fn of(pixels: &[[u8; 4]]) -> Vec<Bin> {
    let masses = (0..=3).find_map(|dropped| group(pixels, dropped)).unwrap_or_default();
    masses.into_iter().map(|(_, mass)| Bin { color: mass.mean(), mass }).collect()
}

/// Groups colours that differ only in their `dropped` low bits, unless that makes too many groups.
fn group(pixels: &[[u8; 4]], dropped: u32) -> Option<Vec<(u32, Mass)>> {
    let mask = u32::from_le_bytes([255 << dropped; 4]);
    let mut slots = vec![0u16; SLOTS];
    let mut groups: Vec<(u32, Mass)> = Vec::new();
    for run in pixels.chunk_by(|a, b| a == b).filter(|run| run[0][3] != 0) {
        let key = u32::from_le_bytes(run[0]) & mask;
        let mut slot = (key.wrapping_mul(0x9E37_79B1) >> (32 - SLOTS.ilog2())) as usize;
        while slots[slot] != 0 && groups[usize::from(slots[slot] - 1)].0 != key {
            slot = (slot + 1) % SLOTS;
        }
        if slots[slot] == 0 {
            if groups.len() == MAX_BINS {
                return None;
            }
            groups.push((key, Mass::default()));
            slots[slot] = groups.len() as u16;
        }
        let count = run.len() as u64;
        groups[usize::from(slots[slot] - 1)]
            .1
            .add(Mass { count, sums: rgb(run[0]).map(|sample| sample as u64 * count) });
    }
    Some(groups)
}
