//! Sources that change another source's frames.

pub(crate) mod edits;
pub(crate) mod lookahead;
mod pace;
pub(crate) mod pick;
mod resample;
mod reshape;
mod resize;
pub(crate) mod retime;
pub(crate) mod sequence;
pub(crate) mod upright;
