//! Huffman codes: from counts to lengths, from lengths to codewords, from codewords to tables.
//!
//! Codes are canonical (RFC 1951, section 3.2.2), so their lengths say everything about them.

mod canonical;
mod lengths;
mod table;

pub(crate) use canonical::{CanonicalCode, Fullness, codewords};
pub(crate) use lengths::code_lengths;
pub(crate) use table::{Entries, fill_table};

/// The largest alphabet in Deflate.
const MAX_SYMBOLS: usize = 288;
/// The longest codeword in Deflate.
pub(crate) const MAX_CODE_LEN: usize = 15;
