//! Draws a target pixel by pixel, handing each one's error on to its neighbours (Floyd and Steinberg).
//!
//! It can also say what a choice would cost without making it, which lets `strings` and `copies` look for
//! choices that compress well. Their errors are handed on like any other, so a loss never builds up into a
//! stain. That is also why rows all go from left to right: so do the compressors.

use std::ops::Range;

use fearless_simd::Simd;

use super::color::{Color, Rgba, Space, Vector, distance, plus, to_color, to_vector};
use super::nearest::{Found, Nearest};
use super::target::{Keep, Target};
use super::tuning::Tuning;

/// The cost of what must not be chosen.
const FORBIDDEN: f32 = 1e30;
/// Our choice: so much more does an error count in a flat area, where even one shows.
const FLAT_WEIGHT: f32 = 64.0;

/// An error's shares for the pixels to the right, below left, below, and below right.
const SHARES: Vector = [7.0 / 16.0, 3.0 / 16.0, 5.0 / 16.0, 1.0 / 16.0];
/// Our choice of how much of the error that reaches it a pixel tries to make good, in each coordinate. The
/// rest goes on, so an area's mean is still right, with less grain.
const EAGERNESS: Vector = [0.7, 0.6, 0.9, 0.7];
/// Our choice. Beyond the palette's reach, errors would otherwise grow without end.
const MOST_ERROR: f32 = 150.0;

/// What there is to draw with.
pub(super) struct Inks {
    pub(super) colors: [Vector; 256],
    pub(super) nearest: Nearest,
    /// The index that leaves the screen as it is.
    hole: Option<u8>,
}

impl Inks {
    /// The entry of `hole`, if it is among `pixels`, is no colour.
    pub(super) fn new(pixels: &[Rgba], hole: Option<u8>) -> Self {
        let mut colors: Vec<Color> =
            pixels.iter().map(|&pixel| Space::new().color(pixel)).collect();
        if let Some(color) = hole.and_then(|hole| colors.get_mut(usize::from(hole))) {
            *color = Nearest::NOWHERE;
        }
        let vectors = std::array::from_fn(|index| {
            colors.get(index).map_or([0.0; 4], |&color| to_vector(color))
        });
        Self { colors: vectors, nearest: Nearest::new(&colors), hole }
    }
}

/// One pixel, with the errors that have reached it.
#[derive(Clone, Copy)]
pub(super) struct Spot {
    /// The colour that would do best, and the one that would leave no error at all.
    best: Vector,
    whole: Vector,
    shown: Vector,
    weight: f32,
    /// 1 if it hands on its error, and 0 if it is flat and does not.
    spread: f32,
    pub(super) keep: Keep,
}

/// Draws some whole rows.
pub(super) struct Brush<'a, S> {
    simd: S,
    inks: &'a Inks,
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

impl<'a, S: Simd> Brush<'a, S> {
    #[inline(always)]
    pub(super) fn new(
        simd: S,
        inks: &'a Inks,
        target: &'a Target,
        tuning: &'a Tuning,
        pixels: Range<usize>,
    ) -> Self {
        let from_above = vec![[0.0; 4]; (target.width + 2).next_power_of_two()];
        let indices = Vec::with_capacity(pixels.len());
        Self {
            simd,
            inks,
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

    pub(super) fn hole(&self) -> Option<u8> {
        self.inks.hole
    }

    /// The pixel at `pos`, if the one before it left the error `carried`.
    #[inline(always)]
    pub(super) fn spot(&self, pos: usize, carried: Vector) -> Spot {
        let wanted = &self.target.pixels[pos];
        let color = to_vector(wanted.color);
        let spread = f32::from(wanted.spread) * self.tuning.diffusion;
        let above = if pos < self.pos + self.width() {
            self.from_above[pos & (self.from_above.len() - 1)]
        } else {
            [0.0; 4]
        };
        let error = plus(above, SHARES[0], carried)
            .map(|error| (spread * error).clamp(-MOST_ERROR, MOST_ERROR));
        Spot {
            best: std::array::from_fn(|axis| color[axis] + EAGERNESS[axis] * error[axis]),
            whole: plus(color, 1.0, error),
            shown: if wanted.keep == Keep::May { to_vector(self.target.shown[pos]) } else { color },
            weight: wanted.weight() * if wanted.spread == 0 { FLAT_WEIGHT } else { 1.0 },
            spread: if wanted.spread == 0 { 0.0 } else { 1.0 },
            keep: wanted.keep,
        }
    }

    /// The next pixel.
    #[inline(always)]
    pub(super) fn here(&self) -> Spot {
        self.spot(self.pos, self.carried)
    }

    #[inline(always)]
    fn color_of(&self, spot: &Spot, index: u8) -> Vector {
        if Some(index) == self.inks.hole {
            spot.shown
        } else {
            self.inks.colors[usize::from(index)]
        }
    }

    /// How bad it would look to draw `spot` with `index`.
    #[inline(always)]
    pub(super) fn cost(&self, spot: &Spot, index: u8) -> f32 {
        let refusal = if Some(index) == self.inks.hole { Keep::Never } else { Keep::Must };
        if spot.keep == refusal {
            FORBIDDEN
        } else {
            spot.weight * distance(spot.best, self.color_of(spot, index))
        }
    }

    /// The error that doing so would leave.
    #[inline(always)]
    pub(super) fn error(&self, spot: &Spot, index: u8) -> Vector {
        plus(spot.whole, -1.0, self.color_of(spot, index)).map(|error| spot.spread * error)
    }

    /// The index that looks best.
    #[inline(always)]
    pub(super) fn best(&self, spot: &Spot) -> u8 {
        match self.inks.hole {
            Some(hole) if spot.keep == Keep::Must => hole,
            hole => {
                let nearest = self.inks.nearest.find(self.simd, to_color(spot.best)).index();
                hole.filter(|&hole| self.cost(spot, hole) <= self.cost(spot, nearest))
                    .unwrap_or(nearest)
            }
        }
    }

    /// Puts in `found` the entries that cost less than `limit`, the nearest first, and at most `most`.
    #[inline(always)]
    pub(super) fn near(&self, spot: &Spot, limit: f32, most: usize, found: &mut Vec<Found>) {
        found.clear();
        if spot.keep != Keep::Must {
            self.inks.nearest.find_within(
                self.simd,
                to_color(spot.best),
                limit / spot.weight,
                found,
            );
            if found.len() > most {
                found.select_nth_unstable(most);
                found.truncate(most);
            }
            found.sort_unstable();
        }
    }

    /// For each pixel to come, about the least that it can cost: that with no error, and a little for one.
    #[inline(always)]
    pub(super) fn least_costs(&self) -> Vec<f32> {
        let mut costs = Vec::with_capacity(self.end - self.pos);
        for pos in self.pos..self.end {
            let spot = self.spot(pos, [0.0; 4]);
            costs.push(1.3 * self.cost(&spot, self.best(&spot)));
        }
        costs
    }

    /// Draws the next pixel, which is `spot`.
    #[inline(always)]
    pub(super) fn draw(&mut self, spot: &Spot, index: u8) {
        let (error, width, mask) =
            (self.error(spot, index), self.width(), self.from_above.len() - 1);
        let (is_first, is_last) = (self.x == 0, self.x + 1 == width);
        self.from_above[self.pos & mask] = [0.0; 4];
        for (offset, share) in [
            (width - usize::from(!is_first), SHARES[1]),
            (width, SHARES[2]),
            (width + usize::from(!is_last), SHARES[3]),
        ] {
            let below = &mut self.from_above[(self.pos + offset) & mask];
            *below = plus(*below, share, error);
        }
        (self.x, self.carried) = if is_last { (0, [0.0; 4]) } else { (self.x + 1, error) };
        self.pos += 1;
        self.indices.push(index);
    }
}
