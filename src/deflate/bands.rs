//! Gathers a stream into bands, compresses them side by side and frames the result.
//!
//! Where a band ends depends only on the data, so the bytes depend neither on the number of threads nor on how the
//! data was handed over.

use std::ops::Range;
use std::sync::Arc;

use super::alphabet::WINDOW;
use super::compress::{Compressor, Grid};
use super::cutter::Cutter;
use super::framing::{Framing, Sum};
use crate::base::pipeline::{Pipeline, Worker};
#[cfg(feature = "optimize")]
use crate::base::{effort::Effort, stop::Stop};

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

/// One thread's job.
pub(crate) struct Band {
    /// The band is `data[range]`, and may copy from the window before it.
    data: Arc<Vec<u8>>,
    range: Range<usize>,
    framing: Framing,
    grid: Option<Grid>,
    is_last: bool,
    /// Its blocks are added to this.
    piece: Vec<u8>,
}

impl Worker for Compressor {
    type Job = Band;
    type Output = (Band, Sum);

    fn work(&mut self, mut band: Band) -> (Band, Sum) {
        let (Range { start, end }, history) = (band.range.clone(), band.range.start.min(WINDOW));
        let data = (&band.data[start - history..end], band.grid);
        self.compress(data, history, band.is_last, &mut band.piece);
        let sum = band.framing.sum(&band.data[start..end]);
        (band, sum)
    }

    fn another(&self) -> Self {
        self.like_it()
    }
}

/// Takes data through [`append`](Self::append), and gives the stream through [`drain`](Self::drain).
pub(crate) struct Bands {
    pipeline: Pipeline<Compressor>,
    pub(super) framing: Framing,
    cutter: Cutter,
    /// If the stream is rows that are all of one length.
    pub(crate) grid: Option<Grid>,
    /// How much of the stream has been sent off.
    sent: u64,
    /// Whether a header has gone out and its last band has not.
    is_open: bool,
    /// Of the bands that have come back.
    sum: Option<Sum>,
    /// Up to `history`, the last window of what is sent off; then up to `len`, what is waiting.
    data: Vec<u8>,
    history: usize,
    len: usize,
    /// What goes from the end of one buffer to the start of the next.
    carried: Vec<u8>,
    /// Buffers that are kept only to be used again.
    spare_data: Vec<u8>,
    spare_piece: Vec<u8>,
    ranges: Vec<Range<usize>>,
}

impl Bands {
    pub(crate) fn new(framing: Framing, compressor: Compressor, threads: usize) -> Self {
        Self {
            cutter: Cutter::new(compressor.effort()),
            pipeline: Pipeline::new(compressor, threads),
            framing,
            grid: None,
            sent: 0,
            is_open: false,
            sum: None,
            data: Vec::new(),
            history: 0,
            len: 0,
            carried: Vec::new(),
            spare_data: Vec::new(),
            spare_piece: Vec::new(),
            ranges: Vec::new(),
        }
    }

    /// The caller's own, which holds nothing from one use to the next.
    pub(crate) fn compressor(&mut self) -> &mut Compressor {
        &mut self.pipeline.worker
    }

    /// How many more bytes it would like before the next [`drain`](Self::drain).
    pub(crate) fn appetite(&self) -> usize {
        (self.history + self.cutter.wanted()).saturating_sub(self.len)
    }

    /// Makes room at once for `len` bytes to come, or for as many as will wait at a time.
    pub(crate) fn expect(&mut self, len: usize) {
        let most = self.cutter.longest() + 4 * WINDOW;
        self.data.reserve(self.len.saturating_add(len).min(most).saturating_sub(self.data.len()));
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
    ///
    /// Once it fails, later pieces are dropped, and the stream cannot be continued.
    pub(crate) fn drain<E>(
        &mut self,
        drain: Drain,
        mut emit: impl FnMut(&[u8]) -> Result<(), E>,
    ) -> Result<(), E> {
        let (mut ranges, mut end) = (std::mem::take(&mut self.ranges), self.history);
        while let Some(len) = self.cutter.next(&self.data[end..self.len]) {
            ranges.push(end..end + len);
            end += len;
        }
        match drain {
            Drain::Whole if ranges.is_empty() => return Ok(()),
            Drain::Whole => {}
            Drain::Flush if end == self.len => {}
            Drain::Flush | Drain::Finish => {
                self.cutter.restart();
                ranges.push(std::mem::replace(&mut end, self.len)..self.len);
            }
        }
        // The bands take the buffer with them, so the next window and what still waits are set aside.
        self.history = if drain == Drain::Finish { 0 } else { end.min(WINDOW) };
        self.carried.clear();
        self.carried.extend_from_slice(&self.data[end - self.history..self.len]);

        let (mut result, capacity) = (Ok(()), self.data.capacity());
        let shares = std::iter::repeat_n(Arc::new(std::mem::take(&mut self.data)), ranges.len());
        for (range, data) in ranges.drain(..).zip(shares) {
            let (is_last, mut piece) =
                (drain == Drain::Finish && range.end == end, std::mem::take(&mut self.spare_piece));
            if !std::mem::replace(&mut self.is_open, !is_last) {
                self.framing.push_header(self.pipeline.worker.effort(), &mut piece);
            }
            let grid =
                self.grid.map(|grid| grid.starting_at(self.sent - range.start.min(WINDOW) as u64));
            self.sent = if is_last { 0 } else { self.sent + range.len() as u64 };
            if let Some(done) = self.pipeline.push(Band {
                data,
                range,
                framing: self.framing,
                grid,
                is_last,
                piece,
            }) {
                result = result.and_then(|()| self.take_back(done, &mut emit));
            }
        }
        while drain != Drain::Whole
            && let Some(done) = self.pipeline.pop()
        {
            result = result.and_then(|()| self.take_back(done, &mut emit));
        }

        // Go on in a buffer that has come back, or else in a new one as large.
        (self.data, self.len, self.ranges) =
            (std::mem::take(&mut self.spare_data), self.carried.len(), ranges);
        if drain == Drain::Whole && self.data.is_empty() {
            self.data.reserve(capacity);
        }
        self.data.resize(self.data.len().max(self.len), 0);
        self.data[..self.len].copy_from_slice(&self.carried);
        result
    }

    /// Emits a finished band, with the trailer if it is the last, and keeps its buffers.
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

/// How a whole stream is to be compressed within some memory.
#[cfg(feature = "optimize")]
#[derive(Clone, Copy)]
pub(crate) struct Banding {
    effort: Effort,
    /// The most bytes in a band, and in the stream.
    band: usize,
    len: u64,
}

#[cfg(feature = "optimize")]
impl Banding {
    /// As the encoders do it, for a stream of `len` bytes.
    pub(crate) fn usual(effort: Effort, len: u64) -> Self {
        Self { effort, band: Cutter::new(effort).longest(), len }
    }

    /// With shorter bands if one thread needs that to stay within `bytes`, which costs a little at each seam.
    /// The shortest take some 12 MB, whether or not there is that much.
    pub(crate) fn within(mut self, bytes: u64) -> Self {
        while self.memory_per_thread() > bytes && self.band > super::cutter::STEP {
            self.band /= 2;
        }
        self
    }

    /// Whether the bytes are sure to be those of the usual banding.
    pub(crate) fn is_usual(&self) -> bool {
        self.band == Cutter::new(self.effort).longest() || self.len <= self.band as u64
    }

    /// The figures are measured, on noise of few symbols and of many. The optimal parse keeps each position's
    /// matches and cost, and several parses. The lazy one holds little but the bands that wait and their blocks.
    pub(crate) fn memory_per_thread(&self) -> u64 {
        let per_byte = match self.effort.level() {
            ..=6 => 5,
            7 => 40,
            _ => 48,
        };
        per_byte * self.len.min(self.band as u64)
    }

    /// A whole zlib stream, which gets no more than a quick parse once `stop` is due.
    pub(crate) fn compress(&self, data: &[u8], threads: usize, stop: &Stop) -> Vec<u8> {
        let mut bands = Bands::new(Framing::Zlib, Compressor::new(self.effort), threads);
        bands.cutter.shorten(self.band);
        bands.compressor().stop = stop.clone();
        bands.expect(data.len());
        let mut stream = Vec::new();
        let mut emit = |piece: &[u8]| {
            stream.extend_from_slice(piece);
            Ok::<_, std::convert::Infallible>(())
        };
        for piece in data.chunks(super::cutter::STEP) {
            bands.append(piece.len()).copy_from_slice(piece);
            let Ok(()) = bands.drain(Drain::Whole, &mut emit);
        }
        let Ok(()) = bands.drain(Drain::Finish, &mut emit);
        stream
    }
}
