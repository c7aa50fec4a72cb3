//! Adds up what each pixel cost, and draws that.

use super::legend::{self, ramp};
use super::report::HeatMapScale;
use crate::base::error::Result;
use crate::base::limits::{Limits, area};
use crate::pixel::format::PixelFormat;
use crate::pixel::image::Image;

/// An image with no side this long is enlarged, so that its pixels can be told apart.
const SMALL: u32 = 64;

pub(super) struct Heat {
    width: u32,
    height: u32,
    bits: Vec<f32>,
}

impl Heat {
    pub(super) fn new(width: u32, height: u32, limits: &Limits) -> Result<Self> {
        let with_legend =
            area(width.max(legend::MIN_WIDTH), height.saturating_add(legend::height(width)), 4 + 3);
        limits.check_memory(with_legend, "the heat map")?;
        Ok(Self { width, height, bits: vec![0.0; width as usize * height as usize] })
    }

    /// What lies off the canvas is not shown.
    pub(super) fn charge(&mut self, x: u32, y: u32, bits: f32) {
        if x < self.width && y < self.height {
            self.bits[y as usize * self.width as usize + x as usize] += bits;
        }
    }

    /// The top of the scale: an even number of bits that only the dearest few pixels are over.
    fn scale(&self) -> u32 {
        let mut sample: Vec<f32> =
            self.bits.iter().copied().step_by((self.bits.len() >> 18) | 1).collect();
        let rank = sample.len() - 1 - sample.len() / 500;
        (sample.select_nth_unstable_by(rank, f32::total_cmp).1.ceil() as u32)
            .clamp(1, 1 << 30)
            .next_multiple_of(2)
    }

    pub(super) fn draw(&self) -> (Image, HeatMapScale) {
        let longest = self.width.max(self.height);
        let zoom = if longest < SMALL { 4 * SMALL / longest } else { 1 };
        let (width, top, scale) =
            ((self.width * zoom).max(legend::MIN_WIDTH), self.height * zoom, self.scale());
        let height = top + legend::height(width);
        let mut image = Image::from_parts(
            width,
            height,
            PixelFormat::Rgb8,
            vec![legend::PAPER; 3 * width as usize * height as usize],
            None,
        );
        for y in 0..top {
            let bits =
                &self.bits[(y / zoom) as usize * self.width as usize..][..self.width as usize];
            for (pixels, bits) in
                image.row_mut(y).as_chunks_mut().0.chunks_mut(zoom as usize).zip(bits)
            {
                pixels.fill(ramp(bits / scale as f32));
            }
        }
        legend::draw(&mut image, top, scale);
        (image, HeatMapScale { zoom, max_bits: scale })
    }
}
