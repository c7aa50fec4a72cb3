//! Estimates all the memory that optimising a file will take.

use super::memory::to_verify;
use super::options::OptimizeOptions;
use super::{gif, planner, png};
use crate::animation::stored::Pixels;
use crate::base::limits::area;
use crate::decode::decoder::Decoder;
use crate::decode::sniff::FileType;
use crate::decode::summary::summarize;

/// About what the quantiser and its encoder hold for each pixel of a still image, and of an animation.
const LOSSY_BYTES: [usize; 2] = [30, 80];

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
        let (len, limit) = (file.len() as u64, self.governed().decoding.limits.max_memory());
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
        if self.allows_loss() {
            let pixel_bytes = LOSSY_BYTES[usize::from(summary.frames > 1)];
            search = len + search.max(area(header.width, header.height, pixel_bytes));
        }
        (2 * len + search).max(to_verify(file, self)).min(limit)
    }
}
