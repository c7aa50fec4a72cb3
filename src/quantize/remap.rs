//! Remapping: gives each pixel of a target an index into a palette, in bands that threads can share.
//!
//! With a lambda of 0 each pixel takes its nearest entry, after dithering. Otherwise `lossy_lzw` or
//! `lossy_lz77` trades distortion for rate. A frame's local palette is also sized and chosen here.

use std::ops::Range;

use super::band::Band;
use super::color::Rgba;
use super::dither::Ditherer;
use super::histogram::Histogram;
use super::options::Dither;
use super::remap_palette::RemapPalette;
use super::target::Target;
use super::tuning::Tuning;
use super::{lossy_lz77, lossy_lzw, ordered, palette};
use crate::base::cpu::{Cpu, with_simd};
use crate::base::parallel;

/// Our choice of how many pixels to be drawn make a band. A seam drops a row's errors and clears the LZW table.
const BAND_PIXELS: usize = 60_000;
/// The lambda at which one LZW table lasts for about twice as many pixels, and bands are twice as long.
const BAND_LAMBDA: f32 = 60_000.0;
/// Our choice of how many pixels to be drawn pay for an entry, for each unit of lambda.
const PIXELS_PER_ENTRY: f32 = 0.003;
/// Our choice for the greedy parse, whose strings are longer, and whose searches quicker, among fewer colours.
const GREEDY_COLORS: usize = 127;

/// What the indices will be compressed with.
#[derive(Clone, Copy)]
pub(crate) enum Coder {
    Lzw { min_code_size: u8 },
    Deflate,
}

pub(crate) struct Remapped {
    pub(crate) indices: Vec<u8>,
    /// The LZW codes that the indices were chosen for, if they were. Each stretch follows a clear code.
    pub(crate) stretches: Vec<Vec<u16>>,
}

impl Target<'_> {
    /// At most `count` colours for the pixels that are to be drawn.
    pub(crate) fn palette(&self, count: usize, tuning: &Tuning) -> Vec<Rgba> {
        let mut histogram = Histogram::new(tuning);
        histogram.add(self, tuning);
        // A small change cannot pay for a long palette. Tables come in powers of two, and one entry is
        // kept for the transparent index.
        let affordable =
            (histogram.pixels as f32 / (tuning.lambda * PIXELS_PER_ENTRY + 1.0)) as usize;
        let count = if tuning.lambda > 0.0 {
            count.min(affordable.clamp(16, 512).next_power_of_two() - 1)
        } else {
            count
        };
        let count = if tuning.is_greedy() { count.min(GREEDY_COLORS) } else { count };
        palette::choose(&histogram, count, tuning)
    }

    /// `transparent` is the index that leaves the screen as it is. Without one, no pixel is skipped.
    pub(crate) fn remap(
        &self,
        colors: &[Rgba],
        transparent: Option<u8>,
        coder: Coder,
        tuning: &Tuning,
    ) -> Remapped {
        let palette = RemapPalette::new(colors, transparent, &tuning.space);
        let workers = &mut Band::for_threads(tuning);
        let bands = parallel::map(
            workers,
            self.bands(tuning).into_iter(),
            |band, rows| match coder {
                _ if tuning.stop.is_abandoned() => (vec![0; self.width() * rows.len()], Vec::new()),
                Coder::Lzw { min_code_size } if tuning.is_greedy() => {
                    with_simd!(Cpu::best(), simd => {
                        lossy_lzw::greedy::remap(simd, self, rows.clone(), &palette, min_code_size, tuning)
                    })
                }
                _ => self.remap_band(band, rows, &palette, coder, tuning),
            },
        );
        let (indices, stretches): (Vec<_>, Vec<_>) = bands.into_iter().unzip();
        Remapped { indices: indices.concat(), stretches: stretches.concat() }
    }

    fn remap_band(
        &self,
        band: &mut Band,
        rows: Range<u32>,
        palette: &RemapPalette,
        coder: Coder,
        tuning: &Tuning,
    ) -> (Vec<u8>, Vec<Vec<u16>>) {
        let origin = [self.origin[0], self.origin[1] + rows.start as usize];
        band.load(self, rows, palette.transparent.is_some(), tuning);
        with_simd!(Cpu::best(), simd => {
            if band.is_drawing {
                band.settle_flats(simd, palette, tuning);
            }
            if tuning.dither == Dither::Ordered {
                ordered::order(simd, band, origin, palette, tuning);
            }
        });
        with_simd!(Cpu::best(), simd => {
            let (mut ditherer, mut stretches) = (Ditherer::new(simd, palette, band, tuning), Vec::new());
            match coder {
                _ if tuning.lambda == 0.0 => while ditherer.pos < ditherer.end() {
                    let pixel = ditherer.here();
                    let (index, _) = ditherer.best(&pixel);
                    ditherer.emit(&pixel, index);
                },
                Coder::Lzw { min_code_size } => stretches = lossy_lzw::remap(&mut ditherer, min_code_size, tuning),
                Coder::Deflate => lossy_lz77::remap(&mut ditherer, tuning),
            }
            // A job that was abandoned leaves some out.
            ditherer.indices.resize(band.colors.len(), 0);
            (ditherer.indices, stretches)
        })
    }

    /// The rows of each band. They have about equally many pixels to draw.
    fn bands(&self, tuning: &Tuning) -> Vec<Range<u32>> {
        let total: usize = self.to_draw.iter().sum();
        let count =
            (total as f32 / (BAND_PIXELS as f32 * (1.0 + tuning.lambda / BAND_LAMBDA))) as usize;
        // A power of two of them shares out evenly among the usual numbers of threads.
        let count = 1 << count.max(1).ilog2();
        let (mut bands, mut start, mut drawn) = (Vec::new(), 0, 0);
        for (end, row) in (1..).zip(&self.to_draw) {
            drawn += row;
            let is_enough = bands.len() + 1 < count && drawn >= total / count * (bands.len() + 1);
            if is_enough || end == self.picture.height() {
                bands.push(std::mem::replace(&mut start, end)..end);
            }
        }
        bands
    }
}
