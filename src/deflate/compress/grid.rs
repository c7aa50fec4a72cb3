//! Where the pixels are among an image's filtered rows.

/// Rows of one length, each a filter's number and then its pixels.
#[derive(Clone, Copy)]
pub(crate) struct Grid {
    /// The bytes in a row, with its filter's number.
    pub(super) stride: usize,
    pub(super) bpp: usize,
    /// How far into its row the data starts.
    phase: usize,
    /// 2^16 over `bpp`, which spares a division.
    reciprocal: usize,
}

impl Grid {
    pub(crate) fn new(row_len: usize, bpp: usize) -> Self {
        Self { stride: row_len + 1, bpp, phase: 0, reciprocal: 65536usize.div_ceil(bpp) }
    }

    /// Whether a pixel is a match by itself, and fits a lane. For others, matches are better looked for at every byte.
    pub(super) fn suits_the_scout(self) -> bool {
        matches!(self.bpp, 3 | 4)
    }

    /// For data that starts so many bytes into the rows.
    pub(crate) fn starting_at(self, offset: u64) -> Self {
        Self { phase: (offset % self.stride as u64) as usize, ..self }
    }

    /// Where the row of `pos` ends.
    #[inline(always)]
    pub(super) fn row_end(self, pos: usize) -> usize {
        pos + self.stride - (pos + self.phase) % self.stride
    }

    /// The first start of a pixel from `pos` on, or else `row_end`. The pixels must suit the scout.
    #[inline(always)]
    pub(super) fn next_pixel(self, pos: usize, row_end: usize) -> usize {
        let left = row_end - pos;
        pos + if self.bpp == 3 { left % 3 } else { left % 4 }
    }

    /// How many pixels start within so many `bytes` of one's start. It counts no further than a few hundred.
    #[inline(always)]
    pub(super) fn pixels_in(self, bytes: usize) -> usize {
        ((bytes.min(1024) + self.bpp - 1) * self.reciprocal) >> 16
    }
}
