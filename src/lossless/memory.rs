//! The memory that optimising takes, as far as it is the same for every format.

use super::options::OptimizeOptions;
use crate::base::error::{ErrorKind, Result};
use crate::base::limits::area;
use crate::decode::decoder::Decoder;
use crate::pixel::header::Header;

/// What the note says when a leaner method had to do.
pub(super) const CUT_DOWN: &str =
    "the search was cut down to fit in memory; with a higher --max-memory the file may be smaller";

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
