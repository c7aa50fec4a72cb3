//! Rate control: steers an animation's quality frame by frame, so that one pass spends a budget of bytes.
//!
//! A frame's bytes are nearly in proportion to the [`relative_size`] of its quality. An earlier pass, which may be
//! quick and see only a sample, says what each frame costs beside the others. Before each frame, the quality is set
//! at which the rest would just use what is left, with the forecast corrected by how far it has been out so far.

use std::sync::{Arc, Mutex, PoisonError};

use super::tuning::{quality_of_size, relative_size};

/// Our choice of how much the forecast is trusted at first: as much as what is seen in this share of the budget.
const TRUST: f32 = 0.03;
/// Our choice of the most by which a frame's relative size may differ from the mean so far, as a factor.
const MOST_SWING: f32 = 1.3;

/// What a frame took.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(not(feature = "optimize"), expect(dead_code, reason = "only a search reads it all"))]
pub(crate) struct Spent {
    pub(crate) bytes: f32,
    /// The part of those that is not its pixels.
    pub(crate) fixed: f32,
    pub(crate) relative_size: f32,
}

/// What a pass is to spend, and where it writes down what it did spend.
#[derive(Clone, Debug, Default)]
pub(crate) struct RatePlan {
    /// The bytes that each frame would take at a relative size of 1. Without them, the quality stays as it is.
    pub(crate) forecast: Arc<[f32]>,
    pub(crate) budget: f32,
    pub(crate) ceiling: f32,
    pub(crate) log: Arc<Mutex<Vec<Spent>>>,
}

impl RatePlan {
    #[cfg(feature = "optimize")]
    pub(crate) fn take_log(&self) -> Vec<Spent> {
        std::mem::take(&mut self.log.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

pub(crate) struct RateControl {
    plan: RatePlan,
    frame: usize,
    /// The forecast for the frames that are done, and for the rest.
    done: f32,
    to_come: f32,
    /// What the frames that are done took, and what the forecast said that they would at their qualities.
    spent: f32,
    expected: f32,
}

impl RateControl {
    pub(crate) fn new(plan: RatePlan) -> Self {
        Self {
            to_come: plan.forecast.iter().sum(),
            plan,
            frame: 0,
            done: 0.0,
            spent: 0.0,
            expected: 0.0,
        }
    }

    /// The next frame's quality, unless it is to stay as it is.
    pub(crate) fn quality(&self) -> Option<f32> {
        if self.frame >= self.plan.forecast.len() || self.done <= 0.0 {
            return None;
        }
        let trust = TRUST * self.plan.budget;
        let correction = (self.spent + trust) / (self.expected + trust);
        let size = (self.plan.budget - self.spent) / (correction * self.to_come.max(1.0));
        let mean = self.expected / self.done;
        Some(
            quality_of_size(size.clamp(mean / MOST_SWING, mean * MOST_SWING))
                .min(self.plan.ceiling),
        )
    }

    /// Counts a frame of so many `bytes`, of which `fixed` are not its pixels.
    pub(crate) fn spend(&mut self, bytes: usize, fixed: usize, quality: f32) {
        let spent = Spent {
            bytes: bytes as f32,
            fixed: fixed as f32,
            relative_size: relative_size(quality),
        };
        let forecast = self.plan.forecast.get(self.frame).copied().unwrap_or(0.0);
        (self.done, self.to_come) = (self.done + forecast, self.to_come - forecast);
        (self.spent, self.expected) =
            (self.spent + spent.bytes, self.expected + forecast * spent.relative_size);
        self.frame += 1;
        self.plan.log.lock().unwrap_or_else(PoisonError::into_inner).push(spent);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_forecast_that_is_well_out_still_spends_the_budget() {
        for error in [0.75, 1.0, 1.3] {
            let forecast: Arc<[f32]> =
                (0..80).map(|frame| 10_000.0 + 3000.0 * (frame % 7) as f32).collect();
            let (budget, mut quality) = (forecast.iter().sum::<f32>() * relative_size(70.0), 70.0);
            let plan =
                RatePlan { forecast: forecast.clone(), budget, ceiling: 99.0, log: Arc::default() };
            let mut control = RateControl::new(plan);
            for cost in forecast.iter() {
                quality = control.quality().unwrap_or(quality);
                control.spend((error * cost * relative_size(quality)) as usize, 0, quality);
            }
            assert!(
                (0.99..1.01).contains(&(control.spent / budget)),
                "{error}: {}",
                control.spent / budget
            );
        }
    }
}
