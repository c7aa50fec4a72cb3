//! The error for raw input of the wrong length, with guesses at what it really is.

use super::format::RawFormat;
use super::layout::RawLayout;
use crate::base::error::{Error, ErrorKind};

/// Our choice of how many guesses of each sort are worth reading.
const GUESSES: usize = 3;

/// `len` is that of the whole input, as far as it was counted.
pub(super) fn wrong_length(layout: &RawLayout, len: u64, is_animation: bool) -> Error {
    let is_whole = len != layout.most_to_count();
    let RawLayout { width, height, format, offset, .. } = *layout;
    let (frame_len, data_len) = (layout.frame_len(), len.saturating_sub(offset));
    let spacing = if layout.stride == layout.row_len() {
        String::new()
    } else {
        format!(" with a stride of {}", layout.stride)
    };
    let needs = match (is_animation, offset) {
        (false, 0) => format!("{frame_len} bytes"),
        (false, _) => format!(
            "{frame_len} bytes after the offset, {} in all",
            frame_len.saturating_add(offset)
        ),
        (true, _) => format!("{frame_len} bytes a frame"),
    };
    let mut has = if is_whole { len.to_string() } else { format!("at least {len}") };
    if is_animation && data_len > frame_len {
        has += &format!(
            ", which is {} frames and {} bytes more",
            data_len / frame_len,
            data_len % frame_len
        );
    }
    let cause =
        format!("{width}x{height}:{format}{spacing} needs {needs}, but the input has {has}");
    let guesses =
        if is_whole && data_len > 0 { guess(layout, data_len, is_animation) } else { Vec::new() };
    let remedy = match guesses.is_empty() {
        true if is_animation => "check the size and the format".to_owned(),
        true => "check the size and the format, and for several frames give --fps".to_owned(),
        false => format!("it would fit as {}", guesses.join(", or ")),
    };
    Error::new(if data_len < frame_len { ErrorKind::Truncated } else { ErrorKind::Corrupt }, cause)
        .remedy(remedy)
        .about_layout()
}

fn guess(layout: &RawLayout, len: u64, is_animation: bool) -> Vec<String> {
    let RawLayout { width, height, format, .. } = *layout;
    let fits = |frame_len: u64| frame_len == len || (is_animation && len.is_multiple_of(frame_len));
    let mut guesses = Vec::new();
    let frame_len_in = |other: RawFormat| other.frame_len(width, height, other.row_len(width));
    let formats =
        RawFormat::all().iter().filter(|&&other| other != format && fits(frame_len_in(other)));
    guesses.extend(formats.take(GUESSES).map(|other| format!("{width}x{height}:{other}")));
    if is_animation {
        let near = |side: u32| {
            (1..=8)
                .flat_map(move |step| [side.checked_add(step), side.checked_sub(step)])
                .flatten()
                .filter(|&side| side > 0)
        };
        let sizes = near(height)
            .map(|height| (width, height))
            .chain(near(width).map(|width| (width, height)));
        let fitting = sizes.filter(|&(width, height)| {
            RawLayout::new(width, height, format).is_ok_and(|other| fits(other.frame_len()))
        });
        guesses.extend(
            fitting.take(GUESSES).map(|(width, height)| format!("{width}x{height}:{format}")),
        );
        return guesses;
    }
    if len > layout.frame_len() && len.is_multiple_of(layout.frame_len()) {
        guesses.push(format!("{} frames with --fps", len / layout.frame_len()));
    }
    let rows_len = len.saturating_sub(format.trailer_len());
    guesses.extend(
        sizes(layout, rows_len).iter().map(|(width, height)| format!("{width}x{height}:{format}")),
    );
    let stride = rows_len / u64::from(height);
    if rows_len.is_multiple_of(height.into())
        && stride > layout.row_len()
        && stride < 2 * layout.row_len().max(64)
    {
        guesses.push(format!("padded rows with --stride {stride}"));
    }
    if len > layout.frame_len() && len - layout.frame_len() < layout.frame_len().min(4096) {
        guesses.push(format!(
            "pixels after a header with --offset {}",
            layout.offset + len - layout.frame_len()
        ));
    }
    guesses
}

/// Sizes whose rows take `len` bytes: those that share a side with the layout's, then the nearest in
/// shape.
fn sizes(layout: &RawLayout, len: u64) -> Vec<(u64, u64)> {
    let bits = u64::from(layout.format.bits);
    let Some(pixels) =
        len.checked_mul(8).filter(|total| total.is_multiple_of(bits)).map(|total| total / bits)
    else {
        return Vec::new();
    };
    let sides = (1..=pixels.isqrt().min(1 << 20)).filter(|&side| pixels.is_multiple_of(side));
    let mut sizes: Vec<_> =
        sides.flat_map(|side| [(pixels / side, side), (side, pixels / side)]).collect();
    sizes.dedup();
    sizes.retain(|&(width, _)| (width * bits).is_multiple_of(8));
    let (width, height) = (u64::from(layout.width), u64::from(layout.height));
    let unlikeness = |&(w, h): &(u64, u64)| {
        let stretch = (w as f64 * height as f64) / (h as f64 * width as f64);
        stretch.max(1.0 / stretch) * if w == width || h == height { 0.01 } else { 1.0 }
    };
    sizes.sort_by(|a, b| unlikeness(a).total_cmp(&unlikeness(b)));
    sizes.truncate(GUESSES);
    sizes
}
