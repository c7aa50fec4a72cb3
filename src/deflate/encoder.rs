//! The public ways to deflate: a whole slice at once, or into a writer. Both give the same bytes.

use std::convert::Infallible;
use std::fmt;
use std::io::{self, Write};

use super::Framing;
use super::bands::{Bands, Drain};
use super::compress::Compressor;
use crate::base::effort::Effort;
use crate::base::error::Result;
use crate::base::stop::Stop;

/// Deflates `data`. The bytes may change between releases; what they inflate to does not.
///
/// ```
/// use pixwring::deflate::{self, Framing};
/// use pixwring::{Effort, Limits};
///
/// let log = b"GET /index.html 200\n".repeat(100);
/// let file = deflate::compress(&log, Framing::Gzip, Effort::new(9)?);
/// assert!(file.len() < log.len() / 10);
/// assert_eq!(deflate::decompress(&file, Framing::Gzip, &Limits::default())?, log);
/// # Ok::<(), pixwring::Error>(())
/// ```
#[must_use]
pub fn compress(data: &[u8], framing: Framing, effort: Effort) -> Vec<u8> {
    let mut encoder = Encoder::new(Vec::new(), framing, effort);
    encoder.write_all(data).expect("a vector takes any bytes");
    encoder.finish().expect("a vector takes any bytes")
}

/// Deflates what is written to it, in a fixed amount of memory.
///
/// The stream is complete only after [`finish`](Self::finish); dropping the encoder writes nothing.
/// A `flush` makes everything written so far readable, at the cost of a few bytes.
///
/// # Errors
///
/// `write` and `flush` fail only if the writer does. What it did not take is kept, so either may be
/// called again, as after [`WouldBlock`](io::ErrorKind::WouldBlock).
///
/// ```
/// use std::io::Write;
///
/// use pixwring::Effort;
/// use pixwring::deflate::{self, Encoder, Framing};
///
/// let mut encoder = Encoder::new(Vec::new(), Framing::Zlib, Effort::default());
/// encoder.write_all(b"one piece, ")?;
/// encoder.write_all(b"then another")?;
/// let whole = deflate::compress(b"one piece, then another", Framing::Zlib, Effort::default());
/// assert_eq!(encoder.finish()?, whole);
/// # Ok::<(), pixwring::Error>(())
/// ```
pub struct Encoder<W> {
    writer: W,
    bands: Bands,
    /// Compressed bytes that the writer failed to take.
    unsent: Vec<u8>,
}

impl<W: Write> Encoder<W> {
    /// Writes nothing until there is data.
    pub fn new(writer: W, framing: Framing, effort: Effort) -> Self {
        Self::threaded(writer, framing, effort, 1)
    }

    pub(crate) fn threaded(writer: W, framing: Framing, effort: Effort, threads: usize) -> Self {
        let bands = Bands::new(framing, Compressor::new(effort), threads);
        Self { writer, bands, unsent: Vec::new() }
    }

    /// Lets a job's `stop` end the search within a band.
    pub(crate) fn heeding(mut self, stop: &Stop) -> Self {
        self.bands.compressor().stop = stop.clone();
        self
    }

    /// Ends the stream, flushes the writer and returns it.
    ///
    /// # Errors
    ///
    /// [`Io`](crate::ErrorKind::Io) if the writer fails, which leaves the stream incomplete.
    pub fn finish(mut self) -> Result<W> {
        self.drain(Drain::Finish)?;
        self.writer.flush()?;
        Ok(self.writer)
    }

    /// Sends what is unsent and then what the bands give. From the writer's first failure on, all is kept.
    fn drain(&mut self, drain: Drain) -> io::Result<()> {
        let mut rest = &self.unsent[..];
        let mut result = send(&mut self.writer, &mut rest);
        self.unsent.drain(..self.unsent.len() - rest.len());
        let Ok(()) = self.bands.drain(drain, |mut piece| {
            if result.is_ok() {
                result = send(&mut self.writer, &mut piece);
            }
            self.unsent.extend_from_slice(piece);
            Ok::<_, Infallible>(())
        });
        result
    }
}

/// As `write_all`, but a failure leaves in `bytes` those that were not written.
fn send(writer: &mut impl Write, bytes: &mut &[u8]) -> io::Result<()> {
    while !bytes.is_empty() {
        match writer.write(bytes) {
            Ok(0) => return Err(io::ErrorKind::WriteZero.into()),
            Ok(len) => *bytes = &bytes[len..],
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    Ok(())
}

impl<W: Write> Write for Encoder<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // Draining comes first because a `write` that fails must have taken nothing.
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

impl<W> fmt::Debug for Encoder<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Encoder").field("framing", &self.bands.framing).finish_non_exhaustive()
    }
}
