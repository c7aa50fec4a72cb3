//! The stage after encoding: passes each file through the lossless optimiser, if the job has one.

use std::io::{self, Write};

use crate::base::diagnostic::Diagnostics;
use crate::base::effort::Effort;
use crate::base::error::Result;
use crate::base::limits::Limits;
use crate::encode::options::{OutputOptions, OutputPixels};
use crate::encode::report::Report;
use crate::lossless::{self, Keep, OptimizeOptions};

/// The optimiser's options, if a conversion with these needs one.
pub(crate) fn optimizer_for(writing: &OutputOptions, limits: Limits) -> Option<OptimizeOptions> {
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
            .with_control(writing.control.stage())
            .with_threads(writing.threads),
    )
}

/// Optimises the files of one job, and gathers what is to be said of them.
pub(super) struct Optimizing<'a> {
    options: Option<&'a OptimizeOptions>,
    said: Diagnostics,
    was_stopped: bool,
}

impl<'a> Optimizing<'a> {
    /// Without `options`, files pass through as they are.
    pub(super) fn new(options: Option<&'a OptimizeOptions>) -> Self {
        Self { options, said: Diagnostics::default(), was_stopped: false }
    }

    pub(super) fn is_on(&self) -> bool {
        self.options.is_some()
    }

    /// Sends the file that `encode` writes to `out`. It streams unless it is to be optimised.
    pub(super) fn deliver<T>(
        &mut self,
        out: &mut dyn Write,
        encode: impl FnOnce(&mut dyn Write) -> Result<T>,
    ) -> Result<T> {
        let Some(options) = self.options else { return encode(out) };
        let limits = options.decoding.limits;
        let mut draft = Draft::up_to(limits.max_memory());
        let result = encode(&mut draft);
        limits.check_memory(draft.file.len() as u64, "a file to be optimised")?;
        let result = result?;
        out.write_all(&self.optimize(draft.file)?)?;
        out.flush()?;
        Ok(result)
    }

    pub(super) fn optimize(&mut self, file: Vec<u8>) -> Result<Vec<u8>> {
        let Some(options) = self.options else { return Ok(file) };
        let result = lossless::optimize(&file, &options.governed())?;
        // The draft is our own file, so any quirk that it has is no news about an input.
        self.said.extend(result.diagnostics.into_iter().filter(|said| !said.is_defect()));
        self.was_stopped |= result.was_stopped;
        Ok(result.bytes)
    }

    pub(super) fn add_to(self, report: &mut Report) {
        self.said.into_vec().into_iter().for_each(|said| report.say(said));
        report.was_stopped |= self.was_stopped;
    }
}

/// A file in memory. A write that takes it past `most` bytes fails, but still counts.
pub(super) struct Draft {
    pub(super) file: Vec<u8>,
    most: u64,
}

impl Draft {
    pub(super) fn up_to(most: u64) -> Self {
        Self { file: Vec::new(), most }
    }

    pub(super) fn is_too_long(&self) -> bool {
        self.file.len() as u64 > self.most
    }
}

impl Write for Draft {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.extend_from_slice(bytes);
        if self.is_too_long() { Err(io::ErrorKind::FileTooLarge.into()) } else { Ok(bytes.len()) }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
