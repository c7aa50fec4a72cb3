//! Sources that change another source's frames.

pub(crate) mod lookahead;
pub(crate) mod pick;
pub(crate) mod retime;
pub(crate) mod sequence;
