//! Passes an encoder's output through the optimiser.

use std::io::{self, Write};

use crate::base::effort::Effort;
use crate::base::limits::Limits;
use crate::encode::options::{OutputOptions, OutputPixels};
use crate::input::file::InputOptions;
use crate::lossless::{Keep, OptimizeOptions, optimize};

#[derive(Clone)]
pub(super) struct Shrinking {
    options: OptimizeOptions,
    limits: Limits,
}

impl Shrinking {
    /// If `writing` asks for it. Also returns the options for the encoder, which then need not try hard.
    pub(super) fn new(
        reading: &InputOptions,
        writing: &OutputOptions,
    ) -> Option<(Self, OutputOptions)> {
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
        let limits = reading.decode.limits;
        let options = OptimizeOptions::default()
            .with_effort(writing.effort)
            .with_keep(&keep)
            .with_keep_chunks(&writing.selection.chunks)
            .with_limits(limits)
            .with_threads(writing.threads);
        // The order of a new palette matters to a PNG as much as its Deflate does.
        let is_ordered = writing.effort >= Effort::OPTIMIZING && writing.is_free_palette_png();
        let quick = writing.clone().with_effort(writing.effort.min(Effort::default()));
        ((writing.optimizes || is_ordered) && writing.output_type.is_ours())
            .then_some((Self { options, limits }, quick))
    }

    /// A writer for one file. An encoder flushes once, at its end, and only then does `out` get anything.
    pub(super) fn before<W: Write>(&self, out: W) -> Shrinker<W> {
        Shrinker { shrinking: self.clone(), file: Vec::new(), out }
    }
}

pub(super) struct Shrinker<W> {
    shrinking: Shrinking,
    file: Vec<u8>,
    out: W,
}

impl<W: Write> Write for Shrinker<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.shrinking
            .limits
            .check_memory((self.file.len() + bytes.len()) as u64, "a file to be optimised")?;
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        if !self.file.is_empty() {
            self.out.write_all(
                &optimize(&std::mem::take(&mut self.file), &self.shrinking.options)?.bytes,
            )?;
        }
        self.out.flush()
    }
}
