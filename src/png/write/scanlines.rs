//! From rows of pixels to the pieces of one frame's zlib stream.

use super::options::EncodeOptions;
use super::pack::Packer;
use super::trial::{GROUP_BYTES, best_strategy};
use crate::base::cpu::Cpu;
use crate::base::effort::Effort;
use crate::base::error::Result;
use crate::base::parallel;
use crate::deflate::Framing;
use crate::deflate::bands::{Bands, Drain};
use crate::deflate::compress::{Compressor, Grid};
use crate::filter::{Filter, RowFilterer, Strategy};
use crate::pixel::view::ImageView;
use crate::png::adam7::passes;
use crate::png::ihdr::{ColorType, Ihdr};

/// Our choice of how many bytes of a pass are extracted at a time.
const STRIP_BYTES: usize = 128 << 10;

/// Takes each piece of compressed data as it is made.
pub(super) type Emit<'a> = dyn FnMut(&[u8]) -> Result<()> + 'a;

/// What one file leaves for the next to use.
#[derive(Default)]
pub(crate) struct Buffers {
    /// With the effort and the threads that they were made for.
    bands: Option<(Bands, (Effort, usize))>,
    above: Vec<u8>,
}

pub(super) struct Scanlines {
    pub(super) packer: Packer,
    strategy: Option<Strategy>,
    bands: Bands,
    threads: usize,
    /// The last stored row, or nothing at the top of an image or pass.
    above: Vec<u8>,
    stored: Vec<u8>,
    /// Pixels that wait for the rest of a trial's group, and the width of their rows.
    group: Vec<u8>,
    group_width: u32,
}

/// `None` leaves it to a trial.
fn strategy(ihdr: Ihdr, options: &EncodeOptions) -> Option<Strategy> {
    // Indices and packed samples are labels more than amounts, and differences only scramble their matches.
    let are_labels = ihdr.color_type == ColorType::Indexed || ihdr.depth < 8;
    Some(match (options.filter, options.effort.level()) {
        (Some(filter), _) => Strategy::Fixed(filter),
        (None, 0) => Strategy::Fixed(Filter::None),
        (None, 1) => Strategy::Smallest,
        (None, 6..) => return None,
        (None, _) if are_labels => Strategy::Fixed(Filter::None),
        (None, 2) => Strategy::Cheapest { step: 4 },
        (None, _) => Strategy::Cheapest { step: 1 },
    })
}

/// The low bytes of deep samples are costly literals, so a longer search for matches pays sooner.
fn deflate_effort(ihdr: Ihdr, effort: Effort) -> Effort {
    match effort.level() {
        level @ 2..=5 if ihdr.depth == 16 => Effort::new(level + 1).unwrap_or(effort),
        _ => effort,
    }
}

impl Scanlines {
    pub(super) fn new(packer: Packer, options: &EncodeOptions, buffers: Buffers) -> Self {
        let (effort, threads) =
            (deflate_effort(packer.ihdr, options.effort), parallel::thread_count(options.threads));
        let mut bands = match buffers.bands {
            Some((bands, made_for)) if made_for == (effort, threads) => bands,
            _ => Bands::new(Framing::Zlib, Compressor::for_rows(effort), threads),
        };
        bands.compressor().stop = options.stop.clone();
        Self {
            strategy: strategy(packer.ihdr, options),
            packer,
            bands,
            threads,
            above: buffers.above,
            stored: Vec::new(),
            group: Vec::new(),
            group_width: 0,
        }
    }

    /// The last frame must have been finished.
    pub(super) fn into_buffers(mut self) -> Buffers {
        let effort = self.bands.compressor().effort();
        Buffers { bands: Some((self.bands, (effort, self.threads))), above: self.above }
    }

    /// Takes the next rows of a frame; of an interlaced one, all of them.
    pub(super) fn write(&mut self, rows: ImageView<'_>, emit: &mut Emit<'_>) -> Result<()> {
        if !self.packer.ihdr.is_interlaced {
            return self.write_in_order(rows, emit);
        }
        let (format, mut strip) = (rows.format(), Vec::new());
        for pass in passes(true) {
            let (width, height) = pass.size(rows.width(), rows.height());
            let row_bytes = width as usize * format.bytes_per_pixel();
            let strip_rows = STRIP_BYTES.div_ceil(row_bytes.max(1)) as u32;
            for first in (0..height).step_by(strip_rows as usize) {
                let count = strip_rows.min(height - first);
                strip.resize(count as usize * row_bytes, 0);
                for (y, out) in (first..).zip(strip.chunks_exact_mut(row_bytes)) {
                    pass.extract(rows.row(pass.y + y * pass.step_y), format.bytes_per_pixel(), out);
                }
                self.write_in_order(ImageView::packed(width, count, format, &strip, None), emit)?;
            }
            self.end_pass(emit)?;
        }
        Ok(())
    }

    /// Ends the frame's stream.
    pub(super) fn finish(&mut self, emit: &mut Emit<'_>) -> Result<()> {
        self.end_pass(emit)?;
        self.bands.drain(Drain::Finish, emit)
    }

    fn end_pass(&mut self, emit: &mut Emit<'_>) -> Result<()> {
        self.write_group(emit)?;
        self.above.clear();
        Ok(())
    }

    fn write_in_order(&mut self, mut rows: ImageView<'_>, emit: &mut Emit<'_>) -> Result<()> {
        if self.strategy.is_none() {
            // Groups start at fixed rows, so the bytes do not depend on how the rows are handed over.
            self.group_width = rows.width();
            return rows.rows().try_for_each(|row| {
                self.group.extend_from_slice(row);
                if self.group.len() >= GROUP_BYTES { self.write_group(emit) } else { Ok(()) }
            });
        }
        let len = self.packer.ihdr.row_len(rows.width());
        self.bands.expect(rows.height() as usize * (len + 1));
        while rows.height() > 0 {
            let count = self.bands.appetite().div_ceil(len + 1).min(rows.height() as usize) as u32;
            self.compress(rows.strip(0..count), emit)?;
            rows = rows.strip(count..rows.height());
        }
        Ok(())
    }

    fn write_group(&mut self, emit: &mut Emit<'_>) -> Result<()> {
        let mut pixels = std::mem::take(&mut self.group);
        let (width, format) = (self.group_width, self.packer.format);
        if !pixels.is_empty() {
            let height = pixels.len() / (width as usize * format.bytes_per_pixel());
            self.compress(ImageView::packed(width, height as u32, format, &pixels, None), emit)?;
        }
        pixels.clear();
        self.group = pixels;
        Ok(())
    }

    /// Filters `rows` into the bands, and compresses any that are then due.
    fn compress(&mut self, rows: ImageView<'_>, emit: &mut Emit<'_>) -> Result<()> {
        self.bands.compressor().stop.check()?;
        let (count, is_direct) = (rows.height() as usize, self.packer.is_idle());
        let len = self.packer.ihdr.row_len(rows.width());
        if !is_direct {
            let mut scratch = Vec::new();
            self.stored.resize(count * len, 0);
            for (row, out) in rows.rows().zip(self.stored.chunks_exact_mut(len)) {
                self.packer.pack_row(row, &mut scratch, out)?;
            }
        }
        self.above.resize(len, 0);
        let row =
            |y: usize| if is_direct { rows.row(y as u32) } else { &self.stored[y * len..][..len] };
        let with_above = |y: usize| [if y == 0 { &self.above } else { row(y - 1) }, row(y)];
        let filterer = |strategy| RowFilterer {
            cpu: Cpu::best(),
            strategy,
            bpp: self.packer.ihdr.filter_step(),
        };
        let filterer = filterer(self.strategy.unwrap_or_else(|| {
            best_strategy(filterer, self.bands.compressor(), count, with_above)
        }));

        self.bands.grid = (!self.packer.ihdr.is_interlaced).then(|| Grid::new(len, filterer.bpp));
        for (y, out) in self.bands.append(count * (len + 1)).chunks_exact_mut(len + 1).enumerate() {
            let [above, row] = with_above(y);
            filterer.filter(above, row, out);
        }
        self.above.copy_from_slice(row(count - 1));
        self.bands.drain(Drain::Whole, emit)
    }
}
