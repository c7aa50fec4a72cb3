//! The public ways to inflate: a whole slice at once, or from a reader.

use std::fmt;
use std::io::{self, BufRead, BufReader, Read, Write};

use super::inflate::{Fault, Status};
use super::window::Window;
use super::zlib::FramedInflater;
use super::{Framing, gzip};
use crate::base::counted::Counted;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits::{Capped, Limits, reserve};
use crate::checksum::Crc32;

/// Our choices: how much is asked of a reader at a time, and how much is inflated ahead of the caller.
const READ_BYTES: usize = 32 << 10;
const INFLATE_BYTES: usize = 128 << 10;

/// Inflates all of `data`, which must be one stream with nothing after it. A gzip stream may have several
/// members, and zeros after them.
///
/// # Errors
///
/// - [`Corrupt`](ErrorKind::Corrupt) if the data is invalid, fails its checksum, needs a preset dictionary
///   or is followed by other bytes.
/// - [`Truncated`](ErrorKind::Truncated) if it ends early.
/// - [`Unsupported`](ErrorKind::Unsupported) if a gzip header has an unknown method or flag.
/// - [`Limit`](ErrorKind::Limit) if the output would pass the memory limit, the only one that applies.
///
/// ```
/// use pixwring::deflate::{self, Framing};
/// use pixwring::{Effort, ErrorKind, Limits};
///
/// let packed = deflate::compress(&[7; 5000], Framing::Zlib, Effort::default());
/// assert_eq!(deflate::decompress(&packed, Framing::Zlib, &Limits::default())?, [7; 5000]);
///
/// let refused = deflate::decompress(&packed, Framing::Zlib, &Limits::default().with_max_memory(4999));
/// assert!(refused.is_err_and(|error| error.kind() == ErrorKind::Limit));
/// # Ok::<(), pixwring::Error>(())
/// ```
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
        let ahead = input.len().saturating_mul(4).saturating_add(pos + 1024).min(256 << 10);
        let len = (pos + ahead).min(room);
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
/// It reads ahead, so the reader needs no buffer of its own. Whatever follows a raw or zlib stream is
/// ignored; what follows a gzip member must be another, or zeros. There is no limit on the output, so bound
/// that of an untrusted stream with [`Read::take`].
///
/// # Errors
///
/// If the reader fails, `read` fails with the same kind of error and may be called again, as after
/// [`WouldBlock`](io::ErrorKind::WouldBlock). A fault in the data, as listed for [`decompress`], is reported
/// after all the bytes before it, and again by every later call. Each error wraps an [`Error`], which
/// `Error::from` gives back.
///
/// ```
/// use std::io::Read;
///
/// use pixwring::Effort;
/// use pixwring::deflate::{self, Decoder, Framing};
///
/// let file = deflate::compress(b"to be read in pieces", Framing::Gzip, Effort::default());
/// let mut text = String::new();
/// Decoder::new(&file[..], Framing::Gzip).take(1 << 20).read_to_string(&mut text)?;
/// assert_eq!(text, "to be read in pieces");
/// # Ok::<(), pixwring::Error>(())
/// ```
pub struct Decoder<R> {
    input: Counted<BufReader<R>>,
    framing: Framing,
    inflater: FramedInflater,
    window: Window,
    place: Place,
}

/// Where a decoder is in its input. A step that the reader interrupts can be taken again.
enum Place {
    GzipHeader(gzip::Header),
    /// With why the inflater last stopped, and for gzip the CRC-32 and the length so far.
    Blocks(Status, Crc32, u64),
    GzipTrailer(gzip::Trailer),
    End,
    Failed(Error),
}

impl Place {
    fn first_block() -> Self {
        Self::Blocks(Status::NeedInput, Crc32::new(), 0)
    }
}

impl<R: Read> Decoder<R> {
    /// Reads nothing until it is read from.
    pub fn new(reader: R, framing: Framing) -> Self {
        Self {
            input: Counted::new(BufReader::with_capacity(READ_BYTES, reader)),
            framing,
            inflater: FramedInflater::new(framing, true),
            window: Window::default(),
            place: match framing {
                Framing::Gzip => Place::GzipHeader(gzip::Header::at(0)),
                Framing::Raw | Framing::Zlib => Place::first_block(),
            },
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
        while self.window.unread().is_empty() && !matches!(self.place, Place::End) {
            match self.advance() {
                // A reader may recover, but bad data stays bad.
                Err(error) if error.kind() != ErrorKind::Io => {
                    self.place = Place::Failed(error.duplicate());
                    return Err(error);
                }
                result => result?,
            }
        }
        Ok(self.window.unread())
    }

    /// Takes one step. All that was inflated must have been read.
    fn advance(&mut self) -> Result<()> {
        let is_gzip = self.framing == Framing::Gzip;
        match &mut self.place {
            Place::GzipHeader(header) => {
                header.read(&mut self.input)?;
                self.inflater.reset();
                self.window.clear();
                self.place = Place::first_block();
            }
            Place::Blocks(status @ (Status::NeedInput | Status::OutputFull), crc, len) => {
                // A reader may block, so it is asked only when nothing can be done without it.
                let offered = if *status == Status::NeedInput {
                    match self.input.fill_buf()? {
                        [] => return Err(ended_early(self.input.offset())),
                        bytes => bytes,
                    }
                } else {
                    &[]
                };
                let mut rest = offered;
                *status = self.window.fill(&mut self.inflater, &mut rest, INFLATE_BYTES);
                let used = offered.len() - rest.len();
                self.input.consume(used);
                if is_gzip {
                    crc.update(self.window.unread());
                    *len += self.window.unread().len() as u64;
                }
            }
            Place::Blocks(Status::Done, crc, len) if is_gzip => {
                self.place = Place::GzipTrailer(gzip::Trailer::of(crc.clone(), *len));
            }
            Place::Blocks(Status::Done, ..) => self.place = Place::End,
            Place::Blocks(Status::Failed(fault), ..) => Err(faulty(self.input.offset(), *fault))?,
            Place::GzipTrailer(trailer) => {
                self.place = match trailer.read(&mut self.input)? {
                    true => Place::GzipHeader(gzip::Header::at(self.input.offset())),
                    false => Place::End,
                };
            }
            Place::End => {}
            Place::Failed(error) => Err(error.duplicate())?,
        }
        Ok(())
    }
}

impl<R: Read> Read for Decoder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if buffer.is_empty() {
            return Ok(0);
        }
        let len = self.inflated()?.read(buffer)?;
        self.window.consume(len);
        Ok(len)
    }
}

impl<R> fmt::Debug for Decoder<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decoder").field("framing", &self.framing).finish_non_exhaustive()
    }
}
