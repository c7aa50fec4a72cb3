//! Makes metadata true of a picture that was cropped, resized or turned.

use crate::pixel::exif::{self, Reframing};
use crate::pixel::metadata::Content;
use crate::pixel::xmp;

/// `content` for the new picture, and the names of those of its parts that had to go. `None` if it cannot be
/// corrected.
pub(crate) fn corrected(
    content: &Content,
    reframing: &Reframing,
) -> Option<(Content, Vec<&'static str>)> {
    let chunk = |kind: &[u8; 4], data| Content::Chunk { kind: *kind, data, layout: None };
    let keeps_shape = reframing.scale.0 == reframing.scale.1;
    match content {
        Content::Xmp(packet) => {
            xmp::corrected(packet, reframing).map(|new| (Content::Xmp(new.bytes), new.dropped))
        }
        Content::Chunk { kind, data, .. } if kind == b"eXIf" => {
            exif::corrected(data, reframing).map(|new| (chunk(kind, new.bytes), new.dropped))
        }
        Content::Chunk { kind, data, .. } if kind == b"pHYs" => {
            Some((chunk(kind, resolution(data, reframing)?), Vec::new()))
        }
        // A crop leaves the size of a pixel as it was.
        _ if content.is_chunk(b"sCAL") => {
            let is_true = reframing.scale == (1.0, 1.0) && !reframing.swaps_axes;
            is_true.then(|| (content.clone(), Vec::new()))
        }
        Content::PixelAspect(_) if keeps_shape && !reframing.swaps_axes => {
            Some((content.clone(), Vec::new()))
        }
        _ => None,
    }
}

/// The data of a `pHYs` chunk under which the picture prints as large as before.
fn resolution(data: &[u8], reframing: &Reframing) -> Option<Vec<u8>> {
    let (&[across, down], &[unit]) = data.as_chunks() else { return None };
    let [across, down] = if reframing.swaps_axes { [down, across] } else { [across, down] };
    let (scale_across, scale_down) = reframing.scale;
    // Without a unit the numbers are only a ratio, and are often too small to round.
    let factors = match unit {
        0 if scale_across == scale_down => [1.0; 2],
        0 => [1000.0 * scale_across, 1000.0 * scale_down],
        _ => [scale_across, scale_down],
    };
    let mut new = Vec::new();
    for (old, factor) in [across, down].into_iter().zip(factors) {
        let scaled = (f64::from(u32::from_be_bytes(old)) * factor).round();
        new.extend(i32::try_from(scaled as i64).ok()?.to_be_bytes());
    }
    new.push(unit);
    Some(new)
}
