//! Finds whether a dump is several frames, and how tall they are.
//!
//! As a row resembles the row above, a frame of video resembles the frame before. So patches are
//! compared with the bytes one frame away, for frames of every height. Frames that have nothing in
//! common still show themselves, by a seam where each ends.

use super::models::Planes;
use super::patches::{PATCH_LEN, choose};
use super::sample::{Sample, mean, median, spread};

const MIN_HEIGHT: u64 = 8;
const MAX_HEIGHT: u64 = 4400;
const PATCHES: u64 = 36;

/// How many pixels and rows things may move from one frame to the next and still be found.
const MOTION: u64 = 4;

/// What it costs to suppose several frames, in bits, and what exact repeats or perfect seams win back.
const FRAMES_COST: f32 = 12.0;
const LIKENESS_GAIN: f32 = 24.0;
const SEAM_GAIN: f32 = 30.0;

/// Measures how the picture repeats down a dump with rows of one stride.
pub(super) struct Repeats<'a> {
    sample: &'a Sample,
    stride: u64,
    pixel_step: u64,
    patches: Vec<u64>,
    /// The distance from the patches to unrelated rows.
    unrelated: f32,
}

impl<'a> Repeats<'a> {
    /// `corners` are places that differ from their neighbours both ways.
    pub(super) fn new(sample: &'a Sample, stride: u64, pixel_step: u64, corners: &[u64]) -> Self {
        let patches = choose(sample, corners, PATCHES);
        let mut repeats = Self { sample, stride, pixel_step, patches, unrelated: 0.0 };
        let rows = spread((sample.bytes.len() as u64 / stride / 2).min(MAX_HEIGHT), 31);
        let distances = rows.filter_map(|rows| repeats.distance(rows * stride, 0));
        repeats.unrelated = median(distances).unwrap_or(0.0);
        repeats
    }

    /// The likeliest heights for several frames, each with the evidence against it in bits.
    pub(super) fn heights(&self, planes: Planes) -> Vec<(u64, f32)> {
        let len = self.sample.dump_len;
        let frame_len = |height: u64| planes.frame_len(self.stride, height);
        let is_exact = |height: u64| len.is_multiple_of(frame_len(height));
        let mut gains: Vec<(u64, f32)> = Vec::new();
        for height in (MIN_HEIGHT..=MAX_HEIGHT).take_while(|&height| frame_len(height) <= len / 2) {
            let lag = frame_len(height);
            // Few heights fill the dump exactly, so there is time for a closer look at those.
            let gain = if is_exact(height) {
                let likeness = self.likeness(lag, 0).max(self.likeness(lag, MOTION));
                LIKENESS_GAIN * likeness + SEAM_GAIN * self.seams(lag)
            } else if self.distance(lag, 0).is_some_and(|distance| distance < 0.7 * self.unrelated)
            {
                LIKENESS_GAIN * self.likeness(lag, 0)
            } else {
                continue;
            };
            // Two frames repeat as well as one does.
            let is_multiple = |&(shorter, its_gain): &(u64, f32)| {
                lag.is_multiple_of(frame_len(shorter)) && its_gain > (0.7 * gain).max(6.0)
            };
            if !gains.iter().any(is_multiple) {
                gains.push((height, gain));
            }
        }
        gains.sort_by(|a, b| b.1.total_cmp(&a.1));
        let (exact, others): (Vec<_>, Vec<_>) =
            gains.iter().partition(|&&(height, _)| is_exact(height));
        let best = exact.into_iter().take(3).chain(others.into_iter().take(3));
        best.map(|&(height, gain)| (height, FRAMES_COST - gain)).collect()
    }

    /// The mean distance from each patch to its best match within `motion` of where `lag` puts it. This is
    /// the block matching of a video encoder.
    fn distance(&self, lag: u64, motion: u64) -> Option<f32> {
        let Self { sample, stride, pixel_step, .. } = *self;
        let nearest = lag.checked_sub(motion * (stride + pixel_step))?;
        let best_match = |at: u64| {
            let is_last = sample.get(at + lag, PATCH_LEN).is_none();
            let rows = (0..=2 * motion).map(|row| nearest + row * stride);
            let lags = rows.flat_map(|row| (0..=2 * motion).map(move |x| row + x * pixel_step));
            let distance =
                |lag| sample.distance_back(if is_last { at } else { at + lag }, PATCH_LEN, lag);
            lags.filter_map(distance).reduce(f32::min)
        };
        mean(self.patches.iter().filter_map(|&at| best_match(at)))
    }

    /// 1 if the picture repeats exactly after `lag`, and 0 if it is no more alike there than some rows
    /// sooner or later.
    fn likeness(&self, lag: u64, motion: u64) -> f32 {
        let shift = (lag / self.stride / 5).max(2 * motion + 2) * self.stride;
        let beside = [lag.saturating_sub(shift), lag + shift].map(|lag| self.distance(lag, motion));
        match (self.distance(lag, motion), beside.into_iter().flatten().reduce(f32::min)) {
            (Some(own), Some(beside)) => (1.0 - (own + 0.001) / (beside + 0.001)).max(0.0),
            _ => 0.0,
        }
    }

    /// The faintest of the seams where the first few frames of this length would meet.
    fn seams(&self, frame_len: u64) -> f32 {
        let Self { sample, stride, .. } = *self;
        let jump = |at: u64| sample.distance_back(at, stride, stride);
        let seam = |at: u64| Some(jump(at)? - jump(at - stride)?.max(jump(at + stride)?));
        let frames = (sample.start / frame_len + 1..).take(6);
        let seams: Vec<f32> = frames.filter_map(|frame| seam(frame * frame_len)).collect();
        // One seam alone may be the horizon.
        let weight = if seams.len() > 1 { 1.0 } else { 0.5 };
        weight * seams.into_iter().reduce(f32::min).unwrap_or(0.0).max(0.0)
    }
}
