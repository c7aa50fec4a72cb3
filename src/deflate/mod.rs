//! Deflate (RFC 1951) with its zlib and gzip framings (RFC 1950 and 1952), usable without any image.
//!
//! ```
//! use pixwring::deflate::{self, Framing};
//! use pixwring::{Effort, Limits};
//!
//! let text = b"how much wood would a woodchuck chuck if a woodchuck could chuck wood";
//! let packed = deflate::compress(text, Framing::Zlib, Effort::default());
//! assert!(packed.len() < text.len());
//! assert_eq!(deflate::decompress(&packed, Framing::Zlib, &Limits::default())?, text);
//! # Ok::<(), pixwring::Error>(())
//! ```

pub(crate) mod alphabet;
pub(crate) mod bands;
pub(crate) mod compress;
mod cutter;
pub(crate) mod decoder;
mod encoder;
mod framing;
pub(crate) mod gzip;
pub(crate) mod inflate;
#[cfg(feature = "optimize")]
pub(crate) mod tokens;
pub(crate) mod window;
pub(crate) mod zlib;

pub use decoder::{Decoder, decompress};
pub use encoder::{Encoder, compress};
pub use framing::Framing;
