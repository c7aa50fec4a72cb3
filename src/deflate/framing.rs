//! What an encoder puts before and after the Deflate blocks.

use super::{gzip, zlib};
use crate::base::effort::Effort;
use crate::checksum::{Adler32, Crc32};

/// What surrounds the Deflate blocks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Framing {
    /// Nothing: no header and no checksum.
    Raw,
    /// A two-byte header and an Adler-32, as in PNG.
    Zlib,
    /// A `.gz` file: a header, a CRC-32 and the length. Several such members decode as one stream.
    Gzip,
}

impl Framing {
    pub(super) fn push_header(self, effort: Effort, out: &mut Vec<u8>) {
        match self {
            Self::Raw => {}
            Self::Zlib => out.extend(zlib::header(effort)),
            Self::Gzip => out.extend(gzip::header(effort)),
        }
    }

    pub(super) fn sum(self, data: &[u8]) -> Sum {
        let mut crc = Crc32::new();
        crc.update(if self == Self::Gzip { data } else { &[] });
        let adler = if self == Self::Zlib { Adler32::of(data) } else { Adler32::new() };
        Sum { adler, crc, len: data.len() as u64 }
    }

    pub(super) fn push_trailer(self, sum: Sum, out: &mut Vec<u8>) {
        match self {
            Self::Raw => {}
            Self::Zlib => out.extend(sum.adler.value().to_be_bytes()),
            Self::Gzip => out.extend(gzip::trailer(sum.crc, sum.len)),
        }
    }
}

/// What a framing's trailer says about some data. The other framing's checksum is that of nothing.
pub(crate) struct Sum {
    adler: Adler32,
    crc: Crc32,
    len: u64,
}

impl Sum {
    /// Makes it the sum of its data and then of `next`'s.
    pub(super) fn append(&mut self, next: &Self) {
        self.adler.append(next.adler, next.len as usize);
        self.crc.combine(&next.crc);
        self.len += next.len;
    }
}
