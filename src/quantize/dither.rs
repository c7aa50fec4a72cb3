//! The ditherer: Floyd-Steinberg error diffusion, which remaps pixel by pixel and hands each one's
//! quantisation error on to its neighbours.
//!
//! It can also give the distortion of a choice without making it, which lets `lossy_lzw` and `lossy_lz77`
//! look for choices that compress well. Their errors are diffused like any other, so a loss never builds up
//! into a stain. That is also why the scan is not serpentine: the compressors read rows from left to right.
//!
//! Small errors are allowed to fade, which saves bytes and grain. Large ones are handed on whole, so an area
//! keeps its mean colour however few entries there are.

use fearless_simd::{f32x4, prelude::*};

use super::band::{Band, FLAT_WEIGHT, FULL_WEIGHT, Skip};
use super::color::{Vector, limited, to_vector};
use super::options::Dither;
use super::remap_palette::RemapPalette;
use super::tuning::{Diffusion, Tuning};

/// The distortion of what must not be chosen.
pub(super) const FORBIDDEN: f32 = 1e30;

/// Floyd and Steinberg's shares of an error.
const RIGHT: f32 = 7.0 / 16.0;
const BELOW_LEFT: f32 = 3.0 / 16.0;
const BELOW: f32 = 5.0 / 16.0;
const BELOW_RIGHT: f32 = 1.0 / 16.0;

/// One pixel, with the errors that have reached it.
#[derive(Clone, Copy)]
pub(super) struct PendingPixel<S: Simd> {
    pub(super) color: f32x4<S>,
    /// The colour that would do best, and the one that would leave no error at all.
    pub(super) aim: f32x4<S>,
    whole: f32x4<S>,
    /// How much each of those moves with the error of the pixel to its left.
    aim_share: f32x4<S>,
    whole_share: f32x4<S>,
    pub(super) shown: f32x4<S>,
    pub(super) weight: f32,
    pub(super) skip: Skip,
}

impl<S: Simd> PendingPixel<S> {
    /// The same, once the pixel to its left has left the error `carried`.
    #[inline(always)]
    pub(super) fn after(self, carried: f32x4<S>) -> Self {
        Self {
            aim: self.aim + self.aim_share * carried,
            whole: self.whole + self.whole_share * carried,
            ..self
        }
    }

    /// The weighted, squared error of showing it as `color`.
    #[inline(always)]
    pub(super) fn distortion(&self, color: f32x4<S>) -> f32 {
        self.weigh(self.aim - color)
    }

    /// The weighted square of `error`.
    #[inline(always)]
    pub(super) fn weigh(&self, error: f32x4<S>) -> f32 {
        let squares = error * error;
        let halves = squares + squares.rotate_elements_left::<2>();
        self.weight * (halves[0] + halves[1])
    }

    /// The same for leaving it as the screen shows it.
    #[inline(always)]
    pub(super) fn skip_distortion(&self) -> f32 {
        if self.skip == Skip::Never { FORBIDDEN } else { self.distortion(self.shown) }
    }

    /// The error that showing it as `color` leaves.
    #[inline(always)]
    pub(super) fn error(&self, color: f32x4<S>) -> f32x4<S> {
        self.whole - color
    }
}

/// Remaps a band.
pub(super) struct Ditherer<'a, S: Simd> {
    pub(super) simd: S,
    pub(super) palette: &'a RemapPalette,
    pub(super) band: &'a Band,
    strength: f32,
    diffusion: Diffusion,
    most_error: f32,
    /// The next pixel, and its column.
    pub(super) pos: usize,
    x: usize,
    /// The errors from the row above, by position, in a ring. They are known for the positions before `horizon`.
    from_above: Vec<Vector>,
    horizon: usize,
    /// What has been gathered so far for the pixels below the last one and below the next.
    below: [f32x4<S>; 2],
    /// The last pixel's error.
    pub(super) carried: f32x4<S>,
    pub(super) indices: Vec<u8>,
}

impl<'a, S: Simd> Ditherer<'a, S> {
    #[inline(always)]
    pub(super) fn new(simd: S, palette: &'a RemapPalette, band: &'a Band, tuning: &Tuning) -> Self {
        let zero = f32x4::splat(simd, 0.0);
        let negligible = if band.is_drawing { tuning.diffusion.negligible } else { 0.0 };
        Self {
            simd,
            palette,
            band,
            strength: if tuning.dither == Dither::Diffusion { tuning.strength } else { 0.0 },
            diffusion: Diffusion { negligible, ..tuning.diffusion },
            most_error: palette.most_error(),
            pos: 0,
            x: 0,
            from_above: vec![[0.0; 4]; (band.width + 2).next_power_of_two()],
            horizon: band.width,
            below: [zero; 2],
            carried: zero,
            indices: Vec::with_capacity(band.colors.len()),
        }
    }

    /// How many pixels the band has.
    #[inline(always)]
    pub(super) fn end(&self) -> usize {
        self.band.colors.len()
    }

    #[inline(always)]
    pub(super) fn zero(&self) -> f32x4<S> {
        f32x4::splat(self.simd, 0.0)
    }

    /// The pixel at `pos`, with the errors from the row above.
    #[inline(always)]
    pub(super) fn pixel(&self, pos: usize) -> PendingPixel<S> {
        let (band, splat) = (self.band, |value: f32| f32x4::splat(self.simd, value));
        let (Diffusion { eagerness, negligible, fading, most_faded }, skip) =
            (self.diffusion, band.skips[pos]);
        let eagerness = f32x4::load_array(self.simd, eagerness);
        let color = f32x4::load_array(self.simd, to_vector(band.colors[pos]));
        let shown = f32x4::load_array(
            self.simd,
            to_vector(if skip == Skip::May { band.shown[pos] } else { band.colors[pos] }),
        );
        let above = match pos < self.horizon {
            true => {
                f32x4::load_array(self.simd, self.from_above[pos & (self.from_above.len() - 1)])
            }
            false => self.zero(),
        };
        let within = |error: f32x4<S>, most: f32| error.max(splat(-most)).min(splat(most));
        let kept = above - within(above, negligible);
        let (strength, boost) =
            if band.flats[pos] { (0.0, FLAT_WEIGHT) } else { (self.strength, 1.0) };
        let error = (kept - within(kept * fading, most_faded)) * strength;
        let error = f32x4::load_array(self.simd, limited(error.to_array(), self.most_error));
        PendingPixel {
            color,
            aim: color + eagerness * error,
            whole: color + error,
            aim_share: eagerness * (RIGHT * strength),
            whole_share: splat(RIGHT * strength),
            shown,
            weight: f32::from(band.weights[pos]) * (boost / FULL_WEIGHT),
            skip,
        }
    }

    /// The next pixel.
    #[inline(always)]
    pub(super) fn here(&self) -> PendingPixel<S> {
        self.pixel(self.pos).after(self.carried)
    }

    #[inline(always)]
    pub(super) fn entry(&self, index: u8) -> f32x4<S> {
        f32x4::load_array_ref(self.simd, &self.palette.vectors[usize::from(index)])
    }

    #[inline(always)]
    pub(super) fn color_of(&self, pixel: &PendingPixel<S>, index: u8) -> f32x4<S> {
        if Some(index) == self.palette.transparent { pixel.shown } else { self.entry(index) }
    }

    /// The weighted, squared error of giving `pixel` this `index`.
    #[inline(always)]
    pub(super) fn distortion(&self, pixel: &PendingPixel<S>, index: u8) -> f32 {
        match pixel.skip {
            _ if Some(index) == self.palette.transparent => pixel.skip_distortion(),
            Skip::Must => FORBIDDEN,
            _ => pixel.distortion(self.entry(index)),
        }
    }

    /// The index with the least distortion, and that distortion.
    #[inline(always)]
    pub(super) fn best(&self, pixel: &PendingPixel<S>) -> (u8, f32) {
        let (transparent, skipped) =
            (self.palette.transparent.unwrap_or(0), pixel.skip_distortion());
        if pixel.skip == Skip::Must {
            return (transparent, 0.0);
        }
        let nearest = self.palette.nearest.find(self.simd, pixel.aim.to_array());
        let drawn = pixel.weight * nearest.distance();
        if skipped <= drawn { (transparent, skipped) } else { (nearest.index(), drawn) }
    }

    /// Gives `index` to the next pixel, which is `pixel`, and diffuses its error.
    #[inline(always)]
    pub(super) fn emit(&mut self, pixel: &PendingPixel<S>, index: u8) {
        self.indices.push(index);
        self.diffuse(pixel.error(self.color_of(pixel, index)));
    }

    /// Gives the `transparent` index to the next `count` pixels, which must be skipped.
    #[inline(always)]
    pub(super) fn emit_skipped(&mut self, transparent: u8, count: usize) {
        self.indices.resize(self.indices.len() + count, transparent);
        // After two of them, no error is left to hand on.
        (0..count.min(2)).for_each(|_| self.diffuse(self.zero()));
        if count > 2 {
            let (width, ring) = (self.band.width, self.from_above.len());
            self.pos += count - 2;
            self.x = self.pos % width;
            let horizon = self.pos + width - usize::from(self.x > 0);
            let (start, len) = (self.horizon % ring, (horizon - self.horizon).min(ring));
            self.from_above[start..ring.min(start + len)].fill([0.0; 4]);
            self.from_above[..(start + len).saturating_sub(ring)].fill([0.0; 4]);
            self.horizon = horizon;
        }
    }

    #[inline(always)]
    fn diffuse(&mut self, error: f32x4<S>) {
        let (under, mask) = (self.pos + self.band.width, self.from_above.len() - 1);
        let [left, middle] = self.below;
        // What would fall off either side goes straight down.
        if self.x == 0 {
            self.below[0] = error * (BELOW_LEFT + BELOW);
        } else {
            self.from_above[(under - 1) & mask] = (left + error * BELOW_LEFT).to_array();
            (self.below[0], self.horizon) = (middle + error * BELOW, under);
        }
        (self.below[1], self.carried) = (error * BELOW_RIGHT, error);
        (self.pos, self.x) = (self.pos + 1, self.x + 1);
        if self.x == self.band.width {
            self.from_above[under & mask] = (self.below[0] + self.below[1]).to_array();
            (self.x, self.horizon, self.carried) = (0, under + 1, self.zero());
        }
    }
}
