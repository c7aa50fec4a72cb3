//! Takes one frame out of an animation, as a still image.

use crate::animation::rows::Rows;
use crate::animation::source::{Remarks, Source, forward_to_inner};
use crate::base::error::{Error, Result};
use crate::pixel::header::Header;

pub(crate) struct Pick<'a> {
    inner: Box<dyn Source + 'a>,
    header: Header,
    wanted: u64,
    frames_seen: u64,
    is_complete: bool,
}

impl<'a> Pick<'a> {
    pub(crate) fn new(inner: Box<dyn Source + 'a>, wanted: u64) -> Self {
        Self {
            header: inner.header().to_still(),
            inner,
            wanted,
            frames_seen: 0,
            is_complete: false,
        }
    }
}

impl Source for Pick<'_> {
    forward_to_inner!();

    fn header(&self) -> &Header {
        &self.header
    }

    fn advance(&mut self) -> Result<bool> {
        // The frames after it are read too: only the end shows that the input was what it seemed.
        while self.inner.advance()? {
            let rows = self.inner.rows();
            self.frames_seen = rows.frame + 1;
            if rows.frame == self.wanted {
                self.is_complete = rows.end() == self.header.height;
                self.header.storage = self.inner.header().to_still().storage;
                return Ok(true);
            }
        }
        if !self.is_complete {
            return Err(Error::argument(format!("there is no frame {}", self.wanted)).remedy(
                format!(
                    "frames count from 0, and the last is {}",
                    self.frames_seen.saturating_sub(1)
                ),
            ));
        }
        Ok(false)
    }

    fn rows(&self) -> Rows<'_> {
        Rows { frame: 0, ..self.inner.rows() }
    }

    fn remark(&self, remarks: &mut Remarks) {
        self.inner.remark(remarks);
    }
}
