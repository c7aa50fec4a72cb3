//! Pixels in memory, and what is known about them, whichever format they came from.

pub(crate) mod convert;
#[cfg(feature = "optimize")]
pub(crate) mod exif;
#[cfg(feature = "jobs")]
pub(crate) mod font;
pub(crate) mod format;
pub(crate) mod header;
pub(crate) mod image;
pub(crate) mod metadata;
#[cfg(feature = "optimize")]
pub(crate) mod orient;
pub(crate) mod packed;
pub(crate) mod palette;
pub(crate) mod rect;
pub(crate) mod view;
#[cfg(feature = "optimize")]
pub(crate) mod xmp;
