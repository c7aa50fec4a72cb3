//! Resizes for a GIF: each new pixel is the mean, in linear light, of the area that it covers.
//!
//! That is the narrowest filter that leaves no pixel out. It has no overshoot, so a flat area keeps its exact
//! colour up to its edge, and a change spreads to as few pixels as it can. Only those are made again.

use std::ops::Range;

use super::light::Light;
use super::screen::{Color, Screen, TRANSPARENT};
use crate::animation::changes::pixels;
use crate::animation::rows::Rows;
use crate::animation::source::{Remarks, Source};
use crate::base::error::Result;
use crate::base::limits::{Limits, area};
use crate::pixel::format::PixelFormat;
use crate::pixel::header::{Header, Storage};
use crate::pixel::image::Image;
use crate::pixel::metadata::Metadata;
use crate::pixel::rect::Rect;

/// The old pixels that lie under a new one along one axis, with the share of it that each covers.
struct Footprint {
    start: usize,
    shares: Vec<f32>,
}

/// The `to` pixels of one axis, and the `from` that they are made of.
#[derive(Clone, Copy)]
struct Axis {
    from: u64,
    to: u64,
}

impl Axis {
    fn footprints(self) -> Vec<Footprint> {
        let Self { from, to } = self;
        let footprint = |new: u64| {
            // In these units an old pixel is `to` long, and a new one `from`.
            let (left, right) = (new * from, (new + 1) * from);
            let overlap = |old: u64| right.min((old + 1) * to) - left.max(old * to);
            let under = left / to..right.div_ceil(to);
            let shares = under.clone().map(|old| overlap(old) as f32 / from as f32).collect();
            Footprint { start: under.start as usize, shares }
        };
        (0..to).map(footprint).collect()
    }

    fn reach(self, old: u32) -> Range<u32> {
        let (old, Self { from, to }) = (u64::from(old), self);
        (old * to / from) as u32..((old + 1) * to).div_ceil(from) as u32
    }
}

pub(super) struct AreaResize<'a> {
    inner: Box<dyn Source + 'a>,
    header: Header,
    light: Light,
    columns: Vec<Footprint>,
    lines: Vec<Footprint>,
    /// For each old column and row, the new ones that it has a share in.
    reach_across: Vec<Range<u32>>,
    reach_down: Vec<Range<u32>>,
    old: Screen,
    new: Image,
    /// For each new pixel, whether it must be made again.
    is_stale: Vec<bool>,
    changed: Rect,
}

fn memory_for(old: &Header, width: u32, height: u32) -> u64 {
    let sides = [old.width, old.height, width, height].map(u64::from).iter().sum::<u64>();
    area(old.width, old.height, 4).saturating_add(area(width, height, 5)).saturating_add(64 * sides)
}

impl<'a> AreaResize<'a> {
    pub(super) fn new(inner: Box<dyn Source + 'a>, size: Rect, limits: &Limits) -> Result<Self> {
        let (old, Rect { width, height, .. }) = (inner.header(), size);
        limits.beside(inner.memory()).check_memory(memory_for(old, width, height), "resizing")?;
        let across = Axis { from: old.width.into(), to: width.into() };
        let down = Axis { from: old.height.into(), to: height.into() };
        let (format, storage) = (PixelFormat::Rgba8, Storage::default());
        Ok(Self {
            header: Header { width, height, format, palette: None, storage, ..old.clone() },
            light: Light::new(255),
            columns: across.footprints(),
            lines: down.footprints(),
            reach_across: (0..old.width).map(|x| across.reach(x)).collect(),
            reach_down: (0..old.height).map(|y| down.reach(y)).collect(),
            old: Screen::new(old)?,
            new: Image::zeroed(width, height, format, None)?,
            is_stale: vec![false; size.area()],
            changed: Rect::default(),
            inner,
        })
    }

    /// It is opaque if at least half of its area is, and otherwise transparent.
    fn mean(&self, column: &Footprint, line: &Footprint) -> Color {
        let (old, width) = (pixels(self.old.picture.as_bytes()), self.reach_across.len());
        let row = |y: usize| &old[(line.start + y) * width + column.start..][..column.shares.len()];
        let first = row(0)[0];
        if (0..line.shares.len()).all(|y| row(y).iter().all(|&color| color == first)) {
            return first;
        }
        let (mut sums, mut covered) = ([0.0; 3], 0.0);
        for (y, down) in line.shares.iter().enumerate() {
            for (color, across) in row(y).iter().zip(&column.shares) {
                let share = if color[3] == 0 { 0.0 } else { down * across };
                for (sum, &level) in sums.iter_mut().zip(color) {
                    *sum += share * self.light.amount(level);
                }
                covered += share;
            }
        }
        if covered < 0.499 {
            return TRANSPARENT;
        }
        let [red, green, blue] = sums.map(|sum| self.light.level(sum / covered) as u8);
        [red, green, blue, 255]
    }

    /// The new pixels that the old ones in `rect` have a share in.
    fn reach(&self, rect: Rect) -> Rect {
        if rect.is_empty() {
            return Rect::default();
        }
        let (x, y) =
            (self.reach_across[rect.x as usize].start, self.reach_down[rect.y as usize].start);
        let right = self.reach_across[rect.right() as usize - 1].end;
        let bottom = self.reach_down[rect.bottom() as usize - 1].end;
        Rect { x, y, width: right - x, height: bottom - y }
    }
}

impl Source for AreaResize<'_> {
    fn header(&self) -> &Header {
        &self.header
    }

    fn memory(&self) -> u64 {
        let own = memory_for(self.inner.header(), self.header.width, self.header.height);
        self.inner.memory().saturating_add(own)
    }

    fn metadata(&self) -> &Metadata {
        self.inner.metadata()
    }

    fn advance(&mut self) -> Result<bool> {
        let width = self.columns.len();
        let has_frame = self.old.advance(&mut *self.inner, |change| {
            for y in self.reach_down[change.y as usize].clone() {
                for x in self.reach_across[change.x as usize].clone() {
                    self.is_stale[y as usize * width + x as usize] = true;
                }
            }
        })?;
        self.header.plays = self.inner.header().plays;
        self.changed = self.reach(self.old.changed);
        for y in self.changed.rows().map(|y| y as usize) {
            for x in self.changed.span(1) {
                if std::mem::take(&mut self.is_stale[y * width + x]) {
                    let color = self.mean(&self.columns[x], &self.lines[y]);
                    self.new.bytes_mut().as_chunks_mut().0[y * width + x] = color;
                }
            }
        }
        Ok(has_frame)
    }

    fn rows(&self) -> Rows<'_> {
        Rows { frame: self.old.frame, delay: self.old.delay, y: 0, pixels: self.new.view() }
    }

    fn changed(&self) -> Option<[Rect; 2]> {
        (self.old.frame > 0).then_some([self.changed, Rect::default()])
    }

    fn remark(&self, remarks: &mut Remarks) {
        self.inner.remark(remarks);
    }
}
