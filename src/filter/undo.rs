//! Unfilters a strip of rows.
//!
//! None is a copy and Up a vector addition. Sub is a prefix sum, which takes a few shifts. Average
//! and Paeth must finish one pixel before they can start the next, so wherever they are common the
//! `wavefront` runs several rows at once, and elsewhere they go a pixel at a time.

use fearless_simd::{prelude::*, u8x16};

use super::{Filter, plain, predict, wavefront};
use crate::base::cpu::{Cpu, bytes_at, bytes_at_mut, with_simd};

/// The bytes that must follow a strip, in its input and its output, for vectors to run into.
pub(crate) const PADDING: usize = 64;

/// Restores `count` rows of `above.len()` bytes from `filtered` into `out`.
///
/// Each filtered row starts with the number of its filter, which must be valid. `bpp` is the bytes
/// in a pixel, or 1 if it is smaller.
pub(crate) fn unfilter_rows(
    cpu: Cpu,
    bpp: usize,
    above: &[u8],
    filtered: &[u8],
    out: &mut [u8],
    count: usize,
) {
    // The constants are a pixel's bytes, the lanes it takes, and how many such fit in 16.
    let unfilter = match bpp {
        1 => unfilter_strip::<1, 1, 16>,
        2 => unfilter_strip::<2, 2, 8>,
        3 => unfilter_strip::<3, 4, 4>,
        4 => unfilter_strip::<4, 4, 4>,
        6 => unfilter_strip::<6, 8, 2>,
        8 => unfilter_strip::<8, 8, 2>,
        _ => unreachable!("no PNG pixel has {bpp} bytes"),
    };
    unfilter(cpu, above, filtered, out, count);
}

fn unfilter_strip<const BPP: usize, const LANES: usize, const N: usize>(
    cpu: Cpu,
    first_above: &[u8],
    filtered: &[u8],
    out: &mut [u8],
    count: usize,
) {
    let len = first_above.len();
    let filter_of = |y: usize| Filter::ALL[usize::from(filtered[y * (len + 1)])];
    let is_serial = |y: usize| matches!(filter_of(y), Filter::Average | Filter::Paeth);
    let mut y = 0;
    while y < count {
        // Near the end, a group starts higher up, and restores some rows again.
        let first = y.min(count.saturating_sub(2 * N));
        let is_group = is_serial(y)
            && count >= 2 * N
            && wavefront::pays(BPP, len, (y..first + 2 * N).filter(|&y| is_serial(y)).count());
        y = if is_group { first } else { y };
        let (done, out) = out.split_at_mut(y * len);
        let above = if y == 0 { first_above } else { &done[done.len() - len..] };
        let filtered = &filtered[y * (len + 1)..];
        if is_group {
            with_simd!(cpu, simd => wavefront::unfilter::<_, BPP, LANES, N>(simd, above, filtered, out));
            y += 2 * N;
        } else {
            let filter = filter_of(y);
            with_simd!(cpu, simd => unfilter_row::<_, BPP>(simd, filter, above, &filtered[1..], out));
            y += 1;
        }
    }
}

/// `residuals` and `out` run on past the row's end.
#[inline(always)]
fn unfilter_row<S: Simd, const BPP: usize>(
    simd: S,
    filter: Filter,
    above: &[u8],
    residuals: &[u8],
    out: &mut [u8],
) {
    let len = above.len();
    match filter {
        Filter::None => out[..len].copy_from_slice(&residuals[..len]),
        Filter::Up => {
            for ((out, residual), above) in out.iter_mut().zip(residuals).zip(above) {
                *out = residual.wrapping_add(*above);
            }
        }
        Filter::Sub => prefix_sum::<S, BPP>(simd, len, residuals, out),
        Filter::Average => pixel_by_pixel::<S, BPP>(simd, Filter::Average, above, residuals, out),
        Filter::Paeth => pixel_by_pixel::<S, BPP>(simd, Filter::Paeth, above, residuals, out),
    }
}

/// Adding a vector to itself moved by one pixel, then two, then four, sums each pixel with all those
/// before it. Only adding the last pixel of the previous vector has to wait for anything.
#[inline(always)]
fn prefix_sum<S: Simd, const BPP: usize>(simd: S, len: usize, residuals: &[u8], out: &mut [u8]) {
    let step = 16 / BPP * BPP;
    let last_pixel = u8x16::from_fn(simd, |lane| (step - BPP + lane % BPP) as u8);
    let zero = u8x16::splat(simd, 0);
    let mut carry = zero;
    let mut at = 0;
    while at < len {
        let mut sums = u8x16::load_array_ref(simd, bytes_at(residuals, at));
        for shift in [BPP, 2 * BPP, 4 * BPP, 8 * BPP] {
            sums += match shift {
                1 => zero.slide::<15>(sums),
                2 => zero.slide::<14>(sums),
                3 => zero.slide::<13>(sums),
                4 => zero.slide::<12>(sums),
                6 => zero.slide::<10>(sums),
                8 => zero.slide::<8>(sums),
                12 if step > 12 => zero.slide::<4>(sums),
                _ => zero,
            };
        }
        (sums + carry).store_array(bytes_at_mut(out, at));
        carry += sums.swizzle_dyn(last_pixel);
        at += step;
    }
}

/// One pixel a step, with its channels side by side and its neighbours kept in registers.
#[inline(always)]
fn pixel_by_pixel<S: Simd, const BPP: usize>(
    simd: S,
    filter: Filter,
    above: &[u8],
    residuals: &[u8],
    out: &mut [u8],
) {
    let [mut left, mut corner] = [u8x16::splat(simd, 0); 2];
    if above.len() < 16 {
        return plain::unfilter(filter, BPP, above, residuals, &mut out[..above.len()]);
    }
    let mut at = 0;
    while at < above.len() {
        let up = wavefront::bytes_from(simd, above, at);
        let prediction = match filter {
            Filter::Average => predict::average(left, up),
            _ => predict::paeth(left, up, corner),
        };
        (left, corner) = (prediction + u8x16::load_array_ref(simd, bytes_at(residuals, at)), up);
        left.store_array(bytes_at_mut(out, at));
        at += BPP;
    }
}
