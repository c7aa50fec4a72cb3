//! Shows each frame in the colours of a codebook.

use super::codebook::Codebook;
use crate::animation::rows::Rows;
use crate::animation::source::{Remarks, Source};
use crate::base::error::Result;
use crate::base::limits::{Limits, area};
use crate::edit::screen::Screen;
use crate::pixel::format::PixelFormat;
use crate::pixel::header::{Header, Storage};
use crate::pixel::image::Image;
use crate::pixel::metadata::Metadata;

pub(crate) struct Remap<'a> {
    inner: Box<dyn Source + 'a>,
    header: Header,
    codebook: &'a mut Codebook,
    screen: Screen,
    indices: Image,
}

fn memory_for(source: &dyn Source) -> u64 {
    source.memory().saturating_add(area(source.header().width, source.header().height, 5))
}

impl<'a> Remap<'a> {
    pub(crate) fn new(
        inner: Box<dyn Source + 'a>,
        codebook: &'a mut Codebook,
        limits: &Limits,
    ) -> Result<Self> {
        limits.check_memory(memory_for(&*inner), "remapping a frame")?;
        let (format, palette) = (PixelFormat::Indexed8, codebook.palette());
        let Header { width, height, .. } = *inner.header();
        let mut indices = Image::zeroed(width, height, format, Some(&palette))?;
        indices.bytes_mut().fill(palette.transparent_index().unwrap_or(0));
        let storage = Storage::default();
        let header = Header { format, palette: Some(palette), storage, ..inner.header().clone() };
        Ok(Self { screen: Screen::new(&header)?, inner, header, codebook, indices })
    }
}

impl Source for Remap<'_> {
    fn header(&self) -> &Header {
        &self.header
    }

    fn memory(&self) -> u64 {
        memory_for(&*self.inner)
    }

    fn metadata(&self) -> &Metadata {
        self.inner.metadata()
    }

    fn advance(&mut self) -> Result<bool> {
        let (width, indices) = (self.header.width as usize, self.indices.bytes_mut());
        self.screen.advance(&mut *self.inner, |change| {
            indices[change.y as usize * width + change.x as usize] =
                self.codebook.index_of(change.new);
        })
    }

    fn rows(&self) -> Rows<'_> {
        Rows {
            frame: self.screen.frame,
            delay: self.screen.delay,
            y: 0,
            pixels: self.indices.view(),
        }
    }

    fn remark(&self, remarks: &mut Remarks) {
        self.inner.remark(remarks);
    }
}
