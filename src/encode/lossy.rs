//! What it takes to write a PNG, an APNG or raw pixels with a palette that its input did not have.

use std::io::Write;

use super::options::{OutputOptions, OutputType};
use super::plan::Plan;
use super::raw_sink::RawSink;
use super::report::Tally;
use super::sinks::{Sink, start_png};
use crate::animation::delay::Delay;
use crate::animation::gather::Gatherer;
use crate::animation::rows::Rows;
use crate::base::error::Result;
use crate::pixel::format::PixelFormat;
use crate::pixel::header::{Header, Storage};
use crate::pixel::image::Image;
use crate::pixel::metadata::Entry;
use crate::pixel::palette::Palette;
use crate::pixel::view::ImageView;
use crate::png;
use crate::quantize::denoise::LookaheadQueue;
use crate::quantize::global_palette::Remapper;
use crate::quantize::tuning::Tuning;
use crate::quantize::{QuantizeOptions, picture_of, quantize_exactly, quantize_with};

/// Whether an animation, which may have a palette of its `own`, must be surveyed for one that all its frames
/// share.
pub(crate) fn needs_one_palette(own: Option<&Palette>, options: &OutputOptions) -> bool {
    let is_few = |most: usize| most < 256 && own.is_none_or(|own| own.len() > most);
    if options.output_type.is_png() {
        options.quantizing.is_lossy()
    } else if options.output_type == OutputType::Gif {
        options.quantizing.colors.is_some_and(is_few)
    } else {
        options.quantizing.colors.is_some() && options.quantizing.palette.is_none()
    }
}

pub(crate) struct Quantized<'w> {
    /// For the indices.
    plan: Plan,
    /// The output until its palette is known, and the sink from then on.
    out: Option<Box<dyn Write + 'w>>,
    sink: Option<Box<dyn Sink + 'w>>,
    options: QuantizeOptions,
    gatherer: Gatherer,
    /// An animation's palette has been chosen already.
    global_palette: Option<(Remapper, LookaheadQueue<Delay>)>,
}

impl<'w> Quantized<'w> {
    pub(crate) fn new(plan: &Plan, out: Box<dyn Write + 'w>) -> Self {
        let mut plan = plan.clone();
        let (tuning, options) = (
            plan.options.tuning(plan.header.is_timed),
            std::mem::take(&mut plan.options.quantizing),
        );
        // A palette's colours are dithered once, and then only rounded.
        plan.options.forces_dither = false;
        // Raw frames gain nothing by being like one another, so each is remapped by itself.
        let global_palette = options
            .palette
            .clone()
            .filter(|_| plan.header.is_timed && plan.raw_format.is_none())
            .map(|palette| (Remapper::new(palette, tuning.clone()), LookaheadQueue::new(&tuning)));
        Self {
            plan,
            out: Some(out),
            sink: None,
            options,
            gatherer: Gatherer::default(),
            global_palette,
        }
    }

    fn write_indices(
        &mut self,
        pixels: ImageView<'_>,
        delay: Delay,
        tally: &mut Tally,
    ) -> Result<()> {
        if let Some(out) = self.out.take() {
            let (palette, storage) = (pixels.palette().cloned(), Storage::default());
            self.plan.header = Header {
                format: PixelFormat::Indexed8,
                palette,
                storage,
                ..self.plan.header.clone()
            };
            self.sink = Some(match self.plan.raw_format {
                Some(format) => Box::new(RawSink::new(out, format, &self.plan)?),
                None => start_png(&self.plan, out)?,
            });
        }
        self.sink
            .iter_mut()
            .try_for_each(|sink| sink.write(Rows { frame: 0, delay, y: 0, pixels }, tally))
    }

    /// Queues a picture of an animation, or with `None` empties the queue.
    fn advance(&mut self, next: Option<(Image, Delay)>, tally: &mut Tally) -> Result<()> {
        let (Some((remapper, queue)), mut drawn) = (&mut self.global_palette, Vec::new()) else {
            return Ok(());
        };
        queue.advance(next, |lookahead, delay| {
            drawn.push((remapper.remap(lookahead).map(ImageView::to_image), delay))
        });
        drawn
            .into_iter()
            .try_for_each(|(frame, delay)| self.write_indices(frame?.view(), delay, tally))
    }
}

impl Sink for Quantized<'_> {
    fn write(&mut self, rows: Rows<'_>, tally: &mut Tally) -> Result<()> {
        tally.losses.refuse_if_exact("a palette or a quality was asked for")?;
        let Some(frame) = self.gatherer.add(rows.pixels, self.plan.header.height)? else {
            return Ok(());
        };
        if self.global_palette.is_some() {
            let picture = picture_of(frame, &self.options)?;
            return self.advance(Some((picture, rows.delay)), tally);
        }
        let tuning =
            Tuning::new(&self.options, false, self.plan.options.effort, self.plan.options.threads);
        let mut indexed = quantize_with(frame, &self.options, &tuning)?;
        // A drawing whose colours fit is often smaller as it is than with any loss.
        if !tuning.tries_exact()
            && let Some(exact) = quantize_exactly(frame, &self.options, &tuning)?
        {
            let options = self.plan.png_options();
            if png::encode(exact.view(), &options)?.len()
                <= png::encode(indexed.view(), &options)?.len()
            {
                indexed = exact;
            }
        }
        self.write_indices(indexed.view(), rows.delay, tally)
    }

    fn finish(mut self: Box<Self>, late: &[Entry], tally: &mut Tally) -> Result<()> {
        self.advance(None, tally)?;
        self.sink.map_or(Ok(()), |sink| sink.finish(late, tally))
    }
}
