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
pub(crate) mod form;
pub(crate) mod ihdr;
mod language;
pub(crate) mod read;
pub(crate) mod streams;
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
///
/// ```
/// let photo = pixwring::png::decode(&std::fs::read("fixtures/photo.png")?)?;
/// assert_eq!(photo.as_bytes(), std::fs::read("fixtures/photo-64x48.rgb")?);
/// # Ok::<(), pixwring::Error>(())
/// ```
pub fn decode(file: &[u8]) -> Result<Image> {
    decode_with(file, &DecodeOptions::default())
}

/// As [`decode`], with limits and strictness of your choice. To learn of defects, use a
/// [`Decoder`](crate::Decoder).
///
/// ```
/// use pixwring::{DecodeOptions, Strictness, png};
///
/// let half = &std::fs::read("fixtures/photo.png")?[..2000];
/// assert!(png::decode(half).is_err());
/// let lenient = DecodeOptions::default().with_strictness(Strictness::Lenient);
/// assert_eq!(png::decode_with(half, &lenient)?.height(), 48);
/// # Ok::<(), pixwring::Error>(())
/// ```
pub fn decode_with(file: &[u8], options: &DecodeOptions) -> Result<Image> {
    let mut workspace = Workspace::new();
    workspace.decode(file, options)?;
    Ok(workspace.image.expect("it has just been decoded"))
}

/// Encodes a still image, keeping its channels, depth and palette order.
///
/// ```
/// use pixwring::{Effort, Image, PixelFormat, png};
///
/// let depths = Image::from_u16(3, 1, PixelFormat::Gray16Be, &[0, 1000, 65535])?;
/// let file = png::encode(depths.view(), &png::EncodeOptions::default().with_effort(Effort::MAX))?;
/// assert_eq!(png::decode(&file)?.to_u16(), Some(vec![0, 1000, 65535]));
/// # Ok::<(), pixwring::Error>(())
/// ```
pub fn encode(image: ImageView<'_>, options: &EncodeOptions) -> Result<Vec<u8>> {
    let mut workspace = Workspace::new();
    workspace.encode(image, options)?;
    Ok(workspace.file)
}
