//! Writing PNG, from the outside in: `encoder` decides which rectangles to store, `writer` puts the
//! chunks in order, `pack` makes stored rows, and `scanlines` filters and compresses them.

pub(super) mod encoder;
pub(crate) mod metadata;
pub(super) mod options;
mod pack;
#[cfg(feature = "jobs")]
pub(crate) mod recount;
mod scanlines;
pub(super) mod writer;
