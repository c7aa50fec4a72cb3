//! From luma and chroma to RGB pixels. Chroma is interpolated linearly from where it is sited.

use std::ops::Range;

use super::{ALPHA, Colorimetry, Component, Levels, Sampling, Yuv};
use crate::animation::source::Remarks;
use crate::base::cpu::{Cpu, with_simd};
use crate::pixel::format::PixelFormat;
use crate::raw::samples::nearest;

/// Players take video for BT.709 if it is this wide or this high, and does not say otherwise.
const HIGH_DEFINITION: (usize, usize) = (1280, 720);

pub(in crate::raw) struct YuvDecoder {
    yuv: Yuv,
    width: usize,
    height: usize,
    colorimetry: Colorimetry,
    levels: Levels,
    /// What takes luma to output levels.
    luma_scale: f32,
    /// For red, green and blue, the weights of the two chroma samples.
    weights: [[f32; 2]; 3],
    /// Whether the range was taken to be limited, and some luma has spoken against that.
    doubts_range: bool,
}

impl YuvDecoder {
    pub(in crate::raw) fn new(yuv: Yuv, width: u32, height: u32, colorimetry: Colorimetry) -> Self {
        let (levels, [red, green, blue]) =
            (colorimetry.levels(yuv.bits), colorimetry.luma_weights());
        let (to_red, to_blue) = (2.0 * (1.0 - red), 2.0 * (1.0 - blue));
        let white = if yuv.bits > 8 { 65535.0 } else { 255.0 };
        let weights =
            [[0.0, to_red], [-to_blue * blue / green, -to_red * red / green], [to_blue, 0.0]];
        Self {
            yuv,
            width: width as usize,
            height: height as usize,
            colorimetry,
            levels,
            luma_scale: white / levels.luma_span,
            weights: weights.map(|pair| pair.map(|weight| weight * white / levels.chroma_span)),
            doubts_range: false,
        }
    }

    /// Says what was assumed about an input of this `kind`, where that may well be wrong.
    pub(in crate::raw) fn remark(&self, kind: &str, remarks: &mut Remarks) {
        if self.colorimetry.matrix.is_none()
            && self.yuv.chroma.is_some()
            && (self.width >= HIGH_DEFINITION.0 || self.height >= HIGH_DEFINITION.1)
        {
            remarks.note(format!(
                "{kind} does not name its colour matrix, so BT.601 was assumed; video of this size is \
                 usually BT.709, which needs --matrix 709"
            ));
        }
        if self.doubts_range {
            remarks.note(format!(
                "the {kind} does not name its range, so it was taken as limited, and samples outside \
                 that were clipped; if it is full range, give --yuv-range full"
            ));
        }
    }

    /// Fills `out` with these `rows` of pixels. `stored` gives a row of a plane. It is asked for the chroma
    /// of those rows, and for at most one more row of it on either side.
    pub(in crate::raw) fn decode<'a>(
        &mut self,
        rows: Range<u32>,
        stored: &dyn Fn(usize, u32) -> &'a [u8],
        out: &mut [u8],
    ) {
        let (format, Levels { black, neutral, luma_span, .. }) = (self.yuv.format(), self.levels);
        let chroma_width = self.yuv.chroma.map_or(0, |[across, _]| across.count(self.width));
        let [mut luma, mut blue, mut red] = [(); 3].map(|()| vec![0.0; self.width]);
        let [mut upper, mut lower] = [(); 2].map(|()| vec![0.0; chroma_width]);
        let mut levels = vec![vec![0.0; self.width]; format.channels()];
        let (yuv, [of_luma, of_blue, of_red]) = (self.yuv, self.yuv.components);
        let rows = rows.zip(out.chunks_exact_mut(self.width * format.bytes_per_pixel()));
        with_simd!(Cpu::best(), _ => for (y, row) in rows {
            load(yuv, of_luma, stored, y, &mut luma);
            if self.colorimetry.range.is_none() && !self.doubts_range {
                // A fold has no early exit, and so vectorises.
                self.doubts_range = luma
                    .iter()
                    .fold(false, |found, &luma| found | (luma < black) | (luma > black + luma_span));
            }
            for (component, chroma) in [(of_blue, &mut blue), (of_red, &mut red)] {
                let Some([across, down]) = yuv.chroma else { break };
                let (above, below, weight) = down.around(y as usize, self.height);
                load(yuv, component, stored, above as u32, &mut upper);
                load(yuv, component, stored, below as u32, &mut lower);
                for (upper, lower) in upper.iter_mut().zip(&lower) {
                    *upper += (lower - *upper) * weight - neutral;
                }
                upsample(&upper, across, chroma);
            }
            for (levels, [of_blue, of_red]) in levels.iter_mut().zip(self.weights) {
                for (((level, luma), blue), red) in levels.iter_mut().zip(&luma).zip(&blue).zip(&red) {
                    *level = (luma - black) * self.luma_scale + blue * of_blue + red * of_red;
                }
            }
            if let Some(alpha) = levels.get_mut(3) {
                load(yuv, ALPHA, stored, y, alpha);
            }
            match levels.len() {
                1 => store::<1>(&levels, row, format),
                3 => store::<3>(&levels, row, format),
                _ => store::<4>(&levels, row, format),
            }
        });
    }
}

/// Loads as many samples of `component` as `out` holds, from row `y` of its plane.
#[inline(always)]
fn load<'a>(
    yuv: Yuv,
    component: Component,
    stored: &dyn Fn(usize, u32) -> &'a [u8],
    y: u32,
    out: &mut [f32],
) {
    let (row, first) = (stored(component.plane.into(), y), u32::from(component.first));
    let unit = 1.0 / (1 << yuv.shift) as f32;
    // Each group of samples is read as one number and shifted, which vectorises where indexing does not.
    match (yuv.sample_bytes(), component.step) {
        (1, 1) => load_with(row, out, |[sample]| sample.into()),
        (1, 2) => {
            load_with(row, out, |two| ((u16::from_le_bytes(two) >> (8 * first)) as u8).into())
        }
        (1, _) => {
            load_with(row, out, |four| ((u32::from_le_bytes(four) >> (8 * first)) as u8).into())
        }
        (_, 1) => load_with(row, out, |sample| f32::from(u16::from_le_bytes(sample)) * unit),
        _ => load_with(row, out, |two| {
            f32::from((u32::from_le_bytes(two) >> (16 * first)) as u16) * unit
        }),
    }
}

#[inline(always)]
fn load_with<const N: usize>(row: &[u8], out: &mut [f32], sample: impl Fn([u8; N]) -> f32) {
    for (out, &bytes) in out.iter_mut().zip(row.as_chunks().0) {
        *out = sample(bytes);
    }
}

/// Gives each pixel of a row its chroma.
#[inline(always)]
fn upsample(samples: &[f32], across: Sampling, out: &mut [f32]) {
    match across.step {
        1 => out.copy_from_slice(samples),
        2 => {
            // Two pixels lie between each pair of samples, and those at the ends repeat the nearest.
            let [first, second] = if across.is_centred { [0.25, 0.75] } else { [0.0, 0.5] };
            let (start, last) = (usize::from(across.is_centred), samples.len() - 1);
            let pairs = out[start..].as_chunks_mut::<2>().0;
            for ((out, left), right) in pairs.iter_mut().zip(samples).zip(&samples[1..]) {
                *out = [left + (right - left) * first, left + (right - left) * second];
            }
            out[..start].fill(samples[0]);
            out[start + 2 * last..].fill(samples[last]);
        }
        _ => upsample_plain(samples, across, out),
    }
}

fn upsample_plain(samples: &[f32], across: Sampling, out: &mut [f32]) {
    let width = out.len();
    for (x, out) in out.iter_mut().enumerate() {
        let (left, right, weight) = across.around(x, width);
        *out = samples[left] + (samples[right] - samples[left]) * weight;
    }
}

/// Interleaves `N` channels into pixels.
#[inline(always)]
fn store<const N: usize>(levels: &[Vec<f32>], row: &mut [u8], format: PixelFormat) {
    if format.is_16_bit() {
        for (x, pixel) in row.as_chunks_mut::<2>().0.chunks_exact_mut(N).enumerate() {
            for (sample, levels) in pixel.iter_mut().zip(levels) {
                *sample = nearest(levels[x], 65535.0).to_be_bytes();
            }
        }
    } else {
        let pixels = row.as_chunks_mut::<N>().0;
        let levels: [&[f32]; N] = std::array::from_fn(|channel| &levels[channel][..pixels.len()]);
        for x in 0..pixels.len() {
            for channel in 0..N {
                pixels[x][channel] = nearest(levels[channel][x], 255.0) as u8;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::testing::noise;

    #[test]
    fn upsampling_agrees_with_its_plain_twin() {
        for (width, across) in
            (1..70).flat_map(|width| [(width, Sampling::CENTRED), (width, Sampling::cosited(2))])
        {
            let samples: Vec<_> =
                noise(1).take(across.count(width)).map(|random| (random % 1024) as f32).collect();
            let mut plain = vec![0.0; width];
            upsample_plain(&samples, across, &mut plain);
            for cpu in Cpu::all() {
                let mut fast = vec![-1.0; width];
                with_simd!(cpu, _ => upsample(&samples, across, &mut fast));
                assert_eq!(fast, plain);
            }
        }
    }
}
