//! Gathers a stream into bands, compresses them side by side and frames the result.
//!
//! Bands start at fixed offsets, so the bytes depend neither on the number of threads nor on how the
//! data was handed over.

use std::ops::Range;
use std::sync::Arc;

use super::alphabet::WINDOW;
use super::compress::Compressor;
use super::framing::{Framing, Sum};
use crate::base::effort::Effort;
use crate::base::pipeline::{Pipeline, Worker};
use crate::base::stop::Stop;

/// Our choice: shorter bands share out better among threads, but each must first hash its history, and
/// ends a block. The efforts that fight for every byte have longer ones.
fn band_len(effort: Effort) -> usize {
    if effort.level() < 7 { 1 << 20 } else { 1 << 22 }
}

/// How much of the waiting data to compress.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Drain {
    /// Only whole bands, and without waiting for them while a thread could be idle.
    Whole,
    /// All of it, leaving the stream open.
    Flush,
    /// All of it, ending the stream. What is added next starts a new one.
    Finish,
}

pub(crate) struct Band {
    /// The band is `data[range]`, and may copy from the window before it.
    data: Arc<Vec<u8>>,
    range: Range<usize>,
    framing: Framing,
    is_last: bool,
    /// Its blocks are added to this.
    piece: Vec<u8>,
}

impl Worker for Compressor {
    type Job = Band;
    type Output = (Band, Sum);

    fn work(&mut self, mut band: Band) -> (Band, Sum) {
        let (Range { start, end }, history) = (band.range.clone(), band.range.start.min(WINDOW));
        self.compress(&band.data[start - history..end], history, band.is_last, &mut band.piece);
        let sum = band.framing.sum(&band.data[start..end]);
        (band, sum)
    }

    fn another(&self) -> Self {
        self.like_it()
    }
}

pub(crate) struct Bands {
    pipeline: Pipeline<Compressor>,
    framing: Framing,
    is_open: bool,
    /// Of the bands that have come back.
    sum: Option<Sum>,
    /// Up to `history`, the last window of what is sent off; then up to `len`, what is waiting.
    data: Vec<u8>,
    history: usize,
    len: usize,
    /// What goes from the end of one buffer to the start of the next.
    carried: Vec<u8>,
    /// Buffers that have come back.
    spare_data: Vec<u8>,
    spare_piece: Vec<u8>,
}

impl Bands {
    pub(crate) fn new(framing: Framing, compressor: Compressor, threads: usize) -> Self {
        Self {
            pipeline: Pipeline::new(compressor, threads),
            framing,
            is_open: false,
            sum: None,
            data: Vec::new(),
            history: 0,
            len: 0,
            carried: Vec::new(),
            spare_data: Vec::new(),
            spare_piece: Vec::new(),
        }
    }

    /// The caller's own, which holds nothing from one use to the next.
    pub(crate) fn compressor(&mut self) -> &mut Compressor {
        &mut self.pipeline.worker
    }

    /// How many more bytes make a band. A full one waits for one byte beyond it, because only then is it
    /// known not to be the last.
    pub(crate) fn appetite(&self) -> usize {
        (self.history + band_len(self.pipeline.worker.effort()) + 1).saturating_sub(self.len)
    }

    /// Adds `len` bytes to the stream, for the caller to fill in.
    pub(crate) fn append(&mut self, len: usize) -> &mut [u8] {
        self.len += len;
        if self.data.len() < self.len {
            self.data.resize(self.len, 0);
        }
        &mut self.data[self.len - len..self.len]
    }

    /// Hands `emit` the next pieces of the compressed stream, one for each band.
    pub(crate) fn drain<E>(
        &mut self,
        drain: Drain,
        mut emit: impl FnMut(&[u8]) -> Result<(), E>,
    ) -> Result<(), E> {
        let effort = self.pipeline.worker.effort();
        let (waiting, full) = (self.len - self.history, band_len(effort));
        let (bands, end) = match drain {
            Drain::Whole if self.appetite() > 0 => return Ok(()),
            Drain::Whole => ((waiting - 1) / full, self.history + (waiting - 1) / full * full),
            Drain::Flush => (waiting.div_ceil(full), self.len),
            Drain::Finish => (waiting.div_ceil(full).max(1), self.len),
        };
        let first = std::mem::replace(
            &mut self.history,
            if drain == Drain::Finish { 0 } else { end.min(WINDOW) },
        );
        self.carried.clear();
        self.carried.extend_from_slice(&self.data[end - self.history..self.len]);

        let mut result = Ok(());
        for (number, data) in
            std::iter::repeat_n(Arc::new(std::mem::take(&mut self.data)), bands).enumerate()
        {
            let (start, is_last) =
                (first + number * full, drain == Drain::Finish && number + 1 == bands);
            let mut piece = std::mem::take(&mut self.spare_piece);
            if !std::mem::replace(&mut self.is_open, !is_last) {
                self.framing.push_header(effort, &mut piece);
            }
            let band = Band {
                data,
                range: start..end.min(start + full),
                framing: self.framing,
                is_last,
                piece,
            };
            if let Some(done) = self.pipeline.push(band) {
                result = result.and_then(|()| self.take_back(done, &mut emit));
            }
        }
        while drain != Drain::Whole
            && let Some(done) = self.pipeline.pop()
        {
            result = result.and_then(|()| self.take_back(done, &mut emit));
        }

        (self.data, self.len) = (std::mem::take(&mut self.spare_data), self.carried.len());
        if self.data.len() < self.len {
            self.data.resize(self.len, 0);
        }
        self.data[..self.len].copy_from_slice(&self.carried);
        result
    }

    fn take_back<E>(
        &mut self,
        (mut band, sum): (Band, Sum),
        mut emit: impl FnMut(&[u8]) -> Result<(), E>,
    ) -> Result<(), E> {
        match &mut self.sum {
            Some(so_far) => so_far.append(&sum),
            None => self.sum = Some(sum),
        }
        if let Some(sum) = self.sum.take_if(|_| band.is_last) {
            self.framing.push_trailer(sum, &mut band.piece);
        }
        let result = emit(&band.piece);
        band.piece.clear();
        (self.spare_piece, self.spare_data) =
            (band.piece, Arc::into_inner(band.data).unwrap_or_default());
        result
    }
}

/// A whole zlib stream, which gets no more than a quick parse once `stop` is due.
pub(crate) fn compress_all(data: &[u8], effort: Effort, threads: usize, stop: &Stop) -> Vec<u8> {
    let mut bands = Bands::new(Framing::Zlib, Compressor::new(effort), threads);
    bands.compressor().stop = stop.clone();
    bands.append(data.len()).copy_from_slice(data);
    let mut stream = Vec::new();
    let Ok(()) = bands.drain(Drain::Finish, |piece| {
        stream.extend_from_slice(piece);
        Ok::<_, std::convert::Infallible>(())
    });
    stream
}
