//! Gives an edited palette image only the colours that pay for their bytes.
//!
//! The general quantiser starts from true colour, and dithers. A GIF has been through that already, and what
//! makes it small is that equal things have equal pixels. So here each colour has one stand-in throughout the
//! clip, with no dithering, and whatever repeated before still does.
//!
//! 1. `usage` finds how long each colour is on screen, which is what an error in it costs, and how often it is
//!    drawn, which is what it costs in bytes.
//! 2. `palette` chooses the entries with the least error, and `codebook` thins them out and gives each colour one, by
//!    entropy-constrained vector quantisation.
//! 3. `remap` applies that to composed frames. A job can also apply it to a GIF's stored ones.

mod codebook;
mod palette;
mod remap;
mod usage;

pub(crate) use codebook::{Aim, Codebook};
pub(crate) use remap::Remap;
pub(crate) use usage::Usage;
