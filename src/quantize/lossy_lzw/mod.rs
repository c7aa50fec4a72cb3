//! Lossy LZW, for GIF: remaps pixels to strings that are in the LZW table, where those are close enough.
//!
//! Every code has about the same rate, so a string's rate-distortion cost is `D + lambda`, where the
//! distortion D is its error beyond that of the nearest palette entries. The transparent index counts as one
//! more colour, that which is on screen, so an animation needs no rule of its own.
//!
//! `greedy` follows a single string, in one pass. `beam` follows several at once, and takes the one with the least
//! cost for each pixel. Both look strings up in `table`.

mod beam;
pub(super) mod greedy;
mod table;

use fearless_simd::Simd;

use super::dither::Ditherer;
use super::tuning::Tuning;
use table::Table;

/// Remaps `ditherer`'s band with the beam search. Returns the codes, in stretches that each follow a clear code.
#[inline(always)]
pub(super) fn remap<S: Simd>(
    ditherer: &mut Ditherer<'_, S>,
    min_code_size: u8,
    tuning: &Tuning,
) -> Vec<Vec<u16>> {
    let mut table = Table::new(ditherer.palette, min_code_size);
    let mut beam = beam::Beam::new(tuning);
    let mut stretches = Vec::new();
    while ditherer.pos < ditherer.end() && !tuning.stop.is_abandoned() {
        table.clear();
        let (mut codes, mut clearing) = (Vec::new(), Clearing::new(ditherer.pos, tuning.lambda));
        for _ in tuning.stop.watch(0..) {
            let previous = codes.last().copied();
            let (code, distortion) = beam.draw_string(ditherer, &mut table, previous);
            codes.push(code);
            if ditherer.pos == ditherer.end()
                || clearing.is_due(ditherer.pos, distortion, table.is_full())
            {
                break;
            }
        }
        stretches.push(codes);
    }
    stretches
}

/// Decides when to clear the table. A full one is kept for as long as it draws pixels more cheaply than they have
/// been drawn on average since the last clear.
struct Clearing {
    lambda: f32,
    codes: usize,
    /// The position and the cost so far, at the last clear and at the last look.
    start: usize,
    cost: f32,
    last_pos: usize,
    last_cost: f32,
}

impl Clearing {
    /// Our choices: the codes from one look to the next, and the share of the average that a full table must stay under.
    const BETWEEN_LOOKS: usize = 512;
    const MARGIN: f32 = 0.86;

    fn new(start: usize, lambda: f32) -> Self {
        Self { lambda, codes: 0, start, cost: 0.0, last_pos: start, last_cost: 0.0 }
    }

    /// Counts one more code, which ends at `pos`.
    #[inline(always)]
    fn is_due(&mut self, pos: usize, distortion: f32, is_full: bool) -> bool {
        (self.codes, self.cost) = (self.codes + 1, self.cost + self.lambda + distortion);
        if !self.codes.is_multiple_of(Self::BETWEEN_LOOKS) {
            return false;
        }
        let lately = (self.cost - self.last_cost) / (pos - self.last_pos) as f32;
        (self.last_pos, self.last_cost) = (pos, self.cost);
        is_full && lately > Self::MARGIN * self.cost / (pos - self.start) as f32
    }
}
