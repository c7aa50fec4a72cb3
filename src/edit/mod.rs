//! Sources that change another source's frames.

pub(crate) mod colormap;
pub(crate) mod edits;
pub(crate) mod flatten;
pub(crate) mod gray;
pub(crate) mod lookahead;
mod pace;
pub(crate) mod pick;
pub(crate) mod recolor;
mod resample;
mod reshape;
mod resize;
pub(crate) mod retime;
pub(crate) mod sequence;
pub(crate) mod srgb;
pub(crate) mod upright;
