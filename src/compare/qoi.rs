//! QOI, by the `image` crate.

use std::slice;

use image::codecs::qoi::{QoiDecoder, QoiEncoder};
use image::{ColorType, ExtendedColorType, ImageDecoder, ImageEncoder, ImageError};

use super::format::{Decoded, Encoded, Format, Original};
use super::kept::Kept;
use super::table::Family;
use crate::base::clock::timed;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits::{area, reserve, zeroed};
use crate::input::file::{Input, InputOptions};
use crate::input::open::{Needs, open_all};
use crate::input::range::Span;
use crate::pixel::format::PixelFormat;
use crate::pixel::header::Header;
use crate::pixel::image::Image;
use crate::pixel::palette::has_alpha;

/// The pixels, and the encoder's buffer for the worst case, and the file.
const BYTES_PER_PIXEL: usize = 4 + 5 + 5;

pub(super) struct Qoi;

fn failure(error: ImageError) -> Error {
    Error::new(ErrorKind::Unsupported, format!("QOI failed: {error}"))
}

impl Format for Qoi {
    fn family(&self) -> Family {
        Family::Rival
    }

    fn is_for_stills(&self) -> bool {
        true
    }

    fn encode(&self, original: &mut Original<'_>) -> Result<Encoded> {
        let (inputs, reading) = (slice::from_mut(original.input), original.reading);
        let span = Span::of(inputs, reading, false)?;
        let mut source = open_all(inputs, reading, Needs { span, ..Needs::PICTURES })?;
        let Header { width, height, format, .. } = *source.header();
        let limits = reading.decode.limits.beside(source.memory());
        limits.check_memory(area(width, height, BYTES_PER_PIXEL), "encoding it")?;
        let (format, color) =
            match has_alpha(format, source.header().palette()) || !source.is_uniform() {
                true => (PixelFormat::Rgba8, ExtendedColorType::Rgba8),
                false => (PixelFormat::Rgb8, ExtendedColorType::Rgb8),
            };
        let mut pixels = Vec::new();
        reserve(&mut pixels, area(width, height, format.bytes_per_pixel()) as usize)?;
        while source.advance()? {
            pixels.extend(source.rows().pixels.convert(format)?.as_bytes());
        }
        let mut file = Vec::new();
        let (result, time) =
            timed(|| QoiEncoder::new(&mut file).write_image(&pixels, width, height, color));
        result.map_err(failure)?;
        Ok(Encoded { file: Kept::of(&file, &limits)?, time, notes: Vec::new() })
    }

    fn decode(&self, mut file: Input, reading: &InputOptions) -> Result<Decoded> {
        let bytes = file.read_all(&reading.decode)?;
        let (image, time) = timed(|| {
            let decoder = QoiDecoder::new(&bytes[..]).map_err(failure)?;
            let (width, height) = decoder.dimensions();
            let format = PixelFormat::with(true, decoder.color_type() == ColorType::Rgba8, false);
            let mut pixels = zeroed(decoder.total_bytes() as usize)?;
            decoder.read_image(&mut pixels).map_err(failure)?;
            Image::new(width, height, format, pixels)
        });
        Ok(Decoded { shown: Input::from_image(file.name(), image?), time })
    }
}
