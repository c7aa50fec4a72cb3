//! `ImageDecoder` and `AnimationDecoder`, and the hooks that lead `image` to them.

use std::fmt;
use std::io::Read;
use std::num::NonZeroU32;

use image::error::{LimitError, LimitErrorKind};
use image::metadata::LoopCount;
use image::{
    AnimationDecoder, ColorType, Frames, ImageDecoder, ImageError, ImageResult, RgbaImage, hooks,
};

use super::dynamic::{swap_if_deep, twin_of};
use crate::base::error::Result;
use crate::base::limits::{area, zeroed};
use crate::base::options::DecodeOptions;
use crate::decode::decoder;
use crate::pixel::convert::Alpha;
use crate::pixel::format::PixelFormat;

/// Reads a PNG, APNG or GIF. As an image, an animation is its first frame, or an APNG's default image.
///
/// ```
/// use pixwring::image_0_25::Decoder;
///
/// let file = std::fs::File::open("fixtures/deep.png")?;
/// let deep = image::DynamicImage::from_decoder(Decoder::new(file)?)?;
/// assert!(deep.as_flat_samples_u16().is_some());
/// # Ok::<(), image::ImageError>(())
/// ```
pub struct Decoder<R>(decoder::Decoder<R>);

impl<R: Read> Decoder<R> {
    /// Reads up to the first pixels, with the default limits and strictness.
    pub fn new(reader: R) -> ImageResult<Self> {
        Self::with_options(reader, &DecodeOptions::default())
    }

    /// Likewise, with those of your choice.
    pub fn with_options(reader: R, options: &DecodeOptions) -> ImageResult<Self> {
        Ok(Self(decoder::Decoder::new(reader, options)?))
    }
}

impl<R: Read> ImageDecoder for Decoder<R> {
    fn dimensions(&self) -> (u32, u32) {
        (self.0.header().width, self.0.header().height)
    }

    fn color_type(&self) -> ColorType {
        twin_of(self.0.header().format).1
    }

    fn icc_profile(&mut self) -> ImageResult<Option<Vec<u8>>> {
        Ok(self.0.metadata().icc_profile().map(Vec::from))
    }

    fn exif_metadata(&mut self) -> ImageResult<Option<Vec<u8>>> {
        Ok(self.0.metadata().exif().map(Vec::from))
    }

    fn xmp_metadata(&mut self) -> ImageResult<Option<Vec<u8>>> {
        Ok(self.0.metadata().xmp().map(Vec::from))
    }

    /// The caller counts the image itself. An animation's canvas takes as much again.
    fn set_limits(&mut self, limits: image::Limits) -> ImageResult<()> {
        limits.check_dimensions(self.0.header().width, self.0.header().height)?;
        if self.0.header().is_timed
            && limits.max_alloc.is_some_and(|most| most < self.total_bytes())
        {
            return Err(ImageError::Limits(LimitError::from_kind(
                LimitErrorKind::InsufficientMemory,
            )));
        }
        Ok(())
    }

    fn read_image(mut self, buffer: &mut [u8]) -> ImageResult<()> {
        let format = twin_of(self.0.header().format).0;
        self.0.read_frame_into(buffer, format, Alpha::Straight)?;
        if let Some(image) = self.0.default_image() {
            image.view().convert_into(buffer, format, Alpha::Straight)?;
        }
        swap_if_deep(format, buffer);
        Ok(())
    }

    fn read_image_boxed(self: Box<Self>, buffer: &mut [u8]) -> ImageResult<()> {
        (*self).read_image(buffer)
    }
}

impl<'a, R: Read + 'a> AnimationDecoder<'a> for Decoder<R> {
    fn into_frames(mut self) -> Frames<'a> {
        let ((width, height), mut has_failed) = (self.dimensions(), false);
        let mut next = move || -> Result<Option<image::Frame>> {
            let len = self
                .0
                .player()
                .findings()
                .options
                .limits
                .check_memory(area(width, height, 4), "a frame")?;
            let mut pixels = zeroed(len)?;
            let Some(delay) =
                self.0.read_frame_into(&mut pixels, PixelFormat::Rgba8, Alpha::Straight)?
            else {
                return Ok(None);
            };
            let (seconds, parts) = delay.as_fraction();
            let pixels =
                RgbaImage::from_raw(width, height, pixels).expect("the buffer was made for it");
            Ok(Some(image::Frame::from_parts(
                pixels,
                0,
                0,
                image::Delay::from_numer_denom_ms(1000 * seconds, parts),
            )))
        };
        Frames::new(Box::new(std::iter::from_fn(move || {
            let result = if has_failed { Ok(None) } else { next() };
            has_failed |= result.is_err();
            result.map_err(ImageError::from).transpose()
        })))
    }

    fn loop_count(&self) -> LoopCount {
        NonZeroU32::new(self.0.header().plays).map_or(LoopCount::Infinite, LoopCount::Finite)
    }
}

/// The composed frames of a PNG, APNG or GIF.
///
/// ```
/// let frames = pixwring::image_0_25::frames(std::fs::File::open("fixtures/bounce.gif")?)?.collect_frames()?;
/// assert_eq!(frames.len(), 8);
/// # Ok::<(), image::ImageError>(())
/// ```
pub fn frames<'a>(reader: impl Read + 'a) -> ImageResult<Frames<'a>> {
    Ok(Decoder::new(reader)?.into_frames())
}

/// Has `image` decode PNG, APNG and GIF with this crate, for the rest of the process. Calling it again does
/// nothing, nor does it displace another crate's hook for one of those.
///
/// ```
/// pixwring::image_0_25::register();
/// let error = image::load_from_memory(b"GIF89a").unwrap_err();
/// assert!(error.to_string().contains("at byte 6: the file ends before any pixels"));
/// ```
pub fn register() {
    let signatures: [(&str, Option<&'static [u8]>); 3] =
        [("png", Some(b"\x89PNG\r\n\x1a\n")), ("apng", None), ("gif", Some(b"GIF8"))];
    for (extension, signature) in signatures {
        let is_ours = hooks::register_decoding_hook(
            extension.into(),
            Box::new(|reader| Ok(Box::new(Decoder::new(reader)?))),
        );
        if let Some(signature) = signature.filter(|_| is_ours) {
            hooks::register_format_detection_hook(extension.into(), signature, None);
        }
    }
}

impl<R> fmt::Debug for Decoder<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decoder").field("inner", &self.0).finish_non_exhaustive()
    }
}
