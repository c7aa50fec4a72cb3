//! Colour error: the mean CIELAB distance of two pictures, after a Gaussian blur of one pixel in linear light.

use std::time::Duration;

use image::imageops::{self, FilterType};
use image::{Rgb, Rgb32FImage};
use pixwring::{Alpha, Decoder, PixelFormat, Result};

/// What `file` shows at each of `times`, in linear light and over black.
pub fn pictures_at(file: &[u8], times: &[Duration]) -> Result<Vec<Rgb32FImage>> {
    let linear: [f32; 256] = std::array::from_fn(|level| match level as f32 / 255.0 {
        share @ ..=0.04045 => share / 12.92,
        share => ((share + 0.055) / 1.055).powf(2.4),
    });
    let mut decoder = Decoder::from_slice(file, &Default::default())?;
    let (width, height) = (decoder.header().width(), decoder.header().height());
    let (mut pictures, mut now) = (Vec::new(), Duration::ZERO);
    let mut rgb = vec![0; 3 * width as usize * height as usize];
    while let Some(frame) = decoder.next_frame()? {
        now += frame.delay().as_shown().as_duration();
        while times.get(pictures.len()).is_some_and(|&time| time < now) {
            frame.pixels().convert_into(&mut rgb, PixelFormat::Rgb8, Alpha::Premultiplied)?;
            let samples = rgb.iter().map(|&level| linear[usize::from(level)]).collect();
            pictures.push(Rgb32FImage::from_raw(width, height, samples).expect("they fill it"));
        }
    }
    Ok(pictures)
}

/// The ideal that a resized picture is compared with.
pub fn resized(picture: &Rgb32FImage, width: u32, height: u32) -> Rgb32FImage {
    imageops::resize(picture, width, height, FilterType::Lanczos3)
}

pub type Lab = [f32; 3];

pub fn blurred_lab(picture: &Rgb32FImage) -> Vec<Lab> {
    let lab = |&Rgb([red, green, blue]): &Rgb<f32>| {
        let rows = [[0.4339, 0.3762, 0.1899], [0.2126, 0.7152, 0.0722], [0.0177, 0.1095, 0.8728]];
        let [x, y, z] = rows.map(|[r, g, b]: [f32; 3]| match r * red + g * green + b * blue {
            dark @ ..=0.008856 => 7.787 * dark + 16.0 / 116.0,
            share => share.cbrt(),
        });
        [116.0 * y - 16.0, 500.0 * (x - y), 200.0 * (y - z)]
    };
    imageops::blur(picture, 1.0).pixels().map(lab).collect()
}

pub fn color_error(wanted: &[Vec<Lab>], shown: &[Rgb32FImage]) -> f64 {
    let (mut sum, mut count) = (0.0, 0.0);
    for (wanted, shown) in wanted.iter().zip(shown) {
        for (wanted, shown) in wanted.iter().zip(blurred_lab(shown)) {
            let squares = (0..3).map(|axis| (wanted[axis] - shown[axis]).powi(2));
            (sum, count) = (sum + f64::from(squares.sum::<f32>().sqrt()), count + 1.0);
        }
    }
    sum / count
}
