//! The ditherer: Floyd-Steinberg error diffusion, which remaps pixel by pixel and hands each one's
//! quantisation error on to its neighbours.
//!
//! It can also give the distortion of a choice without making it, which lets `lossy_lzw` and `lossy_lz77`
//! look for choices that compress well. Their errors are diffused like any other, so a loss never builds up
//! into a stain. That is also why the scan is not serpentine: the compressors read rows from left to right.

use std::ops::Range;

use fearless_simd::Simd;

use super::color::{Color, Rgba, Space, Vector, distance, plus, to_color, to_vector};
use super::nearest::{Found, Nearest};
use super::target::{Skip, Target};
use super::tuning::Tuning;

/// The distortion of what must not be chosen.
const FORBIDDEN: f32 = 1e30;
/// Our choice: so much more does an error count in a flat area, where even one shows.
const FLAT_WEIGHT: f32 = 64.0;

/// Floyd and Steinberg's shares for the pixels to the right, below left, below, and below right.
const KERNEL: Vector = [7.0 / 16.0, 3.0 / 16.0, 5.0 / 16.0, 1.0 / 16.0];
/// Our choice of how much of the error that reaches it a pixel tries to make good, in each coordinate. The
/// rest goes on, so an area's mean is still right, with less grain.
const EAGERNESS: Vector = [0.7, 0.6, 0.9, 0.7];
/// Our choice. Beyond the palette's reach, errors would otherwise grow without end.
const MOST_ERROR: f32 = 150.0;

/// A palette in the perceptual colour space, ready for nearest-colour search.
pub(super) struct RemapPalette {
    pub(super) colors: [Vector; 256],
    pub(super) nearest: Nearest,
    /// The transparent index, which skips a pixel and so leaves the screen as it is.
    transparent: Option<u8>,
}

impl RemapPalette {
    /// The `transparent` entry, if it is among `pixels`, is never found as a colour.
    pub(super) fn new(pixels: &[Rgba], transparent: Option<u8>) -> Self {
        let mut colors: Vec<Color> =
            pixels.iter().map(|&pixel| Space::new().color(pixel)).collect();
        if let Some(color) =
            transparent.and_then(|transparent| colors.get_mut(usize::from(transparent)))
        {
            *color = Nearest::NOWHERE;
        }
        let vectors = std::array::from_fn(|index| {
            colors.get(index).map_or([0.0; 4], |&color| to_vector(color))
        });
        Self { colors: vectors, nearest: Nearest::new(&colors), transparent }
    }
}

/// One pixel, with the errors that have reached it.
#[derive(Clone, Copy)]
pub(super) struct PendingPixel {
    /// The colour that would do best, and the one that would leave no error at all.
    best: Vector,
    whole: Vector,
    shown: Vector,
    weight: f32,
    /// 1 if it hands on its error, and 0 if it is flat and does not.
    spread: f32,
    pub(super) skip: Skip,
}

/// Remaps a band of whole rows.
pub(super) struct Ditherer<'a, S> {
    simd: S,
    palette: &'a RemapPalette,
    target: &'a Target,
    tuning: &'a Tuning,
    /// The next pixel, and the end of the rows.
    pub(super) pos: usize,
    pub(super) end: usize,
    x: usize,
    /// The errors from the row above, by position, in a ring.
    from_above: Vec<Vector>,
    /// The last pixel's error.
    pub(super) carried: Vector,
    pub(super) indices: Vec<u8>,
}

impl<'a, S: Simd> Ditherer<'a, S> {
    #[inline(always)]
    pub(super) fn new(
        simd: S,
        palette: &'a RemapPalette,
        target: &'a Target,
        tuning: &'a Tuning,
        pixels: Range<usize>,
    ) -> Self {
        let from_above = vec![[0.0; 4]; (target.width + 2).next_power_of_two()];
        let indices = Vec::with_capacity(pixels.len());
        Self {
            simd,
            palette,
            target,
            tuning,
            pos: pixels.start,
            end: pixels.end,
            x: 0,
            from_above,
            carried: [0.0; 4],
            indices,
        }
    }

    pub(super) fn width(&self) -> usize {
        self.target.width
    }

    pub(super) fn transparent(&self) -> Option<u8> {
        self.palette.transparent
    }

    /// The pixel at `pos`, if the one before it left the error `carried`.
    #[inline(always)]
    pub(super) fn pixel(&self, pos: usize, carried: Vector) -> PendingPixel {
        let wanted = &self.target.pixels[pos];
        let color = to_vector(wanted.color);
        let spread = f32::from(wanted.spread) * self.tuning.diffusion;
        let above = if pos < self.pos + self.width() {
            self.from_above[pos & (self.from_above.len() - 1)]
        } else {
            [0.0; 4]
        };
        let error = plus(above, KERNEL[0], carried)
            .map(|error| (spread * error).clamp(-MOST_ERROR, MOST_ERROR));
        PendingPixel {
            best: std::array::from_fn(|axis| color[axis] + EAGERNESS[axis] * error[axis]),
            whole: plus(color, 1.0, error),
            shown: if wanted.skip == Skip::May { to_vector(self.target.shown[pos]) } else { color },
            weight: wanted.weight() * if wanted.spread == 0 { FLAT_WEIGHT } else { 1.0 },
            spread: if wanted.spread == 0 { 0.0 } else { 1.0 },
            skip: wanted.skip,
        }
    }

    /// The next pixel.
    #[inline(always)]
    pub(super) fn here(&self) -> PendingPixel {
        self.pixel(self.pos, self.carried)
    }

    #[inline(always)]
    fn color_of(&self, pixel: &PendingPixel, index: u8) -> Vector {
        if Some(index) == self.palette.transparent {
            pixel.shown
        } else {
            self.palette.colors[usize::from(index)]
        }
    }

    /// The weighted, squared error of giving `pixel` this `index`.
    #[inline(always)]
    pub(super) fn distortion(&self, pixel: &PendingPixel, index: u8) -> f32 {
        let refusal =
            if Some(index) == self.palette.transparent { Skip::Never } else { Skip::Must };
        if pixel.skip == refusal {
            FORBIDDEN
        } else {
            pixel.weight * distance(pixel.best, self.color_of(pixel, index))
        }
    }

    /// The error that doing so would leave.
    #[inline(always)]
    pub(super) fn error(&self, pixel: &PendingPixel, index: u8) -> Vector {
        plus(pixel.whole, -1.0, self.color_of(pixel, index)).map(|error| pixel.spread * error)
    }

    /// The index with the least distortion.
    #[inline(always)]
    pub(super) fn best(&self, pixel: &PendingPixel) -> u8 {
        match self.palette.transparent {
            Some(transparent) if pixel.skip == Skip::Must => transparent,
            transparent => {
                let nearest = self.palette.nearest.find(self.simd, to_color(pixel.best)).index();
                transparent
                    .filter(|&transparent| {
                        self.distortion(pixel, transparent) <= self.distortion(pixel, nearest)
                    })
                    .unwrap_or(nearest)
            }
        }
    }

    /// Puts in `found` the entries with less distortion than `limit`, the nearest first, and at most `most`.
    #[inline(always)]
    pub(super) fn near(
        &self,
        pixel: &PendingPixel,
        limit: f32,
        most: usize,
        found: &mut Vec<Found>,
    ) {
        found.clear();
        if pixel.skip != Skip::Must {
            self.palette.nearest.find_within(
                self.simd,
                to_color(pixel.best),
                limit / pixel.weight,
                found,
            );
            if found.len() > most {
                found.select_nth_unstable(most);
                found.truncate(most);
            }
            found.sort_unstable();
        }
    }

    /// For each pixel to come, about its least distortion: that with no diffused error, and a little more.
    #[inline(always)]
    pub(super) fn least_distortions(&self) -> Vec<f32> {
        let mut distortions = Vec::with_capacity(self.end - self.pos);
        for pos in self.pos..self.end {
            let pixel = self.pixel(pos, [0.0; 4]);
            distortions.push(1.3 * self.distortion(&pixel, self.best(&pixel)));
        }
        distortions
    }

    /// Gives `index` to the next pixel, which is `pixel`, and diffuses its error.
    #[inline(always)]
    pub(super) fn emit(&mut self, pixel: &PendingPixel, index: u8) {
        let (error, width, mask) =
            (self.error(pixel, index), self.width(), self.from_above.len() - 1);
        let (is_first, is_last) = (self.x == 0, self.x + 1 == width);
        self.from_above[self.pos & mask] = [0.0; 4];
        for (offset, share) in [
            (width - usize::from(!is_first), KERNEL[1]),
            (width, KERNEL[2]),
            (width + usize::from(!is_last), KERNEL[3]),
        ] {
            let below = &mut self.from_above[(self.pos + offset) & mask];
            *below = plus(*below, share, error);
        }
        (self.x, self.carried) = if is_last { (0, [0.0; 4]) } else { (self.x + 1, error) };
        self.pos += 1;
        self.indices.push(index);
    }
}
