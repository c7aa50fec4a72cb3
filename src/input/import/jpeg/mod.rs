//! JPEG, through `zune-jpeg`.
//!
//! Even its strict mode makes up zeros when a scan's data runs out at a marker. So it is given a copy in
//! which a fence of one bits follows each run of coded data. No Huffman code is all ones (ITU-T T.81, annex C): a
//! whole scan stops short of the fence, and one that is cut or garbled runs into it and fails.

mod scans;
mod segments;

use zune_jpeg::JpegDecoder;
use zune_jpeg::errors::DecodeErrors;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::findings::{Findings, decoded, undecodable, unsupported};
use crate::base::defect::{DefectKind, Strictness};
use crate::base::error::{Error, Result};
use crate::decode::sniff::FileType;
use crate::pixel::format::PixelFormat;
use crate::pixel::image::Image;
use scans::{DAMAGED, check_markers, has_every_bit};
use segments::{END_OF_IMAGE, FIRST_RESTART, LAST_RESTART, START_OF_SCAN, segments};

/// More one bits than two of the longest codes with their values. Coded data follows each 0xFF with a zero.
const FENCE: [[u8; 2]; 8] = [[0xFF, 0]; 8];
/// Our choice: a scan with this many bytes to spare is not merely padded.
const SURPLUS_BYTES: usize = 8;

pub(super) fn read(file: Vec<u8>, findings: &mut Findings) -> Result<Image> {
    let options = DecoderOptions::default().set_max_width(usize::MAX).set_max_height(usize::MAX);
    let mut headers =
        JpegDecoder::new_with_options(ZCursor::new(&file), options.set_strict_mode(false));
    headers.decode_headers().map_err(explain)?;
    let (width, height) = headers.dimensions().unwrap_or_default();
    let size = (width as u32, height as u32);
    let (space, format) = match headers.input_colorspace() {
        Some(ColorSpace::Luma) => (ColorSpace::Luma, PixelFormat::Gray8),
        Some(ColorSpace::CMYK | ColorSpace::YCCK) => {
            findings.lose_cmyk();
            (ColorSpace::RGB, PixelFormat::Rgb8)
        }
        _ => (ColorSpace::RGB, PixelFormat::Rgb8),
    };
    // Unless one scan has them all, every coefficient is held, in two bytes, until the last scan.
    let is_progressive = headers.info().is_some_and(|info| info.sof.is_progressive());
    let scans = segments(&file).filter(|segment| segment.marker == START_OF_SCAN).count();
    let components = headers.info().map_or(4, |info| usize::from(info.components));
    let coefficient_bytes = if is_progressive || scans > 1 { 2 * components } else { 0 };
    // The fenced copy is about as long as the file.
    findings.options.limits = findings.options.limits.beside(file.len() as u64);
    findings.check_size(size, format.bytes_per_pixel(), coefficient_bytes)?;
    findings.metadata.profile = headers.icc_profile();
    segments::gather(&file, &mut findings.metadata);

    let decode = |jpeg: &[u8], is_strict: bool, pixels: &mut [u8]| {
        let options = options.jpeg_set_out_colorspace(space).set_strict_mode(is_strict);
        JpegDecoder::new_with_options(ZCursor::new(jpeg), options).decode_into(pixels)
    };
    let log = &mut findings.log;
    decoded(size, format, |pixels| {
        let Some(first_scan) = check_markers(&file, log)? else {
            return decode(&file, false, pixels).map_err(explain);
        };
        if is_progressive && !has_every_bit(&file) {
            let fault = "the progressive JPEG ends before the scans that would complete it";
            log.quirk(DefectKind::Truncated, file.len() as u64, fault, "it may look blurred")?;
        }
        // This takes a second decoding, and a quirk is worth that only where it is an error. A progressive
        // scan can end in bits that are no code, and so proves nothing by being read without them.
        if findings.options.strictness == Strictness::Strict
            && !is_progressive
            && decode(&fenced(&file, SURPLUS_BYTES), true, pixels).is_ok()
        {
            let fault = "the JPEG has more coded data than pixels, which is a sign of damage";
            log.quirk(DefectKind::SurplusData, first_scan, fault, "it is ignored")?;
        }
        let Err(error) = decode(&fenced(&file, 0), true, pixels) else { return Ok(()) };
        pixels.fill(0);
        decode(&file, false, pixels).map_err(explain)?;
        if let DecodeErrors::SosError(details) = error {
            let fault = format_args!("a scan of the JPEG is irregular ({})", details.trim());
            return log.quirk(DefectKind::MisplacedChunk, first_scan, fault, "it is read as it is");
        }
        let fault = "the JPEG's coded data, which starts here, is cut short or corrupt";
        log.damage(DefectKind::CorruptPixels, first_scan, fault, DAMAGED)
    })
}

fn explain(error: DecodeErrors) -> Error {
    match error {
        DecodeErrors::Unsupported(_) => unsupported(FileType::Jpeg, error),
        _ => undecodable(FileType::Jpeg, error),
    }
}

/// A copy without stray bytes, with a fence after all coded data, and with the last scan `cut` bytes short.
fn fenced(jpeg: &[u8], cut: usize) -> Vec<u8> {
    let (mut copy, mut is_in_scan) = (Vec::with_capacity(jpeg.len()), false);
    for segment in segments(jpeg) {
        let is_restart = (FIRST_RESTART..=LAST_RESTART).contains(&segment.marker);
        if is_in_scan {
            let cut = if segment.marker == END_OF_IMAGE { cut } else { 0 };
            copy.extend(&segment.before[..segment.before.len().saturating_sub(cut)]);
            copy.extend(FENCE.as_flattened());
        }
        copy.extend(&jpeg[segment.range]);
        is_in_scan = segment.marker == START_OF_SCAN || (is_in_scan && is_restart);
    }
    copy
}
