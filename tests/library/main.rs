//! The library, through its public interface alone.

mod animation;
mod deflate;
mod gif_peers;
mod limits;
mod lzw;
mod metadata;
mod pixels;
mod png_peers;
mod streaming;
mod suites;
#[path = "../support/mod.rs"]
mod support;
#[cfg(feature = "textbook")]
mod textbook;
mod tolerance;
#[cfg(feature = "jobs")]
mod trace;
