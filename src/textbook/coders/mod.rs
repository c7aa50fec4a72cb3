//! The classic coders, a file each. They are written to be read; the fast loops are elsewhere.
//!
//! A symbol is a byte. Those that `trace` can show turn the text into tokens, and tokens into bits,
//! in separate functions, and a trace calls the very same ones.

pub(crate) mod adaptive_huffman;
pub(crate) mod arithmetic;
pub(crate) mod digram;
pub(crate) mod grammar;
pub(crate) mod huffman;
pub(crate) mod lz77;
pub(crate) mod lz78;
pub(crate) mod lzss;
pub(crate) mod lzw;
pub(crate) mod ppm;
pub(crate) mod rice;
pub(crate) mod rle;
pub(crate) mod sequitur;
pub(crate) mod static_pairs;
pub(crate) mod tunstall;
pub(crate) mod unix_compress;

use super::parts::Decoded;
use super::parts::bits::{Reader, Writer};

/// One way to turn a text into bits and back. A text has from 1 to 2^20 symbols.
pub(crate) trait Coder: Sync {
    fn encode(&self, text: &[u8], out: &mut Writer);

    /// Decodes at least `len` symbols. Damaged bits may give more, or other ones, which is for the
    /// caller's checksum to notice; they must not give a panic or unbounded work.
    fn decode(&self, input: &mut Reader<'_>, len: usize) -> Decoded<Vec<u8>>;
}
