//! One attempt of a search: the spooled frames, encoded and optimised at one setting.

use super::scoring::{EVERY_SEVENTH, score_file};
use crate::animation::delay::Delay;
use crate::base::error::Result;
use crate::base::limits::Limits;
use crate::convert::frames::{Frames, Opened};
use crate::convert::optimizing::{Draft, Optimizing};
use crate::convert::spool::SpooledFrames;
use crate::convert::stages::Stages;
use crate::edit::edits::Edits;
use crate::encode::options::OutputOptions;
use crate::encode::report::Report;
use crate::quantize::rate::RatePlan;

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Setting {
    pub(super) quality: Option<f32>,
    pub(super) colors: Option<usize>,
    /// Whether it keeps to any palette or number of colours that was given.
    pub(super) keeps_colors: bool,
    pub(super) scale: f32,
    /// The most frames a second.
    pub(super) rate: Option<u32>,
}

impl Setting {
    pub(super) const LOSSLESS: Self =
        Self { quality: None, colors: None, keeps_colors: false, scale: 1.0, rate: None };

    pub(super) fn asked_for(options: &OutputOptions) -> Self {
        let quantizing = &options.quantizing;
        Self {
            quality: quantizing.quality,
            colors: quantizing.colors,
            keeps_colors: true,
            ..Self::LOSSLESS
        }
    }

    pub(super) fn at(self, quality: f32) -> Self {
        Self { quality: Some(quality), ..self }
    }

    /// For a note on the file that it gave.
    pub(super) fn describe(self, report: &Report) -> String {
        let mut words =
            self.quality.map_or("lossless".into(), |quality| format!("quality {quality:.0}"));
        words.extend(self.colors.map(|colors| format!(" with up to {colors} colours")));
        if self.scale < 1.0 {
            words += &format!(", shrunk to {} x {}", report.width, report.height);
        }
        words.extend(self.rate.map(|rate| format!(" at up to {rate} frames a second")));
        words
    }

    /// Encodes `spooled` into `draft`.
    pub(super) fn encode(
        self,
        spooled: &SpooledFrames,
        stages: Stages<'_>,
        rate_plan: Option<RatePlan>,
        draft: &mut Draft,
    ) -> Result<Report> {
        let mut options = stages.options.clone();
        let quantizing = &mut options.quantizing;
        (quantizing.quality, quantizing.colors, quantizing.rate_plan) =
            (self.quality, self.colors, rate_plan);
        quantizing.palette.take_if(|_| !self.keeps_colors);
        let mut edits = options.edits.only_resampling();
        if self.scale < 1.0 {
            let scaled = |side: u32| ((side as f32 * self.scale + 0.5) as u32).max(1);
            edits = edits
                .with_width(scaled(spooled.header.width))?
                .with_height(scaled(spooled.header.height))?;
        }
        if let Some(rate) = self.rate {
            edits = edits.with_shortest_delay(Delay::fraction(1, rate));
        }
        let mut frames = Edited { spooled, edits, limits: stages.reading.decode.limits };
        Stages { options: &options, ..stages }
            .encode(&mut frames, |writing| writing.write_all(draft))
    }
}

struct Edited<'a> {
    spooled: &'a SpooledFrames,
    edits: Edits,
    limits: Limits,
}

impl Frames for Edited<'_> {
    fn open(&mut self) -> Result<Opened<'_>> {
        self.spooled.replay()?.edited(&self.edits, &self.limits)
    }
}

pub(super) struct Attempt {
    pub(super) bytes: Vec<u8>,
    pub(super) report: Report,
    pub(super) setting: Setting,
}

pub(super) struct Attempts<'a, 'o> {
    pub(super) spooled: &'a SpooledFrames,
    pub(super) stages: Stages<'a>,
    pub(super) optimizing: &'a mut Optimizing<'o>,
    /// The best so far that meets the search's demand.
    pub(super) best: Option<Attempt>,
}

impl Attempts<'_, '_> {
    pub(super) fn make(
        &mut self,
        setting: Setting,
        rate_plan: Option<RatePlan>,
    ) -> Result<Attempt> {
        let limits = self.stages.reading.decode.limits;
        let made = self.make_within(setting, rate_plan, limits.max_memory() / 2)?;
        made.ok_or_else(|| limits.out_of_memory("a file that is searched for"))
    }

    /// `None` if it was given up, since it took over `most` bytes before it was optimised.
    pub(super) fn make_within(
        &mut self,
        setting: Setting,
        rate_plan: Option<RatePlan>,
        most: u64,
    ) -> Result<Option<Attempt>> {
        let mut draft = Draft::up_to(most);
        let report = setting.encode(self.spooled, self.stages, rate_plan, &mut draft);
        if draft.is_too_long() {
            return Ok(None);
        }
        Ok(Some(Attempt { report: report?, bytes: self.optimizing.optimize(draft.file)?, setting }))
    }

    /// Puts its score in its report too.
    pub(super) fn score(&self, attempt: &mut Attempt) -> Result<f64> {
        let score = score_file(
            &attempt.bytes,
            attempt.report.frames,
            self.spooled,
            EVERY_SEVENTH,
            self.stages,
        )?;
        Ok(*attempt.report.score.insert(score))
    }
}
