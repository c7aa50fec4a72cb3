//! Finds the length of a row, whatever the format.
//!
//! An edge in one row usually goes on in the next. So the autocorrelation of the gradient has a peak
//! where the lag is the stride, and lower peaks at its multiples. The pitch of a voice is found in the
//! same way, and with the same trap: a multiple can peak highest, here because of dithering.

use std::iter::zip;

use super::models::Planes;
use super::patches::{PATCH_LEN, choose};
use super::sample::{Sample, mean, median};
use crate::base::stop::Stop;

/// The longest row that is looked for: 16,384 pixels of 8 bytes.
const MAX_STRIDE: u64 = 1 << 17;
const MIN_STRIDE: u64 = 8;
const MIN_ROWS: u64 = 4;

/// A row of more than this many bytes for each row of the picture is not looked for.
const MAX_ASPECT: u64 = 400;

/// Gradients are clipped to this. An edge then counts for being there and not for its contrast, and the
/// noisy low bytes of 16-bit samples cannot drown the high ones.
const MAX_GRADIENT: i16 = 4;

/// Our choices: more patches find fainter peaks, and each candidate is then tried in every format.
const PATCHES: u64 = 240;
const CANDIDATES: usize = 3;

/// A length that rows may have.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stride {
    pub(super) len: u64,
    /// How well rows of that length correlate, up to 1.
    pub(super) correlation: f32,
    /// That, as a share of the best correlation.
    pub(super) strength: f32,
    /// Whether it is a candidate only because half of it may be the stride of chroma planes.
    is_doubled: bool,
}

impl Stride {
    pub(super) fn suits(&self, planes: Planes) -> bool {
        !self.is_doubled || matches!(planes, Planes::Planar(2, _))
    }
}

/// How far back a byte's nearest relative is: the length of a pixel, or of a grey one's channel.
pub(super) fn pixel_step(sample: &Sample, busy: &[u64]) -> u64 {
    let patches = choose(sample, busy, PATCHES);
    let distance = |step: u64| {
        mean(patches.iter().filter_map(|&at| sample.distance_back(at, PATCH_LEN, step)))
            .unwrap_or(1.0)
    };
    let steps = [1, 2, 3, 4, 6, 8, 12, 16].map(|step| (step, distance(step)));
    steps.into_iter().min_by(|a, b| a.1.total_cmp(&b.1)).map_or(1, |(step, _)| step)
}

/// The likeliest row lengths. `busy` are the places worth comparing.
pub(super) fn candidates(
    sample: &Sample,
    busy: &[u64],
    pixel_step: u64,
    stop: &Stop,
) -> Vec<Stride> {
    let longest = MAX_STRIDE
        .min(sample.bytes.len() as u64 / MIN_ROWS)
        .min(sample.dump_len.saturating_mul(MAX_ASPECT).isqrt());
    let patches = choose(sample, busy, PATCHES);
    let correlation =
        autocorrelation(sample, &patches, pixel_step as usize, longest as usize, stop);
    let height = |lag: u64| correlation[lag as usize];
    let mut peaks: Vec<u64> = (MIN_STRIDE..=longest).filter(|&lag| height(lag) > 0.0).collect();
    peaks.sort_by(|&a, &b| height(b).total_cmp(&height(a)));

    // Dotted lines and rows of letters peak at short lags, which must not crowd out the rest.
    let shortest_usual = MIN_STRIDE.max(sample.dump_len.min(1 << 20).isqrt() / 4);
    let usual = || peaks.iter().copied().filter(|&lag| lag >= shortest_usual);
    let Some(best) = usual().next() else { return Vec::new() };
    // Most dumps are a frame and nothing else, so the lags that allow it get a hearing of their own.
    let fits = |&lag: &u64| Planes::ALL.iter().any(|planes| planes.fills(lag, sample.dump_len));
    let mut lags: Vec<u64> = usual().take(CANDIDATES).collect();
    lags.extend(usual().filter(fits).take(CANDIDATES));
    lags.extend(peaks.iter().copied().filter(fits).take(2));
    // At an odd width, a row of chroma pairs is a byte longer than a row of luma.
    lags.extend(Some(best - 1).filter(fits));
    lags.retain(|&lag| lag >= MIN_STRIDE && height(lag) > 0.15 * height(best));

    let mut strides: Vec<Stride> = Vec::new();
    for lag in lags {
        let len = fundamental(sample, &patches, lag, shortest_usual);
        if strides.iter().all(|stride| stride.len != len) {
            let strength = (height(lag) / height(best)).min(1.0);
            strides.push(Stride { len, correlation: height(lag), strength, is_doubled: false });
        }
    }
    if let Some(&first) = strides.first()
        && strides.iter().all(|stride| stride.len != 2 * first.len)
    {
        strides.push(Stride { len: 2 * first.len, is_doubled: true, ..first });
    }
    strides
}

/// The shortest whole part of `lag` at which strong edges match nearly as well as they do at `lag`.
fn fundamental(sample: &Sample, patches: &[u64], lag: u64, shortest: u64) -> u64 {
    // Even and odd bytes are taken apart, since in a sample of two bytes only the high one tells much.
    let peaks = |lag: u64| {
        [0, 1].map(|parity| {
            let correlation = |lag| edge_correlation(sample, patches, lag, parity);
            correlation(lag) - correlation(lag + PATCH_LEN).max(0.0)
        })
    };
    let enough = peaks(lag).map(|peak| (0.6 * peak).max(0.15));
    let parts = (2..=8).rev().filter(|&parts| lag.is_multiple_of(parts)).map(|parts| lag / parts);
    let mut parts = parts.filter(|&part| part >= shortest);
    parts.find(|&part| zip(peaks(part), enough).any(|(peak, enough)| peak > enough)).unwrap_or(lag)
}

/// The correlation at one lag of the gradient of every second byte. This gradient is not clipped, and
/// it spans an even number of pixels, so dithering hardly shows in it.
fn edge_correlation(sample: &Sample, patches: &[u64], lag: u64, parity: usize) -> f32 {
    let gradients = |at: u64| {
        let bytes = sample.get(at, PATCH_LEN)?;
        let pairs = zip(&bytes[12..], bytes).skip(parity).step_by(2);
        Some(pairs.map(|(&a, &b)| f32::from(a) - f32::from(b)))
    };
    let (mut product, mut energy) = (0.0, 1.0);
    for (a, b) in
        patches.iter().filter_map(|&at| Some(zip(gradients(at)?, gradients(at + lag)?))).flatten()
    {
        product += 2.0 * a * b;
        energy += a * a + b * b;
    }
    product / energy
}

/// For each lag up to `longest`, how well the gradient of the patches matches the gradient that far away.
fn autocorrelation(
    sample: &Sample,
    patches: &[u64],
    step: usize,
    longest: usize,
    stop: &Stop,
) -> Vec<f32> {
    const LEN: usize = PATCH_LEN as usize;
    let gradient =
        |(a, b): (&u8, &u8)| (i16::from(*a) - i16::from(*b)).clamp(-MAX_GRADIENT, MAX_GRADIENT);
    let (mut votes, mut sums) = (vec![0.0; longest + 1], vec![0; longest + 1]);
    let mut gradients = Vec::new();
    let mut total = 0.0;
    for &at in patches.iter().take_while(|_| !stop.is_abandoned()) {
        let at = (at - sample.start) as usize;
        // Look down the picture if there is room, and otherwise up.
        let (before, after) = (&sample.bytes[..at + LEN], &sample.bytes[at..]);
        let reach = longest + LEN;
        gradients.clear();
        if after.len() >= reach {
            gradients.extend(zip(&after[step..reach], after).map(gradient));
        } else if let Some(start) = before.len().checked_sub(reach) {
            gradients.extend(zip(&before[start + step..], &before[start..]).map(gradient).rev());
        } else {
            continue;
        }
        sums.fill(0);
        for (index, &own) in
            gradients[..LEN - step].iter().enumerate().filter(|&(_, &own)| own != 0)
        {
            zip(&mut sums, &gradients[index..]).for_each(|(sum, other)| *sum += own * other);
        }
        // A patch that matches at many lags, as a dotted line does, has less to say about each.
        let energy: i64 = sums.iter().map(|&sum| i64::from(i32::from(sum) * i32::from(sum))).sum();
        let weight = 1.0 / (energy as f32 + 256.0).sqrt();
        zip(&mut votes, &sums).for_each(|(vote, &sum)| *vote += weight * f32::from(sum));
        total += weight * f32::from(sums[0]);
    }
    let floor = median(votes.iter().copied().step_by(step)).unwrap_or(0.0);
    votes.iter().map(|vote| (vote - floor) / (total + f32::EPSILON)).collect()
}
