//! GIF (GIF87a and GIF89a), composed as browsers compose it.
//!
//! [`decode`] and [`encode`] handle one picture in memory. [`Encoder`] takes frames as they come, and
//! [`Decoder`](crate::Decoder) gives them. [`Document`] is a file as it is stored, and a
//! [`Workspace`] serves many small images in turn.
//!
//! ```
//! use pixwring::{ImageView, PixelFormat, gif};
//!
//! let pixels = [255, 0, 0, 255, 0, 0, 255, 255];
//! let file = gif::encode(ImageView::new(2, 1, PixelFormat::Rgba8, &pixels)?, &Default::default())?;
//! assert_eq!(gif::decode(&file)?.as_bytes(), pixels);
//! # Ok::<(), pixwring::Error>(())
//! ```

pub(crate) mod block;
mod document;
pub(crate) mod extension;
mod frame;
pub(crate) mod interlace;
pub(crate) mod read;
mod workspace;
pub(crate) mod write;

pub use document::Document;
pub use frame::Frame;
pub use workspace::Workspace;
pub use write::encoder::Encoder;
pub use write::options::EncodeOptions;

use crate::base::error::Result;
use crate::base::options::DecodeOptions;
use crate::pixel::image::Image;
use crate::pixel::view::ImageView;

/// Decodes the first frame as RGBA, with the default limits and strictness.
///
/// ```
/// let first = pixwring::gif::decode(&std::fs::read("fixtures/bounce.gif")?)?;
/// assert_eq!(first.as_bytes(), &std::fs::read("fixtures/bounce-64x48.rgba")?[..64 * 48 * 4]);
/// # Ok::<(), pixwring::Error>(())
/// ```
pub fn decode(file: &[u8]) -> Result<Image> {
    decode_with(file, &DecodeOptions::default())
}

/// As [`decode`], with limits and strictness of your choice. To learn of defects, use a
/// [`Decoder`](crate::Decoder).
///
/// ```
/// use pixwring::{DecodeOptions, ErrorKind, Limits, gif};
///
/// let icons_only = DecodeOptions::default().with_limits(Limits::default().with_max_pixels(32 * 32));
/// let refusal = gif::decode_with(&std::fs::read("fixtures/bounce.gif")?, &icons_only).unwrap_err();
/// assert_eq!(refusal.kind(), ErrorKind::Limit);
/// # Ok::<(), pixwring::Error>(())
/// ```
pub fn decode_with(file: &[u8], options: &DecodeOptions) -> Result<Image> {
    let mut workspace = Workspace::new();
    workspace.decode(file, options)?;
    Ok(workspace.image.expect("it has just been decoded"))
}

/// Encodes a still image: exactly if it has at most 256 colours, keeping a palette's order.
///
/// Otherwise it is quantised and dithered, 16 bits are rounded to 8, and alpha becomes all or nothing,
/// unless [`EncodeOptions::with_exact`] makes those errors.
///
/// ```
/// use pixwring::{ImageView, Palette, gif};
///
/// let palette = Palette::from_rgb(&[0, 0, 0, 255, 128, 0])?;
/// let file = gif::encode(ImageView::indexed(3, 1, &[1, 0, 1], &palette)?, &Default::default())?;
/// assert_eq!(gif::Document::decode(&file)?.frames()[0].indices(), [1, 0, 1]);
/// # Ok::<(), pixwring::Error>(())
/// ```
pub fn encode(image: ImageView<'_>, options: &EncodeOptions) -> Result<Vec<u8>> {
    let mut workspace = Workspace::new();
    workspace.encode(image, options)?;
    Ok(workspace.file)
}
