//! The memory that optimising takes, as far as it is the same for every format, and the estimate of it all.

use super::options::OptimizeOptions;
use super::{gif, planner, png};
use crate::animation::stored::Pixels;
use crate::base::error::{ErrorKind, Result};
use crate::base::limits::area;
use crate::decode::decoder::Decoder;
use crate::decode::sniff::FileType;
use crate::decode::summary::summarize;
use crate::pixel::header::Header;

/// What the note says when a leaner method had to do.
pub(super) const CUT_DOWN: &str =
    "the search was cut down to fit in memory; with a higher --max-memory the file may be smaller";

/// About what the quantiser and its encoder hold for each pixel of a still image, and of an animation.
const LOSSY_BYTES: [usize; 2] = [30, 80];

/// Gives `None`, and sets `was_cut_down`, if a part of the search that can be done without is over a limit.
pub(super) fn unless_over_limit<T>(
    result: Result<T>,
    was_cut_down: &mut bool,
) -> Result<Option<T>> {
    match result {
        Err(error) if error.kind() == ErrorKind::Limit => {
            *was_cut_down = true;
            Ok(None)
        }
        result => result.map(Some),
    }
}

/// What it takes to play `file` beside its result. One whose header cannot be read never gets that far.
pub(super) fn to_verify(file: &[u8], options: &OptimizeOptions) -> u64 {
    let Ok(decoder) = Decoder::new(file, &options.decoding) else { return 0 };
    let Header { width, height, format, is_timed, .. } = *decoder.header();
    let still = if is_timed { 0 } else { area(width, height, format.bytes_per_pixel()) };
    let rgba_row = area(width, 1, format.to_rgba().bytes_per_pixel());
    let each = [file.len() as u64, decoder.player().memory(true), still, rgba_row];
    each.into_iter().fold(0, u64::saturating_add).saturating_mul(2)
}

impl OptimizeOptions {
    /// About the most bytes of memory that optimising `file` with these options takes, the file itself
    /// included, and never more than the limit. It is found without decoding any pixels, for a caller who
    /// shares one limit among several files.
    ///
    /// ```
    /// use pixwring::Limits;
    /// use pixwring::optimize::OptimizeOptions;
    ///
    /// let (file, options) = (std::fs::read("fixtures/photo.png")?, OptimizeOptions::default());
    /// let needed = options.memory_for(&file);
    /// assert!(needed > file.len() as u64 && needed < 10_000_000);
    /// assert_eq!(options.with_limits(Limits::default().with_max_memory(9000)).memory_for(&file), 9000);
    /// # Ok::<(), pixwring::Error>(())
    /// ```
    pub fn memory_for(&self, file: &[u8]) -> u64 {
        let (len, limit) = (file.len() as u64, self.decoding.limits.max_memory());
        let (Ok(decoder), Ok(summary)) = (
            Decoder::with_pixels(file, &self.decoding, Pixels::Native),
            summarize(file, &self.decoding),
        ) else {
            // It may be decoded as far as its fault.
            return limit;
        };
        let header = decoder.header();
        // This also keeps the sums below from overflowing.
        if area(header.width, header.height, 1).max(summary.stored_pixels) > limit.min(1 << 40) {
            return limit;
        }
        let mut search = match summary.file_type {
            FileType::Gif => gif::memory_for(len, header, summary.stored_pixels, self),
            _ => png::memory_for(len, header, summary.stored_pixels, self),
        };
        if header.is_timed {
            search += planner::most_working_memory(header, self.effort);
        }
        if self.quantizing.is_lossy() || self.max_bytes.is_some() {
            let pixel_bytes = LOSSY_BYTES[usize::from(summary.frames > 1)];
            search = len + search.max(area(header.width, header.height, pixel_bytes));
        }
        (2 * len + search).max(to_verify(file, self)).min(limit)
    }
}
