//! From rows of pixels to the pieces of one frame's zlib stream.

use super::options::EncodeOptions;
use super::pack::Packer;
use crate::base::cpu::Cpu;
use crate::base::error::Result;
use crate::base::parallel;
use crate::deflate::Framing;
use crate::deflate::bands::{Bands, Drain};
use crate::filter::{Filter, RowFilterer, Strategy};
use crate::pixel::view::ImageView;
use crate::png::adam7::passes;
use crate::png::ihdr::{ColorType, Ihdr};

/// Our choice of how many bytes one thread filters at a time, or a pass is extracted in.
const STRIP_BYTES: usize = 128 << 10;

/// Takes each piece of compressed data as it is made.
pub(super) type Emit<'a> = dyn FnMut(&[u8]) -> Result<()> + 'a;

pub(super) struct Scanlines {
    pub(super) packer: Packer,
    filterer: RowFilterer,
    bands: Bands,
    threads: usize,
    /// The last stored row, or nothing at the top of an image or pass.
    above: Vec<u8>,
    stored: Vec<u8>,
}

fn strategy(ihdr: Ihdr, options: &EncodeOptions) -> Strategy {
    // Indices and packed samples are labels more than amounts, and differences only scramble them.
    let are_labels = ihdr.color_type == ColorType::Indexed || ihdr.depth < 8;
    match (options.filter, options.effort.level()) {
        (Some(filter), _) => Strategy::Fixed(filter),
        (None, level) if are_labels || level == 0 => Strategy::Fixed(Filter::None),
        (None, 1..=2) => Strategy::Cheapest { step: 4 },
        (None, _) => Strategy::Cheapest { step: 1 },
    }
}

impl Scanlines {
    pub(super) fn new(packer: Packer, options: &EncodeOptions) -> Self {
        let threads = parallel::thread_count(options.threads);
        let strategy = strategy(packer.ihdr, options);
        Self {
            filterer: RowFilterer { cpu: Cpu::best(), strategy, bpp: packer.ihdr.filter_step() },
            packer,
            bands: Bands::new(Framing::Zlib, options.effort, threads),
            threads,
            above: Vec::new(),
            stored: Vec::new(),
        }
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
            self.above.clear();
        }
        Ok(())
    }

    /// Ends the frame's stream.
    pub(super) fn finish(&mut self, emit: &mut Emit<'_>) -> Result<()> {
        self.above.clear();
        self.bands.drain(Drain::Finish).iter().try_for_each(|piece| emit(piece))
    }

    fn write_in_order(&mut self, mut rows: ImageView<'_>, emit: &mut Emit<'_>) -> Result<()> {
        let len = self.packer.ihdr.row_len(rows.width());
        while rows.height() > 0 {
            let count = self.bands.appetite().div_ceil(len + 1).min(rows.height() as usize) as u32;
            self.filter(rows.strip(0..count), len)?;
            self.bands.drain(Drain::Batch).iter().try_for_each(|piece| emit(piece))?;
            rows = rows.strip(count..rows.height());
        }
        Ok(())
    }

    /// Adds `rows`, which are stored in `len` bytes each, to the bands.
    fn filter(&mut self, rows: ImageView<'_>, len: usize) -> Result<()> {
        let (count, is_direct) = (rows.height() as usize, self.packer.is_idle());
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
        let strip_rows = STRIP_BYTES.div_ceil(len + 1);
        let strips =
            self.bands.append(count * (len + 1)).chunks_mut(strip_rows * (len + 1)).enumerate();
        parallel::map(&mut vec![(); self.threads], strips, |(), (strip, out)| {
            for (y, out) in (strip * strip_rows..).zip(out.chunks_exact_mut(len + 1)) {
                self.filterer.filter(if y == 0 { &self.above } else { row(y - 1) }, row(y), out);
            }
        });
        self.above.copy_from_slice(row(count - 1));
        Ok(())
    }
}
