//! PNG and APNG (PNG specification, third edition).
//!
//! [`decode`] and [`encode`] handle a whole image in memory. [`Encoder`] takes rows or frames as they
//! come, and [`Decoder`](crate::Decoder) gives them. [`Document`] is a file as it is stored, and a
//! [`Workspace`] serves many small images in turn.
//!
//! ```
//! use pixwring::{ImageView, PixelFormat, png};
//!
//! let pixels = [255, 0, 0, 0, 0, 255];
//! let file = png::encode(ImageView::new(2, 1, PixelFormat::Rgb8, &pixels)?, &Default::default())?;
//! assert_eq!(png::decode(&file)?.as_bytes(), pixels);
//! # Ok::<(), pixwring::Error>(())
//! ```

pub(crate) mod adam7;
pub(crate) mod ancillary;
pub(crate) mod chunk;
pub(crate) mod control;
mod document;
pub(crate) mod ihdr;
pub(crate) mod read;
mod text;
mod workspace;
pub(crate) mod write;

pub use crate::filter::Filter;
pub use document::{Document, Frame};
pub use workspace::Workspace;
pub use write::encoder::Encoder;
pub use write::options::EncodeOptions;

use crate::base::error::Result;
use crate::base::options::DecodeOptions;
use crate::pixel::image::Image;
use crate::pixel::view::ImageView;

/// Decodes a file with the default limits and strictness.
///
/// Palettes, `tRNS` and samples of under 8 bits come back expanded; 16 bits stay 16 bits. An APNG
/// gives its default image.
pub fn decode(file: &[u8]) -> Result<Image> {
    let mut workspace = Workspace::new();
    workspace.decode(file, &DecodeOptions::default())?;
    Ok(workspace.image.expect("it has just been decoded"))
}

/// Encodes a still image, keeping its channels, depth and palette order.
pub fn encode(image: ImageView<'_>, options: &EncodeOptions) -> Result<Vec<u8>> {
    let mut workspace = Workspace::new();
    workspace.encode(image, options)?;
    Ok(workspace.file)
}
