//! From RGB pixels to luma and chroma. Each chroma sample is the mean of the pixels around its site.

use super::{Colorimetry, Component, Levels, Sampling, Yuv};
use crate::raw::samples::nearest;

/// Encodes the `rows` of pixels that share one row of chroma. `put` takes a plane's number and its next row.
pub(in crate::raw) fn encode_rows(
    yuv: Yuv,
    colorimetry: Colorimetry,
    rows: &[u8],
    width: u32,
    put: &mut dyn FnMut(usize, &[u8]) -> std::io::Result<()>,
) -> std::io::Result<()> {
    let Levels { black, neutral, luma_span, chroma_span } = colorimetry.levels(yuv.bits);
    let ([of_red, of_green, of_blue], [in_luma, in_blue, in_red]) =
        (colorimetry.luma_weights(), yuv.components);
    let mut planes: Vec<_> =
        yuv.planes(width).into_iter().map(|(len, _)| vec![0; len as usize]).collect();
    let samples: Vec<f32> = match yuv.sample_bytes() {
        1 => rows.iter().map(|&sample| f32::from(sample) / 255.0).collect(),
        _ => (rows.as_chunks().0.iter())
            .map(|&sample| f32::from(u16::from_be_bytes(sample)) / 65535.0)
            .collect(),
    };
    let rows: Vec<_> = samples.as_chunks::<3>().0.chunks_exact(width as usize).collect();
    let luma_of = |[red, green, blue]: [f32; 3]| of_red * red + of_green * green + of_blue * blue;
    if let Some([across, _]) = yuv.chroma {
        for at in 0..across.count(width as usize) {
            let color @ [red, _, blue] = mean_around(&rows, across, at);
            for (component, sample, share) in [(in_blue, blue, of_blue), (in_red, red, of_red)] {
                let chroma = (sample - luma_of(color)) / (2.0 * (1.0 - share));
                store(yuv, component, &mut planes, at, neutral + chroma_span * chroma);
            }
        }
    }
    // A row of whole pairs may have room for one more pixel, which repeats the last.
    let room = planes[0].len() / (yuv.sample_bytes() * usize::from(in_luma.step));
    for row in rows {
        for x in 0..room {
            let luma = luma_of(row[x.min(row.len() - 1)]);
            store(yuv, in_luma, &mut planes, x, black + luma_span * luma);
        }
        put(0, &planes[0])?;
    }
    planes.iter().enumerate().skip(1).try_for_each(|(plane, row)| put(plane, row))
}

/// The colour of chroma sample `at`.
fn mean_around(rows: &[&[[f32; 3]]], across: Sampling, at: usize) -> [f32; 3] {
    let x = at * usize::from(across.step);
    let weights = match across {
        Sampling::EVERY => [0.0, 1.0, 0.0],
        Sampling::CENTRED => [0.0, 0.5, 0.5],
        _ => [0.25, 0.5, 0.25],
    };
    let mut sum = [0.0; 3];
    for row in rows {
        for (x, weight) in [x.saturating_sub(1), x, x + 1].into_iter().zip(weights) {
            let pixel = row[x.min(row.len() - 1)];
            sum = std::array::from_fn(|channel| sum[channel] + weight * pixel[channel]);
        }
    }
    sum.map(|sum| sum / rows.len() as f32)
}

#[inline(always)]
fn store(yuv: Yuv, component: Component, planes: &mut [Vec<u8>], at: usize, level: f32) {
    let sample = nearest(level, ((1 << yuv.bits) - 1) as f32) << yuv.shift;
    let at = usize::from(component.first) + at * usize::from(component.step);
    let row = &mut planes[usize::from(component.plane)];
    match yuv.sample_bytes() {
        1 => row[at] = sample as u8,
        _ => row.as_chunks_mut().0[at] = sample.to_le_bytes(),
    }
}
