//! A PNG that lacks only its Deflate.

use super::chunks::{Chunks, Head};
use crate::animation::stored::Placement;
use crate::base::effort::Effort;
use crate::base::error::Result;
use crate::base::parallel;
use crate::deflate::bands::Banding;
use crate::deflate::compress::Compressor;
use crate::lossless::options::OptimizeOptions;

/// The bytes of a frame's `fcTL`, and of an `fdAT` with no pixels in it.
pub(super) const FRAME_OVERHEAD: usize = 38 + 16;

/// A file that lacks only its Deflate.
pub(super) struct Draft {
    pub(super) head: Head,
    /// Each frame's filtered rows.
    pub(super) frames: Vec<(Placement, Vec<u8>)>,
    /// What a quick parse makes of them.
    pub(super) trial_bits: u64,
    /// Which common reader cannot play it.
    pub(super) obstacle: Option<&'static str>,
}

impl Draft {
    /// The input's own rows, unless they are among `others`, behind them, or worse for readers.
    pub(super) fn as_stored(
        chunks: &Chunks<'_>,
        others: &[Self],
        options: &OptimizeOptions,
    ) -> Option<Self> {
        let obstacle = chunks.own_obstacle();
        if obstacle.is_some() && others.iter().any(|other| other.obstacle.is_none()) {
            return None;
        }
        let (head, frames) = (chunks.own_head(), chunks.stored_rows(&options.decoding.limits)?);
        if others.iter().any(|other| other.head == head && other.frames == frames) {
            return None;
        }
        let mut meter = Compressor::new(options.effort);
        let trial_bits = frames.iter().map(|(_, rows)| meter.measure(rows, rows.len()).bits).sum();
        let draft = Self { head, frames, trial_bits, obstacle };
        // At the default effort, one more finalist is a large share of the time.
        let eighths = if options.effort == Effort::OPTIMIZING { 8 } else { 9 };
        others
            .iter()
            .all(|other| draft.rough_len() <= other.rough_len() * eighths / 8)
            .then_some(draft)
    }

    pub(super) fn rough_len(&self) -> u64 {
        (self.head.len() + FRAME_OVERHEAD * self.frames.len()) as u64 + self.trial_bits / 8
    }

    pub(super) fn memory(&self) -> u64 {
        self.frames.iter().map(|(_, rows)| rows.len() as u64).sum()
    }

    /// Sets `was_cut_down` if Deflate's bands have to be shorter than usual to fit in memory.
    pub(super) fn encode(
        &self,
        chunks: &Chunks<'_>,
        effort: Effort,
        options: &OptimizeOptions,
        was_cut_down: &mut bool,
    ) -> Result<Vec<u8>> {
        let longest = self.frames.iter().map(|(_, rows)| rows.len() as u64).max().unwrap_or(0);
        let banding = Banding::usual(effort, longest).within(options.decoding.limits.max_memory());
        *was_cut_down |= !banding.is_usual();
        let threads = options.threads_within(banding.memory_per_thread());
        let own_threads = if self.frames.len() == 1 { threads } else { 1 };
        let streams =
            parallel::map(&mut vec![(); threads], self.frames.iter(), |(), (placement, rows)| {
                (*placement, banding.compress(rows, own_threads, &options.control.stop))
            });
        chunks.assemble(&self.head, &streams)
    }
}
