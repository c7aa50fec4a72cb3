//! Trades size and frame rate for quality, by how the pilot's sample then looks within the same bytes.

use super::attempt::Setting;
use super::pilot::{Forecast, Pilot};
use crate::base::error::Result;
use crate::convert::spool::SpooledFrames;

/// Our choices: each size that is tried is this share of the last, down to so many pixels on the longer side.
const SCALE_STEP: f32 = 0.8;
const SHORTEST_SIDE: f32 = 16.0;
/// Our choice of the lowest frame rate. Each that is tried is half the last.
pub(super) const LOWEST_RATE: u32 = 5;
/// Our choice of the points of score that losing size or frames must gain, since the user asked for neither.
const LEAST_GAIN: f64 = 1.0;
/// Our choice of the share of the bytes that a lower frame rate must save to be looked at.
const LEAST_SAVING: f32 = 0.1;

pub(super) fn least_scale(spooled: &SpooledFrames) -> f32 {
    (SHORTEST_SIDE / spooled.header.width.max(spooled.header.height) as f32).min(1.0)
}

/// A forecast that is within the aim, and its score.
struct Judged {
    forecast: Forecast,
    score: f64,
}

/// The setting that looks best in `aim` bytes, from `whole` down. If none fits, it is the least of them.
pub(super) fn best_looking(
    pilot: &Pilot<'_>,
    spooled: &SpooledFrames,
    whole: Forecast,
    aim: f32,
    ceiling: f32,
) -> Result<Forecast> {
    let (asked_for, least) = (whole.setting, least_scale(spooled));
    let mut best = best_scale(pilot, whole, least, aim, ceiling)?;
    let mut rate = spooled.frame_rate();
    while rate > LOWEST_RATE as f32 {
        rate = (rate / 2.0).max(LOWEST_RATE as f32);
        let slower = Setting { rate: Some(rate.ceil() as u32), ..asked_for };
        // Where most frames repeat, as in a screen recording, dropping some saves next to nothing.
        let (setting, bytes) = (best.forecast.setting, best.forecast.bytes);
        let thinned = pilot.forecast(Setting { rate: slower.rate, ..setting }, bytes, ceiling)?;
        if thinned.curve.value_at(setting.quality.unwrap_or(ceiling)) > (1.0 - LEAST_SAVING) * bytes
        {
            break;
        }
        let rival = best_scale(pilot, pilot.forecast(slower, aim, ceiling)?, least, aim, ceiling)?;
        if rival.score < best.score + LEAST_GAIN {
            break;
        }
        best = rival;
    }
    Ok(best.forecast)
}

/// Goes down from the scale of `forecast` for as long as that looks better.
fn best_scale(
    pilot: &Pilot<'_>,
    mut forecast: Forecast,
    least: f32,
    aim: f32,
    ceiling: f32,
) -> Result<Judged> {
    let mut best: Option<Judged> = None;
    loop {
        let (setting, excess) = (forecast.setting, forecast.bytes / aim);
        let score = if excess <= 1.01 { pilot.look(setting)? } else { f64::NEG_INFINITY };
        let judged = match best {
            Some(best) if score < best.score + LEAST_GAIN => return Ok(best),
            _ => Judged { forecast, score },
        };
        if setting.scale <= least || setting.quality == Some(ceiling) && excess <= 1.01 {
            return Ok(judged);
        }
        let scale = (setting.scale * SCALE_STEP.min(1.0 / excess.sqrt())).max(least);
        (best, forecast) =
            (Some(judged), pilot.forecast(Setting { scale, ..setting }, aim, ceiling)?);
    }
}
