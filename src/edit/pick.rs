//! Takes some frames out of an animation, or one as a still image.

use crate::animation::rows::Rows;
use crate::animation::source::{Remarks, Source, forward_to_inner};
use crate::base::error::{Error, Result};
use crate::pixel::header::Header;
use crate::pixel::rect::Rect;

pub(crate) struct Pick<'a> {
    inner: Box<dyn Source + 'a>,
    header: Header,
    first: u64,
    last: u64,
    frames_seen: u64,
}

impl<'a> Pick<'a> {
    pub(crate) fn still(inner: Box<dyn Source + 'a>, wanted: u64) -> Self {
        Self { header: inner.header().to_still(), ..Self::range(inner, wanted, wanted) }
    }

    pub(crate) fn range(inner: Box<dyn Source + 'a>, first: u64, last: u64) -> Self {
        let mut header = inner.header().clone();
        let kept = |count: u32| {
            u64::from(count).min(last.saturating_add(1)).saturating_sub(first).max(1) as u32
        };
        header.frame_count = header.frame_count.map(kept);
        Self { header, inner, first, last, frames_seen: 0 }
    }
}

impl Source for Pick<'_> {
    forward_to_inner!();

    fn header(&self) -> &Header {
        &self.header
    }

    fn advance(&mut self) -> Result<bool> {
        // The frames after them are read too: only the end shows that the input was what it seemed.
        while self.inner.advance()? {
            let frame = self.inner.rows().frame;
            self.frames_seen = frame + 1;
            if (self.first..=self.last).contains(&frame) {
                self.header.storage = self.inner.header().to_still().storage;
                return Ok(true);
            }
        }
        if self.frames_seen <= self.first {
            let remedy = format!(
                "frames count from 0, and the last is {}",
                self.frames_seen.saturating_sub(1)
            );
            return Err(Error::argument(format!("there is no frame {}", self.first)).remedy(remedy));
        }
        Ok(false)
    }

    fn rows(&self) -> Rows<'_> {
        let rows = self.inner.rows();
        Rows { frame: rows.frame - self.first, ..rows }
    }

    fn changed(&self) -> Option<[Rect; 2]> {
        self.inner.changed().filter(|_| self.inner.rows().frame > self.first)
    }

    fn remark(&self, remarks: &mut Remarks) {
        self.inner.remark(remarks);
    }
}
