//! Turns the stored frames of either format into the frames that a viewer shows.
//!
//! A still PNG passes straight through, strip by strip. Anything else is drawn on a canvas, whose
//! rows are handed on as soon as the current frame can no longer touch them.

use std::ops::Range;

use super::canvas::Canvas;
use super::gather::Gatherer;
use super::rows::Rows;
use super::stored::{Disposal, Findings, Pixels, Placement, Reader, Step};
use crate::base::error::Result;
use crate::base::feed::Feed;
use crate::base::limits::{area, zeroed};
use crate::pixel::format::PixelFormat;
use crate::pixel::header::Header;
use crate::pixel::image::Image;
use crate::pixel::rect::Rect;
use crate::pixel::view::ImageView;

/// Our choice of about how many bytes of missing rows to make up at a time.
const FILLER_BYTES: usize = 64 << 10;

pub(crate) struct Player<R: ?Sized = dyn Reader> {
    reader: Box<R>,
    pixels: Pixels,
    header: Header,
    placement: Placement,
    canvas: Option<Canvas>,
    is_canvas_ready: bool,
    default_image: Option<Image>,
    hidden_rows: Gatherer,
    /// Frames begun so far.
    frames: u64,
    /// The rows of the last `Step::Rows`, and how many of the stored frame's have been drawn.
    announced: Range<u32>,
    drawn: u32,
    /// Whether the stored frame is over, and only the rest of its rows are to be handed on.
    is_closing: bool,
    /// Zeros that stand in for the missing rows of a still image.
    filler: Vec<u8>,
}

impl<R: Reader + ?Sized> Player<R> {
    /// `pixels` is what the reader was told.
    pub(crate) fn new(reader: Box<R>, pixels: Pixels) -> Self {
        Self {
            header: reader.findings().header.clone(),
            placement: reader.findings().placement,
            reader,
            pixels,
            canvas: None,
            is_canvas_ready: false,
            default_image: None,
            hidden_rows: Gatherer::default(),
            frames: 0,
            announced: 0..0,
            drawn: 0,
            is_closing: false,
            filler: Vec::new(),
        }
    }

    /// With [`Pixels::Native`], an animation's later frames may turn out to be RGBA instead.
    pub(crate) fn header(&self) -> &Header {
        &self.header
    }

    pub(crate) fn findings(&self) -> &Findings {
        self.reader.findings()
    }

    pub(crate) fn default_image(&self) -> Option<&Image> {
        self.default_image.as_ref()
    }

    /// The current frame, unless it is a still image that passes through.
    pub(crate) fn canvas(&self) -> Option<ImageView<'_>> {
        self.canvas.as_ref().map(Canvas::view)
    }

    /// Where the current frame can differ from the one before it, unless it is the first.
    #[cfg(feature = "optimize")]
    pub(crate) fn changed(&self) -> Option<[Rect; 2]> {
        self.canvas.as_ref().filter(|_| self.frames > 1).map(Canvas::changed)
    }

    /// About the most bytes that playing takes, for a file that `has_more_frames` than one, or may have.
    #[cfg(feature = "optimize")]
    pub(crate) fn memory(&self, has_more_frames: bool) -> u64 {
        let Header { width, height, format, .. } = self.header;
        let rgba_bytes = format.to_rgba().bytes_per_pixel();
        let pixel_bytes = match self.header.is_timed {
            // Beside the canvas, there is a stored frame or what lay under it.
            true if has_more_frames => 2 * rgba_bytes,
            true => rgba_bytes + 1,
            false => 0,
        };
        area(width, height, pixel_bytes).saturating_add(self.findings().frame_memory)
    }

    pub(crate) fn into_parts(self) -> (Box<R>, Option<Image>) {
        (self.reader, self.canvas.map(Canvas::into_image))
    }

    /// The current frame, given its pixels.
    pub(crate) fn frame<'a>(&self, pixels: ImageView<'a>) -> Rows<'a> {
        Rows { frame: self.frames - 1, delay: self.placement.delay, y: 0, pixels }
    }

    /// The rows of the last `Step::Rows`.
    pub(crate) fn rows(&self) -> Rows<'_> {
        let stored = self.reader.rows().1;
        let pixels = match self.canvas() {
            Some(canvas) => canvas.strip(self.announced.clone()),
            None if self.filler.is_empty() => stored,
            None => ImageView::packed(
                stored.width(),
                self.announced.len() as u32,
                stored.format(),
                &self.filler,
                stored.palette(),
            ),
        };
        Rows { y: self.announced.start, ..self.frame(pixels) }
    }

    /// As [`Reader::step`], but every frame has all its rows, and `FrameStart` never comes.
    pub(crate) fn step(&mut self, feed: &mut Feed<'_>) -> Result<Step> {
        while !self.is_closing {
            let step = self.reader.step(feed)?;
            let findings = self.reader.findings();
            // A GIF may say how often it loops anywhere.
            self.header.plays = findings.header.plays;
            match step {
                Step::Header => {
                    self.header = findings.header.clone();
                    if self.header.is_timed && self.pixels != Pixels::Native {
                        (self.header.format, self.header.palette) =
                            (self.header.format.to_rgba(), None);
                    }
                    return Ok(step);
                }
                Step::FrameStart | Step::FrameEnd if findings.placement.is_hidden => {}
                Step::Rows if findings.placement.is_hidden => {
                    self.keep_default_image().map_err(|error| error.at(feed.offset))?
                }
                Step::FrameStart => {
                    self.begin_frame(findings.placement).map_err(|error| error.at(feed.offset))?
                }
                Step::Rows if self.draw_rows()? => return Ok(step),
                Step::Rows => {}
                Step::FrameEnd => self.end_frame()?,
                Step::End if self.frames == 0 => {
                    self.show_stand_in().map_err(|error| error.at(feed.offset))?
                }
                Step::NeedInput | Step::End => return Ok(step),
            }
        }
        Ok(self.announce_rest())
    }

    fn keep_default_image(&mut self) -> Result<()> {
        self.check_memory(1, self.header.format)?;
        let whole = self.hidden_rows.add(self.reader.rows().1, self.header.height)?;
        if let Some(image) = whole.map(ImageView::to_image) {
            (self.default_image, self.hidden_rows) = (Some(image), Gatherer::default());
        }
        Ok(())
    }

    fn check_memory(&self, copies: usize, format: PixelFormat) -> Result<()> {
        let bytes = area(self.header.width, self.header.height, copies * format.bytes_per_pixel());
        self.findings().check_memory(bytes, "the canvas")
    }

    fn begin_frame(&mut self, placement: Placement) -> Result<()> {
        (self.placement, self.announced, self.drawn) = (placement, 0..0, 0);
        self.frames += 1;
        let Header { width, height, .. } = self.header;
        self.findings().options.limits.check_frames(width, height, self.frames)?;
        if !self.header.is_timed {
            return Ok(());
        }
        let copies = 1
            + usize::from(placement.disposal == Disposal::Restore)
            + usize::from(self.default_image.is_some());
        self.check_memory(copies, self.header.format.to_rgba())?;
        self.is_canvas_ready = false;
        Ok(())
    }

    /// This waits for the frame's first rows, so that a header alone cannot make us fill a canvas.
    fn prepare_canvas(&mut self) -> Result<()> {
        if !self.header.is_timed || std::mem::replace(&mut self.is_canvas_ready, true) {
            return Ok(());
        }
        let (Header { width, height, .. }, sample) = (&self.header, self.reader.rows().1);
        let canvas = match &mut self.canvas {
            Some(canvas) => canvas,
            None => self.canvas.insert(Canvas::new(
                *width,
                *height,
                &self.placement,
                sample,
                self.pixels == Pixels::Native,
            )?),
        };
        canvas.begin(&self.placement, sample)
    }

    /// Says whether there are rows to hand on.
    fn draw_rows(&mut self) -> Result<bool> {
        self.prepare_canvas()?;
        let (first, rows) = self.reader.rows();
        self.drawn = first + rows.height();
        let mut end = self.drawn;
        if let Some(canvas) = &mut self.canvas {
            canvas.draw(first, rows);
            // The rest waits for the frame's end, so that its last rows mean that it is sound.
            let is_whole = self.drawn == self.placement.rect.height;
            end = if is_whole {
                0
            } else {
                (self.placement.rect.y + self.drawn).min(self.header.height - 1)
            };
        }
        let has_news = end > self.announced.end;
        if has_news {
            self.announced = self.announced.end..end;
        }
        Ok(has_news)
    }

    fn end_frame(&mut self) -> Result<()> {
        self.prepare_canvas()?;
        self.is_closing = true;
        let Header { width, height, .. } = self.header;
        let rect = self.placement.rect;
        match &mut self.canvas {
            // A canvas with no way to be transparent counted on the first frame to cover it.
            Some(canvas)
                if self.frames == 1
                    && self.drawn < rect.height
                    && !canvas.view().format().has_alpha() =>
            {
                canvas.clear(
                    Rect { y: rect.y + self.drawn, height: rect.height - self.drawn, ..rect }
                        .clipped(width, height),
                )?;
            }
            None if self.drawn < height => {
                self.filler = zeroed(self.reader.rows().1.row_len().max(FILLER_BYTES))?
            }
            _ => {}
        }
        Ok(())
    }

    /// A file with no frame to show has its default image, or else an empty canvas.
    fn show_stand_in(&mut self) -> Result<()> {
        self.begin_frame(Placement::still(0, 0))?;
        self.prepare_canvas()?;
        if let (Some(canvas), Some(image)) = (&mut self.canvas, self.default_image.take()) {
            canvas.begin(&Placement::still(image.width(), image.height()), image.view())?;
            canvas.draw(0, image.view());
        }
        self.is_closing = true;
        Ok(())
    }

    fn announce_rest(&mut self) -> Step {
        let mut left = self.header.height - self.announced.end;
        if left == 0 {
            self.is_closing = false;
            return Step::FrameEnd;
        }
        if self.canvas.is_none() {
            left = left.min((self.filler.len() / self.reader.rows().1.row_len()) as u32);
        }
        self.announced = self.announced.end..self.announced.end + left;
        Step::Rows
    }
}
