//! What happens where one row ends and the next begins: padding, or at least a seam.

use super::framing::Framing;
use super::sample::{NOISE, Sample, distance, mean, spread};

/// How many rows are looked at.
const ROWS: u64 = 96;

/// Some rows of a frame's first plane, from all the way down it.
pub(super) struct Rows<'a> {
    /// Each has the row below it too.
    pairs: Vec<&'a [u8]>,
    stride: usize,
}

/// Columns at the end of each row that may be no part of the picture.
#[derive(Clone, Copy, Debug)]
pub(super) struct Padding {
    pub(super) len: u64,
    /// The evidence against their being padding, in bits.
    pub(super) cost: f32,
}

impl<'a> Rows<'a> {
    pub(super) fn new(sample: &'a Sample, framing: &Framing) -> Self {
        let Framing { stride, height, .. } = *framing;
        let starts: Vec<_> = framing.frame_starts(sample).collect();
        let pairs = starts.iter().flat_map(|&start| {
            let first = sample.start.saturating_sub(start).div_ceil(stride);
            let end = ((sample.end() - start) / stride).min(height).saturating_sub(1);
            let rows = spread(end.saturating_sub(first), ROWS / starts.len() as u64);
            rows.filter_map(move |row| sample.get(start + (first + row) * stride, 2 * stride))
        });
        Self { pairs: pairs.collect(), stride: stride as usize }
    }

    /// The mean distance between the `len` bytes from `column` on, and the `len` before them. A column
    /// past the stride is in the next row.
    fn jump(&self, column: usize, len: usize) -> f32 {
        let jumps = self.pairs.iter().filter_map(|pair| {
            let (before, after) = pair.split_at_checked(column)?;
            Some(distance(before.get(column.checked_sub(len)?..)?, after.get(..len)?))
        });
        mean(jumps).unwrap_or(0.0)
    }

    /// How much more the pixels of `pixel_len` bytes jump at `column` than just beside it, from 0 to 1.
    fn seam_at(&self, column: usize, pixel_len: usize) -> f32 {
        let beside = [column.saturating_sub(pixel_len), column + pixel_len];
        let usual =
            beside.map(|column| self.jump(column, pixel_len)).into_iter().fold(0.0, f32::max);
        (self.jump(column, pixel_len) - usual).max(0.0)
    }

    /// How clearly the right edge of the picture differs from the left one, from 0 to 1. It does not count
    /// if there is as clear a seam down the middle, since then two rows have been taken for one.
    pub(super) fn seam(&self, pixel_len: u64) -> f32 {
        let [edge, middle] =
            [self.stride, self.stride / 2].map(|column| self.seam_at(column, pixel_len as usize));
        (edge - middle).max(0.0)
    }

    pub(super) fn padding(&self) -> Option<Padding> {
        let fill = self.pairs.first()?[self.stride - 1];
        let is_filled = |&column: &usize| self.pairs.iter().all(|pair| pair[column] == fill);
        let is_noise = |&column: &usize| self.roughness(column) > NOISE;
        let columns = (self.stride / 4..self.stride).rev();
        let (filled, noisy) =
            (columns.clone().take_while(is_filled).count(), columns.take_while(is_noise).count());
        let len = filled.max(noisy);
        if len == 0 || len >= self.stride - self.stride / 4 {
            return None;
        }
        let edge = self.stride - len;
        let cost = if noisy > filled {
            let inside = mean((edge.saturating_sub(4)..edge).map(|column| self.roughness(column)));
            if inside? < NOISE - 0.15 && len > 1 { -8.0 } else { 6.0 }
        } else {
            // A margin of the picture's own ends raggedly, where some text or shape reaches furthest.
            let differs =
                |pair: &&[u8]| pair[edge.saturating_sub(4)..edge].iter().any(|&byte| byte != fill);
            let sharpness = mean(self.pairs.iter().map(|pair| f32::from(differs(pair))))?;
            let rarity = match fill {
                0 => 0.0,
                0xAA | 0xAB | 0xCC | 0xCD | 0xEE | 0x55 | 0xA5 | 0x5A => 2.0,
                0xFF | 0x80 => 8.0,
                _ => 11.0,
            };
            // Nor is it news that the last columns are black if much of the picture is.
            let words = self.pairs.iter().flat_map(|pair| pair[..edge].chunks(4));
            let share = mean(words.map(|word| f32::from(word.iter().all(|&byte| byte == fill))))?;
            rarity + 5.0 - 12.0 * sharpness + 10.0 * share.sqrt()
        };
        // Rows are padded so that each starts at a multiple of some power of two.
        let alignment = self.stride.trailing_zeros().min(8);
        let fitness = match alignment {
            0 | 1 => -4.0,
            _ if len < 1 << alignment => 0.6 * alignment as f32,
            // Far more than any alignment calls for is rather a margin.
            _ if len > 128 => -6.0,
            _ => 0.0,
        };
        Some(Padding { len: len as u64, cost: cost - fitness })
    }

    /// How much one column changes from row to row.
    fn roughness(&self, column: usize) -> f32 {
        let steps = self
            .pairs
            .iter()
            .map(|pair| distance(&pair[column..=column], &pair[self.stride + column..]));
        mean(steps).unwrap_or(0.0)
    }
}
