//! The stage after encoding: passes each file through the lossless optimiser, if the job has one.

use std::io::{self, Write};

use crate::base::effort::Effort;
use crate::base::error::Result;
use crate::base::limits::Limits;
use crate::encode::options::{OutputOptions, OutputPixels};
use crate::encode::report::Report;
use crate::lossless::{self, Keep, OptimizeOptions};

/// The optimiser's options, if a conversion with these needs one.
pub(super) fn optimizer_for(writing: &OutputOptions, limits: Limits) -> Option<OptimizeOptions> {
    // The order of a new palette matters to a PNG as much as its Deflate does.
    let is_ordered = writing.effort >= Effort::OPTIMIZING && writing.is_free_palette_png();
    if !writing.output_type.is_ours() || !(writing.optimizes || is_ordered) {
        return None;
    }
    let mut keep = Vec::new();
    if let OutputPixels::Format(_) = writing.pixels {
        keep.extend([Keep::Depth, Keep::Channels]);
    }
    if writing.quantizing.is_lossy() && writing.output_type.is_png() {
        keep.extend([Keep::Channels, Keep::Frames]);
    }
    if writing.quantizing.palette.is_some() {
        keep.push(Keep::Palette);
    }
    let options = OptimizeOptions::default().with_effort(writing.effort).with_keep(&keep);
    Some(
        options
            .with_keep_chunks(&writing.selection.chunks)
            .with_limits(limits)
            .with_threads(writing.threads),
    )
}

/// Optimises the files of one job, and gathers what is to be said of them.
pub(super) struct Optimizing<'a> {
    options: Option<&'a OptimizeOptions>,
    warnings: Vec<String>,
    was_stopped: bool,
}

impl<'a> Optimizing<'a> {
    /// Without `options`, files pass through as they are.
    pub(super) fn new(options: Option<&'a OptimizeOptions>) -> Self {
        Self { options, warnings: Vec::new(), was_stopped: false }
    }

    /// Sends the file that `encode` writes to `out`. It streams unless it is to be optimised.
    pub(super) fn deliver<T>(
        &mut self,
        out: &mut dyn Write,
        encode: impl FnOnce(&mut dyn Write) -> Result<T>,
    ) -> Result<T> {
        let Some(options) = self.options else { return encode(out) };
        let mut draft = Draft { file: Vec::new(), limits: options.decoding.limits };
        let result = encode(&mut draft)?;
        out.write_all(&self.optimize(draft.file)?)?;
        out.flush()?;
        Ok(result)
    }

    pub(super) fn optimize(&mut self, file: Vec<u8>) -> Result<Vec<u8>> {
        let Some(options) = self.options else { return Ok(file) };
        let mut result = lossless::optimize(&file, options)?;
        result.warnings.retain(|warning| !self.warnings.contains(warning));
        self.warnings.extend(result.warnings);
        self.was_stopped |= result.was_stopped;
        Ok(result.bytes)
    }

    pub(super) fn add_to(self, report: &mut Report) {
        report.warnings.extend(self.warnings);
        report.was_stopped = self.was_stopped;
    }
}

/// A file in memory, which may not outgrow the limit.
struct Draft {
    file: Vec<u8>,
    limits: Limits,
}

impl Write for Draft {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.limits
            .check_memory((self.file.len() + bytes.len()) as u64, "a file to be optimised")?;
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
