//! From one frame's zlib stream to its rows of pixels, a strip at a time.
//!
//! A strip is inflated behind the last 32 KiB, then checksummed, unfiltered and expanded while it is
//! still in the cache. All faults are found while inflating, so they do not depend on when rows are
//! asked for. The passes of an interlaced frame are kept until the last, and then woven together.

use std::ops::Range;

use super::expand::Expander;
use crate::base::cpu::Cpu;
use crate::base::defect::{DefectKind, DefectLog};
use crate::base::error::Result;
use crate::base::feed::Feed;
use crate::base::limits::{area, reserve};
use crate::deflate::Framing;
use crate::deflate::inflate::{Fault, Inflater, Status};
use crate::deflate::window::Window;
use crate::deflate::zlib::FramedInflater;
use crate::filter::{Filter, PADDING, unfilter_rows};
use crate::pixel::image::Image;
use crate::pixel::view::ImageView;
use crate::png::adam7::{passes, weave};
use crate::png::ihdr::Ihdr;

/// Our choice: a strip and its pixels should fit in the L2 cache.
const STRIP_BYTES: usize = 128 << 10;
/// A strip grows up to this to hold as many rows as the wavefront takes at once.
const MAX_STRIP_BYTES: usize = 4 << 20;

/// A row of a pass.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Cursor {
    pass: usize,
    row: u32,
}

/// What one file leaves for the next to use.
#[derive(Default)]
pub(crate) struct Buffers {
    inflater: Option<Inflater>,
    window: Window,
    above: Vec<u8>,
    stored: Vec<u8>,
    pub(crate) out: Vec<u8>,
}

pub(super) struct Scanlines {
    ihdr: Ihdr,
    pub(super) expander: Expander,
    inflater: FramedInflater,
    window: Window,
    /// Why the inflater last stopped, or `None` once we want no more from it.
    status: Option<Status>,
    awaits_surplus: bool,
    width: u32,
    height: u32,
    /// The width and height of each pass, then zeros.
    sizes: [(u32, u32); 8],
    strip_rows: usize,
    /// Rows before this are inflated and name a real filter. Of their bytes, so many are unread.
    checked: Cursor,
    checked_bytes: usize,
    /// The bytes of the rows from `checked` on.
    bytes_to_come: u64,
    /// Rows before this are unfiltered. `above` is the last of them.
    restored: Cursor,
    above: Vec<u8>,
    stored: Vec<u8>,
    /// The pixels of every pass so far, if the frame is interlaced.
    pass_pixels: Vec<u8>,
    /// The rows of the last strip, from `out_start` on; before them all earlier ones, if kept.
    out: Vec<u8>,
    out_start: usize,
    keeps_rows: bool,
    delivered: Range<u32>,
}

impl Scanlines {
    pub(super) fn new(
        ihdr: Ihdr,
        expander: Expander,
        verify: bool,
        keeps_rows: bool,
        buffers: Buffers,
    ) -> Self {
        let Buffers { inflater, window, above, stored, out } = buffers;
        Self {
            ihdr,
            expander,
            inflater: FramedInflater::around(
                inflater.unwrap_or_else(Inflater::new),
                Framing::Zlib,
                verify,
            ),
            window,
            status: None,
            awaits_surplus: false,
            width: 0,
            height: 0,
            sizes: [(0, 0); 8],
            strip_rows: 0,
            checked: Cursor::default(),
            checked_bytes: 0,
            bytes_to_come: 0,
            restored: Cursor::default(),
            above,
            stored,
            pass_pixels: Vec::new(),
            out,
            out_start: 0,
            keeps_rows,
            delivered: 0..0,
        }
    }

    pub(super) fn into_buffers(self) -> Buffers {
        let Self { inflater, window, above, stored, out, .. } = self;
        Buffers { inflater: Some(inflater.inflater), window, above, stored, out }
    }

    /// The most memory that a frame of this size will take.
    pub(super) fn memory_for(&self, width: u32, height: u32) -> u64 {
        let pixel_bytes = self.expander.format.bytes_per_pixel();
        let whole_copies = usize::from(self.keeps_rows) + usize::from(self.ihdr.is_interlaced);
        // A row is held filtered, unfiltered, as the next one's neighbour and as pixels.
        area(width, height, whole_copies * pixel_bytes).saturating_add(area(width, 4, pixel_bytes))
    }

    pub(super) fn begin(&mut self, width: u32, height: u32) -> Result<()> {
        (self.width, self.height, self.bytes_to_come) = (width, height, 0);
        for (size, pass) in self.sizes.iter_mut().zip(passes(self.ihdr.is_interlaced)) {
            let (columns, rows) = pass.size(width, height);
            *size = (columns, rows);
            self.bytes_to_come =
                self.bytes_to_come.saturating_add(area(1, rows, self.ihdr.row_len(columns) + 1));
        }
        let stride = self.ihdr.row_len(width) + 1;
        let group = Some(32 / self.ihdr.filter_step().next_power_of_two())
            .filter(|rows| rows * stride <= MAX_STRIP_BYTES);
        // Strips of even height leave none too short for the wavefront.
        let strips = (height as usize).div_ceil(STRIP_BYTES.div_ceil(stride));
        self.strip_rows =
            (height as usize).div_ceil(strips.max(1)).max(1).next_multiple_of(group.unwrap_or(1));
        self.inflater.reset();
        self.window.clear();
        (self.status, self.awaits_surplus) = (Some(Status::NeedInput), false);
        (self.checked, self.checked_bytes, self.restored) = Default::default();
        (self.out_start, self.delivered, self.expander.highest) = (0, 0..0, 0);
        self.out.clear();
        self.pass_pixels.clear();
        let frame_bytes = area(width, height, self.expander.format.bytes_per_pixel()) as usize;
        if self.keeps_rows {
            reserve(&mut self.out, frame_bytes + PADDING)?;
        }
        if self.ihdr.is_interlaced {
            reserve(&mut self.pass_pixels, frame_bytes + PADDING)?;
        }
        Ok(())
    }

    /// Whether the inflater has more to give without more input.
    pub(super) fn is_backed_up(&self) -> bool {
        self.status == Some(Status::OutputFull)
    }

    pub(super) fn wants_data(&self) -> bool {
        matches!(self.status, Some(Status::NeedInput | Status::OutputFull))
    }

    pub(super) fn lacks_rows(&self) -> bool {
        self.bytes_to_come > 0
    }

    /// Reports, once, that data which is not wanted starts at `offset`, unless a fault explains it.
    pub(super) fn note_surplus(&mut self, offset: u64, log: &mut DefectLog) -> Result<()> {
        if std::mem::take(&mut self.awaits_surplus) {
            log.quirk(
                DefectKind::SurplusData,
                offset,
                "bytes follow the end of the pixel data",
                "they are ignored",
            )?;
        }
        Ok(())
    }

    /// Inflates up to a strip from the next `len` bytes of `feed`, and returns those that it took.
    pub(super) fn inflate<'a>(
        &mut self,
        feed: &mut Feed<'a>,
        len: usize,
        chunk_offset: u64,
        log: &mut DefectLog,
    ) -> Result<&'a [u8]> {
        let strip = self.strip_rows * (self.ihdr.row_len(self.width) + 1);
        let wanted = self.bytes_to_come.saturating_add(self.checked_bytes as u64).min(strip as u64);
        let mut rest = &feed.bytes[..len];
        let status = self.window.fill(&mut self.inflater, &mut rest, wanted as usize);
        let taken = feed.take(len - rest.len());
        self.status = None;

        const LOST: &str = "the rows from there on are missing";
        if let Some(number) = self.check_rows() {
            let fault =
                format_args!("a row of pixel data names filter {number}, and only 0 to 4 exist");
            log.damage(DefectKind::CorruptPixels, chunk_offset, fault, LOST)?;
        } else if self.bytes_to_come == 0 && self.window.unread().len() > self.checked_bytes {
            log.quirk(
                DefectKind::SurplusData,
                chunk_offset,
                "the pixel data goes on past the last row",
                "the rest is ignored",
            )?;
        } else if let Status::Failed(fault) = status {
            let kind = if fault == Fault::Checksum {
                DefectKind::BadAdler
            } else {
                DefectKind::CorruptPixels
            };
            match self.bytes_to_come {
                0 => log.quirk(kind, feed.offset, fault, "every row is there, and is used")?,
                _ => log.damage(DefectKind::CorruptPixels, feed.offset, fault, LOST)?,
            }
        } else {
            (self.status, self.awaits_surplus) = (Some(status), status == Status::Done);
        }
        Ok(taken)
    }

    /// Moves `checked` past every whole row, and returns the first filter number that is not one.
    fn check_rows(&mut self) -> Option<u8> {
        let unread = self.window.unread();
        while self.bytes_to_come > 0 {
            let (width, _) = self.sizes[self.checked.pass];
            let stride = self.ihdr.row_len(width) + 1;
            let rows =
                ((unread.len() - self.checked_bytes) / stride).min(self.rows_left(self.checked));
            let numbers = unread[self.checked_bytes..].iter().step_by(stride).take(rows);
            let good =
                numbers.take_while(|&&number| usize::from(number) < Filter::ALL.len()).count();
            self.checked = self.after(self.checked, good);
            self.checked_bytes += good * stride;
            self.bytes_to_come -= (good * stride) as u64;
            if good < rows {
                return Some(unread[self.checked_bytes]);
            } else if rows == 0 {
                break;
            }
        }
        None
    }

    fn rows_left(&self, cursor: Cursor) -> usize {
        let (_, height) = self.sizes[cursor.pass];
        (height - cursor.row) as usize
    }

    fn after(&self, mut cursor: Cursor, rows: usize) -> Cursor {
        cursor.row += rows as u32;
        while cursor.pass < 7 && self.rows_left(cursor) == 0 {
            cursor = Cursor { pass: cursor.pass + 1, row: 0 };
        }
        cursor
    }

    /// Reports what is missing or odd, now that the frame's data, which began at `start`, ends at
    /// `end`.
    pub(super) fn close(&mut self, start: u64, end: u64, log: &mut DefectLog) -> Result<()> {
        if self.status.is_some() && self.bytes_to_come > 0 {
            let Cursor { pass, row } = self.checked;
            let fault = match self.ihdr.is_interlaced {
                true => format!("the pixel data ends in interlace pass {} of 7", pass + 1),
                false => format!("the pixel data ends after {row} of {} rows", self.height),
            };
            log.damage(DefectKind::Truncated, end, fault, "the rest is missing")?;
        } else if self.wants_data() {
            log.quirk(
                DefectKind::BadAdler,
                end,
                "the pixel data ends before its checksum",
                "every row is there, and is used",
            )?;
        }
        if self.status == Some(Status::Done) && self.inflater.has_left_its_window() {
            log.quirk(
                DefectKind::WindowTooSmall,
                start,
                "the pixel data needs a larger window than its zlib header declares",
                "",
            )?;
        }
        self.status = None;
        Ok(())
    }

    /// Makes the next strip of pixels and says whether there is one. Unless `flush` is set it waits
    /// for a full strip, which is quicker.
    pub(super) fn deliver(&mut self, flush: bool) -> bool {
        let is_over = !self.wants_data() || self.bytes_to_come == 0;
        let stride = self.ihdr.row_len(self.width) + 1;
        if !(flush || is_over || self.window.unread().len() >= self.strip_rows * stride) {
            return false;
        }
        let row_bytes = self.width as usize * self.expander.format.bytes_per_pixel();
        let out_start = if self.keeps_rows { self.delivered.end as usize * row_bytes } else { 0 };
        let mut out = std::mem::take(&mut self.out);
        let rows = if self.ihdr.is_interlaced {
            let mut pixels = std::mem::take(&mut self.pass_pixels);
            while self.checked_bytes > 0 {
                let start = pixels.len();
                let (_, len) = self.restore(&mut pixels, start);
                pixels.truncate(start + len);
            }
            self.pass_pixels = pixels;
            if is_over { self.weave(&mut out, out_start) } else { 0 }
        } else if self.checked_bytes > 0 {
            let (rows, _) = self.restore(&mut out, out_start);
            rows
        } else {
            0
        };
        self.out = out;
        if rows > 0 {
            (self.out_start, self.delivered) =
                (out_start, self.delivered.end..self.delivered.end + rows);
        }
        rows > 0
    }

    /// Unfilters and expands up to a strip of checked rows into `out` from `start` on. Returns how
    /// many rows and bytes that made.
    fn restore(&mut self, out: &mut Vec<u8>, start: usize) -> (u32, usize) {
        let (width, _) = self.sizes[self.restored.pass];
        let (len, out_len) =
            (self.ihdr.row_len(width), width as usize * self.expander.format.bytes_per_pixel());
        let count = (self.checked_bytes / (len + 1))
            .min(self.rows_left(self.restored))
            .min(self.strip_rows);
        if self.restored.row == 0 {
            self.above.clear();
            self.above.resize(len, 0);
        }
        let (filtered, is_direct) = (self.window.unread_padded(), self.expander.is_idle());
        let rows = filtered.chunks(len + 1).take(count);
        if rows.clone().all(|row| row[0] == Filter::None as u8) {
            // Most palette images and many screenshots have no filter to undo.
            let rows = rows.map(|row| &row[1..]);
            self.above.copy_from_slice(&filtered[(count - 1) * (len + 1) + 1..][..len]);
            if is_direct {
                out.truncate(start);
                rows.for_each(|row| out.extend_from_slice(row));
            } else {
                self.expander.expand(rows, room_at(out, start, count * out_len), out_len);
            }
        } else {
            let (buffer, at) = if is_direct { (&mut *out, start) } else { (&mut self.stored, 0) };
            let stored = room_at(buffer, at, count * len + PADDING);
            unfilter_rows(
                Cpu::best(),
                self.ihdr.filter_step(),
                &self.above,
                filtered,
                stored,
                count,
            );
            self.above.copy_from_slice(&stored[(count - 1) * len..][..len]);
            if !is_direct {
                self.expander.expand(
                    self.stored.chunks(len),
                    room_at(out, start, count * out_len),
                    out_len,
                );
            }
        }
        self.window.consume(count * (len + 1));
        self.checked_bytes -= count * (len + 1);
        self.restored = self.after(self.restored, count);
        (count as u32, count * out_len)
    }

    /// Makes the next strip of an interlaced frame, as far down as its first pass reached.
    fn weave(&self, out: &mut Vec<u8>, start: usize) -> u32 {
        let pixel_bytes = self.expander.format.bytes_per_pixel();
        let existing = if self.restored.pass == 0 { 8 * self.restored.row } else { self.height };
        let rows = self.delivered.end..existing.min(self.delivered.end + self.strip_rows as u32);
        let out = room_at(out, start, rows.len() * self.width as usize * pixel_bytes);
        weave(&self.pass_pixels, (self.width, self.height), pixel_bytes, rows.clone(), out);
        rows.len() as u32
    }

    /// The last strip, and the number of its first row.
    pub(super) fn rows(&self) -> (u32, ImageView<'_>) {
        let (height, palette) = (self.delivered.len() as u32, self.expander.palette.as_ref());
        (
            self.delivered.start,
            ImageView::packed(
                self.width,
                height,
                self.expander.format,
                &self.out[self.out_start..],
                palette,
            ),
        )
    }

    /// The frame whose rows were kept, with zeros for any that are missing.
    pub(super) fn take_frame(&mut self) -> Image {
        let row_bytes = self.width as usize * self.expander.format.bytes_per_pixel();
        let mut pixels = std::mem::take(&mut self.out);
        pixels.truncate(self.delivered.end as usize * row_bytes);
        pixels.resize(self.height as usize * row_bytes, 0);
        self.out_start = 0;
        Image::from_parts(
            self.width,
            self.height,
            self.expander.format,
            pixels,
            self.expander.palette.clone(),
        )
    }
}

/// `len` bytes of `buffer` from `start` on. Zeroing a strip just before it is written, and not the
/// whole image at first, means that it is only brought into the cache once.
fn room_at(buffer: &mut Vec<u8>, start: usize, len: usize) -> &mut [u8] {
    if buffer.len() < start + len {
        buffer.resize(start + len, 0);
    }
    &mut buffer[start..start + len]
}
