//! Measures and draws the difference between pairs of RGBA pictures.

use crate::pixel::format::PixelFormat;
use crate::pixel::image::Image;
use crate::pixel::view::ImageView;

type Color = [u16; 4];

/// Totals over all the pairs so far.
pub(super) struct Errors {
    tolerance: u32,
    pub(super) compared: u64,
    pub(super) differing: u64,
    pub(super) largest: u32,
    squares: u128,
    has_alpha: bool,
}

fn colors(picture: ImageView<'_>, y: u32) -> impl Iterator<Item = Color> {
    let sample = picture.format().bytes_per_pixel() / 4;
    let read = move |bytes: &[u8]| {
        bytes[..sample].iter().fold(0, |value, &byte| value << 8 | u16::from(byte))
    };
    picture
        .row(y)
        .chunks_exact(4 * sample)
        .map(move |pixel| std::array::from_fn(|channel| read(&pixel[channel * sample..])))
}

fn gaps([a, b]: [Color; 2]) -> [u32; 4] {
    std::array::from_fn(|channel| a[channel].abs_diff(b[channel]).into())
}

impl Errors {
    pub(super) fn new(tolerance: u32) -> Self {
        Self { tolerance, compared: 0, differing: 0, largest: 0, squares: 0, has_alpha: false }
    }

    fn is_beyond_tolerance(&self, pair: [Color; 2]) -> bool {
        gaps(pair).iter().any(|&gap| gap > self.tolerance)
    }

    /// Returns the place and colours of the first pixel that is outside the tolerance.
    pub(super) fn add(&mut self, [a, b]: [ImageView<'_>; 2]) -> Option<(u32, u32, [Color; 2])> {
        let size = a.format().bytes_per_pixel();
        let has_alpha = |row: &[u8]| {
            row.chunks_exact(size).any(|pixel| pixel[size - size / 4] & pixel[size - 1] != 255)
        };
        let mut first = None;
        self.compared += a.bounds().area() as u64;
        for y in 0..a.height() {
            self.has_alpha = self.has_alpha || has_alpha(a.row(y));
            if a.row(y) == b.row(y) {
                continue;
            }
            self.has_alpha = self.has_alpha || has_alpha(b.row(y));
            for (x, pair) in (0..).zip(colors(a, y).zip(colors(b, y)).map(<[Color; 2]>::from)) {
                self.largest = gaps(pair).into_iter().fold(self.largest, u32::max);
                self.squares +=
                    u128::from(gaps(pair).iter().map(|&gap| u64::from(gap).pow(2)).sum::<u64>());
                if self.is_beyond_tolerance(pair) {
                    self.differing += 1;
                    first.get_or_insert((x, y, pair));
                }
            }
        }
        first
    }

    pub(super) fn psnr(&self, max_value: u32) -> Option<f64> {
        let samples = self.compared as f64 * if self.has_alpha { 4.0 } else { 3.0 };
        (self.squares > 0)
            .then(|| 10.0 * (f64::from(max_value).powi(2) * samples / self.squares as f64).log10())
    }

    /// The first picture over white, faded to grey, with red wherever the pair is outside the tolerance.
    pub(super) fn draw(&self, [a, b]: [ImageView<'_>; 2]) -> Image {
        let shift = if a.format().is_16_bit() { 8 } else { 0 };
        let paint = |pair: [Color; 2]| {
            let [red, green, blue, alpha] = pair[0].map(|sample| u32::from(sample >> shift));
            let darkness = (255 - (red + 2 * green + blue) / 4) * alpha / 255;
            if self.is_beyond_tolerance(pair) {
                [255, 0, 0]
            } else {
                [(255 - darkness / 3) as u8; 3]
            }
        };
        let pixels = (0..a.height())
            .flat_map(|y| colors(a, y).zip(colors(b, y)))
            .flat_map(|pair| paint(pair.into()));
        Image::from_parts(a.width(), a.height(), PixelFormat::Rgb8, pixels.collect(), None)
    }
}
