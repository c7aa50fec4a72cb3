//! Scores a written file against the frames that it was made from.

use std::time::Duration;

use crate::animation::delay::Delay;
use crate::animation::gather::Gatherer;
use crate::animation::source::Source;
use crate::base::error::Result;
use crate::convert::frames::Opened;
use crate::convert::spool::SpooledFrames;
use crate::convert::stages::Stages;
use crate::edit::edits::Edits;
use crate::input::file::{Input, InputOptions};
use crate::input::open::{Needs, open};
use crate::pixel::image::Image;
use crate::score::score;

/// Which frames of the source are scored: one in every `step`, from `first` on.
#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub(super) first: u64,
    pub(super) step: u64,
}

pub(super) const EVERY_SEVENTH: Sample = Sample { first: 0, step: 7 };

/// A file's frames, played forwards.
struct Playback<'a> {
    source: Box<dyn Source + 'a>,
    gatherer: Gatherer,
    frames: u64,
    /// When the last of those ends.
    end: Duration,
    shown: Option<Image>,
}

impl Playback<'_> {
    /// Plays on until `is_there` holds for the number of frames played and their time, or to the end.
    fn play_until(
        &mut self,
        duration: impl Fn(Delay) -> Duration,
        is_there: impl Fn(u64, Duration) -> bool,
    ) -> Result<()> {
        while !is_there(self.frames, self.end) && self.source.advance()? {
            let rows = self.source.rows();
            if let Some(frame) = self.gatherer.add(rows.pixels, self.source.header().height)? {
                (self.frames, self.end) = (self.frames + 1, self.end + duration(rows.delay));
                self.shown = Some(frame.to_image());
            }
        }
        Ok(())
    }
}

/// The mean score of what `file`, which has so many `frames`, shows half way through each source frame of the
/// `sample`. A file that was shrunk is enlarged again, as a viewer would to show it at the same size.
pub(super) fn score_file(
    file: &[u8],
    frames: u64,
    spooled: &SpooledFrames,
    sample: Sample,
    stages: Stages<'_>,
) -> Result<f64> {
    let (mut original, header) = (spooled.replay()?, &spooled.header);
    let reading = InputOptions::default().with_decoding(stages.reading.decode.clone());
    let mut source: Box<dyn Source> =
        open(&mut Input::nameless(file.into()), &reading, Needs::PICTURES)?;
    let limits = reading.decode.limits.beside(original.source.memory() + 2 * file.len() as u64);
    if (source.header().width, source.header().height) != (header.width, header.height) {
        let enlarged = Edits::default().with_width(header.width)?.with_height(header.height)?;
        let opened = Opened { source, may_vary: false, is_real_time: true, reframing: None };
        source = opened.edited(&enlarged, &limits)?.source;
    }
    let limits = limits.beside(source.memory());
    let mut playback = Playback {
        source,
        gatherer: Gatherer::default(),
        frames: 0,
        end: Duration::ZERO,
        shown: None,
    };
    let is_real_time = original.is_real_time;
    let duration = |delay: Delay| {
        if is_real_time { delay.as_duration() } else { delay.as_shown().as_duration() }
    };
    let has_all = header.frame_count.map(u64::from) == Some(frames);
    let (mut start, mut scores) = (Duration::ZERO, Vec::new());
    while original.source.advance()? {
        let rows = original.source.rows();
        let middle = start + duration(rows.delay) / 2;
        start += duration(rows.delay);
        if rows.frame < sample.first || !(rows.frame - sample.first).is_multiple_of(sample.step) {
            continue;
        }
        playback.play_until(
            duration,
            |frames, end| if has_all { frames > rows.frame } else { end > middle },
        )?;
        if let Some(shown) = &playback.shown {
            scores.push(score(rows.pixels, shown.view(), &limits, &stages.options.control.stop)?);
        }
    }
    Ok(scores.iter().sum::<f64>() / scores.len().max(1) as f64)
}
