//! GIF and PNG, both ways, in safe Rust, with LZW, Deflate and the PNG filters written from scratch.
//!
//! ```
//! use pixwring::{ImageView, PixelFormat, gif, png};
//!
//! let pixels = [255, 0, 0, 255, 0, 0, 255, 255];
//! let image = ImageView::new(2, 1, PixelFormat::Rgba8, &pixels)?;
//! for file in [png::encode(image, &Default::default())?, gif::encode(image, &Default::default())?] {
//!     assert_eq!(pixwring::decode(&file)?.as_bytes(), pixels);
//! }
//! # Ok::<(), pixwring::Error>(())
//! ```
//!
//! | To do this | Use |
//! |---|---|
//! | Decode or encode one image in memory | [`decode()`], [`png::encode`], [`gif::encode`] |
//! | Read rows or frames from a reader, with limits, defects and metadata | [`Decoder`] |
//! | Do so as bytes arrive | [`PushDecoder`] |
//! | Learn size, frames and duration without decoding pixels | [`summarize`] |
//! | Write rows or frames to a writer | [`png::Encoder`], [`gif::Encoder`] |
//! | See a file as it is stored | [`png::Document`], [`gif::Document`] |
//! | Decode or encode many small images | [`png::Workspace`], [`gif::Workspace`] |
//! | Reduce colours, or give up looks for bytes | [`quantize`] |
//! | Compress anything | [`deflate`], [`lzw`] |
//!
//! The `textbook` feature adds the classic coders, in the module of that name. The `jobs` feature adds
//! what the `pixwring` command does, as the modules `convert`, `optimize`, `compare`, `diff`, `inspect`, `guess` and `trace`.
//! The `optimize` feature is the first two of those alone, without the classic coders.
//! With `options` their options can be set by name, with `reports` their results become JSON, CSV and HTML, and
//! with `cli` the command itself can be run in-process. The `image-0-25` feature adds `image_0_25`, for users of the `image` crate.

#![warn(missing_debug_implementations, missing_docs, unreachable_pub)]
#![cfg_attr(not(feature = "optimize"), allow(unreachable_pub))]
// Some helpers in the lower layers serve only the jobs. The full build checks for dead code.
#![cfg_attr(not(feature = "jobs"), allow(dead_code))]

// The layers above the jobs name the crate as any other program does.
#[cfg(any(feature = "options", feature = "reports"))]
extern crate self as pixwring;

mod animation;
mod base;
mod checksum;
#[cfg(feature = "cli")]
pub mod cli;
#[cfg(feature = "jobs")]
pub mod compare;
#[cfg(feature = "optimize")]
pub mod convert;
mod decode;
pub mod deflate;
#[cfg(feature = "jobs")]
pub mod diff;
#[cfg(feature = "optimize")]
mod edit;
#[cfg(feature = "optimize")]
mod encode;
mod filter;
pub mod gif;
#[cfg(feature = "jobs")]
pub mod guess;
mod huffman;
#[cfg(feature = "image-0-25")]
pub mod image_0_25;
#[cfg(feature = "optimize")]
mod input;
#[cfg(feature = "jobs")]
pub mod inspect;
#[cfg(feature = "optimize")]
mod lossless;
pub mod lzw;
mod metadata;
#[cfg(feature = "optimize")]
pub mod optimize;
#[cfg(feature = "options")]
pub mod options;
mod pixel;
pub mod png;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod python_support;
pub mod quantize;
#[cfg(feature = "optimize")]
pub mod raw;
#[cfg(feature = "reports")]
pub mod report;
#[cfg(feature = "optimize")]
mod score;
#[cfg(feature = "textbook")]
pub mod textbook;
#[cfg(feature = "jobs")]
pub mod trace;

pub use animation::delay::Delay;
pub use animation::rows::{Frame, Rows};
pub use animation::stored::{Blend, Disposal};
pub use base::control::{Control, Progress, Stage};
pub use base::defect::{Defect, DefectKind, Strictness};
#[cfg(feature = "optimize")]
pub use base::diagnostic::{Diagnostic, DiagnosticKind, Severity};
pub use base::effort::Effort;
pub use base::error::{Error, ErrorKind, Result};
pub use base::limits::Limits;
pub use base::loss::{Loss, LossKind};
pub use base::options::DecodeOptions;
pub use decode::decoder::{Decoder, decode, decode_with};
pub use decode::push::PushDecoder;
pub use decode::sniff::FileType;
pub use decode::summary::{Summary, summarize};
#[cfg(feature = "optimize")]
pub use input::file::{Input, InputOptions};
pub use pixel::convert::Alpha;
pub use pixel::format::PixelFormat;
pub use pixel::header::Header;
pub use pixel::image::Image;
pub use pixel::metadata::{Metadata, Text};
pub use pixel::palette::Palette;
pub use pixel::rect::Rect;
pub use pixel::view::ImageView;

/// Compiles and runs the README's example.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
