//! JPEG, WebP, BMP and TIFF, decoded by other crates and turned upright.
//!
//! An import is right or refused. A decoder gives samples; the module for each format settles what they
//! mean, reports what is given up, and gathers what else the file holds.

mod bmp;
mod findings;
mod jpeg;
mod metadata;
mod tiff;
mod webp;

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};

use super::range::{Span, stretched};
use crate::animation::delay::Delay;
use crate::animation::rows::{Rows, STRIP_BYTES};
use crate::animation::source::{Remarks, Source};
use crate::base::defect::DefectLog;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits::Limits;
use crate::base::options::DecodeOptions;
use crate::decode::sniff::FileType;
use crate::pixel::header::Header;
use crate::pixel::image::Image;
use crate::pixel::metadata::Metadata;
use crate::pixel::orient;
use crate::pixel::rect::Rect;
use findings::Findings;
use metadata::Gathered;
use webp::Pictures;

struct Imported {
    header: Header,
    metadata: Metadata,
    limits: Limits,
    pictures: Pictures,
    /// What each frame of an animation is to be turned by, and the current one so turned.
    orientation: Option<u8>,
    turned: Option<Image>,
    frames: u64,
    /// The rows of a still image that are handed on.
    strip: Range<u32>,
    remarks: Remarks,
}

pub(super) fn open(
    file: Vec<u8>,
    file_type: FileType,
    mut span: Option<Span>,
    options: &DecodeOptions,
) -> Result<Box<dyn Source>> {
    let source = contain_panic(file_type, || Imported::new(file, file_type, &mut span, options))?;
    stretched(Box::new(source), span, None, &options.limits)
}

impl Imported {
    fn new(
        file: Vec<u8>,
        file_type: FileType,
        span: &mut Option<Span>,
        options: &DecodeOptions,
    ) -> Result<Self> {
        let mut findings = Findings {
            options: options.clone().with_limits(options.limits.beside(file.len() as u64)),
            log: DefectLog::new(options.strictness),
            remarks: Remarks::default(),
            metadata: Gathered::default(),
            span: *span,
        };
        let mut pictures = match file_type {
            FileType::Jpeg => Pictures::Still(jpeg::read(file, &mut findings)?),
            FileType::WebP => webp::read(file, &mut findings)?,
            FileType::Bmp => Pictures::Still(bmp::read(file, &mut findings)?),
            _ => Pictures::Still(tiff::read(file, &mut findings)?),
        };
        *span = findings.span;
        let orientation = findings.metadata.orientation;
        let mut header = match &mut pictures {
            Pictures::Still(image) => {
                let header = Header::of(image.view());
                if let Some(orientation) = orientation {
                    let copies = 2 * image.as_bytes().len() as u64;
                    options.limits.check_memory(copies, "turning the image")?;
                    *image = orient::upright(image, orientation)?;
                }
                header
            }
            Pictures::Animated(animation) => animation.header(),
        };
        if orientation.is_some_and(orient::swaps_axes) {
            (header.width, header.height) = (header.height, header.width);
        }
        let Findings { log, mut remarks, metadata, .. } = findings;
        remarks.add_defects(log.defects());
        Ok(Self {
            metadata: metadata.into_upright(header.width, header.height),
            header,
            limits: options.limits,
            pictures,
            orientation,
            turned: None,
            frames: 0,
            strip: 0..0,
            remarks,
        })
    }
}

impl Source for Imported {
    fn header(&self) -> &Header {
        &self.header
    }

    fn advance(&mut self) -> Result<bool> {
        match &mut self.pictures {
            Pictures::Still(image) => {
                let rows = STRIP_BYTES.div_ceil(image.view().row_len()) as u32;
                let end = self.strip.end.saturating_add(rows).min(image.height());
                self.strip = self.strip.end..end;
                if self.frames > 0 {
                    return Ok(!self.strip.is_empty());
                }
            }
            Pictures::Animated(animation) => {
                if !contain_panic(FileType::WebP, || animation.advance())? {
                    return Ok(false);
                }
                if let Some(orientation) = self.orientation {
                    self.turned = None;
                    self.turned =
                        Some(orient::upright(&animation.canvas().to_image(), orientation)?);
                }
            }
        }
        self.frames += 1;
        self.limits.check_frames(self.header.width, self.header.height, self.frames).map(|()| true)
    }

    fn rows(&self) -> Rows<'_> {
        let (stored, delay) = match &self.pictures {
            Pictures::Still(image) => (image.view().strip(self.strip.clone()), Delay::ZERO),
            Pictures::Animated(animation) => (animation.canvas(), animation.delay()),
        };
        let pixels = self.turned.as_ref().map_or(stored, Image::view);
        Rows { frame: self.frames - 1, delay, y: self.strip.start, pixels }
    }

    fn changed(&self) -> Option<[Rect; 2]> {
        match &self.pictures {
            Pictures::Animated(animation) if self.frames > 1 && self.orientation.is_none() => {
                Some(animation.changed())
            }
            _ => None,
        }
    }

    fn own_memory(&self) -> u64 {
        match &self.pictures {
            Pictures::Still(image) => image.as_bytes().len() as u64,
            Pictures::Animated(animation) => animation.memory,
        }
    }

    fn metadata(&self) -> &Metadata {
        &self.metadata
    }

    fn remark(&self, remarks: &mut Remarks) {
        remarks.absorb(self.remarks.clone());
    }
}

/// Makes an error of a panic in another crate's decoder. The panic hook belongs to the host, and still runs.
fn contain_panic<T>(file_type: FileType, decode: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(decode)).unwrap_or_else(|_| {
        let cause = format!("the {} decoder failed on this file", file_type.name());
        Err(Error::new(ErrorKind::Unsupported, cause)
            .remedy("check that it is undamaged, and convert it to PNG with another program"))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_in_a_decoder_becomes_an_error_that_is_not_the_callers_fault() {
        let error = contain_panic::<()>(FileType::Tiff, || panic!("out of bounds")).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Unsupported);
        assert_eq!(error.cause(), "the TIFF decoder failed on this file");
    }
}
