//! How many bits a small lossless image coder would need for some patches, if they had a given layout.
//!
//! The coder is JPEG-LS in miniature. It predicts each sample from its neighbours to the left and
//! above, and codes the residual with statistics kept apart by how busy the neighbourhood is. Under the
//! right layout those neighbours are the true ones and the residuals are small. Under a wrong one it
//! subtracts red from green, or luma from chroma, and pays for it. Nothing is written: the length
//! of the code follows from the counts.

use super::framing::Framing;
use super::models::{Group, Lane, Link, Model};
use super::patches::PATCH_LEN;
use super::sample::Sample;
use crate::deflate::compress::histogram::log2;

/// A residual is coded as its number of significant bits, from 0 to 16, and then those bits as they are.
const CLASSES: usize = 17;
/// The steps in which a context tells how large something nearby was.
const LEVELS: usize = 4;
/// What it costs to tell the decoder one count. It keeps a model from winning by having many lanes.
const BITS_PER_COUNT: f32 = 3.0;

/// The mean bits for each byte of the `patches`, with the row above moved by `shear` groups.
pub(super) fn bits_per_byte(
    sample: &Sample,
    patches: &[u64],
    model: &Model,
    framing: &Framing,
    shear: u64,
) -> f32 {
    let mut coders = [Coder::new(model.first), Coder::new(model.chroma)];
    for &at in patches {
        let place = framing.locate(at);
        let coder = &mut coders[usize::from(place.is_chroma)];
        // Begin two groups early, which gives the first samples their left neighbours.
        let lead = place.column % coder.group.len + 2 * coder.group.len;
        let rows = at.checked_sub(lead).and_then(|start| {
            let len = PATCH_LEN + 2 * coder.group.len;
            let lag = place.stride + shear * coder.group.len;
            let beside = start.checked_sub(lag).and_then(|above| sample.get(above, len));
            Some((sample.get(start, len)?, beside.or(sample.get(start + lag, len))?))
        });
        if let Some((row, above)) = rows {
            coder.code(row, above);
        }
    }
    let bytes: u64 = coders.iter().map(|coder| coder.bytes).sum();
    if bytes == 0 { 8.0 } else { coders.iter().map(Coder::bits).sum::<f32>() / bytes as f32 }
}

struct Coder {
    group: Group,
    /// For each lane and context, how often each class of residual came.
    counts: Vec<[u32; CLASSES]>,
    /// For each lane, how often each residual that fits a byte came. Drawings use only a few.
    residuals: Vec<[u32; 256]>,
    /// For each value of a high part, the low part that last came with it.
    last_seen: [i32; 256],
    bytes: u64,
    row: Vec<i32>,
    above: Vec<i32>,
}

impl Coder {
    fn new(group: Group) -> Self {
        let counts = vec![[0; CLASSES]; group.lanes.len() * LEVELS * LEVELS];
        Self {
            group,
            counts,
            residuals: vec![[0; 256]; group.lanes.len()],
            last_seen: std::array::from_fn(|high| high as i32),
            bytes: 0,
            row: Vec::new(),
            above: Vec::new(),
        }
    }

    /// Counts the residuals of every group of `row` but the first two.
    fn code(&mut self, row: &[u8], above: &[u8]) {
        self.bytes += row.len() as u64 - 2 * self.group.len;
        unpack(self.group, row, &mut self.last_seen, &mut self.row);
        unpack(self.group, above, &mut self.last_seen, &mut self.above);
        let (row, above, lanes) = (&self.row, &self.above, self.group.lanes);
        let (is_patterned, mut leading, mut largest) = (self.group.is_patterned, 0, 0);
        for (at, (index, lane)) in
            (2 * lanes.len()..row.len()).zip(lanes.iter().enumerate().cycle())
        {
            let before = at - usize::from(lane.left) * if is_patterned { 2 } else { 1 };
            let (left, up, up_left) = (row[before], above[at], above[before]);
            let (prediction, activity) = if is_patterned {
                // The row above has other colours, but it rises and falls as this one does.
                (left + up - up_left, up.abs_diff(up_left))
            } else {
                (
                    median_edge_detector(left, up, up_left),
                    left.abs_diff(up_left) + up.abs_diff(up_left),
                )
            };
            let residual = wrap(row[at] - prediction, lane.bits);
            let leads = index % usize::from(lanes[0].left) == 0;
            let context = (index * LEVELS + level(activity, lane)) * LEVELS
                + if leads { leading } else { largest };
            self.counts[context][significant_bits(residual)] += 1;
            if let Some(count) = self.residuals[index].get_mut(residual as usize) {
                *count += 1;
            }
            let size = level(residual, lane);
            (leading, largest) = if leads { (size, size) } else { (leading, largest.max(size)) };
        }
    }

    fn bits(&self) -> f32 {
        let mut bits = 0.0;
        for counts in &self.counts {
            let plain = counts.iter().skip(1).zip(0..).map(|(count, bits)| count * bits);
            bits += entropy(counts) + plain.sum::<u32>() as f32;
        }
        // Within a class, a table of the residuals that came may be shorter than their plain bits.
        for residuals in &self.residuals {
            for plain_bits in 1..8 {
                let class = &residuals[1 << plain_bits..2 << plain_bits];
                let plain = (class.iter().sum::<u32>() * plain_bits) as f32;
                bits -= (plain - entropy(class)).max(0.0);
            }
        }
        bits
    }
}

/// The bits that symbols with these counts take, with the price of the counts themselves.
fn entropy(counts: &[u32]) -> f32 {
    let total = log2(counts.iter().sum::<u32>() as f32);
    let used = counts.iter().filter(|&&count| count > 0).map(|&count| count as f32);
    used.map(|count| count * (total - log2(count)) + BITS_PER_COUNT).sum()
}

/// Splits `bytes` into samples, and takes from each what an earlier one says about it.
fn unpack(group: Group, bytes: &[u8], last_seen: &mut [i32; 256], samples: &mut Vec<i32>) {
    samples.clear();
    for bytes in bytes.chunks_exact(group.len as usize) {
        samples.extend(group.lanes.iter().map(|lane| {
            let value = group.read(lane, bytes);
            value
                - match lane.link {
                    Link::None => 0,
                    Link::Follows(other) => {
                        let other = &group.lanes[other];
                        group.read(other, bytes) >> (other.bits - lane.bits)
                    }
                    Link::Extends(other) => {
                        let key = group.read(&group.lanes[other], bytes) as u8;
                        std::mem::replace(&mut last_seen[usize::from(key)], value)
                    }
                }
        }));
    }
}

/// The predictor of JPEG-LS: the plane through the three neighbours, unless an edge passes between them.
fn median_edge_detector(left: i32, up: i32, up_left: i32) -> i32 {
    (left + up - up_left).clamp(left.min(up), left.max(up))
}

/// The residual modulo the range of a sample, numbered 0, -1, 1, -2, 2 and so on.
fn wrap(residual: i32, bits: u8) -> u32 {
    let signed = residual << (32 - bits) >> (32 - bits);
    (signed << 1 ^ signed >> 31) as u32
}

fn significant_bits(value: u32) -> usize {
    (u32::BITS - value.leading_zeros()) as usize
}

/// Nothing, a little, some or much, for a sample of this lane.
fn level(size: u32, lane: &Lane) -> usize {
    let of_256 = (size << 8) >> lane.bits;
    usize::from(size > 0) + usize::from(of_256 > 4) + usize::from(of_256 > 24)
}
