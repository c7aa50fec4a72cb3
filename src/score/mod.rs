//! How well one picture stands in for another, by SSIMULACRA2: 100 is the same picture, about 90 cannot be told
//! from it, 70 is good, and 50 is fair. The metric itself is the `fast-ssim2` crate's.

use fast_ssim2::{PixelDescriptor, PixelSlice, Ssimulacra2Config, compute_ssimulacra2_with_config};

use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits::{Limits, area};
use crate::base::stop::Stop;
use crate::pixel::format::PixelFormat;
use crate::pixel::image::Image;
use crate::pixel::view::ImageView;

/// The bytes that the metric takes for each pixel of a picture, and for each of those that it works on at once.
const BYTES_PER_PIXEL: usize = 48;
const WORKING_BYTES: usize = 120;
/// Our choice: a larger picture is scored in strips, which moves its score by a few hundredths.
const MOST_AT_ONCE: usize = 1 << 20;
/// The rows in a strip, and with the margins that it needs.
const STRIP_ROWS: u32 = 256;
const STRIP_AND_MARGINS: u32 = 448;

struct Watch<'a>(&'a Stop);

impl enough::Stop for Watch<'_> {
    fn check(&self) -> std::result::Result<(), enough::StopReason> {
        if self.0.is_abandoned() { Err(enough::StopReason::Cancelled) } else { Ok(()) }
    }
}

pub(crate) fn check_floor(score: f64) -> Result<f64> {
    if !(0.0..=100.0).contains(&score) {
        return Err(Error::argument(format!("{score} is not a score to ask for"))
            .remedy("choose from 0 to 100; 70 is good, and 90 hard to tell from the source"));
    }
    Ok(score)
}

/// The two have one size. Their samples are taken for sRGB, at eight bits.
pub(crate) fn score(
    source: ImageView<'_>,
    shown: ImageView<'_>,
    limits: &Limits,
    stop: &Stop,
) -> Result<f64> {
    let (width, height) = (source.width(), source.height());
    let is_whole = source.bounds().area() <= MOST_AT_ONCE;
    let working =
        area(width, if is_whole { height } else { height.min(STRIP_AND_MARGINS) }, WORKING_BYTES);
    limits.check_memory(
        area(width, height, BYTES_PER_PIXEL).saturating_add(working),
        "scoring the result",
    )?;
    let (mut source, mut shown) =
        (source.convert(PixelFormat::Rgba8)?, shown.convert(PixelFormat::Rgba8)?);
    // With alpha, the metric runs twice, over a dark background and over a light one.
    let is_opaque =
        |image: &Image| image.as_bytes().as_chunks::<4>().0.iter().all(|pixel| pixel[3] == 255);
    let mut descriptor = PixelDescriptor::RGBA8_SRGB;
    if is_opaque(&source) && is_opaque(&shown) {
        (source, shown) =
            (source.into_format(PixelFormat::Rgb8)?, shown.into_format(PixelFormat::Rgb8)?);
        descriptor = PixelDescriptor::RGB8_SRGB;
    }
    let failure = |cause: &dyn std::fmt::Display| {
        Error::new(ErrorKind::Unsupported, format!("the result cannot be scored: {cause}"))
    };
    let [source, shown] = [&source, &shown].map(|image| {
        PixelSlice::new(image.as_bytes(), width, height, image.view().row_len(), descriptor)
            .map_err(|error| failure(&error))
    });
    let config = if is_whole {
        Ssimulacra2Config::default()
    } else {
        Ssimulacra2Config::strips(STRIP_ROWS as usize)
    };
    let score = compute_ssimulacra2_with_config(&source?, &shown?, &config.with_stop(&Watch(stop)));
    stop.check()?;
    score.map_err(|error| failure(&error))
}
