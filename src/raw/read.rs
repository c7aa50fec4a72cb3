//! Reads raw frames, a strip at a time.

use std::ops::Range;

use super::bayer::{self, Demosaicer};
use super::format::{Arrangement, Coding, PAL8_BYTES};
use super::layout::{FloatRange, RawLayout};
use super::planes::PAGE_ROWS;
use super::samples::{FloatScale, decode_row, floats_of, unpremultiply};
use super::stored::{FrameReader, Window};
use super::strip_rows;
use super::yuv::Colorimetry;
use super::yuv::decode::YuvDecoder;
use crate::animation::delay::Delay;
use crate::animation::rows::Rows;
use crate::animation::source::{Remarks, Source};
use crate::base::error::{Error, Result};
use crate::base::limits::{Limits, area};
use crate::base::loss::LossKind;
use crate::base::options::DecodeOptions;
use crate::base::stream::Stream;
use crate::pixel::convert::Alpha;
use crate::pixel::header::Header;
use crate::pixel::metadata::Metadata;
use crate::pixel::palette::{Palette, highest_index};
use crate::pixel::view::ImageView;

/// What turns the stored rows of an [`Arrangement`] into pixels.
enum Decoder {
    Packed,
    Gbr,
    Pages,
    Yuv(YuvDecoder),
    Bayer(Demosaicer),
}

pub(crate) struct RawSource {
    reader: FrameReader,
    layout: RawLayout,
    limits: Limits,
    header: Header,
    metadata: Metadata,
    decoder: Decoder,
    scale: FloatScale,
    /// Whether premultiplied pixels had more of a colour than their alpha allows.
    has_excess_color: bool,
    /// The current frame's, for `pal8`.
    palette: Option<Palette>,
    /// The current rows of the picture, counted from its top.
    rows: Range<u32>,
    /// One for each plane.
    windows: Vec<Window>,
    mosaic: Vec<u8>,
    pixels: Vec<u8>,
}

impl RawSource {
    /// `stream` must have a store if the layout needs one.
    pub(crate) fn new(
        mut stream: Stream,
        layout: &RawLayout,
        colorimetry: Colorimetry,
        is_animation: bool,
        options: &DecodeOptions,
    ) -> Result<Self> {
        let layout = layout.with_height_from(stream.bytes_left(), options.strictness)?;
        let RawLayout { width, height, format, .. } = layout;
        options.limits.check_canvas(width, height)?;
        options.limits.check_memory(strip_memory(&layout), "a row")?;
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
        let reader = FrameReader::new(stream, &layout, is_animation, options);
        options.limits.check_memory(reader.memory(), "a frame")?;
        if let Some(frames) = reader.count_frames()? {
            options.limits.check_frames(width, height, frames)?;
            header.frame_count = u32::try_from(frames).ok();
        }
        let metadata = match format.coding {
            Coding::LowBits(bits) | Coding::Mipi(bits) => {
                Metadata::of_significant_bits(format.pixels, bits)
            }
            Coding::TenBits { .. } => Metadata::of_significant_bits(format.pixels, 10),
            _ => Metadata::default(),
        };
        let decoder = match format.arrangement {
            Arrangement::Packed => Decoder::Packed,
            Arrangement::Gbr => Decoder::Gbr,
            Arrangement::Pages => Decoder::Pages,
            Arrangement::Yuv(yuv) => Decoder::Yuv(YuvDecoder::new(yuv, width, height, colorimetry)),
            Arrangement::Bayer(pattern) => {
                Decoder::Bayer(Demosaicer::new(pattern, width, height, format.pixels.is_16_bit()))
            }
        };
        Ok(Self {
            scale: find_range(&layout, &reader)?,
            windows: layout.planes().into_iter().map(Window::new).collect(),
            reader,
            layout,
            limits: options.limits,
            palette: header.palette.clone(),
            header,
            metadata,
            decoder,
            has_excess_color: false,
            rows: 0..0,
            mosaic: Vec::new(),
            pixels: Vec::new(),
        })
    }

    fn read_frame_palette(&mut self) -> Result<()> {
        let mut bytes = Vec::new();
        self.reader.read(self.layout.frame_len() - PAL8_BYTES as u64, PAL8_BYTES, &mut bytes)?;
        let colors =
            bytes.as_chunks().0.iter().map(|&[blue, green, red, alpha]| [red, green, blue, alpha]);
        self.palette = Some(Palette::of(colors));
        Ok(())
    }

    fn pixel_row_len(&self) -> usize {
        self.header.width as usize * self.header.format.bytes_per_pixel()
    }

    /// Reads and decodes `rows`, which are counted in the order that they are stored.
    fn read_strip(&mut self, rows: Range<u32>) -> Result<()> {
        for window in &mut self.windows {
            let margin = match self.decoder {
                Decoder::Bayer(_) => bayer::REACH as u32,
                Decoder::Yuv(_) => 1,
                _ => 0,
            };
            window.slide_to(window.plane.rows_for(&rows, margin), &mut self.reader)?;
        }
        let row_len = self.pixel_row_len();
        let Self { reader, layout, windows, scale, mosaic, pixels, .. } = self;
        if layout.format.is_as_in_memory() && layout.stride == row_len as u64 {
            std::mem::swap(&mut windows[0].bytes, pixels);
            windows[0].rows = 0..0;
            return Ok(());
        }
        pixels.resize(rows.len() * row_len, 0);
        let (window, palette) = (&windows[0], self.palette.as_ref());
        let mut decode_window = |out: &mut [u8]| {
            let outs = out.chunks_exact_mut(out.len() / window.rows.len());
            window.rows.clone().zip(outs).try_for_each(|(y, out)| {
                let start = reader.offset_of(window.start_of(y));
                decode_row(layout.format, window.row(y), out, scale)
                    .map_err(|(byte, value)| too_many_bits(layout, start + byte as u64, value))?;
                check_indices(layout, start, out, palette)
            })
        };
        match &mut self.decoder {
            Decoder::Packed => decode_window(pixels)?,
            Decoder::Bayer(demosaicer) => {
                mosaic.resize(window.rows.len() * row_len / 3, 0);
                decode_window(mosaic)?;
                demosaicer.demosaic(rows, mosaic, window.rows.start, pixels);
            }
            Decoder::Yuv(decoder) => {
                decoder.decode(rows, &|plane, y| windows[plane].row(y), pixels);
            }
            Decoder::Gbr => {
                for (y, out) in rows.zip(pixels.chunks_exact_mut(row_len)) {
                    let [green, blue, red] = [0, 1, 2].map(|plane| windows[plane].row(y));
                    for (((out, &red), &green), &blue) in
                        out.as_chunks_mut().0.iter_mut().zip(red).zip(green).zip(blue)
                    {
                        *out = [red, green, blue];
                    }
                }
            }
            Decoder::Pages => {
                for (y, out) in rows.zip(pixels.chunks_exact_mut(row_len)) {
                    for (out, column) in out.iter_mut().zip(window.row(y / PAGE_ROWS)) {
                        *out = (column >> (y % PAGE_ROWS) & 1) * 255;
                    }
                }
            }
        }
        Ok(())
    }
}

/// About what the shortest strip takes, with the rows around it and the decoder's own.
fn strip_memory(layout: &RawLayout) -> u64 {
    let rows = match layout.format.arrangement {
        Arrangement::Bayer(_) => layout.height.min(2 * Demosaicer::STRIP_ROWS),
        Arrangement::Yuv(_) | Arrangement::Gbr => 9,
        _ => 1,
    };
    let pixels = area(layout.width, rows + 3, layout.format.pixels.bytes_per_pixel());
    layout.stride.saturating_mul(rows.into()).saturating_add(pixels)
}

/// The scale of floating-point samples, which may take a reading of them all.
fn find_range(layout: &RawLayout, reader: &FrameReader) -> Result<FloatScale> {
    let (format, usual) = (layout.format, FloatScale::new(0.0, 1.0));
    let mut stream = match (layout.range, reader.store()) {
        (FloatRange::Between(low, high), _) => return Ok(FloatScale::new(low, high)),
        (FloatRange::Auto, Some(store)) if format.is_float() => store.stream_from(layout.offset),
        (FloatRange::Auto, _) => return Ok(usual),
    };
    let (mut low, mut high, mut row) = (f32::INFINITY, f32::NEG_INFINITY, Vec::new());
    while stream.peek()?.is_some() {
        stream.read_up_to(layout.stride as usize, &mut row)?;
        row.truncate(layout.row_len() as usize);
        for (sample, is_alpha) in floats_of(format, &row) {
            if sample.is_finite() && !is_alpha {
                (low, high) = (low.min(sample), high.max(sample));
            }
        }
    }
    Ok(if low <= high { FloatScale::new(low, high) } else { usual })
}

fn too_many_bits(layout: &RawLayout, offset: u64, value: u32) -> Error {
    let name = layout.format.name();
    let family = name.trim_end_matches("le").trim_end_matches(|letter: char| letter.is_numeric());
    Error::corrupt(offset, format!("the sample {value} has more bits than {name}"))
        .remedy(format!("check the format and byte order; {family}16le takes all 16 bits"))
}

/// Checks that the palette, if there is one, has every index of the row that is stored from `start` on.
fn check_indices(
    layout: &RawLayout,
    start: u64,
    indices: &[u8],
    palette: Option<&Palette>,
) -> Result<()> {
    let colors = palette.map_or(256, Palette::len);
    if colors == 256 || usize::from(highest_index(indices)) < colors {
        return Ok(());
    }
    let x = indices.iter().position(|&index| usize::from(index) >= colors).unwrap_or(0);
    let cause = format!("index {} is past the palette's {colors} colours", indices[x]);
    Err(Error::corrupt(start + (x * usize::from(layout.format.bits) / 8) as u64, cause)
        .remedy("check the palette and the format"))
}

fn reverse_rows(pixels: &mut [u8], row_len: usize) {
    let mut rows = pixels.chunks_exact_mut(row_len);
    while let (Some(upper), Some(lower)) = (rows.next(), rows.next_back()) {
        upper.swap_with_slice(lower);
    }
}

impl Source for RawSource {
    fn header(&self) -> &Header {
        &self.header
    }

    fn advance(&mut self) -> Result<bool> {
        let Header { width, height, format, .. } = self.header;
        if self.rows.end == height {
            if !self.reader.next_frame()? {
                return Ok(false);
            }
            self.limits.check_frames(width, height, self.reader.frame + 1)?;
            self.rows = 0..0;
            self.windows.iter_mut().for_each(|window| window.rows = 0..0);
        }
        if self.rows.end == 0 && self.layout.format.has_palette_per_frame() {
            self.read_frame_palette()?;
        }
        let (left, row_len) = (height - self.rows.end, self.pixel_row_len());
        let count = match self.decoder {
            Decoder::Bayer(_) => left.min(Demosaicer::STRIP_ROWS),
            _ => strip_rows(row_len.max(self.layout.stride as usize), left),
        };
        self.rows = self.rows.end..self.rows.end + count;
        if self.layout.is_flipped {
            self.read_strip(left - count..left)?;
            reverse_rows(&mut self.pixels, row_len);
        } else {
            self.read_strip(self.rows.clone())?;
        }
        if self.layout.alpha == Alpha::Premultiplied && format.has_alpha() {
            self.has_excess_color |= unpremultiply(&mut self.pixels, format);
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
        Rows { frame: self.reader.frame, delay: Delay::FALLBACK, y: self.rows.start, pixels }
    }

    fn is_uniform(&self) -> bool {
        !self.layout.format.has_palette_per_frame()
    }

    fn own_memory(&self) -> u64 {
        self.reader.memory()
    }

    fn metadata(&self) -> &Metadata {
        &self.metadata
    }

    fn remark(&self, remarks: &mut Remarks) {
        let format = self.layout.format;
        remarks.add_defects(self.reader.defects());
        if let Some(note) = format.note_on_name() {
            remarks.note(note);
        }
        if let Decoder::Yuv(decoder) = &self.decoder {
            decoder.remark("raw YUV", remarks);
        }
        if format.is_float() {
            let (low, high) = (self.scale.low as f32, self.scale.high as f32);
            let kind = if format.pixels.has_color() { "colour" } else { "grey" };
            remarks.note(format!("samples from {low} to {high} were scaled to 16-bit {kind}"));
            self.scale.remark(remarks);
        }
        if self.has_excess_color {
            remarks.losses.push((
                LossKind::Colors,
                "some pixels are brighter than their alpha allows, so they may not be premultiplied"
                    .into(),
                "they were clipped",
            ));
        }
    }
}
