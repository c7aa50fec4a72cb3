//! How much memory each stage of the search for a PNG takes, beside the input and its stripped copy.
//!
//! What every thread shares must fit, or the file is refused. The number of threads is then as many as fit,
//! so it never has a say in the method.

use super::heats::Heats;
use super::layout::Layout;
use super::plane::sampled_rows;
use crate::base::limits::area;
use crate::pixel::header::Header;

/// The bytes that the trials and their mixes keep for each row, for each finalist and the leader.
const ROW_RECORDS: u64 = 32;

/// The sizes of a still image's parts, in bytes.
pub(super) struct Sizes {
    file: u64,
    height: u64,
    /// The pixels as they are decoded, and as the search holds them, which is as RGBA if they are indexed.
    decoded: u64,
    image: u64,
    /// The filtered rows, in the largest layout.
    plane: u64,
    /// A row as RGBA, and as the indices by which a palette is ordered.
    rgba_row: u64,
    index_row: u64,
    /// The rows in the sample.
    sampled: u64,
}

impl Sizes {
    /// Until the layouts are known, the rows are taken to be as long as the decoded ones.
    pub(super) fn new(file_len: usize, header: &Header) -> Self {
        let Header { width, height, format, .. } = *header;
        let (pixel_bytes, rgba_bytes) =
            (format.bytes_per_pixel(), format.to_rgba().bytes_per_pixel());
        let decoded = area(width, height, pixel_bytes);
        Self {
            file: file_len as u64,
            height: height.into(),
            decoded,
            image: if header.palette.is_some() { area(width, height, rgba_bytes) } else { decoded },
            plane: decoded.saturating_add(height.into()),
            rgba_row: area(width, 1, rgba_bytes),
            index_row: area(width, 1, size_of::<usize>()),
            sampled: sampled_rows(width as usize, height as usize).count() as u64,
        }
    }

    pub(super) fn with_layouts(self, layouts: &[Layout], width: u32) -> Self {
        let row_len = layouts.iter().map(|layout| layout.ihdr().row_len(width)).max();
        Self { plane: self.height * (row_len.unwrap_or(0) as u64 + 1), ..self }
    }

    pub(super) fn plane(&self) -> u64 {
        self.plane
    }

    /// Finding out which layouts can hold the pixels.
    pub(super) fn reducing(&self) -> u64 {
        self.decoded + self.image + self.rgba_row + 2 * self.index_row
    }

    /// What the threads share while they try layouts and filters.
    pub(super) fn searching(&self, heats: &Heats) -> u64 {
        let sample = self.image.max(self.plane) / self.height * self.sampled;
        let records = self.height * ROW_RECORDS * (1 + heats.finalists as u64);
        self.image + heats.layouts as u64 * self.plane + sample + records
    }

    /// What each of them holds: the rows on trial, and a few more to choose filters with.
    pub(super) fn per_thread(&self) -> u64 {
        let row = self.plane / self.height;
        self.plane + self.plane / self.height * self.sampled + self.rgba_row.max(4 * row) + 2 * row
    }

    /// The most that any stage takes on one thread, not counting Deflate's own buffers.
    pub(super) fn most(&self, heats: &Heats) -> u64 {
        // The finalists, their layouts or the input's own rows, and the files that are made of them.
        let files = if heats.finalists == 1 { 1 } else { 3 };
        let others = (heats.layouts as u64 * self.plane).max(self.decoded);
        let finals = heats.finalists as u64 * self.plane + others + files * self.file;
        let one_final = self.plane + 2 * self.file;
        (self.searching(heats) + self.per_thread()).max(finals).max(one_final)
    }
}
