//! Pixels with no header, or hardly any: FFmpeg's raw formats, palette files, Netpbm and Y4M.
//!
//! The types here describe such inputs and outputs to the jobs, such as [`convert`](crate::convert).

pub(crate) mod array;
mod bayer;
pub(crate) mod dither;
mod format;
mod layout;
mod misfit;
mod names;
pub(crate) mod netpbm;
pub(crate) mod npy;
pub(crate) mod palette_file;
mod planes;
pub(crate) mod read;
pub(crate) mod samples;
mod stored;
pub(crate) mod write;
pub(crate) mod y4m;
pub(crate) mod yuv;

pub use array::shared::SharedArray;
pub use format::RawFormat;
pub use layout::{FloatRange, RawLayout};
pub use yuv::{Matrix, YuvRange};

/// Our choice of how many bytes to read and convert at a time.
const STRIP_BYTES: usize = 256 << 10;

/// How many rows of `row_len` bytes make a strip, with `left` to go.
fn strip_rows(row_len: usize, left: u32) -> u32 {
    (STRIP_BYTES.div_ceil(row_len) as u32).min(left)
}
