//! Writes rows in a raw format, noticing if that has too few bits for them.

use std::io::Write;

use super::format::{Coding, RawFormat};
use super::layout::FloatRange;
use super::samples::{FloatScale, decode_row, encode_row};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::loss::{LossKind, LossLog};
use crate::pixel::palette::{Palette, highest_index};
use crate::pixel::view::ImageView;

pub(crate) struct RawWriter {
    format: RawFormat,
    scale: FloatScale,
    stored: Vec<u8>,
    read_back: Vec<u8>,
}

impl RawWriter {
    pub(crate) fn new(format: RawFormat, range: FloatRange) -> Self {
        let FloatRange::Between(low, high) = range else {
            return Self::new(format, FloatRange::default());
        };
        Self {
            format,
            scale: FloatScale::new(low, high),
            stored: Vec::new(),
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
        let format = self.format;
        self.stored.resize(format.row_len(rows.width()) as usize, 0);
        for row in rows.rows() {
            if format.coding == Coding::Same {
                out.write_all(row)?;
                continue;
            }
            if format.needs_palette() && u32::from(highest_index(row)) >> format.bits != 0 {
                let cause = format!("index {} does not fit in {format}", highest_index(row));
                return Err(Error::new(ErrorKind::Inexact, cause).remedy("choose index8"));
            }
            encode_row(format, row, &mut self.stored, &self.scale);
            let may_round = matches!(
                format.coding,
                Coding::Fields { .. } | Coding::Mono { .. } | Coding::LowBits(_)
            );
            if may_round && !losses.has(LossKind::Depth) {
                self.read_back.resize(row.len(), 0);
                if decode_row(format, &self.stored, &mut self.read_back, &mut self.scale).is_err()
                    || self.read_back != row
                {
                    losses.add(
                        LossKind::Depth,
                        &format!("{format} has too few bits for these pixels"),
                        "they were rounded",
                    )?;
                }
            }
            out.write_all(&self.stored)?;
        }
        Ok(())
    }

    pub(crate) fn end_frame(&self, palette: Option<&Palette>, out: &mut dyn Write) -> Result<()> {
        if let Some(palette) = palette.filter(|_| self.format.has_palette_per_frame()) {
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
