//! JPEG, WebP, BMP and TIFF, through the `image` crate, turned upright.

use std::io::Cursor;

use image::codecs::{tiff::TiffDecoder, webp::WebPDecoder};
use image::metadata::{LoopCount, Orientation};
use image::{
    AnimationDecoder, DynamicImage, Frames, ImageDecoder, ImageError, ImageFormat, ImageReader,
};

use super::sniff::FileType;
use crate::animation::delay::Delay;
use crate::animation::rows::Rows;
use crate::animation::source::{Remarks, Source};
use crate::base::defect::{DefectKind, DefectLog};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits::Limits;
use crate::base::loss::LossKind;
use crate::base::options::DecodeOptions;
use crate::pixel::format::PixelFormat;
use crate::pixel::header::Header;
use crate::pixel::image::Image;
use crate::pixel::metadata::Metadata;

struct Imported {
    header: Header,
    metadata: Metadata,
    limits: Limits,
    /// The frames still to come, if it is an animation.
    later: Option<Frames<'static>>,
    current: (Image, Delay),
    frames: u64,
    remarks: Remarks,
}

pub(super) fn open(
    file: Vec<u8>,
    file_type: FileType,
    options: &DecodeOptions,
) -> Result<Box<dyn Source>> {
    let limits = options.limits;
    let explain = |error| failure(error, file_type, &limits);
    let format = match file_type {
        FileType::Jpeg => ImageFormat::Jpeg,
        FileType::WebP => ImageFormat::WebP,
        FileType::Bmp => ImageFormat::Bmp,
        _ => ImageFormat::Tiff,
    };
    let mut their_limits = image::Limits::no_limits();
    their_limits.max_alloc = Some(limits.max_memory());
    let mut reader = ImageReader::with_format(Cursor::new(&file), format);
    reader.limits(their_limits);
    let mut decoder = reader.into_decoder().map_err(explain)?;
    let (width, height) = decoder.dimensions();
    limits.check_canvas(width, height)?;
    limits.check_memory(decoder.total_bytes().saturating_mul(2), "the image")?;
    let (metadata, orientation) = match file_type {
        // Once it has been given limits, this decoder reads no tag that is large beside the image.
        FileType::Tiff => {
            read_metadata(&mut TiffDecoder::new(Cursor::new(&file)).map_err(explain)?)
        }
        _ => read_metadata(&mut decoder),
    };
    let mut decoded = DynamicImage::from_decoder(decoder).map_err(explain)?;

    let remarks = examine(&file, file_type, options)?;
    let webp = (file_type == FileType::WebP)
        .then(|| WebPDecoder::new(Cursor::new(file)))
        .transpose()
        .map_err(explain)?;
    let animation = webp.filter(WebPDecoder::has_animation);
    if animation.is_none() {
        decoded.apply_orientation(orientation);
    }
    let first = to_image(decoded)?;
    let header = match animation.as_ref().map(WebPDecoder::loop_count) {
        Some(LoopCount::Finite(plays)) => {
            Header::new(width, height, PixelFormat::Rgba8).with_plays(plays.get())
        }
        Some(_) => Header::new(width, height, PixelFormat::Rgba8).with_plays(0),
        None => Header::of(first.view()),
    };
    let later = animation.map(WebPDecoder::into_frames);
    Ok(Box::new(Imported {
        header,
        metadata,
        limits,
        later,
        current: (first, Delay::ZERO),
        frames: 0,
        remarks,
    }))
}

/// Finds what `image` passes over in silence.
fn examine(file: &[u8], file_type: FileType, options: &DecodeOptions) -> Result<Remarks> {
    let (mut remarks, mut log) = (Remarks::default(), DefectLog::new(options.strictness));
    if file_type == FileType::Jpeg && !reaches_end_of_image(file) {
        log.damage(
            DefectKind::Truncated,
            file.len() as u64,
            "the JPEG ends before its end marker",
            "what is missing is grey",
        )?;
    }
    if file_type == FileType::Tiff
        && tiff::decoder::Decoder::new(Cursor::new(file)).is_ok_and(|tiff| tiff.more_images())
    {
        remarks.losses.push((
            LossKind::Frames,
            "the TIFF has more than one page".into(),
            "only the first is read",
        ));
    }
    remarks.add_defects(log.defects());
    Ok(remarks)
}

/// Walks a JPEG's markers. Those with a length are stepped over, since one may hold a whole thumbnail.
fn reaches_end_of_image(mut jpeg: &[u8]) -> bool {
    loop {
        let step = match *jpeg {
            [0xFF, 0xD9, ..] => return true,
            [0xFF, 0xC0..=0xCF | 0xDA..=0xFE, high, low, ..] => {
                2 + usize::from(u16::from_be_bytes([high, low]))
            }
            _ => 1,
        };
        let Some(rest) = jpeg.get(step..) else { return false };
        jpeg = rest;
    }
}

/// Metadata that cannot be read is left out, as a viewer would leave it.
fn read_metadata(decoder: &mut impl ImageDecoder) -> (Metadata, Orientation) {
    let mut metadata = Metadata::default();
    if let Ok(Some(profile)) = decoder.icc_profile() {
        metadata = metadata.with_icc_profile(profile);
    }
    if let Ok(Some(packet)) = decoder.xmp_metadata() {
        metadata = metadata.with_xmp(&String::from_utf8_lossy(&packet));
    }
    if let Ok(Some(mut exif)) = decoder.exif_metadata()
        && (exif.starts_with(b"II*\0") || exif.starts_with(b"MM\0*"))
    {
        // The pixels are about to be turned, and a viewer must not turn them again.
        _ = Orientation::remove_from_exif_chunk(&mut exif);
        metadata = metadata.with_chunk(*b"eXIf", exif);
    }
    (metadata, decoder.orientation().unwrap_or(Orientation::NoTransforms))
}

fn to_image(image: DynamicImage) -> Result<Image> {
    let (width, height, color) = (image.width(), image.height(), image.color());
    let format = PixelFormat::with(
        color.has_color(),
        color.has_alpha(),
        color.bytes_per_pixel() > color.channel_count(),
    );
    let samples = match format {
        PixelFormat::Gray16Be => image.into_luma16().into_raw(),
        PixelFormat::GrayAlpha16Be => image.into_luma_alpha16().into_raw(),
        PixelFormat::Rgb16Be => image.into_rgb16().into_raw(),
        PixelFormat::Rgba16Be => image.into_rgba16().into_raw(),
        _ => return Image::new(width, height, format, image.into_bytes()),
    };
    Image::from_u16(width, height, format, &samples)
}

fn failure(error: ImageError, file_type: FileType, limits: &Limits) -> Error {
    let (name, details) = (file_type.name(), error.to_string());
    match error {
        ImageError::Limits(_) => limits.out_of_memory("the image"),
        ImageError::Unsupported(_) => Error::new(
            ErrorKind::Unsupported,
            format!("this kind of {name} is not supported ({})", details.trim()),
        )
        .remedy("convert it to PNG with another program"),
        _ => Error::new(
            ErrorKind::Corrupt,
            format!("the {name} file cannot be decoded ({})", details.trim()),
        )
        .remedy("get an undamaged copy of the file"),
    }
}

impl Source for Imported {
    fn header(&self) -> &Header {
        &self.header
    }

    fn advance(&mut self) -> Result<bool> {
        match self.later.as_mut().map(Iterator::next) {
            None if self.frames == 0 => {}
            None | Some(None) => return Ok(false),
            Some(Some(frame)) => {
                let frame = frame.map_err(|error| failure(error, FileType::WebP, &self.limits))?;
                let (millis, divisor) = frame.delay().numer_denom_ms();
                self.current = (
                    to_image(frame.into_buffer().into())?,
                    Delay::from_millis(millis / divisor.max(1)),
                );
            }
        }
        self.frames += 1;
        self.limits.check_frames(self.header.width, self.header.height, self.frames).map(|()| true)
    }

    fn rows(&self) -> Rows<'_> {
        Rows { frame: self.frames - 1, delay: self.current.1, y: 0, pixels: self.current.0.view() }
    }

    fn metadata(&self) -> &Metadata {
        &self.metadata
    }

    fn remark(&self, remarks: &mut Remarks) {
        remarks.absorb(self.remarks.clone());
    }
}
