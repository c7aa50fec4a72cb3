//! Decoded and edited frames, kept so that a search can encode them again and again without going back to the
//! inputs. Of each frame only the rectangle that changed is stored.

use std::io::{Read, Write};

use super::frames::Opened;
use crate::animation::changes::changed_rect;
use crate::animation::delay::Delay;
use crate::animation::gather::Gatherer;
use crate::animation::rows::Rows;
use crate::animation::source::{Remarks, Source};
use crate::base::control::{Control, Stage};
use crate::base::error::Result;
use crate::base::limits::{Limits, area};
use crate::base::loss::LossLog;
use crate::base::stream::{Spool, Store, Stream};
use crate::encode::layout::Fitter;
use crate::pixel::exif::Reframing;
use crate::pixel::header::Header;
use crate::pixel::image::Image;
use crate::pixel::metadata::Metadata;
use crate::pixel::rect::Rect;

pub(super) struct SpooledFrames {
    pub(super) header: Header,
    /// Each frame's delay and rectangle. The pixels of those follow one another in `pixels`.
    frames: Vec<(Delay, Rect)>,
    pixels: Store,
    default_image: Option<Image>,
    metadata: Metadata,
    remarks: Remarks,
    is_real_time: bool,
    reframing: Option<Reframing>,
}

fn zeroed_canvas(header: &Header) -> Result<Image> {
    Image::zeroed(header.width, header.height, header.format, header.palette())
}

impl SpooledFrames {
    /// Reads all of `opened`, whose every frame `header` describes.
    pub(super) fn record(
        opened: Opened<'_>,
        header: Header,
        limits: &Limits,
        control: &Control,
    ) -> Result<Self> {
        let Opened { mut source, is_real_time, reframing, .. } = opened;
        let pixel_bytes = header.format.bytes_per_pixel();
        let held = area(header.width, header.height, 2 * pixel_bytes);
        limits.beside(source.memory()).check_memory(held, "a frame")?;
        let (mut canvas, mut spool, mut frames) =
            (zeroed_canvas(&header)?, Spool::within(limits), Vec::new());
        let (mut fitter, mut gatherer) = (Fitter::default(), Gatherer::default());
        while source.advance()? {
            control.tell(source.progress(Stage::Reading));
            let rows = source.rows();
            let strip = fitter.fit(rows.pixels, header.format, &mut LossLog::default())?;
            let Some(frame) = gatherer.add(strip, header.height)? else { continue };
            let rect = changed_rect(canvas.view(), frame);
            for y in rect.rows() {
                let changed = &frame.row(y)[rect.span(pixel_bytes)];
                canvas.row_mut(y)[rect.span(pixel_bytes)].copy_from_slice(changed);
                spool.write_all(changed)?;
            }
            frames.push((rows.delay, rect));
        }
        let mut remarks = Remarks::default();
        source.remark(&mut remarks);
        Ok(Self {
            header: Header { frame_count: u32::try_from(frames.len()).ok(), ..header },
            frames,
            pixels: spool.into_store()?,
            default_image: source.default_image().cloned(),
            metadata: source.metadata().clone(),
            remarks,
            is_real_time,
            reframing,
        })
    }

    /// The most frames a second, by the delay that a quarter of them are within. A still image has none.
    pub(super) fn frame_rate(&self) -> f32 {
        let shown =
            |&(delay, _): &(Delay, _)| if self.is_real_time { delay } else { delay.as_shown() };
        let mut times: Vec<_> =
            self.frames.iter().map(|frame| shown(frame).as_duration()).collect();
        times.sort();
        if times.len() < 2 { 0.0 } else { 1.0 / times[times.len() / 4].as_secs_f32().max(0.01) }
    }

    pub(super) fn replay(&self) -> Result<Opened<'_>> {
        let (canvas, stream) = (zeroed_canvas(&self.header)?, self.pixels.stream_from(0));
        let source = Box::new(Replay { spooled: self, canvas, stream, frames_shown: 0 });
        Ok(Opened {
            source,
            may_vary: false,
            is_real_time: self.is_real_time,
            reframing: self.reframing,
        })
    }
}

struct Replay<'a> {
    spooled: &'a SpooledFrames,
    canvas: Image,
    stream: Stream,
    frames_shown: usize,
}

impl Source for Replay<'_> {
    fn header(&self) -> &Header {
        &self.spooled.header
    }

    fn advance(&mut self) -> Result<bool> {
        let Some(&(_, rect)) = self.spooled.frames.get(self.frames_shown) else { return Ok(false) };
        let span = rect.span(self.canvas.format().bytes_per_pixel());
        for y in rect.rows() {
            self.stream.read_exact(&mut self.canvas.row_mut(y)[span.clone()])?;
        }
        self.frames_shown += 1;
        Ok(true)
    }

    fn rows(&self) -> Rows<'_> {
        let frame = self.frames_shown - 1;
        Rows {
            frame: frame as u64,
            delay: self.spooled.frames[frame].0,
            y: 0,
            pixels: self.canvas.view(),
        }
    }

    fn own_memory(&self) -> u64 {
        self.canvas.as_bytes().len() as u64 + self.spooled.pixels.memory()
    }

    fn metadata(&self) -> &Metadata {
        &self.spooled.metadata
    }

    fn default_image(&self) -> Option<&Image> {
        self.spooled.default_image.as_ref()
    }

    fn remark(&self, remarks: &mut Remarks) {
        remarks.absorb(self.spooled.remarks.clone());
    }
}
