//! The perceptual colour space, in which equal Euclidean distances look about equally different.
//!
//! The eye has three kinds of cone (LMS), and answers to about the cube root of the light on each. It then
//! reads their sum as lightness and their differences as two opponent hues. The cones' responses here are
//! those of JPEG XL's XYB space. Colour is premultiplied by alpha, and a fourth coordinate holds opacity.
//!
//! Everything is tables and basic arithmetic, which every machine rounds alike.

use std::sync::LazyLock;

pub(crate) type Rgba = [u8; 4];
/// Lightness, red against green, blue against yellow, and opacity. One level of grey is about eight.
pub(super) type Color = [i16; 4];
/// A colour or an error, between whole numbers.
pub(super) type Vector = [f32; 4];

/// How much each cone answers to red, green and blue light.
const CONES: [[f64; 3]; 3] = [[0.3, 0.622, 0.078], [0.23, 0.692, 0.078], [0.2434, 0.2048, 0.5518]];
/// The eye's own noise, which keeps the cube root from being infinitely steep at black.
const DARKNESS: f64 = 0.003_793;
/// Our choice of how much the three coordinates matter, from scores on photographs.
const SCALES: [f32; 3] = [2400.0, 15000.0, 2800.0];
/// What a colour is seen against. With opacity on the same scale, a distance is then the mean of those over
/// black and over white.
const MID_GRAY: f32 = 1014.0;
/// Transparent and opaque pixels are set this far apart from all others, so that they stay so.
const GAP: f32 = 1000.0;
/// The opacity of a transparent pixel.
pub(super) const TRANSPARENT: i16 = (MID_GRAY + 2.0 * GAP) as i16;
/// The light on a cone is looked up in this many steps.
const STEPS: usize = 1 << 16;

struct Tables {
    /// The softened light of each sRGB level, from 0 to 1.
    light: [f64; 256],
    /// For each channel and level, the light on each cone, in sixteenths of a step.
    cones: [[[u32; 4]; 256]; 3],
    /// What a cone answers to each step of softened light, from 0 at black.
    response: Vec<f32>,
}

/// Newton's method, from a `guess` that is not too far off.
fn root(value: f64, degree: u32, guess: f64, rounds: usize) -> f64 {
    let power = |base: f64| (1..degree).fold(1.0, |product, _| product * base);
    (0..rounds).fold(guess, |root, _| {
        (f64::from(degree - 1) * root + value / power(root)) / f64::from(degree)
    })
}

/// Light to the power 2/3, which is what is mixed here. In a true mixture a weak channel all but vanishes
/// beside a strong one. Entries then lie so far apart in it that dithering between them shows as grain.
fn soften(light: f64) -> f64 {
    let cube_root = root(light.abs(), 3, 1.0, 40);
    if light == 0.0 { 0.0 } else { (cube_root * cube_root).copysign(light) }
}

/// Undoes [`soften`].
fn harden(soft: f64) -> f64 {
    soft * soft.sqrt()
}

static TABLES: LazyLock<Tables> = LazyLock::new(|| {
    // sRGB's curve: a straight line near black, and then a power of 2.4.
    let light = std::array::from_fn(|level| match level as f64 / 255.0 {
        dark @ ..0.04045 => dark / 12.92,
        level => {
            let square = ((level + 0.055) / 1.055) * ((level + 0.055) / 1.055);
            square * root(square, 5, 1.0, 20)
        }
    })
    .map(soften);
    let on_cones = |channel: usize, light: f64| {
        let [long, medium, short] =
            CONES.map(|cone| (cone[channel] * light * (16 * (STEPS - 1)) as f64) as u32);
        [long, medium, short, 0]
    };
    let black = root(DARKNESS, 3, 1.0, 20);
    let mut last = black;
    let response = (0..STEPS).map(|step| {
        last = root(harden(step as f64 / (STEPS - 1) as f64) + DARKNESS, 3, last, 1);
        (last - black) as f32
    });
    Tables {
        light,
        cones: [0, 1, 2].map(|channel| light.map(|light| on_cones(channel, light))),
        response: response.collect(),
    }
});

/// Converts to and from the space.
#[derive(Clone, Copy)]
pub(super) struct Space(&'static Tables);

impl Space {
    pub(super) fn new() -> Self {
        Self(&TABLES)
    }

    #[inline(always)]
    pub(super) fn color(self, [red, green, blue, alpha]: Rgba) -> Color {
        let [red, green, blue] = [(0, red), (1, green), (2, blue)]
            .map(|(channel, level)| self.0.cones[channel][usize::from(level)]);
        let [long, medium, short] = [0, 1, 2]
            .map(|cone| self.0.response[(red[cone] + green[cone] + blue[cone] + 8) as usize / 16]);
        let lightness = (long + medium) / 2.0;
        let solid = [
            SCALES[0] * lightness,
            SCALES[1] * (long - medium) / 2.0,
            SCALES[2] * (short - lightness),
            0.0,
        ];
        if alpha == 255 {
            return to_color(solid);
        }
        let share = f32::from(alpha) / 255.0;
        let gaps = if alpha == 0 { 2.0 * GAP } else { GAP };
        to_color([
            MID_GRAY + share * (solid[0] - MID_GRAY),
            share * solid[1],
            share * solid[2],
            (1.0 - share) * MID_GRAY + gaps,
        ])
    }

    /// The pixel that is about nearest to `vector`.
    pub(super) fn pixel(self, vector: Vector) -> Rgba {
        let alpha = match vector[3] / GAP {
            ..0.5 => 255,
            gaps if gaps >= MID_GRAY / GAP + 1.5 => return [0; 4],
            _ => (255.5 - 255.0 * (vector[3] - GAP) / MID_GRAY).clamp(1.0, 254.0) as u8,
        };
        let share = f32::from(alpha) / 255.0;
        let lightness = ((vector[0] - MID_GRAY) / share + MID_GRAY) / SCALES[0];
        let (hue, blueness) = (vector[1] / share / SCALES[1], vector[2] / share / SCALES[2]);
        let black = root(DARKNESS, 3, 0.156, 3);
        let cones = [lightness + hue, lightness - hue, lightness + blueness].map(|response| {
            let root = f64::from(response) + black;
            soften(root * root * root - DARKNESS)
        });
        // Cramer's rule undoes the cones' mixing.
        let [red, green, blue] = [0, 1, 2].map(|channel| {
            let mut replaced = CONES;
            (0..3).for_each(|cone| replaced[cone][channel] = cones[cone]);
            let light = determinant(replaced) / determinant(CONES);
            let above = self.0.light.partition_point(|&level| level < light).clamp(1, 255);
            (above - usize::from(2.0 * light < self.0.light[above - 1] + self.0.light[above])) as u8
        });
        [red, green, blue, alpha]
    }
}

fn determinant([a, b, c]: [[f64; 3]; 3]) -> f64 {
    a[0] * (b[1] * c[2] - b[2] * c[1]) - a[1] * (b[0] * c[2] - b[2] * c[0])
        + a[2] * (b[0] * c[1] - b[1] * c[0])
}

/// Rounds a vector, which must be within a few thousand of zero.
#[inline(always)]
pub(super) fn to_color(vector: Vector) -> Color {
    // Adding this much leaves a float no bits for a fraction, and its low bits are then the whole number.
    vector.map(|value| (value + 12_582_912.0).to_bits() as i16)
}

#[inline(always)]
pub(super) fn to_vector(color: Color) -> Vector {
    color.map(f32::from)
}

/// `base` and `share` of `added`.
#[inline(always)]
pub(super) fn plus(base: Vector, share: f32, added: Vector) -> Vector {
    std::array::from_fn(|axis| base[axis] + share * added[axis])
}

#[inline(always)]
pub(super) fn dot(a: Vector, b: Vector) -> f32 {
    (a[0] * b[0] + a[2] * b[2]) + (a[1] * b[1] + a[3] * b[3])
}

/// The square of the distance, which is the measure of distortion throughout.
#[inline(always)]
pub(super) fn distance(a: Vector, b: Vector) -> f32 {
    let difference = plus(a, -1.0, b);
    dot(difference, difference)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn greys_have_no_hue_and_come_back_exactly() {
        let space = Space::new();
        for gray in 0..=255 {
            let color = space.color([gray, gray, gray, 255]);
            assert!(color[1..].iter().all(|value| value.abs() <= 1), "{gray}: {color:?}");
            assert_eq!(space.pixel([color[0].into(), 0.0, 0.0, 0.0]), [gray, gray, gray, 255]);
        }
    }

    #[test]
    fn any_pixel_comes_back_with_its_alpha_and_nearly_its_colour() {
        let space = Space::new();
        for random in crate::base::testing::noise(1).take(20_000) {
            let [red, green, blue, _] = random.to_le_bytes();
            for alpha in [0, 1, 77, 254, 255] {
                let color = to_vector(space.color([red, green, blue, alpha]));
                let back = space.pixel(color);
                assert!(
                    back[3] == alpha && distance(color, to_vector(space.color(back))) < 60.0,
                    "{random:x} {alpha}"
                );
            }
        }
    }
}
