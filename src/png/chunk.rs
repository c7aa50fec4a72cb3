//! The envelope of everything in a PNG (section 5): length, type, data, and a CRC of the last two.

use std::fmt;
use std::io::{self, Write};

use crate::base::error::{Error, ErrorKind, Result};
use crate::checksum::Crc32;

pub(crate) const SIGNATURE: [u8; 8] = *b"\x89PNG\r\n\x1a\n";
/// PNG's four-byte numbers stop here, for the sake of languages without unsigned ones.
pub(crate) const MAX_NUMBER: u32 = i32::MAX as u32;

/// A chunk's type. The case of each letter is a flag.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Kind(pub(crate) [u8; 4]);

impl Kind {
    pub(crate) fn is_valid(self) -> bool {
        self.0.iter().all(u8::is_ascii_alphabetic)
    }

    pub(crate) fn is_critical(self) -> bool {
        self.0[0].is_ascii_uppercase()
    }

    /// Whether it stays true when an editor that does not know it rewrites the pixels.
    pub(crate) fn is_safe_to_copy(self) -> bool {
        self.0[3].is_ascii_lowercase()
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.escape_ascii().fmt(f)
    }
}

/// The eight bytes that open a chunk, and where they are.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Chunk {
    pub(crate) kind: Kind,
    pub(crate) len: u32,
    pub(crate) offset: u64,
}

impl Chunk {
    /// `None` if these bytes cannot open a chunk.
    pub(crate) fn parse([a, b, c, d, kind @ ..]: [u8; 8], offset: u64) -> Option<Self> {
        let chunk = Self { kind: Kind(kind), len: u32::from_be_bytes([a, b, c, d]), offset };
        (chunk.kind.is_valid() && chunk.len <= MAX_NUMBER).then_some(chunk)
    }
}

/// Checks as much of the signature as there is. Its bytes were chosen to show how it was damaged.
pub(crate) fn check_signature(bytes: &[u8]) -> Result<()> {
    let Some(at) = bytes.iter().zip(SIGNATURE).position(|(&byte, expected)| byte != expected)
    else {
        return Ok(());
    };
    Err(match at {
        4.. => Error::corrupt(
            at as u64,
            "the PNG signature is damaged, as it is when line endings are converted",
        )
        .remedy("transfer the file again in binary mode"),
        _ => Error::new(ErrorKind::Unsupported, "the file does not start with the PNG signature")
            .at(at as u64)
            .remedy("check that it is a PNG; `pixwring::decode` recognises other types"),
    })
}

/// The big-endian number at `at`, which must be inside `data`.
pub(crate) fn u32_at(data: &[u8], at: usize) -> u32 {
    u32::from_be_bytes(*crate::base::cpu::bytes_at(data, at))
}

pub(crate) fn u16_at(data: &[u8], at: usize) -> u16 {
    u16::from_be_bytes([data[at], data[at + 1]])
}

/// Writes a chunk whose data is `parts`, joined.
pub(crate) fn write_chunk(out: &mut impl Write, kind: &[u8; 4], parts: &[&[u8]]) -> io::Result<()> {
    let len: usize = parts.iter().map(|part| part.len()).sum();
    if len > MAX_NUMBER as usize {
        return Err(io::Error::other(format!(
            "{len} bytes do not fit in one {} chunk",
            Kind(*kind)
        )));
    }
    out.write_all([(len as u32).to_be_bytes(), *kind].as_flattened())?;
    let mut crc = Crc32::new();
    crc.update(kind);
    for part in parts {
        crc.update(part);
        out.write_all(part)?;
    }
    out.write_all(&crc.finalize().to_be_bytes())
}

/// Each chunk and as much of its data as there is, up to `IEND` or to bytes that are no chunk.
pub(crate) fn chunks(file: &[u8]) -> impl Iterator<Item = (Chunk, &[u8])> {
    let mut next = Some(SIGNATURE.len());
    std::iter::from_fn(move || {
        let (&start, rest) = file.get(next?..)?.split_first_chunk()?;
        let chunk = Chunk::parse(start, next? as u64)?;
        next = next?.checked_add(12 + chunk.len as usize).filter(|_| &chunk.kind.0 != b"IEND");
        Some((chunk, &rest[..rest.len().min(chunk.len as usize)]))
    })
}
