//! Fetches the bytes of raw frames from a file or a pipe, and checks that they are all there.
//!
//! A file is read wherever its rows lie. So is a pipe, if the rows are wanted in the order that they come.
//! Otherwise each frame is spooled first, and an endless pipe still needs room for only one.

use std::io::{self, Read};
use std::ops::Range;

use super::layout::RawLayout;
use super::misfit::wrong_length;
use super::planes::Plane;
use crate::base::defect::{Defect, DefectKind, DefectLog, Strictness};
use crate::base::error::{Error, Result};
use crate::base::limits::{Limits, Spooling};
use crate::base::options::DecodeOptions;
use crate::base::stream::{Shared, Spool, Store, Stream};

/// Our choice: a piped frame of up to this size, such as 1080p in 4:2:0, is not worth a temporary file.
const HELD_IN_MEMORY: u64 = 4 << 20;

pub(super) struct FrameReader {
    stream: Stream,
    layout: RawLayout,
    frame_len: u64,
    is_animation: bool,
    limits: Limits,
    is_lenient: bool,
    log: DefectLog,
    /// The number of the current frame.
    pub(super) frame: u64,
    /// The current frame, if it had to be spooled.
    spooled: Option<Store>,
    has_ended: bool,
}

impl FrameReader {
    /// `stream` must be at the first frame.
    pub(super) fn new(
        stream: Stream,
        layout: &RawLayout,
        is_animation: bool,
        options: &DecodeOptions,
    ) -> Self {
        Self {
            stream,
            layout: layout.clone(),
            frame_len: layout.frame_len(),
            is_animation,
            limits: options.limits,
            is_lenient: options.strictness == Strictness::Lenient,
            log: DefectLog::new(options.strictness),
            frame: 0,
            spooled: None,
            has_ended: false,
        }
    }

    pub(super) fn defects(&self) -> &[Defect] {
        self.log.defects()
    }

    pub(super) fn store(&self) -> Option<&Store> {
        self.stream.store()
    }

    fn spools(&self) -> bool {
        self.store().is_none() && !self.layout.is_in_order()
    }

    /// The bytes of a spooled frame that stay in memory.
    pub(super) fn memory(&self) -> u64 {
        let most = match self.limits.spooling {
            Spooling::File => HELD_IN_MEMORY,
            _ => HELD_IN_MEMORY.max(self.limits.max_memory() / 2),
        };
        if self.spools() && self.frame_len <= most { self.frame_len } else { 0 }
    }

    fn misfit(&self, len: u64) -> Error {
        wrong_length(&self.layout, len, self.is_animation)
    }

    /// Checks the length before any pixel is read and counts the frames, unless the input is a pipe.
    pub(super) fn count_frames(&self) -> Result<Option<u64>> {
        let Some(len) = self.stream.bytes_left() else { return Ok(None) };
        let frames = if self.is_animation { len.div_ceil(self.frame_len).max(1) } else { 1 };
        let is_allowed = match frames.saturating_mul(self.frame_len).checked_sub(len) {
            Some(missing) => {
                missing == 0
                    || missing == self.layout.optional_padding()
                    || (len > 0 && self.is_lenient)
            }
            None => false,
        };
        if is_allowed { Ok(Some(frames)) } else { Err(self.misfit(self.stream.offset() + len)) }
    }

    /// Where the current frame's byte `at` is in the input.
    pub(super) fn offset_of(&self, at: u64) -> u64 {
        self.layout.offset + self.frame * self.frame_len + at
    }

    fn seek(&mut self, offset: u64) {
        if let Some(store) = self.stream.store().filter(|_| offset != self.stream.offset()) {
            self.stream = store.stream_from(offset);
        }
    }

    /// Moves on from a finished frame, and says whether there is another.
    pub(super) fn next_frame(&mut self) -> Result<bool> {
        self.spooled = None;
        self.seek(self.offset_of(self.frame_len));
        if self.has_ended || self.stream.peek()?.is_none() {
            return Ok(false);
        }
        if !self.is_animation {
            self.stream.skip(self.layout.most_to_count() - self.stream.offset())?;
            return Err(self.misfit(self.stream.offset()));
        }
        self.frame += 1;
        Ok(true)
    }

    fn spool_frame(&mut self) -> io::Result<Store> {
        if self.frame_len <= HELD_IN_MEMORY {
            let mut bytes = Vec::new();
            self.stream.read_up_to(self.frame_len as usize, &mut bytes)?;
            return Ok(Store::Memory(Shared::new(bytes)));
        }
        let mut spool = Spool::within(&self.limits);
        io::copy(&mut self.stream.by_ref().take(self.frame_len), &mut spool)?;
        spool.into_store()
    }

    /// Replaces the content of `bytes` with `len` bytes of the frame, from `at` on.
    pub(super) fn read(&mut self, at: u64, len: usize, bytes: &mut Vec<u8>) -> Result<()> {
        if self.spooled.is_none() && self.spools() {
            self.spooled = Some(self.spool_frame()?);
        }
        if let Some(frame) = &self.spooled {
            frame.stream_from(at).read_up_to(len, bytes)?;
        } else {
            self.seek(self.offset_of(at));
            self.stream.read_up_to(len, bytes)?;
        }
        let lacks_only_padding =
            || at + bytes.len() as u64 == self.frame_len - self.layout.optional_padding();
        if bytes.len() < len && !lacks_only_padding() {
            let end = self.store().map_or(self.stream.offset(), Store::len);
            if !self.is_lenient || end <= self.layout.offset {
                return Err(self.misfit(end));
            }
            if !std::mem::replace(&mut self.has_ended, true) {
                self.log.damage(
                    DefectKind::Truncated,
                    end,
                    "the input ends inside a frame",
                    "the rest is filled with zeros",
                )?;
            }
        }
        bytes.resize(len, 0);
        Ok(())
    }
}

/// The rows of one plane that are in memory.
pub(super) struct Window {
    pub(super) plane: Plane,
    pub(super) rows: Range<u32>,
    pub(super) bytes: Vec<u8>,
}

impl Window {
    pub(super) fn new(plane: Plane) -> Self {
        Self { plane, rows: 0..0, bytes: Vec::new() }
    }

    /// Moves to `rows` of the current frame. When it moves down, it reads no row twice.
    pub(super) fn slide_to(&mut self, rows: Range<u32>, reader: &mut FrameReader) -> Result<()> {
        let stride = self.plane.stride as usize;
        if self.rows.contains(&rows.start) && self.rows.end <= rows.end {
            let (mut more, count) = (Vec::new(), (rows.end - self.rows.end) as usize);
            reader.read(self.start_of(self.rows.end), count * stride, &mut more)?;
            self.bytes.drain(..(rows.start - self.rows.start) as usize * stride);
            self.bytes.append(&mut more);
        } else {
            reader.read(self.start_of(rows.start), rows.len() * stride, &mut self.bytes)?;
        }
        self.rows = rows;
        Ok(())
    }

    /// Where row `y` starts in its frame.
    pub(super) fn start_of(&self, y: u32) -> u64 {
        self.plane.start + u64::from(y) * self.plane.stride
    }

    /// Row `y` of the plane, without its padding.
    pub(super) fn row(&self, y: u32) -> &[u8] {
        let start = (y - self.rows.start) as usize * self.plane.stride as usize;
        &self.bytes[start..][..self.plane.row_len as usize]
    }
}
