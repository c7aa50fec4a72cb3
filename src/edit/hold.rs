//! Gives the last frame another delay. Only the start of the next shows that a frame is not the last, so each
//! is held until then.

use super::whole::{frame_memory, gather_frame};
use crate::animation::delay::Delay;
use crate::animation::rows::Rows;
use crate::animation::source::{Remarks, Source, forward_to_inner};
use crate::base::error::Result;
use crate::base::limits::Limits;
use crate::pixel::header::Header;
use crate::pixel::image::Image;

pub(super) struct Hold<'a> {
    inner: Box<dyn Source + 'a>,
    last_delay: Delay,
    is_real_time: bool,
    held: Option<Held>,
}

struct Held {
    image: Image,
    frame: u64,
    delay: Delay,
    is_last: bool,
}

impl<'a> Hold<'a> {
    pub(super) fn new(
        inner: Box<dyn Source + 'a>,
        last_delay: Delay,
        is_real_time: bool,
        limits: &Limits,
    ) -> Result<Self> {
        let hold = Self { inner, last_delay, is_real_time, held: None };
        limits.check_memory(hold.memory(), "holding a frame")?;
        Ok(hold)
    }
}

impl Source for Hold<'_> {
    forward_to_inner!();

    fn header(&self) -> &Header {
        self.inner.header()
    }

    fn own_memory(&self) -> u64 {
        frame_memory(self.header(), 1)
    }

    fn advance(&mut self) -> Result<bool> {
        let has_frame = match self.held.take() {
            Some(held) => !held.is_last,
            None => self.inner.advance()?,
        };
        if has_frame {
            let Rows { frame, delay, .. } = self.inner.rows();
            let image = gather_frame(&mut *self.inner)?;
            let is_last = !self.inner.advance()?;
            let delay = if is_last { self.last_delay } else { delay.as_meant(self.is_real_time) };
            self.held = Some(Held { image, frame, delay, is_last });
        }
        Ok(has_frame)
    }

    fn rows(&self) -> Rows<'_> {
        let Some(held) = &self.held else { return self.inner.rows() };
        Rows { frame: held.frame, delay: held.delay, y: 0, pixels: held.image.view() }
    }

    fn remark(&self, remarks: &mut Remarks) {
        self.inner.remark(remarks);
    }
}
