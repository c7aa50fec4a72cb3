//! Changes an animation's speed, and drops the frames that then come too quickly.
//!
//! A frame that is too short is shown for the shortest time allowed, which puts the output ahead of the
//! input. A frame that is over before the input has caught up is dropped. So nothing drifts, and no frame
//! has to wait for the next.

use crate::animation::delay::Delay;
use crate::animation::rows::Rows;
use crate::animation::source::{Remarks, Source, forward_to_inner};
use crate::base::error::Result;
use crate::pixel::header::Header;
use crate::pixel::rect::Rect;

/// Times are counted in so many parts of a second, of which every usual frame rate takes a whole number.
pub(super) const TICKS: u128 = 705_600_000;
/// A speed is taken to six decimal places.
const MILLION: u128 = 1_000_000;

pub(super) struct Pace<'a> {
    inner: Box<dyn Source + 'a>,
    header: Header,
    /// In millionths.
    speed: u128,
    shortest: u128,
    is_real_time: bool,
    /// How far the output is ahead of the input.
    lead: u128,
    /// The current frame's, or `None` if it is dropped.
    delay: Option<Delay>,
    kept: u64,
}

pub(super) fn ticks(delay: Delay) -> u128 {
    let (numerator, denominator) = delay.as_fraction();
    u128::from(numerator) * TICKS / u128::from(denominator)
}

impl<'a> Pace<'a> {
    pub(super) fn new(
        inner: Box<dyn Source + 'a>,
        speed: f64,
        shortest: Delay,
        is_real_time: bool,
    ) -> Self {
        let mut header = inner.header().clone();
        header.frame_count.take_if(|_| shortest != Delay::ZERO);
        let (speed, shortest) = ((speed * MILLION as f64 + 0.5) as u128, ticks(shortest));
        Self { inner, header, speed, shortest, is_real_time, lead: 0, delay: None, kept: 0 }
    }

    fn next_delay(&mut self, delay: Delay) -> Option<Delay> {
        let own = (ticks(delay.as_meant(self.is_real_time)) * MILLION / self.speed).max(1);
        // A sliver of a frame that is left over is only rounding.
        if self.lead > 0 && own <= self.lead + own / 64 {
            self.lead = self.lead.saturating_sub(own);
            return None;
        }
        let shown = (own - self.lead).max(self.shortest);
        (self.lead, self.kept) = (self.lead + shown - own, self.kept + 1);
        Some(Delay::nearest(shown, TICKS))
    }
}

impl Source for Pace<'_> {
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
        Ok(false)
    }

    fn rows(&self) -> Rows<'_> {
        Rows { frame: self.kept - 1, delay: self.delay.unwrap_or(Delay::ZERO), ..self.inner.rows() }
    }

    fn changed(&self) -> Option<[Rect; 2]> {
        self.inner.changed().filter(|_| self.shortest == 0)
    }

    fn remark(&self, remarks: &mut Remarks) {
        self.inner.remark(remarks);
    }
}
