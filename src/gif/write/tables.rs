//! Changes a frame's colour table to meet the rules in `animation::readers`.

use super::paint::TRANSPARENT;
use crate::animation::readers::{needs_transparent_index, starts_as_gray_ramp};
use crate::animation::stored::Disposal;
use crate::gif::frame::Frame;
use crate::pixel::palette::Palette;
use crate::pixel::rect::Rect;

/// Gives a frame with a table of its own a transparent entry, unless it has one or has `most` entries.
pub(super) fn add_transparent_index(frame: &mut Frame, most: usize) {
    if let Some(palette) = &mut frame.palette
        && frame.control.transparent.is_none()
        && palette.len() < most
    {
        frame.control.transparent = Some(palette.len() as u8);
        *palette = Palette::of(palette.colors().iter().copied().chain([TRANSPARENT]));
    }
}

/// Makes a frame's own table one entry shorter, by the change of colour that adds the least squared error.
pub(super) fn merge_closest_colors(frame: &mut Frame) {
    let Some(palette) = &frame.palette else { return };
    let (mut colors, mut counts) = (palette.colors().to_vec(), [0u64; 256]);
    frame.indices().iter().for_each(|&index| counts[usize::from(index)] += 1);
    let error = |&(from, to): &(usize, usize)| {
        let apart = |channel: usize| u64::from(colors[from][channel].abs_diff(colors[to][channel]));
        counts[from] * (0..3).map(|channel| apart(channel).pow(2)).sum::<u64>()
    };
    let pairs = (0..colors.len()).flat_map(|from| (0..colors.len()).map(move |to| (from, to)));
    let Some((from, to)) = pairs.filter(|(from, to)| from != to).min_by_key(error) else { return };
    colors.remove(from);
    reindex(frame, colors, |index| {
        let kept = if usize::from(index) == from { to } else { index.into() };
        (kept - usize::from(kept > from)) as u8
    });
}

/// Swaps the first two entries of a frame's own table, if Pillow would take it for none.
pub(super) fn avoid_gray_ramp(frame: &mut Frame) {
    let Some(palette) = &frame.palette else { return };
    if starts_as_gray_ramp(palette.colors()) {
        let mut colors = palette.colors().to_vec();
        colors.swap(0, 1);
        reindex(frame, colors, |index| if index < 2 { 1 - index } else { index });
    }
}

fn reindex(frame: &mut Frame, colors: Vec<[u8; 4]>, new_index: impl Fn(u8) -> u8) {
    let indices: Vec<u8> = frame.indices().iter().copied().map(&new_index).collect();
    frame.control.transparent = frame.control.transparent.map(new_index);
    (frame.indices, frame.palette, frame.codes) = (indices.into(), Some(Palette::of(colors)), None);
}

/// The places of those `frames`, which someone else planned, that need a transparent index and have none.
/// `canvas` is given if they start the animation.
pub(crate) fn lacking_transparency(frames: &[Frame], canvas: Option<Rect>) -> Vec<usize> {
    let hides = |frame: &Frame, rect: Rect| {
        frame.rect.union(rect) == frame.rect
            && frame.control.transparent.is_none_or(|index| !frame.indices().contains(&index))
    };
    // A disposal that the next frame paints over does not show.
    let disposal_of = |place: usize| match (frames[place].disposal(), frames.get(place + 1)) {
        (Disposal::Keep, _) | (_, None) => Disposal::Keep,
        (_, Some(next)) if hides(next, frames[place].rect) => Disposal::Keep,
        (disposal, _) => disposal,
    };
    let is_ever_transparent = canvas.is_some_and(|canvas| {
        frames.first().is_some_and(|first| first.rect != canvas)
            || (0..frames.len()).any(|place| disposal_of(place) == Disposal::Clear)
    });
    let lacks = |&place: &usize| {
        frames[place].control.transparent.is_none()
            && needs_transparent_index(place == 0, disposal_of(place), is_ever_transparent)
    };
    (0..frames.len()).filter(lacks).collect()
}

/// Makes an unused index transparent in each of the frames that [`lacking_transparency`] finds, where there
/// is one. No pixel changes.
pub(super) fn mend_transparency(
    frames: &mut [Frame],
    canvas: Option<Rect>,
    global: Option<&Palette>,
) {
    for place in lacking_transparency(frames, canvas) {
        let frame = &mut frames[place];
        let Some(table) = frame.palette.as_ref().or(global) else { continue };
        let mut is_used = [false; 256];
        frame.indices().iter().for_each(|&index| is_used[usize::from(index)] = true);
        let Some(unused) = (0..=u8::MAX).find(|&index| !is_used[usize::from(index)]) else {
            continue;
        };
        // Without a table, Pillow would hide that grey in every later frame too.
        if starts_as_gray_ramp(table.colors()) {
            continue;
        }
        let mut longer = table.clone();
        if longer.cover(unused) {
            frame.palette = Some(longer);
        }
        frame.control.transparent = Some(unused);
    }
}
