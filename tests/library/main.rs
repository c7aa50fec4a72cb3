//! The library, through its public interface alone.

mod animation;
#[cfg(feature = "jobs")]
mod control;
mod deflate;
mod dithering;
#[cfg(feature = "jobs")]
mod frames;
#[cfg(feature = "cli")]
mod front_ends;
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
#[cfg(feature = "jobs")]
mod search;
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
