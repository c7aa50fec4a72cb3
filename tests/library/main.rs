//! The library, through its public interface alone.

mod animation;
mod deflate;
mod gif_peers;
mod limits;
mod lzw;
mod metadata;
#[cfg(feature = "jobs")]
mod optimize;
#[cfg(feature = "jobs")]
mod palettes;
#[cfg(feature = "jobs")]
mod pipeline;
mod pixels;
mod png_peers;
mod quantize;
mod streaming;
mod strict;
mod suites;
#[path = "../support/mod.rs"]
mod support;
mod surface;
#[cfg(feature = "textbook")]
mod textbook;
mod tolerance;
#[cfg(feature = "jobs")]
mod trace;
