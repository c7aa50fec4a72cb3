//! Writing GIF, from the outside in: `encoder` reduces pixels and delays to what GIF has, `planner`
//! decides what each frame must draw, `paint` gives that a palette, and `writer` makes the blocks.

pub(super) mod encoder;
pub(super) mod options;
mod paint;
mod planner;
#[cfg(feature = "jobs")]
pub(crate) mod rewrite;
mod timing;
pub(crate) mod writer;
