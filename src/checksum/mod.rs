//! The two checksums of a PNG: Adler-32 over the inflated data, and CRC-32 over each chunk.
//! A gzip member ends with the same CRC-32.

mod adler32;
#[cfg(any(target_family = "wasm", test))]
mod crc32;

pub(crate) use adler32::Adler32;
#[cfg(target_family = "wasm")]
pub(crate) use crc32::Crc32;
/// Fast CRC-32 needs carry-less multiplication, which safe portable code cannot reach.
#[cfg(not(target_family = "wasm"))]
pub(crate) use crc32fast::Hasher as Crc32;
