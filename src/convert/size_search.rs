//! Finds the best output that fits in so many bytes, by writing it again and again.
//!
//! The logarithm of the size is close to a straight line in both the quality and the logarithm of the scale,
//! so a few guesses along that line come close.

use std::io::{self, Write};

use super::frames::size_of;
use super::pipeline::{Destination, transfer_once};
use crate::animation::delay::Delay;
use crate::base::error::{Error, ErrorKind, Result};
use crate::deflate::compress::log2;
use crate::encode::options::{OutputOptions, OutputType};
use crate::encode::report::Report;
use crate::input::file::{Input, InputOptions};
use crate::input::open::keep;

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

/// Keeps what fits, and only counts the rest.
struct Trial {
    bytes: Vec<u8>,
    len: u64,
    budget: u64,
}

impl Write for Trial {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.len += bytes.len() as u64;
        if self.len <= self.budget {
            self.bytes.extend_from_slice(bytes);
        }
        if self.is_hopeless() { Err(io::ErrorKind::FileTooLarge.into()) } else { Ok(bytes.len()) }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Trial {
    fn is_hopeless(&self) -> bool {
        self.len > self.budget.saturating_mul(PATIENCE).max(1 << 16)
    }
}

#[derive(Clone, Copy)]
struct Setting {
    quality: Option<f32>,
    scale: f32,
}

struct Search<'a> {
    inputs: &'a mut [Input],
    reading: &'a InputOptions,
    options: &'a OutputOptions,
    budget: u64,
    /// The width and height at a scale of 1.
    size: [u32; 2],
    /// The largest attempt that fits.
    best: Option<(Vec<u8>, Report, Setting)>,
}

impl Search<'_> {
    fn options_for(&self, Setting { quality, scale }: Setting) -> OutputOptions {
        let mut options = self.options.clone();
        options.quantizing.quality = quality;
        if scale < 1.0 {
            let [width, height] =
                self.size.map(|side| Some(((side as f32 * scale + 0.5) as u32).max(1)));
            let delay = Delay::fraction(1, (RATES[1] * scale).max(RATES[0]) as u32);
            let shortest =
                options.edits.shortest_delay.filter(|own| own.as_duration() > delay.as_duration());
            (options.edits.width, options.edits.height, options.edits.shortest_delay) =
                (width, height, shortest.or(Some(delay)));
        }
        options
    }

    /// The size over the budget, as a power of two.
    fn excess(&mut self, setting: Setting) -> Result<f32> {
        let (options, mut trial) =
            (self.options_for(setting), Trial { bytes: Vec::new(), len: 0, budget: self.budget });
        let result =
            transfer_once(self.inputs, self.reading, &options, Destination::Whole(&mut trial));
        let excess = log2(trial.len as f32 / self.budget.max(1) as f32);
        if trial.len > self.budget {
            return if trial.is_hopeless() {
                Ok(excess + 0.5)
            } else {
                result.map(|_| excess.max(0.001))
            };
        }
        let report = result?;
        if self.best.as_ref().is_none_or(|best| best.0.len() < trial.bytes.len()) {
            self.best = Some((trial.bytes, report, setting));
        }
        Ok(excess.min(0.0))
    }

    fn is_close_enough(&self) -> bool {
        self.best
            .as_ref()
            .is_some_and(|best| best.0.len() as f32 >= CLOSE_ENOUGH * self.budget as f32)
    }

    /// Looks for a fit from `high` down to `low`. `slope` is a first guess at how the excess grows.
    fn solve(
        &mut self,
        [low, high]: [f32; 2],
        slope: f32,
        setting: impl Fn(f32) -> Setting,
    ) -> Result<()> {
        let (mut over, mut under) = ((high, self.excess(setting(high))?), None::<(f32, f32)>);
        let aim = log2((1.0 + CLOSE_ENOUGH) / 2.0);
        for _ in 0..MOST_GUESSES {
            let guess = match under {
                _ if over.1 <= 0.0 || over.0 <= low || self.is_close_enough() => break,
                None => (over.0 - ((over.1 - aim) / slope).max((high - low) / 25.0)).max(low),
                Some(under) => {
                    under.0
                        + (over.0 - under.0)
                            * ((aim - under.1) / (over.1 - under.1)).clamp(0.15, 0.85)
                }
            };
            match self.excess(setting(guess))? {
                excess @ ..=0.0 => under = Some((guess, excess)),
                excess => over = (guess, excess),
            }
        }
        if self.best.is_none() && over.0 > low {
            self.excess(setting(low))?;
        }
        Ok(())
    }

    fn solve_quality(&mut self, range: [f32; 2], scale: f32) -> Result<()> {
        self.solve(range, 0.03, |quality| Setting { quality: Some(quality), scale })
    }

    fn run(&mut self) -> Result<()> {
        let quantizing = &self.options.quantizing;
        let (ceiling, is_gif) =
            (quantizing.quality.unwrap_or(100.0), self.options.output_type == OutputType::Gif);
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
        let least = (SHORTEST_SIDE / self.size[0].max(self.size[1]) as f32).min(1.0);
        let quality = SHRUNK_QUALITY.min(ceiling);
        let setting =
            |root: f32| Setting { quality: Some(quality), scale: root * root * root * root };
        self.solve([least.sqrt().sqrt(), 1.0], 14.0, setting)?;
        match &self.best {
            None => self.solve_quality([1.0, quality], least),
            Some((.., setting)) if !self.is_close_enough() => {
                self.solve_quality([quality, ceiling], setting.scale)
            }
            Some(_) => Ok(()),
        }
    }
}

pub(super) fn fit(
    inputs: &mut [Input],
    reading: &InputOptions,
    options: &OutputOptions,
    budget: u64,
    out: &mut dyn Write,
) -> Result<Report> {
    inputs.iter_mut().try_for_each(|input| keep(input, reading))?;
    let size = size_of(inputs, reading, options)?;
    let mut search = Search { inputs, reading, options, budget, size, best: None };
    search.run()?;
    let Some((bytes, mut report, setting)) = search.best.take() else {
        let cause = format!("not even a tiny copy at the lowest quality fits in {budget} bytes");
        return Err(Error::new(ErrorKind::Limit, cause)
            .remedy("allow more, or leave out frames or metadata"));
    };
    let mut chosen = match setting.quality {
        Some(quality) => format!("quality {quality:.0}"),
        None => "lossless".into(),
    };
    if setting.scale < 1.0 {
        chosen += &format!(", shrunk to {} x {}", report.width, report.height);
        let shortest =
            search.options_for(setting).edits.shortest_delay.filter(|_| report.frames > 1);
        chosen.extend(shortest.map(|delay| {
            format!(" at up to {:.0} frames a second", 1.0 / delay.as_duration().as_secs_f64())
        }));
    }
    report.notes.push(format!("{} of the {budget} bytes allowed: {chosen}", bytes.len()));
    out.write_all(&bytes).and_then(|()| out.flush())?;
    Ok(report)
}
