//! Whether samples have the values that their roles call for.
//!
//! A coder likes any channel that never changes, whatever its value. Yet a flat 128 between the luma
//! samples is grey chroma, a flat 255 is alpha, and a bottom third of pure white is no chroma plane.

use super::framing::Framing;
use super::models::{Model, Role};
use super::patches::{PATCH_LEN, even_places};
use super::sample::{Sample, mean};

const PLACES: u64 = 256;

/// The evidence against the model, in bits, from rows of `row_len` bytes. It is negative if it is for it.
pub(super) fn cost(sample: &Sample, model: &Model, framing: &Framing, row_len: u64) -> f32 {
    let costs = special_samples(sample, model, framing, row_len).map(|(role, level)| match role {
        Role::Chroma => {
            (f32::from(level.abs_diff(128)) - 28.0) / 4.0
                + f32::from(level.abs_diff(128).saturating_sub(60)) / 4.0
        }
        Role::Alpha if level == 255 => -5.0,
        Role::Alpha if level == 0 => -3.0,
        // From about a millionth to about a million, of either sign.
        Role::Exponent if (0x35..=0x49).contains(&(level & 0x7F)) => -40.0,
        Role::Exponent if level == 0 => 8.0,
        Role::Exponent => 30.0,
        _ => 16.0,
    });
    mean(costs).unwrap_or(0.0)
}

/// The evidence against a format of two bytes a pixel, from how each of the two steps from pixel to pixel.
pub(super) fn step_cost(sample: &Sample, patches: &[u64], model: &Model, framing: &Framing) -> f32 {
    let is_deep = model.first.lanes[0].role == Role::Deep;
    if !is_deep && !model.name.starts_with("rgb565") {
        return 0.0;
    }
    let mut counts = [[0u32; 256]; 2];
    for &at in patches {
        let bytes =
            sample.get(at + framing.locate(at).column % 2, PATCH_LEN - 1).unwrap_or_default();
        for (index, (a, b)) in bytes.iter().zip(bytes.iter().skip(2)).enumerate() {
            counts[index % 2][usize::from(a.abs_diff(*b))] += 1;
        }
    }
    // In RGB565, the least step of red is one of 8 in the high byte.
    let steps_by_eight = counts.map(|counts| {
        counts[8] > 10 + 2 * [3, 4, 5, 11, 12, 13].map(|step| counts[step]).iter().sum::<u32>()
    });
    let high = usize::from(!model.first.is_big_endian);
    let has_fields = steps_by_eight[high] && !steps_by_eight[1 - high];
    if !is_deep {
        return if has_fields { -12.0 } else { 0.0 };
    }
    // The low byte of grey, unless it is unused, is the rougher.
    let [first, second] =
        counts.map(|counts| (0..).zip(counts).map(|(step, count)| step * count).sum::<u32>());
    let is_big_endian = first > 0 && 2 * first < second;
    if is_big_endian != model.first.is_big_endian || has_fields { 60.0 } else { 0.0 }
}

/// Whether the fourth channel varies, and so is alpha and not filler.
pub(super) fn has_alpha(sample: &Sample, model: &Model, framing: &Framing, row_len: u64) -> bool {
    let samples = special_samples(sample, model, framing, row_len);
    let mut levels = samples.filter(|&(role, _)| role == Role::Alpha).map(|(_, level)| level);
    levels.next().is_some_and(|first| levels.any(|level| level != first))
}

/// The role and the high byte of samples from all over the picture, leaving out plain tones.
fn special_samples(
    sample: &Sample,
    model: &Model,
    framing: &Framing,
    row_len: u64,
) -> impl Iterator<Item = (Role, u8)> {
    let groups = even_places(sample, PLACES).filter_map(move |at| {
        let place = framing.locate(at);
        let group = if place.is_chroma { model.chroma } else { model.first };
        let is_pixel = framing.holds(at) && place.column * framing.stride < row_len * place.stride;
        let bytes = sample.get(at.checked_sub(place.column % group.len)?, group.len)?;
        is_pixel.then(|| group.lanes.iter().map(move |lane| (lane, group.read(lane, bytes))))
    });
    let special =
        groups.flatten().filter(|(lane, _)| !matches!(lane.role, Role::Tone | Role::Deep));
    special.map(|(lane, value)| (lane.role, (value >> (lane.bits - 8)) as u8))
}

/// The bytes of a group of `len` at each of many places in the picture's first plane.
fn groups<'a>(
    sample: &'a Sample,
    framing: &Framing,
    row_len: u64,
    len: u64,
) -> impl Iterator<Item = &'a [u8]> {
    even_places(sample, 1 << 16).filter_map(move |at| {
        let place = framing.locate(at);
        let is_pixel = framing.holds(at) && !place.is_chroma && place.column < row_len;
        sample.get(at.checked_sub(place.column % len)?, len).filter(|_| is_pixel)
    })
}

/// The highest of the 16-bit samples that are looked at.
pub(super) fn highest_sample(
    sample: &Sample,
    model: &Model,
    framing: &Framing,
    row_len: u64,
) -> u16 {
    let read = if model.first.is_big_endian { u16::from_be_bytes } else { u16::from_le_bytes };
    groups(sample, framing, row_len, 2).map(|bytes| read([bytes[0], bytes[1]])).max().unwrap_or(0)
}

/// Whether over a tenth of the floats are outside the range from 0 to 1.
pub(super) fn is_outside_unit_range(sample: &Sample, framing: &Framing, row_len: u64) -> bool {
    let floats = groups(sample, framing, row_len, 4).filter_map(|bytes| bytes.try_into().ok());
    mean(floats.map(|bytes| f32::from(!(0.0..=1.0).contains(&f32::from_le_bytes(bytes)))))
        > Some(0.1)
}
