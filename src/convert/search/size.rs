//! Finds the best output that fits in so many bytes.
//!
//! The pilot forecasts the quality. For an animated GIF, rate control then steers it during the one real pass. If
//! that pass misses, what it took corrects the forecast for another.

use super::attempt::{Attempt, Attempts, Setting};
use super::curve::Curve;
use super::pilot::{Forecast, Pilot};
use super::shrink::{LOWEST_RATE, best_looking, least_scale};
use crate::base::error::Result;
use crate::encode::options::OutputType;
use crate::quantize::rate::{RatePlan, Spent};
use crate::quantize::tuning::{ANIMATION_QUALITY, quality_of_size};

/// Our choices, as shares of the budget: what a pass aims at, and from where the search is content.
const AIM: f32 = 0.98;
const CLOSE_ENOUGH: f32 = 0.95;
/// Each pass after the first costs as much again, so less will do then.
const LEAST_USED: f32 = 0.9;
/// It is also content once so many passes at one size have given a file that fits.
const MOST_PASSES: usize = 6;
/// An attempt is given up at this many times the budget.
const PATIENCE: u64 = 4;
/// Our choice: below this quality, a smaller or slower copy may look better.
const POOR_QUALITY: f32 = 30.0;
/// Rate control stays below 100, where the bytes leap, and is not worth it for fewer frames than this.
const HIGHEST_STEERED: f32 = 99.9;
const FEWEST_STEERED: usize = 4;

/// Leaves the largest attempt that fits as the best of `attempts`.
pub(super) fn search(attempts: &mut Attempts<'_, '_>, budget: u64) -> Result<()> {
    let options = attempts.stages.options;
    if options.output_type != OutputType::Gif && !options.quantizing.is_lossy() {
        let most = budget.saturating_mul(if attempts.optimizing.is_on() { PATIENCE } else { 1 });
        attempts.best = attempts.make_within(Setting::LOSSLESS, None, most)?;
        if attempts.best.take_if(|lossless| lossless.bytes.len() as u64 > budget).is_none()
            && attempts.best.is_some()
        {
            return Ok(());
        }
    }
    let (aim, ceiling) = (AIM * budget as f32, options.quantizing.quality.unwrap_or(100.0));
    let (pilot, spooled) = (Pilot::new(attempts.spooled, attempts.stages)?, attempts.spooled);
    let mut forecast = pilot.forecast(
        Setting::asked_for(options).at(ceiling.min(ANIMATION_QUALITY)),
        aim,
        ceiling,
    )?;
    if forecast.bytes > 1.01 * aim || forecast.setting.quality < Some(POOR_QUALITY.min(ceiling)) {
        forecast = best_looking(&pilot, spooled, forecast, aim, ceiling)?;
    }
    loop {
        let mut setting = forecast.setting;
        let Some(excess) = fit_quality(attempts, forecast, budget, ceiling)? else { break };
        if setting.scale > least_scale(spooled) {
            setting.scale = (0.9 * setting.scale / excess.sqrt()).max(least_scale(spooled));
        } else if setting.rate != Some(LOWEST_RATE) && spooled.frame_rate() > LOWEST_RATE as f32 {
            setting.rate = Some(LOWEST_RATE);
        } else {
            return Ok(());
        }
        forecast = pilot.forecast(setting, aim, ceiling)?;
    }
    // A copy that was shrunk more than it had to be leaves bytes that no quality can use.
    if let Some(Attempt { setting, bytes, .. }) = &attempts.best
        && setting.scale < 1.0
        && (bytes.len() as f32) < LEAST_USED * budget as f32
    {
        let scale = (setting.scale * aim / bytes.len() as f32).min(1.0);
        fit_quality(
            attempts,
            pilot.forecast(Setting { scale, ..*setting }, aim, ceiling)?,
            budget,
            ceiling,
        )?;
    }
    Ok(())
}

/// Makes passes at the forecast's size and frame rate. If not even quality 1 fits, says how many times the budget it takes.
fn fit_quality(
    attempts: &mut Attempts<'_, '_>,
    forecast: Forecast,
    budget: u64,
    ceiling: f32,
) -> Result<Option<f32>> {
    let (aim, most) = (AIM * budget as f32, budget.saturating_mul(PATIENCE).max(1 << 16));
    let (mut quality, mut passes) = (forecast.setting.quality.unwrap_or(ceiling), Curve::default());
    let mut plan = RatePlan {
        forecast: forecast.frames,
        budget: aim,
        ceiling: ceiling.min(HIGHEST_STEERED),
        ..RatePlan::default()
    };
    for pass in 1.. {
        if plan.forecast.len() < FEWEST_STEERED || quality >= plan.ceiling || quality <= 1.0 {
            plan.forecast = Default::default();
        }
        let attempt =
            attempts.make_within(forecast.setting.at(quality), Some(plan.clone()), most)?;
        let (bytes, log) = (
            attempt.as_ref().map_or(2 * most, |attempt| attempt.bytes.len() as u64),
            plan.take_log(),
        );
        let used = if plan.forecast.is_empty() { quality } else { mean_quality(&log) };
        if let Some(attempt) = attempt.filter(|_| bytes <= budget) {
            if attempts.best.as_ref().is_none_or(|best| best.bytes.len() < attempt.bytes.len()) {
                attempts.best = Some(Attempt { setting: attempt.setting.at(used), ..attempt });
            }
            if bytes as f32 >= if pass == 1 { CLOSE_ENOUGH } else { LEAST_USED } * budget as f32
                || quality >= ceiling
            {
                break;
            }
        } else if quality <= 1.0 && attempts.best.is_none() {
            return Ok(Some(bytes as f32 / aim));
        }
        passes.add(used, bytes as f32);
        quality = match pass {
            1 => forecast.curve.quality_for(aim * forecast.curve.value_at(used) / bytes as f32),
            2..MOST_PASSES => passes.quality_for(aim),
            _ if attempts.best.is_some() => break,
            _ => (quality - 10.0 * (1 + pass - MOST_PASSES) as f32).max(1.0),
        }
        .min(ceiling);
        // The frames are now known exactly, and so is what the rest of the file adds and optimising saves.
        let logged: f32 = log.iter().map(|spent| spent.bytes).sum();
        plan.budget = aim * logged / bytes as f32;
        let is_steered = pass == 1 && bytes <= most;
        plan.forecast = log
            .iter()
            .filter(|_| is_steered)
            .map(|spent| spent.bytes / spent.relative_size)
            .collect();
    }
    Ok(None)
}

/// The one quality at which these frames would take the same bytes.
fn mean_quality(log: &[Spent]) -> f32 {
    let bytes: f32 = log.iter().map(|spent| spent.bytes).sum();
    quality_of_size(
        bytes / log.iter().map(|spent| spent.bytes / spent.relative_size).sum::<f32>().max(1.0),
    )
}
