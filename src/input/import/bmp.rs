//! BMP. `image` gives the pixels, and passes over the header's resolution and colour space.

use std::io::Cursor;

use image::codecs::bmp::BmpDecoder;
use image::{ImageDecoder, ImageError};

use super::findings::{Findings, decoded, little_endian, undecodable, unsupported};
use super::metadata::Resolution;
use crate::base::error::{Error, Result};
use crate::base::loss::LossKind;
use crate::decode::sniff::FileType;
use crate::pixel::format::PixelFormat;
use crate::pixel::image::Image;

/// The bitmap header follows the file header. These are places in it (`BITMAPV5HEADER`).
const FILE_HEADER_LEN: usize = 14;
const COMPRESSION: usize = 16;
const PIXELS_PER_METRE: [usize; 2] = [24, 28];
const MASKS: [usize; 3] = [40, 44, 48];
const COLOR_SPACE: usize = 56;
const RED_GAMMA: usize = 96;
const PROFILE_OFFSET: usize = 112;
const PROFILE_LEN: usize = 116;

const BIT_FIELDS: u32 = 3;

pub(super) fn read(file: Vec<u8>, findings: &mut Findings) -> Result<Image> {
    let decoder = BmpDecoder::new(Cursor::new(&file)).map_err(explain)?;
    let (width, height) = decoder.dimensions();
    let color = decoder.color_type();
    let format = PixelFormat::with(color.has_color(), color.has_alpha(), false);
    findings.check_size((width, height), format.bytes_per_pixel(), 0)?;
    examine(&file[FILE_HEADER_LEN..], findings);
    decoded((width, height), format, |pixels| decoder.read_image(pixels).map_err(explain))
}

fn explain(error: ImageError) -> Error {
    match error {
        ImageError::Unsupported(_) => unsupported(FileType::Bmp, error),
        _ => undecodable(FileType::Bmp, error),
    }
}

fn examine(bitmap: &[u8], findings: &mut Findings) {
    let header_len = little_endian(bitmap, 0, 4).unwrap_or(0) as usize;
    let field = |at| little_endian(bitmap, at, 4).filter(|_| at < header_len);
    // The masks follow a header that is too short to hold them.
    let is_deep = |at| little_endian(bitmap, at, 4).is_some_and(|mask| mask.count_ones() > 8);
    if field(COMPRESSION) == Some(BIT_FIELDS) && MASKS.into_iter().any(is_deep) {
        findings.lose(LossKind::Depth, "the BMP has samples of over 8 bits", "they were cut to 8");
    }
    let metadata = &mut findings.metadata;
    if let [Some(across), Some(down)] = PIXELS_PER_METRE.map(field) {
        let (across, down) = (across.into(), down.into());
        metadata.resolution = Some(Resolution { across, down, units_per_metre: Resolution::METRE });
    }
    match field(COLOR_SPACE).map(u32::to_be_bytes).as_ref() {
        Some(b"MBED") => {
            let place = field(PROFILE_OFFSET).zip(field(PROFILE_LEN));
            match place.and_then(|(at, len)| bitmap.get(at as usize..)?.get(..len as usize)) {
                Some(profile @ [_, ..]) => metadata.profile = Some(profile.into()),
                _ => metadata.drop_look("damaged colour profile"),
            }
        }
        Some(b"LINK") => metadata.drop_look("link to a colour profile"),
        Some([0, 0, 0, 0]) if field(RED_GAMMA).is_some_and(|gamma| gamma != 0) => {
            metadata.drop_look("colour calibration");
        }
        _ => {}
    }
}
