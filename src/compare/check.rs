//! Sets what a row's file shows against the input.

use std::slice;

use super::format::Original;
use super::table::PixelError;
use crate::animation::gather::Gatherer;
use crate::animation::source::Source;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits::area;
use crate::base::options::DecodeOptions;
use crate::diff::{DiffOptions, Reason, diff_sources};
use crate::input::file::{Input, InputOptions};
use crate::input::open::{Needs, open, open_all};
use crate::input::range::Span;
use crate::pixel::image::Image;

/// Of an animation, one frame in so many is scored.
const SCORED_FRAMES: u64 = 7;

/// What a file shows, and how to read that.
pub(super) struct Shown<'a> {
    pub(super) input: Input,
    pub(super) reading: &'a InputOptions,
    /// Whether the input's orientation has been applied to it.
    pub(super) is_upright: bool,
}

fn open_both<'a>(
    original: &'a mut Original<'_>,
    shown: &mut Shown<'_>,
) -> Result<[Box<dyn Source + 'a>; 2]> {
    let (inputs, reading) = (slice::from_mut(original.input), original.reading);
    let span = Span::of(inputs, reading, false)?;
    let needs = Needs { upright: shown.is_upright, span, ..Needs::PICTURES };
    Ok([open_all(inputs, reading, needs)?, open(&mut shown.input, shown.reading, Needs::PICTURES)?])
}

/// `None` if every pixel came back.
pub(super) fn error_of(
    original: &mut Original<'_>,
    shown: &mut Shown<'_>,
) -> Result<Option<PixelError>> {
    let decoding = &original.reading.decode;
    let options =
        DiffOptions::default().with_timing(false).with_control(original.options.control.inner());
    let found =
        diff_sources(open_both(original, shown)?, ["", ""], &decoding.limits, &options, false)?;
    if found.reasons.contains(&Reason::Size) {
        return Err(Error::new(ErrorKind::Corrupt, "it shows a picture of another size"));
    }
    if found.is_same() {
        return Ok(None);
    }
    let score = match mean_score(open_both(original, shown)?, decoding) {
        Err(error) if matches!(error.kind(), ErrorKind::Limit | ErrorKind::Unsupported) => None,
        score => score?,
    };
    let psnr = found.psnr.unwrap_or(f64::INFINITY);
    Ok(Some(PixelError { max_error: found.max_error, max_value: found.max_value, psnr, score }))
}

/// `None` if the file has dropped frames, so that the two cannot be paired.
fn mean_score(sources: [Box<dyn Source + '_>; 2], decoding: &DecodeOptions) -> Result<Option<f64>> {
    let [mut original, mut shown] = sources;
    // Each side is gathered and then copied, at up to 8 bytes a pixel.
    let frames = area(original.header().width, original.header().height, 2 * 2 * 8);
    let limits = decoding.limits.beside(original.memory() + shown.memory());
    limits.check_memory(frames, "scoring it")?;
    let (mut sum, mut count) = (0.0, 0.0);
    loop {
        match (next_scored(original.as_mut())?, next_scored(shown.as_mut())?) {
            (Some(a), Some(b)) => {
                sum += crate::score::score(
                    a.view(),
                    b.view(),
                    &limits.beside(frames / 2),
                    &decoding.stop,
                )?
            }
            (None, None) => return Ok(Some(sum / count)),
            _ => return Ok(None),
        }
        count += 1.0;
    }
}

fn next_scored(source: &mut dyn Source) -> Result<Option<Image>> {
    let mut gatherer = Gatherer::default();
    while source.advance()? {
        let rows = source.rows();
        if rows.frame.is_multiple_of(SCORED_FRAMES)
            && let Some(frame) = gatherer.add(rows.pixels, source.header().height)?
        {
            return Ok(Some(frame.to_image()));
        }
    }
    Ok(None)
}
