//! Where the rows of a raw frame lie. A frame is one plane or several, back to back.

use std::ops::Range;

use super::format::{Arrangement, RawFormat};
use crate::pixel::packed::packed_len;

/// The rows of pixels in one page of a small display.
pub(super) const PAGE_ROWS: u32 = 8;

#[derive(Clone, Copy, Debug)]
pub(super) struct Plane {
    /// Where it starts in its frame.
    pub(super) start: u64,
    pub(super) row_len: u64,
    pub(super) stride: u64,
    pub(super) rows: u32,
    /// How many rows of pixels share each of its own.
    pub(super) step: u32,
}

impl Plane {
    pub(super) fn end(&self) -> u64 {
        self.stride.saturating_mul(self.rows.into()).saturating_add(self.start)
    }

    /// Its rows that hold these rows of pixels, and up to `margin` more on either side.
    pub(super) fn rows_for(&self, pixels: &Range<u32>, margin: u32) -> Range<u32> {
        let end = pixels.end.div_ceil(self.step).saturating_add(margin);
        (pixels.start / self.step).saturating_sub(margin)..end.min(self.rows)
    }
}

impl RawFormat {
    /// For each plane, the bytes in a row, and how many rows of pixels share that row.
    fn plane_shapes(self, width: u32) -> Vec<(u64, u32)> {
        match self.arrangement {
            Arrangement::Packed | Arrangement::Bayer(_) => {
                vec![(self.coding.whole_groups(packed_len(width, self.bits.into())), 1)]
            }
            Arrangement::Gbr => vec![(width.into(), 1); 3],
            Arrangement::Pages => vec![(width.into(), PAGE_ROWS)],
            Arrangement::Yuv(yuv) => yuv.planes(width),
        }
    }

    /// The bytes in a row of the first plane.
    pub(super) fn row_len(self, width: u32) -> u64 {
        self.plane_shapes(width)[0].0
    }

    /// `stride` is that of the first plane. As in V4L2, a plane with half as many bytes for each pixel has
    /// half that stride.
    pub(super) fn planes(self, width: u32, height: u32, stride: u64) -> Vec<Plane> {
        let (of_two_pixels, mut start) = (self.plane_shapes(2), 0);
        let plane = |(&(row_len, step), &(of_two, _)): (&(u64, u32), &(u64, u32))| {
            let stride = stride.div_ceil(of_two_pixels[0].0 / of_two).max(row_len);
            let plane = Plane { start, row_len, stride, rows: height.div_ceil(step), step };
            start = plane.end();
            plane
        };
        self.plane_shapes(width).iter().zip(&of_two_pixels).map(plane).collect()
    }

    /// The bytes of a frame whose first plane has this `stride`.
    pub(crate) fn frame_len(self, width: u32, height: u32, stride: u64) -> u64 {
        let end = self.planes(width, height, stride).last().map_or(0, Plane::end);
        end.saturating_add(self.trailer_len())
    }
}
