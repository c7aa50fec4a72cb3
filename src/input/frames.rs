//! The caller's own pictures as a source. They come only once, so a job that reads them twice spools them.

use std::io::{Read, Write};
use std::sync::Arc;

use super::arrays::Arrays;
use super::range::{Span, stretched};
use crate::animation::delay::Delay;
use crate::animation::rows::Rows;
use crate::animation::source::{Remarks, Source};
use crate::base::error::{Error, Result};
use crate::base::options::DecodeOptions;
use crate::base::stream::{Spool, Store};
use crate::pixel::header::Header;
use crate::pixel::image::Image;

type Pictures = Box<dyn Iterator<Item = Result<(Image, Delay)>> + Send>;

/// Our choice of the bytes that are handed on at a time, so that a job can report and stop within a picture.
const STRIP_BYTES: usize = 256 << 10;

pub(crate) enum Frames {
    Arrays(Arrays),
    Still(Arc<Image>),
    Once(Pictures),
    /// The pixels follow one another in the store.
    Spooled {
        header: Header,
        delays: Vec<Delay>,
        pixels: Store,
    },
}

impl Frames {
    pub(super) fn still(image: Image) -> Self {
        Self::Still(Arc::new(image))
    }

    pub(super) fn animation(pictures: Pictures) -> Self {
        Self::Once(pictures)
    }

    /// Opens them with `span` applied to their samples.
    pub(super) fn open(
        &mut self,
        span: Option<Span>,
        options: &DecodeOptions,
    ) -> Result<Box<dyn Source>> {
        let stretched = |source| stretched(source, span, None, &options.limits);
        let (mut spooled, mut frame_count) = (0, None);
        let mut rest: Pictures = match self {
            Self::Arrays(arrays) => return arrays.open(span, options),
            Self::Still(image) => {
                let (header, rest) = (Header::of(image.view()), Box::new(std::iter::empty()));
                return stretched(Given::boxed(
                    header,
                    (image.clone(), Delay::ZERO),
                    rest,
                    0,
                    options,
                )?);
            }
            Self::Once(pictures) => std::mem::replace(pictures, Box::new(std::iter::empty())),
            Self::Spooled { header, delays, pixels } => {
                (spooled, frame_count) = (pixels.memory(), u32::try_from(delays.len()).ok());
                let (header, mut stream) = (header.clone(), pixels.stream_from(0));
                Box::new(delays.clone().into_iter().map(move |delay| {
                    let mut image = Image::zeroed(
                        header.width,
                        header.height,
                        header.format,
                        header.palette(),
                    )?;
                    stream.read_exact(image.bytes_mut())?;
                    Ok((image, delay))
                }))
            }
        };
        let none = || Error::argument("there are no frames").remedy("give at least one");
        let (first, delay) = rest.next().ok_or_else(none)??;
        let header = Header { frame_count, ..Header::of(first.view()).with_plays(0) };
        stretched(Given::boxed(header, (Arc::new(first), delay), rest, spooled, options)?)
    }

    /// Makes sure that they can be opened more than once.
    pub(super) fn keep(&mut self, options: &DecodeOptions) -> Result<()> {
        match self {
            Self::Arrays(arrays) => return arrays.keep(options),
            Self::Once(_) => {}
            _ => return Ok(()),
        }
        let (mut source, mut spool, mut delays) =
            (self.open(None, options)?, Spool::within(&options.limits), Vec::new());
        while source.advance()? {
            options.stop.check()?;
            let rows = source.rows();
            rows.pixels.rows().try_for_each(|row| spool.write_all(row))?;
            delays.extend((rows.y == 0).then_some(rows.delay));
        }
        *self =
            Self::Spooled { header: source.header().clone(), delays, pixels: spool.into_store()? };
        Ok(())
    }
}

struct Given {
    header: Header,
    current: (Arc<Image>, Delay),
    rest: Pictures,
    frame: u64,
    /// The rows of the current picture that are handed on.
    strip: std::ops::Range<u32>,
    spooled: u64,
    options: DecodeOptions,
}

impl Given {
    fn boxed(
        header: Header,
        current: (Arc<Image>, Delay),
        rest: Pictures,
        spooled: u64,
        options: &DecodeOptions,
    ) -> Result<Box<dyn Source>> {
        options.limits.check_canvas(header.width, header.height)?;
        Ok(Box::new(Self {
            header,
            current,
            rest,
            frame: 0,
            strip: 0..0,
            spooled,
            options: options.clone(),
        }))
    }

    fn check(&self, next: &Image) -> Result<()> {
        let (Header { width, height, format, .. }, frame) = (&self.header, self.frame);
        self.options.limits.check_frames(*width, *height, frame + 1)?;
        if (next.width(), next.height(), next.format()) != (*width, *height, *format) {
            let (own_width, own_height, own_format) = (next.width(), next.height(), next.format());
            let cause = format!(
                "frame {frame} is {own_width} x {own_height} {own_format:?}, and the first is {width} x {height} {format:?}"
            );
            return Err(Error::argument(cause).remedy("give them all one size and pixel format"));
        }
        if next.view().palette() != self.header.palette() {
            return Err(Error::argument(format!(
                "frame {frame} has another palette than the first"
            ))
            .remedy("give them all one palette, or give their colours as RGB or RGBA"));
        }
        Ok(())
    }
}

impl Source for Given {
    fn header(&self) -> &Header {
        &self.header
    }

    fn advance(&mut self) -> Result<bool> {
        if self.strip.end == self.header.height {
            let Some((next, delay)) = self.rest.next().transpose()? else { return Ok(false) };
            self.frame += 1;
            self.check(&next)?;
            (self.current, self.strip) = ((Arc::new(next), delay), 0..0);
        }
        let rows = STRIP_BYTES.div_ceil(self.current.0.view().row_len()) as u32;
        self.strip = self.strip.end..self.strip.end.saturating_add(rows).min(self.header.height);
        Ok(true)
    }

    fn rows(&self) -> Rows<'_> {
        let (image, delay) = &self.current;
        Rows {
            frame: self.frame,
            delay: *delay,
            y: self.strip.start,
            pixels: image.view().strip(self.strip.clone()),
        }
    }

    fn own_memory(&self) -> u64 {
        self.current.0.as_bytes().len() as u64 + self.spooled
    }

    fn remark(&self, _: &mut Remarks) {}
}
