//! How much a file may ask of us, and allocation that fails with an error instead of an abort.

use std::io::{self, Write};

use super::error::{Error, ErrorKind, Result};

/// The most bytes that one allocation can have, whatever the limits say. With 32 bits, as in WebAssembly, it is 2 GiB.
const ADDRESSABLE: u64 = isize::MAX as u64;

/// Ceilings that keep a small hostile file from using much memory or time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    max_memory: u64,
    max_pixels: u64,
    max_total_pixels: u64,
    max_metadata: u64,
    /// The part of `max_memory` that other stages of the same job hold.
    held: u64,
    pub(crate) spooling: Spooling,
}

/// Where a job keeps what it must read again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Spooling {
    Memory,
    MemoryWhileItFits,
    File,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            max_memory: 512 << 20,
            max_pixels: 1 << 30,
            max_total_pixels: 1 << 36,
            max_metadata: 64 << 20,
            held: 0,
            spooling: Spooling::MemoryWhileItFits,
        }
    }
}

impl Limits {
    /// Sets the bytes of memory that one file may claim, metadata included. The default is 512 MiB.
    #[must_use]
    pub fn with_max_memory(self, bytes: u64) -> Self {
        Self { max_memory: bytes, held: 0, ..self }
    }

    /// Sets the most pixels in one canvas. The default is 2^30.
    #[must_use]
    pub fn with_max_pixels(self, pixels: u64) -> Self {
        Self { max_pixels: pixels, ..self }
    }

    /// Sets the most pixels over all composed frames. The default is 2^36.
    #[must_use]
    pub fn with_max_total_pixels(self, pixels: u64) -> Self {
        Self { max_total_pixels: pixels, ..self }
    }

    /// Sets the most bytes of metadata, once inflated. What does not fit is skipped and reported as
    /// a defect. The default is 64 MiB.
    #[must_use]
    pub fn with_max_metadata(self, bytes: u64) -> Self {
        Self { max_metadata: bytes, ..self }
    }

    /// The limits for a stage that runs while others hold `bytes`.
    #[cfg(feature = "optimize")]
    pub(crate) fn beside(self, bytes: u64) -> Self {
        Self { held: self.held.saturating_add(bytes), ..self }
    }

    /// The bytes that are left to claim.
    pub(crate) fn max_memory(&self) -> u64 {
        self.max_memory.min(ADDRESSABLE).saturating_sub(self.held)
    }

    /// How many of `wanted` threads have room to claim `each` bytes. It is at least one.
    #[cfg(feature = "optimize")]
    pub(crate) fn threads_within(&self, wanted: usize, each: u64) -> usize {
        (self.max_memory() / each.max(1)).min(wanted as u64).max(1) as usize
    }

    pub(crate) fn max_metadata(&self) -> u64 {
        self.max_metadata.min(self.max_memory).min(ADDRESSABLE)
    }

    /// Passes `bytes` through as a `usize` if `what` may have that much memory.
    pub(crate) fn check_memory(&self, bytes: u64, what: &str) -> Result<usize> {
        if bytes > self.max_memory() {
            let (bytes, limit) = (bytes.saturating_add(self.held), self.max_memory);
            if bytes > ADDRESSABLE {
                return Err(beyond_addresses(what));
            }
            let cause = format!("{what} needs {bytes} bytes of memory, over the limit of {limit}");
            return Err(over_limit(cause, "with_max_memory", "--max-memory"));
        }
        Ok(bytes as usize)
    }

    /// The refusal for something whose full size is not known.
    pub(crate) fn out_of_memory(&self, what: &str) -> Error {
        if self.max_memory > ADDRESSABLE {
            return beyond_addresses(what);
        }
        let cause = format!("{what} needs more memory than the limit of {} bytes", self.max_memory);
        over_limit(cause, "with_max_memory", "--max-memory")
    }

    pub(crate) fn check_canvas(&self, width: u32, height: u32) -> Result<()> {
        if u64::from(width) * u64::from(height) > self.max_pixels {
            let limit = self.max_pixels;
            let cause = format!("{width} x {height} pixels is over the limit of {limit}");
            return Err(over_limit(cause, "with_max_pixels", "--max-pixels"));
        }
        Ok(())
    }

    pub(crate) fn check_frames(&self, width: u32, height: u32, frames: u64) -> Result<()> {
        if (u64::from(width) * u64::from(height)).saturating_mul(frames) > self.max_total_pixels {
            let limit = self.max_total_pixels;
            let cause = format!(
                "{frames} frames of {width} x {height} are over the limit of {limit} pixels in all"
            );
            return Err(over_limit(cause, "with_max_total_pixels", "--max-total-pixels"));
        }
        Ok(())
    }
}

/// No higher limit would help.
fn beyond_addresses(what: &str) -> Error {
    let cause = format!("{what} needs more memory than a {}-bit program can have", usize::BITS);
    Error::new(ErrorKind::Limit, cause).remedy("use a smaller image")
}

fn over_limit(cause: String, setter: &str, flag: &str) -> Error {
    Error::new(ErrorKind::Limit, cause)
        .remedy(format!("if you trust this file, raise it with `Limits::{setter}`"))
        .flag_remedy(format!("if you trust this file, raise it with {flag}"))
}

/// A writer that refuses more bytes than the memory limit, for data whose size is known only once it
/// is decoded.
pub(crate) struct Capped<W> {
    writer: W,
    limit: u64,
    pub(crate) written: u64,
}

impl<W> Capped<W> {
    pub(crate) fn new(writer: W, limits: &Limits) -> Self {
        Self { writer, limit: limits.max_memory, written: 0 }
    }

    /// Fails unless `len` more bytes are allowed.
    pub(crate) fn check(&self, len: u64) -> Result<()> {
        if self.written.saturating_add(len) > self.limit {
            let cause = format!("the decompressed data is over the limit of {} bytes", self.limit);
            return Err(over_limit(cause, "with_max_memory", "--max-memory"));
        }
        Ok(())
    }
}

impl<W: Write> Write for Capped<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.check(bytes.len() as u64)?;
        self.writer.write(bytes).inspect(|&len| self.written += len as u64)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}

/// The bytes in `height` rows of `width` items, or `u64::MAX`, which no limit allows.
pub(crate) fn area(width: u32, height: u32, item_bytes: usize) -> u64 {
    (u64::from(width) * u64::from(height)).saturating_mul(item_bytes as u64)
}

/// Makes room for `total` bytes without touching any of it.
pub(crate) fn reserve(buffer: &mut Vec<u8>, total: usize) -> Result<()> {
    buffer.try_reserve_exact(total.saturating_sub(buffer.len())).map_err(|_| {
        Error::new(ErrorKind::Limit, format!("the system cannot provide {total} bytes of memory"))
            .remedy("free some memory, or use a smaller image")
    })
}

/// Zeros whose pages the system hands over only as they are written.
pub(crate) fn zeroed(len: usize) -> Result<Vec<u8>> {
    // `vec!` aborts when memory runs out, so ask politely first.
    reserve(&mut Vec::new(), len)?;
    Ok(vec![0; len])
}
