//! Measures the difference between pairs of RGBA pictures.
//!
//! The errors of the current pair are kept for each short segment of each row. So the next pair costs only
//! the segments in which either picture has changed.

use std::ops::Range;

use super::antialiasing;
use super::options::DiffOptions;
use crate::base::limits::area;
use crate::base::stop::Stop;
use crate::pixel::format::PixelFormat;
use crate::pixel::palette::has_alpha;
use crate::pixel::rect::Rect;
use crate::pixel::view::ImageView;

pub(super) type Color = [u16; 4];
/// The place and the colours of a pixel that is outside the tolerance.
pub(super) type Outlier = (u32, u32, [Color; 2]);

/// Our choice of the pixels in a segment.
const SEGMENT: u32 = 256;

#[derive(Clone, Copy, Default)]
struct Segment {
    differing: u32,
    antialiased: u32,
    squares: u64,
}

#[derive(Clone, Copy, Default)]
struct Totals {
    differing: u64,
    antialiased: u64,
    squares: u128,
}

impl Totals {
    fn replace(&mut self, old: Segment, new: Segment) {
        self.differing = self.differing - u64::from(old.differing) + u64::from(new.differing);
        self.antialiased =
            self.antialiased - u64::from(old.antialiased) + u64::from(new.antialiased);
        self.squares = self.squares - u128::from(old.squares) + u128::from(new.squares);
    }
}

pub(super) enum Verdict {
    /// Or within the tolerance.
    Same,
    Antialiased,
    Different,
}

/// Says of one pair of pixels whether it counts as a difference.
pub(super) struct Judge {
    tolerance: u32,
    ignores_antialiasing: bool,
    pub(super) stop: Stop,
}

impl Judge {
    pub(super) fn new(options: &DiffOptions) -> Self {
        let DiffOptions { tolerance, ignores_antialiasing, .. } = *options;
        Self { tolerance, ignores_antialiasing, stop: options.control.stop.clone() }
    }

    /// `pair` is what the pictures have at `x` and `y`.
    pub(super) fn verdict(
        &self,
        pictures: [ImageView<'_>; 2],
        x: u32,
        y: u32,
        pair: [Color; 2],
    ) -> Verdict {
        if gaps(pair).iter().all(|&gap| gap <= self.tolerance) {
            Verdict::Same
        } else if self.ignores_antialiasing && antialiasing::explains(pictures, x, y) {
            Verdict::Antialiased
        } else {
            Verdict::Different
        }
    }

    /// The pixels whose verdict may change with those of `rect`, in a picture of this `size`.
    fn affected_by(&self, rect: Rect, size: Rect) -> Rect {
        if !self.ignores_antialiasing || rect.area() == 0 {
            return rect;
        }
        let [x, y] = [rect.x, rect.y].map(|start| start.saturating_sub(antialiasing::REACH));
        let right = rect.right().saturating_add(antialiasing::REACH).min(size.width);
        let bottom = rect.bottom().saturating_add(antialiasing::REACH).min(size.height);
        Rect { x, y, width: right - x, height: bottom - y }
    }
}

/// Totals over all the pairs so far.
pub(super) struct Errors {
    pub(super) judge: Judge,
    pub(super) compared: u64,
    pub(super) largest: u32,
    has_alpha: bool,
    segments: Vec<Segment>,
    /// The sum of the segments, and that of all the pairs.
    current: Totals,
    all: Totals,
}

fn colors(picture: ImageView<'_>, y: u32) -> impl Iterator<Item = Color> {
    let sample = picture.format().bytes_per_pixel() / 4;
    let read = move |bytes: &[u8]| {
        bytes[..sample].iter().fold(0, |value, &byte| value << 8 | u16::from(byte))
    };
    picture
        .row(y)
        .chunks_exact(4 * sample)
        .map(move |pixel| std::array::from_fn(|channel| read(&pixel[channel * sample..])))
}

pub(super) fn pairs([a, b]: [ImageView<'_>; 2], y: u32) -> impl Iterator<Item = [Color; 2]> {
    colors(a, y).zip(colors(b, y)).map(<[Color; 2]>::from)
}

fn gaps([a, b]: [Color; 2]) -> [u32; 4] {
    std::array::from_fn(|channel| a[channel].abs_diff(b[channel]).into())
}

/// The numbers of the segments from the first to the last that any of `rects` touches in row `y`.
fn touched(rects: &[Rect], y: u32) -> Range<u32> {
    let crossing = rects.iter().copied().filter(|rect| rect.rows().contains(&y));
    let span = crossing.reduce(Rect::union).unwrap_or_default();
    span.x / SEGMENT..span.right().div_ceil(SEGMENT)
}

impl Errors {
    /// The bytes that it takes for pictures of this size.
    pub(super) fn memory_for(size: Rect) -> u64 {
        area(size.width.div_ceil(SEGMENT), size.height, size_of::<Segment>())
    }

    /// For pictures of at most this size.
    pub(super) fn new(judge: Judge, size: Rect) -> Self {
        let len = size.width.div_ceil(SEGMENT) as usize * size.height as usize;
        Self {
            judge,
            compared: 0,
            largest: 0,
            has_alpha: false,
            segments: vec![Segment::default(); len],
            current: Totals::default(),
            all: Totals::default(),
        }
    }

    pub(super) fn differing(&self) -> u64 {
        self.all.differing
    }

    pub(super) fn antialiased(&self) -> u64 {
        self.all.antialiased
    }

    /// Adds a pair that is as the last one outside `changed`. Returns the first outlier that it looked at.
    pub(super) fn add(
        &mut self,
        pictures: [ImageView<'_>; 2],
        changed: &mut [Rect],
    ) -> Option<Outlier> {
        let (size, mut first) = (pictures[0].bounds(), None);
        changed.iter_mut().for_each(|rect| *rect = self.judge.affected_by(*rect, size));
        for y in changed.iter().copied().reduce(Rect::union).unwrap_or_default().rows() {
            if self.judge.stop.is_abandoned() {
                break;
            }
            for number in touched(changed, y) {
                let x = number * SEGMENT;
                let rect = Rect { x, y, width: SEGMENT.min(size.width - x), height: 1 };
                let new = self.measure(pictures, rect, &mut first);
                let place = y as usize * size.width.div_ceil(SEGMENT) as usize + number as usize;
                let old = std::mem::replace(&mut self.segments[place], new);
                self.current.replace(old, new);
            }
        }
        self.compared += size.area() as u64;
        self.all.differing += self.current.differing;
        self.all.antialiased += self.current.antialiased;
        self.all.squares += self.current.squares;
        first
    }

    /// Adds the leading rows that two strips store alike, and says how many those are. Most rows of most pairs are, and
    /// need not even be converted. But the PSNR depends on whether any pixel is not opaque, so until one is found,
    /// a row that may have one is left to [`add`](Self::add).
    pub(super) fn add_equal_rows(&mut self, a: ImageView<'_>, b: ImageView<'_>) -> u32 {
        if a.format() != b.format() || a.palette() != b.palette() {
            return 0;
        }
        let is_alpha_settled = self.has_alpha || !has_alpha(a.format(), a.palette());
        let is_opaque = |row: &[u8]| {
            let pixels = row.as_chunks::<4>().0;
            a.format() == PixelFormat::Rgba8
                && pixels.iter().fold(255, |all, pixel| all & pixel[3]) == 255
        };
        let is_equal = |(a, b): &(&[u8], &[u8])| a == b && (is_alpha_settled || is_opaque(a));
        let rows = a.rows().zip(b.rows()).take_while(is_equal).count() as u32;
        self.compared += u64::from(rows) * u64::from(a.width());
        rows
    }

    fn measure(
        &mut self,
        pictures: [ImageView<'_>; 2],
        rect: Rect,
        first: &mut Option<Outlier>,
    ) -> Segment {
        let [a, b] = pictures.map(|picture| picture.crop(rect));
        let size = a.format().bytes_per_pixel();
        let is_see_through = |row: &[u8]| {
            row.chunks_exact(size).any(|pixel| pixel[size - size / 4] & pixel[size - 1] != 255)
        };
        let mut segment = Segment::default();
        self.has_alpha = self.has_alpha || is_see_through(a.row(0));
        if a.row(0) == b.row(0) {
            return segment;
        }
        self.has_alpha = self.has_alpha || is_see_through(b.row(0));
        for (x, pair) in (rect.x..).zip(pairs([a, b], 0)) {
            self.largest = gaps(pair).into_iter().fold(self.largest, u32::max);
            segment.squares += gaps(pair).iter().map(|&gap| u64::from(gap).pow(2)).sum::<u64>();
            match self.judge.verdict(pictures, x, rect.y, pair) {
                Verdict::Same => {}
                Verdict::Antialiased => segment.antialiased += 1,
                Verdict::Different => {
                    segment.differing += 1;
                    first.get_or_insert((x, rect.y, pair));
                }
            }
        }
        segment
    }

    pub(super) fn psnr(&self, max_value: u32) -> Option<f64> {
        let samples = self.compared as f64 * if self.has_alpha { 4.0 } else { 3.0 };
        let squares = self.all.squares as f64;
        (squares > 0.0).then(|| 10.0 * (f64::from(max_value).powi(2) * samples / squares).log10())
    }
}
