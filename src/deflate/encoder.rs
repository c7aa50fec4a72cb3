//! The public ways to deflate: a whole slice at once, or into a writer. Both give the same bytes.

use std::io::{self, Write};

use super::Framing;
use super::bands::{Bands, Drain};
use super::compress::Compressor;
use crate::base::effort::Effort;
use crate::base::error::Result;

/// Deflates `data`. The bytes may change between releases; what they inflate to does not.
pub fn compress(data: &[u8], framing: Framing, effort: Effort) -> Vec<u8> {
    let mut encoder = Encoder::new(Vec::new(), framing, effort);
    encoder.write_all(data).expect("a vector takes any bytes");
    encoder.finish().expect("a vector takes any bytes")
}

/// Deflates what is written to it, in a fixed amount of memory.
///
/// The stream is complete only after [`finish`](Self::finish). A `flush` makes everything written so
/// far readable, at the cost of a few bytes.
pub struct Encoder<W> {
    writer: W,
    bands: Bands,
}

impl<W: Write> Encoder<W> {
    /// Writes nothing until there is data.
    pub fn new(writer: W, framing: Framing, effort: Effort) -> Self {
        Self::threaded(writer, framing, effort, 1)
    }

    pub(crate) fn threaded(writer: W, framing: Framing, effort: Effort, threads: usize) -> Self {
        Self { writer, bands: Bands::new(framing, Compressor::new(effort), threads) }
    }

    /// Ends the stream, and returns the writer.
    pub fn finish(mut self) -> Result<W> {
        self.drain(Drain::Finish)?;
        self.writer.flush()?;
        Ok(self.writer)
    }

    fn drain(&mut self, drain: Drain) -> io::Result<()> {
        self.bands.drain(drain, |piece| self.writer.write_all(piece))
    }
}

impl<W: Write> Write for Encoder<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.drain(Drain::Whole)?;
        let len = bytes.len().min(self.bands.appetite());
        self.bands.append(len).copy_from_slice(&bytes[..len]);
        Ok(len)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.drain(Drain::Flush)?;
        self.writer.flush()
    }
}
