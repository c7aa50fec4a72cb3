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

#[cfg(feature = "jobs")]
mod choose;
pub(crate) mod decoder;
pub(crate) mod encoder;
#[cfg(any(test, feature = "jobs"))]
pub(crate) mod plain;
pub(crate) mod search;

use crate::base::error::{Error, Result};
use crate::base::limits::Limits;
use decoder::{Decoder, Status};
use encoder::Encoder;

const MAX_WIDTH: u32 = 12;
const TABLE_LEN: usize = 1 << MAX_WIDTH;

/// What the encoder does once its table holds 4096 codes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum WhenFull {
    /// Sends a clear code and starts afresh, which suits data that changes as it goes.
    #[default]
    Clear,
    /// Goes on with the table as it is, which suits data that stays alike.
    Keep,
}

/// Encodes `symbols`, each of which must fit in `min_code_size` bits, from 2 to 8.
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

/// Decodes `codes` up to their end code. Fails if it is missing, or if the output would pass the
/// memory limit.
pub fn decompress(codes: &[u8], min_code_size: u8, limits: &Limits) -> Result<Vec<u8>> {
    check_code_size(min_code_size)?;
    let room = (limits.max_memory() as usize).min(decoder::MAX_SYMBOLS);
    let mut decoder = Decoder::new();
    decoder.start(min_code_size, room, 0)?;
    decoder.push(codes);
    let (status, offset) = (decoder.run()?, decoder.bytes_used());
    match status {
        Status::Ended => Ok(decoder.take_symbols().into_vec()),
        Status::NeedInput => Err(Error::truncated(offset, "the LZW data has no end code")),
        Status::BadCode => Err(Error::corrupt(offset, "an LZW code is not in the table")),
        Status::Surplus => Err(limits.out_of_memory("the decoded data").at(offset)),
    }
}

pub(crate) fn check_code_size(min_code_size: u8) -> Result<()> {
    if !(2..=8).contains(&min_code_size) {
        let cause = format!("{min_code_size} is not a minimum code size");
        return Err(Error::argument(cause).remedy("choose from 2 to 8"));
    }
    Ok(())
}

#[cfg(test)]
mod tests;
