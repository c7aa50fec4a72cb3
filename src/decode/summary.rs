//! Size, frames and duration, from a pass over a file that decodes no pixels.

use std::io::Read;
use std::time::Duration;

use super::engine::reader_for;
use super::sniff::FileType;
use crate::animation::stored::{Pixels, Step};
use crate::base::defect::Strictness;
use crate::base::error::Result;
use crate::base::feed::FeedBuffer;
use crate::base::limits::area;
use crate::base::options::DecodeOptions;

/// What [`summarize`] finds.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// [`FileType::Png`] or [`FileType::Gif`].
    pub file_type: FileType,
    /// The canvas's width.
    pub width: u32,
    /// The canvas's height.
    pub height: u32,
    /// The frames that a decoder gives, which is 1 for a still image.
    pub frames: u64,
    /// How many times they are shown, or 0 for endlessly.
    pub plays: u32,
    /// The delays of one play added up, as the file has them.
    pub duration: Duration,
    /// The time that one play takes in a browser. See [`Delay::as_shown`](crate::Delay::as_shown).
    pub shown_duration: Duration,
    /// The areas of an animation's stored frames, added up.
    pub(crate) stored_pixels: u64,
}

/// Reads a PNG or GIF to its end, passing over its pixel data, whose faults it therefore cannot see.
///
/// ```
/// use pixwring::{ImageView, PixelFormat, png};
///
/// let file = png::encode(ImageView::new(2, 1, PixelFormat::Gray8, &[0, 9])?, &Default::default())?;
/// let summary = pixwring::summarize(&file[..], &Default::default())?;
/// assert_eq!((summary.width, summary.height, summary.frames), (2, 1, 1));
/// # Ok::<(), pixwring::Error>(())
/// ```
pub fn summarize(mut reader: impl Read, options: &DecodeOptions) -> Result<Summary> {
    let mut input = FeedBuffer::default();
    let (file_type, mut machine) = loop {
        input.fill_from(&mut reader)?;
        if let Some(found) = input.offer(|feed| reader_for(feed, options, Pixels::Skip))? {
            break found;
        }
    };
    let (mut frames, mut duration, mut shown_duration) = (0, Duration::ZERO, Duration::ZERO);
    let mut stored_pixels = 0u64;
    loop {
        let step = input.offer(|feed| machine.step(feed))?;
        let (header, placement) = (&machine.findings().header, machine.findings().placement);
        match step {
            Step::NeedInput => input.fill_from(&mut reader)?,
            Step::FrameStart if header.is_timed && !placement.is_hidden => {
                frames += 1;
                let rect = placement.rect;
                stored_pixels = stored_pixels.saturating_add(area(rect.width, rect.height, 1));
                duration += placement.delay.as_duration();
                shown_duration += placement.delay.as_shown().as_duration();
            }
            Step::End => {
                let (width, height, plays) = (header.width, header.height, header.plays);
                let shown_duration = if frames > 1 { shown_duration } else { duration };
                return Ok(Summary {
                    file_type,
                    width,
                    height,
                    frames: frames.max(1),
                    plays,
                    duration,
                    shown_duration,
                    stored_pixels,
                });
            }
            _ => {}
        }
    }
}

/// Refuses a file whose frames add up to too many pixels. Other faults are left for the decoder to
/// find, in their proper order, and give `None`.
pub(crate) fn count_first(reader: impl Read, options: &DecodeOptions) -> Result<Option<Summary>> {
    let Ok(summary) = summarize(reader, &options.clone().with_strictness(Strictness::Lenient))
    else {
        return Ok(None);
    };
    options.limits.check_frames(summary.width, summary.height, summary.frames)?;
    Ok(Some(summary))
}
