//! From one image's LZW data to its rows of indices.

use std::ops::Range;

use crate::animation::stored::Findings;
use crate::base::defect::DefectKind;
use crate::base::error::Result;
use crate::gif::frame::Frame;
use crate::gif::interlace::deinterlace;
use crate::lzw::decoder::{Decoder, Status};
use crate::pixel::format::PixelFormat;
use crate::pixel::palette::{Palette, highest_index};
use crate::pixel::view::ImageView;

/// Our choice of how much data to gather from sub-blocks before decoding it.
const BATCH: usize = 16 << 10;

/// Decodes the images of one file in turn.
pub(super) struct ImageReader {
    pub(super) lzw: Decoder,
    status: Status,
    /// All of the current frame but its indices.
    pub(super) frame: Frame,
    offset: u64,
    /// The frame's colours, with its transparent index, and how many the file gave.
    palette: Palette,
    table_len: usize,
    can_pass_table: bool,
    has_passed_table: bool,
    has_bytes_after_end: bool,
    /// The rows in order, once an interlaced frame has ended.
    woven: Option<Vec<u8>>,
    delivered: Range<u32>,
}

impl ImageReader {
    pub(super) fn new(lzw: Decoder) -> Self {
        Self {
            lzw,
            status: Status::Ended,
            frame: Frame::default(),
            offset: 0,
            palette: Palette::of([]),
            table_len: 0,
            can_pass_table: false,
            has_passed_table: false,
            has_bytes_after_end: false,
            woven: None,
            delivered: 0..0,
        }
    }

    /// Takes on a frame that starts at `offset`, without decoding any of it yet.
    pub(super) fn describe(&mut self, frame: Frame, global: Option<&Palette>, offset: u64) {
        let table = frame.palette.as_ref().or(global);
        self.table_len = table.map_or(0, Palette::len);
        self.palette = table.cloned().unwrap_or_else(|| Palette::of([]));
        if let Some(index) = frame.control.transparent {
            self.palette.set_alpha(index, 0);
        }
        (self.frame, self.offset, self.woven, self.delivered) = (frame, offset, None, 0..0);
    }

    pub(super) fn start(&mut self, min_code_size: u8) -> Result<()> {
        self.can_pass_table = self.table_len < 1 << min_code_size.min(8);
        (self.status, self.has_passed_table, self.has_bytes_after_end) =
            (Status::NeedInput, false, false);
        self.lzw.start(min_code_size, self.frame.rect.area(), self.frame.rect.area())
    }

    pub(super) fn push(&mut self, data: &[u8]) -> Result<()> {
        self.has_bytes_after_end |= self.status == Status::Ended && !data.is_empty();
        if self.status == Status::NeedInput {
            self.lzw.push(data);
            if self.lzw.bytes_waiting() >= BATCH {
                self.decode()?;
            }
        }
        Ok(())
    }

    /// Decodes all that was pushed.
    pub(super) fn decode(&mut self) -> Result<()> {
        let start = self.lzw.symbols().len();
        self.status = self.lzw.run()?;
        self.has_bytes_after_end |= self.status == Status::Ended && self.lzw.bytes_waiting() > 0;
        let new = &self.lzw.symbols()[start..];
        if self.can_pass_table
            && !new.is_empty()
            && usize::from(highest_index(new)) >= self.table_len
        {
            let is_stray = |&index: &u8| {
                usize::from(index) >= self.table_len
                    && Some(index) != self.frame.control.transparent
            };
            self.has_passed_table |= new.iter().any(is_stray);
            self.palette.cover(highest_index(new));
        }
        Ok(())
    }

    /// Reports what is missing or odd, now that the data ends at `end`.
    pub(super) fn close(&mut self, end: u64, found: &mut Findings) -> Result<()> {
        self.decode()?;
        let (rect, offset, log) = (self.frame.rect, self.offset, &mut found.log);
        let decoded = self.lzw.symbols().len();
        if self.frame.is_interlaced && !rect.is_empty() {
            self.woven = Some(deinterlace(self.lzw.symbols(), rect.width as usize, rect.height));
        }
        if !self.lzw.opened_with_clear() {
            log.quirk(
                DefectKind::MissingClearCode,
                offset,
                "a frame's data does not open with a clear code",
                "",
            )?;
        }
        if decoded < rect.area() {
            let (kind, offset, event) = match self.status {
                Status::BadCode => (DefectKind::CorruptPixels, offset, "holds an invalid code"),
                _ => (DefectKind::Truncated, end, "ends"),
            };
            let rows = decoded / rect.width as usize;
            log.damage(
                kind,
                offset,
                format_args!("a frame's data {event} after {rows} of {} rows", rect.height),
                "the rest is missing",
            )?;
        } else if self.status == Status::NeedInput && !rect.is_empty() {
            log.quirk(
                DefectKind::MissingEndCode,
                offset,
                "a frame's data has no end code",
                "every pixel is there",
            )?;
        } else if matches!(self.status, Status::Surplus | Status::BadCode)
            || self.has_bytes_after_end
        {
            log.quirk(
                DefectKind::SurplusData,
                offset,
                "a frame's data goes on past its last pixel",
                "the rest is ignored",
            )?;
        }
        match self.has_passed_table {
            true if self.table_len == 0 => log.quirk(
                DefectKind::BadPalette,
                offset,
                "a frame has no palette",
                "it is shown as black",
            ),
            true => found.report_index_past_palette(offset),
            false => Ok(()),
        }
    }

    fn indices(&self) -> &[u8] {
        match &self.woven {
            Some(indices) => indices,
            None if self.frame.is_interlaced => &[],
            None => self.lzw.symbols(),
        }
    }

    /// Moves on to the rows that are complete, and says whether there are any.
    pub(super) fn deliver(&mut self) -> bool {
        let complete =
            self.indices().len().checked_div(self.frame.rect.width as usize).unwrap_or(0) as u32;
        let has_news = complete > self.delivered.end;
        if has_news {
            self.delivered = self.delivered.end..complete;
        }
        has_news
    }

    pub(super) fn rows(&self) -> (u32, ImageView<'_>) {
        let (width, rows) = (self.frame.rect.width, &self.delivered);
        let indices =
            if rows.is_empty() { &[] } else { &self.indices()[(rows.start * width) as usize..] };
        (
            rows.start,
            ImageView::packed(
                width,
                rows.len() as u32,
                PixelFormat::Indexed8,
                indices,
                Some(&self.palette),
            ),
        )
    }

    /// The frame that has just ended. If rows are missing, it is only as high as those that exist.
    pub(super) fn take_frame(&mut self) -> Frame {
        let mut frame = std::mem::take(&mut self.frame);
        frame.indices = self.woven.take().map_or_else(|| self.lzw.take_symbols(), Into::into);
        if !frame.rect.is_empty() {
            frame.rect.height = self.delivered.end;
        }
        frame.indices.truncate(frame.rect.area());
        frame
    }
}
