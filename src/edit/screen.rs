//! Follows what an animation shows, at the cost of what changes in it and not of its whole canvas.

use crate::animation::delay::Delay;
use crate::animation::rows::Rows;
use crate::animation::source::Source;
use crate::base::error::Result;
use crate::pixel::format::PixelFormat;
use crate::pixel::header::Header;
use crate::pixel::image::Image;
use crate::pixel::rect::Rect;

/// Eight-bit RGBA, all zeros if it is transparent.
pub(super) type Color = [u8; 4];
pub(super) const TRANSPARENT: Color = [0; 4];

pub(super) struct Screen {
    /// It starts transparent.
    pub(super) picture: Image,
    /// Around all that the last frame changed.
    pub(super) changed: Rect,
    pub(super) frame: u64,
    pub(super) delay: Delay,
    row: Vec<Color>,
}

/// A pixel that gets another colour.
pub(super) struct Change {
    pub(super) x: u32,
    pub(super) y: u32,
    pub(super) old: Color,
    pub(super) new: Color,
}

impl Screen {
    pub(super) fn new(header: &Header) -> Result<Self> {
        let picture = Image::zeroed(header.width, header.height, PixelFormat::Rgba8, None)?;
        Ok(Self {
            picture,
            changed: Rect::default(),
            frame: 0,
            delay: Delay::ZERO,
            row: Vec::new(),
        })
    }

    /// Moves on to the next frame of `source`, and says whether there is one.
    pub(super) fn advance(
        &mut self,
        source: &mut dyn Source,
        mut notice: impl FnMut(Change),
    ) -> Result<bool> {
        self.changed = Rect::default();
        while source.advance()? {
            let (rows, whole) = (source.rows(), self.picture.view().bounds());
            let region = source.changed().map_or(whole, |[drawn, disposed]| drawn.union(disposed));
            let region = region.clipped(whole.width, whole.height);
            for y in region.y.max(rows.y)..region.bottom().min(rows.end()) {
                self.take_row(rows, Rect { y, height: 1, ..region }, &mut notice);
            }
            if rows.end() == whole.height {
                (self.frame, self.delay) = (rows.frame, rows.delay);
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn take_row(&mut self, rows: Rows<'_>, line: Rect, notice: &mut impl FnMut(Change)) {
        self.row.resize(line.width as usize, TRANSPARENT);
        let pixels = rows.pixels.crop(Rect { y: line.y - rows.y, ..line });
        pixels.convert_row(0, self.row.as_flattened_mut(), PixelFormat::Rgba8);
        let shown = self.picture.row_mut(line.y)[line.span(4)].as_chunks_mut::<4>().0;
        if *shown == *self.row {
            return;
        }
        let (mut left, mut right) = (line.right(), 0);
        for ((x, shown), &new) in (line.x..).zip(shown).zip(&self.row) {
            let new = if new[3] == 0 { TRANSPARENT } else { new };
            if *shown != new {
                notice(Change { x, y: line.y, old: *shown, new });
                (*shown, left, right) = (new, left.min(x), x + 1);
            }
        }
        let width = right.saturating_sub(left);
        self.changed = self.changed.union(Rect { x: left, width, ..line });
    }
}
