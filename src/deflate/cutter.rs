//! Decides where one band ends and the next begins, from the data alone.
//!
//! A seam costs a block header and a fresh start, a hundred bytes or two. That is nothing to a photograph,
//! which is slow to compress and wants many short bands to share among threads. It is a lot to a drawing,
//! which is quick anyway. So a band ends once it holds enough busy data. The numbers are our choice.

use crate::base::cpu::bytes_at;
use crate::base::effort::Effort;

/// Every band but the last is a whole number of these.
pub(super) const STEP: usize = 256 << 10;
/// With this much busy data, a band ends as soon as it may.
const BUSY_BYTES: usize = 400 << 10;
/// One place in so many is looked at.
const SPACING: usize = 509;
/// Data is busy unless it repeats at this distance, which is a whole number of any pixels.
const PERIOD: usize = 24;

pub(super) struct Cutter {
    /// The least and the most that a band holds.
    shortest: usize,
    longest: usize,
    /// How much of the current band has been looked at, and how much of that was busy.
    seen: usize,
    busy: usize,
}

impl Cutter {
    pub(super) fn new(effort: Effort) -> Self {
        let [shortest, longest] = match effort.level() {
            0..=1 => [2 * STEP; 2],
            2..=6 => [STEP, 2 << 20],
            // These fight for every byte.
            _ => [4 << 20; 2],
        };
        Self { shortest, longest, seen: 0, busy: 0 }
    }

    /// Cuts at `len`, which is a whole number of steps, at the latest.
    #[cfg(feature = "optimize")]
    pub(super) fn shorten(&mut self, len: usize) {
        (self.shortest, self.longest) = (self.shortest.min(len), self.longest.min(len));
    }

    pub(super) fn longest(&self) -> usize {
        self.longest
    }

    /// How long the current band must be for [`next`](Self::next) to say more. That is one byte beyond a
    /// step, because only then is the band known not to be the last.
    pub(super) fn wanted(&self) -> usize {
        self.seen + STEP + 1
    }

    /// The length of the band that `waiting` starts with, if it ends before `waiting` does.
    pub(super) fn next(&mut self, waiting: &[u8]) -> Option<usize> {
        while waiting.len() >= self.wanted() {
            let is_busy =
                |&at: &usize| bytes_at::<8>(waiting, at) != bytes_at::<8>(waiting, at + PERIOD);
            self.busy += SPACING
                * (self.seen..self.seen + STEP - 2 * PERIOD)
                    .step_by(SPACING)
                    .filter(is_busy)
                    .count();
            self.seen += STEP;
            if self.seen >= if self.busy < BUSY_BYTES { self.longest } else { self.shortest } {
                return Some(self.restart());
            }
        }
        None
    }

    /// Starts a new band, and returns how much of the last was looked at.
    pub(super) fn restart(&mut self) -> usize {
        self.busy = 0;
        std::mem::take(&mut self.seen)
    }
}
