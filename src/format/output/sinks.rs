//! One sink for each type of output. Each takes rows that are already in its pixel format.

use std::io::Write;

use super::lossy::Quantized;
use super::options::{OutputOptions, OutputType};
use super::report::Tally;
use crate::animation::rows::Rows;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::stream::Spool;
use crate::pixel::format::PixelFormat;
use crate::pixel::header::{Header, Storage};
use crate::pixel::metadata::{Entry, Metadata};
use crate::pixel::packed::gray_scale;
use crate::pixel::view::ImageView;
use crate::png::write::recount::copy_with_frame_count;
use crate::quantize::exact::Colors;
use crate::raw::RawFormat;
use crate::raw::netpbm::header::PnmHeader;
use crate::raw::write::RawWriter;
use crate::{gif, png};

pub(super) trait Sink {
    /// Takes the image that stands in for the animation, before any rows, or says that it cannot.
    fn write_default_image(&mut self, _image: ImageView<'_>) -> Result<bool> {
        Ok(false)
    }

    fn write(&mut self, rows: Rows<'_>, tally: &mut Tally) -> Result<()>;

    /// `late` is the metadata that turned up on the way.
    fn finish(self: Box<Self>, late: &[Entry], tally: &mut Tally) -> Result<()>;
}

/// All that it takes to start an output.
#[derive(Clone)]
pub(super) struct Plan {
    pub(super) options: OutputOptions,
    pub(super) header: Header,
    /// For raw and Netpbm output.
    pub(super) raw_format: Option<RawFormat>,
    pub(super) metadata: Metadata,
    /// Whether the delays come from a frame rate, and not from another animation.
    pub(super) is_real_time: bool,
}

pub(super) fn gif_options(
    options: &OutputOptions,
    metadata: Metadata,
    is_real_time: bool,
) -> gif::EncodeOptions {
    let OutputOptions { effort, interlace, exact, threads, .. } = *options;
    gif::EncodeOptions {
        effort,
        interlace,
        exact,
        is_real_time,
        threads,
        metadata,
        quantizing: options.quantizing.clone(),
    }
}

impl Plan {
    pub(super) fn start<'w>(&self, out: Box<dyn Write + 'w>) -> Result<Box<dyn Sink + 'w>> {
        let (header, options) = (&self.header, &self.options);
        Ok(match (self.raw_format, header.frame_count) {
            (Some(format), _) => Box::new(RawSink::new(out, format, header, options)),
            _ if options.output_type == OutputType::Gif => Box::new(gif::Encoder::new(
                out,
                header,
                &gif_options(options, self.metadata.clone(), self.is_real_time),
            )?),
            _ if options.quantizing.is_lossy() => Box::new(Quantized::new(self, out)),
            (None, Some(_)) => Box::new(png::Encoder::new(out, header, &self.png_options())?),
            (None, None) => Box::new(Uncounted {
                draft: png::Encoder::open_ended(
                    Spool::default(),
                    header,
                    &self.png_options(),
                    Default::default(),
                )?,
                out,
            }),
        })
    }

    fn png_options(&self) -> png::EncodeOptions {
        let OutputOptions { effort, filter, interlace, threads, .. } = self.options;
        let (Storage { bits, color_key }, format) = (self.header.storage, self.header.format);
        let bits = match self.header.palette() {
            Some(palette) => Some(bits.unwrap_or(0).max(palette.index_bits().next_power_of_two())),
            None => bits.filter(|_| format == PixelFormat::Gray8 || color_key.is_some()),
        };
        png::EncodeOptions {
            effort,
            filter,
            interlace,
            threads,
            storage: Storage { bits, color_key },
            metadata: self.metadata.clone(),
        }
    }
}

impl<W: Write> Sink for gif::Encoder<W> {
    fn write(&mut self, rows: Rows<'_>, _: &mut Tally) -> Result<()> {
        self.set_delay(rows.delay);
        self.write_rows(rows.pixels)
    }

    fn finish(self: Box<Self>, late: &[Entry], tally: &mut Tally) -> Result<()> {
        tally.dropped += self.dropped_frames;
        tally.losses.extend(self.finish_with(late)?.1.losses());
        Ok(())
    }
}

impl<W: Write> Sink for png::Encoder<W> {
    fn write_default_image(&mut self, image: ImageView<'_>) -> Result<bool> {
        png::Encoder::write_default_image(self, image).map(|()| true)
    }

    fn write(&mut self, rows: Rows<'_>, _: &mut Tally) -> Result<()> {
        self.set_delay(rows.delay);
        self.write_rows(rows.pixels)
    }

    fn finish(self: Box<Self>, late: &[Entry], _: &mut Tally) -> Result<()> {
        self.finish_with(late).map(drop)
    }
}

/// An APNG whose frames are counted as they are written, to a spool.
struct Uncounted<'w> {
    draft: png::Encoder<Spool>,
    out: Box<dyn Write + 'w>,
}

impl Sink for Uncounted<'_> {
    fn write_default_image(&mut self, image: ImageView<'_>) -> Result<bool> {
        Sink::write_default_image(&mut self.draft, image)
    }

    fn write(&mut self, rows: Rows<'_>, tally: &mut Tally) -> Result<()> {
        self.draft.write(rows, tally)
    }

    fn finish(mut self: Box<Self>, late: &[Entry], tally: &mut Tally) -> Result<()> {
        let draft = self.draft.finish_with(late)?.0.into_store()?;
        copy_with_frame_count(&mut draft.stream_from(0), &mut self.out, tally.frames as u32)?;
        Ok(self.out.flush()?)
    }
}

/// Raw frames, each after a header if the type is one of Netpbm's.
struct RawSink<'w> {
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
    fn new(
        out: Box<dyn Write + 'w>,
        format: RawFormat,
        header: &Header,
        options: &OutputOptions,
    ) -> Self {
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
        let writer = RawWriter::new(format, options.range);
        Self { out, format, writer, pnm, height, indexer: Colors::new(), scratch: Vec::new() }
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

    fn finish(mut self: Box<Self>, _: &[Entry], _: &mut Tally) -> Result<()> {
        Ok(self.out.flush()?)
    }
}

/// Opens the writer for each frame's own file.
pub(crate) type OpenFrame<'w> = dyn FnMut(u64) -> Result<Box<dyn Write>> + 'w;

/// Writes each frame as a file of its own.
pub(super) struct Splitter<'a, 'w> {
    pub(super) plan: &'a Plan,
    pub(super) open: &'a mut OpenFrame<'w>,
    pub(super) current: Option<Box<dyn Sink>>,
}

impl Sink for Splitter<'_, '_> {
    fn write(&mut self, rows: Rows<'_>, tally: &mut Tally) -> Result<()> {
        let mut sink = match self.current.take() {
            Some(sink) => sink,
            None => self.plan.start((self.open)(rows.frame)?)?,
        };
        sink.write(rows, tally)?;
        if rows.end() == self.plan.header.height {
            return sink.finish(&[], tally);
        }
        self.current = Some(sink);
        Ok(())
    }

    fn finish(self: Box<Self>, _: &[Entry], _: &mut Tally) -> Result<()> {
        Ok(())
    }
}
