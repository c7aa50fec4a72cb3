//! The public ways to inflate: a whole slice at once, or from a reader.

use std::io::{self, BufRead, BufReader, Read, Write};

use super::inflate::{Fault, Status};
use super::window::Window;
use super::zlib::FramedInflater;
use super::{Framing, gzip};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::feed::Counted;
use crate::base::limits::{Capped, Limits, reserve};
use crate::checksum::Crc32;

/// Inflates all of `data`, which must be one stream with nothing after it.
///
/// Fails if the data is corrupt, or if the output would pass the memory limit.
pub fn decompress(data: &[u8], framing: Framing, limits: &Limits) -> Result<Vec<u8>> {
    let (mut input, mut out) = (data, Vec::new());
    if framing == Framing::Gzip {
        return Decoder::new(data, framing)
            .copy_all(&mut Capped::new(&mut out, limits))
            .map(|()| out);
    }
    let room = limits.max_memory() as usize;
    let status =
        inflate_up_to(&mut FramedInflater::new(framing, true), &mut input, &mut out, room)?;
    let offset = (data.len() - input.len()) as u64;
    match status {
        Status::Done if input.is_empty() => Ok(out),
        Status::Done => Err(followed_by_more(offset)),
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

pub(crate) fn followed_by_more(offset: u64) -> Error {
    Error::corrupt(offset, "other bytes follow the compressed data").remedy("cut them off")
}

fn ended_early(offset: u64) -> Error {
    Error::truncated(offset, "the compressed data ends before its last block does")
}

fn faulty(offset: u64, fault: Fault) -> Error {
    Error::corrupt(offset, fault.to_string())
}

/// Inflates from a reader as it is read, in a fixed amount of memory.
///
/// It reads ahead. Whatever follows a raw or zlib stream is ignored; what follows a gzip member must be
/// another. Its errors wrap an [`Error`].
pub struct Decoder<R> {
    input: Counted<BufReader<R>>,
    framing: Framing,
    inflater: FramedInflater,
    window: Window,
    place: Place,
}

enum Place {
    BeforeStream,
    /// With the CRC-32 and the length so far, for gzip.
    InStream(Crc32, u64),
    AtEnd,
    Failed(Error),
}

impl<R: Read> Decoder<R> {
    /// Reads nothing until it is read from.
    pub fn new(reader: R, framing: Framing) -> Self {
        Self {
            input: Counted::new(BufReader::with_capacity(32 << 10, reader)),
            framing,
            inflater: FramedInflater::new(framing, true),
            window: Window::default(),
            place: Place::BeforeStream,
        }
    }

    /// Writes out all of the stream, which nothing may follow.
    pub(crate) fn copy_all(mut self, out: &mut impl Write) -> Result<()> {
        while let len @ 1.. = self.inflated()?.len() {
            out.write_all(self.window.unread())?;
            self.window.consume(len);
        }
        if self.input.is_at_end()? { Ok(()) } else { Err(followed_by_more(self.input.offset())) }
    }

    /// Some bytes, unless the stream has ended.
    fn inflated(&mut self) -> Result<&[u8]> {
        while self.window.unread().is_empty() && !matches!(self.place, Place::AtEnd) {
            match self.advance() {
                // A reader may recover, as one that would block does, but not in the middle of a header.
                Err(error) if error.kind() != ErrorKind::Io || self.framing == Framing::Gzip => {
                    self.place = Place::Failed(error.duplicate());
                    return Err(error);
                }
                result => result?,
            }
        }
        Ok(self.window.unread())
    }

    fn advance(&mut self) -> Result<()> {
        let is_gzip = self.framing == Framing::Gzip;
        match &mut self.place {
            Place::BeforeStream => {
                if is_gzip {
                    gzip::read_header(&mut self.input)?;
                }
                self.inflater.reset();
                self.window.clear();
                self.place = Place::InStream(Crc32::new(), 0);
            }
            Place::InStream(crc, len) => {
                let offered = self.input.fill_buf()?;
                let (mut rest, is_last) = (offered, offered.is_empty());
                let status = self.window.fill(&mut self.inflater, &mut rest, 128 << 10);
                let used = offered.len() - rest.len();
                self.input.consume(used);
                if is_gzip {
                    crc.update(self.window.unread());
                    *len += self.window.unread().len() as u64;
                }
                match status {
                    _ if !self.window.unread().is_empty() => {}
                    Status::NeedInput if is_last => Err(ended_early(self.input.offset()))?,
                    Status::NeedInput | Status::OutputFull => {}
                    Status::Failed(fault) => Err(faulty(self.input.offset(), fault))?,
                    Status::Done => {
                        let has_more =
                            is_gzip && gzip::read_trailer(&mut self.input, crc.clone(), *len)?;
                        self.place = if has_more { Place::BeforeStream } else { Place::AtEnd };
                    }
                }
            }
            Place::AtEnd => {}
            Place::Failed(error) => Err(error.duplicate())?,
        }
        Ok(())
    }
}

impl<R: Read> Read for Decoder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.inflated()?.read(buffer)?;
        self.window.consume(len);
        Ok(len)
    }
}
