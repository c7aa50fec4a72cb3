//! The streaming encoder: reduces any pixels to what GIF can show, and keeps the smallest way to store
//! each frame.

use std::fmt;
use std::io::Write;

use super::options::EncodeOptions;
use super::paint::{Painter, Palettes, TRANSPARENT};
use super::planner::{Concessions, Planner};
use super::reduce::{palettes, reduce};
use super::smallest::{Scale, Smallest};
use super::timing::{Clock, check_plays};
use super::writer::{Screen, Writer, check_size};
use crate::animation::changes::pixels;
use crate::animation::delay::Delay;
use crate::animation::gather::{Gatherer, Progress};
use crate::animation::readers::NO_TRANSPARENT_INDEX;
use crate::base::error::Result;
use crate::base::loss::{Loss, LossKind, LossLog};
use crate::base::pipeline::Pipeline;
use crate::gif::extension::aspect_of;
use crate::gif::frame::Frame;
use crate::lzw;
use crate::pixel::header::Header;
use crate::pixel::image::Image;
use crate::pixel::metadata::Entry;
use crate::pixel::palette::Palette;
use crate::pixel::view::ImageView;
use crate::quantize::denoise::LookaheadQueue;
use crate::quantize::rate::RateControl;
use crate::quantize::tuning::Tuning;

/// Writes a GIF frame by frame, storing only what changed.
///
/// A frame of at most 256 colours is written exactly; more are quantised and dithered. A few frames are held
/// back, to see how long each pixel lasts. Memory does not grow with their number.
///
/// FFmpeg and Pillow need a transparent index in a frame before pixels turn transparent. If that frame has all
/// 256 colours, its two closest become one, unless the output must be exact. Either way is reported as a loss.
///
/// ```
/// use pixwring::{Delay, Header, ImageView, PixelFormat, gif};
///
/// let header = Header::new(2, 1, PixelFormat::Gray8).with_plays(0);
/// let mut encoder = gif::Encoder::new(Vec::new(), &header, &Default::default())?;
/// for pixels in [[0, 255], [255, 0]] {
///     encoder.write_frame(ImageView::new(2, 1, PixelFormat::Gray8, &pixels)?, Delay::from_millis(40))?;
/// }
/// let (file, losses) = encoder.finish_with_losses()?;
/// assert!(losses.is_empty());
/// assert_eq!(gif::Document::decode(&file)?.frames().len(), 2);
/// # Ok::<(), pixwring::Error>(())
/// ```
pub struct Encoder<W> {
    writer: Writer<W>,
    header: Header,
    options: EncodeOptions,
    progress: Progress,
    gatherer: Gatherer,
    delay: Delay,
    clock: Clock,
    painter: Painter,
    /// Pictures with their centiseconds.
    queue: LookaheadQueue<u16>,
    /// Made for the first frame of an animation.
    planner: Option<Planner>,
    /// Only a search for a size has one.
    rate: Option<RateControl>,
    /// Made once the screen is written.
    pipeline: Option<Pipeline<Smallest>>,
    /// Tables to make that with.
    pub(crate) spare: Option<lzw::encoder::Encoder>,
    /// The frames that there was no time to show.
    pub(crate) dropped_frames: u64,
    losses: LossLog,
}

impl<W: Write> Encoder<W> {
    /// Writes nothing until the first frames have given the file its palette.
    pub fn new(writer: W, header: &Header, options: &EncodeOptions) -> Result<Self> {
        header.check()?;
        check_size(header)?;
        let mut losses = LossLog::new(options.exact);
        check_plays(header.plays, &mut losses)?;
        let painter = Painter {
            palettes: palettes(header, &options.quantizing, true),
            effort: options.effort,
            tuning: Tuning::new(
                &options.quantizing,
                header.is_timed,
                options.effort,
                options.threads,
            ),
        };
        Ok(Self {
            writer: Writer::new(writer, options),
            header: header.clone(),
            options: options.clone(),
            progress: Progress::default(),
            gatherer: Gatherer::default(),
            delay: Delay::FALLBACK,
            clock: Clock::new(options),
            queue: LookaheadQueue::new(&painter.tuning),
            painter,
            planner: None,
            rate: options.quantizing.rate_plan.clone().map(RateControl::new),
            pipeline: None,
            spare: None,
            dropped_frames: 0,
            losses,
        })
    }

    /// Sets how long frames from the current one on are shown. It starts at 100 ms.
    ///
    /// GIF counts in hundredths of a second, and delays are rounded so that their total stays right.
    /// Browsers play no more than 50 frames a second, so of frames under 20 ms some are dropped and the rest
    /// get 20, which keeps the speed. A delay of zero is written as it is.
    ///
    /// In a file, 10 ms or less stands for 100 ms. So pass a decoder's delays through [`Delay::as_shown`].
    pub fn set_delay(&mut self, delay: Delay) {
        self.delay = delay;
    }

    /// Takes the next rows, which have the header's width and format. After a frame's last row, the
    /// next frame begins.
    ///
    /// Rows of the wrong size or format are refused, and nothing is lost. After any other error, every later
    /// call fails too.
    pub fn write_rows(&mut self, rows: ImageView<'_>) -> Result<()> {
        self.header.check_pixels(rows)?;
        self.progress.advance(&self.header, rows)?;
        let mut gatherer = std::mem::take(&mut self.gatherer);
        let result = gatherer.add(rows, self.header.height).and_then(|whole| match whole {
            Some(frame) if self.header.is_timed => self.add_frame(frame),
            Some(image) => self.add_still(image),
            None => Ok(()),
        });
        (self.gatherer, self.progress.has_failed) = (gatherer, result.is_err());
        result
    }

    /// Takes a whole frame, to be shown for `delay`.
    pub fn write_frame(&mut self, frame: ImageView<'_>, delay: Delay) -> Result<()> {
        self.progress.check_whole(&self.header, frame)?;
        self.set_delay(delay);
        self.write_rows(frame)
    }

    /// Ends the file and returns the writer. Fails if rows or frames are missing.
    pub fn finish(self) -> Result<W> {
        Ok(self.finish_with(&[])?.0)
    }

    /// As [`finish`](Self::finish), and also returns what was given up unasked, once for each kind.
    pub fn finish_with_losses(self) -> Result<(W, Vec<Loss>)> {
        self.finish_with(&[]).map(|(writer, log, _)| (writer, log.losses().into()))
    }

    /// Also writes metadata that turned up after the header.
    pub(crate) fn finish_with(
        mut self,
        late: &[Entry],
    ) -> Result<(W, LossLog, Option<lzw::encoder::Encoder>)> {
        self.progress.check_finished(&self.header)?;
        self.plan(None)?;
        if let Some(last) = self.planner.as_mut().map(Planner::finish) {
            self.write_smallest(last)?;
        }
        while let Some(bytes) = self.pipeline.as_mut().and_then(Pipeline::pop) {
            self.writer.write_encoded(&bytes)?;
        }
        self.writer.write_metadata(
            self.options.metadata.entries.iter().filter(|entry| entry.is_late).chain(late),
        )?;
        Ok((self.writer.finish()?, self.losses, self.pipeline.map(|pipeline| pipeline.worker.lzw)))
    }

    fn note_quantising(&mut self) -> Result<()> {
        const OBSTACLE: &str = "a frame has more than the 256 colours that GIF allows";
        match self.options.quantizing.is_lossy() {
            true => self.losses.refuse_if_exact(
                "a frame does not fit the colours or the quality that were asked for",
            ),
            false => {
                self.losses.add(LossKind::Colors, OBSTACLE, "it was quantised, with dithering")
            }
        }
    }

    fn report(&mut self, concessions: Concessions) -> Result<()> {
        if concessions.has_approximated {
            self.note_quantising()?;
        }
        if concessions.has_merged_colors && !self.options.quantizing.is_lossy() {
            self.losses.add(
                LossKind::Colors,
                "a frame has 256 colours, and also needs a transparent index for FFmpeg and Pillow",
                "its two closest colours became one",
            )?;
        }
        if concessions.lacks_transparent_index {
            self.losses.add_for_readers(NO_TRANSPARENT_INDEX);
        }
        Ok(())
    }

    fn add_still(&mut self, image: ImageView<'_>) -> Result<()> {
        let picture = reduce(
            image,
            &self.painter.palettes,
            &self.options.quantizing,
            Vec::new(),
            &mut self.losses,
        )?;
        if matches!(self.painter.palettes, Palettes::Given(_))
            && !pixels(picture.as_bytes()).contains(&TRANSPARENT)
        {
            self.painter.palettes = palettes(&self.header, &self.options.quantizing, false);
        }
        let mut variants = Vec::from_iter(self.painter.solid(picture.view(), image.bounds()));
        // A drawing is often smaller as it is than with any loss, so it stays in the running.
        if variants.is_empty() || !self.painter.tuning.tries_exact() {
            self.note_quantising()?;
            let (close, mut scale) =
                (self.painter.approximate(picture.view(), None, image.bounds()), Scale::default());
            if variants.iter().all(|exact| scale.weigh(&close) < scale.weigh(exact)) {
                variants = vec![close];
            }
        }
        self.write_smallest(variants)
    }

    fn add_frame(&mut self, frame: ImageView<'_>) -> Result<()> {
        let Some(centiseconds) = self.clock.advance(self.delay, &mut self.losses)? else {
            self.dropped_frames += 1;
            return Ok(());
        };
        let spare = std::mem::take(&mut self.queue.spare);
        let picture = reduce(
            frame,
            &self.painter.palettes,
            &self.options.quantizing,
            spare,
            &mut self.losses,
        )?;
        if self.planner.is_none() {
            self.planner =
                Some(Planner::new(&self.header, self.painter.clone(), self.options.exact)?);
        }
        self.plan(Some((picture, centiseconds)))
    }

    /// Queues a picture, or with `None` empties the queue.
    fn plan(&mut self, next: Option<(Image, u16)>) -> Result<()> {
        let Some(planner) = &mut self.planner else { return Ok(()) };
        if let Some((picture, _)) = &next {
            planner.foresee(picture.view());
        }
        let mut finished = Vec::new();
        self.queue.advance(next, |lookahead, centiseconds| {
            if let Some(quality) = self.rate.as_ref().and_then(RateControl::quality) {
                let options = &mut self.options;
                options.quantizing.quality = Some(quality);
                planner.retune(Tuning::new(
                    &options.quantizing,
                    true,
                    options.effort,
                    options.threads,
                ));
            }
            finished.push(planner.add(lookahead, centiseconds));
            if let Some(rate) = &mut self.rate {
                planner.charge(rate);
            }
        });
        let concessions = planner.concessions;
        self.report(concessions)?;
        finished.into_iter().try_for_each(|variants| self.write_smallest(variants))
    }

    /// Sees to it that whichever of `variants` comes out smallest is written, if there are any.
    fn write_smallest(&mut self, mut variants: Vec<Frame>) -> Result<()> {
        let Some(first) = variants.first_mut() else { return Ok(()) };
        let pipeline = match &mut self.pipeline {
            Some(pipeline) => pipeline,
            None => {
                let palette =
                    first.palette.take().or_else(|| self.painter.global_palette().cloned());
                // Viewers that paint the background colour, as browsers do not, should paint nothing.
                let background = palette.as_ref().and_then(Palette::transparent_index).unwrap_or(0);
                self.writer.write_screen(&Screen {
                    header: &self.header,
                    palette: palette.as_ref(),
                    is_87a: false,
                    hints: [background, aspect_of(&self.options.metadata)],
                })?;
                self.writer.write_metadata(
                    self.options.metadata.entries.iter().filter(|entry| !entry.is_late),
                )?;
                let worker = Smallest {
                    style: self.writer.style.clone(),
                    lzw: self.spare.take().unwrap_or_else(lzw::encoder::Encoder::new),
                };
                self.pipeline.insert(Pipeline::new(worker, self.painter.tuning.threads))
            }
        };
        pipeline.push(variants).map_or(Ok(()), |bytes| self.writer.write_encoded(&bytes))
    }
}

impl<W> fmt::Debug for Encoder<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Encoder").field("header", &self.header).finish_non_exhaustive()
    }
}
