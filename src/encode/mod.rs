//! Writes composed frames as any type of output.
//!
//! `layout` settles the one pixel format, and a `plan` turns the `options` into an encoder's. Rows then go
//! to one of the `sinks`. `metadata` carries over what it can, and the `report` says what happened.

pub(crate) mod layout;
pub(crate) mod lossy;
pub(crate) mod metadata;
pub(crate) mod options;
pub(crate) mod plan;
mod raw_sink;
pub(crate) mod report;
pub(crate) mod sinks;
