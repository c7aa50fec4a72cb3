//! From any input to any output: the job behind `pixwring convert`.
//!
//! Channels, depth, palette order, metadata and one frame for each input frame are kept wherever the
//! output can hold them, and the [`Report`] says what was not.
//!
//! ```
//! use pixwring::convert::{OutputOptions, OutputType, convert};
//! use pixwring::raw::RawLayout;
//! use pixwring::{Input, InputOptions};
//!
//! let dump = Input::from_bytes("dump", vec![0, 0, 255, 0, 255, 0, 0, 0]);
//! let reading = InputOptions::default().with_raw(RawLayout::new(2, 1, "bgr0".parse()?)?);
//! let mut file = Vec::new();
//! let report = convert(&mut [dump], &reading, &OutputOptions::new(OutputType::Png), &mut file)?;
//! assert!(report.losses.is_empty());
//! assert_eq!(pixwring::decode(&file)?.as_bytes(), [255, 0, 0, 0, 0, 255]);
//! # Ok::<(), pixwring::Error>(())
//! ```

mod shrink;

use std::io::Write;

use crate::base::error::Result;
pub use crate::edit::edits::{Edits, Resampling};
use crate::format::input::{Input, InputOptions};
pub use crate::format::output::metadata::Strip;
pub use crate::format::output::options::{OutputOptions, OutputPixels, OutputType};
pub use crate::format::output::report::Report;
use crate::format::output::{Destination, transfer};
pub use crate::format::palette::{PaletteType, read_palette, write_palette};
use shrink::Shrinking;

/// Writes one input, or several as the frames of one animation, to `out`.
///
/// It streams, so after an error `out` may hold part of a file.
pub fn convert(
    inputs: &mut [Input],
    reading: &InputOptions,
    writing: &OutputOptions,
    out: &mut dyn Write,
) -> Result<Report> {
    match Shrinking::new(reading, writing) {
        Some((shrinking, quick)) => {
            transfer(inputs, reading, &quick, Destination::Whole(&mut shrinking.before(out)))
        }
        None => transfer(inputs, reading, writing, Destination::Whole(out)),
    }
}

/// Writes each frame as a still image of its own, to the writer that `open` gives for its number.
/// Frames count from 0. Each writer is flushed and dropped before the next is asked for.
pub fn split(
    inputs: &mut [Input],
    reading: &InputOptions,
    writing: &OutputOptions,
    mut open: impl FnMut(u64) -> Result<Box<dyn Write>>,
) -> Result<Report> {
    let Some((shrinking, quick)) = Shrinking::new(reading, writing) else {
        return transfer(inputs, reading, writing, Destination::EachFrame(&mut open));
    };
    let mut open = |frame| Ok(Box::new(shrinking.before(open(frame)?)) as Box<dyn Write>);
    transfer(inputs, reading, &quick, Destination::EachFrame(&mut open))
}
