//! The one pipeline that every conversion runs, forwards:
//!
//! ```text
//! open -> edit -> survey -> encode -> optimise -> report
//!                           \_     search      _/
//! ```
//!
//! `frames` opens and edits, `stages` surveys and encodes, and `optimizing` makes the result smaller. With a
//! budget or a floor on the score, `search` runs the last stages over a `spool`. A stage that a job has no use for
//! costs nothing, so most conversions stream from their first byte to their last. An edit of a GIF has `gif_edit`
//! choose among them.

use std::io::{self, Write};

use super::frames::Inputs;
use super::gif_copy::{can_copy, copy_gif};
use super::gif_edit::{edit_gif, has_palette_to_keep, is_gif_edit};
use super::optimizing::Optimizing;
use super::search::search;
use super::stages::Stages;
use crate::base::effort::Effort;
use crate::base::error::{Error, Result};
use crate::encode::options::{OutputOptions, OutputType};
use crate::encode::report::Report;
use crate::input::file::{Input, InputOptions};
use crate::lossless::OptimizeOptions;

pub(crate) enum Destination<'a> {
    Whole(&'a mut dyn Write),
    /// Opens the writer for the file of the frame with this number.
    EachFrame(&'a mut dyn FnMut(u64) -> Result<Box<dyn Write>>),
}

/// Writes `inputs` as `options` say. With an `optimizer`, each file goes through that on its way. `reading` must
/// be under the control of `options` already.
pub(crate) fn run(
    inputs: &mut [Input],
    reading: &InputOptions,
    options: &OutputOptions,
    optimizer: Option<&OptimizeOptions>,
    to: Destination<'_>,
) -> Result<Report> {
    let is_split = matches!(to, Destination::EachFrame(_));
    check(options, is_split)?;
    let edits_gif = !is_split && is_gif_edit(reading, options);
    let mut options = options.clone();
    options.quantizing.stop = options.control.stop.clone();
    if optimizer.is_some() {
        // The encoder need not try hard at what is then done again. The quantiser's work is not.
        options.quantizing.effort = Some(options.effort);
        options.effort = options.effort.min(Effort::default());
    }
    let stages = Stages { reading, options: &options, is_split };
    let (mut frames, mut optimizing) =
        (Inputs::new(inputs, reading, &options)?, Optimizing::new(optimizer));
    let mut bytes = 0;
    let edits_gif = edits_gif && has_palette_to_keep(&mut frames, &options)?;
    let mut report = match to {
        Destination::Whole(out) if edits_gif => {
            edit_gif(&mut frames, stages, optimizer, &mut Counting { out, bytes: &mut bytes })
        }
        Destination::Whole(out) => {
            let out = &mut Counting { out, bytes: &mut bytes };
            let gif = frames.only_gif().filter(|_| can_copy(reading, &options));
            match gif {
                _ if options.is_searched() || options.is_scored() => {
                    search(&mut frames, stages, &mut optimizing, out)
                }
                Some(gif) => optimizing.deliver(out, |out| copy_gif(gif, reading, &options, out)),
                None => optimizing.deliver(out, |out| {
                    stages.encode(&mut frames, |writing| writing.write_all(out))
                }),
            }
        }
        Destination::EachFrame(open) => stages.encode(&mut frames, |writing| {
            while let Some(frame) = writing.next_frame()? {
                let out = &mut Counting { out: &mut open(frame)?, bytes: &mut bytes };
                optimizing.deliver(out, |out| writing.write_frame(out))?;
            }
            Ok(())
        }),
    }?;
    report.bytes = bytes;
    optimizing.add_to(&mut report);
    Ok(report)
}

pub(super) fn check(options: &OutputOptions, is_split: bool) -> Result<()> {
    let lacking = match options.output_type {
        output if output.is_ours() => None,
        _ if options.quantizing.quality.is_some() || options.is_searched() => Some("quality"),
        _ if options.is_scored() => Some("score"),
        OutputType::Npy if options.quantizing.is_lossy() => Some("palette"),
        _ => None,
    };
    if let Some(lacking) = lacking {
        let name = options.output_type.extension().to_uppercase();
        return Err(
            Error::argument(format!("{name} output has no {lacking}")).remedy("write a PNG or GIF")
        );
    }
    if is_split && options.is_scored() {
        return Err(Error::argument("a score is for one file, and each frame has its own")
            .remedy("write the frames one at a time"));
    }
    if is_split && options.max_bytes.is_some() {
        return Err(Error::argument(
            "a budget of bytes is for one file, and each frame has its own",
        )
        .remedy("give a quality instead"));
    }
    Ok(())
}

/// Adds what passes through it to `bytes`.
struct Counting<'a> {
    out: &'a mut dyn Write,
    bytes: &'a mut u64,
}

impl Write for Counting<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.out.write(bytes).inspect(|&len| *self.bytes += len as u64)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}
