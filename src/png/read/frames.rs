//! The part of the reader that follows each frame from its first data chunk to its last row.

use super::scanlines::Scanlines;
use super::sequence::FrameData;
use super::{Reader, Route, Scope, Stage};
use crate::animation::stored::{Pixels, Placement};
use crate::base::defect::DefectKind;
use crate::base::error::Result;
use crate::pixel::format::PixelFormat;
use crate::pixel::header::{Header, Storage};

/// Where the latest frame stands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Frame {
    /// The step that announces it is yet to be returned.
    Starting,
    Open,
    /// No more data will come, but rows may be waiting.
    Closing,
    Closed,
}

impl Reader {
    pub(super) fn deliver(&mut self, flush: bool) -> bool {
        self.pixels != Pixels::Skip
            && self.scanlines.as_mut().is_some_and(|scanlines| scanlines.deliver(flush))
    }

    pub(super) fn start_idat(&mut self, follows_idat: bool) -> Result<Route> {
        let offset = self.chunk.offset;
        if !self.chunks.has_pixels {
            self.start_pixels()?;
        } else if !follows_idat {
            let (kind, fault) =
                (DefectKind::MisplacedChunk, "another chunk comes between two IDAT chunks");
            let is_needed = self.in_default_image && self.frame == Frame::Open;
            match is_needed && self.scanlines.as_ref().is_some_and(Scanlines::lacks_rows) {
                true => self.found.log.damage(kind, offset, fault, "they are joined")?,
                false => self.found.log.quirk(kind, offset, fault, "")?,
            }
        }
        Ok(if self.in_default_image { Route::Pixels } else { Route::Discard })
    }

    /// The first `IDAT` completes the header.
    fn start_pixels(&mut self) -> Result<()> {
        let (ihdr, offset) = (self.chunks.ihdr, self.chunk.offset);
        self.chunks.has_pixels = true;
        let expander = self.chunks.expander(offset, self.pixels != Pixels::Expand)?;
        self.chunks.check_agreement(&mut self.found)?;
        let placement = self.sequence.start_default_image(offset, ihdr, &mut self.found.log)?;
        let mut header = Header::new(ihdr.width, ihdr.height, expander.format);
        header.palette =
            expander.palette.clone().filter(|_| expander.format == PixelFormat::Indexed8);
        header.storage =
            Storage { bits: Some(ihdr.depth).filter(|&depth| depth <= 8), color_key: expander.key };
        self.found.header = match self.sequence.declared {
            Some((frames, plays)) => header.with_frame_count(frames).with_plays(plays),
            None => header,
        };
        let (verify, keeps_rows) =
            (self.found.options.verify_checksums, self.scope != Scope::Strips);
        self.scanlines = Some(Scanlines::new(
            ihdr,
            expander,
            verify,
            keeps_rows,
            std::mem::take(&mut self.spare),
        ));
        self.start_frame(placement)
    }

    pub(super) fn start_frame_data(&mut self, number: u32) -> Result<()> {
        self.stage = Stage::Data;
        match self.sequence.read_fdat(self.chunk.offset, number, &mut self.found.log)? {
            FrameData::Starts(placement) => {
                self.in_default_image = false;
                self.start_frame(placement)?;
            }
            FrameData::Continues => {}
            FrameData::Unwanted => self.route = Route::Discard,
        }
        Ok(())
    }

    fn start_frame(&mut self, placement: Placement) -> Result<()> {
        (self.frame, self.frame_offset, self.found.placement) =
            (Frame::Starting, self.chunk.offset, placement);
        let (width, height) = (placement.rect.width, placement.rect.height);
        let Some(scanlines) = self.scanlines.as_mut().filter(|_| self.pixels != Pixels::Skip)
        else {
            return Ok(());
        };
        self.found.frame_memory = scanlines.memory_for(width, height);
        let checked = self.found.check_memory(self.found.frame_memory, "the image");
        checked
            .and_then(|()| scanlines.begin(width, height))
            .map_err(|error| error.at(self.frame_offset))
    }

    pub(super) fn close_frame(&mut self, end: u64) -> Result<()> {
        if self.frame != Frame::Open {
            return Ok(());
        }
        self.frame = Frame::Closing;
        match self.scanlines.as_mut().filter(|_| self.pixels != Pixels::Skip) {
            Some(scanlines) => scanlines.close(self.frame_offset, end, &mut self.found.log),
            None => Ok(()),
        }
    }

    pub(super) fn check_indices(&mut self) -> Result<()> {
        let expander = self.scanlines.as_ref().map(|scanlines| &scanlines.expander);
        if expander.is_some_and(|seen| {
            seen.palette.is_some() && usize::from(seen.highest) >= self.chunks.palette_len()
        }) {
            return self.found.report_index_past_palette(self.frame_offset);
        }
        Ok(())
    }
}
