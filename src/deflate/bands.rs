//! Gathers a stream into bands, compresses them side by side and frames the result.
//!
//! Bands start at fixed offsets, so the bytes depend neither on the number of threads nor on how the
//! data was handed over.

use super::alphabet::WINDOW;
use super::compress::Compressor;
use super::framing::{Framing, Sum};
use crate::base::effort::Effort;
use crate::base::parallel;
use crate::base::stop::Stop;

/// Our choice: shorter bands share out better among threads, but each must first hash its history, and
/// ends a block. The efforts that fight for every byte have longer ones.
fn band_len(effort: Effort) -> usize {
    if effort.level() < 7 { 1 << 20 } else { 1 << 22 }
}

/// Our choice of the most bands in memory at once, however many threads there are.
const MAX_BATCH: usize = 16;

/// How much of the waiting data to compress.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Drain {
    /// Only whole bands, and only once there are enough to keep every thread busy.
    Batch,
    /// All of it, leaving the stream open.
    Flush,
    /// All of it, ending the stream. What is added next starts a new one.
    Finish,
}

pub(crate) struct Bands {
    compressors: Vec<Compressor>,
    framing: Framing,
    effort: Effort,
    /// `None` until the stream's header is out.
    sum: Option<Sum>,
    /// Up to `history`, the last window of what is compressed; then up to `len`, what is waiting.
    data: Vec<u8>,
    history: usize,
    len: usize,
}

impl Bands {
    pub(crate) fn new(framing: Framing, effort: Effort, threads: usize) -> Self {
        Self::with(framing, effort, (0..threads).map(|_| Compressor::new(effort)).collect())
    }

    /// For a PNG's filtered rows.
    pub(crate) fn for_rows(effort: Effort, threads: usize) -> Self {
        Self::with(
            Framing::Zlib,
            effort,
            (0..threads).map(|_| Compressor::for_rows(effort)).collect(),
        )
    }

    fn with(framing: Framing, effort: Effort, compressors: Vec<Compressor>) -> Self {
        Self { compressors, framing, effort, sum: None, data: Vec::new(), history: 0, len: 0 }
    }

    /// One for each thread. They hold nothing from one use to the next.
    pub(crate) fn compressors(&mut self) -> &mut [Compressor] {
        &mut self.compressors
    }

    /// How many more bytes make a batch. A full band waits for one byte beyond it, because only then
    /// is it known not to be the last.
    pub(crate) fn appetite(&self) -> usize {
        // With several bands each, a thread that draws an easy one is not left idle.
        let bands =
            if self.compressors.len() == 1 { 1 } else { MAX_BATCH.min(4 * self.compressors.len()) };
        (self.history + bands * band_len(self.effort) + 1).saturating_sub(self.len)
    }

    /// Adds `len` bytes to the stream, for the caller to fill in.
    pub(crate) fn append(&mut self, len: usize) -> &mut [u8] {
        self.len += len;
        if self.data.len() < self.len {
            self.data.resize(self.len, 0);
        }
        &mut self.data[self.len - len..self.len]
    }

    /// Returns the next pieces of the compressed stream, one for each band.
    pub(crate) fn drain(&mut self, drain: Drain) -> Vec<Vec<u8>> {
        let (waiting, full) = (self.len - self.history, band_len(self.effort));
        let (bands, end) = match drain {
            Drain::Batch if self.appetite() > 0 => return Vec::new(),
            Drain::Batch => ((waiting - 1) / full, self.history + (waiting - 1) / full * full),
            Drain::Flush => (waiting.div_ceil(full), self.len),
            Drain::Finish => (waiting.div_ceil(full).max(1), self.len),
        };
        let results = parallel::map(&mut self.compressors, 0..bands, |compressor, band| {
            let start = self.history + band * full;
            let (history, band_end) = (start.min(WINDOW), end.min(start + full));
            let is_first = band == 0 && self.sum.is_none();
            let mut piece = if is_first { self.framing.header(self.effort) } else { Vec::new() };
            let is_last = drain == Drain::Finish && band + 1 == bands;
            compressor.compress(
                &self.data[start - history..band_end],
                history,
                is_last,
                &mut piece,
            );
            (piece, self.framing.sum(&self.data[start..band_end]))
        });

        let mut pieces = Vec::with_capacity(bands);
        for (piece, sum) in results {
            match &mut self.sum {
                Some(so_far) => so_far.append(&sum),
                None => self.sum = Some(sum),
            }
            pieces.push(piece);
        }
        self.history = if drain == Drain::Finish { 0 } else { end.min(WINDOW) };
        self.data.copy_within(end - self.history..self.len, 0);
        self.len -= end - self.history;
        if let Some(sum) = self.sum.take_if(|_| drain == Drain::Finish) {
            pieces[bands - 1].extend(self.framing.trailer(sum));
        }
        pieces
    }
}

/// A whole zlib stream, which gets no more than a quick parse once `stop` is due.
pub(crate) fn compress_all(data: &[u8], effort: Effort, threads: usize, stop: &Stop) -> Vec<u8> {
    let mut bands = Bands::new(Framing::Zlib, effort, threads);
    bands.compressors.iter_mut().for_each(|compressor| compressor.stop = stop.clone());
    bands.append(data.len()).copy_from_slice(data);
    bands.drain(Drain::Finish).concat()
}
