//! Says why an edited file is larger than its input, and what would make it smaller.

use super::gif_edit::colors::is_left_to_us;
use crate::decode::sniff::FileType;
use crate::edit::edits::Edits;
use crate::edit::geometry::Resampling;
use crate::encode::options::{OutputOptions, OutputType};
use crate::encode::report::Report;
use crate::input::file::Input;
use crate::input::file::InputOptions;
use crate::pixel::rect::Rect;

/// Our choice: growth of under a hundredth, or of a few bytes, is not worth a word.
fn is_notable(old: u64, new: u64) -> bool {
    new > old + (old / 100).max(32)
}

/// The note for a job whose one input is a file of the output's type.
pub(super) fn note_on_growth(
    input: &mut Input,
    reading: &InputOptions,
    options: &OutputOptions,
    report: &Report,
) -> Option<String> {
    let is_changed = options.edits != Edits::default() || options.quantizing.is_lossy();
    if !is_changed || options.is_searched() || reading.raw.is_some() {
        return None;
    }
    let old = input.size().ok()?.filter(|&old| is_notable(old, report.bytes))?;
    let summary = input.summary(&reading.decode).ok()??;
    let is_gif = options.output_type == OutputType::Gif;
    if !options.output_type.is_ours() || is_gif != (summary.file_type == FileType::Gif) {
        return None;
    }
    let Edits { timing, geometry, tile, sheet } = &options.edits;
    let steps = geometry.steps(tile.unwrap_or(Rect::sized(summary.width, summary.height))).ok()?;
    let blends = steps.resizes() && geometry.resampling != Some(Resampling::Nearest);
    let (cause, remedy) = if sheet.is_some() {
        (
            "a sheet has all of every frame, and not only what changes",
            "--max-fps or a smaller --width",
        )
    } else if timing.bounces {
        ("it has nearly twice the frames", "--max-fps or a smaller --width")
    } else if steps.enlarges() {
        (
            "it has more pixels",
            if blends { "--resample nearest" } else { "showing the small one enlarged" },
        )
    } else if blends {
        ("resizing blends its colours into new ones", "--resample nearest, or --colors")
    } else if options.quantizing.is_lossy() && !(is_gif && is_left_to_us(options)) {
        (
            "its colours were drawn afresh, and dithering compresses badly",
            "--dither none, or a lower --quality",
        )
    } else if is_gif {
        (
            "its frames had to be stored another way than the input was tuned for",
            "a lower --quality, or fewer --colors",
        )
    } else {
        ("its pixels were compressed afresh", "--optimize")
    };
    let percent = (100 * (report.bytes - old)).div_ceil(old.max(1));
    Some(format!("it is {percent}% larger than its input, because {cause}; try {remedy}"))
}
