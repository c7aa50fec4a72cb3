//! What the jobs read: files, bytes and pipes of any type, opened as a source of composed frames.

mod arrays;
mod auto_range;
pub(crate) mod file;
mod frames;
#[cfg(feature = "imports")]
mod import;
pub(crate) mod open;
pub(crate) mod palette;
pub(crate) mod range;
