//! Temporal denoising with lookahead: holds an animation still where only noise moves.
//!
//! A skipped pixel, which is left as the screen shows it, costs next to nothing and cannot flicker. So a
//! pixel is skipped until its source has moved further than the noise threshold from its basis, the source
//! when it was last considered. Then the lookahead, the next few frames, says how long the new colour will
//! last. The pixel is drawn as its mean over that time, and its importance grows with that duration, much
//! as a block's does in x264's macroblock tree.

use std::collections::VecDeque;
use std::ops::Range;

use super::color::{Rgba, pixels, round};
use super::tuning::Tuning;
use crate::base::cpu::{Cpu, with_simd};
use crate::base::parallel;
use crate::pixel::format::PixelFormat;
use crate::pixel::image::Image;
use crate::pixel::rect::Rect;
use crate::pixel::view::ImageView;

/// Our choice of the most bytes that the frames which are looked ahead may take.
const LOOKAHEAD_BYTES: u64 = 64 << 20;

/// Our choice of what each later frame counts for. It is not all, since the pixel can still be drawn then.
const LATER_WORTH: f32 = 0.7;

/// How many frames of so many bytes are looked ahead, where the effort allows `most`.
pub(crate) fn frames_ahead(most: usize, frame_bytes: u64) -> usize {
    (LOOKAHEAD_BYTES / frame_bytes.max(1)).min(most as u64) as usize
}

/// A picture and those that follow it. All are RGBA in which every transparent pixel is all zeros.
pub(crate) struct Lookahead<'a> {
    pub(crate) picture: ImageView<'a>,
    ahead: Vec<ImageView<'a>>,
}

impl<'a> Lookahead<'a> {
    /// A picture of which nothing that follows is known.
    pub(crate) fn alone(picture: ImageView<'a>) -> Self {
        Self { picture, ahead: Vec::new() }
    }
}

/// Holds pictures back, each with its timing, until those that follow are known.
pub(crate) struct LookaheadQueue<T> {
    waiting: VecDeque<(Image, T)>,
    most: usize,
    /// The memory of the last picture that was handed on, for the next to use.
    pub(crate) spare: Vec<u8>,
}

impl<T: Copy> LookaheadQueue<T> {
    pub(crate) fn new(tuning: &Tuning) -> Self {
        Self { waiting: VecDeque::new(), most: tuning.work.lookahead, spare: Vec::new() }
    }

    /// Adds a picture, or with `None` ends the animation. Hands `take` each whose turn has come.
    pub(crate) fn advance(
        &mut self,
        next: Option<(Image, T)>,
        mut take: impl FnMut(&Lookahead<'_>, T),
    ) {
        let kept = next
            .as_ref()
            .map_or(0, |(picture, _)| frames_ahead(self.most, picture.as_bytes().len() as u64));
        self.waiting.extend(next);
        while self.waiting.len() > kept
            && let Some((picture, timing)) = self.waiting.pop_front()
        {
            take(
                &Lookahead {
                    picture: picture.view(),
                    ahead: self.waiting.iter().map(|(later, _)| later.view()).collect(),
                },
                timing,
            );
            self.spare = picture.into_bytes();
        }
    }
}

/// The squared difference in levels, by the eye's rough weights. Any change of alpha is a large one.
#[inline(always)]
fn difference(a: Rgba, b: Rgba) -> f32 {
    let [a, b] = [a, b].map(u32::from_le_bytes);
    let apart = |shift: u32| (a >> shift & 255) as i32 as f32 - (b >> shift & 255) as i32 as f32;
    0.3 * apart(0) * apart(0)
        + 0.55 * apart(8) * apart(8)
        + 0.15 * apart(16) * apart(16)
        + 1e6 * apart(24).abs()
}

/// The pixels of part of a picture whose source has moved by more than noise.
pub(crate) struct Moved {
    /// The part, and the rectangle around those pixels. Both are on the canvas.
    region: Rect,
    pub(crate) rect: Rect,
    /// 1 for each of them.
    mask: Image,
}

impl Moved {
    /// `basis` is the source of each pixel when it was last considered, and is brought up to date. Nothing outside
    /// `region` may differ from it.
    pub(crate) fn find(
        picture: ImageView<'_>,
        basis: &mut Image,
        region: Rect,
        tuning: &Tuning,
    ) -> Self {
        let (width, span) = (region.width as usize, region.span(1));
        let mut mask = vec![0; region.area()];
        let basis =
            basis.bytes_mut().as_chunks_mut::<4>().0.chunks_exact_mut(picture.width() as usize);
        let rows =
            region.rows().zip(basis.skip(region.y as usize)).zip(mask.chunks_exact_mut(width));
        let spans = parallel::map(&mut vec![(); tuning.threads], rows, |(), ((y, basis), mask)| {
            let (now, basis) = (&pixels(picture.row(y))[span.clone()], &mut basis[span.clone()]);
            if now == basis {
                return Rect::default();
            }
            with_simd!(Cpu::best(), _ => mark_moved(now, basis, tuning.noise, mask));
            let span = span_of(mask);
            Rect { x: region.x + span.start as u32, y, width: span.len() as u32, height: 1 }
        });
        let rect =
            spans.into_iter().filter(|span| !span.is_empty()).fold(Rect::default(), Rect::union);
        let mask = Image::from_parts(region.width, region.height, PixelFormat::Gray8, mask, None);
        Self { region, rect, mask }
    }

    /// What a frame at `rect`, which is within the region, is drawn over.
    pub(crate) fn over<'a>(
        &'a self,
        screen: ImageView<'a>,
        lookahead: &Lookahead<'a>,
        rect: Rect,
    ) -> Over<'a> {
        Over {
            shown: screen.crop(rect),
            moved: self.mask.view().crop(rect.relative_to(self.region)),
            ahead: lookahead.ahead.iter().map(|later| later.crop(rect)).collect(),
        }
    }

    /// The corner of the region, which can stand for an empty `rect`.
    pub(crate) fn rect_or_corner(&self) -> Rect {
        if self.rect.is_empty() { Rect { width: 1, height: 1, ..self.region } } else { self.rect }
    }
}

#[inline(always)]
fn mark_moved(now: &[Rgba], basis: &mut [Rgba], noise: f32, mask: &mut [u8]) {
    /// Our choice of how many pixels are passed over at a time, where none has changed.
    const CHUNK: usize = 64;
    for ((now, basis), mask) in
        now.chunks(CHUNK).zip(basis.chunks_mut(CHUNK)).zip(mask.chunks_mut(CHUNK))
    {
        if now == basis {
            continue;
        }
        for ((moved, basis), &now) in mask.iter_mut().zip(basis).zip(now) {
            let has_moved = difference(now, *basis) > noise;
            let [new, old] = [u32::from_le_bytes(now), u32::from_le_bytes(*basis)];
            (*moved, *basis) =
                (has_moved.into(), (if has_moved { new } else { old }).to_le_bytes());
        }
    }
}

/// From the first to the last pixel that has moved, in a row of a mask.
pub(super) fn span_of(mask: &[u8]) -> Range<usize> {
    // Whole words are passed over at once.
    let is_still = |word: &&[u8; 16]| **word == [0; 16];
    let start = 16 * mask.as_chunks().0.iter().take_while(is_still).count();
    let Some(first) = mask[start..].iter().position(|&moved| moved > 0) else { return 0..0 };
    let end = mask.len() - 16 * mask.as_rchunks().1.iter().rev().take_while(is_still).count();
    start + first..mask[..end].iter().rposition(|&moved| moved > 0).map_or(end, |last| last + 1)
}

/// What surrounds a frame's rectangle in time.
pub(crate) struct Over<'a> {
    pub(super) shown: ImageView<'a>,
    /// As in [`Moved`].
    pub(super) moved: ImageView<'a>,
    pub(super) ahead: Vec<ImageView<'a>>,
}

/// Sets each of `means` to a pixel's mean over the frames for which it lasts, and each of `durations` to what those
/// frames count for. The chance that a pixel has lasted falls with its difference from `now`, to nothing at `drift`,
/// and never rises again.
#[inline(always)]
pub(super) fn look_ahead(
    now: &[Rgba],
    ahead: &[&[Rgba]],
    drift: f32,
    means: &mut [Rgba],
    durations: &mut [f32],
) {
    /// Our choice: the sums for so many pixels stay in the nearest cache.
    const BATCH: usize = 128;
    let channel =
        |pixel: Rgba, shift: u32| (u32::from_le_bytes(pixel) >> shift & 255) as i32 as f32;
    let steepness = 1.0 / drift;
    for (batch, now) in now.chunks(BATCH).enumerate() {
        let (start, len) = (batch * BATCH, now.len().min(BATCH));
        let [mut red, mut green, mut blue, mut total, mut chance] = [[1.0; BATCH]; 5];
        for x in 0..len {
            (red[x], green[x], blue[x]) =
                (channel(now[x], 0), channel(now[x], 8), channel(now[x], 16));
        }
        for later in ahead {
            let later = &later[start..][..len];
            for x in 0..len {
                let lasts = 1.0 - difference(now[x], later[x]) * steepness;
                let lasts = if lasts < 0.0 { 0.0 } else { lasts };
                chance[x] = if lasts < chance[x] { lasts } else { chance[x] };
                red[x] += chance[x] * channel(later[x], 0);
                green[x] += chance[x] * channel(later[x], 8);
                blue[x] += chance[x] * channel(later[x], 16);
                total[x] += chance[x];
            }
        }
        let (means, durations) = (&mut means[start..][..len], &mut durations[start..][..len]);
        for x in 0..len {
            let mean = |sum: f32| round(sum * (1.0 / total[x])) & 255;
            let alpha = u32::from_le_bytes(now[x]) & 0xff00_0000;
            means[x] =
                (mean(red[x]) | mean(green[x]) << 8 | mean(blue[x]) << 16 | alpha).to_le_bytes();
            durations[x] = 1.0 + LATER_WORTH * (total[x] - 1.0);
        }
    }
}
