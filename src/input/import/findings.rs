//! What the importers share: their findings, their errors, and the image that they fill.

use super::metadata::Gathered;
use crate::animation::source::Remarks;
use crate::base::defect::DefectLog;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits::area;
use crate::base::loss::LossKind;
use crate::base::options::DecodeOptions;
use crate::decode::sniff::FileType;
use crate::input::range::Span;
use crate::pixel::format::PixelFormat;
use crate::pixel::image::Image;
use std::fmt::Display;

/// What reading a file turns up besides its pixels.
pub(super) struct Findings {
    pub(super) options: DecodeOptions,
    pub(super) log: DefectLog,
    pub(super) remarks: Remarks,
    pub(super) metadata: Gathered,
    /// The range that is still to be applied. A reader of floats takes it.
    pub(super) span: Option<Span>,
}

impl Findings {
    /// Checks that there is room beside the file for a picture, and for what its decoder needs for each pixel.
    pub(super) fn check_size(
        &self,
        size: (u32, u32),
        pixel_bytes: usize,
        working_bytes: usize,
    ) -> Result<()> {
        let (width, height) = size;
        self.options.limits.check_canvas(width, height)?;
        let bytes = area(width, height, pixel_bytes + working_bytes);
        self.options.limits.check_memory(bytes, "the image")?;
        Ok(())
    }

    pub(super) fn lose(&mut self, kind: LossKind, obstacle: &str, handling: &'static str) {
        self.remarks.losses.push((kind, obstacle.into(), handling));
    }

    pub(super) fn lose_cmyk(&mut self) {
        self.lose(
            LossKind::Colors,
            "the image is CMYK",
            "it became RGB by a plain formula, without a profile, so colours may look different",
        );
    }
}

pub(super) fn unsupported(file_type: FileType, details: impl Display) -> Error {
    let (name, details) = (file_type.name(), details.to_string());
    let cause = format!("this kind of {name} is not supported ({})", details.trim());
    Error::new(ErrorKind::Unsupported, cause).remedy("convert it to PNG with another program")
}

pub(super) fn undecodable(file_type: FileType, details: impl Display) -> Error {
    let (name, details) = (file_type.name(), details.to_string());
    let cause = format!("the {name} file cannot be decoded ({})", details.trim());
    Error::new(ErrorKind::Corrupt, cause).remedy("get an undamaged copy of the file")
}

/// Has `decode` fill an image of 8-bit samples.
pub(super) fn decoded(
    (width, height): (u32, u32),
    format: PixelFormat,
    decode: impl FnOnce(&mut [u8]) -> Result<()>,
) -> Result<Image> {
    crate::pixel::view::check_dimensions(width, height)?;
    let mut image = Image::zeroed(width, height, format, None)?;
    decode(image.bytes_mut()).map(|()| image)
}

/// The little-endian number of `len` bytes at `at`.
pub(super) fn little_endian(bytes: &[u8], at: usize, len: usize) -> Option<u32> {
    let bytes = bytes.get(at..at + len)?;
    Some(bytes.iter().rev().fold(0, |number, &byte| number << 8 | u32::from(byte)))
}
