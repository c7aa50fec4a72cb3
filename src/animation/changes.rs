//! Finds what changed between two frames.

use crate::pixel::format::PixelFormat;
use crate::pixel::image::Image;
use crate::pixel::palette::Palette;
use crate::pixel::rect::Rect;
use crate::pixel::view::ImageView;

/// The smallest rectangle that holds every pixel in which two images of one size and format differ.
pub(crate) fn changed_rect(old: ImageView<'_>, new: ImageView<'_>) -> Rect {
    let pixel_bytes = new.format().bytes_per_pixel();
    let (mut left, mut right, mut rows) = (new.row_len(), 0, None);
    for y in (0..new.height()).filter(|&y| old.row(y) != new.row(y)) {
        let (old, new) = (old.row(y), new.row(y));
        // Only the margins that are still thought unchanged need a closer look.
        if old[..left] != new[..left] {
            left = old.iter().zip(new).take_while(|(old, new)| old == new).count();
        }
        if old[right..] != new[right..] {
            right = new.len()
                - old
                    .iter()
                    .rev()
                    .zip(new.iter().rev())
                    .take_while(|(old, new)| old == new)
                    .count();
        }
        rows = Some((rows.map_or(y, |(top, _)| top), y));
    }
    let Some((top, bottom)) = rows else { return Rect::default() };
    let (x, end) = ((left / pixel_bytes) as u32, right.div_ceil(pixel_bytes) as u32);
    Rect { x, y: top, width: end - x, height: bottom - top + 1 }
}

/// `new` with all that is as in `old` left transparent, if drawing that over `old` gives `new` to the
/// byte and is likely to compress better. Scattered holes cost more than they save unless they are most
/// of the image, so at most a quarter may have changed.
pub(crate) fn only_changes(old: ImageView<'_>, new: ImageView<'_>) -> Option<Image> {
    if let Some(palette) = new.palette() {
        return only_changed_indices(old, new, palette);
    }
    if new.format() != PixelFormat::Rgba8 {
        return None;
    }
    let (mut sparse, mut allowed) =
        (Vec::with_capacity(new.bounds().area()), new.bounds().area() / 4);
    for (old, new) in old.rows().zip(new.rows()) {
        let pairs = || old.as_chunks::<4>().0.iter().zip(new.as_chunks::<4>().0);
        allowed = allowed.checked_sub(pairs().filter(|(old, new)| old != new).count())?;
        if pairs().any(|(old, new)| old != new && new[3] < 255) {
            return None;
        }
        sparse.extend(pairs().map(|(old, &new)| if *old == new { [0; 4] } else { new }));
    }
    Some(Image::from_parts(new.width(), new.height(), new.format(), sparse.into_flattened(), None))
}

/// Indices are not filtered, so among them holes pay much sooner.
fn only_changed_indices(
    old: ImageView<'_>,
    new: ImageView<'_>,
    palette: &Palette,
) -> Option<Image> {
    let hole = palette.transparent_index()?;
    let pairs = || old.rows().flatten().zip(new.rows().flatten());
    let changed = || pairs().filter(|(old, new)| old != new).map(|(_, &new)| new);
    if 4 * changed().count() > 3 * new.bounds().area()
        || changed().any(|index| palette.table()[usize::from(index)][3] < 255)
    {
        return None;
    }
    let sparse = pairs().map(|(old, &new)| if *old == new { hole } else { new }).collect();
    Some(Image::from_parts(new.width(), new.height(), new.format(), sparse, Some(palette.clone())))
}

/// The pixels of 8-bit RGBA.
pub(crate) fn pixels(row: &[u8]) -> &[[u8; 4]] {
    row.as_chunks().0
}

/// The smallest rectangle around the RGBA pixels that are opaque in `old` and transparent in `new`.
pub(crate) fn vanishing(old: ImageView<'_>, new: ImageView<'_>) -> Rect {
    let vanishes = |(old, new): (&[u8; 4], &[u8; 4])| (*old != [0; 4]) & (*new == [0; 4]);
    let mut rect = Rect::default();
    for (y, (old, new)) in (0..).zip(old.rows().zip(new.rows())) {
        let pairs = || pixels(old).iter().zip(pixels(new));
        // A test with no early exit runs on vectors, and most rows pass it.
        if pairs().fold(false, |any, pair| any | vanishes(pair)) {
            let (left, right) =
                (pairs().position(vanishes).unwrap_or(0), pairs().rposition(vanishes).unwrap_or(0));
            rect =
                rect.union(Rect { x: left as u32, y, width: (right - left + 1) as u32, height: 1 });
        }
    }
    rect
}

/// How many pixels of 8-bit RGBA differ, or how many halves of deeper ones.
pub(crate) fn count_changes(old: ImageView<'_>, new: ImageView<'_>) -> u64 {
    let in_row = |(old, new)| {
        pixels(old).iter().zip(pixels(new)).map(|(old, new)| u32::from(old != new)).sum::<u32>()
    };
    old.rows().zip(new.rows()).map(in_row).map(u64::from).sum()
}
