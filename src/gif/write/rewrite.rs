//! Copies a GIF frame by frame, as stored.
//!
//! Composing it and taking it apart again could lose colours, since a canvas can gather more than any
//! one frame can hold. The stored frames are known to work.

use std::io::{Read, Write};

use super::options::EncodeOptions;
use super::tables::mend_transparency;
use super::timing::{Clock, FEWEST_TICKS, check_plays};
use super::writer::{Screen, Writer};
use crate::animation::delay::Delay;
use crate::animation::stored::{Findings, Pixels, Reader as _, Step};
use crate::base::error::Result;
use crate::base::feed::FeedBuffer;
use crate::base::loss::LossLog;
use crate::base::options::DecodeOptions;
use crate::gif::frame::Frame;
use crate::gif::read::Reader;
use crate::pixel::header::Header;
use crate::pixel::metadata::Entry;
use crate::pixel::rect::Rect;

/// Our choice of how many pixels, or frames, to gather so that threads can share them.
const BATCH_PIXELS: usize = 4 << 20;
const BATCH_FRAMES: usize = 64;

/// What to change on the way.
pub(crate) struct Changes<'a> {
    pub(crate) plays: u32,
    /// A frame's new delay, if it gets one. Stored frames cannot be dropped, so none may be too short to show.
    pub(crate) delay_of: &'a dyn Fn(u64) -> Option<Delay>,
    /// The metadata to write in place of some that was read.
    pub(crate) metadata: &'a dyn Fn(&[Entry]) -> Vec<Entry>,
}

pub(crate) fn rewrite(
    input: &mut dyn Read,
    reading: &DecodeOptions,
    out: &mut dyn Write,
    options: &EncodeOptions,
    changes: &Changes<'_>,
    losses: &mut LossLog,
) -> Result<Findings> {
    check_plays(changes.plays, losses)?;
    let (mut reader, mut buffer) = (Reader::new(reading, Pixels::Native), FeedBuffer::default());
    let (mut writer, mut clock) = (Writer::new(out, options), Clock::new(options));
    let (mut batch, mut frames, mut early_entries) = (Vec::<Frame>::new(), 0, 0);
    loop {
        let step = buffer.offer(|feed| reader.step(feed))?;
        let found = reader.findings();
        let Header { width, height, .. } = found.header;
        match step {
            Step::NeedInput => buffer.fill_from(input)?,
            Step::Header => {
                let header = found.header.clone().with_plays(changes.plays);
                writer.write_screen(&Screen {
                    header: &header,
                    palette: reader.global_palette(),
                    is_87a: false,
                })?;
                writer.write_metadata(
                    (changes.metadata)(&found.metadata.entries)
                        .iter()
                        .chain(&options.metadata.entries),
                )?;
                early_entries = found.metadata.entries.len();
            }
            Step::FrameEnd => {
                let mut frame = reader.take_frame();
                if let Some(delay) = (changes.delay_of)(frames) {
                    frame.control.centiseconds =
                        clock.advance(delay, losses)?.unwrap_or(FEWEST_TICKS as u16);
                }
                frame.clip(width, height);
                batch.push(frame);
                frames += 1;
                if batch.len() == BATCH_FRAMES
                    || batch.iter().map(|frame| frame.rect.area()).sum::<usize>() >= BATCH_PIXELS
                {
                    write_batch(&mut writer, &mut batch, frames, &reader)?;
                }
            }
            Step::End => {
                if frames == 0 {
                    batch.push(Frame::default());
                    batch[0].clip(width, height);
                }
                write_batch(&mut writer, &mut batch, frames.max(1), &reader)?;
                writer.write_metadata(&(changes.metadata)(
                    &found.metadata.entries[early_entries..],
                ))?;
                return writer.finish().map(|_| reader.into_findings());
            }
            Step::FrameStart | Step::Rows => {}
        }
    }
}

/// Writes and empties `batch`, which holds the last of the `frames` that were read so far.
fn write_batch(
    writer: &mut Writer<&mut dyn Write>,
    batch: &mut Vec<Frame>,
    frames: u64,
    reader: &Reader,
) -> Result<()> {
    let Header { width, height, .. } = reader.findings().header;
    let canvas = (batch.len() as u64 == frames).then_some(Rect::sized(width, height));
    mend_transparency(batch, canvas, reader.global_palette());
    writer.write_frames(&std::mem::take(batch))
}
