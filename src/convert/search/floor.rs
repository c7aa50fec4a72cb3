//! Finds the smallest output that scores at least so much.
//!
//! For each size of palette, it looks for the lowest quality that reaches the floor. Smaller palettes are tried for as
//! long as they give smaller files.

use super::attempt::{Attempt, Attempts, Setting};
use super::curve::Curve;
use crate::base::error::Result;
use crate::encode::options::OutputType;

/// Our choices: a search ends within so many points above the floor, or after so many attempts.
const CLOSE_ENOUGH: f64 = 0.6;
const MOST_ATTEMPTS: usize = 8;

/// A measure of looks that is above zero, and grows about as the bytes do.
fn fidelity(score: f64) -> f32 {
    (1.0 / (101.0 - score)) as f32
}

/// Leaves the smallest attempt that reaches `floor` as the best of `attempts`, or else the one that loses least.
pub(super) fn search(attempts: &mut Attempts<'_, '_>, floor: f64) -> Result<()> {
    let options = attempts.stages.options;
    let (mut setting, ceiling) =
        (Setting::asked_for(options), options.quantizing.quality.unwrap_or(100.0));
    // A GIF's frames each have a palette, which the quality sizes.
    let has_one_palette = options.output_type.is_png() || !attempts.spooled.header.is_timed;
    let mut start = (floor as f32).clamp(1.0, ceiling);
    while let Some(quality) = lowest_quality(attempts, setting, floor, start, ceiling)? {
        let colors = setting.colors.unwrap_or(256) / 2;
        if colors < 2 || !has_one_palette || options.quantizing.palette.is_some() {
            break;
        }
        (setting.colors, start) = (Some(colors), quality);
    }

    let is_gif = options.output_type == OutputType::Gif;
    let lossless = if is_gif { Setting::LOSSLESS.at(100.0) } else { Setting::LOSSLESS };
    let rival = match &attempts.best {
        None => Some(attempts.make(lossless, None)?),
        Some(_) if is_gif || options.quantizing.limits_colors() => None,
        // An image of few colours is often smallest as it is. Optimising seldom saves two thirds.
        Some(best) => attempts.make_within(lossless, None, 3 * best.bytes.len() as u64)?,
    };
    if let Some(rival) = rival.filter(|rival| is_smaller(rival, attempts)) {
        attempts.best = Some(rival);
    }
    Ok(())
}

fn is_smaller(attempt: &Attempt, attempts: &Attempts<'_, '_>) -> bool {
    attempts.best.as_ref().is_none_or(|best| attempt.bytes.len() < best.bytes.len())
}

/// Tries qualities from `quality` on. Gives the one that became the best attempt, if any did.
fn lowest_quality(
    attempts: &mut Attempts<'_, '_>,
    setting: Setting,
    floor: f64,
    mut quality: f32,
    ceiling: f32,
) -> Result<Option<f32>> {
    let (mut curve, mut found) = (Curve::default(), None);
    // The highest quality that fell short and the lowest that did not, and which of them was tried last.
    let (mut short, mut enough, mut was_short) = (None, None, None);
    for left in (0..MOST_ATTEMPTS).rev() {
        let mut attempt = attempts.make(setting.at(quality), None)?;
        let (score, is_smaller) = (attempts.score(&mut attempt)?, is_smaller(&attempt, attempts));
        if score >= floor && is_smaller {
            (attempts.best, found) = (Some(attempt), Some(quality));
        }
        let is_done = match score >= floor {
            true => score < floor + CLOSE_ENOUGH || quality <= 1.0,
            // A higher quality would only be larger still.
            false => quality >= ceiling || !is_smaller,
        };
        if is_done {
            break;
        }
        curve.add(quality, fidelity(score));
        let is_short = score < floor;
        *(if is_short { &mut short } else { &mut enough }) = Some(quality);
        let is_creeping = was_short.replace(is_short) == Some(is_short);
        quality = match (short, enough) {
            (Some(short), Some(enough)) if is_creeping => (short + enough) / 2.0,
            _ if left <= 1 && attempts.best.is_none() => ceiling,
            _ => curve.quality_for(fidelity(floor + CLOSE_ENOUGH / 2.0)).min(ceiling),
        };
        if curve.has_near(quality, 0.0) {
            break;
        }
    }
    Ok(found)
}
