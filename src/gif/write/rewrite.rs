//! Copies a GIF frame by frame, as stored.
//!
//! Composing it and taking it apart again could lose colours, since a canvas can gather more than any
//! one frame can hold. The stored frames are known to work.

use std::io::{Read, Write};

use super::options::EncodeOptions;
use super::tables::{lacking_transparency, mend_transparency};
use super::timing::{Clock, FEWEST_TICKS, check_plays};
use super::writer::{Screen, Writer};
use crate::animation::delay::Delay;
use crate::animation::readers::KEPT_WITHOUT_TRANSPARENT_INDEX;
use crate::animation::stored::{Findings, Pixels, Reader as _, Step};
use crate::base::error::Result;
use crate::base::feed::FeedBuffer;
use crate::base::loss::LossLog;
use crate::base::options::DecodeOptions;
use crate::gif::extension::aspect_of;
use crate::gif::frame::Frame;
use crate::gif::read::Reader;
use crate::pixel::header::Header;
use crate::pixel::metadata::{Entry, Metadata};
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
    pub(crate) metadata: &'a mut dyn FnMut(&[Entry]) -> Vec<Entry>,
}

/// Frames that are read and not yet written, and the metadata that stood before each.
#[derive(Default)]
struct Batch {
    frames: Vec<Frame>,
    metadata: Vec<Vec<Entry>>,
    follows_others: bool,
}

impl Batch {
    fn is_full(&self) -> bool {
        let pixels: usize = self.frames.iter().map(|frame| frame.rect.area()).sum();
        self.frames.len() == BATCH_FRAMES || pixels >= BATCH_PIXELS
    }

    fn write(
        &mut self,
        writer: &mut Writer<&mut dyn Write>,
        reader: &Reader,
        losses: &mut LossLog,
    ) -> Result<()> {
        let Header { width, height, .. } = reader.findings().header;
        let canvas = (!self.follows_others).then_some(Rect::sized(width, height));
        mend_transparency(&mut self.frames, canvas, reader.global_palette());
        if !lacking_transparency(&self.frames, canvas).is_empty() {
            losses.add_for_readers(KEPT_WITHOUT_TRANSPARENT_INDEX);
        }
        writer.write_frames(&self.frames, |place| &self.metadata[place])?;
        *self = Self { follows_others: true, ..Self::default() };
        Ok(())
    }
}

pub(crate) fn rewrite(
    input: &mut dyn Read,
    reading: &DecodeOptions,
    out: &mut dyn Write,
    options: &EncodeOptions,
    changes: &mut Changes<'_>,
    losses: &mut LossLog,
) -> Result<Findings> {
    check_plays(changes.plays, losses)?;
    let (mut reader, mut buffer) = (Reader::new(reading, Pixels::Native), FeedBuffer::default());
    let (mut writer, mut clock) = (Writer::new(out, options), Clock::new(options));
    let (mut batch, mut frames, mut entries_seen) = (Batch::default(), 0, 0);
    loop {
        let step = buffer.offer(|feed| reader.step(feed))?;
        let found = reader.findings();
        let Header { width, height, .. } = found.header;
        let mut new_metadata = || {
            let all = &found.metadata.entries;
            (changes.metadata)(&all[std::mem::replace(&mut entries_seen, all.len())..])
        };
        match step {
            Step::NeedInput => buffer.fill_from(input)?,
            Step::Header => {
                let early = Metadata { entries: new_metadata() };
                let [background, aspect] = reader.hints;
                let is_stripped = aspect_of(&early) != aspect_of(&found.metadata);
                writer.write_screen(&Screen {
                    header: &found.header.clone().with_plays(changes.plays),
                    palette: reader.global_palette(),
                    is_87a: false,
                    hints: [background, if is_stripped { 0 } else { aspect }],
                })?;
                writer.write_metadata(early.entries.iter().chain(&options.metadata.entries))?;
            }
            Step::FrameEnd => {
                batch.metadata.push(new_metadata());
                let mut frame = reader.take_frame();
                if let Some(delay) = (changes.delay_of)(frames) {
                    frame.control.centiseconds =
                        clock.advance(delay, losses)?.unwrap_or(FEWEST_TICKS as u16);
                }
                frame.clip(width, height);
                batch.frames.push(frame);
                frames += 1;
                if batch.is_full() {
                    batch.write(&mut writer, &reader, losses)?;
                }
            }
            Step::End => {
                if frames == 0 {
                    (batch.frames, batch.metadata) = (vec![Frame::default()], vec![Vec::new()]);
                    batch.frames[0].clip(width, height);
                }
                batch.write(&mut writer, &reader, losses)?;
                writer.write_metadata(&new_metadata())?;
                return writer.finish().map(|_| reader.into_findings());
            }
            Step::FrameStart | Step::Rows => {}
        }
    }
}
