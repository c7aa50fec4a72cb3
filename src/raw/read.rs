//! Reads raw frames, a strip at a time.

use super::format::{Coding, PAL8_BYTES};
use super::layout::{FloatRange, RawLayout};
use super::misfit::wrong_length;
use super::samples::{FloatScale, decode_row};
use super::strip_rows;
use crate::animation::delay::Delay;
use crate::animation::rows::Rows;
use crate::animation::source::{Remarks, Source};
use crate::base::defect::{DefectKind, DefectLog, Strictness};
use crate::base::diagnostic::DiagnosticKind;
use crate::base::error::{Error, Result};
use crate::base::limits::area;
use crate::base::options::DecodeOptions;
use crate::base::stream::Stream;
use crate::pixel::header::Header;
use crate::pixel::metadata::Metadata;
use crate::pixel::palette::{Palette, highest_index};
use crate::pixel::view::ImageView;

pub(crate) struct RawSource {
    stream: Stream,
    layout: RawLayout,
    options: DecodeOptions,
    header: Header,
    metadata: Metadata,
    log: DefectLog,
    scale: FloatScale,
    /// The current frame's, for `pal8`.
    palette: Option<Palette>,
    frame: u64,
    rows: std::ops::Range<u32>,
    has_ended: bool,
    stored: Vec<u8>,
    pixels: Vec<u8>,
}

impl RawSource {
    /// `stream` must have a store if the layout needs one.
    pub(crate) fn new(
        mut stream: Stream,
        layout: &RawLayout,
        is_animation: bool,
        options: &DecodeOptions,
    ) -> Result<Self> {
        let RawLayout { width, height, format, .. } = *layout;
        options.limits.check_canvas(width, height)?;
        options.limits.check_memory(
            layout.stride.saturating_add(area(width, 4, format.pixels.bytes_per_pixel())),
            "a row",
        )?;
        if format.needs_palette() && layout.palette.is_none() {
            return Err(Error::argument(format!("{format} pixels have no colours of their own"))
                .remedy("give them a palette with `RawLayout::with_palette`")
                .flag_remedy("give them a palette with --palette FILE"));
        }
        let mut header = Header::new(width, height, format.pixels);
        header.palette = layout.palette.clone().filter(|_| format.needs_palette());
        header.storage.bits =
            Some(format.bits).filter(|&bits| bits <= 8 && format.pixels.channels() == 1);
        if is_animation {
            header = header.with_plays(0);
        }
        stream.skip(layout.offset)?;
        let metadata = match format.coding {
            Coding::LowBits(bits) => Metadata::of_significant_bits(format.pixels, bits),
            _ => Metadata::default(),
        };
        let mut source = Self {
            stream,
            layout: layout.clone(),
            options: options.clone(),
            palette: header.palette.clone(),
            header,
            metadata,
            log: DefectLog::new(options.strictness),
            scale: FloatScale::new(0.0, 1.0),
            frame: 0,
            rows: 0..0,
            has_ended: false,
            stored: Vec::new(),
            pixels: Vec::new(),
        };
        source.count_frames()?;
        source.scale = source.find_range()?;
        Ok(source)
    }

    fn misfit(&self, len: u64) -> Error {
        wrong_length(&self.layout, len, self.header.is_timed)
    }

    /// Checks the length before any pixel is read, if it is known.
    fn count_frames(&mut self) -> Result<()> {
        let Some(len) = self.stream.bytes_left() else { return Ok(()) };
        let frame_len = self.layout.frame_len();
        let frames = if self.header.is_timed { len.div_ceil(frame_len).max(1) } else { 1 };
        let is_allowed = match frames.saturating_mul(frame_len).checked_sub(len) {
            Some(missing) => {
                missing == 0
                    || missing == self.layout.optional_padding()
                    || (len > 0 && self.is_lenient())
            }
            None => false,
        };
        if !is_allowed {
            return Err(self.misfit(self.stream.offset() + len));
        }
        self.options.limits.check_frames(self.header.width, self.header.height, frames)?;
        self.header.frame_count = u32::try_from(frames).ok();
        Ok(())
    }

    fn is_lenient(&self) -> bool {
        self.options.strictness == Strictness::Lenient
    }

    fn find_range(&mut self) -> Result<FloatScale> {
        let mut stream = match (self.layout.range, self.stream.store()) {
            (FloatRange::Between(low, high), _) => return Ok(FloatScale::new(low, high)),
            (FloatRange::Auto, Some(store)) if self.layout.format.is_float() => {
                store.stream_from(self.layout.offset)
            }
            (FloatRange::Auto, _) => return Ok(self.scale),
        };
        let (mut low, mut high) = (f32::INFINITY, f32::NEG_INFINITY);
        while stream.peek()?.is_some() {
            stream.read_up_to(self.layout.stride as usize, &mut self.stored)?;
            let samples = self
                .stored
                .as_chunks()
                .0
                .iter()
                .take(self.layout.width as usize)
                .map(|&bytes| f32::from_le_bytes(bytes));
            (low, high) = samples
                .filter(|sample| sample.is_finite())
                .fold((low, high), |(low, high), sample| (low.min(sample), high.max(sample)));
        }
        Ok(if low <= high { FloatScale::new(low, high) } else { self.scale })
    }

    /// Where the current frame's byte `at` is in the input.
    fn offset_of(&self, at: u64) -> u64 {
        self.layout.offset + self.frame * self.layout.frame_len() + at
    }

    fn seek(&mut self, offset: u64) {
        if let Some(store) = self.stream.store().filter(|_| offset != self.stream.offset()) {
            self.stream = store.stream_from(offset);
        }
    }

    /// Moves on from a finished frame, and says whether there is another.
    fn next_frame(&mut self) -> Result<bool> {
        self.seek(self.offset_of(self.layout.frame_len()));
        if self.has_ended || self.stream.peek()?.is_none() {
            return Ok(false);
        }
        if !self.header.is_timed {
            self.stream.skip(self.layout.most_to_count() - self.stream.offset())?;
            return Err(self.misfit(self.stream.offset()));
        }
        (self.frame, self.rows) = (self.frame + 1, 0..0);
        self.options.limits.check_frames(self.header.width, self.header.height, self.frame + 1)?;
        Ok(true)
    }

    /// Reads `len` bytes of the frame from `at` on, of which the last `optional` may all be missing.
    fn read_stored(&mut self, at: u64, len: usize, optional: usize) -> Result<()> {
        self.seek(self.offset_of(at));
        self.stream.read_up_to(len, &mut self.stored)?;
        if ![0, optional].contains(&(len - self.stored.len())) {
            let end = self.stream.store().map_or(self.stream.offset(), |store| store.len());
            if !self.is_lenient() || end <= self.layout.offset {
                return Err(self.misfit(end));
            }
            if !std::mem::replace(&mut self.has_ended, true) {
                self.log.damage(
                    DefectKind::Truncated,
                    end,
                    "the input ends inside a frame",
                    "the rest is filled with zeros",
                )?;
            }
        }
        self.stored.resize(len, 0);
        Ok(())
    }

    fn read_frame_palette(&mut self) -> Result<()> {
        self.read_stored(self.layout.frame_len() - PAL8_BYTES as u64, PAL8_BYTES, 0)?;
        let colors = self
            .stored
            .as_chunks()
            .0
            .iter()
            .map(|&[blue, green, red, alpha]| [red, green, blue, alpha]);
        self.palette = Some(Palette::of(colors));
        Ok(())
    }

    /// Turns the stored strip, which starts at byte `at` of the frame, into pixels.
    fn decode_strip(&mut self, at: u64) -> Result<()> {
        let RawLayout { width, format, stride, is_flipped, .. } = self.layout;
        let (count, out_len) = (self.rows.len(), width as usize * format.pixels.bytes_per_pixel());
        let start = self.offset_of(at);
        self.pixels.resize(count * out_len, 0);
        for (index, row) in self.stored.chunks_exact(stride as usize).enumerate() {
            let out = &mut self.pixels
                [if is_flipped { count - 1 - index } else { index } * out_len..][..out_len];
            let offset = |byte: usize| start + index as u64 * stride + byte as u64;
            decode_row(format, &row[..self.layout.row_len() as usize], out, &mut self.scale)
                .map_err(|(byte, value)| {
                    Error::corrupt(
                        offset(byte),
                        format!("the sample {value} has more bits than {format}"),
                    )
                    .remedy("check the format and byte order; gray16le takes all 16 bits")
                })?;
            let colors = self.palette.as_ref().map_or(256, Palette::len);
            if colors < 256 && usize::from(highest_index(out)) >= colors {
                let x = out.iter().position(|&index| usize::from(index) >= colors).unwrap_or(0);
                let cause = format!("index {} is past the palette's {colors} colours", out[x]);
                return Err(Error::corrupt(offset(x * usize::from(format.bits) / 8), cause)
                    .remedy("check the palette and the format"));
            }
        }
        Ok(())
    }
}

impl Source for RawSource {
    fn header(&self) -> &Header {
        &self.header
    }

    fn advance(&mut self) -> Result<bool> {
        let (height, stride) = (self.header.height, self.layout.stride);
        if self.rows.end == height && !self.next_frame()? {
            return Ok(false);
        }
        if self.rows.end == 0 && self.layout.format.has_palette_per_frame() {
            self.read_frame_palette()?;
        }
        let count = strip_rows(stride as usize, height - self.rows.end);
        self.rows = self.rows.end..self.rows.end + count;
        let first = if self.layout.is_flipped { height - self.rows.end } else { self.rows.start };
        let optional = if first + count == height { self.layout.optional_padding() } else { 0 };
        let at = u64::from(first) * stride;
        self.read_stored(at, count as usize * stride as usize, optional as usize)?;
        if self.layout.format.coding == Coding::Same
            && stride == self.layout.row_len()
            && !self.layout.is_flipped
        {
            std::mem::swap(&mut self.stored, &mut self.pixels);
        } else {
            self.decode_strip(at)?;
        }
        Ok(true)
    }

    fn rows(&self) -> Rows<'_> {
        let pixels = ImageView::packed(
            self.header.width,
            self.rows.len() as u32,
            self.header.format,
            &self.pixels,
            self.palette.as_ref(),
        );
        Rows { frame: self.frame, delay: Delay::FALLBACK, y: self.rows.start, pixels }
    }

    fn is_uniform(&self) -> bool {
        !self.layout.format.has_palette_per_frame()
    }

    fn metadata(&self) -> &Metadata {
        &self.metadata
    }

    fn remark(&self, remarks: &mut Remarks) {
        remarks.add_defects(self.log.defects());
        if self.layout.format.is_float() {
            let (low, high) = (self.scale.low as f32, self.scale.high as f32);
            let note = format!("samples from {low} to {high} were scaled to 16-bit grey");
            remarks.said.note(DiagnosticKind::Assumption, note);
            self.scale.remark(remarks);
        }
    }
}
