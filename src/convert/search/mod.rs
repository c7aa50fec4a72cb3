//! Searches for the settings that meet a budget of bytes or a floor on the score.
//!
//! The inputs are read only to fill a spool. An `attempt` encodes and optimises that at one setting, and `scoring`
//! says how the result looks. `size` finds the best file within a budget, mostly from a `pilot` that encodes only
//! a sample, and turns to `shrink` where quality alone would look poor. `floor` finds the smallest file that
//! scores well enough.

mod attempt;
mod curve;
mod floor;
mod pilot;
mod scoring;
mod shrink;
mod size;

use std::io::Write;

use super::frames::Inputs;
use super::gif_copy::{can_copy, copy_gif};
use super::optimizing::Optimizing;
use super::spool::SpooledFrames;
use super::stages::Stages;
use crate::base::diagnostic::{Diagnostic, DiagnosticKind};
use crate::base::error::{Error, ErrorKind, Result};
use crate::encode::report::Report;
use attempt::{Attempt, Attempts, Setting};

/// Writes to `out` the file that the budget and the floor of `stages` call for. With neither, it only scores one.
pub(super) fn search(
    frames: &mut Inputs<'_>,
    stages: Stages<'_>,
    optimizing: &mut Optimizing<'_>,
    out: &mut dyn Write,
) -> Result<Report> {
    let options = stages.options;
    let copy = copy_within(frames, stages, optimizing, options.max_bytes.unwrap_or(u64::MAX))?;
    let (found, is_cut_short) = match copy {
        Some(copy) if options.min_score.is_none() => (copy, false),
        copy => {
            let (limits, control) = (&stages.reading.decode.limits, &options.control);
            let spooled = stages.surveyed(frames, false, |opened, survey| {
                SpooledFrames::record(opened, survey.header, limits, control)
            })?;
            search_spool(&mut Attempts { spooled: &spooled, stages, optimizing, best: copy })?
        }
    };
    let Attempt { bytes, mut report, setting } = found;
    report.chosen_quality = setting.quality.filter(|_| options.is_searched());
    report.score = report.score.filter(|_| options.is_scored());
    let mut chosen = setting.describe(&report);
    if is_cut_short {
        chosen += ", the best that was found before the deadline";
    }
    let missed = options.min_score.filter(|&floor| report.score.is_some_and(|score| score < floor));
    if let Some(budget) = options.max_bytes {
        let cause = match missed {
            Some(floor) => Some(format!("no file of this type and pixel format scores {floor}")),
            None if bytes.len() as u64 <= budget => None,
            None => Some(format!(
                "the smallest file with that score takes {} bytes, and {budget} are allowed",
                bytes.len()
            )),
        };
        if let Some(cause) = cause {
            return Err(
                Error::new(ErrorKind::Limit, cause).remedy("ask for a lower score, or allow more")
            );
        }
        let note = format!("{} of the {budget} bytes allowed: {chosen}", bytes.len());
        report.say(Diagnostic::note(DiagnosticKind::Budget, note));
    }
    if let Some(score) = report.score {
        let (kind, scored) =
            (DiagnosticKind::Score, format!("it scores {score:.1} by SSIMULACRA2"));
        report.say(match (missed, options.min_score) {
            (Some(floor), _) => Diagnostic::warning(
                kind,
                format!("{scored}; no file of this type and pixel format reaches {floor}"),
            ),
            (None, Some(floor)) => {
                Diagnostic::note(kind, format!("{scored}, where {floor} was asked for: {chosen}"))
            }
            (None, None) => Diagnostic::note(kind, scored),
        });
        if !setting.keeps_colors && options.quantizing.limits_colors() {
            report.say(Diagnostic::warning(
                kind,
                "the colours that were asked for cannot reach that score, so it has more",
            ));
        }
    }
    out.write_all(&bytes).and_then(|()| out.flush())?;
    Ok(report)
}

/// A GIF's own frames, if they can be kept and are within the budget. Those lose nothing.
fn copy_within(
    frames: &mut Inputs<'_>,
    stages: Stages<'_>,
    optimizing: &mut Optimizing<'_>,
    budget: u64,
) -> Result<Option<Attempt>> {
    let (Stages { reading, options, .. }, mut bytes) = (stages, Vec::new());
    let Some(gif) = frames.only_gif().filter(|_| can_copy(reading, options)) else {
        return Ok(None);
    };
    if gif.size()?.is_none_or(|size| size > budget.min(reading.decode.limits.max_memory() / 4)) {
        return Ok(None);
    }
    let report = Report { score: Some(100.0), ..copy_gif(gif, reading, options, &mut bytes)? };
    let bytes = optimizing.optimize(bytes)?;
    Ok((bytes.len() as u64 <= budget).then_some(Attempt {
        bytes,
        report,
        setting: Setting::LOSSLESS,
    }))
}

/// Also says whether a deadline ended the search.
fn search_spool(attempts: &mut Attempts<'_, '_>) -> Result<(Attempt, bool)> {
    let options = attempts.stages.options;
    let searched = match (options.min_score, options.max_bytes) {
        (Some(floor), _) => floor::search(attempts, floor),
        (None, Some(budget)) => size::search(attempts, budget),
        (None, None) => {
            attempts.make(Setting::asked_for(options), None).map(|only| attempts.best = Some(only))
        }
    };
    match (searched, attempts.best.take()) {
        (Ok(()), Some(mut best)) => {
            if options.is_scored() && best.report.score.is_none() {
                attempts.score(&mut best)?;
            }
            Ok((best, false))
        }
        (Err(error), Some(best)) if error.kind() == ErrorKind::TimedOut => Ok((best, true)),
        (Err(error), _) => Err(error),
        (Ok(()), None) => {
            let budget = options.max_bytes.unwrap_or_default();
            let cause =
                format!("not even a tiny copy at the lowest quality fits in {budget} bytes");
            Err(Error::new(ErrorKind::Limit, cause)
                .remedy("allow more, or leave out frames or metadata"))
        }
    }
}
