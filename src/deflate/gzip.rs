//! The gzip framing (RFC 1952). A file is one or more members, each a header, Deflate blocks, and the
//! CRC-32 and length of what those inflate to.

use std::io::BufRead;

use crate::base::effort::Effort;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::feed::Counted;
use crate::checksum::Crc32;

pub(crate) const MAGIC: [u8; 2] = [0x1F, 0x8B];
const DEFLATE_METHOD: u8 = 8;
const UNKNOWN_SYSTEM: u8 = 255;

/// The flags that announce the header's optional fields. The lowest bit is only a hint.
const HAS_CRC: u8 = 2;
const HAS_EXTRA: u8 = 4;
const HAS_NAME: u8 = 8;
const HAS_COMMENT: u8 = 16;
const RESERVED: u8 = 0xE0;

/// A header with no name and no time, so that the same data always gives the same file.
pub(crate) fn header(effort: Effort) -> [u8; 10] {
    let hint = match effort.level() {
        0..=1 => 4,
        9 => 2,
        _ => 0,
    };
    [MAGIC[0], MAGIC[1], DEFLATE_METHOD, 0, 0, 0, 0, 0, hint, UNKNOWN_SYSTEM]
}

/// The length is kept modulo 2^32.
pub(crate) fn trailer(crc: Crc32, len: u64) -> [u8; 8] {
    (len << 32 | u64::from(crc.finalize())).to_le_bytes()
}

/// Reads fields of a header or trailer, and sums them.
struct Fields<'a, R> {
    input: &'a mut Counted<R>,
    crc: Crc32,
}

impl<R: BufRead> Fields<'_, R> {
    fn next<const N: usize>(&mut self) -> Result<[u8; N]> {
        let bytes = self.input.array("the gzip data is cut short")?;
        self.crc.update(&bytes);
        Ok(bytes)
    }
}

/// Reads up to a member's blocks. The name, time and other fields are checked and passed over.
pub(crate) fn read_header(input: &mut Counted<impl BufRead>) -> Result<()> {
    let start = input.offset();
    let mut fields = Fields { input, crc: Crc32::new() };
    if fields.next()? != [MAGIC[0]] || fields.next()? != [MAGIC[1]] {
        return Err(match start {
            0 => Error::corrupt(0, "the data does not start with a gzip header"),
            _ => super::decoder::followed_by_more(start),
        });
    }
    let [method, flags, _, _, _, _, _, _] = fields.next()?;
    if method != DEFLATE_METHOD || flags & RESERVED != 0 {
        let cause = "the gzip header has a method or a flag that is not defined";
        return Err(Error::new(ErrorKind::Unsupported, cause)
            .at(start + 2)
            .remedy("get an undamaged copy of the file"));
    }
    if flags & HAS_EXTRA != 0 {
        for _ in 0..u16::from_le_bytes(fields.next()?) {
            fields.next::<1>()?;
        }
    }
    for text in [HAS_NAME, HAS_COMMENT] {
        while flags & text != 0 && fields.next()? != [0] {}
    }
    let crc = fields.crc.clone().finalize() as u16;
    if flags & HAS_CRC != 0 && fields.next()? != crc.to_le_bytes() {
        return Err(Error::corrupt(start, "the gzip header does not match its CRC"));
    }
    Ok(())
}

/// Checks a member's trailer against its data, and says whether another member follows. Zeros after the
/// last, with which tapes and some archivers fill a block, are passed over.
pub(crate) fn read_trailer(
    input: &mut Counted<impl BufRead>,
    crc: Crc32,
    len: u64,
) -> Result<bool> {
    let offset = input.offset();
    if input.array("the gzip data is cut short")? != trailer(crc, len) {
        return Err(Error::corrupt(offset, "the data does not match its CRC-32 and length"));
    }
    while input.fill_buf()?.first() == Some(&0) {
        input.consume(1);
    }
    Ok(!input.is_at_end()?)
}
