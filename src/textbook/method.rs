//! The methods and their names.

use std::fmt;
use std::str::FromStr;

use crate::base::error::{Error, Result};
use crate::deflate::Framing;

/// A way to compress any bytes. Parse one from its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// Run lengths. With only two levels, of bytes or of bits, the runs alternate.
    Rle,
    /// A fixed dictionary of pairs.
    Static,
    /// A stored dictionary of the single bytes and the commonest pairs.
    Digram,
    /// Triples of distance, length and next byte.
    Lz77,
    /// A flag, and then a byte or a distance and length.
    Lzss,
    /// Pairs of a known phrase and the next byte.
    Lz78,
    /// The codes of known phrases alone.
    Lzw,
    /// A stored Huffman code.
    Huffman,
    /// A Huffman code that is mended after every byte.
    AdaptiveHuffman,
    /// Phrases of varying length to codes of one.
    Tunstall,
    /// Golomb-Rice codes, with the best parameter for each block.
    Rice,
    /// Adaptive order-0 arithmetic coding.
    Arithmetic,
    /// Prediction by partial match, with escape method C and exclusion.
    Ppm,
    /// A grammar for the data, arithmetic-coded.
    Sequitur,
    /// The `.Z` format of Unix `compress`.
    Compress,
    /// Deflate with no framing.
    Deflate,
    /// Deflate in zlib's framing.
    Zlib,
    /// The `.gz` format.
    Gzip,
}

/// Each method's name, and its number in the container if it goes in one. Stored files depend on those.
const METHODS: [(Method, &str, Option<u8>); 18] = [
    (Method::Rle, "rle", Some(1)),
    (Method::Static, "static", Some(2)),
    (Method::Digram, "digram", Some(3)),
    (Method::Lz77, "lz77", Some(4)),
    (Method::Lzss, "lzss", Some(5)),
    (Method::Lz78, "lz78", Some(6)),
    (Method::Lzw, "lzw", Some(7)),
    (Method::Huffman, "huffman", Some(8)),
    (Method::AdaptiveHuffman, "adaptive-huffman", Some(9)),
    (Method::Tunstall, "tunstall", Some(10)),
    (Method::Rice, "rice", Some(11)),
    (Method::Arithmetic, "arithmetic", Some(12)),
    (Method::Ppm, "ppm", Some(13)),
    (Method::Sequitur, "sequitur", Some(14)),
    (Method::Compress, "compress", None),
    (Method::Deflate, "deflate", None),
    (Method::Zlib, "zlib", None),
    (Method::Gzip, "gzip", None),
];

impl Method {
    /// Every method, the simplest first.
    pub fn all() -> impl Iterator<Item = Self> + Clone {
        METHODS.iter().map(|&(method, ..)| method)
    }

    /// Its name, in lower case.
    pub fn name(self) -> &'static str {
        let (_, name, _) = METHODS[self as usize];
        name
    }

    /// Whether it writes a format that other programs read, and not this crate's container.
    pub fn is_standard(self) -> bool {
        self.number().is_none()
    }

    pub(super) fn number(self) -> Option<u8> {
        let (.., number) = METHODS[self as usize];
        number
    }

    pub(super) fn framing(self) -> Option<Framing> {
        match self {
            Self::Deflate => Some(Framing::Raw),
            Self::Zlib => Some(Framing::Zlib),
            Self::Gzip => Some(Framing::Gzip),
            _ => None,
        }
    }
}

impl FromStr for Method {
    type Err = Error;

    /// Ignores letter case, and takes `_` or a space for `-`.
    fn from_str(text: &str) -> Result<Self> {
        let name = text.trim().replace(['_', ' '], "-");
        Self::all().find(|method| method.name().eq_ignore_ascii_case(&name)).ok_or_else(|| {
            let names: Vec<_> = Self::all().map(Self::name).collect();
            Error::argument(format!("{text:?} is not a method"))
                .remedy(format!("choose from {}", names.join(", ")))
        })
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
