//! Linear light and CIELAB, from samples that are taken for sRGB (IEC 61966-2-1).
//!
//! Roots are found by Newton's method and not by `powf`, whose last bit differs between platforms.

/// Lightness from 0 to 100, and the two opponent axes. A distance of about 2 is just noticeable.
pub(super) type Lab = [f32; 3];

/// The amount of light, from 0 to 1, that each level of a sample stands for.
pub(super) struct Light {
    amounts: Vec<f32>,
    /// Halfway from each amount to the next.
    boundaries: Vec<f32>,
}

/// `value` must be from 0.008 to 1.
fn fifth_root(value: f64) -> f64 {
    let mut root = 1.0;
    for _ in 0..12 {
        root = (4.0 * root + value / (root * root * root * root)) / 5.0;
    }
    root
}

/// `value` must be positive. A third of its exponent is a good first guess.
fn cube_root(value: f32) -> f32 {
    let mut root = f32::from_bits(value.to_bits() / 3 + 1f32.to_bits() / 3 * 2);
    for _ in 0..3 {
        root = (2.0 * root + value / (root * root)) / 3.0;
    }
    root
}

impl Light {
    /// For samples that run up to `white`.
    pub(super) fn new(white: u16) -> Self {
        let amount = |level: u16| match f64::from(level) / f64::from(white) {
            share @ ..=0.04045 => (share / 12.92) as f32,
            share => {
                let base = (share + 0.055) / 1.055;
                (base * base * fifth_root(base * base)) as f32
            }
        };
        let amounts: Vec<_> = (0..=white).map(amount).collect();
        let boundaries = amounts.windows(2).map(|pair| (pair[0] + pair[1]) / 2.0).collect();
        Self { amounts, boundaries }
    }

    pub(super) fn amount(&self, level: impl Into<usize>) -> f32 {
        self.amounts[level.into()]
    }

    /// The level that is nearest to `amount`.
    pub(super) fn level(&self, amount: f32) -> u16 {
        self.boundaries.partition_point(|&boundary| boundary < amount) as u16
    }

    /// Of an 8-bit pixel, whose alpha is ignored. White is D65.
    pub(super) fn lab(&self, [red, green, blue, _]: [u8; 4]) -> Lab {
        const TO_XYZ: [[f32; 3]; 3] =
            [[0.4339, 0.3762, 0.1899], [0.2126, 0.7152, 0.0722], [0.0177, 0.1095, 0.8728]];
        let [red, green, blue] = [red, green, blue].map(|level| self.amount(level));
        let [x, y, z] = TO_XYZ.map(|row| match row[0] * red + row[1] * green + row[2] * blue {
            dark @ ..=0.008856 => 7.787 * dark + 16.0 / 116.0,
            share => cube_root(share),
        });
        [116.0 * y - 16.0, 500.0 * (x - y), 200.0 * (y - z)]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_level_has_the_light_of_the_standard_and_comes_back() {
        let light = Light::new(65535);
        for level in 2700..=65535_u16 {
            let wanted = ((f64::from(level) / 65535.0 + 0.055) / 1.055).powf(2.4);
            assert!((f64::from(light.amount(level)) - wanted).abs() < 1e-7);
        }
        assert!((0..=65535).all(|level| light.level(light.amount(level)) == level));
    }

    #[test]
    fn red_has_its_published_coordinates() {
        let lab = Light::new(255).lab([255, 0, 0, 255]);
        assert!(
            lab.iter().zip([53.24, 80.09, 67.2]).all(|(ours, known)| (ours - known).abs() < 0.1)
        );
    }
}
