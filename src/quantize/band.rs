//! A band: some whole rows of a target, as colours of the space, with an importance map.
//!
//! The importance map weights each pixel's error, as adaptive quantisation does in a video encoder. An error
//! is masked by a texture of high spatial activity, and stands out on a smooth sky. One that stays on screen
//! for several frames matters more than one that is drawn over at once.

use std::ops::Range;

use fearless_simd::Simd;

use super::color::{Color, LEVEL, Rgba, pixels, round, to_vector};
use super::denoise::look_ahead;
use super::remap_palette::RemapPalette;
use super::target::Target;
use super::tuning::Tuning;
use crate::base::cpu::{Cpu, with_simd};

/// Our choices: what an error counts for in the busiest texture, and the spatial activity that masks half of the rest.
const LEAST_WEIGHT: f32 = 0.1;
const MASKING_ACTIVITY: f32 = 12.0;
/// Our choice of how close an entry must be for a flat area to stay flat.
const CLOSE: f32 = 3.0 * LEVEL;
/// Our choice: so much more does an error count in a flat area, where even one shows.
pub(super) const FLAT_WEIGHT: f32 = 64.0;
/// The `weight` of a smooth area that shows for one frame.
pub(super) const FULL_WEIGHT: f32 = 256.0;

/// Whether a pixel can be skipped, which leaves it as the screen shows it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Skip {
    Never,
    May,
    Must,
}

impl Skip {
    /// How many at the start of `skips` must be skipped.
    #[inline(always)]
    pub(super) fn run_len(skips: &[Self]) -> usize {
        if skips.first() != Some(&Self::Must) {
            return 0;
        }
        // A test with no early exit runs on vectors.
        let is_run =
            |chunk: &&[Self; 16]| chunk.iter().fold(true, |all, &skip| all & (skip == Self::Must));
        let whole = 16 * skips.as_chunks().0.iter().take_while(is_run).count();
        whole + skips[whole..].iter().take_while(|&&skip| skip == Self::Must).count()
    }
}

/// The lists have an item for each pixel.
#[derive(Default)]
pub(super) struct Band {
    pub(super) width: usize,
    /// Whether the target has flat colours.
    pub(super) is_drawing: bool,
    pub(super) skips: Vec<Skip>,
    /// Whether a pixel neither takes on errors nor hands any on. So it is with those that must be skipped.
    pub(super) flats: Vec<bool>,
    /// The importance map.
    pub(super) weights: Vec<u16>,
    /// It means nothing where a pixel must be skipped.
    pub(super) colors: Vec<Color>,
    /// What is on screen. It means something only where a pixel may be skipped.
    pub(super) shown: Vec<Color>,
    /// These are scratch space for one row.
    wanted: Vec<Rgba>,
    durations: Vec<f32>,
    bends: Vec<u32>,
}

impl Band {
    /// One for each thread to work in.
    pub(super) fn for_threads(tuning: &Tuning) -> Vec<Self> {
        (0..tuning.threads).map(|_| Self::default()).collect()
    }

    /// Makes it these `rows` of `target`. Unless the palette `can_skip`, what would be skipped is drawn again.
    pub(super) fn load(
        &mut self,
        target: &Target<'_>,
        rows: Range<u32>,
        can_skip: bool,
        tuning: &Tuning,
    ) {
        let (width, len) = (target.width(), target.width() * rows.len());
        (self.width, self.is_drawing) = (width, !target.flats.list().is_empty());
        self.skips.clear();
        self.skips.resize(len, Skip::Must);
        self.flats.clear();
        self.flats.resize(len, true);
        self.weights.resize(len, FULL_WEIGHT as u16);
        self.colors.resize(len, Color::default());
        self.shown.resize(len, Color::default());
        for (start, y) in (0..).step_by(width).zip(rows) {
            let span = if can_skip { target.span(y) } else { 0..width };
            if !span.is_empty() {
                with_simd!(Cpu::best(), simd => self.load_span(simd, target, (y, span.clone()), start, can_skip, tuning));
            }
        }
    }

    /// Puts the pixels in `span` of row `y` in the lists, where that row is at `start`.
    #[inline(always)]
    fn load_span<S: Simd>(
        &mut self,
        simd: S,
        target: &Target<'_>,
        (y, span): (u32, Range<usize>),
        start: usize,
        can_skip: bool,
        tuning: &Tuning,
    ) {
        let place = start + span.start..start + span.end;
        let now = &pixels(target.picture.row(y))[span.clone()];
        self.wanted.clear();
        self.wanted.extend_from_slice(now);
        self.durations.clear();
        self.durations.resize(now.len(), 1.0);
        let skips = &mut self.skips[place.clone()];
        skips.fill(Skip::Never);
        let shown = target.over.as_ref().map(|over| &pixels(over.shown.row(y))[span.clone()]);
        if let (Some(over), Some(shown)) = (&target.over, shown) {
            let ahead: Vec<_> =
                over.ahead.iter().map(|later| &pixels(later.row(y))[span.clone()]).collect();
            if !ahead.is_empty() {
                look_ahead(now, &ahead, tuning.drift, &mut self.wanted, &mut self.durations);
            }
            find_skips(&self.wanted, shown, &over.moved.row(y)[span.clone()], skips);
            tuning.space.convert(simd, shown, &mut self.shown[place.clone()]);
        }
        if target.skips_transparent && can_skip {
            for (skip, &pixel) in skips.iter_mut().zip(now) {
                *skip = if u32::from_le_bytes(pixel) == 0 { Skip::Must } else { *skip };
            }
        }

        let (weights, flats) = (&mut self.weights[place.clone()], &mut self.flats[place.clone()]);
        measure_bends(target, y, span, &mut self.bends);
        weigh(&self.bends, &self.durations, weights);
        for (is_flat, &skip) in flats.iter_mut().zip(&*skips) {
            *is_flat = skip == Skip::Must;
        }
        if self.is_drawing {
            for x in 0..now.len() {
                if !flats[x] && target.flats.index_of(now[x]).is_some() {
                    (self.wanted[x], flats[x]) = (now[x], true);
                    weights[x] = round(FULL_WEIGHT * self.durations[x]) as u16;
                }
            }
        }
        if let Some(shown) = shown.filter(|_| !can_skip) {
            for ((skip, wanted), &shown) in skips.iter_mut().zip(&mut self.wanted).zip(shown) {
                *wanted = if *skip == Skip::Must { shown } else { *wanted };
                *skip = Skip::Never;
            }
        }
        tuning.space.convert(simd, &self.wanted, &mut self.colors[place]);
    }

    /// A flat pixel takes the colour of its nearest entry if that is close. Otherwise it is dithered after all.
    #[inline(always)]
    pub(super) fn settle_flats<S: Simd>(
        &mut self,
        simd: S,
        palette: &RemapPalette,
        tuning: &Tuning,
    ) {
        /// Our choice of how many pixels are passed over at a time, where none is flat.
        const CHUNK: usize = 32;
        let is_drawn_flat = |is_flat: bool, skip: Skip| is_flat & (skip != Skip::Must);
        // The last flat colour, and its entry if that is close.
        let mut last: Option<(Color, Option<Color>)> = None;
        let chunks = self.skips.chunks(CHUNK).zip(self.flats.chunks_mut(CHUNK));
        for ((skips, flats), colors) in chunks.zip(self.colors.chunks_mut(CHUNK)) {
            if !flats
                .iter()
                .zip(skips)
                .fold(false, |any, (&is_flat, &skip)| any | is_drawn_flat(is_flat, skip))
            {
                continue;
            }
            for ((color, is_flat), &skip) in colors.iter_mut().zip(flats).zip(skips) {
                if !is_drawn_flat(*is_flat, skip) {
                    continue;
                }
                let entry = match last {
                    Some((flat, entry)) if flat == *color => entry,
                    _ => {
                        let found = palette.nearest.find(simd, to_vector(*color));
                        let is_close = found.distance() <= CLOSE * CLOSE || tuning.strength == 0.0;
                        is_close.then(|| palette.colors[usize::from(found.index())])
                    }
                };
                last = Some((*color, entry));
                (*color, *is_flat) = (entry.unwrap_or(*color), entry.is_some());
            }
        }
    }
}

/// A pixel must be skipped if it has not moved, or is shown already. It cannot be if it turns opaque or transparent.
#[inline(always)]
fn find_skips(wanted: &[Rgba], shown: &[Rgba], moved: &[u8], skips: &mut [Skip]) {
    for (((skip, &wanted), &shown), &moved) in skips.iter_mut().zip(wanted).zip(shown).zip(moved) {
        let [wanted, shown] = [u32::from_le_bytes(wanted), u32::from_le_bytes(shown)];
        let drawn = if (wanted >> 24 == 0) == (shown >> 24 == 0) { Skip::May } else { Skip::Never };
        *skip = if (moved == 0) | (wanted == shown) { Skip::Must } else { drawn };
    }
}

/// The sizes of the second differences of lightness, across and down, summed for each pixel in `span` of row `y`.
/// There are two more at either end, which repeat their neighbours.
#[inline(always)]
fn measure_bends(target: &Target<'_>, y: u32, span: Range<usize>, bends: &mut Vec<u32>) {
    let row =
        |y: u32| &pixels(target.picture.row(y.min(target.picture.height() - 1)))[span.clone()];
    let (above, here, below) = (row(y.saturating_sub(1)), row(y), row(y + 1));
    let light = |pixel: Rgba| {
        let pixel = u32::from_le_bytes(pixel) as i32;
        (pixel & 255) + 2 * (pixel >> 8 & 255) + (pixel >> 16 & 255)
    };
    let bend =
        |before, here, after| (light(before) + light(after) - 2 * light(here)).unsigned_abs();
    let len = here.len();
    bends.clear();
    bends.resize(len + 4, 0);
    if len > 2 {
        let (left, middle, right) = (&here[..len - 2], &here[1..len - 1], &here[2..]);
        let (above, below, inner) =
            (&above[1..len - 1], &below[1..len - 1], &mut bends[3..len + 1]);
        for x in 0..len - 2 {
            inner[x] = (bend(left[x], middle[x], right[x]) + bend(above[x], middle[x], below[x]))
                .min(1000);
        }
    }
    let (first, last) = (bends[3], bends[len]);
    bends[..3].fill(first);
    bends[len + 1..].fill(last);
}

/// Makes the importance map. A pixel's spatial activity is the mean of the five `bends` around it, in levels.
#[inline(always)]
fn weigh(bends: &[u32], durations: &[f32], weights: &mut [u16]) {
    let len = durations.len();
    let (bends, weights) = (&bends[..len + 4], &mut weights[..len]);
    for x in 0..len {
        let activity = (bends[x] + bends[x + 1] + bends[x + 2] + bends[x + 3] + bends[x + 4]) as i32
            as f32
            * 0.05;
        let unmasked =
            LEAST_WEIGHT + (1.0 - LEAST_WEIGHT) * MASKING_ACTIVITY / (MASKING_ACTIVITY + activity);
        weights[x] = round(FULL_WEIGHT * durations[x] * unmasked) as u16;
    }
}
