//! The gzip framing (RFC 1952). A file is one or more members, each a header, Deflate blocks, and the
//! CRC-32 and length of what those inflate to.

use std::io::BufRead;

use crate::base::counted::Counted;
use crate::base::effort::Effort;
use crate::base::error::{Error, ErrorKind, Result};
use crate::checksum::Crc32;

pub(crate) const MAGIC: [u8; 2] = [0x1F, 0x8B];
const DEFLATE_METHOD: u8 = 8;
const UNKNOWN_SYSTEM: u8 = 255;
/// Every header starts with the magic, a method, flags, a time, a hint and a system (section 2.3).
const FIXED_LEN: usize = 10;

/// The flags that announce the header's optional fields. The lowest bit is only a hint.
const HAS_CRC: u8 = 2;
const HAS_EXTRA: u8 = 4;
const HAS_NAME: u8 = 8;
const HAS_COMMENT: u8 = 16;
const RESERVED: u8 = 0xE0;

/// A header with no name and no time, so that the same data always gives the same file.
pub(super) fn header(effort: Effort) -> [u8; FIXED_LEN] {
    // The format has a hint for the fastest compressor, 4, and for the slowest, 2.
    let hint = match effort.level() {
        0..=1 => 4,
        9 => 2,
        _ => 0,
    };
    [MAGIC[0], MAGIC[1], DEFLATE_METHOD, 0, 0, 0, 0, 0, hint, UNKNOWN_SYSTEM]
}

/// The length is kept modulo 2^32.
pub(super) fn trailer(crc: Crc32, len: u64) -> [u8; 8] {
    (len << 32 | u64::from(crc.finalize())).to_le_bytes()
}

/// The bytes of one field that have arrived. They outlive a failure of the reader, so asking again goes on
/// from there.
#[derive(Default)]
struct Field(Vec<u8>);

impl Field {
    /// Its first `len` bytes, reading those that are missing.
    fn first(&mut self, len: usize, input: &mut Counted<impl BufRead>) -> Result<&[u8]> {
        while self.0.len() < len {
            let Some(&byte) = input.fill_buf()?.first() else {
                return Err(Error::truncated(input.offset(), "the gzip data is cut short"));
            };
            self.0.push(byte);
            input.consume(1);
        }
        Ok(&self.0[..len])
    }
}

/// A member's header, as far as it has been read.
#[derive(Default)]
pub(super) struct Header {
    start: u64,
    has_fixed_part: bool,
    /// The flags of the optional fields that are still to come.
    awaited: u8,
    field: Field,
    /// Of the fields before that one.
    crc: Crc32,
}

impl Header {
    /// For one that starts at this offset.
    pub(super) fn at(start: u64) -> Self {
        Self { start, ..Self::default() }
    }

    /// Reads on, up to the member's blocks. The name, time and other fields are checked and passed over.
    pub(super) fn read(&mut self, input: &mut Counted<impl BufRead>) -> Result<()> {
        if !self.has_fixed_part {
            (self.awaited, self.has_fixed_part) = (self.read_flags(input)?, true);
            self.end_field();
        }
        if self.awaited & HAS_EXTRA != 0 {
            let len = self.field.first(2, input)?;
            let len = usize::from(u16::from_le_bytes([len[0], len[1]]));
            self.field.first(2 + len, input)?;
            self.awaited ^= HAS_EXTRA;
            self.end_field();
        }
        // A text may be of any length, so each of its bytes is a field.
        for text in [HAS_NAME, HAS_COMMENT] {
            while self.awaited & text != 0 {
                if self.field.first(1, input)? == [0] {
                    self.awaited ^= text;
                }
                self.end_field();
            }
        }
        let crc = self.crc.clone().finalize() as u16;
        if self.awaited & HAS_CRC != 0 && self.field.first(2, input)? != crc.to_le_bytes() {
            return Err(Error::corrupt(self.start, "the gzip header does not match its CRC"));
        }
        Ok(())
    }

    /// Reads and checks the fixed part.
    fn read_flags(&mut self, input: &mut Counted<impl BufRead>) -> Result<u8> {
        // A byte at a time, so that one stray byte is not taken for a header that was cut short.
        for len in 1..=MAGIC.len() {
            if self.field.first(len, input)? != &MAGIC[..len] {
                return Err(match self.start {
                    0 => Error::corrupt(0, "the data does not start with a gzip header"),
                    start => super::decoder::followed_by_more(start),
                });
            }
        }
        let fixed = self.field.first(FIXED_LEN, input)?;
        let (method, flags) = (fixed[2], fixed[3]);
        if method != DEFLATE_METHOD || flags & RESERVED != 0 {
            let cause = "the gzip header has a method or a flag that is not defined";
            return Err(Error::new(ErrorKind::Unsupported, cause)
                .at(self.start + 2)
                .remedy("get an undamaged copy of the file"));
        }
        Ok(flags)
    }

    fn end_field(&mut self) {
        self.crc.update(&self.field.0);
        self.field.0.clear();
    }
}

/// A member's trailer, as far as it has been read.
pub(super) struct Trailer {
    expected: [u8; 8],
    field: Field,
}

impl Trailer {
    /// For data with this CRC-32 and length.
    pub(super) fn of(crc: Crc32, len: u64) -> Self {
        Self { expected: trailer(crc, len), field: Field::default() }
    }

    /// Reads on, checks it, and says whether another member follows. Zeros after it, with which tapes and
    /// some archivers fill a block, are passed over.
    pub(super) fn read(&mut self, input: &mut Counted<impl BufRead>) -> Result<bool> {
        if self.field.first(self.expected.len(), input)? != self.expected {
            let start = input.offset() - self.expected.len() as u64;
            return Err(Error::corrupt(start, "the data does not match its CRC-32 and length"));
        }
        loop {
            match input.fill_buf()?.first() {
                Some(0) => input.consume(1),
                next => return Ok(next.is_some()),
            }
        }
    }
}
