//! `ImageEncoder`, and saving to a path.

use std::fmt;
use std::io::Write;
use std::path::Path;

use image::error::{ImageFormatHint, UnsupportedError, UnsupportedErrorKind};
use image::{DynamicImage, ExtendedColorType, ImageEncoder, ImageError, ImageResult};

use super::dynamic::{format_of, swap_if_deep};
use crate::animation::delay::Delay;
use crate::base::error::{Error, Result};
use crate::pixel::format::PixelFormat;
use crate::pixel::header::Header;
use crate::pixel::image::Image;
use crate::pixel::metadata::Metadata;
use crate::pixel::view::ImageView;
use crate::{gif, png};

#[derive(Debug)]
enum Options {
    Png(png::EncodeOptions),
    Gif(gif::EncodeOptions),
}

impl Options {
    fn for_path(path: &Path) -> ImageResult<Self> {
        match path.extension().map(|extension| extension.to_ascii_lowercase()) {
            Some(extension) if extension == "png" || extension == "apng" => {
                Ok(Self::Png(Default::default()))
            }
            Some(extension) if extension == "gif" => Ok(Self::Gif(Default::default())),
            _ => Err(ImageError::Unsupported(ImageFormatHint::from(path).into())),
        }
    }

    fn encode(&self, image: ImageView<'_>) -> Result<Vec<u8>> {
        match self {
            Self::Png(options) => png::encode(image, options),
            Self::Gif(options) => gif::encode(image, options),
        }
    }

    fn change_metadata(&mut self, change: impl FnOnce(Metadata) -> Metadata) {
        let (Self::Png(png::EncodeOptions { metadata, .. })
        | Self::Gif(gif::EncodeOptions { metadata, .. })) = self;
        *metadata = change(std::mem::take(metadata));
    }
}

/// Writes a still PNG or GIF from any of `image`'s colour types but the floating-point ones.
///
/// ```
/// use pixwring::image_0_25::Encoder;
///
/// let (image, mut file) = (image::DynamicImage::new_rgb8(2, 2), Vec::new());
/// image.write_with_encoder(Encoder::png(&mut file, &Default::default()))?;
/// assert_eq!(pixwring::decode(&file)?.as_bytes(), [0; 12]);
/// # Ok::<(), image::ImageError>(())
/// ```
pub struct Encoder<W> {
    writer: W,
    options: Options,
}

impl<W: Write> Encoder<W> {
    /// For a PNG.
    pub fn png(writer: W, options: &png::EncodeOptions) -> Self {
        Self { writer, options: Options::Png(options.clone()) }
    }

    /// For a GIF.
    pub fn gif(writer: W, options: &gif::EncodeOptions) -> Self {
        Self { writer, options: Options::Gif(options.clone()) }
    }
}

fn unsupported(kind: UnsupportedErrorKind) -> UnsupportedError {
    UnsupportedError::from_format_and_kind(ImageFormatHint::Name("PNG or GIF".into()), kind)
}

impl<W: Write> ImageEncoder for Encoder<W> {
    fn write_image(
        mut self,
        bytes: &[u8],
        width: u32,
        height: u32,
        color: ExtendedColorType,
    ) -> ImageResult<()> {
        let format = format_of(color).ok_or_else(|| {
            ImageError::Unsupported(unsupported(UnsupportedErrorKind::Color(color)))
        })?;
        let mut bytes = std::borrow::Cow::from(bytes);
        if format.is_16_bit() {
            swap_if_deep(format, bytes.to_mut());
        }
        let file = self.options.encode(ImageView::new(width, height, format, &bytes)?)?;
        Ok(self.writer.write_all(&file).and_then(|()| self.writer.flush())?)
    }

    fn set_icc_profile(&mut self, profile: Vec<u8>) -> std::result::Result<(), UnsupportedError> {
        self.options.change_metadata(|metadata| metadata.with_icc_profile(profile));
        Ok(())
    }

    fn set_exif_metadata(&mut self, exif: Vec<u8>) -> std::result::Result<(), UnsupportedError> {
        if let Options::Gif(_) = self.options {
            return Err(unsupported(UnsupportedErrorKind::GenericFeature("Exif in a GIF".into())));
        }
        self.options.change_metadata(|metadata| metadata.with_chunk(*b"eXIf", exif));
        Ok(())
    }
}

/// In place of `DynamicImage::save`. A path that does not end in `png`, `apng` or `gif` is left to that.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("black.png");
/// pixwring::image_0_25::save(&image::DynamicImage::new_luma8(3, 1), &path)?;
/// assert_eq!(pixwring::decode(&std::fs::read(&path)?)?.as_bytes(), [0; 3]);
/// # Ok::<(), image::ImageError>(())
/// ```
pub fn save(image: &DynamicImage, path: impl AsRef<Path>) -> ImageResult<()> {
    let Ok(options) = Options::for_path(path.as_ref()) else { return image.save(path) };
    Ok(std::fs::write(path, options.encode(Image::try_from(image)?.view())?)?)
}

/// Saves whole frames of one size as an endless animation, to a path that ends in `png`, `apng` or `gif`.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("bounce.png");
/// use pixwring::image_0_25::{frames, save_frames};
///
/// save_frames(&frames(std::fs::File::open("fixtures/bounce.gif")?)?.collect_frames()?, &path)?;
/// assert_eq!(frames(std::fs::File::open(&path)?)?.count(), 8);
/// # Ok::<(), image::ImageError>(())
/// ```
pub fn save_frames(frames: &[image::Frame], path: impl AsRef<Path>) -> ImageResult<()> {
    let (width, height) = frames.first().map_or((1, 1), |first| first.buffer().dimensions());
    let header =
        Header::new(width, height, PixelFormat::Rgba8).with_frame_count(frames.len() as u32);
    let each = |write: &mut dyn FnMut(ImageView<'_>, Delay) -> Result<()>| {
        frames.iter().try_for_each(|frame| {
            if (frame.left(), frame.top()) != (0, 0) {
                return Err(Error::argument("a frame does not start at the top left")
                    .remedy("give whole frames"));
            }
            let (pixels, (millis, parts)) = (frame.buffer(), frame.delay().numer_denom_ms());
            let view = ImageView::new(pixels.width(), pixels.height(), PixelFormat::Rgba8, pixels)?;
            write(view, Delay::nearest(millis.into(), 1000 * u128::from(parts)))
        })
    };
    let file = match Options::for_path(path.as_ref())? {
        Options::Png(options) => {
            let mut encoder = png::Encoder::new(Vec::new(), &header, &options)?;
            each(&mut |frame, delay| encoder.write_frame(frame, delay))
                .and_then(|()| encoder.finish())?
        }
        Options::Gif(options) => {
            // As in `image`, a delay is what a file holds, in which 10 ms or less stands for 100.
            let options = gif::EncodeOptions { is_real_time: false, ..options };
            let mut encoder = gif::Encoder::new(Vec::new(), &header, &options)?;
            each(&mut |frame, delay| encoder.write_frame(frame, delay))
                .and_then(|()| encoder.finish())?
        }
    };
    Ok(std::fs::write(path, file)?)
}

impl<W> fmt::Debug for Encoder<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Encoder").field("options", &self.options).finish_non_exhaustive()
    }
}
