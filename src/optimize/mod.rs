//! Makes a PNG, APNG or GIF smaller: the job behind `pixwring optimize`. Unless the options ask for a
//! loss, nothing changes that shows, and no metadata goes. How the pixels are stored may change, and with it
//! the values of samples and indices, unless [`Keep::All`] is set.
//!
//! ```
//! use pixwring::optimize::{OptimizeOptions, Outcome, optimize};
//! use pixwring::{ImageView, PixelFormat, png};
//!
//! let pixels: Vec<u8> = (0..64 * 64).flat_map(|at| [(at % 7 * 40) as u8, 0, 0, 255]).collect();
//! let file = png::encode(ImageView::new(64, 64, PixelFormat::Rgba8, &pixels)?, &Default::default())?;
//! let result = optimize(&file, &OptimizeOptions::default())?;
//! assert!(result.outcome == Outcome::Smaller && result.bytes.len() < file.len());
//! assert_eq!(png::decode(&result.bytes)?.view().convert(PixelFormat::Rgba8)?.as_bytes(), pixels);
//! # Ok::<(), pixwring::Error>(())
//! ```
//!
//! A result is never larger, and a lossless one is decoded and compared with the input before it is returned.
//!
//! Optimising a lossless result again, with the same options, gains nothing.

mod lossy;

use crate::base::defect::Strictness;
use crate::base::error::{Error, Result};
use crate::lossless;
pub use crate::lossless::{Keep, OptimizeOptions, Optimized, Outcome};
pub use crate::metadata::selection::Strip;

/// Optimises a whole file.
///
/// Fails if it is not a PNG or GIF, if it does not decode in full, or if it is over the limits.
///
/// ```
/// use pixwring::optimize::{Keep, OptimizeOptions, Outcome, optimize};
/// use pixwring::{Effort, ImageView, PixelFormat, png};
///
/// // A mask, whose reader expects a byte for each pixel.
/// let mask = ImageView::new(32, 32, PixelFormat::Gray8, &[255; 32 * 32])?;
/// let file = png::encode(mask, &png::EncodeOptions::default().with_effort(Effort::new(0)?))?;
/// let options = OptimizeOptions::default().with_keep(&[Keep::Depth, Keep::Channels]);
/// let result = optimize(&file, &options)?;
/// assert_eq!(result.outcome, Outcome::Smaller);
/// assert_eq!(png::decode(&result.bytes)?.as_bytes(), [255; 32 * 32]);
/// assert_eq!(optimize(&result.bytes, &options)?.outcome, Outcome::Unchanged);
/// # Ok::<(), pixwring::Error>(())
/// ```
pub fn optimize(file: &[u8], options: &OptimizeOptions) -> Result<Optimized> {
    if options.decoding.strictness == Strictness::Lenient {
        return Err(Error::argument(
            "a damaged file is never optimised, so this cannot be lenient",
        )
        .remedy("use `Strictness::Standard`, and mend a damaged file with `convert` first"));
    }
    lossy::go_on(file, lossless::optimize(file, options)?, options)
}
