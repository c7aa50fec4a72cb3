//! A PNG or GIF, whichever it is: recognising a file's type, and decoding it whole, by rows or as it arrives.

pub(crate) mod decoder;
mod engine;
pub(crate) mod push;
pub(crate) mod sniff;
pub(crate) mod summary;
