//! Between our pixels and `image`'s, whose 16-bit samples are in the machine's byte order.

use image::{ColorType, DynamicImage, ImageBuffer};

use crate::base::error::{Error, Result};
use crate::pixel::format::PixelFormat::{self, *};
use crate::pixel::image::Image;

const TWINS: [(PixelFormat, ColorType); 8] = [
    (Gray8, ColorType::L8),
    (GrayAlpha8, ColorType::La8),
    (Rgb8, ColorType::Rgb8),
    (Rgba8, ColorType::Rgba8),
    (Gray16Be, ColorType::L16),
    (GrayAlpha16Be, ColorType::La16),
    (Rgb16Be, ColorType::Rgb16),
    (Rgba16Be, ColorType::Rgba16),
];

/// The nearest to `format` that `image` has.
pub(super) fn twin_of(format: PixelFormat) -> (PixelFormat, ColorType) {
    TWINS.into_iter().find(|twin| twin.0 == format).unwrap_or((Rgba8, ColorType::Rgba8))
}

pub(super) fn format_of(color: image::ExtendedColorType) -> Option<PixelFormat> {
    let twin = TWINS.into_iter().find(|twin| color == twin.1.into());
    twin.map(|twin| twin.0).or((color == image::ExtendedColorType::Bgra8).then_some(Bgra8))
}

/// Turns big-endian samples into the machine's, or back.
pub(super) fn swap_if_deep(format: PixelFormat, bytes: &mut [u8]) {
    for sample in bytes.as_chunks_mut().0.iter_mut().filter(|_| format.is_16_bit()) {
        *sample = u16::from_be_bytes(*sample).to_ne_bytes();
    }
}

/// Indexed and BGRA pixels become RGBA.
impl TryFrom<Image> for DynamicImage {
    type Error = Error;

    fn try_from(image: Image) -> Result<Self> {
        let (width, height, format) = (image.width(), image.height(), twin_of(image.format()).0);
        let made = match (image.to_u16(), format.channels()) {
            (Some(samples), 1) => {
                ImageBuffer::from_raw(width, height, samples).map(Self::ImageLuma16)
            }
            (Some(samples), 2) => {
                ImageBuffer::from_raw(width, height, samples).map(Self::ImageLumaA16)
            }
            (Some(samples), 3) => {
                ImageBuffer::from_raw(width, height, samples).map(Self::ImageRgb16)
            }
            (Some(samples), _) => {
                ImageBuffer::from_raw(width, height, samples).map(Self::ImageRgba16)
            }
            (None, channels) => {
                let bytes = image.into_format(format)?.into_bytes();
                match channels {
                    1 => ImageBuffer::from_raw(width, height, bytes).map(Self::ImageLuma8),
                    2 => ImageBuffer::from_raw(width, height, bytes).map(Self::ImageLumaA8),
                    3 => ImageBuffer::from_raw(width, height, bytes).map(Self::ImageRgb8),
                    _ => ImageBuffer::from_raw(width, height, bytes).map(Self::ImageRgba8),
                }
            }
        };
        Ok(made.expect("an image's pixels fill it"))
    }
}

/// As from a reference.
impl TryFrom<DynamicImage> for Image {
    type Error = Error;

    fn try_from(image: DynamicImage) -> Result<Self> {
        Self::try_from(&image)
    }
}

/// Floats become 16 bits. Fails only for an image with no pixels.
impl TryFrom<&DynamicImage> for Image {
    type Error = Error;

    fn try_from(image: &DynamicImage) -> Result<Self> {
        let Some(format) = format_of(image.color().into()) else {
            let deep: DynamicImage = if image.color().has_alpha() {
                image.to_rgba16().into()
            } else {
                image.to_rgb16().into()
            };
            return Self::try_from(&deep);
        };
        let mut bytes = image.as_bytes().to_vec();
        // An `ImageBuffer` may be longer than its pixels.
        bytes.truncate(image.width() as usize * image.height() as usize * format.bytes_per_pixel());
        swap_if_deep(format, &mut bytes);
        Self::new(image.width(), image.height(), format, bytes)
    }
}
