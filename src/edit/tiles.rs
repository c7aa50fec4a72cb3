//! Cuts a sprite sheet into frames, from left to right and from the top down.

use super::whole::{frame_memory, gather_frame};
use crate::animation::delay::Delay;
use crate::animation::rows::Rows;
use crate::animation::source::{Remarks, Source, forward_to_inner};
use crate::base::error::{Error, Result};
use crate::base::limits::Limits;
use crate::pixel::format::PixelFormat;
use crate::pixel::header::{Header, Storage};
use crate::pixel::image::Image;
use crate::pixel::rect::Rect;
use crate::pixel::view::ImageView;

pub(crate) struct Tiles<'a> {
    inner: Box<dyn Source + 'a>,
    header: Header,
    columns: u64,
    sheet: Option<Image>,
    /// The number of the current tile on its sheet, and how many that has.
    tile: u64,
    tiles: u64,
    frames_shown: u64,
    left_out: u64,
}

fn is_blank(pixels: ImageView<'_>) -> bool {
    let mut rgba = vec![[0; 8]; pixels.width() as usize];
    (0..pixels.height()).all(|y| {
        pixels.convert_row(y, rgba.as_flattened_mut(), PixelFormat::Rgba16Be);
        rgba.iter().all(|pixel| pixel.ends_with(&[0, 0]))
    })
}

impl<'a> Tiles<'a> {
    pub(crate) fn new(inner: Box<dyn Source + 'a>, tile: Rect, limits: &Limits) -> Result<Self> {
        let (old, Rect { width, height, .. }) = (inner.header(), tile);
        if !old.width.is_multiple_of(width) || !old.height.is_multiple_of(height) {
            let cause = format!(
                "a sheet of {} x {} is not a whole number of tiles of {width} x {height}",
                old.width, old.height
            );
            return Err(Error::argument(cause)
                .remedy("give the size of one tile with any gap, or crop the sheet first"));
        }
        limits.beside(inner.memory()).check_memory(frame_memory(old, 1), "a sprite sheet")?;
        let plays = if old.is_timed { old.plays } else { 0 };
        let storage = Storage { color_key: None, ..old.storage };
        let header =
            Header { width, height, storage, frame_count: None, ..old.clone().with_plays(plays) };
        let columns = (old.width / width).into();
        Ok(Self {
            inner,
            header,
            columns,
            sheet: None,
            tile: 0,
            tiles: 0,
            frames_shown: 0,
            left_out: 0,
        })
    }

    fn place(&self, tile: u64) -> Rect {
        let Header { width, height, .. } = self.header;
        let (column, row) = ((tile % self.columns) as u32, (tile / self.columns) as u32);
        Rect { x: column * width, y: row * height, width, height }
    }

    /// The transparent tiles that only fill up the last of several rows are no frames.
    fn count_tiles(&mut self, sheet: &Image) -> u64 {
        let rows = u64::from(sheet.height() / self.header.height);
        let fillers = if rows > 1 { self.columns - 1 } else { 0 };
        let last_first = (0..rows * self.columns).rev().take(fillers as usize);
        let blank = last_first.take_while(|&tile| is_blank(sheet.view().crop(self.place(tile))));
        let blank = blank.count() as u64;
        self.left_out += blank;
        rows * self.columns - blank
    }
}

impl Source for Tiles<'_> {
    forward_to_inner!();

    fn header(&self) -> &Header {
        &self.header
    }

    fn own_memory(&self) -> u64 {
        frame_memory(self.inner.header(), 1)
    }

    fn advance(&mut self) -> Result<bool> {
        self.tile += 1;
        if self.tile >= self.tiles {
            self.sheet = None;
            if !self.inner.advance()? {
                return Ok(false);
            }
            let sheet = gather_frame(&mut *self.inner)?;
            (self.tile, self.tiles) = (0, self.count_tiles(&sheet));
            self.sheet = Some(sheet);
        }
        self.frames_shown += 1;
        Ok(true)
    }

    fn rows(&self) -> Rows<'_> {
        let rows = self.inner.rows();
        let Some(sheet) = &self.sheet else { return rows };
        let delay = if self.inner.header().is_timed { rows.delay } else { Delay::FALLBACK };
        let pixels = sheet.view().crop(self.place(self.tile));
        Rows { frame: self.frames_shown - 1, delay, y: 0, pixels }
    }

    fn remark(&self, remarks: &mut Remarks) {
        self.inner.remark(remarks);
        let tiles = match self.left_out {
            0 => return,
            1 => "an empty tile".into(),
            count => format!("{count} empty tiles"),
        };
        remarks.note(format!("the sheet's last row ends in {tiles}, which the frames leave out"));
    }
}
