//! The sink for raw pixels and Netpbm.

use std::io::Write;

use super::layout::Fitter;
use super::options::OutputType;
use super::plan::Plan;
use super::report::Tally;
use super::sinks::Sink;
use crate::animation::rows::Rows;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits::area;
use crate::pixel::format::PixelFormat;
use crate::pixel::header::Header;
use crate::pixel::metadata::Entry;
use crate::pixel::packed::gray_scale;
use crate::pixel::view::ImageView;
use crate::quantize::exact::Colors;
use crate::quantize::{Dither, QuantizeOptions};
use crate::raw::dither::{LevelDitherer, Method};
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
    /// Looks up the colours of indices that a quantiser chose.
    fitter: Fitter,
    ditherer: Option<LevelDitherer>,
    /// Finds a palette for true colour.
    indexer: Colors,
    scratch: Vec<u8>,
}

impl<'w> RawSink<'w> {
    pub(super) fn new(out: Box<dyn Write + 'w>, format: RawFormat, plan: &Plan) -> Result<Self> {
        let Plan { header, options, limits, .. } = plan;
        let variant = [OutputType::Pbm, OutputType::Pgm, OutputType::Ppm, OutputType::Pam]
            .iter()
            .position(|&known| known == options.output_type);
        let bits = match format.pixels {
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
            channels: format.pixels.channels() as u32,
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
        Ok(Self {
            out,
            format,
            writer,
            pnm,
            height,
            fitter: Fitter::default(),
            ditherer: ditherer_for(format, plan)?,
            indexer: Colors::new(),
            scratch: Vec::new(),
        })
    }
}

fn ditherer_for(format: RawFormat, plan: &Plan) -> Result<Option<LevelDitherer>> {
    let QuantizeOptions { dither, strength, .. } = plan.options.quantizing;
    let method = match dither {
        _ if !plan.options.forces_dither => return Ok(None),
        Dither::None => return Ok(None),
        Dither::Ordered => Method::Ordered,
        Dither::Diffusion => Method::Diffusion,
    };
    let Some(bits) = format.shallow_channels() else { return Ok(None) };
    let held = area(plan.header.width, 1, bits.len() * LevelDitherer::BYTES_PER_SAMPLE);
    plan.limits.check_memory(held, "dithering a row")?;
    Ok(Some(LevelDitherer::new(&bits, method, strength)))
}

impl Sink for RawSink<'_> {
    fn write(&mut self, rows: Rows<'_>, tally: &mut Tally) -> Result<()> {
        let (mut pixels, (width, height)) =
            (rows.pixels, (rows.pixels.width(), rows.pixels.height()));
        if let Some(pnm) = self.pnm.filter(|_| rows.y == 0) {
            self.out.write_all(pnm.to_text().as_bytes())?;
        }
        if self.format.pixels != PixelFormat::Indexed8 {
            pixels = self.fitter.fit(pixels, self.format.pixels, &mut tally.losses)?;
        }
        self.scratch.clear();
        if let Some(pnm) = self.pnm.filter(|pnm| pnm.maxval < 255) {
            let scale = gray_scale(pnm.maxval.count_ones() as u8);
            self.scratch.extend(pixels.rows().flatten().map(|gray| gray / scale));
            pixels = ImageView::packed(width, height, PixelFormat::Gray8, &self.scratch, None);
        } else if let Some(ditherer) = &mut self.ditherer {
            tally.losses.refuse_if_exact("dithering was asked for")?;
            for (y, row) in (rows.y..).zip(pixels.rows()) {
                let start = self.scratch.len();
                self.scratch.extend_from_slice(row);
                ditherer.dither_row(&mut self.scratch[start..], y);
            }
            pixels = ImageView::packed(width, height, self.format.pixels, &self.scratch, None);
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
                .remedy("choose a true-colour format, or have the colours reduced")
                .flag_remedy("choose a true-colour format, or add --colors or --palette")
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
