//! Plays an animation backwards, or there and back.
//!
//! On the way forwards, whatever each frame draws over goes to a spool. The way back puts that on the canvas
//! again, last first, so only two frames are ever in memory.

use std::io::{Read, Write};

use super::whole::{frame_memory, gather_frame};
use crate::animation::changes::changed_rect;
use crate::animation::delay::Delay;
use crate::animation::rows::Rows;
use crate::animation::source::{Remarks, Source, forward_to_inner};
use crate::base::error::Result;
use crate::base::limits::{Limits, Spooling, area};
use crate::base::stream::{Spool, Store};
use crate::pixel::format::PixelFormat;
use crate::pixel::header::Header;
use crate::pixel::image::Image;
use crate::pixel::palette::Palette;
use crate::pixel::rect::Rect;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Route {
    Backwards,
    /// Forwards and then backwards, with neither end shown twice when it loops.
    ThereAndBack,
}

/// What leads from a frame back to the one before it.
struct Undo {
    delay: Delay,
    /// The place of the old pixels on the canvas, and in the spool.
    rect: Rect,
    offset: u64,
    /// The old frame's format and palette, if the new one has others.
    layout: Option<Box<(PixelFormat, Option<Palette>)>>,
}

pub(super) struct Reverse<'a> {
    inner: Box<dyn Source + 'a>,
    header: Header,
    route: Route,
    limits: Limits,
    canvas: Option<Image>,
    delay: Delay,
    frames_shown: u64,
    undos: Vec<Undo>,
    spooled_len: u64,
    /// The spool on the way forwards, and its content on the way back.
    spool: Option<Spool>,
    store: Option<Store>,
}

impl<'a> Reverse<'a> {
    pub(super) fn new(inner: Box<dyn Source + 'a>, route: Route, limits: &Limits) -> Result<Self> {
        let mut header = inner.header().clone();
        if route == Route::ThereAndBack {
            let there_and_back = |count: u32| count.checked_add(count.saturating_sub(2));
            header.frame_count = header.frame_count.and_then(there_and_back);
        }
        let limits = limits.beside(inner.memory());
        limits.check_memory(frame_memory(&header, 2), "reversing the frames")?;
        Ok(Self {
            inner,
            header,
            route,
            limits,
            canvas: None,
            delay: Delay::ZERO,
            frames_shown: 0,
            undos: Vec::new(),
            spooled_len: 0,
            spool: Some(Spool::within(&limits)),
            store: None,
        })
    }

    /// Moves the canvas on to the input's next frame, and says whether there was one.
    fn step_forwards(&mut self) -> Result<bool> {
        let Some(spool) = &mut self.spool else { return Ok(false) };
        if !self.inner.advance()? {
            self.store = self.spool.take().map(Spool::into_store).transpose()?;
            self.header.plays = self.inner.header().plays;
            return Ok(false);
        }
        let delay = std::mem::replace(&mut self.delay, self.inner.rows().delay);
        let new = gather_frame(&mut *self.inner)?;
        if let Some(old) = &self.canvas {
            let is_alike = (old.format(), old.palette()) == (new.format(), new.palette());
            let rect =
                if is_alike { changed_rect(old.view(), new.view()) } else { old.view().bounds() };
            let layout = (!is_alike).then(|| Box::new((old.format(), old.palette().cloned())));
            self.undos.push(Undo { delay, rect, offset: self.spooled_len, layout });
            let pixel_bytes = old.format().bytes_per_pixel();
            for y in rect.rows() {
                spool.write_all(&old.view().row(y)[rect.span(pixel_bytes)])?;
            }
            self.spooled_len += area(rect.width, rect.height, pixel_bytes);
        }
        self.canvas = Some(new);
        Ok(true)
    }

    /// Moves the canvas to the frame before, and says whether that is to be shown.
    fn step_back(&mut self) -> Result<bool> {
        let (Some(undo), Some(store), Some(canvas)) =
            (self.undos.pop(), &self.store, &mut self.canvas)
        else {
            return Ok(false);
        };
        if let Some((format, palette)) = undo.layout.as_deref() {
            *canvas = Image::zeroed(canvas.width(), canvas.height(), *format, palette.as_ref())?;
        }
        let span = undo.rect.span(canvas.format().bytes_per_pixel());
        let mut stream = store.stream_from(undo.offset);
        for y in undo.rect.rows() {
            stream.read_exact(&mut canvas.row_mut(y)[span.clone()])?;
        }
        self.delay = undo.delay;
        Ok(self.route == Route::Backwards || !self.undos.is_empty())
    }
}

impl Source for Reverse<'_> {
    forward_to_inner!();

    fn header(&self) -> &Header {
        &self.header
    }

    /// Without temporary files, a spool may take half of what there is.
    fn own_memory(&self) -> u64 {
        let is_on_disk = self.limits.spooling == Spooling::File;
        frame_memory(&self.header, 2) + if is_on_disk { 0 } else { self.limits.max_memory() / 2 }
    }

    fn advance(&mut self) -> Result<bool> {
        let has_frame = if self.route == Route::Backwards && self.frames_shown == 0 {
            while self.step_forwards()? {}
            self.canvas.is_some()
        } else {
            self.step_forwards()? || self.step_back()?
        };
        self.frames_shown += u64::from(has_frame);
        Ok(has_frame)
    }

    fn rows(&self) -> Rows<'_> {
        let Some(canvas) = &self.canvas else { return self.inner.rows() };
        Rows { frame: self.frames_shown - 1, delay: self.delay, y: 0, pixels: canvas.view() }
    }

    fn remark(&self, remarks: &mut Remarks) {
        self.inner.remark(remarks);
    }
}
