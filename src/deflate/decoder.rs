//! The public ways to inflate: a whole slice at once, or from a reader.

use std::io::{self, Read};

use super::Framing;
use super::inflate::{Fault, Status};
use super::window::Window;
use super::zlib::FramedInflater;
use crate::base::error::{Error, Result};
use crate::base::feed::FeedBuffer;
use crate::base::limits::{Limits, reserve};

/// Inflates all of `data`, which must be one stream with nothing after it.
///
/// Fails if the data is corrupt, or if the output would pass the memory limit.
pub fn decompress(data: &[u8], framing: Framing, limits: &Limits) -> Result<Vec<u8>> {
    let (mut input, mut out) = (data, Vec::new());
    let room = limits.max_memory() as usize;
    let status =
        inflate_up_to(&mut FramedInflater::new(framing, true), &mut input, &mut out, room)?;
    let offset = (data.len() - input.len()) as u64;
    match status {
        Status::Done if input.is_empty() => Ok(out),
        Status::Done => Err(Error::corrupt(offset, "other bytes follow the compressed data")
            .remedy("pass the compressed data alone, or read it with `deflate::Decoder`")),
        Status::NeedInput => Err(ended_early(offset)),
        Status::Failed(fault) => Err(faulty(offset, fault)),
        Status::OutputFull => Err(limits.out_of_memory("the inflated data").at(offset)),
    }
}

/// Inflates into the empty `out`, stopping with [`Status::OutputFull`] rather than exceed `room`.
pub(crate) fn inflate_up_to(
    inflater: &mut FramedInflater,
    input: &mut &[u8],
    out: &mut Vec<u8>,
    room: usize,
) -> Result<Status> {
    let mut pos = 0;
    loop {
        // Zero only a little ahead, so that the inflater finds its output in the cache.
        let len = (pos + (4 * input.len() + pos + 1024).min(256 << 10)).min(room);
        if len > out.capacity() {
            reserve(out, len.max(2 * pos).max(input.len().saturating_mul(3)).min(room))?;
        }
        out.resize(len, 0);
        let status = inflater.inflate(input, out, &mut pos);
        if status != Status::OutputFull || len == room {
            out.truncate(pos);
            return Ok(status);
        }
    }
}

fn ended_early(offset: u64) -> Error {
    Error::truncated(offset, "the compressed data ends before its last block does")
}

fn faulty(offset: u64, fault: Fault) -> Error {
    Error::corrupt(offset, fault.to_string())
}

/// Inflates from a reader as it is read, in a fixed amount of memory.
///
/// It reads ahead, and ignores whatever follows the stream. Its errors wrap an [`Error`].
pub struct Decoder<R> {
    reader: R,
    input: FeedBuffer,
    inflater: FramedInflater,
    window: Window,
}

impl<R: Read> Decoder<R> {
    /// Reads nothing until it is read from.
    pub fn new(reader: R, framing: Framing) -> Self {
        let inflater = FramedInflater::new(framing, true);
        Self { reader, input: FeedBuffer::default(), inflater, window: Window::default() }
    }
}

impl<R: Read> Read for Decoder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.window.unread().is_empty() {
            let (status, offset) = self.input.offer(|feed| {
                let mut rest = feed.bytes;
                let status = self.window.fill(&mut self.inflater, &mut rest, 128 << 10);
                feed.take(feed.bytes.len() - rest.len());
                (status, feed.offset)
            });
            match status {
                _ if !self.window.unread().is_empty() => {}
                Status::NeedInput if self.input.is_closed() => Err(ended_early(offset))?,
                Status::NeedInput => self.input.fill_from(&mut self.reader)?,
                Status::Failed(fault) => Err(faulty(offset, fault))?,
                Status::Done | Status::OutputFull => break,
            }
        }
        let len = self.window.unread().read(buffer)?;
        self.window.consume(len);
        Ok(len)
    }
}
