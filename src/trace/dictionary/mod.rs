//! The dictionary coders, which all turn a text into tokens and those into bits.

mod drive;
mod fixed;
mod growing;
mod sliding;

pub(super) use fixed::{digram, static_pairs};
pub(super) use growing::{lz78, lzw};
pub(super) use sliding::{lz77, lzss};
