//! Writes rows in a raw format, noticing if that has too few bits for them.

use std::io::{self, Read, Write};

use super::format::{Arrangement, Coding};
use super::layout::{FloatRange, RawLayout};
use super::planes::Plane;
use super::samples::{FloatScale, decode_row, encode_row};
use super::yuv::Colorimetry;
use super::yuv::encode::encode_rows;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits::Limits;
use crate::base::loss::{LossKind, LossLog};
use crate::base::stream::Spool;
use crate::pixel::convert::{Alpha, convert_row};
use crate::pixel::palette::{Palette, highest_index};
use crate::pixel::view::ImageView;

/// Takes the rows of a frame's planes in any order, and writes them with their padding, one plane after another.
struct PlaneWriter {
    planes: Vec<Plane>,
    /// Every plane but the first waits for the end of the frame.
    waiting: Vec<Spool>,
    limits: Limits,
}

impl PlaneWriter {
    fn put(&mut self, plane: usize, row: &[u8], out: &mut dyn Write) -> io::Result<()> {
        let out = if plane == 0 { out } else { &mut self.waiting[plane - 1] };
        out.write_all(row)?;
        match self.planes[plane].stride - row.len() as u64 {
            0 => Ok(()),
            padding => io::copy(&mut io::repeat(0).take(padding), out).map(drop),
        }
    }

    fn end_frame(&mut self, out: &mut dyn Write) -> io::Result<()> {
        for spool in &mut self.waiting {
            let plane = std::mem::replace(spool, Spool::within(&self.limits)).into_store()?;
            io::copy(&mut plane.stream_from(0), out)?;
        }
        Ok(())
    }
}

pub(crate) struct RawWriter {
    layout: RawLayout,
    colorimetry: Colorimetry,
    scale: FloatScale,
    planes: PlaneWriter,
    /// The number of the next row.
    y: u32,
    /// The rows of pixels that are to share a stored row, or one row on its way to being stored.
    pending: Vec<u8>,
    stored: Vec<u8>,
    read_back: Vec<u8>,
}

impl RawWriter {
    pub(crate) fn new(layout: RawLayout, colorimetry: Colorimetry, limits: &Limits) -> Self {
        let scale = match layout.range {
            FloatRange::Between(low, high) => FloatScale::new(low, high),
            FloatRange::Auto => FloatScale::new(0.0, 1.0),
        };
        let planes = layout.planes();
        let waiting = planes[1..].iter().map(|_| Spool::within(limits)).collect();
        Self {
            stored: vec![0; layout.row_len() as usize],
            layout,
            colorimetry,
            scale,
            planes: PlaneWriter { planes, waiting, limits: *limits },
            y: 0,
            pending: Vec::new(),
            read_back: Vec::new(),
        }
    }

    /// `rows` must have the format's own [`PixelFormat`](crate::PixelFormat).
    pub(crate) fn write_rows(
        &mut self,
        rows: ImageView<'_>,
        out: &mut dyn Write,
        losses: &mut LossLog,
    ) -> Result<()> {
        let format = self.layout.format;
        for row in rows.rows() {
            let mut pending = std::mem::take(&mut self.pending);
            match format.arrangement {
                Arrangement::Packed if self.layout.alpha == Alpha::Premultiplied => {
                    let (pixels, alpha) = (format.pixels, self.layout.alpha);
                    pending.resize(row.len(), 0);
                    convert_row(row, pixels, None, &mut pending, pixels, alpha);
                    self.write_samples(&pending, out, losses)?;
                }
                Arrangement::Packed => self.write_samples(row, out, losses)?,
                Arrangement::Bayer(pattern) => {
                    losses.add(
                        LossKind::Colors,
                        "a Bayer mosaic has one colour for each pixel",
                        "the other two were dropped",
                    )?;
                    pattern.mosaic(row, self.y, format.pixels.bytes_per_pixel() / 3, &mut pending);
                    self.write_samples(&pending, out, losses)?;
                }
                Arrangement::Gbr => {
                    for (plane, channel) in [1, 2, 0].into_iter().enumerate() {
                        pending.clear();
                        pending.extend(row.as_chunks::<3>().0.iter().map(|pixel| pixel[channel]));
                        self.planes.put(plane, &pending, out)?;
                    }
                }
                Arrangement::Pages | Arrangement::Yuv(_) => {
                    pending.extend_from_slice(row);
                    let step = self.planes.planes.last().map_or(1, |plane| plane.step);
                    if (self.y + 1).is_multiple_of(step) || self.y + 1 == self.layout.height {
                        self.write_shared(&pending, out, losses)?;
                        pending.clear();
                    }
                }
            }
            (self.pending, self.y) = (pending, self.y + 1);
        }
        Ok(())
    }

    /// Writes a row whose samples are stored one after another.
    fn write_samples(
        &mut self,
        row: &[u8],
        out: &mut dyn Write,
        losses: &mut LossLog,
    ) -> Result<()> {
        let format = self.layout.format;
        if format.coding == Coding::Same {
            return Ok(self.planes.put(0, row, out)?);
        }
        if format.needs_palette() && u32::from(highest_index(row)) >> format.bits != 0 {
            let cause = format!("index {} does not fit in {format}", highest_index(row));
            return Err(Error::new(ErrorKind::Inexact, cause).remedy("choose index8"));
        }
        encode_row(format, row, &mut self.stored, &self.scale);
        let may_round = format.sample_bits().is_some() || format.coding == Coding::Half;
        if may_round && !losses.has(LossKind::Depth) {
            self.read_back.resize(row.len(), 0);
            if decode_row(format, &self.stored, &mut self.read_back, &mut self.scale).is_err()
                || self.read_back != row
            {
                self.note_rounding(losses)?;
            }
        }
        Ok(self.planes.put(0, &self.stored, out)?)
    }

    /// Writes the `rows` of pixels that share a page, or a row of chroma.
    fn write_shared(
        &mut self,
        rows: &[u8],
        out: &mut dyn Write,
        losses: &mut LossLog,
    ) -> Result<()> {
        let RawLayout { width, format, .. } = self.layout;
        if let Arrangement::Yuv(yuv) = format.arrangement {
            if !losses.has(LossKind::Colors) {
                losses.add(
                    LossKind::Colors,
                    &format!("{format} cannot hold every RGB pixel"),
                    &format!("they were rounded to {}", self.colorimetry.name()),
                )?;
            }
            let put = &mut |plane, row: &[u8]| self.planes.put(plane, row, out);
            return Ok(encode_rows(yuv, self.colorimetry, rows, width, put)?);
        }
        if !losses.has(LossKind::Depth) && rows.iter().any(|gray| (1..255).contains(gray)) {
            self.note_rounding(losses)?;
        }
        self.stored.fill(0);
        for (bit, row) in rows.chunks_exact(width as usize).enumerate() {
            for (column, gray) in self.stored.iter_mut().zip(row) {
                *column |= gray >> 7 << bit;
            }
        }
        Ok(self.planes.put(0, &self.stored, out)?)
    }

    fn note_rounding(&self, losses: &mut LossLog) -> Result<()> {
        let obstacle = format!("{} has too few bits for these pixels", self.layout.format);
        losses.add(LossKind::Depth, &obstacle, "they were rounded")
    }

    pub(crate) fn end_frame(
        &mut self,
        palette: Option<&Palette>,
        out: &mut dyn Write,
    ) -> Result<()> {
        self.y = 0;
        self.planes.end_frame(out)?;
        if let Some(palette) = palette.filter(|_| self.layout.format.has_palette_per_frame()) {
            out.write_all(
                palette
                    .table()
                    .map(|[red, green, blue, alpha]| [blue, green, red, alpha])
                    .as_flattened(),
            )?;
        }
        Ok(())
    }
}
