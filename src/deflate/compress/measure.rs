//! A quick parse that writes nothing, for choosing among ways to present the same image.

use super::block::Plan;
use super::search::Search;
use super::{Compressor, Parsed};
use crate::deflate::alphabet::*;

/// Our choice of how much is parsed at a time, about as much as in a band of a real stream.
const BAND: usize = 1 << 20;

/// About how large some data would be.
pub(crate) struct Measure {
    pub(crate) bits: u64,
    /// Each row's share of that, without the blocks' headers. A match counts where it starts.
    pub(crate) rows: Vec<u32>,
}

impl Compressor {
    /// About how many bits the lazy parser would make of `data`.
    pub(crate) fn estimate(&mut self, data: &[u8]) -> usize {
        let mut bits = 0;
        self.parse(Search::lazy_trial(), (data, None), 0, &mut |parsed, counts| {
            bits += Plan::new(counts, parsed.len, false).bits
        });
        bits
    }

    /// Measures `data`, which is rows of `stride` bytes.
    pub(crate) fn measure(&mut self, data: &[u8], stride: usize) -> Measure {
        let mut measure = Measure { bits: 0, rows: vec![0; data.len().div_ceil(stride)] };
        let mut meter = Meter { rows: &mut measure.rows, stride, row: 0, left: stride };
        for start in (0..data.len()).step_by(BAND) {
            if self.stop.is_abandoned() {
                break;
            }
            let (history, end) = (start.min(WINDOW), data.len().min(start + BAND));
            self.parse(
                Search::trial(),
                (&data[start - history..end], None),
                history,
                &mut |parsed, counts| {
                    let plan = Plan::new(counts, parsed.len, false);
                    measure.bits += plan.bits as u64;
                    meter.add(parsed, &plan);
                },
            );
        }
        measure
    }
}

/// Charges each symbol's bits to the row that it starts in.
struct Meter<'a> {
    rows: &'a mut [u32],
    stride: usize,
    /// The current row, and how many of its bytes are to come.
    row: usize,
    left: usize,
}

impl Meter<'_> {
    fn charge(&mut self, bits: u32, mut len: usize) {
        self.rows[self.row] = self.rows[self.row].saturating_add(bits);
        while len >= self.left {
            (len, self.row, self.left) = (len - self.left, self.row + 1, self.stride);
        }
        self.left -= len;
    }

    fn add(&mut self, parsed: &Parsed<'_>, plan: &Plan) {
        let mut data = parsed.data;
        for sequence in parsed.sequences {
            let (mut literals, rest) = data.split_at(sequence.literals as usize);
            while let Some(part @ [_, ..]) = literals.split_off(..self.left.min(literals.len())) {
                self.charge(
                    part.iter().map(|&byte| u32::from(plan.litlen[usize::from(byte)])).sum(),
                    part.len(),
                );
            }
            let len = usize::from(sequence.len);
            if len > 0 {
                let (length, distance) =
                    (length_symbol(len), distance_symbol(sequence.distance.into()));
                let extra_bits = length_span(length - FIRST_LENGTH).extra_bits
                    + distance_span(distance).extra_bits;
                self.charge(
                    u32::from(plan.litlen[length] + plan.distance[distance]) + extra_bits,
                    len,
                );
            }
            data = &rest[len..];
        }
    }
}
