//! Edits a GIF so that it gets no worse.
//!
//! A GIF that somebody has optimised loses that work if it is composed and encoded afresh, and its few colours
//! turn into thousands if it is resized. So an edit first makes a draft that keeps what it can, and the
//! lossless optimiser then keeps the draft's frames or plans better ones, whichever is smaller.
//!
//! | The edit | Its draft |
//! |---|---|
//! | Keeps the order of the frames, and at most crops or rotates them | The stored frames, by `stored` |
//! | Resizes, or asks for fewer colours | Pixels with the colours that `edit::thrift` chooses |
//! | Anything else | What the encoder makes of the composed frames |

pub(super) mod colors;
mod stored;
mod timeline;

use std::io::{self, Read, Write};

use super::frames::{Frames, Inputs, Opened};
use super::gif_copy::{can_copy, copy_gif};
use super::optimizing::{Optimizing, optimizer_for};
use super::stages::Stages;
use crate::base::diagnostic::{Diagnostic, DiagnosticKind};
use crate::base::effort::Effort;
use crate::base::error::{ErrorKind, Result};
use crate::base::limits::Limits;
use crate::base::stream::{Shared, Spool, Store};
use crate::decode::summary::summarize;
use crate::edit::edits::Edits;
use crate::edit::thrift::{Codebook, Remap};
use crate::encode::options::{OutputOptions, OutputPixels, OutputType};
use crate::encode::report::Report;
use crate::input::file::{Input, InputOptions};
use crate::lossless::{Keep, OptimizeOptions};
use colors::{Choice, Fallback, Reduction};
use stored::Recoloring;

/// Our choice of the most memory that is spent on a smaller file unasked. A longer clip streams.
const MOST_HELD: u64 = 256 << 20;
/// The optimiser's highest effort seldom gains more than one part in so many. It is tried on a result that is
/// larger than its input by less.
const MOST_GAIN_OF_EFFORT: u64 = 12;

/// Whether a job with these options comes here, if its input [has a palette to keep](has_palette_to_keep).
pub(super) fn is_gif_edit(reading: &InputOptions, options: &OutputOptions) -> bool {
    let is_edit = options.edits != Edits::default()
        || (!reading.delays.is_empty() && !options.optimizes)
        || (options.quantizing.colors.is_some() && colors::is_left_to_us(options));
    options.output_type == OutputType::Gif
        && is_edit
        && !(options.is_searched() || options.is_scored())
        && !options.interlace
        && !matches!(options.pixels, OutputPixels::Format(_))
        && (reading.range.is_none() && options.colormap.is_none() && options.srgb != Some(true))
}

/// About the memory that it takes to hold and optimise a GIF of `len` bytes.
fn memory_to_hold(len: u64, stored_pixels: u64) -> u64 {
    stored_pixels.saturating_mul(3).saturating_add(len.saturating_mul(6))
}

/// For a draft whose pixels are settled. The optimiser does again all that a higher effort would.
fn hurried(options: &OutputOptions) -> OutputOptions {
    options.clone().with_effort(Effort::new(1).unwrap_or_default().min(options.effort))
}

/// A finished file.
struct Outcome {
    file: Store,
    report: Report,
}

struct Editor<'a, 'i> {
    frames: &'a mut Inputs<'i>,
    stages: Stages<'a>,
    optimizer: OptimizeOptions,
    /// The most memory that a file may take to be held whole.
    allowance: u64,
}

/// Frames in the colours of a codebook.
struct Remapped<'a> {
    frames: &'a mut dyn Frames,
    codebook: &'a mut Codebook,
    limits: Limits,
}

impl Frames for Remapped<'_> {
    fn open(&mut self) -> Result<Opened<'_>> {
        let opened = self.frames.open()?;
        let source = Box::new(Remap::new(opened.source, self.codebook, &self.limits)?);
        Ok(Opened { source, may_vary: false, ..opened })
    }
}

/// The optimiser that an edit has when none was asked for. A lower effort than the default is taken as it is.
fn own_optimizer(options: &OutputOptions, limits: Limits) -> Option<OptimizeOptions> {
    let effort = match options.effort {
        effort if effort < Effort::default() => effort,
        effort => effort.max(Effort::OPTIMIZING),
    };
    let optimizer =
        optimizer_for(&options.clone().with_effort(effort).with_optimizing(true), limits)?;
    let only_retimes = options.edits == Edits::default() && !options.quantizing.is_lossy();
    let keeps_all = only_retimes || options.exact || options.pixels == OutputPixels::Same;
    Some(if keeps_all { optimizer.with_keep(&[Keep::Palette, Keep::Frames]) } else { optimizer })
}

/// Whether `frames` are those of one GIF, or of an indexed PNG that is resized and whose alpha a GIF can hold.
pub(super) fn has_palette_to_keep(
    frames: &mut Inputs<'_>,
    options: &OutputOptions,
) -> Result<bool> {
    if frames.only_gif().is_some() {
        return Ok(true);
    }
    let geometry = &options.edits.geometry;
    if !(frames.is_one_png()
        && geometry.changes_frames()
        && geometry.resampling.is_none()
        && colors::is_left_to_us(options))
    {
        return Ok(false);
    }
    let (header, steps) = frames.unedited()?;
    let is_all_or_nothing = |color: &[u8; 4]| [0, 255].contains(&color[3]);
    Ok(steps.resizes()
        && header.palette().is_some_and(|palette| palette.colors().iter().all(is_all_or_nothing)))
}

/// `asked` is the optimiser that the job has in any case.
pub(super) fn edit_gif(
    frames: &mut Inputs<'_>,
    stages: Stages<'_>,
    asked: Option<&OptimizeOptions>,
    out: &mut dyn Write,
) -> Result<Report> {
    let limits = stages.reading.decode.limits;
    let (optimizer, allowance) = match asked {
        Some(asked) => (asked.clone(), limits.max_memory()),
        None => (
            own_optimizer(stages.options, limits).unwrap_or_default(),
            MOST_HELD.min(limits.max_memory()),
        ),
    };
    let Outcome { file, report } = Editor { frames, stages, optimizer, allowance }.run()?;
    io::copy(&mut file.stream_from(0), out)?;
    out.flush()?;
    Ok(report)
}

impl Editor<'_, '_> {
    fn run(&mut self) -> Result<Outcome> {
        let input_len =
            self.frames.only_gif().map(Input::size).transpose()?.flatten().unwrap_or(u64::MAX);
        let outcome = match Reduction::survey(self.frames, self.stages)? {
            Some(reduction) => self.reduced(&reduction, input_len)?,
            None => self.attempt(self.stages, None)?,
        };
        let excess = outcome.file.len().saturating_sub(input_len);
        let is_setback = |said: &Diagnostic| {
            matches!(said.kind(), DiagnosticKind::Memory | DiagnosticKind::Skipped)
        };
        let may_gain = self.optimizer.effort >= Effort::OPTIMIZING
            && !outcome.report.diagnostics.iter().any(is_setback);
        if may_gain && (1..=input_len / MOST_GAIN_OF_EFFORT).contains(&excess) {
            self.optimizer.effort = Effort::MAX;
            return self.optimized(outcome);
        }
        Ok(outcome)
    }

    /// With the colours that pay. If that comes out larger than the input, there is a second way.
    fn reduced(&mut self, reduction: &Reduction, input_len: u64) -> Result<Outcome> {
        let mut plain = self.stages.options.clone();
        plain.quantizing.colors = None;
        let stages = Stages { options: &plain, ..self.stages };
        let mut codebook = match reduction.codebook(false) {
            Choice::AllFit => return self.attempt(stages, None),
            Choice::TooMany => return self.attempt(self.stages, None),
            Choice::These(codebook) => codebook,
        };
        let first = self.attempt(stages, Some(&mut codebook))?;
        let second = match reduction.fallback() {
            _ if first.file.len() <= input_len => None,
            Fallback::None => None,
            Fallback::OnlyTables => self.of_stored(stages, Recoloring::Tables(&mut codebook))?,
            Fallback::FewerBlends => match reduction.codebook(true) {
                Choice::These(mut codebook) => Some(self.attempt(stages, Some(&mut codebook))?),
                _ => None,
            },
        };
        Ok(second.filter(|second| second.file.len() <= input_len).unwrap_or(first))
    }

    /// `None` if the edit cannot be made on stored frames.
    fn of_stored(
        &mut self,
        stages: Stages<'_>,
        recoloring: Recoloring<'_>,
    ) -> Result<Option<Outcome>> {
        let is_held = self.can_hold_input()?;
        let Some(gif) = self.frames.only_gif().filter(|_| is_held) else { return Ok(None) };
        let (options, mut spool) =
            (hurried(stages.options), Spool::within(&stages.reading.decode.limits));
        match stored::write(gif, Stages { options: &options, ..stages }, recoloring, &mut spool)? {
            Some(report) => self.optimized(Outcome { file: spool.into_store()?, report }).map(Some),
            None => Ok(None),
        }
    }

    fn attempt(
        &mut self,
        stages: Stages<'_>,
        mut codebook: Option<&mut Codebook>,
    ) -> Result<Outcome> {
        let recoloring = codebook.as_deref_mut().map_or(Recoloring::None, Recoloring::Indices);
        if let Some(outcome) = self.of_stored(stages, recoloring)? {
            return Ok(outcome);
        }
        let Stages { reading, options, .. } = stages;
        let (limits, mut spool) = (reading.decode.limits, Spool::within(&reading.decode.limits));
        if let Some(gif) =
            self.frames.only_gif().filter(|_| codebook.is_none() && can_copy(reading, options))
        {
            let report = copy_gif(gif, reading, options, &mut spool)?;
            return Ok(Outcome { file: spool.into_store()?, report });
        }
        let report = match codebook {
            Some(codebook) => {
                let options =
                    if self.can_hold_input()? { hurried(options) } else { options.clone() };
                let frames = &mut Remapped { frames: &mut *self.frames, codebook, limits };
                Stages { options: &options, ..stages }
                    .encode(frames, |writing| writing.write_all(&mut spool))
            }
            None => stages.encode(self.frames, |writing| writing.write_all(&mut spool)),
        }?;
        self.optimized(Outcome { file: spool.into_store()?, report })
    }

    /// Whether the input is a GIF that may be held whole.
    fn can_hold_input(&mut self) -> Result<bool> {
        let Some(gif) = self.frames.only_gif() else { return Ok(false) };
        let sizes = gif.size()?.zip(gif.summary(&self.stages.reading.decode)?);
        Ok(sizes.is_some_and(|(len, summary)| {
            memory_to_hold(len, summary.stored_pixels) <= self.allowance
        }))
    }

    /// A draft that is too large to be optimised stays as it is.
    fn optimized(&self, draft: Outcome) -> Result<Outcome> {
        let (Outcome { file, mut report }, decode) = (draft, &self.stages.reading.decode);
        let stored_pixels = summarize(file.stream_from(0), decode)?.stored_pixels;
        if memory_to_hold(file.len(), stored_pixels) <= self.allowance {
            let (mut bytes, mut optimizing) = (Vec::new(), Optimizing::new(Some(&self.optimizer)));
            file.stream_from(0).read_to_end(&mut bytes)?;
            match optimizing.optimize(bytes) {
                Ok(bytes) => {
                    optimizing.add_to(&mut report);
                    report.frames = summarize(&bytes[..], decode)?.frames;
                    return Ok(Outcome { file: Store::Memory(Shared::new(bytes)), report });
                }
                Err(error) if error.kind() != ErrorKind::Limit => return Err(error),
                Err(_) => {}
            }
        }
        let remedy = match self.allowance < decode.limits.max_memory() {
            true => "--optimize does so within --max-memory",
            false => "a higher --max-memory would allow it",
        };
        let note = format!("the GIF was not held in memory to be optimised; {remedy}");
        report.say(Diagnostic::note(DiagnosticKind::Memory, note));
        Ok(Outcome { file, report })
    }
}
