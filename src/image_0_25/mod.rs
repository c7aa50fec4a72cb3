//! Our codecs behind the traits of the [`image`] crate, version 0.25.
//!
//! One call sends `image::open`, `image::load_from_memory` and `ImageReader` to our decoders:
//!
//! ```
//! pixwring::image_0_25::register();
//! let photo = image::open("fixtures/photo.png")?;
//! assert_eq!(photo.width(), 64);
//! # Ok::<(), image::ImageError>(())
//! ```
//!
//! `image` has no such hook for saving or for animations, and skips it wherever an `ImageFormat` is named.
//! For those, use [`save`], [`frames`], or [`Decoder`] and [`Encoder`] themselves.

mod decoder;
mod dynamic;
mod encoder;

pub use decoder::{Decoder, frames, register};
pub use encoder::{Encoder, save, save_frames};

use image::ImageError;
use image::error::{
    DecodingError, ImageFormatHint, LimitError, LimitErrorKind, ParameterError, ParameterErrorKind,
};

use crate::base::error::{Error, ErrorKind};

impl From<Error> for ImageError {
    fn from(error: Error) -> Self {
        match error.kind() {
            ErrorKind::Io => Self::IoError(error.into()),
            ErrorKind::Limit => {
                Self::Limits(LimitError::from_kind(LimitErrorKind::InsufficientMemory))
            }
            ErrorKind::Argument | ErrorKind::Inexact => Self::Parameter(ParameterError::from_kind(
                ParameterErrorKind::Generic(error.to_string()),
            )),
            _ => Self::Decoding(DecodingError::new(
                ImageFormatHint::Name("PNG or GIF".into()),
                error,
            )),
        }
    }
}
