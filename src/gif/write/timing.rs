//! Fits delays and plays to what GIF can say.

use std::time::Duration;

use super::options::EncodeOptions;
use crate::animation::delay::Delay;
use crate::base::error::Result;
use crate::base::loss::{LossKind, LossLog};
use crate::gif::extension::MAX_PLAYS;

const TICK: Duration = Duration::from_millis(10);
/// Browsers show a frame of fewer ticks for ten.
pub(super) const FEWEST_TICKS: u128 = 2;

/// Whether a frame with this delay, meant as it stands, may have to be dropped.
pub(crate) fn is_too_short(delay: Delay) -> bool {
    delay != Delay::ZERO && delay.as_duration() < FEWEST_TICKS as u32 * TICK
}

/// Rounds each delay so that the total stays right: 30 frames a second become 3, 4 and 3 ticks.
pub(super) struct Clock {
    /// Whether a delay of a tick or less is meant as it stands, and not as browsers take it.
    is_real_time: bool,
    wanted: Duration,
    ticks: u128,
}

impl Clock {
    pub(super) fn new(options: &EncodeOptions) -> Self {
        Self { is_real_time: options.is_real_time, wanted: Duration::ZERO, ticks: 0 }
    }

    /// The next frame's delay in hundredths of a second, or `None` if there is no time to show it.
    pub(super) fn advance(&mut self, delay: Delay, losses: &mut LossLog) -> Result<Option<u16>> {
        let time = delay.as_duration();
        let round = |time: Duration| (time + TICK / 2).as_nanos() / TICK.as_nanos();
        if time.is_zero() || (delay.as_shown() != delay && !self.is_real_time) {
            // Such a delay means 100 ms in both formats, so it is kept as it is.
            return Ok(Some(round(time) as u16));
        }
        if is_too_short(delay) {
            losses.add(
                LossKind::Timing,
                "browsers play a GIF at no more than 50 frames a second",
                "frames were dropped to keep the speed",
            )?;
            if self.ticks > 0 && round(self.wanted + time) <= self.ticks {
                self.wanted += time;
                return Ok(None);
            }
        }
        if round(time) > u16::MAX.into() {
            losses.add(
                LossKind::Timing,
                "a GIF cannot show a frame for over 655.35 seconds",
                "longer delays are cut to that",
            )?;
            return Ok(Some(u16::MAX));
        }
        if !delay.is_whole_hundredths() {
            losses.refuse_if_exact(
                "GIF counts hundredths of a second, and a delay is not a whole number of those",
            )?;
        }
        self.wanted += time;
        let ticks =
            round(self.wanted).saturating_sub(self.ticks).clamp(FEWEST_TICKS, u16::MAX.into());
        self.ticks += ticks;
        Ok(Some(ticks as u16))
    }
}

pub(super) fn check_plays(plays: u32, losses: &mut LossLog) -> Result<()> {
    if plays > MAX_PLAYS {
        losses.add(
            LossKind::Timing,
            "a GIF cannot be played more than 65536 times, unless endlessly",
            "it stops there",
        )?;
    }
    Ok(())
}
