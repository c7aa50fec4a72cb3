//! Remapping: gives each pixel of a target an index into a palette, in bands that threads can share.
//!
//! With a lambda of 0 each pixel takes its nearest entry, after dithering. Otherwise `lossy_lzw` or
//! `lossy_lz77` trades distortion for rate. A frame's local palette is also sized and chosen here.

use std::ops::Range;

use super::color::Rgba;
use super::dither::{Ditherer, RemapPalette};
use super::histogram::Histogram;
use super::options::Dither;
use super::ordered::order;
use super::target::{Skip, Target, TargetPixel};
use super::tuning::Tuning;
use super::{lossy_lz77, lossy_lzw, palette};
use crate::base::cpu::{Cpu, with_simd};
use crate::base::parallel;

/// Our choice of how many pixels to be drawn make a band. A seam drops a row's errors and clears the LZW table.
const BAND_PIXELS: usize = 60_000;
/// The lambda at which one LZW table lasts for about twice as many pixels, and bands are twice as long.
const BAND_LAMBDA: f32 = 20_000.0;
/// Our choice of how many pixels to be drawn pay for an entry, for each unit of lambda.
const PIXELS_PER_ENTRY: f32 = 0.002;
/// Our estimate, which turns the lambda for an LZW code into that for a bit.
const CODE_BITS: f32 = 11.0;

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

impl Target {
    /// At most `count` colours for the pixels that are to be drawn.
    pub(crate) fn palette(&self, count: usize, tuning: &Tuning) -> Vec<Rgba> {
        let mut histogram = Histogram::new();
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
        palette::choose(&histogram, &self.flats, count, tuning)
    }

    /// `transparent` is the index that leaves the screen as it is. Without one, no pixel is skipped.
    pub(crate) fn remap(
        mut self,
        colors: &[Rgba],
        transparent: Option<u8>,
        coder: Coder,
        tuning: &Tuning,
    ) -> Remapped {
        let palette = RemapPalette::new(colors, transparent);
        if transparent.is_none() {
            for wanted in &mut self.pixels {
                wanted.skip = Skip::Never;
            }
        }
        if tuning.dither == Dither::Ordered {
            with_simd!(Cpu::best(), simd => order(simd, &mut self, &palette, tuning));
        }
        let bands = parallel::map(
            &mut vec![(); tuning.threads],
            self.bands(tuning).into_iter(),
            |(), band| {
                if tuning.stop.is_abandoned() {
                    return (vec![0; band.len()], Vec::new());
                }
                with_simd!(Cpu::best(), simd => {
                    let mut ditherer = Ditherer::new(simd, &palette, &self, tuning, band);
                    let mut stretches = Vec::new();
                    match coder {
                        _ if tuning.lambda == 0.0 => while ditherer.pos < ditherer.end {
                            let pixel = ditherer.here();
                            ditherer.emit(&pixel, ditherer.best(&pixel));
                        },
                        Coder::Lzw { min_code_size } => {
                            stretches = lossy_lzw::remap(&mut ditherer, min_code_size, tuning.lambda);
                        }
                        Coder::Deflate => lossy_lz77::remap(&mut ditherer, tuning.lambda / CODE_BITS),
                    }
                    (ditherer.indices, stretches)
                })
            },
        );
        let (indices, stretches): (Vec<_>, Vec<_>) = bands.into_iter().unzip();
        Remapped { indices: indices.concat(), stretches: stretches.concat() }
    }

    /// Whole rows, with about equally many pixels to draw in each.
    fn bands(&self, tuning: &Tuning) -> Vec<Range<usize>> {
        let to_draw =
            |row: &[TargetPixel]| row.iter().filter(|wanted| wanted.skip != Skip::Must).count();
        let rows: Vec<_> = self.pixels.chunks_exact(self.width).map(to_draw).collect();
        let total: usize = rows.iter().sum();
        let count =
            (total as f32 / (BAND_PIXELS as f32 * (1.0 + tuning.lambda / BAND_LAMBDA))) as usize;
        // A power of two of them shares out evenly among the usual numbers of threads.
        let (count, mut bands, mut start, mut drawn) =
            (1 << count.max(1).ilog2(), Vec::new(), 0, 0);
        for (y, row) in rows.iter().enumerate() {
            drawn += row;
            if y + 1 == rows.len()
                || (bands.len() + 1 < count && drawn >= total / count * (bands.len() + 1))
            {
                bands.push(
                    std::mem::replace(&mut start, (y + 1) * self.width)..(y + 1) * self.width,
                );
            }
        }
        bands
    }
}
