//! Gives frames other delays.

use crate::animation::delay::Delay;
use crate::animation::rows::Rows;
use crate::animation::source::{Remarks, Source, forward_to_inner};
use crate::base::error::{Error, Result};
use crate::pixel::header::Header;
use crate::pixel::image::Image;
use crate::pixel::rect::Rect;

struct Retime<'a> {
    inner: Box<dyn Source + 'a>,
    delays: Vec<Delay>,
    frames_seen: u64,
}

/// `inner` with these delays: one for all the frames, one for each, or none to keep its own.
pub(crate) fn retimed<'a>(inner: Box<dyn Source + 'a>, delays: &[Delay]) -> Box<dyn Source + 'a> {
    if delays.is_empty() {
        inner
    } else {
        Box::new(Retime { inner, delays: delays.into(), frames_seen: 0 })
    }
}

/// The delay of `frame` in such a list.
pub(crate) fn delay_of(delays: &[Delay], frame: u64) -> Delay {
    delays[frame.min(delays.len() as u64 - 1) as usize]
}

/// Checks that such a list suits a whole animation of `frames`.
pub(crate) fn check_delays(delays: &[Delay], frames: u64) -> Result<()> {
    if delays.len() > 1 && delays.len() as u64 != frames {
        return Err(Error::argument(format!(
            "there are {} delays for {frames} frames",
            delays.len()
        ))
        .remedy("give one delay for them all, or one for each that is kept"));
    }
    Ok(())
}

impl Source for Retime<'_> {
    forward_to_inner!();

    fn header(&self) -> &Header {
        self.inner.header()
    }

    fn advance(&mut self) -> Result<bool> {
        if !self.inner.advance()? {
            return check_delays(&self.delays, self.frames_seen).map(|()| false);
        }
        self.frames_seen = self.inner.rows().frame + 1;
        Ok(true)
    }

    fn rows(&self) -> Rows<'_> {
        let rows = self.inner.rows();
        Rows { delay: delay_of(&self.delays, rows.frame), ..rows }
    }

    fn changed(&self) -> Option<[Rect; 2]> {
        self.inner.changed()
    }

    fn default_image(&self) -> Option<&Image> {
        self.inner.default_image()
    }

    fn remark(&self, remarks: &mut Remarks) {
        self.inner.remark(remarks);
    }
}
