//! What the pulling and the pushing decoder share: one player, the bytes that wait for it, and the
//! ways to ask it for rows or frames.

use std::io::Read;

use super::sniff::{FileType, HEAD_LEN, wrong_type};
use crate::animation::player::Player;
use crate::animation::rows::{Frame, Rows};
use crate::animation::stored::{Pixels, Reader, Step};
use crate::base::defect::Defect;
use crate::base::error::{Error, Result};
use crate::base::feed::{Feed, FeedBuffer};
use crate::base::limits::{area, reserve};
use crate::base::options::DecodeOptions;
use crate::pixel::header::Header;
use crate::pixel::view::ImageView;
use crate::{gif, png};

/// Where more bytes come from, or `None` if they must be waited for.
pub(super) type Supply<'a, 'r> = Option<&'a mut (dyn Read + 'r)>;

/// The reader for the file that `feed` starts, or `None` if it is too early to tell.
pub(super) fn reader_for(
    feed: &Feed<'_>,
    options: &DecodeOptions,
    pixels: Pixels,
) -> Result<Option<(FileType, Box<dyn Reader>)>> {
    Ok(match FileType::detect(feed.bytes) {
        Some(FileType::Png) => Some((
            FileType::Png,
            Box::new(png::read::Reader::new(options, pixels, png::read::Scope::Strips)),
        )),
        Some(FileType::Gif) => {
            Some((FileType::Gif, Box::new(gif::read::Reader::new(options, pixels))))
        }
        _ if feed.bytes.len() < HEAD_LEN && !feed.is_last => None,
        _ => return Err(wrong_type(&feed.bytes[..feed.bytes.len().min(HEAD_LEN)], "PNG or GIF")),
    })
}

pub(super) struct Engine {
    options: DecodeOptions,
    pixels: Pixels,
    pub(super) input: FeedBuffer,
    player: Option<(FileType, Player)>,
    has_header: bool,
    pub(super) is_done: bool,
    /// A machine that has failed is in no state to go on, so it gives this again.
    failure: Option<Error>,
    /// The rows of a still image that is wanted as a whole frame.
    still: Vec<u8>,
}

impl Engine {
    pub(super) fn new(options: &DecodeOptions, pixels: Pixels) -> Self {
        Self {
            options: options.clone(),
            pixels,
            input: FeedBuffer::default(),
            player: None,
            has_header: false,
            is_done: false,
            failure: None,
            still: Vec::new(),
        }
    }

    /// The player, once it has read the header.
    pub(super) fn player(&self) -> Option<&Player> {
        self.player.as_ref().filter(|_| self.has_header).map(|(_, player)| player)
    }

    pub(super) fn file_type(&self) -> Option<FileType> {
        self.player.as_ref().map(|&(file_type, _)| file_type)
    }

    pub(super) fn defects(&self) -> &[Defect] {
        self.player.as_ref().map_or(&[], |(_, player)| player.findings().log.defects())
    }

    /// The player's next step. With a supply, that is never `NeedInput`.
    pub(super) fn step(&mut self, supply: &mut Supply<'_, '_>) -> Result<Step> {
        loop {
            if let Some(failure) = &self.failure {
                return Err(failure.duplicate());
            }
            let step = self.input.offer(|feed| {
                if self.player.is_none() {
                    let reader = reader_for(feed, &self.options, self.pixels)?;
                    self.player = reader
                        .map(|(file_type, reader)| (file_type, Player::new(reader, self.pixels)));
                }
                self.player.as_mut().map_or(Ok(Step::NeedInput), |(_, player)| player.step(feed))
            });
            match (step, &mut *supply) {
                (Err(error), _) => self.failure = Some(error),
                // A failed read loses nothing, so it is not remembered, and can be tried again.
                (Ok(Step::NeedInput), Some(reader)) => self.input.fill_from(reader)?,
                (Ok(step), _) => {
                    self.has_header |= step == Step::Header;
                    self.is_done |= step == Step::End;
                    return Ok(step);
                }
            }
        }
    }

    pub(super) fn header(&mut self, mut supply: Supply<'_, '_>) -> Result<Option<&Header>> {
        if !self.has_header {
            self.step(&mut supply)?;
        }
        Ok(self.player().map(Player::header))
    }

    pub(super) fn next_rows(&mut self, mut supply: Supply<'_, '_>) -> Result<Option<Rows<'_>>> {
        loop {
            match self.step(&mut supply)? {
                Step::Rows => return Ok(self.player().map(Player::rows)),
                Step::NeedInput | Step::End => return Ok(None),
                _ => {}
            }
        }
    }

    pub(super) fn next_frame(&mut self, mut supply: Supply<'_, '_>) -> Result<Option<Frame<'_>>> {
        loop {
            match self.step(&mut supply)? {
                Step::Rows => self
                    .keep_still_rows()
                    .inspect_err(|error| self.failure = Some(error.duplicate()))?,
                Step::FrameEnd => return self.whole_frame(),
                Step::NeedInput | Step::End => return Ok(None),
                _ => {}
            }
        }
    }

    fn keep_still_rows(&mut self) -> Result<()> {
        let Some((_, player)) =
            self.player.as_ref().filter(|(_, player)| player.canvas().is_none())
        else {
            return Ok(());
        };
        let Header { width, height, format, .. } = *player.header();
        if self.still.is_empty() {
            let len = area(width, height, format.bytes_per_pixel());
            player.findings().check_memory(len, "the image")?;
            reserve(&mut self.still, len as usize)?;
        }
        player.rows().pixels.rows().for_each(|row| self.still.extend_from_slice(row));
        Ok(())
    }

    pub(super) fn whole_frame(&self) -> Result<Option<Frame<'_>>> {
        let Some(player) = self.player() else { return Ok(None) };
        let Header { width, height, format, .. } = *player.header();
        let pixels = match player.canvas() {
            Some(canvas) => canvas,
            None => {
                ImageView::new(width, height, format, &self.still).map_err(|_| taken_as_rows())?
            }
        };
        Ok(Some(Frame(player.frame(pixels))))
    }
}

pub(super) fn taken_as_rows() -> Error {
    Error::argument("part of this frame was already taken as rows")
        .remedy("read a file either by rows or by frames")
}
