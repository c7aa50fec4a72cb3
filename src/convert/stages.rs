//! The middle of the pipeline: surveys some frames, plans their output, and has them encoded.

use super::frames::{Frames, Opened};
use crate::base::error::Result;
use crate::base::limits::{Limits, area};
use crate::base::parallel::thread_count;
use crate::deflate::bands::Banding;
use crate::encode::layout::{settle, with_format};
use crate::encode::lossy::needs_one_palette;
use crate::encode::options::{OutputOptions, OutputPixels, OutputType};
use crate::encode::plan::Plan;
use crate::encode::report::Report;
use crate::encode::survey::{Questions, Survey};
use crate::encode::writing::Writing;
use crate::input::file::InputOptions;
use crate::pixel::format::PixelFormat;
use crate::pixel::header::Header;
use crate::pixel::metadata::Metadata;
use crate::quantize::denoise::frames_ahead;

#[derive(Clone, Copy)]
pub(super) struct Stages<'a> {
    pub(super) reading: &'a InputOptions,
    pub(super) options: &'a OutputOptions,
    /// Whether each frame is to be a file of its own.
    pub(super) is_split: bool,
}

impl Stages<'_> {
    /// Plans the output of `frames`, and hands `write` all that it takes to encode it.
    pub(super) fn encode(
        self,
        frames: &mut dyn Frames,
        write: impl FnOnce(&mut Writing<'_>) -> Result<()>,
    ) -> Result<Report> {
        self.surveyed(frames, true, |mut opened, survey| {
            let plan = self.plan(&opened, survey)?;
            let mut writing = Writing::new(&mut *opened.source, plan, opened.reframing)?;
            write(&mut writing)?;
            Ok(writing.into_report())
        })
    }

    /// Hands `go_on` the frames at their start, and their survey. That takes a reading of its own only if the
    /// header leaves a question open. Unless it `chooses_palette`, it asks only about the pixel format.
    pub(super) fn surveyed<T>(
        self,
        frames: &mut dyn Frames,
        chooses_palette: bool,
        go_on: impl FnOnce(Opened<'_>, Survey) -> Result<T>,
    ) -> Result<T> {
        let (options, mut opened) = (self.options, frames.open()?);
        let header = opened.source.header();
        // Unless there is a palette to keep, a GIF is made from RGBA whatever comes.
        let is_rgba =
            opened.may_vary && options.output_type == OutputType::Gif && header.palette().is_none();
        let is_own = !opened.may_vary && !matches!(options.pixels, OutputPixels::Format(_));
        let questions = Questions {
            format: opened.may_vary && !is_rgba,
            any_palettes: match options.pixels {
                OutputPixels::Format(format) => format.has_palette_per_frame(),
                OutputPixels::Same => {
                    options.output_type == OutputType::Raw && self.reading.raw.is_some()
                }
                OutputPixels::Default => false,
            },
            palette: chooses_palette
                && self.with_timing(header.clone()).is_timed
                && needs_one_palette(header.palette().filter(|_| is_own), options),
        };
        if questions.palette {
            self.check_memory(&self.with_timing(header.clone()), opened.source.memory())?;
        }
        let mut survey = Survey::of(&mut *opened.source, questions, options)?;
        if is_rgba {
            survey.header = with_format(survey.header, PixelFormat::Rgba8);
        }
        if questions.need_a_reading() {
            drop(opened);
            opened = frames.open()?;
        }
        go_on(opened, survey)
    }

    fn plan(self, opened: &Opened<'_>, survey: Survey) -> Result<Plan> {
        let mut options = self.options.clone();
        let own_format = self.reading.raw.as_ref().map(|layout| layout.format);
        let header = self.with_timing(survey.header);
        let (header, raw_format) = settle(header, opened.source.metadata(), own_format, &options)?;
        let left = self.check_memory(&header, opened.source.memory())?;
        if options.output_type.is_png() {
            options.threads = deflate_threads(&header, &options, left)?;
        }
        if survey.palette.is_some() && needs_one_palette(header.palette(), &options) {
            options.quantizing.is_palette_chosen = options.quantizing.palette.is_none();
            options.quantizing.palette = survey.palette;
        }
        let (metadata, is_real_time) = (Metadata::default(), opened.is_real_time);
        Ok(Plan { options, header, raw_format, metadata, is_real_time, limits: left })
    }

    /// Makes `header` that of a still image or of an animation, as the output is to be.
    fn with_timing(self, mut header: Header) -> Header {
        let Self { reading, options, is_split } = self;
        let is_retimed = !reading.delays.is_empty() && options.frame.is_none();
        if is_split {
            header = header.to_still();
        }
        if !header.is_timed
            && (options.output_type == OutputType::Apng
                || (is_retimed && !is_split && options.output_type == OutputType::Gif))
        {
            header = header.with_frame_count(1);
        }
        match options.plays {
            Some(plays) if header.is_timed => header.with_plays(plays),
            _ => header,
        }
    }

    /// Checks the memory of the encoders that hold whole frames, and gives the limits for what comes after them.
    fn check_memory(self, header: &Header, source_memory: u64) -> Result<Limits> {
        let (options, pixel_bytes) = (self.options, header.format.bytes_per_pixel());
        let is_quantized = options.output_type == OutputType::Gif || options.quantizing.is_lossy();
        let held = match (options.output_type.is_png(), header.is_timed) {
            // The RGBA pictures that are looked ahead and seven more, and a band that may be the whole frame.
            (_, true) if is_quantized => {
                let ahead = frames_ahead(
                    options.tuning(true).work.lookahead,
                    area(header.width, header.height, 4),
                );
                pixel_bytes + (ahead + 7) * 4 + 24
            }
            (_, false) if is_quantized => pixel_bytes + 4 + 8,
            (true, true) => 2 * pixel_bytes,
            (true, false) if options.interlace => pixel_bytes,
            _ => 0,
        };
        let bytes = area(header.width, header.height, held);
        let limits = self.reading.decode.limits.beside(source_memory);
        limits.check_memory(bytes, "encoding a whole frame")?;
        Ok(limits.beside(bytes))
    }
}

/// How many of the threads that `options` ask for have the memory to compress a PNG. Fails if not even one has.
fn deflate_threads(header: &Header, options: &OutputOptions, limits: Limits) -> Result<usize> {
    /// Our choice: the buffers of the quicker efforts count as part of the program itself.
    const FREE: u64 = 12 << 20;
    let pixel_bytes =
        if options.quantizing.is_lossy() { 1 } else { header.format.bytes_per_pixel() };
    let each = Banding::usual(options.effort, area(header.width, header.height, pixel_bytes))
        .memory_per_thread();
    limits.check_memory(each.saturating_sub(FREE), "compressing at this effort")?;
    Ok(limits.threads_within(thread_count(options.threads), each))
}
