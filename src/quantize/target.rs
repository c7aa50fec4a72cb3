//! The target of quantising: each pixel's colour, with an importance map and a dither map.
//!
//! The importance map weights each pixel's error, as adaptive quantisation does in a video encoder. An error
//! is masked by a texture of high spatial activity, and stands out on a smooth sky. One that stays on screen
//! for several frames matters more than one that is drawn over at once. The dither map says how much
//! diffused error each pixel takes on. The numbers are our choice, from scores on photographs and video.

use super::color::{Color, Rgba, Space, TRANSPARENT};
use super::denoise::Denoised;
use super::exact::Colors;
use super::flats::{Flat, flat_colors, sort_commonest_first};
use super::tuning::Tuning;
use crate::base::cpu::{Cpu, with_simd};
use crate::base::parallel;
use crate::pixel::view::ImageView;

/// Our choice of how many pixels a thread takes at a time.
const STRIP_PIXELS: usize = 1 << 15;

/// The spatial activity that masks half of an error.
const MASKING_ACTIVITY: f32 = 12.0;
/// A texture shows no bands, so dithering it mostly adds bytes. The busiest takes on this share of errors.
const LEAST_SPREAD: f32 = 0.35;
/// The activity at which that share is half way from all to the least.
const UNBANDED_ACTIVITY: f32 = 5.0;

/// Falls from 1 towards `least` as `activity` grows, and is half way at `half`.
#[inline(always)]
fn fading(least: f32, half: f32, activity: f32) -> f32 {
    least + (1.0 - least) * half / (half + activity)
}

/// Whether a pixel can be skipped, which leaves it as the screen shows it.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Skip {
    #[default]
    Never,
    May,
    Must,
}

#[derive(Clone, Copy, Default)]
pub(super) struct TargetPixel {
    pub(super) color: Color,
    /// Its importance, in 256ths of that of a smooth area that shows for one frame.
    pub(super) weight: u16,
    /// Its value in the dither map: the share of its neighbours' errors that it takes on, in 255ths.
    /// Only a flat pixel has 0.
    pub(super) spread: u8,
    pub(super) skip: Skip,
}

impl TargetPixel {
    #[inline(always)]
    pub(super) fn weight(&self) -> f32 {
        f32::from(self.weight) / 256.0
    }
}

pub(crate) struct Target {
    pub(super) width: usize,
    /// Where it lies on the canvas.
    pub(crate) origin: [usize; 2],
    pub(super) pixels: Vec<TargetPixel>,
    /// What is on screen, if any pixel can be skipped.
    pub(super) shown: Vec<Color>,
    /// The flat colours that are to be drawn, the commonest first.
    pub(super) flats: Vec<Flat>,
}

fn pixels(row: &[u8]) -> &[Rgba] {
    row.as_chunks().0
}

impl Target {
    /// For an RGBA `picture` in which every transparent pixel is all zeros. `over` is for a frame that
    /// is drawn over others.
    pub(crate) fn new(picture: ImageView<'_>, over: Option<&Denoised>, tuning: &Tuning) -> Self {
        let (width, area) = (picture.width() as usize, picture.bounds().area());
        let mut flats = flat_colors(picture);
        // However few they are, transparent pixels count as flat.
        if !flats.iter().any(|flat| flat.color == [0; 4]) {
            flats.push(Flat { color: [0; 4], pixels: 0 });
        }
        let flat_set = Colors::of(flats.iter().map(|flat| &flat.color));
        let (mut pixels, mut shown) = (
            vec![TargetPixel::default(); area],
            vec![Color::default(); if over.is_some() { area } else { 0 }],
        );
        let strip_rows = STRIP_PIXELS.div_ceil(width);
        let mut shown_strips = shown.chunks_mut(strip_rows * width);
        let strips = pixels
            .chunks_mut(strip_rows * width)
            .map(|strip| (strip, shown_strips.next().unwrap_or_default()));
        let drawn = parallel::map(
            &mut vec![(); tuning.threads],
            strips.enumerate(),
            |(), (number, (strip, shown))| {
                if tuning.stop.is_abandoned() {
                    return vec![0; flats.len()];
                }
                let first = (number * strip_rows) as u32;
                let (flats, least_weight) = (&flat_set, tuning.least_weight);
                with_simd!(Cpu::best(), _ => {
                    Strip { picture, over, flats, first, least_weight }.fill(strip, shown)
                })
            },
        );
        for (place, flat) in flats.iter_mut().enumerate() {
            flat.pixels = drawn.iter().map(|counts| counts[place]).sum();
        }
        flats.retain(|flat| flat.pixels > 0);
        sort_commonest_first(&mut flats);
        Self { width, origin: [0; 2], pixels, shown, flats }
    }

    /// For GIF, which shows a transparent pixel by skipping it. Says whether there are any.
    pub(crate) fn skip_transparent_pixels(&mut self) -> bool {
        let transparent = self.pixels.iter_mut().filter(|wanted| wanted.color[3] == TRANSPARENT);
        self.flats.retain(|flat| flat.color[3] > 0);
        transparent.map(|wanted| wanted.skip = Skip::Must).count() > 0
    }

    /// The colours of `picture` where it is to be drawn, if there are from one to `most`.
    pub(crate) fn few_colors(&self, picture: ImageView<'_>, most: usize) -> Option<Vec<Rgba>> {
        let drawn = picture
            .rows()
            .flat_map(pixels)
            .zip(&self.pixels)
            .filter(|(_, wanted)| wanted.skip != Skip::Must);
        Some(Colors::of_all(drawn.map(|(pixel, _)| pixel), most)?.list().to_vec())
            .filter(|colors| !colors.is_empty())
    }
}

/// One thread's rows, from row `first` on.
struct Strip<'a> {
    picture: ImageView<'a>,
    over: Option<&'a Denoised>,
    flats: &'a Colors,
    first: u32,
    least_weight: f32,
}

impl Strip<'_> {
    /// Returns how many pixels of each flat colour are to be drawn.
    #[inline(always)]
    fn fill(&self, strip: &mut [TargetPixel], shown: &mut [Color]) -> Vec<usize> {
        let (space, width) = (Space::new(), self.picture.width() as usize);
        let activity = activity(self.picture, self.first, strip.len() / width);
        let mut drawn = vec![0; self.flats.list().len()];
        for (row, (out, activity)) in
            strip.chunks_exact_mut(width).zip(activity.chunks_exact(width)).enumerate()
        {
            let y = self.first + row as u32;
            let over = self.over.map(|over| {
                (
                    pixels(over.wanted.view().row(y)),
                    pixels(over.shown.view().row(y)),
                    over.durations.view().row(y),
                )
            });
            for (x, (&pixel, out)) in pixels(self.picture.row(y)).iter().zip(out).enumerate() {
                let flat = self.flats.index_of(pixel);
                let (pixel, skip, duration) = match over {
                    None => (pixel, Skip::Never, 1.0),
                    Some((wanted, on_screen, _)) if wanted[x] == on_screen[x] => {
                        *out = TargetPixel {
                            color: space.color(wanted[x]),
                            weight: 256,
                            spread: 0,
                            skip: Skip::Must,
                        };
                        continue;
                    }
                    Some((wanted, on_screen, durations)) => {
                        shown[row * width + x] = space.color(on_screen[x]);
                        let skip = if (on_screen[x][3] == 0) == (wanted[x][3] == 0) {
                            Skip::May
                        } else {
                            Skip::Never
                        };
                        (
                            if flat.is_some() { pixel } else { wanted[x] },
                            skip,
                            f32::from(durations[x]) / Denoised::ONE_FRAME,
                        )
                    }
                };
                let activity = f32::from(activity[x]);
                let weight = duration * fading(self.least_weight, MASKING_ACTIVITY, activity);
                let spread = fading(LEAST_SPREAD, UNBANDED_ACTIVITY, activity);
                let is_flat = flat.is_some();
                if let Some(flat) = flat {
                    drawn[usize::from(flat)] += 1;
                }
                *out = TargetPixel {
                    color: space.color(pixel),
                    weight: (256.0 * if is_flat { duration } else { weight }) as u16,
                    spread: if is_flat { 0 } else { (255.0 * spread) as u8 },
                    skip,
                };
            }
        }
        drawn
    }
}

/// The spatial activity of so many rows from `first`: the mean size of the second differences of
/// lightness around each pixel, in levels.
#[inline(always)]
fn activity(picture: ImageView<'_>, first: u32, rows: usize) -> Vec<u16> {
    // Two more all round, where the picture's edge repeats.
    let stride = picture.width() as usize + 4;
    let mut light = Vec::with_capacity(stride * (rows + 4));
    for y in first..first + rows as u32 + 4 {
        let row = pixels(picture.row(y.saturating_sub(2).min(picture.height() - 1)));
        let of = |&[red, green, blue, _]: &Rgba| {
            (2 * i16::from(red) + 5 * i16::from(green) + i16::from(blue)) / 2
        };
        light.extend([of(&row[0]); 2]);
        light.extend(row.iter().map(of));
        light.extend([of(&row[row.len() - 1]); 2]);
    }
    let sum_of_three = |values: &[u16], step: usize| -> Vec<u16> {
        values
            .iter()
            .zip(&values[step..])
            .zip(&values[2 * step..])
            .map(|((a, b), c)| a + b + c)
            .collect()
    };
    let bend = |step: usize| {
        let [before, here, after] =
            [stride - step, stride, stride + step].map(|start| &light[start..]);
        before
            .iter()
            .zip(here)
            .zip(after)
            .map(|((before, here), after)| (before + after - 2 * here).unsigned_abs())
    };
    let bends: Vec<u16> =
        bend(1).zip(bend(stride)).map(|(across, down)| (across + down).min(1000)).collect();
    let sums = sum_of_three(&sum_of_three(&bends, 1), stride);
    sums.chunks(stride).flat_map(|row| &row[1..stride - 3]).map(|sum| sum / 36).collect()
}
