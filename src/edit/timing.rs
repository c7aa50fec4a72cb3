//! The edits of an animation's time. They never look at a pixel.

use std::time::Duration;

use super::hold::Hold;
use super::pace::Pace;
use super::pick::Pick;
use super::retime::retimed;
use super::reverse::{Reverse, Route};
use super::trim::Trim;
use crate::animation::delay::Delay;
use crate::animation::source::Source;
use crate::base::error::{Error, Result};
use crate::base::limits::Limits;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Timing {
    /// The first and the last.
    pub(super) frames: Option<[u64; 2]>,
    pub(super) start: Option<Duration>,
    pub(super) end: Option<Duration>,
    /// One for each frame that those keep, or none.
    pub(crate) delays: Vec<Delay>,
    pub(super) speed: Option<f64>,
    pub(super) shortest_delay: Option<Delay>,
    pub(crate) reverses: bool,
    pub(crate) bounces: bool,
    pub(super) hold: Option<Delay>,
}

impl Timing {
    fn trims(&self) -> bool {
        self.start.is_some() || self.end.is_some()
    }

    fn paces(&self) -> bool {
        self.speed.is_some() || self.shortest_delay.is_some()
    }

    /// Whether it keeps only some stretch of the input.
    pub(crate) fn selects(&self) -> bool {
        self.frames.is_some() || self.trims()
    }

    /// Whether all delays come out meant as they stand, and not as browsers take them.
    pub(crate) fn makes_real_time(&self) -> bool {
        self.trims() || self.paces() || self.hold.is_some()
    }

    /// The edits that drop frames, which so come before the frames are worked on. `is_real_time` says whether
    /// short delays are meant as they stand.
    pub(crate) fn thin<'a>(
        &self,
        mut source: Box<dyn Source + 'a>,
        is_real_time: bool,
    ) -> Result<Box<dyn Source + 'a>> {
        let wanted = self.start.unwrap_or(Duration::ZERO)..self.end.unwrap_or(Duration::MAX);
        if wanted.is_empty() {
            return Err(Error::argument("the end is not after the start")
                .remedy("give both in seconds from the beginning"));
        }
        if let Some([first, last]) = self.frames {
            source = Box::new(Pick::range(source, first, last));
        }
        if self.trims() && source.header().is_timed {
            source = Box::new(Trim::new(source, wanted, is_real_time));
        }
        source = retimed(source, &self.delays);
        if self.paces() && source.header().is_timed {
            let (speed, shortest) =
                (self.speed.unwrap_or(1.0), self.shortest_delay.unwrap_or(Delay::ZERO));
            source = Box::new(Pace::new(source, speed, shortest, is_real_time || self.trims()));
        }
        Ok(source)
    }

    /// The edits that hold frames, which so come after any shrinking.
    pub(crate) fn arrange<'a>(
        &self,
        mut source: Box<dyn Source + 'a>,
        is_real_time: bool,
        limits: &Limits,
    ) -> Result<Box<dyn Source + 'a>> {
        if !source.header().is_timed {
            return Ok(source);
        }
        if self.reverses {
            source = Box::new(Reverse::new(source, Route::Backwards, limits)?);
        }
        if self.bounces {
            source = Box::new(Reverse::new(source, Route::ThereAndBack, limits)?);
        }
        if let Some(delay) = self.hold {
            let is_real_time = is_real_time || self.trims() || self.paces();
            source = Box::new(Hold::new(source, delay, is_real_time, limits)?);
        }
        Ok(source)
    }
}
