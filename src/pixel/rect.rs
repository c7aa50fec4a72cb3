//! Rectangles of pixels.

use std::ops::Range;

/// A rectangle of pixels, measured from the top left.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Rect {
    pub(crate) x: u32,
    pub(crate) y: u32,
    pub(crate) width: u32,
    pub(crate) height: u32,
}

impl Rect {
    /// The left column.
    pub fn x(self) -> u32 {
        self.x
    }

    /// The top row.
    pub fn y(self) -> u32 {
        self.y
    }

    /// The number of columns.
    pub fn width(self) -> u32 {
        self.width
    }

    /// The number of rows.
    pub fn height(self) -> u32 {
        self.height
    }

    pub(crate) const fn sized(width: u32, height: u32) -> Self {
        Self { x: 0, y: 0, width, height }
    }

    pub(crate) fn is_empty(self) -> bool {
        self.width == 0 || self.height == 0
    }

    pub(crate) fn area(self) -> usize {
        self.width as usize * self.height as usize
    }

    pub(crate) fn right(self) -> u32 {
        self.x + self.width
    }

    pub(crate) fn bottom(self) -> u32 {
        self.y + self.height
    }

    pub(crate) fn rows(self) -> Range<u32> {
        self.y..self.bottom()
    }

    /// The bytes that it takes up in a row of pixels of `pixel_bytes` each.
    pub(crate) fn span(self, pixel_bytes: usize) -> Range<usize> {
        self.x as usize * pixel_bytes..self.right() as usize * pixel_bytes
    }

    /// The part that lies on a canvas of the given size.
    pub(crate) fn clipped(self, width: u32, height: u32) -> Self {
        if self.x >= width || self.y >= height || self.is_empty() {
            return Self::default();
        }
        Self {
            width: self.width.min(width - self.x),
            height: self.height.min(height - self.y),
            ..self
        }
    }

    /// Measured from the top left of `outer`, which holds it.
    pub(crate) fn relative_to(self, outer: Self) -> Self {
        Self { x: self.x - outer.x, y: self.y - outer.y, ..self }
    }

    /// Undoes [`Self::relative_to`].
    pub(crate) fn moved_into(self, outer: Self) -> Self {
        Self { x: self.x + outer.x, y: self.y + outer.y, ..self }
    }

    /// What lies in both, which may be empty.
    #[cfg(feature = "optimize")]
    pub(crate) fn intersection(self, other: Self) -> Self {
        let (x, y) = (self.x.max(other.x), self.y.max(other.y));
        let width = self.right().min(other.right()).saturating_sub(x);
        Self { x, y, width, height: self.bottom().min(other.bottom()).saturating_sub(y) }
    }

    /// The smallest rectangle that holds both.
    pub(crate) fn union(self, other: Self) -> Self {
        if self.is_empty() || other.is_empty() {
            return if self.is_empty() { other } else { self };
        }
        let (x, y) = (self.x.min(other.x), self.y.min(other.y));
        Self {
            x,
            y,
            width: self.right().max(other.right()) - x,
            height: self.bottom().max(other.bottom()) - y,
        }
    }
}
