//! Puts a PNG's chunks in order, around frames whose rectangles someone else has chosen.

use std::io::Write;

use super::metadata::{self, Planned};
use super::options::EncodeOptions;
use super::pack::Packer;
use super::scanlines::{Buffers, Emit, Scanlines};
use crate::animation::readers::Samples;
use crate::animation::stored::Placement;
use crate::base::error::{Error, Result};
use crate::pixel::header::Header;
use crate::pixel::metadata::Entry;
use crate::pixel::palette::Palette;
use crate::pixel::view::ImageView;
use crate::png::ancillary::Place;
use crate::png::chunk::{MAX_NUMBER, SIGNATURE, write_chunk};
use crate::png::control;

pub(crate) struct Writer<W> {
    out: W,
    scanlines: Scanlines,
    is_animated: bool,
    /// Frames begun so far. The first goes in `IDAT`, and the rest in `fdAT`.
    frames: u64,
    sequence: u32,
    /// The metadata that is not written yet.
    metadata: Vec<Planned>,
    is_vetted: bool,
}

impl<W: Write> Writer<W> {
    /// Writes all that comes before the pixels. An unknown number of frames is written as 0.
    pub(crate) fn new(
        out: W,
        header: &Header,
        options: &EncodeOptions,
        buffers: Buffers,
    ) -> Result<Self> {
        let packer = Packer::new(header, options)?;
        let counts = [header.frame_count.unwrap_or(0), header.plays];
        if counts.iter().any(|&count| count > MAX_NUMBER) {
            return Err(Error::argument("the number of frames or plays is too high for APNG")
                .remedy(format!("keep it to at most {MAX_NUMBER}; 0 plays is endless")));
        }
        let (ihdr, palette) = (packer.ihdr, header.palette());
        let transparency = packer.key_chunk().or_else(|| palette.and_then(Palette::alphas));
        let (palette_len, is_vetted) = (palette.map_or(0, Palette::len), options.is_vetted);
        let plan = |entry| metadata::plan(entry, ihdr, palette_len, is_vetted).transpose();
        let mut writer = Self {
            out,
            metadata: options.metadata.entries.iter().filter_map(plan).collect::<Result<_>>()?,
            scanlines: Scanlines::new(packer, options, buffers),
            is_animated: header.is_timed,
            frames: 0,
            sequence: 0,
            is_vetted,
        };
        writer.out.write_all(&SIGNATURE)?;
        write_chunk(&mut writer.out, b"IHDR", &[&ihdr.to_bytes()])?;
        if header.is_timed {
            write_chunk(&mut writer.out, b"acTL", &[counts.map(u32::to_be_bytes).as_flattened()])?;
        }
        writer.write_metadata(Place::BeforePalette)?;
        if let Some(palette) = palette {
            write_chunk(&mut writer.out, b"PLTE", &[&palette.to_rgb()])?;
        }
        if let Some(data) = transparency {
            write_chunk(&mut writer.out, b"tRNS", &[&data])?;
        }
        writer.write_metadata(Place::BeforePixels)?;
        Ok(writer)
    }

    /// Writes the waiting metadata that must come no later than `place`.
    fn write_metadata(&mut self, place: Place) -> Result<()> {
        for chunk in self.metadata.extract_if(.., |chunk| chunk.place <= place) {
            write_chunk(&mut self.out, &chunk.kind.0, &[&chunk.data])?;
        }
        Ok(())
    }

    /// Adds metadata that turned up after the header was written, if it may follow the pixels.
    pub(crate) fn add_late_metadata(&mut self, entry: &Entry) -> Result<()> {
        let planned = metadata::plan(entry, self.scanlines.packer.ihdr, 0, self.is_vetted)?;
        self.metadata.extend(planned.filter(|chunk| chunk.place == Place::Anywhere));
        Ok(())
    }

    /// How it stores the pixels that `header` describes.
    pub(super) fn samples<'a>(&self, header: &'a Header) -> Samples<'a> {
        self.scanlines.packer.ihdr.samples(header.palette(), self.scanlines.packer.key)
    }

    pub(crate) fn has_begun(&self) -> bool {
        self.frames > 0
    }

    pub(crate) fn begin_frame(&mut self, placement: &Placement) -> Result<()> {
        self.frames += 1;
        if self.is_animated && !placement.is_hidden {
            write_chunk(
                &mut self.out,
                b"fcTL",
                &[&next_number(&mut self.sequence), &control::to_bytes(placement)],
            )?;
        }
        Ok(())
    }

    pub(crate) fn write_rows(&mut self, rows: ImageView<'_>) -> Result<()> {
        self.with_data_chunks(|scanlines, emit| scanlines.write(rows, emit))
    }

    pub(crate) fn end_frame(&mut self) -> Result<()> {
        self.with_data_chunks(Scanlines::finish)
    }

    pub(crate) fn write_frame(
        &mut self,
        placement: &Placement,
        pixels: ImageView<'_>,
    ) -> Result<()> {
        self.begin_frame(placement)?;
        self.write_rows(pixels)?;
        self.end_frame()
    }

    fn with_data_chunks(
        &mut self,
        work: impl FnOnce(&mut Scanlines, &mut Emit<'_>) -> Result<()>,
    ) -> Result<()> {
        work(&mut self.scanlines, &mut |piece| match self.frames {
            1 => Ok(write_chunk(&mut self.out, b"IDAT", &[piece])?),
            _ => {
                Ok(write_chunk(&mut self.out, b"fdAT", &[&next_number(&mut self.sequence), piece])?)
            }
        })
    }

    pub(crate) fn finish(mut self) -> Result<(W, Buffers)> {
        self.write_metadata(Place::Anywhere)?;
        write_chunk(&mut self.out, b"IEND", &[])?;
        self.out.flush()?;
        Ok((self.out, self.scanlines.into_buffers()))
    }
}

fn next_number(sequence: &mut u32) -> [u8; 4] {
    std::mem::replace(sequence, sequence.wrapping_add(1)).to_be_bytes()
}

/// The colour type and depth that a [`Writer`] would give these pixels.
pub(crate) fn layout_of(header: &Header, options: &EncodeOptions) -> Result<[u8; 2]> {
    Ok(Packer::new(header, options)?.ihdr.layout())
}
