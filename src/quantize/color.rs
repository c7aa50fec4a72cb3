//! The colour spaces in which the quantiser measures distances and diffuses errors.
//!
//! The eye has three kinds of cone (LMS), and its answer grows more slowly than the light on each. It then
//! reads their sum as lightness and their differences as two opponent hues. The perceptual space follows it:
//! it squares the stored values, mixes them as the cones of JPEG XL's XYB space do, and takes square roots.
//! Greys therefore stay in proportion to their stored values.
//!
//! Between far-apart entries of other hues, that space is bent, and dithering in it would shift an area's mean.
//! A palette that is small or given therefore works in the stored space, which only weights red, green and blue.
//!
//! In both, colour is premultiplied by alpha, and a fourth coordinate holds opacity. Everything is basic
//! arithmetic and square roots, which every machine rounds alike.

use std::ops::{Add, Mul};

use fearless_simd::{f32x8, i16x16, i32x8, prelude::*, u8x32, u32x8};

pub(crate) type Rgba = [u8; 4];
/// Three coordinates of colour, and opacity.
pub(super) type Color = [i16; 4];
/// A colour or an error, between whole numbers.
pub(super) type Vector = [f32; 4];
type Matrix = [[f32; 3]; 3];

/// The distance from one level of grey to the next.
pub(super) const LEVEL: f32 = 8.0;
/// What a colour is seen against. With opacity on the same scale, a distance is then the mean of those over
/// black and over white.
const MID_GRAY: f32 = 127.5 * LEVEL;
/// Transparent and opaque pixels are set this far apart from all others, so that they stay so.
const GAP: f32 = 1000.0;
/// Adding this much leaves a float no bits for a fraction, and its low bits are then the whole number.
pub(super) const ROUNDER: f32 = 12_582_912.0;

#[derive(Clone, Copy)]
pub(super) struct Space {
    /// Added to each level before it is squared. The more it is, the less the space is bent.
    glare: f32,
    /// How much each cone answers to red, green and blue. Each row sums to 1.
    cones: Matrix,
    /// From the cones' answers to the coordinates.
    axes: Matrix,
    /// Where a grey of distance 1 from black lies.
    gray: [f32; 3],
}

impl Space {
    pub(super) const PERCEPTUAL: Self = {
        // Our choice of how much each coordinate matters, and of the glare.
        let [lightness, redness, blueness] = [LEVEL / 2.0, 36.0, 7.5];
        Self {
            glare: 40.0,
            cones: [[0.3, 0.622, 0.078], [0.23, 0.692, 0.078], [0.2434, 0.2048, 0.5518]],
            axes: [
                [lightness, lightness, 0.0],
                [redness, -redness, 0.0],
                [-blueness / 2.0, -blueness / 2.0, blueness],
            ],
            gray: [1.0, 0.0, 0.0],
        }
    };

    pub(super) const STORED: Self = {
        // Our choice. Their squares sum to 1, and are close enough to equal that a colour beyond a palette's
        // reach comes out about as near as it can in plain RGB.
        let [red, green, blue] = [0.55, 0.68, 0.485];
        Self {
            glare: 0.0,
            cones: [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]],
            axes: [[LEVEL * red, 0.0, 0.0], [0.0, LEVEL * green, 0.0], [0.0, 0.0, LEVEL * blue]],
            gray: [red, green, blue],
        }
    };

    #[inline(always)]
    pub(super) fn color(&self, pixel: Rgba) -> Color {
        let level = |shift: u32| (u32::from_le_bytes(pixel) >> shift & 255) as i32 as f32;
        let light = |shift: u32| (level(shift) + self.glare) * (level(shift) + self.glare);
        let [long, medium, short] = times(&self.cones, [light(0), light(8), light(16)]);
        let answer = |light: f32| light.sqrt() - self.glare;
        let solid = times(&self.axes, [answer(long), answer(medium), answer(short)]);
        let alpha = level(24);
        let clear = (255.0 - alpha) * (1.0 / 255.0);
        let blend = |axis: usize| solid[axis] + clear * (MID_GRAY * self.gray[axis] - solid[axis]);
        let gaps = if alpha < 255.0 { GAP } else { 0.0 } + if alpha == 0.0 { GAP } else { 0.0 };
        to_color([blend(0), blend(1), blend(2), clear * MID_GRAY + gaps])
    }

    /// As [`color`](Self::color) for each pixel, to the bit, but eight at a time.
    #[inline(always)]
    pub(super) fn convert<S: Simd>(&self, simd: S, pixels: &[Rgba], colors: &mut [Color]) {
        let (eights, rest) = pixels.as_flattened().as_chunks::<32>();
        let outs = colors[..pixels.len()].as_flattened_mut().as_chunks_mut::<32>().0;
        for (eight, out) in eights.iter().zip(outs) {
            let words: u32x8<S> = u8x32::load_array_ref(simd, eight).bitcast();
            let [a, b, c, d] = self.vectors(if cfg!(target_endian = "little") {
                words
            } else {
                words.swap_bytes()
            });
            let (low, high) = pair(a, b).interleave(pair(c, d));
            low.bitcast::<i16x16<S>>().store_slice(&mut out[..16]);
            high.bitcast::<i16x16<S>>().store_slice(&mut out[16..]);
        }
        for (color, &pixel) in colors[8 * eights.len()..].iter_mut().zip(rest.as_chunks().0) {
            *color = self.color(pixel);
        }
    }

    /// The four coordinates of eight pixels.
    #[inline(always)]
    fn vectors<S: Simd>(&self, pixels: u32x8<S>) -> [f32x8<S>; 4] {
        let (red, green, blue) = (
            level(pixels, 0) + self.glare,
            level(pixels, 8) + self.glare,
            level(pixels, 16) + self.glare,
        );
        let [long, medium, short] = times(&self.cones, [red * red, green * green, blue * blue]);
        let answers =
            [long.sqrt() - self.glare, medium.sqrt() - self.glare, short.sqrt() - self.glare];
        let ([a, b, c], zero) = (times(&self.axes, answers), f32x8::splat(pixels.simd, 0.0));
        if (pixels >> 24).simd_eq(255).all_true() {
            return [a, b, c, zero];
        }
        let (alpha, gap) = (level(pixels, 24), zero + GAP);
        let clear = (zero + 255.0 - alpha) * (1.0 / 255.0);
        let gaps = alpha.simd_lt(255.0).select(gap, zero) + alpha.simd_eq(0.0).select(gap, zero);
        [
            a + clear * (zero + MID_GRAY * self.gray[0] - a),
            b + clear * (zero + MID_GRAY * self.gray[1] - b),
            c + clear * (zero + MID_GRAY * self.gray[2] - c),
            clear * MID_GRAY + gaps,
        ]
    }

    /// The pixel that is about nearest to `vector`.
    pub(super) fn pixel(&self, vector: Vector) -> Rgba {
        let alpha = match vector[3] / GAP {
            ..0.5 => 255,
            gaps if gaps >= MID_GRAY / GAP + 1.5 => return [0; 4],
            _ => (255.5 - 255.0 * (vector[3] - GAP) / MID_GRAY).clamp(1.0, 254.0) as u8,
        };
        let solid = [0, 1, 2].map(|axis| {
            let gray = MID_GRAY * self.gray[axis];
            gray + (vector[axis] - gray) * 255.0 / f32::from(alpha)
        });
        let cones = solve(self.axes, solid).map(|answer| (answer + self.glare).max(0.0));
        let [red, green, blue] = solve(self.cones, cones.map(|root| root * root))
            .map(|light| (light.max(0.0).sqrt() - self.glare + 0.5) as u8);
        [red, green, blue, alpha]
    }
}

/// The pixels of a row of RGBA.
pub(super) fn pixels(row: &[u8]) -> &[Rgba] {
    row.as_chunks().0
}

#[inline(always)]
fn level<S: Simd>(pixels: u32x8<S>, shift: u32) -> f32x8<S> {
    (pixels >> shift & 255).bitcast::<i32x8<S>>().to_float()
}

/// Two coordinates of eight colours, rounded, as they lie in memory.
#[inline(always)]
fn pair<S: Simd>(first: f32x8<S>, second: f32x8<S>) -> u32x8<S> {
    let (low, high) =
        if cfg!(target_endian = "little") { (first, second) } else { (second, first) };
    (low + ROUNDER).bitcast::<u32x8<S>>() & 0xffff | (high + ROUNDER).bitcast::<u32x8<S>>() << 16
}

#[inline(always)]
fn times<T: Copy + Add<Output = T> + Mul<f32, Output = T>>(
    matrix: &Matrix,
    [a, b, c]: [T; 3],
) -> [T; 3] {
    let [first, second, third] = matrix;
    [
        a * first[0] + b * first[1] + c * first[2],
        a * second[0] + b * second[1] + c * second[2],
        a * third[0] + b * third[1] + c * third[2],
    ]
}

/// Undoes [`times`], by Cramer's rule.
fn solve(matrix: Matrix, product: [f32; 3]) -> [f32; 3] {
    [0, 1, 2].map(|column| {
        let mut replaced = matrix;
        (0..3).for_each(|row| replaced[row][column] = product[row]);
        determinant(replaced) / determinant(matrix)
    })
}

fn determinant([a, b, c]: Matrix) -> f32 {
    a[0] * (b[1] * c[2] - b[2] * c[1]) - a[1] * (b[0] * c[2] - b[2] * c[0])
        + a[2] * (b[0] * c[1] - b[1] * c[0])
}

/// The low 16 bits of the result are `value` rounded. Unlike a cast, this runs on vectors.
#[inline(always)]
pub(super) fn round(value: f32) -> u32 {
    (value + ROUNDER).to_bits()
}

#[inline(always)]
pub(super) fn to_color([a, b, c, d]: Vector) -> Color {
    [round(a) as i16, round(b) as i16, round(c) as i16, round(d) as i16]
}

#[inline(always)]
pub(super) fn to_vector([a, b, c, d]: Color) -> Vector {
    [a.into(), b.into(), c.into(), d.into()]
}

/// `base` and `share` of `added`.
#[inline(always)]
pub(super) fn plus(base: Vector, share: f32, added: Vector) -> Vector {
    let sum = |axis: usize| base[axis] + share * added[axis];
    [sum(0), sum(1), sum(2), sum(3)]
}

/// `error`, cut down to a length of at most `most`. It keeps its direction, so a colour beyond a palette's reach comes out
/// as the nearest that the palette can mix.
#[inline(always)]
pub(super) fn limited(error: Vector, most: f32) -> Vector {
    let square = distance(error, [0.0; 4]);
    if square > most * most { plus([0.0; 4], most / square.sqrt(), error) } else { error }
}

/// The square of the distance, which is the measure of distortion throughout.
#[inline(always)]
pub(super) fn distance(a: Vector, b: Vector) -> f32 {
    let [a, b, c, d] = plus(a, -1.0, b);
    (a * a + c * c) + (b * b + d * d)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::cpu::{Cpu, with_simd};

    #[test]
    fn greys_lie_evenly_on_a_line_and_come_back_exactly() {
        for space in [Space::PERCEPTUAL, Space::STORED] {
            for gray in 0..=255 {
                let [a, b, c] = space.gray.map(|share| share * LEVEL * f32::from(gray));
                let color = to_vector(space.color([gray, gray, gray, 255]));
                assert!(distance(color, [a, b, c, 0.0]) < 1.0, "{gray}: {color:?}");
                assert_eq!(space.pixel(color), [gray, gray, gray, 255]);
            }
        }
    }

    #[test]
    fn vectors_give_the_colours_that_plain_code_does() {
        let mut pixels: Vec<Rgba> =
            crate::base::testing::noise(2).take(4003).map(u32::to_le_bytes).collect();
        pixels[..2000].iter_mut().for_each(|pixel| pixel[3] = 255);
        for (space, cpu) in
            Cpu::all().into_iter().flat_map(|cpu| [(Space::PERCEPTUAL, cpu), (Space::STORED, cpu)])
        {
            let mut colors = vec![Color::default(); pixels.len()];
            with_simd!(cpu, simd => space.convert(simd, &pixels, &mut colors));
            assert!(pixels.iter().map(|&pixel| space.color(pixel)).eq(colors));
        }
    }

    #[test]
    fn any_pixel_comes_back_with_its_alpha_and_nearly_its_colour() {
        for space in [Space::PERCEPTUAL, Space::STORED] {
            for random in crate::base::testing::noise(1).take(20_000) {
                let [red, green, blue, _] = random.to_le_bytes();
                for alpha in [0, 1, 77, 254, 255] {
                    let color = to_vector(space.color([red, green, blue, alpha]));
                    let back = space.pixel(color);
                    let error = distance(color, to_vector(space.color(back)));
                    assert!(back[3] == alpha && error < 60.0, "{random:x} {alpha}");
                }
            }
        }
    }
}
