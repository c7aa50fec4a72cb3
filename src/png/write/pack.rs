//! Decides how pixels will be stored, and turns them into stored rows.

use super::options::EncodeOptions;
use crate::base::error::{Error, Result};
use crate::pixel::convert::{Alpha, convert_row};
use crate::pixel::format::PixelFormat::{self, *};
use crate::pixel::header::Header;
use crate::pixel::packed::{gray_scale, pack};
use crate::png::chunk::MAX_NUMBER;
use crate::png::ihdr::{ColorType, Ihdr};

pub(super) struct Packer {
    pub(super) ihdr: Ihdr,
    pub(super) format: PixelFormat,
    /// If set, the alpha channel is dropped: it only marks the pixels of this colour.
    pub(super) key: Option<[u16; 3]>,
}

impl Packer {
    pub(super) fn new(header: &Header, options: &EncodeOptions) -> Result<Self> {
        let Header { width, height, format, .. } = *header;
        header.check()?;
        if width.max(height) > MAX_NUMBER {
            return Err(Error::argument(format!("a PNG cannot be {width} x {height}"))
                .remedy(format!("keep each side to at most {MAX_NUMBER} pixels")));
        }
        let key = options.storage.color_key;
        let stored = if key.is_some() {
            PixelFormat::with(format.has_color(), false, format.is_16_bit())
        } else {
            format
        };
        let (color_type, full_depth) =
            (ColorType::of(stored), if format.is_16_bit() { 16 } else { 8 });
        let depth = options.storage.bits.unwrap_or(full_depth);
        let colors = header.palette().map_or(0, |palette| palette.len());
        if !color_type.depths().contains(&depth)
            || depth.max(8) != full_depth
            || colors > 1 << depth
        {
            let pixels = if colors > 0 {
                format!("indices into {colors} colours")
            } else {
                format!("{format:?} pixels")
            };
            return Err(Error::argument(format!("{pixels} cannot be stored in {depth} bits"))
                .remedy("leave the bit depth unset"));
        }
        Ok(Self {
            ihdr: Ihdr { width, height, depth, color_type, is_interlaced: options.interlace },
            format,
            key,
        })
    }

    /// The data of the `tRNS` chunk that names the colour key.
    pub(super) fn key_chunk(&self) -> Option<Vec<u8>> {
        let samples =
            self.key?.map(|sample| sample / u16::from(gray_scale(self.ihdr.depth.min(8))));
        Some(samples.map(u16::to_be_bytes)[..self.ihdr.format().channels()].concat())
    }

    /// Whether pixels are stored as they are.
    pub(super) fn is_idle(&self) -> bool {
        self.ihdr.depth >= 8 && self.ihdr.format() == self.format
    }

    pub(super) fn pack_row(&self, row: &[u8], scratch: &mut Vec<u8>, out: &mut [u8]) -> Result<()> {
        let (stored, depth) = (self.ihdr.format(), self.ihdr.depth);
        if depth >= 8 {
            convert_row(row, self.format, None, out, stored, Alpha::Straight);
            return Ok(());
        }
        scratch.resize(row.len() / self.format.bytes_per_pixel(), 0);
        convert_row(row, self.format, None, scratch, stored, Alpha::Straight);
        let scale = gray_scale(depth);
        let is_level = |gray: u8| (gray >> (8 - depth)) * scale == gray;
        if stored == Gray8 && !scratch.iter().fold(true, |all, &gray| all & is_level(gray)) {
            return Err(Error::argument(format!(
                "a grey that is not a multiple of {scale} cannot be stored in {depth} bits"
            ))
            .remedy("leave the bit depth unset"));
        }
        pack(scratch, depth, out);
        Ok(())
    }
}
