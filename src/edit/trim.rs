//! Keeps a stretch of an animation's time. A frame that reaches past either end is shown for less.

use std::ops::Range;
use std::time::Duration;

use super::pace::{TICKS, ticks};
use crate::animation::delay::Delay;
use crate::animation::rows::Rows;
use crate::animation::source::{Remarks, Source, forward_to_inner};
use crate::base::error::{Error, Result};
use crate::pixel::header::Header;
use crate::pixel::rect::Rect;

/// Browsers show no frame for less, so none is cut shorter.
const SHORTEST: u128 = TICKS / 50;

pub(super) struct Trim<'a> {
    inner: Box<dyn Source + 'a>,
    header: Header,
    /// In ticks, as `now` is.
    wanted: Range<u128>,
    is_real_time: bool,
    now: u128,
    /// The current frame's, or `None` if it is dropped.
    delay: Option<Delay>,
    kept: u64,
}

impl<'a> Trim<'a> {
    pub(super) fn new(
        inner: Box<dyn Source + 'a>,
        wanted: Range<Duration>,
        is_real_time: bool,
    ) -> Self {
        let header = Header { frame_count: None, ..inner.header().clone() };
        let in_ticks = |time: Duration| (time.as_nanos() * TICKS).div_ceil(1_000_000_000);
        let wanted = in_ticks(wanted.start)..in_ticks(wanted.end);
        Self { inner, header, wanted, is_real_time, now: 0, delay: None, kept: 0 }
    }

    fn next_delay(&mut self, delay: Delay) -> Option<Delay> {
        let own = ticks(delay.as_meant(self.is_real_time));
        let start = self.now.max(self.wanted.start);
        self.now += own;
        let shown = self.now.min(self.wanted.end).saturating_sub(start);
        // A sliver of a frame is only the rounding of a time such as 0.3333.
        let is_sliver = 64 * shown < own.min(SHORTEST).min(self.wanted.end - self.wanted.start);
        if shown == 0 || is_sliver {
            return None;
        }
        self.kept += 1;
        Some(Delay::nearest(shown.max(own.min(SHORTEST)), TICKS))
    }
}

impl Source for Trim<'_> {
    forward_to_inner!();

    fn header(&self) -> &Header {
        &self.header
    }

    fn advance(&mut self) -> Result<bool> {
        while self.inner.advance()? {
            if let Rows { y: 0, delay, .. } = self.inner.rows() {
                self.delay = self.next_delay(delay);
            }
            if self.delay.is_some() {
                return Ok(true);
            }
        }
        if self.kept == 0 {
            let [start, end] = [self.wanted.start, self.now]
                .map(|time| ((time * 1000 + TICKS / 2) / TICKS) as f64 / 1000.0);
            return Err(Error::argument(format!("there is no frame at {start} s"))
                .remedy(format!("the animation ends at {end} s")));
        }
        Ok(false)
    }

    fn rows(&self) -> Rows<'_> {
        Rows { frame: self.kept - 1, delay: self.delay.unwrap_or(Delay::ZERO), ..self.inner.rows() }
    }

    fn changed(&self) -> Option<[Rect; 2]> {
        self.inner.changed().filter(|_| self.kept > 1)
    }

    fn remark(&self, remarks: &mut Remarks) {
        self.inner.remark(remarks);
    }
}
