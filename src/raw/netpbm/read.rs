//! Reads Netpbm images, a strip at a time. Binary ones that follow one another are frames.

use super::header::{PnmHeader, is_space, malformed, read_number, skip_blanks};
use crate::animation::delay::Delay;
use crate::animation::rows::Rows;
use crate::animation::source::{Remarks, Source};
use crate::base::defect::{DefectKind, DefectLog};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits::{Limits, area};
use crate::base::options::DecodeOptions;
use crate::base::stream::Stream;
use crate::pixel::convert::rescale;
use crate::pixel::format::PixelFormat;
use crate::pixel::header::Header;
use crate::pixel::metadata::Metadata;
use crate::pixel::packed::unpack;
use crate::pixel::view::ImageView;
use crate::raw::strip_rows;

pub(crate) struct NetpbmSource {
    stream: Stream,
    limits: Limits,
    pnm: PnmHeader,
    header: Header,
    metadata: Metadata,
    log: DefectLog,
    frame: u64,
    rows: std::ops::Range<u32>,
    /// Where the frame's pixels start, and whether their first byte could as well be the header's.
    raster_offset: u64,
    may_be_shifted: bool,
    has_ended: bool,
    stored: Vec<u8>,
    pixels: Vec<u8>,
}

impl NetpbmSource {
    /// The sample that is white in the file.
    pub(crate) fn maxval(&self) -> u32 {
        self.pnm.maxval
    }

    pub(crate) fn new(mut stream: Stream, options: &DecodeOptions) -> Result<Self> {
        // Windows editors open text with a byte order mark.
        while stream.next_if(|byte| !byte.is_ascii())?.is_some() {}
        let pnm = PnmHeader::read(&mut stream)?;
        let format = pnm.format();
        options.limits.check_canvas(pnm.width, pnm.height)?;
        options.limits.check_memory(area(pnm.width, 4, format.bytes_per_pixel()), "a row")?;
        let mut header = Header::new(pnm.width, pnm.height, format);
        if !pnm.is_text() && stream.bytes_left().is_none_or(|left| left / 2 >= pnm.raster_len()) {
            header = header.with_plays(0);
        }
        let bits = (pnm.maxval + 1).is_power_of_two().then(|| pnm.maxval.count_ones() as u8);
        header.storage.bits =
            bits.filter(|bits| format == PixelFormat::Gray8 && bits.is_power_of_two());
        let significant =
            bits.filter(|&bits| header.storage.bits.is_none() && !bits.is_multiple_of(8));
        Ok(Self {
            stream,
            limits: options.limits,
            pnm,
            header,
            metadata: significant
                .map(|bits| Metadata::of_significant_bits(format, bits))
                .unwrap_or_default(),
            log: DefectLog::new(options.strictness),
            frame: 0,
            rows: 0..0,
            raster_offset: 0,
            may_be_shifted: false,
            has_ended: false,
            stored: Vec::new(),
            pixels: Vec::new(),
        })
    }

    /// Moves on from a finished image, and says whether there is another.
    fn next_frame(&mut self) -> Result<bool> {
        let end = self.stream.offset();
        if self.pnm.is_text() {
            skip_blanks(&mut self.stream)?;
        }
        while !self.may_be_shifted && self.stream.next_if(is_space)?.is_some() {}
        match self.stream.peek()? {
            _ if self.has_ended => return Ok(false),
            None => return Ok(false),
            Some(_) if self.pnm.is_text() => {
                let cause = format!(
                    "there are more samples than {} x {} pixels have",
                    self.pnm.width, self.pnm.height
                );
                return Err(malformed(self.stream.offset(), cause, "check the size in the header"));
            }
            Some(b'P') if self.header.is_timed => {}
            Some(_) => return Err(self.leftovers(end)),
        }
        let offset = self.stream.offset();
        let next = PnmHeader::read(&mut self.stream)?;
        if next != self.pnm {
            let describe = |pnm: PnmHeader| {
                format!(
                    "P{}, {} x {} with maxval {}",
                    pnm.variant, pnm.width, pnm.height, pnm.maxval
                )
            };
            let cause = format!(
                "image {} is {}, and the first is {}",
                self.frame + 1,
                describe(next),
                describe(self.pnm)
            );
            return Err(Error::new(ErrorKind::Unsupported, cause)
                .at(offset)
                .remedy("give all frames one size and type"));
        }
        (self.frame, self.rows) = (self.frame + 1, 0..0);
        self.limits.check_frames(next.width, next.height, self.frame + 1).map(|()| true)
    }

    fn leftovers(&self, end: u64) -> Error {
        let (needed, total) = (
            self.pnm.raster_len(),
            self.stream.store().map(|store| store.len() - self.raster_offset),
        );
        let cause = format!(
            "the pixels need {needed} bytes, and {} follow the header",
            total.map_or("more".into(), |total| total.to_string())
        );
        let remedy = match self.may_be_shifted {
            true => {
                "the header must end with exactly one white-space byte, and a second or a comment \
                 there would shift every pixel"
            }
            false => {
                "check the size in the header, and that the file was written in binary mode, \
                 without CRLF line endings added"
            }
        };
        malformed(end, cause, remedy)
    }

    fn end_early(&mut self) -> Result<()> {
        let have = self.stream.offset() - self.raster_offset;
        let fault = match self.pnm.is_text() {
            true => format!(
                "the file ends before the last sample of its {} x {} pixels",
                self.pnm.width, self.pnm.height
            ),
            false => format!(
                "the pixels need {} bytes, and the file ends after {have}",
                self.pnm.raster_len()
            ),
        };
        if std::mem::replace(&mut self.has_ended, true) {
            return Ok(());
        }
        self.log.damage(
            DefectKind::Truncated,
            self.stream.offset(),
            fault,
            "the rest is filled with zeros",
        )
    }

    fn scale(&self, sample: u32, offset: u64) -> Result<u16> {
        let maxval = self.pnm.maxval;
        if sample > maxval {
            return Err(malformed(
                offset,
                format!("the sample {sample} is above the maxval of {maxval}"),
                "correct the maxval in the header",
            ));
        }
        // In PBM alone, 1 is black.
        let light = if self.pnm.variant == 1 { 1 - sample } else { sample };
        Ok(rescale(light, maxval, if maxval > 255 { 65535 } else { 255 }) as u16)
    }

    fn read_text(&mut self, len: usize) -> Result<()> {
        let sample_bytes = 1 + usize::from(self.header.format.is_16_bit());
        self.pixels.clear();
        while self.pixels.len() < len {
            skip_blanks(&mut self.stream)?;
            let offset = self.stream.offset();
            let sample = match self.stream.peek()? {
                None => return self.end_early(),
                // PBM's digits need nothing between them.
                Some(digit @ b'0'..=b'9') if self.pnm.variant == 1 => {
                    self.stream.next_byte().map(|_| u32::from(digit - b'0'))?
                }
                Some(_) => read_number(&mut self.stream, "a sample")?,
            };
            let bytes = self.scale(sample, offset)?.to_be_bytes();
            self.pixels.extend_from_slice(&bytes[2 - sample_bytes..]);
        }
        Ok(())
    }

    fn read_binary(&mut self, len: usize) -> Result<()> {
        let (offset, row_len) = (self.stream.offset(), self.pnm.row_len() as usize);
        self.stream.read_up_to(self.rows.len() * row_len, &mut self.stored)?;
        if self.stored.len() < self.rows.len() * row_len {
            self.end_early()?;
            self.stored.resize(self.rows.len() * row_len, 0);
        }
        if self.pnm.variant == 4 {
            self.pixels.resize(len, 0);
            self.stored.iter_mut().for_each(|byte| *byte = !*byte);
            for (row, out) in self
                .stored
                .chunks_exact(row_len)
                .zip(self.pixels.chunks_exact_mut(self.pnm.width as usize))
            {
                unpack(row, 1, 255, out);
            }
            return Ok(());
        }
        let mut samples = std::mem::take(&mut self.stored);
        if ![255, 65535].contains(&self.pnm.maxval) {
            let sample_bytes = 1 + usize::from(self.header.format.is_16_bit());
            for (at, bytes) in
                (offset..).step_by(sample_bytes).zip(samples.chunks_exact_mut(sample_bytes))
            {
                let sample = bytes.iter().fold(0, |sample, &byte| sample << 8 | u32::from(byte));
                bytes.copy_from_slice(&self.scale(sample, at)?.to_be_bytes()[2 - sample_bytes..]);
            }
        }
        self.stored = std::mem::replace(&mut self.pixels, samples);
        Ok(())
    }
}

impl Source for NetpbmSource {
    fn header(&self) -> &Header {
        &self.header
    }

    fn advance(&mut self) -> Result<bool> {
        if self.rows.end == self.header.height && !self.next_frame()? {
            return Ok(false);
        }
        if self.rows.end == 0 {
            self.raster_offset = self.stream.offset();
            self.may_be_shifted =
                self.stream.peek()?.is_some_and(|byte| is_space(byte) || byte == b'#');
        }
        let row_len = self.header.width as usize * self.header.format.bytes_per_pixel();
        self.rows =
            self.rows.end..self.rows.end + strip_rows(row_len, self.header.height - self.rows.end);
        let len = self.rows.len() * row_len;
        if self.pnm.is_text() { self.read_text(len) } else { self.read_binary(len) }?;
        self.pixels.resize(len, 0);
        Ok(true)
    }

    fn rows(&self) -> Rows<'_> {
        let pixels = ImageView::packed(
            self.header.width,
            self.rows.len() as u32,
            self.header.format,
            &self.pixels,
            None,
        );
        Rows { frame: self.frame, delay: Delay::FALLBACK, y: self.rows.start, pixels }
    }

    fn metadata(&self) -> &Metadata {
        &self.metadata
    }

    fn remark(&self, remarks: &mut Remarks) {
        remarks.add_defects(self.log.defects());
    }
}
