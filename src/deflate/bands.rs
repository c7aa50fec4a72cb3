//! Gathers a stream into bands, compresses them side by side and frames the result.
//!
//! Bands start at fixed offsets, so the bytes depend neither on the number of threads nor on how the
//! data was handed over.

use super::alphabet::WINDOW;
use super::compress::Compressor;
use super::{Framing, zlib};
use crate::base::effort::Effort;
use crate::base::parallel;
use crate::checksum::Adler32;

/// Our choice: shorter bands share out better among threads, but each must first hash its history.
const BAND: usize = 1 << 20;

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
    adler: Option<Adler32>,
    /// Up to `history`, the last window of what is compressed; then up to `len`, what is waiting.
    data: Vec<u8>,
    history: usize,
    len: usize,
}

impl Bands {
    pub(crate) fn new(framing: Framing, effort: Effort, threads: usize) -> Self {
        let compressors = (0..threads).map(|_| Compressor::new(effort)).collect();
        Self { compressors, framing, effort, adler: None, data: Vec::new(), history: 0, len: 0 }
    }

    /// How many more bytes make a batch. A full band waits for one byte beyond it, because only then
    /// is it known not to be the last.
    pub(crate) fn appetite(&self) -> usize {
        // With several bands each, a thread that draws an easy one is not left idle.
        let bands =
            if self.compressors.len() == 1 { 1 } else { MAX_BATCH.min(4 * self.compressors.len()) };
        (self.history + bands * BAND + 1).saturating_sub(self.len)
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
        let waiting = self.len - self.history;
        let (bands, end) = match drain {
            Drain::Batch if self.appetite() > 0 => return Vec::new(),
            Drain::Batch => ((waiting - 1) / BAND, self.history + (waiting - 1) / BAND * BAND),
            Drain::Flush => (waiting.div_ceil(BAND), self.len),
            Drain::Finish => (waiting.div_ceil(BAND).max(1), self.len),
        };
        let is_framed = self.framing == Framing::Zlib;
        let header = (is_framed && self.adler.is_none()).then(|| zlib::header(self.effort));
        let results = parallel::map(&mut self.compressors, 0..bands, |compressor, band| {
            let start = self.history + band * BAND;
            let (history, band_end) = (start.min(WINDOW), end.min(start + BAND));
            let mut piece: Vec<u8> = header.into_iter().flatten().filter(|_| band == 0).collect();
            let is_last = drain == Drain::Finish && band + 1 == bands;
            compressor.compress(
                &self.data[start - history..band_end],
                history,
                is_last,
                &mut piece,
            );
            (piece, is_framed.then(|| Adler32::of(&self.data[start..band_end])), band_end - start)
        });

        let mut pieces = Vec::with_capacity(bands);
        for (piece, adler, len) in results {
            if let Some(adler) = adler {
                self.adler.get_or_insert_with(Adler32::new).append(adler, len);
            }
            pieces.push(piece);
        }
        self.history = if drain == Drain::Finish { 0 } else { end.min(WINDOW) };
        self.data.copy_within(end - self.history..self.len, 0);
        self.len -= end - self.history;
        if let Some(adler) = self.adler.take_if(|_| drain == Drain::Finish) {
            pieces[bands - 1].extend(adler.value().to_be_bytes());
        }
        pieces
    }
}
