//! Temporal denoising with lookahead: holds an animation still where only noise moves.
//!
//! A skipped pixel, which is left as the screen shows it, costs next to nothing and cannot flicker. So a
//! pixel is skipped until its source has moved further than the noise threshold from its basis, the source
//! when it was last considered. Then the lookahead, the next few frames, says how long the new colour will
//! last. The pixel is drawn as its mean over that time, and its importance grows with that duration, much
//! as a block's does in x264's macroblock tree.

use std::collections::VecDeque;

use super::color::Rgba;
use super::tuning::Tuning;
use crate::base::cpu::{Cpu, with_simd};
use crate::base::parallel;
use crate::pixel::format::PixelFormat;
use crate::pixel::image::Image;
use crate::pixel::rect::Rect;
use crate::pixel::view::ImageView;

/// Our choice of how many frames are looked ahead, as long as they fit in so many bytes.
const LOOKAHEAD_FRAMES: usize = 7;
const LOOKAHEAD_BYTES: usize = 64 << 20;

/// Our choice of what each later frame counts for. It is not all, since the pixel can still be drawn then.
const LATER_WORTH: f32 = 0.6;

/// A picture and those that follow it. All are RGBA in which every transparent pixel is all zeros.
pub(crate) struct Lookahead<'a> {
    pub(crate) picture: ImageView<'a>,
    ahead: Vec<ImageView<'a>>,
}

impl Lookahead<'_> {
    pub(crate) fn crop(&self, rect: Rect) -> Self {
        Self {
            picture: self.picture.crop(rect),
            ahead: self.ahead.iter().map(|later| later.crop(rect)).collect(),
        }
    }
}

/// Holds pictures back, each with its timing, until those that follow are known.
pub(crate) struct LookaheadQueue<T> {
    waiting: VecDeque<(Image, T)>,
}

impl<T: Copy> LookaheadQueue<T> {
    pub(crate) fn new() -> Self {
        Self { waiting: VecDeque::new() }
    }

    /// Adds a picture, or with `None` ends the animation. Hands `take` each whose turn has come.
    pub(crate) fn advance(
        &mut self,
        next: Option<(Image, T)>,
        mut take: impl FnMut(&Lookahead<'_>, T),
    ) {
        let kept = next.as_ref().map_or(0, |(picture, _)| {
            LOOKAHEAD_FRAMES.min(LOOKAHEAD_BYTES / picture.as_bytes().len())
        });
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
        }
    }
}

/// A denoised picture, to be drawn over part of the screen.
pub(crate) struct Denoised {
    /// Where a pixel is to be skipped, this is what is shown.
    pub(crate) wanted: Image,
    pub(crate) shown: Image,
    /// How long each pixel lasts, as a grey.
    pub(super) durations: Image,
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

impl Denoised {
    /// The duration of a pixel that lasts one frame.
    pub(super) const ONE_FRAME: f32 = 16.0;

    /// `basis` is the source of each pixel when it was last considered, and is brought up to date.
    pub(crate) fn new(
        lookahead: &Lookahead<'_>,
        shown: Image,
        basis: &mut Image,
        tuning: &Tuning,
    ) -> Self {
        let (size, width) = (lookahead.picture.bounds(), lookahead.picture.width() as usize);
        let (mut wanted, mut durations) = (vec![[0; 4]; size.area()], vec![0; size.area()]);
        let basis = basis.bytes_mut().as_chunks_mut::<4>().0.chunks_exact_mut(width);
        let rows = wanted
            .chunks_exact_mut(width)
            .zip(durations.chunks_exact_mut(width))
            .zip(basis)
            .enumerate();
        parallel::map(
            &mut vec![Vec::new(); tuning.threads],
            rows,
            |sums, (y, ((wanted, durations), basis))| {
                let row = |picture| ImageView::row(picture, y as u32).as_chunks::<4>().0;
                let (now, shown) = (row(lookahead.picture), row(shown.view()));
                if now == basis
                    && now.iter().zip(shown).all(|(now, shown)| (now[3] == 0) == (shown[3] == 0))
                {
                    return wanted.copy_from_slice(shown);
                }
                with_simd!(Cpu::best(), _ => {
                    look_ahead(now, lookahead.ahead.iter().copied().map(row), tuning.drift, sums);
                    let [red, green, blue, total, _] = planes(sums, width);
                    for x in 0..width {
                        let mean = |sum: &[f32]| (sum[x] / total[x] + 0.5) as u8;
                        let is_settled = difference(now[x], basis[x]) <= tuning.noise
                            && (now[x][3] == 0) == (shown[x][3] == 0);
                        wanted[x] = if is_settled {
                            shown[x]
                        } else {
                            [mean(red), mean(green), mean(blue), now[x][3]]
                        };
                        basis[x] = if is_settled { basis[x] } else { now[x] };
                        durations[x] = (Self::ONE_FRAME * (1.0 + LATER_WORTH * (total[x] - 1.0))) as u8;
                    }
                });
            },
        );
        let image = |format, bytes| Image::from_parts(size.width, size.height, format, bytes, None);
        Self {
            wanted: image(PixelFormat::Rgba8, wanted.into_flattened()),
            shown,
            durations: image(PixelFormat::Gray8, durations),
        }
    }

    /// For drawing `wanted` over `shown` with nothing known of other frames.
    pub(crate) fn alone(wanted: ImageView<'_>, shown: Image) -> Self {
        let durations = vec![Self::ONE_FRAME as u8; wanted.bounds().area()];
        Self {
            wanted: wanted.to_image(),
            shown,
            durations: Image::from_parts(
                wanted.width(),
                wanted.height(),
                PixelFormat::Gray8,
                durations,
                None,
            ),
        }
    }

    pub(crate) fn crop(self, rect: Rect) -> Self {
        let crop = |image: Image| {
            if rect == image.view().bounds() { image } else { image.view().crop(rect).to_image() }
        };
        Self { wanted: crop(self.wanted), shown: crop(self.shown), durations: crop(self.durations) }
    }
}

/// `sums` as five rows: the red, green and blue sums, their total weight, and the chance of lasting.
#[inline(always)]
fn planes(sums: &mut [f32], width: usize) -> [&mut [f32]; 5] {
    let mut planes = sums.chunks_exact_mut(width);
    std::array::from_fn(|_| &mut planes.next().expect("there are five")[..width])
}

/// Sums each pixel over the frames for which it lasts. The chance that it has lasted falls with its
/// difference from `now`, to nothing at `drift`, and never rises again.
#[inline(always)]
fn look_ahead<'a>(
    now: &[Rgba],
    ahead: impl Iterator<Item = &'a [Rgba]>,
    drift: f32,
    sums: &mut Vec<f32>,
) {
    sums.clear();
    sums.resize(5 * now.len(), 0.0);
    let [red, green, blue, total, chance] = planes(sums, now.len());
    chance.fill(1.0);
    let steepness = 1.0 / drift;
    for later in std::iter::once(now).chain(ahead.map(|later| &later[..now.len()])) {
        for x in 0..now.len() {
            let lasts = 1.0 - difference(now[x], later[x]) * steepness;
            chance[x] =
                if lasts < chance[x] { if lasts < 0.0 { 0.0 } else { lasts } } else { chance[x] };
            let channel = |shift: u32| (u32::from_le_bytes(later[x]) >> shift & 255) as i32 as f32;
            red[x] += chance[x] * channel(0);
            green[x] += chance[x] * channel(8);
            blue[x] += chance[x] * channel(16);
            total[x] += chance[x];
        }
    }
}
