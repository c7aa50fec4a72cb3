//! The pilot: forecasts an attempt's bytes by encoding a sample, which is a few stripes of every frame.

use std::sync::Arc;

use super::attempt::Setting;
use super::curve::Curve;
use super::scoring::{Sample, score_file};
use crate::animation::rows::Rows;
use crate::animation::source::{Remarks, Source};
use crate::base::effort::Effort;
use crate::base::error::Result;
use crate::convert::frames::Opened;
use crate::convert::optimizing::Draft;
use crate::convert::spool::SpooledFrames;
use crate::convert::stages::Stages;
use crate::encode::options::{OutputOptions, OutputType};
use crate::pixel::header::Header;
use crate::pixel::metadata::Metadata;
use crate::pixel::rect::Rect;
use crate::quantize::rate::RatePlan;
use crate::quantize::tuning::relative_size;

/// Our choices: the rows in a stripe, the fewest pixels in a frame's stripes, and the most stripes that one stands for.
const STRIPE_ROWS: u32 = 12;
const FEWEST_PIXELS: usize = 30_000;
const MOST_STEP: u32 = 10;
/// Our choices: a forecast takes at most so many encodings, and ends once one was within this share of its result.
const MOST_GUESSES: usize = 3;
const NEAR: f32 = 0.12;
/// The most frames that say how a setting looks.
const MOST_SCORED: u64 = 6;

/// Of a source that gives whole frames, the middle stripe of every `step`.
struct Stripes<'a> {
    inner: Box<dyn Source + 'a>,
    header: Header,
    step: u32,
    /// The current stripe, if there is one.
    stripe: Option<u32>,
}

impl Source for Stripes<'_> {
    fn header(&self) -> &Header {
        &self.header
    }

    fn advance(&mut self) -> Result<bool> {
        let next = self
            .stripe
            .map(|stripe| stripe + 1)
            .filter(|next| next * STRIPE_ROWS < self.header.height);
        self.stripe = Some(next.unwrap_or(0));
        Ok(next.is_some() || self.inner.advance()?)
    }

    fn rows(&self) -> Rows<'_> {
        let (rows, stripe) = (self.inner.rows(), self.stripe.unwrap_or(0));
        let (y, from) = (stripe * STRIPE_ROWS, (stripe * self.step + self.step / 2) * STRIPE_ROWS);
        let rect = Rect {
            x: 0,
            y: from,
            width: self.header.width,
            height: STRIPE_ROWS.min(self.header.height - y),
        };
        Rows { y, pixels: rows.pixels.crop(rect), ..rows }
    }

    fn own_memory(&self) -> u64 {
        self.inner.memory()
    }

    fn remark(&self, _: &mut Remarks) {}
}

/// What is expected of a setting.
pub(super) struct Forecast {
    /// With the quality that was solved for.
    pub(super) setting: Setting,
    pub(super) bytes: f32,
    /// The bytes at other qualities.
    pub(super) curve: Curve,
    /// For a GIF's rate control, as in a [`RatePlan`].
    pub(super) frames: Arc<[f32]>,
}

pub(super) struct Pilot<'a> {
    stripes: SpooledFrames,
    stages: Stages<'a>,
    options: OutputOptions,
    /// How many rows each of its own stands for.
    factor: f32,
}

impl<'a> Pilot<'a> {
    pub(super) fn new(spooled: &SpooledFrames, stages: Stages<'a>) -> Result<Self> {
        let (whole, mut options) = (&spooled.header, stages.options.clone());
        let step = (Rect::sized(whole.width, whole.height).area() / FEWEST_PIXELS)
            .min(MOST_STEP as usize) as u32;
        let step = step.min(whole.height / STRIPE_ROWS / 4).max(1);
        let height = if step == 1 {
            whole.height
        } else {
            whole.height / (step * STRIPE_ROWS) * STRIPE_ROWS
        };
        (options.control, options.added) = (options.control.inner(), Metadata::default());
        // Rate control makes up for what a quick pilot gets wrong. Nothing else does.
        if step < 4 || (options.output_type == OutputType::Gif && whole.is_timed) {
            (options.effort, options.quantizing.effort) =
                (options.effort.min(Effort::new(1)?), None);
        }
        let (opened, header) = (spooled.replay()?, Header { height, ..whole.clone() });
        let source =
            Box::new(Stripes { inner: opened.source, header: header.clone(), step, stripe: None });
        let opened = Opened { source, reframing: None, ..opened };
        let stripes =
            SpooledFrames::record(opened, header, &stages.reading.decode.limits, &options.control)?;
        Ok(Self { stripes, stages, options, factor: whole.height as f32 / height as f32 })
    }

    fn stages(&self) -> Stages<'_> {
        Stages { options: &self.options, ..self.stages }
    }

    /// Finds the quality, up to `ceiling`, at which `setting` would take `aim` bytes. It starts from the setting's own.
    pub(super) fn forecast(&self, setting: Setting, aim: f32, ceiling: f32) -> Result<Forecast> {
        let (mut quality, mut curve, plan) =
            (setting.quality.unwrap_or(ceiling), Curve::default(), RatePlan::default());
        let mut log = Vec::new();
        for _ in 0..MOST_GUESSES {
            let mut draft = Draft::up_to(u64::MAX);
            setting.at(quality).encode(
                &self.stripes,
                self.stages(),
                Some(plan.clone()),
                &mut draft,
            )?;
            log = plan.take_log();
            // A frame's framing and palette do not grow with its rows.
            let fixed: f32 = log.iter().map(|spent| spent.fixed).sum();
            let len = draft.file.len() as f32;
            curve.add(quality, len + (len - fixed).max(0.0) * (self.factor - 1.0));
            quality = curve.quality_for(aim).min(ceiling);
            if curve.has_near(quality, NEAR) {
                break;
            }
        }
        log.iter_mut()
            .for_each(|spent| spent.bytes += (spent.bytes - spent.fixed) * (self.factor - 1.0));
        let (bytes, logged) =
            (curve.value_at(quality), log.iter().map(|spent| spent.bytes).sum::<f32>());
        let frames =
            log.iter().map(|spent| spent.bytes / logged * bytes / relative_size(quality)).collect();
        Ok(Forecast { setting: setting.at(quality), bytes, curve, frames })
    }

    /// The score of the sample at `setting`, over a few frames.
    pub(super) fn look(&self, setting: Setting) -> Result<f64> {
        let mut draft = Draft::up_to(u64::MAX);
        let report = setting.encode(&self.stripes, self.stages(), None, &mut draft)?;
        let frames = u64::from(self.stripes.header.frame_count.unwrap_or(1));
        // An odd step meets the frames that a lower rate drops as often as those that it keeps.
        let step = (frames / MOST_SCORED) | 1;
        score_file(
            &draft.file,
            report.frames,
            &self.stripes,
            Sample { first: step / 2, step },
            self.stages(),
        )
    }
}
