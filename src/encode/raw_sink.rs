//! The sink for raw pixels and Netpbm.

use std::io::Write;

use super::options::{OutputOptions, OutputType};
use super::report::Tally;
use super::sinks::Sink;
use crate::animation::rows::Rows;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits::Limits;
use crate::pixel::format::PixelFormat;
use crate::pixel::header::Header;
use crate::pixel::metadata::Entry;
use crate::pixel::packed::gray_scale;
use crate::pixel::view::ImageView;
use crate::quantize::exact::Colors;
use crate::raw::netpbm::header::PnmHeader;
use crate::raw::write::RawWriter;
use crate::raw::{RawFormat, RawLayout};

/// Raw frames, each after a header if the type is one of Netpbm's.
pub(super) struct RawSink<'w> {
    out: Box<dyn Write + 'w>,
    format: RawFormat,
    writer: RawWriter,
    pnm: Option<PnmHeader>,
    height: u32,
    /// Finds a palette for true colour.
    indexer: Colors,
    scratch: Vec<u8>,
}

impl<'w> RawSink<'w> {
    pub(super) fn new(
        out: Box<dyn Write + 'w>,
        format: RawFormat,
        header: &Header,
        options: &OutputOptions,
        limits: &Limits,
    ) -> Result<Self> {
        let variant = [OutputType::Pbm, OutputType::Pgm, OutputType::Ppm, OutputType::Pam]
            .iter()
            .position(|&known| known == options.output_type);
        let bits = match header.format {
            pixels if pixels.is_16_bit() => 16,
            PixelFormat::Gray8 if options.output_type != OutputType::Pbm => {
                header.storage.bits.unwrap_or(8)
            }
            _ => 8,
        };
        let Header { width, height, .. } = *header;
        let pnm = variant.map(|index| PnmHeader {
            variant: 4 + index as u8,
            width,
            height,
            channels: header.format.channels() as u32,
            maxval: (1 << bits) - 1,
        });
        let mut layout = RawLayout::new(width, height, format)?.with_range(options.range)?;
        if options.output_type == OutputType::Raw {
            if let Some(stride) = options.stride {
                layout = layout.with_stride(stride)?;
            }
            if format.pixels.has_alpha() {
                layout = layout.with_alpha(options.alpha);
            }
        }
        let writer = RawWriter::new(layout, options.colorimetry, limits);
        Ok(Self { out, format, writer, pnm, height, indexer: Colors::new(), scratch: Vec::new() })
    }
}

impl Sink for RawSink<'_> {
    fn write(&mut self, rows: Rows<'_>, tally: &mut Tally) -> Result<()> {
        let (mut pixels, (width, height)) =
            (rows.pixels, (rows.pixels.width(), rows.pixels.height()));
        if let Some(pnm) = self.pnm.filter(|_| rows.y == 0) {
            self.out.write_all(pnm.to_text().as_bytes())?;
        }
        self.scratch.clear();
        if let Some(pnm) = self.pnm.filter(|pnm| pnm.maxval < 255) {
            let scale = gray_scale(pnm.maxval.count_ones() as u8);
            self.scratch.extend(pixels.rows().flatten().map(|gray| gray / scale));
            pixels = ImageView::packed(width, height, PixelFormat::Gray8, &self.scratch, None);
        } else if self.format.pixels != pixels.format() {
            if rows.y == 0 && self.format.has_palette_per_frame() {
                self.indexer = Colors::new();
            }
            let indexed = pixels
                .rows()
                .try_for_each(|row| self.indexer.index(row.as_chunks().0, &mut self.scratch));
            indexed.ok_or_else(|| {
                Error::new(
                    ErrorKind::Inexact,
                    format!(
                        "the pixels have more than the 256 colours that {} can name",
                        self.format
                    ),
                )
                .remedy("choose a true-colour format, or make a PNG with fewer colours first")
            })?;
            tally.palette = Some(self.indexer.palette());
            pixels = ImageView::packed(width, height, PixelFormat::Indexed8, &self.scratch, None);
        } else {
            tally.palette = pixels.palette().cloned();
        }
        self.writer.write_rows(pixels, &mut self.out, &mut tally.losses)?;
        if rows.end() == self.height {
            self.writer.end_frame(tally.palette.as_ref(), &mut self.out)?;
        }
        Ok(())
    }

    fn finish(mut self: Box<Self>, _: &[Entry], tally: &mut Tally) -> Result<()> {
        if let Some(note) = self.format.note_on_name() {
            tally.remarks.note(note);
        }
        Ok(self.out.flush()?)
    }
}
