//! From a TIFF's strips or tiles of samples to pixels with straight alpha.

use tiff::decoder::DecodingResult;
use tiff::tags::Tag;
use tiff::{ColorType, TiffResult};

use super::decoder::{Decoder, explain};
use crate::base::error::Result;
use crate::base::limits::{Limits, area, zeroed};
use crate::base::loss::LossKind;
use crate::decode::sniff::FileType;
use crate::input::import::findings::{Findings, unsupported};
use crate::pixel::convert::rescale;
use crate::pixel::format::PixelFormat;
use crate::pixel::image::Image;
use crate::pixel::packed::{gray_scale, packed_len, unpack};
use crate::raw::samples::FloatScale;

/// Values of the tags `PhotometricInterpretation`, `SampleFormat` and `ExtraSamples`.
const PALETTE: u16 = 3;
const UNSIGNED: u16 = 1;
const FLOAT: u16 = 3;
const ASSOCIATED_ALPHA: u16 = 1;
const STRAIGHT_ALPHA: u16 = 2;

const INK_SET: Tag = Tag::Unknown(332);
const DOT_RANGE: Tag = Tag::Unknown(336);

const CMYK: usize = 4;

/// What the samples of a pixel are.
pub(super) struct Layout {
    /// One for grey, three for RGB and four for CMYK.
    colors: usize,
    has_alpha: bool,
    is_premultiplied: bool,
    /// How many there are in the file, with those that have no known meaning.
    stored: usize,
    bits: u8,
    is_float: bool,
    is_planar: bool,
}

impl Layout {
    /// Refuses whatever would not come out right.
    pub(super) fn of(decoder: &mut Decoder, limits: &Limits) -> Result<Self> {
        let refuse = |what: &str| Err(unsupported(FileType::Tiff, what));
        let color_type = decoder.colortype();
        let mut numbers = |tag| -> Result<Vec<u16>> {
            let found = decoder.find_tag_unsigned_vec(tag).map_err(|error| explain(error, limits));
            Ok(found?.unwrap_or_default())
        };
        if numbers(Tag::PhotometricInterpretation)? == [PALETTE] {
            return refuse("it has a palette");
        }
        let first_extra = numbers(Tag::ExtraSamples)?.first().copied();
        let names_alpha = matches!(first_extra, Some(ASSOCIATED_ALPHA | STRAIGHT_ALPHA));
        let (colors, has_alpha, bits) = match color_type.map_err(|error| explain(error, limits))? {
            ColorType::Gray(bits) => (1, false, bits),
            ColorType::Multiband { bit_depth, num_samples: 2 } if names_alpha => {
                (1, true, bit_depth)
            }
            ColorType::RGB(bits) => (3, false, bits),
            ColorType::RGBA(bits) => (3, true, bits),
            ColorType::CMYK(bits) => (CMYK, false, bits),
            ColorType::CMYKA(bits) => (CMYK, true, bits),
            ColorType::YCbCr(_) => return refuse("its colours are YCbCr"),
            _ => return refuse("its channels are not grey, RGB or CMYK"),
        };
        let sample_format = numbers(Tag::SampleFormat)?.first().copied().unwrap_or(UNSIGNED);
        match (sample_format, bits) {
            (UNSIGNED, 8 | 16) | (FLOAT, 16 | 32 | 64) => {}
            (UNSIGNED, 1 | 2 | 4) if colors == 1 && !has_alpha => {}
            (UNSIGNED | FLOAT, _) => return refuse(&format!("its samples have {bits} bits")),
            _ => return refuse("its samples are signed or complex"),
        }
        let is_whole_range =
            |range: &[u16]| range[0] == 0 && range[1].count_ones() == u32::from(bits);
        if colors == CMYK
            && (!matches!(numbers(INK_SET)?[..], [] | [1])
                || !numbers(DOT_RANGE)?.chunks_exact(2).all(is_whole_range))
        {
            return refuse("its inks are not plain CMYK");
        }
        let layout = Self {
            colors,
            has_alpha,
            is_premultiplied: has_alpha && first_extra == Some(ASSOCIATED_ALPHA),
            stored: numbers(Tag::SamplesPerPixel)?.first().map_or(1, |&count| count.into()),
            bits,
            is_float: sample_format == FLOAT,
            is_planar: numbers(Tag::PlanarConfiguration)? == [2],
        };
        // The decoder drops such channels first, and then predicts from the wrong neighbours.
        if layout.stored > layout.channels()
            && !layout.is_planar
            && !matches!(numbers(Tag::Predictor)?[..], [] | [1])
        {
            return refuse("it has a predictor and channels of no known meaning");
        }
        Ok(layout)
    }

    fn channels(&self) -> usize {
        self.colors + usize::from(self.has_alpha)
    }

    fn sample_bytes(&self) -> usize {
        if self.bits > 8 { 2 } else { 1 }
    }

    /// The bytes of a pixel once it has been read, while it may still be CMYK.
    pub(super) fn pixel_bytes(&self) -> usize {
        self.channels() * self.sample_bytes()
    }

    /// The bytes of a pixel in the file, at most.
    pub(super) fn stored_bytes(&self) -> usize {
        self.stored * usize::from(self.bits.div_ceil(8))
    }

    /// The bits of a pixel in one strip or tile.
    pub(super) fn chunk_bits(&self) -> usize {
        usize::from(self.bits) * if self.is_planar { 1 } else { self.channels() }
    }

    pub(super) fn read(&self, decoder: &mut Decoder, findings: &mut Findings) -> Result<Image> {
        let limits = findings.options.limits;
        let explain = |error| explain(error, &limits);
        let (width, height) = decoder.dimensions().map_err(explain)?;
        let mut pixels = zeroed(area(width, height, self.pixel_bytes()) as usize)?;
        let span = findings.span.take_if(|_| self.is_float);
        if span.is_some() && self.has_alpha {
            return Err(unsupported(FileType::Tiff, "its alpha would be scaled by the range too"));
        }
        let [low, high] = span.map_or([0.0, 1.0], |span| span.ends);
        let mut scale = FloatScale::between(low, high);
        self.place_chunks(decoder, &mut pixels, &mut scale).map_err(explain)?;

        if self.is_float {
            findings.remarks.note(format!("samples from {} were scaled to 16 bits", scale.span()));
            scale.remark(&mut findings.remarks);
        }
        if self.stored > self.channels() {
            let obstacle = "the TIFF has channels besides colour and alpha";
            findings.lose(LossKind::Alpha, obstacle, "they are left out");
        }
        if self.is_premultiplied && self.unpremultiply(&mut pixels) {
            let obstacle = "some premultiplied colours are brighter than their alpha allows";
            findings.lose(LossKind::Colors, obstacle, "they were clipped");
        }
        if self.colors == CMYK {
            findings.lose_cmyk();
            self.cmyk_to_rgb(&mut pixels);
        }
        let format = PixelFormat::with(self.colors > 1, self.has_alpha, self.bits > 8);
        Image::new(width, height, format, pixels)
    }

    /// Fills `pixels` a strip or a tile at a time. The crate's own reading of a whole image fails where
    /// planes are tiled, and so can its reading of LZW in anything less than whole rows of a tile.
    fn place_chunks(
        &self,
        decoder: &mut Decoder,
        pixels: &mut [u8],
        scale: &mut FloatScale,
    ) -> TiffResult<()> {
        let ((width, height), (chunk_width, chunk_height)) =
            (decoder.dimensions()?, decoder.chunk_dimensions());
        let across = width.div_ceil(chunk_width);
        let chunks_in_plane = across * height.div_ceil(chunk_height);
        let planes = if self.is_planar { self.channels() } else { 1 };
        let (pixel_bytes, part_bytes) = (self.pixel_bytes(), self.pixel_bytes() / planes);
        let stored_bits = (self.channels() / planes) as u32 * u32::from(self.bits);
        let stride = packed_len(chunk_width, stored_bits) as usize;
        let (mut stored, mut row) = (DecodingResult::U8(Vec::new()), Vec::new());
        for index in 0..planes as u32 * chunks_in_plane {
            let (plane, chunk) = ((index / chunks_in_plane) as usize, index % chunks_in_plane);
            let (left, top) = (chunk % across * chunk_width, chunk / across * chunk_height);
            decoder.read_chunk_to_buffer(&mut stored, index, stride)?;
            row.resize(chunk_width.min(width - left) as usize * part_bytes, 0);
            for y in 0..chunk_height.min(height - top) as usize {
                self.load_row(&stored, y * stride, &mut row, scale);
                let first = (top as usize + y) * width as usize + left as usize;
                let out = &mut pixels[first * pixel_bytes..];
                if planes == 1 {
                    out[..row.len()].copy_from_slice(&row);
                    continue;
                }
                for (sample, out) in row.chunks(part_bytes).zip(out.chunks_mut(pixel_bytes)) {
                    out[plane * part_bytes..][..part_bytes].copy_from_slice(sample);
                }
            }
        }
        Ok(())
    }

    /// Fills `row` with samples of one byte, or of two with the high one first, from byte `start` on.
    fn load_row(
        &self,
        stored: &DecodingResult,
        start: usize,
        row: &mut [u8],
        scale: &mut FloatScale,
    ) {
        fn fill<T: Copy>(row: &mut [u8], samples: &[T], mut level: impl FnMut(T) -> u16) {
            for (out, &sample) in row.as_chunks_mut().0.iter_mut().zip(samples) {
                *out = level(sample).to_be_bytes();
            }
        }
        let first = start / usize::from(self.bits.div_ceil(8));
        match stored {
            DecodingResult::U8(packed) => {
                unpack(&packed[first..], self.bits, gray_scale(self.bits), row);
            }
            DecodingResult::U16(samples) => fill(row, &samples[first..], |sample| sample),
            DecodingResult::F16(samples) => {
                fill(row, &samples[first..], |sample| scale.level_of(sample));
            }
            DecodingResult::F32(samples) => {
                fill(row, &samples[first..], |sample| scale.level_of(sample));
            }
            DecodingResult::F64(samples) => {
                fill(row, &samples[first..], |sample| scale.level_of(sample));
            }
            _ => unreachable!("other sample formats have been refused"),
        }
    }

    fn white(&self) -> u32 {
        if self.bits > 8 { 0xFFFF } else { 0xFF }
    }

    fn get(&self, samples: &[u8], index: usize) -> u32 {
        if self.bits > 8 {
            u16::from_be_bytes([samples[2 * index], samples[2 * index + 1]]).into()
        } else {
            samples[index].into()
        }
    }

    fn set(&self, samples: &mut [u8], index: usize, value: u32) {
        if self.bits > 8 {
            samples[2 * index..][..2].copy_from_slice(&(value as u16).to_be_bytes());
        } else {
            samples[index] = value as u8;
        }
    }

    /// Divides each colour by its alpha, and says whether any had to be clipped.
    fn unpremultiply(&self, pixels: &mut [u8]) -> bool {
        let mut has_clipped = false;
        for pixel in pixels.chunks_exact_mut(self.pixel_bytes()) {
            let alpha = self.get(pixel, self.colors);
            for channel in 0..self.colors {
                let color = self.get(pixel, channel);
                has_clipped |= color > alpha;
                self.set(pixel, channel, rescale(color.min(alpha), alpha.max(1), self.white()));
            }
        }
        has_clipped
    }

    /// Each ink takes its share of one primary, and black takes its share of all.
    fn cmyk_to_rgb(&self, pixels: &mut Vec<u8>) {
        let (white, count) = (self.white(), pixels.len() / self.pixel_bytes());
        for pixel in 0..count {
            let (from, to) = (pixel * self.channels(), pixel * (self.channels() - 1));
            let light = white - self.get(pixels, from + 3);
            for primary in 0..3 {
                let level = rescale(white - self.get(pixels, from + primary), white, light);
                self.set(pixels, to + primary, level);
            }
            if self.has_alpha {
                let alpha = self.get(pixels, from + CMYK);
                self.set(pixels, to + 3, alpha);
            }
        }
        pixels.truncate(count * (self.pixel_bytes() - self.sample_bytes()));
    }
}
