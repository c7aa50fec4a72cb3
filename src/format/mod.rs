//! Any file, whatever its type: recognising it, and opening it to read from or write to.

pub(crate) mod decoder;
mod engine;
pub(crate) mod push;
pub(crate) mod sniff;
pub(crate) mod summary;

#[cfg(feature = "imports")]
mod import;
#[cfg(feature = "jobs")]
pub(crate) mod input;
#[cfg(feature = "jobs")]
pub(crate) mod open;
#[cfg(feature = "jobs")]
pub(crate) mod output;
#[cfg(feature = "jobs")]
pub(crate) mod palette;
