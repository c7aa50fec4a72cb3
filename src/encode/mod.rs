//! Writes composed frames as any type of output.
//!
//! A `survey` finds what is true of all the frames, `layout` settles the one pixel format, and a `plan` turns
//! the `options` into an encoder's. `writing` then takes the rows to one of the `sinks`. `metadata` carries over
//! what it can, and the `report` says what happened.

pub(crate) mod layout;
pub(crate) mod lossy;
pub(crate) mod metadata;
pub(crate) mod npy_sink;
pub(crate) mod options;
pub(crate) mod plan;
mod raw_sink;
pub(crate) mod report;
mod sinks;
mod start;
pub(crate) mod survey;
pub(crate) mod writing;
