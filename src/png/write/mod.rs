//! Writing PNG, from the outside in: `encoder` decides which rectangles to store, `writer` puts the
//! chunks in order, `pack` makes stored rows, and `scanlines` filters and compresses them,
//! at the higher efforts after a `trial` of the filters.

pub(super) mod encoder;
pub(crate) mod metadata;
pub(super) mod options;
mod pack;
#[cfg(feature = "optimize")]
pub(crate) mod recount;
pub(super) mod scanlines;
mod trial;
pub(crate) mod writer;
