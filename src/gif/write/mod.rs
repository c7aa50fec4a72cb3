//! Writing GIF, from the outside in. `encoder` takes frames, and `reduce` and `timing` fit their pixels and
//! delays to what GIF has. `planner` decides what each frame must draw, and `paint` gives that a palette.
//! `tables` changes a frame's colour table to suit the readers, `smallest` picks among the ways to store it, and `writer` makes the blocks.

pub(super) mod encoder;
pub(super) mod options;
mod paint;
mod planner;
mod reduce;
#[cfg(feature = "optimize")]
pub(crate) mod rewrite;
mod smallest;
pub(crate) mod tables;
pub(crate) mod timing;
pub(crate) mod writer;
