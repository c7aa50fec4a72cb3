//! The three judges of how well a picture stands in for its source. Any one of them alone can be gamed.

use butteraugli::{ButteraugliParams, Img, RGB8, butteraugli};
use fast_ssim2::{PixelDescriptor, PixelSlice, compute_ssimulacra2};

pub const JUDGES: [&str; 3] = ["SSIMULACRA2", "Butteraugli", "colour error"];

/// What each judge says. The first is better when higher, and the other two when lower.
pub type Verdicts = [f64; 3];

/// Both pictures are 8-bit RGB.
pub fn judge(source: &[u8], shown: &[u8], width: usize) -> Verdicts {
    [
        ssimulacra2(source, shown, width),
        butteraugli_3_norm(source, shown, width),
        color_error(source, shown, width),
    ]
}

fn ssimulacra2(source: &[u8], shown: &[u8], width: usize) -> f64 {
    let height = (source.len() / 3 / width) as u32;
    let [source, shown] = [source, shown].map(|bytes| {
        PixelSlice::new(bytes, width as u32, height, 3 * width, PixelDescriptor::RGB8_SRGB)
            .expect("the pixels fill it")
    });
    compute_ssimulacra2(&source, &shown).expect("the two have one size")
}

fn butteraugli_3_norm(source: &[u8], shown: &[u8], width: usize) -> f64 {
    let [source, shown] = [source, shown].map(|bytes| {
        let pixels: Vec<_> =
            bytes.as_chunks().0.iter().map(|&[r, g, b]| RGB8 { r, g, b }).collect();
        Img::new(pixels, width, bytes.len() / 3 / width)
    });
    let result = butteraugli(source.as_ref(), shown.as_ref(), &ButteraugliParams::default());
    result.expect("the two have one size").pnorm_3
}

/// The mean distance in CIELAB, once both pictures are blurred in linear light.
fn color_error(source: &[u8], shown: &[u8], width: usize) -> f64 {
    let light: [f32; 256] = std::array::from_fn(|level| match level as f32 / 255.0 {
        dark @ ..0.04045 => dark / 12.92,
        level => ((level + 0.055) / 1.055).powf(2.4),
    });
    let [source, shown] = [source, shown].map(|bytes| {
        let linear: Vec<f32> = bytes.iter().map(|&level| light[usize::from(level)]).collect();
        blur(&linear, 3 * width, 3, 1.0)
    });
    let pairs = source.as_chunks().0.iter().zip(shown.as_chunks().0);
    let distances = pairs.map(|(&a, &b)| {
        let squares = cielab(a).into_iter().zip(cielab(b)).map(|(a, b)| (a - b) * (a - b));
        f64::from(squares.sum::<f32>().sqrt())
    });
    distances.sum::<f64>() / (source.len() / 3) as f64
}

/// A Gaussian blur of rows of `row_len` samples, in pixels of `channels`. The picture's edges repeat.
pub fn blur(samples: &[f32], row_len: usize, channels: usize, sigma: f32) -> Vec<f32> {
    let radius = (4.0 * sigma) as usize;
    let bell = |tap: usize| (-(tap.abs_diff(radius) as f32 / sigma).powi(2) / 2.0).exp();
    let total: f32 = (0..=2 * radius).map(bell).sum();
    let taps = || (0..=2 * radius).map(|tap| (tap, bell(tap) / total));
    let add = |sums: &mut [f32], share: f32, row: &[f32]| {
        sums.iter_mut().zip(row).for_each(|(sum, sample)| *sum += share * sample);
    };
    let (rows, mut out) = (samples.len() / row_len, vec![0.0; samples.len()]);
    for (y, out) in out.chunks_exact_mut(row_len).enumerate() {
        let mut down = vec![0.0; row_len];
        for (tap, share) in taps() {
            let from = (y + tap).saturating_sub(radius).min(rows - 1);
            add(&mut down, share, &samples[from * row_len..]);
        }
        let margins =
            [&down[..channels], &down[row_len - channels..]].map(|end| end.repeat(radius));
        let padded = [&margins[0][..], &down, &margins[1]].concat();
        taps().for_each(|(tap, share)| add(out, share, &padded[tap * channels..]));
    }
    out
}

/// From linear sRGB, under D65.
fn cielab(light: [f32; 3]) -> [f32; 3] {
    const XYZ_OVER_WHITE: [[f32; 3]; 3] =
        [[0.43395, 0.37621, 0.18984], [0.21267, 0.71515, 0.07218], [0.01776, 0.10947, 0.87277]];
    let [x, y, z] =
        XYZ_OVER_WHITE.map(|row| match row[0] * light[0] + row[1] * light[1] + row[2] * light[2] {
            dark @ ..0.008856 => 7.787 * dark + 16.0 / 116.0,
            value => value.cbrt(),
        });
    [116.0 * y - 16.0, 500.0 * (x - y), 200.0 * (y - z)]
}
