//! Conversion between pixel formats. Everything goes through RGBA, a few hundred pixels at a time,
//! so each format needs only a way in and a way out.

use fearless_simd::{prelude::*, u8x16};

use super::format::PixelFormat::{self, *};
use super::palette::Palette;
use crate::base::cpu::{Cpu, with_simd};

/// Whether colour samples have been multiplied by alpha.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Alpha {
    /// They have not, as in PNG and everywhere else in this crate.
    #[default]
    Straight,
    /// They have, as compositors and GPUs like them. Without an alpha channel, this is the picture
    /// over black.
    Premultiplied,
}

/// Our choice: enough pixels to keep loops long, and few enough to stay in the L1 cache.
const BATCH: usize = 256;

/// `value` out of `from`, as the nearest value out of `to`.
#[inline(always)]
pub(crate) fn rescale(value: u32, from: u32, to: u32) -> u32 {
    (value * to + from / 2) / from
}

/// BT.601's weights, in 65536ths.
#[inline(always)]
fn luma(red: u32, green: u32, blue: u32) -> u32 {
    (19595 * red + 38470 * green + 7471 * blue + 32768) >> 16
}

/// Makes every fully transparent pixel all zeros, so that nothing depends on a colour that is never seen.
#[cfg(feature = "optimize")]
pub(crate) fn blank_hidden(pixels: &mut [u8], format: PixelFormat) {
    fn blank<const SIZE: usize, const ALPHA: usize>(pixels: &mut [u8]) {
        for pixel in pixels.as_chunks_mut::<SIZE>().0 {
            *pixel = if pixel[ALPHA] | pixel[SIZE - 1] == 0 { [0; SIZE] } else { *pixel };
        }
    }
    match (format.bytes_per_pixel(), format.is_16_bit()) {
        _ if !format.has_alpha() => {}
        (2, _) => blank::<2, 1>(pixels),
        (4, false) => blank::<4, 3>(pixels),
        (4, true) => blank::<4, 2>(pixels),
        _ => blank::<8, 6>(pixels),
    }
}

/// Runs `convert` over pixels of `A` items in and `B` items out.
#[inline(always)]
pub(crate) fn map_pixels<T: Copy, U, const A: usize, const B: usize>(
    source: &[T],
    out: &mut [U],
    convert: impl Fn([T; A]) -> [U; B],
) {
    for (&pixel, out) in source.as_chunks().0.iter().zip(out.as_chunks_mut().0) {
        *out = convert(pixel);
    }
}

/// Turns RGB into BGR or back, with or without alpha. Other formats stay as they are.
#[cfg(feature = "optimize")]
pub(crate) fn swap_red_and_blue(pixels: &mut [u8], format: PixelFormat) {
    fn swap<T, const CHANNELS: usize>(samples: &mut [T]) {
        samples.as_chunks_mut::<CHANNELS>().0.iter_mut().for_each(|pixel| pixel.swap(0, 2));
    }
    match (format.channels(), format.is_16_bit()) {
        (3, false) => swap::<_, 3>(pixels),
        (4, false) => swap::<_, 4>(pixels),
        (3, true) => swap::<_, 3>(pixels.as_chunks_mut::<2>().0),
        (4, true) => swap::<_, 4>(pixels.as_chunks_mut::<2>().0),
        _ => {}
    }
}

/// Converts one row. `to` can be indexed only if `from` is.
pub(crate) fn convert_row(
    source: &[u8],
    from: PixelFormat,
    palette: Option<&Palette>,
    out: &mut [u8],
    to: PixelFormat,
    alpha: Alpha,
) {
    let multiply = alpha == Alpha::Premultiplied;
    match (from, to) {
        _ if from == to && !multiply => out.copy_from_slice(source),
        (_, Rgba8) if !multiply && !from.is_16_bit() => to_rgba8(source, from, palette, out),
        (Rgba8, _) if !multiply && !to.is_16_bit() => from_rgba8(source, out, to),
        _ => {
            let sources = source.chunks(BATCH * from.bytes_per_pixel());
            for (source, out) in sources.zip(out.chunks_mut(BATCH * to.bytes_per_pixel())) {
                if from.is_16_bit() || to.is_16_bit() {
                    convert_deep(source, from, palette, out, to, multiply);
                } else {
                    convert_shallow(source, from, palette, out, to, multiply);
                }
            }
        }
    }
}

fn convert_shallow(
    source: &[u8],
    from: PixelFormat,
    palette: Option<&Palette>,
    out: &mut [u8],
    to: PixelFormat,
    multiply: bool,
) {
    let rgba = &mut [[0; 4]; BATCH][..source.len() / from.bytes_per_pixel()];
    to_rgba8(source, from, palette, rgba.as_flattened_mut());
    for [color @ .., alpha] in rgba.iter_mut().filter(|_| multiply) {
        *color = color.map(|sample| rescale(sample.into(), 255, (*alpha).into()) as u8);
    }
    from_rgba8(rgba.as_flattened(), out, to);
}

fn convert_deep(
    source: &[u8],
    from: PixelFormat,
    palette: Option<&Palette>,
    out: &mut [u8],
    to: PixelFormat,
    multiply: bool,
) {
    let count = source.len() / from.bytes_per_pixel();
    let rgba = &mut [0u16; 4 * BATCH][..4 * count];
    let bytes = &mut [0u8; 4 * BATCH][..4 * count];
    let samples = &mut [0u16; 4 * BATCH][..];
    if from.is_16_bit() {
        map_pixels(source, samples, |bytes| [u16::from_be_bytes(bytes)]);
        add_channels(samples, from, rgba, u16::MAX);
    } else {
        to_rgba8(source, from, palette, bytes);
        map_pixels(bytes, rgba, |[sample]| [u16::from(sample) * 257]);
    }
    for [color @ .., alpha] in rgba.as_chunks_mut::<4>().0.iter_mut().filter(|_| multiply) {
        *color = color.map(|sample| rescale(sample.into(), 65535, (*alpha).into()) as u16);
    }
    if to.is_16_bit() {
        drop_channels(rgba, samples, to, |luma| luma as u16);
        map_pixels(samples, out, |[sample]| sample.to_be_bytes());
    } else {
        map_pixels(rgba, bytes, |[sample]| [rescale(sample.into(), 65535, 255) as u8]);
        from_rgba8(bytes, out, to);
    }
}

fn to_rgba8(source: &[u8], from: PixelFormat, palette: Option<&Palette>, out: &mut [u8]) {
    with_simd!(Cpu::best(), simd => match palette {
        _ if from == Rgb8 => add_opaque_alpha(simd, source, out),
        Some(palette) if from == Indexed8 => {
            let table = palette.table();
            map_pixels(source, out, |[index]| table[usize::from(index)]);
        }
        _ => add_channels(source, from, out, u8::MAX),
    });
}

/// Four pixels at a time, for as long as a whole vector can be read.
#[inline(always)]
fn add_opaque_alpha<S: Simd>(simd: S, mut rgb: &[u8], mut rgba: &mut [u8]) {
    let places = u8x16::load_array(simd, [0, 1, 2, 0, 3, 4, 5, 0, 6, 7, 8, 0, 9, 10, 11, 0]);
    let alphas = u8x16::load_array(simd, [0, 0, 0, 255, 0, 0, 0, 255, 0, 0, 0, 255, 0, 0, 0, 255]);
    while let Some(four) = rgb.first_chunk()
        && rgba.len() >= 16
    {
        let (out, rest) = rgba.split_at_mut(16);
        (u8x16::load_array_ref(simd, four).swizzle_dyn_within_blocks(places) | alphas)
            .store_slice(out);
        (rgb, rgba) = (&rgb[12..], rest);
    }
    add_channels(rgb, Rgb8, rgba, u8::MAX);
}

fn from_rgba8(rgba: &[u8], out: &mut [u8], to: PixelFormat) {
    with_simd!(Cpu::best(), _ => drop_channels(rgba, out, to, |luma| luma as u8));
}

#[inline(always)]
fn add_channels<T: Copy>(source: &[T], from: PixelFormat, rgba: &mut [T], opaque: T) {
    match from.channels() {
        1 => map_pixels(source, rgba, |[gray]| [gray, gray, gray, opaque]),
        2 => map_pixels(source, rgba, |[gray, alpha]| [gray, gray, gray, alpha]),
        3 => map_pixels(source, rgba, |[red, green, blue]| [red, green, blue, opaque]),
        _ if from == Bgra8 => {
            map_pixels(source, rgba, |[blue, green, red, alpha]| [red, green, blue, alpha])
        }
        _ => map_pixels(source, rgba, |pixel: [T; 4]| pixel),
    }
}

#[inline(always)]
fn drop_channels<T: Copy + Into<u32>>(
    rgba: &[T],
    out: &mut [T],
    to: PixelFormat,
    narrow: impl Fn(u32) -> T,
) {
    let gray = |[red, green, blue, _]: [T; 4]| narrow(luma(red.into(), green.into(), blue.into()));
    match to.channels() {
        1 => map_pixels(rgba, out, |pixel| [gray(pixel)]),
        2 => map_pixels(rgba, out, |pixel| [gray(pixel), pixel[3]]),
        3 => map_pixels(rgba, out, |[red, green, blue, _]| [red, green, blue]),
        _ if to == Bgra8 => {
            map_pixels(rgba, out, |[red, green, blue, alpha]| [blue, green, red, alpha])
        }
        _ => map_pixels(rgba, out, |pixel: [T; 4]| pixel),
    }
}
