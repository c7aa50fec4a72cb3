//! Finds out whether a source that cannot say has one frame or more, by holding on to the first.

use crate::animation::delay::Delay;
use crate::animation::rows::Rows;
use crate::animation::source::{Remarks, Source, forward_to_inner};
use crate::base::error::Result;
use crate::base::limits::{Limits, area};
use crate::pixel::header::Header;
use crate::pixel::image::Image;

pub(crate) struct Lookahead<'a> {
    inner: Box<dyn Source + 'a>,
    header: Header,
    first: Option<(Image, Delay)>,
    /// How many times `advance` has been called, up to 2.
    calls: u8,
}

impl<'a> Lookahead<'a> {
    /// `inner` must be uniform within its first frame.
    pub(crate) fn new(mut inner: Box<dyn Source + 'a>, limits: &Limits) -> Result<Self> {
        let mut header = inner.header().clone();
        let (mut first, mut has_second) = (None, false);
        while !has_second && inner.advance()? {
            let Rows { frame, delay, y, pixels } = inner.rows();
            has_second = frame > 0;
            if first.is_none() {
                let (width, height, format) = (header.width, header.height, pixels.format());
                limits
                    .beside(inner.memory())
                    .check_memory(area(width, height, format.bytes_per_pixel()), "a frame")?;
                let image = Image::zeroed(width, height, format, pixels.palette())?;
                first = Some((image, delay));
            }
            if let Some((image, _)) = first.as_mut().filter(|_| !has_second) {
                image.paste(0, y, pixels);
            }
        }
        if !has_second {
            header = header.to_still();
        }
        Ok(Self { inner, header, first, calls: 0 })
    }
}

impl Source for Lookahead<'_> {
    forward_to_inner!();

    fn header(&self) -> &Header {
        &self.header
    }

    fn own_memory(&self) -> u64 {
        self.first.as_ref().map_or(0, |(image, _)| image.as_bytes().len() as u64)
    }

    fn advance(&mut self) -> Result<bool> {
        let has_second = self.header.frame_count != Some(1);
        match self.calls {
            0 => self.calls = 1,
            1 if has_second => (self.first, self.calls) = (None, 2),
            _ => return Ok(has_second && self.inner.advance()?),
        }
        Ok(true)
    }

    fn rows(&self) -> Rows<'_> {
        match &self.first {
            Some((image, delay)) => Rows { frame: 0, delay: *delay, y: 0, pixels: image.view() },
            None => self.inner.rows(),
        }
    }

    fn remark(&self, remarks: &mut Remarks) {
        self.inner.remark(remarks);
    }
}
