//! Variable-width LZW as GIF uses it (GIF89a, Appendix F), without GIF's sub-blocks.
//!
//! With a minimum code size `m`, the codes below `2^m` are single symbols, the next clears the table
//! and the one after ends the data. Every other code is a string: an earlier string and one symbol
//! more. Both sides build the same table as they go, so it is never sent.
//!
//! ```
//! use pixwring::Limits;
//! use pixwring::lzw::{self, WhenFull};
//!
//! let codes = lzw::compress(&[0, 1, 2, 3], 2, WhenFull::Clear)?;
//! assert_eq!(codes, [0x44, 0x34, 0x05]);
//! assert_eq!(lzw::decompress(&codes, 2, &Limits::default())?, [0, 1, 2, 3]);
//! # Ok::<(), pixwring::Error>(())
//! ```

#[cfg(feature = "optimize")]
mod choose;
pub(crate) mod decoder;
pub(crate) mod encoder;
mod packer;
#[cfg(any(test, feature = "optimize"))]
pub(crate) mod plain;
pub(crate) mod search;

use crate::base::error::{Error, Result};
use crate::base::limits::Limits;
use decoder::{Decoder, Status};
use encoder::Encoder;

/// No code is wider, so the table has at most 4096 (GIF89a, Appendix F).
const MAX_WIDTH: u32 = 12;
const TABLE_LEN: usize = 1 << MAX_WIDTH;
/// Our choice of how much the decoder is given at a time. It keeps a copy of that, and counts its bits
/// in a `usize`.
const PUSH_BYTES: usize = 64 << 10;

/// What an LZW encoder does once its table is full, which in GIF is at 4096 codes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum WhenFull {
    /// Empties it and starts afresh, which suits data that changes as it goes.
    #[default]
    Clear,
    /// Goes on with the table as it is, which suits data that stays alike.
    Keep,
}

/// Encodes `symbols`, from a clear code to an end code. The bytes may change between releases; what they
/// decode to does not.
///
/// # Errors
///
/// [`Argument`](crate::ErrorKind::Argument) if `min_code_size` is not from 2 to 8, or if a symbol does not
/// fit in that many bits. The error's offset is then the symbol's.
///
/// ```
/// use pixwring::Limits;
/// use pixwring::lzw::{self, WhenFull};
///
/// let text = b"to be or not to be, ".repeat(50);
/// let codes = lzw::compress(&text, 7, WhenFull::Clear)?;
/// assert!(codes.len() < text.len() / 3);
/// assert_eq!(lzw::decompress(&codes, 7, &Limits::default())?, text);
/// # Ok::<(), pixwring::Error>(())
/// ```
pub fn compress(symbols: &[u8], min_code_size: u8, when_full: WhenFull) -> Result<Vec<u8>> {
    check_code_size(min_code_size)?;
    if let Some(at) = symbols.iter().position(|&symbol| u32::from(symbol) >> min_code_size != 0) {
        let cause = format!("symbol {} does not fit in {min_code_size} bits", symbols[at]);
        return Err(Error::argument(cause).at(at as u64).remedy("raise the minimum code size"));
    }
    let mut codes = Vec::new();
    Encoder::new().encode(symbols, min_code_size, when_full, &mut codes);
    Ok(codes)
}

/// Decodes `codes` up to their end code, and ignores what follows it.
///
/// # Errors
///
/// - [`Argument`](crate::ErrorKind::Argument) if `min_code_size` is not from 2 to 8.
/// - [`Corrupt`](crate::ErrorKind::Corrupt) if a code is not in the table.
/// - [`Truncated`](crate::ErrorKind::Truncated) if there is no end code.
/// - [`Limit`](crate::ErrorKind::Limit) if the output would pass the memory limit, the only one that
///   applies, or about 4 GiB whatever the limit.
///
/// ```
/// use pixwring::{Limits, lzw};
///
/// // Three bits each, lowest first: clear, 1, the new string "1 1", 0; and then in four bits, end.
/// let codes = 0b0101_000_110_001_100_u16.to_le_bytes();
/// assert_eq!(lzw::decompress(&codes, 2, &Limits::default())?, [1, 1, 1, 0]);
/// # Ok::<(), pixwring::Error>(())
/// ```
pub fn decompress(codes: &[u8], min_code_size: u8, limits: &Limits) -> Result<Vec<u8>> {
    check_code_size(min_code_size)?;
    let room = (limits.max_memory() as usize).min(decoder::MAX_SYMBOLS);
    let mut decoder = Decoder::new();
    decoder.start(min_code_size, room, 0)?;
    for piece in codes.chunks(PUSH_BYTES) {
        decoder.push(piece);
        let (status, offset) = (decoder.run()?, decoder.bytes_used());
        match status {
            Status::NeedInput => {}
            Status::Ended => {
                let mut symbols = decoder.take_symbols().into_vec();
                symbols.shrink_to_fit();
                return Ok(symbols);
            }
            Status::BadCode => Err(Error::corrupt(offset, "an LZW code is not in the table"))?,
            Status::Surplus => Err(limits.out_of_memory("the decoded data").at(offset))?,
        }
    }
    Err(Error::truncated(decoder.bytes_used(), "the LZW data has no end code"))
}

/// The codes from one clear to the next, if that comes as soon as the table is full. They are one more
/// than its free entries, since the decoder learns a step behind.
fn codes_to_fill(min_code_size: u8) -> usize {
    TABLE_LEN - (1 << min_code_size) - 1
}

/// GIF asks for at least 2 even if there are two colours, and a symbol is at most a byte.
pub(crate) fn check_code_size(min_code_size: u8) -> Result<()> {
    if !(2..=8).contains(&min_code_size) {
        let cause = format!("{min_code_size} is not a minimum code size");
        return Err(Error::argument(cause).remedy("choose from 2 to 8"));
    }
    Ok(())
}

#[cfg(test)]
mod tests;
