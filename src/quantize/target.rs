//! What a picture asks of the quantiser, pixel by pixel: which colour, and how much an error there shows.
//!
//! An error hides in a busy texture and stands out on a smooth sky. One that stays on screen for several
//! frames matters more than one that is drawn over at once. The numbers are our choice, from scores on
//! photographs and video.

use super::color::{CLEAR, Color, Rgba, Space};
use super::exact::Colors;
use super::flats::{Flat, flat_colors, sort_commonest_first};
use super::steady::Steadied;
use super::tuning::Tuning;
use crate::base::cpu::{Cpu, with_simd};
use crate::base::parallel;
use crate::pixel::view::ImageView;

/// Our choice of how many pixels a thread takes at a time.
const STRIP_PIXELS: usize = 1 << 15;

/// How busy a texture is that hides half of an error.
const HIDING_BUSYNESS: f32 = 12.0;
/// A texture shows no bands, so dithering it mostly adds bytes. The busiest takes on this share of errors.
const LEAST_SPREAD: f32 = 0.35;
/// How busy a texture is whose share is half way from all to that.
const UNBANDED_BUSYNESS: f32 = 5.0;

/// Falls from 1 towards `least` as `busyness` grows, and is half way at `half`.
#[inline(always)]
fn fading(least: f32, half: f32, busyness: f32) -> f32 {
    least + (1.0 - least) * half / (half + busyness)
}

/// Whether a pixel can be left as the screen shows it.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Keep {
    #[default]
    Never,
    May,
    Must,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Wanted {
    pub(super) color: Color,
    /// In 256ths of that of a smooth area that shows for one frame.
    pub(super) weight: u16,
    /// The share of its neighbours' errors that it takes on, in 255ths. Only a flat pixel has 0.
    pub(super) spread: u8,
    pub(super) keep: Keep,
}

impl Wanted {
    #[inline(always)]
    pub(super) fn weight(&self) -> f32 {
        f32::from(self.weight) / 256.0
    }
}

pub(crate) struct Target {
    pub(super) width: usize,
    /// Where it lies on the canvas.
    pub(crate) origin: [usize; 2],
    pub(super) pixels: Vec<Wanted>,
    /// What is on screen, if any pixel can be kept.
    pub(super) shown: Vec<Color>,
    /// The flat colours that are to be drawn, the commonest first.
    pub(super) flats: Vec<Flat>,
}

fn pixels(row: &[u8]) -> &[Rgba] {
    row.as_chunks().0
}

impl Target {
    /// For an RGBA `picture` in which every clear pixel is all zeros. `over` is for a frame that is drawn
    /// over others.
    pub(crate) fn new(picture: ImageView<'_>, over: Option<&Steadied>, tuning: &Tuning) -> Self {
        let (width, area) = (picture.width() as usize, picture.bounds().area());
        let mut flats = flat_colors(picture);
        // However few they are, clear pixels count as flat.
        if !flats.iter().any(|flat| flat.color == [0; 4]) {
            flats.push(Flat { color: [0; 4], pixels: 0 });
        }
        let flat_set = Colors::of(flats.iter().map(|flat| &flat.color));
        let (mut pixels, mut shown) = (
            vec![Wanted::default(); area],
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
                let first = (number * strip_rows) as u32;
                let (flats, least_weight) = (&flat_set, tuning.least_weight);
                with_simd!(Cpu::best(), _ => {
                    Strip { picture, over, flats, first, least_weight }.fill(strip, shown)
                })
            },
        );
        flats
            .iter_mut()
            .enumerate()
            .for_each(|(place, flat)| flat.pixels = drawn.iter().map(|counts| counts[place]).sum());
        flats.retain(|flat| flat.pixels > 0);
        sort_commonest_first(&mut flats);
        Self { width, origin: [0; 2], pixels, shown, flats }
    }

    /// For GIF, which draws a clear pixel by leaving it alone. Says whether there are any.
    pub(crate) fn leave_clear_pixels(&mut self) -> bool {
        let clear = self.pixels.iter_mut().filter(|wanted| wanted.color[3] == CLEAR);
        self.flats.retain(|flat| flat.color[3] > 0);
        clear.map(|wanted| wanted.keep = Keep::Must).count() > 0
    }

    /// The colours of `picture` where it is to be drawn, if there are from one to `most`.
    pub(crate) fn few_colors(&self, picture: ImageView<'_>, most: usize) -> Option<Vec<Rgba>> {
        let drawn = picture
            .rows()
            .flat_map(pixels)
            .zip(&self.pixels)
            .filter(|(_, wanted)| wanted.keep != Keep::Must);
        Some(Colors::of_all(drawn.map(|(pixel, _)| pixel), most)?.list().to_vec())
            .filter(|colors| !colors.is_empty())
    }
}

/// One thread's rows, from row `first` on.
struct Strip<'a> {
    picture: ImageView<'a>,
    over: Option<&'a Steadied>,
    flats: &'a Colors,
    first: u32,
    least_weight: f32,
}

impl Strip<'_> {
    /// Returns how many pixels of each flat colour are to be drawn.
    #[inline(always)]
    fn fill(&self, strip: &mut [Wanted], shown: &mut [Color]) -> Vec<usize> {
        let (space, width) = (Space::new(), self.picture.width() as usize);
        let busyness = busyness(self.picture, self.first, strip.len() / width);
        let mut drawn = vec![0; self.flats.list().len()];
        for (row, (out, busyness)) in
            strip.chunks_exact_mut(width).zip(busyness.chunks_exact(width)).enumerate()
        {
            let y = self.first + row as u32;
            let over = self.over.map(|over| {
                (
                    pixels(over.wanted.view().row(y)),
                    pixels(over.shown.view().row(y)),
                    over.stays.view().row(y),
                )
            });
            for (x, (&pixel, out)) in pixels(self.picture.row(y)).iter().zip(out).enumerate() {
                let flat = self.flats.index_of(pixel);
                let (pixel, keep, stay) = match over {
                    None => (pixel, Keep::Never, 1.0),
                    Some((wanted, on_screen, _)) if wanted[x] == on_screen[x] => {
                        *out = Wanted {
                            color: space.color(wanted[x]),
                            weight: 256,
                            spread: 0,
                            keep: Keep::Must,
                        };
                        continue;
                    }
                    Some((wanted, on_screen, stays)) => {
                        shown[row * width + x] = space.color(on_screen[x]);
                        let keep = if (on_screen[x][3] == 0) == (wanted[x][3] == 0) {
                            Keep::May
                        } else {
                            Keep::Never
                        };
                        (
                            if flat.is_some() { pixel } else { wanted[x] },
                            keep,
                            f32::from(stays[x]) / Steadied::ONE_FRAME,
                        )
                    }
                };
                let busy = f32::from(busyness[x]);
                let weight = stay * fading(self.least_weight, HIDING_BUSYNESS, busy);
                let spread = fading(LEAST_SPREAD, UNBANDED_BUSYNESS, busy);
                let is_flat = flat.is_some();
                flat.inspect(|&flat| drawn[usize::from(flat)] += 1);
                *out = Wanted {
                    color: space.color(pixel),
                    weight: (256.0 * if is_flat { stay } else { weight }) as u16,
                    spread: if is_flat { 0 } else { (255.0 * spread) as u8 },
                    keep,
                };
            }
        }
        drawn
    }
}

/// For so many rows from `first`, how sharply the lightness bends around each pixel, in levels.
#[inline(always)]
fn busyness(picture: ImageView<'_>, first: u32, rows: usize) -> Vec<u16> {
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
