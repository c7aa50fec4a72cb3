//! A coder at work, a step at a time: the job behind `pixwring trace`.
//!
//! ```
//! use pixwring::trace::{Coder, TraceOptions, Value, trace};
//!
//! let options = TraceOptions::default().with_text("ababababa").with_alphabet("ab");
//! let found = trace(Coder::Lzw, &options)?;
//! assert_eq!(found.field("tokens").map(Value::to_string).as_deref(), Some("[0,1,2,4,3]"));
//! assert_eq!(found.steps.rows.len(), 5);
//! # Ok::<(), pixwring::Error>(())
//! ```
//!
//! Nothing here is a second copy of a coder. The classic coders' own functions give their steps, and
//! those of GIF and Deflate are read back from what the real encoders wrote. The one exception is
//! arithmetic coding, which is traced in exact fractions.

mod alphabet;
mod arithmetic;
mod deflate;
mod dictionary;
mod filter;
mod gif;
mod huffman;
mod model;
mod options;
mod report;
mod sequitur;
mod typed;

pub use options::{Coder, TraceOptions};
pub use report::{Table, Trace, Value};

use crate::base::control::{Progress, Stage};
use crate::base::error::Result;

/// Runs `coder` on the text or the codes in `options`.
///
/// Fails if they are not valid for it, or if it has been given a setting that it would ignore.
///
/// ```
/// use pixwring::trace::{Coder, TraceOptions, Value, trace};
///
/// let options = TraceOptions::default().with_tokens("0 1 2 4 3 6").with_alphabet("ab");
/// let found = trace(Coder::Lzw, &options)?;
/// assert_eq!(found.field("text").and_then(Value::as_str), Some("abababababab"));
/// # Ok::<(), pixwring::Error>(())
/// ```
pub fn trace(coder: Coder, options: &TraceOptions) -> Result<Trace> {
    options.check(coder)?;
    options.control.tell(Progress::of(Stage::Encoding));
    options.control.stop.check()?;
    let found = match coder {
        Coder::Static => dictionary::static_pairs(options),
        Coder::Digram => dictionary::digram(options),
        Coder::Lz77 => dictionary::lz77(options),
        Coder::Lzss => dictionary::lzss(options),
        Coder::Lz78 => dictionary::lz78(options),
        Coder::Lzw => dictionary::lzw(options),
        Coder::Huffman => huffman::trace(options),
        Coder::Arithmetic => arithmetic::trace(options),
        Coder::Sequitur => sequitur::trace(options),
        Coder::Filter => filter::trace(options),
        Coder::Gif => gif::trace(options),
        Coder::Deflate => deflate::trace(options),
    };
    options.control.stop.check().and(found)
}
