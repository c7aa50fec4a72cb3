//! The classic coders, beside Deflate and `.Z`, behind one pair of calls.
//!
//! ```
//! use pixwring::textbook::{self, CompressOptions, Method};
//!
//! let text = b"wabba wabba wabba wabba woo woo woo ".repeat(20);
//! for method in Method::all() {
//!     let file = textbook::compress(&text, &CompressOptions::new(method))?;
//!     let reading = textbook::DecompressOptions::default().with_method(method);
//!     assert_eq!(textbook::decompress(&file, &reading)?, text);
//!     println!("{method}: {} bytes", file.len());
//! }
//! # Ok::<(), pixwring::Error>(())
//! ```
//!
//! Each coder is a short file in `src/textbook/coders`, written to be read. `deflate`, `zlib`, `gzip`
//! and `compress` write their standard formats. The others write a container that records the method
//! and its parameters, and that every later release will open.

pub(crate) mod coders;
mod compress;
mod container;
mod decompress;
mod method;
mod options;
pub(crate) mod parts;
mod predict;
pub(crate) mod settings;

#[cfg(feature = "optimize")]
pub(crate) use {compress::Z_PIECE, container::BLOCK};

pub use crate::lzw::WhenFull;
pub use compress::{compress, compress_stream};
pub use decompress::{DecompressOptions, decompress, decompress_stream};
pub use method::Method;
pub use options::CompressOptions;
pub use predict::{Prediction, Predictor};

/// The order-0 entropy of `data` in bits a byte: the least that one fixed code for its bytes can take.
///
/// ```
/// // A half, a quarter and a quarter are worth codewords of 1, 2 and 2 bits.
/// assert_eq!(pixwring::textbook::entropy(b"aabc"), 1.5);
/// ```
pub fn entropy(data: &[u8]) -> f64 {
    parts::entropy(parts::histogram(data).map(|count| count as f64))
}
