//! Finds the best output that fits in so many bytes, by encoding and optimising it again and again.
//!
//! The logarithm of the size is close to a straight line in both the quality and the logarithm of the scale,
//! so a few guesses along that line come close.

use std::io::Write;

use super::frames::{Frames, Inputs, Opened};
use super::gif_copy::{can_copy, copy_gif};
use super::optimizing::{Draft, Optimizing};
use super::spool::SpooledFrames;
use super::stages::Stages;
use crate::animation::delay::Delay;
use crate::base::diagnostic::{Diagnostic, DiagnosticKind};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits::Limits;
use crate::deflate::compress::log2;
use crate::edit::edits::Edits;
use crate::encode::options::OutputType;
use crate::encode::report::Report;

/// Our choices. The search ends once it has used this share of the budget, or after so many guesses.
const CLOSE_ENOUGH: f32 = 0.96;
const MOST_GUESSES: usize = 12;
/// An attempt is given up at this many times the budget.
const PATIENCE: u64 = 4;
/// Once the size must come down, it is this that looks best for its bytes.
const SHRUNK_QUALITY: f32 = 40.0;
const SHORTEST_SIDE: f32 = 16.0;
/// The frame rate falls with the scale, between these.
const RATES: [f32; 2] = [5.0, 36.0];

#[derive(Clone, Copy)]
struct Setting {
    quality: Option<f32>,
    scale: f32,
}

impl Setting {
    /// Below a scale of 1, the highest frame rate.
    fn rate(self) -> u32 {
        (RATES[1] * self.scale).max(RATES[0]) as u32
    }
}

/// The spooled frames, brought down to a setting's size and frame rate.
struct Scaled<'a> {
    spooled: &'a SpooledFrames,
    edits: Edits,
    limits: Limits,
}

impl Frames for Scaled<'_> {
    fn open(&mut self) -> Result<Opened<'_>> {
        self.spooled.replay()?.edited(&self.edits, &self.limits)
    }
}

/// An attempt that fits.
struct Fit {
    bytes: Vec<u8>,
    report: Report,
    setting: Setting,
}

/// A value that was tried, and the size that it gave over the budget, as a power of two.
#[derive(Clone, Copy)]
struct Guess {
    value: f32,
    excess: f32,
}

struct Search<'a, 'o> {
    spooled: SpooledFrames,
    stages: Stages<'a>,
    optimizing: &'a mut Optimizing<'o>,
    budget: u64,
    /// The largest attempt that fits.
    best: Option<Fit>,
}

impl Search<'_, '_> {
    /// The width and height at a scale of 1.
    fn size(&self) -> [u32; 2] {
        [self.spooled.header.width, self.spooled.header.height]
    }

    fn edits_for(&self, setting: Setting) -> Result<Edits> {
        if setting.scale >= 1.0 {
            return Ok(Edits::default());
        }
        let [width, height] =
            self.size().map(|side| ((side as f32 * setting.scale + 0.5) as u32).max(1));
        let edits = self.stages.options.edits.only_resampling();
        edits
            .with_shortest_delay(Delay::fraction(1, setting.rate()))
            .with_width(width)?
            .with_height(height)
    }

    /// Makes an attempt, and gives its size over the budget as a power of two.
    fn excess(&mut self, setting: Setting) -> Result<f32> {
        let mut options = self.stages.options.clone();
        options.quantizing.quality = setting.quality;
        let limits = self.stages.reading.decode.limits;
        let mut frames = Scaled { spooled: &self.spooled, edits: self.edits_for(setting)?, limits };
        let most = self.budget.saturating_mul(PATIENCE).max(1 << 16);
        let mut trial = Draft::up_to(most);
        let stages = Stages { options: &options, ..self.stages };
        let result = stages.encode(&mut frames, |writing| writing.write_all(&mut trial));
        let excess_of = |bytes: &[u8]| log2(bytes.len() as f32 / self.budget.max(1) as f32);
        if trial.is_too_long() {
            return Ok(excess_of(&trial.file) + 0.5);
        }
        let report = result?;
        let bytes = self.optimizing.optimize(trial.file)?;
        let excess = excess_of(&bytes);
        if bytes.len() as u64 > self.budget {
            return Ok(excess.max(0.001));
        }
        if self.best.as_ref().is_none_or(|best| best.bytes.len() < bytes.len()) {
            self.best = Some(Fit { bytes, report, setting });
        }
        Ok(excess.min(0.0))
    }

    fn is_close_enough(&self) -> bool {
        let enough = CLOSE_ENOUGH * self.budget as f32;
        self.best.as_ref().is_some_and(|best| best.bytes.len() as f32 >= enough)
    }

    /// Looks for a fit from `high` down to `low`. `slope` is a first guess at how the excess grows.
    fn solve(
        &mut self,
        [low, high]: [f32; 2],
        slope: f32,
        setting: impl Fn(f32) -> Setting,
    ) -> Result<()> {
        let mut over = Guess { value: high, excess: self.excess(setting(high))? };
        let mut under: Option<Guess> = None;
        let aim = log2((1.0 + CLOSE_ENOUGH) / 2.0);
        for _ in 0..MOST_GUESSES {
            if over.excess <= 0.0 || over.value <= low || self.is_close_enough() {
                break;
            }
            let value = match under {
                None => {
                    let step = ((over.excess - aim) / slope).max((high - low) / 25.0);
                    (over.value - step).max(low)
                }
                Some(under) => {
                    let share = (aim - under.excess) / (over.excess - under.excess);
                    under.value + (over.value - under.value) * share.clamp(0.15, 0.85)
                }
            };
            let guess = Guess { value, excess: self.excess(setting(value))? };
            if guess.excess <= 0.0 { under = Some(guess) } else { over = guess }
        }
        if self.best.is_none() && over.value > low {
            self.excess(setting(low))?;
        }
        Ok(())
    }

    fn solve_quality(&mut self, range: [f32; 2], scale: f32) -> Result<()> {
        self.solve(range, 0.03, |quality| Setting { quality: Some(quality), scale })
    }

    fn run(&mut self) -> Result<()> {
        let quantizing = &self.stages.options.quantizing;
        let (ceiling, is_gif) = (
            quantizing.quality.unwrap_or(100.0),
            self.stages.options.output_type == OutputType::Gif,
        );
        if !is_gif
            && !quantizing.is_lossy()
            && self.excess(Setting { quality: None, scale: 1.0 })? <= 0.0
        {
            return Ok(());
        }
        self.solve_quality([1.0, ceiling], 1.0)?;
        if self.best.is_some() {
            return Ok(());
        }
        // The square of the scale is about in proportion to the size, and its fourth root to the logarithm.
        let least = (SHORTEST_SIDE / self.size()[0].max(self.size()[1]) as f32).min(1.0);
        let quality = SHRUNK_QUALITY.min(ceiling);
        let setting =
            |root: f32| Setting { quality: Some(quality), scale: root * root * root * root };
        self.solve([least.sqrt().sqrt(), 1.0], 14.0, setting)?;
        match &self.best {
            None => self.solve_quality([1.0, quality], least),
            Some(Fit { setting, .. }) if !self.is_close_enough() => {
                self.solve_quality([quality, ceiling], setting.scale)
            }
            Some(_) => Ok(()),
        }
    }
}

/// A GIF that is within the budget already need lose nothing.
fn copy_that_fits(
    frames: &mut Inputs<'_>,
    stages: Stages<'_>,
    optimizing: &mut Optimizing<'_>,
    budget: u64,
) -> Result<Option<Fit>> {
    let (Stages { reading, options, .. }, mut bytes) = (stages, Vec::new());
    let Some(gif) = frames.only_gif().filter(|_| can_copy(reading, options)) else {
        return Ok(None);
    };
    if gif.size()?.is_none_or(|size| size > budget.min(reading.decode.limits.max_memory() / 4)) {
        return Ok(None);
    }
    let report = copy_gif(gif, reading, options, &mut bytes)?;
    let (bytes, setting) = (optimizing.optimize(bytes)?, Setting { quality: None, scale: 1.0 });
    Ok((bytes.len() as u64 <= budget).then_some(Fit { bytes, report, setting }))
}

/// Also says whether a deadline ended the search.
fn best_fit(
    frames: &mut dyn Frames,
    stages: Stages<'_>,
    optimizing: &mut Optimizing<'_>,
    budget: u64,
) -> Result<(Fit, bool)> {
    let (limits, control) = (&stages.reading.decode.limits, &stages.options.control);
    let spooled = stages.surveyed(frames, false, |opened, survey| {
        SpooledFrames::record(opened, survey.header, limits, control)
    })?;
    let mut search = Search { spooled, stages, optimizing, budget, best: None };
    match (search.run(), search.best) {
        (Ok(()), Some(fit)) => Ok((fit, false)),
        (Err(error), Some(fit)) if error.kind() == ErrorKind::TimedOut => Ok((fit, true)),
        (Err(error), _) => Err(error),
        (Ok(()), None) => {
            let cause =
                format!("not even a tiny copy at the lowest quality fits in {budget} bytes");
            Err(Error::new(ErrorKind::Limit, cause)
                .remedy("allow more, or leave out frames or metadata"))
        }
    }
}

/// Writes the best file of at most `budget` bytes to `out`. The inputs are read only to fill a spool.
pub(super) fn search_for_size(
    frames: &mut Inputs<'_>,
    stages: Stages<'_>,
    optimizing: &mut Optimizing<'_>,
    budget: u64,
    out: &mut dyn Write,
) -> Result<Report> {
    let (fit, is_cut_short) = match copy_that_fits(frames, stages, optimizing, budget)? {
        Some(copy) => (copy, false),
        None => best_fit(frames, stages, optimizing, budget)?,
    };
    let Fit { bytes, mut report, setting } = fit;
    let mut chosen = match setting.quality {
        Some(quality) => format!("quality {quality:.0}"),
        None => "lossless".into(),
    };
    if setting.scale < 1.0 {
        chosen += &format!(", shrunk to {} x {}", report.width, report.height);
        if report.frames > 1 {
            chosen += &format!(" at up to {} frames a second", setting.rate());
        }
    }
    if is_cut_short {
        chosen += ", the best that was found before the deadline";
    }
    report.chosen_quality = setting.quality;
    let note = format!("{} of the {budget} bytes allowed: {chosen}", bytes.len());
    report.say(Diagnostic::note(DiagnosticKind::Budget, note));
    out.write_all(&bytes).and_then(|()| out.flush())?;
    Ok(report)
}
