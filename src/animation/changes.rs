//! Finds what changed between two frames.

use crate::base::cpu::{Cpu, with_simd};
use crate::pixel::format::PixelFormat;
use crate::pixel::image::Image;
use crate::pixel::rect::Rect;
use crate::pixel::view::ImageView;

/// The smallest rectangle that holds every pixel in which two images of one size and format differ.
pub(crate) fn changed_rect(old: ImageView<'_>, new: ImageView<'_>) -> Rect {
    let pixel_bytes = new.format().bytes_per_pixel();
    let (mut left, mut right, mut rows) = (new.row_len(), 0, None);
    for y in 0..new.height() {
        let (old, new) = (old.row(y), new.row(y));
        // Only the margins that are still thought unchanged need a closer look.
        let (head, tail) = (old[..left] != new[..left], right > 0 && old[right..] != new[right..]);
        if !(head || tail || (left < right && old[left..right] != new[left..right])) {
            continue;
        }
        if head {
            left = common_prefix(old, new);
        }
        if tail || right == 0 {
            right = new.len() - common_suffix(old, new);
        }
        rows = Some((rows.map_or(y, |(top, _)| top), y));
    }
    let Some((top, bottom)) = rows else { return Rect::default() };
    let (x, end) = ((left / pixel_bytes) as u32, right.div_ceil(pixel_bytes) as u32);
    Rect { x, y: top, width: end - x, height: bottom - top + 1 }
}

/// How many bytes are compared at once, on the way to the first that differs.
const STRIDE: usize = 32;

fn common_prefix(old: &[u8], new: &[u8]) -> usize {
    let strides = old.as_chunks::<STRIDE>().0.iter().zip(new.as_chunks::<STRIDE>().0);
    let len = STRIDE * strides.take_while(|(old, new)| old == new).count();
    len + old[len..].iter().zip(&new[len..]).take_while(|(old, new)| old == new).count()
}

fn common_suffix(old: &[u8], new: &[u8]) -> usize {
    let strides = old.as_rchunks::<STRIDE>().1.iter().zip(new.as_rchunks::<STRIDE>().1);
    let len = STRIDE * strides.rev().take_while(|(old, new)| old == new).count();
    len + old.iter().zip(new).rev().skip(len).take_while(|(old, new)| old == new).count()
}

/// Whether so little has changed that leaving the rest transparent is likely to compress better. Among
/// filtered samples, scattered transparent pixels cost more than they save unless they are most of the image.
/// Indices are not filtered, so there they pay much sooner.
pub(crate) fn is_sparse(old: ImageView<'_>, new: ImageView<'_>) -> bool {
    fn changes_at_most<const N: usize>(
        old: ImageView<'_>,
        new: ImageView<'_>,
        most: usize,
    ) -> bool {
        let spend = |left: usize, (old, new): (&[u8], &[u8])| {
            let pairs = old.as_chunks::<N>().0.iter().zip(new.as_chunks::<N>().0);
            left.checked_sub(pairs.filter(|(old, new)| old != new).count())
        };
        old.rows().zip(new.rows()).try_fold(most, spend).is_some()
    }
    let area = new.bounds().area();
    match new.format() {
        PixelFormat::Indexed8 => changes_at_most::<1>(old, new, 3 * area / 4),
        PixelFormat::Rgba8 => changes_at_most::<4>(old, new, area / 4),
        _ => false,
    }
}

/// `new`, which is indexed or RGBA, with the pixel `transparent` wherever it is as in `old`. Blending that
/// over `old` gives `new` to the byte. `None` if a pixel that has changed is not opaque.
pub(crate) fn only_changes(
    old: ImageView<'_>,
    new: ImageView<'_>,
    transparent: &[u8],
) -> Option<Image> {
    fn replace<const N: usize>(
        old: ImageView<'_>,
        new: ImageView<'_>,
        transparent: [u8; N],
        is_opaque: impl Fn(&[u8; N]) -> bool,
    ) -> Option<Vec<u8>> {
        let mut sparse = Vec::with_capacity(new.bounds().area());
        for (old, new) in old.rows().zip(new.rows()) {
            let pairs = || old.as_chunks::<N>().0.iter().zip(new.as_chunks::<N>().0);
            if pairs().any(|(old, new)| old != new && !is_opaque(new)) {
                return None;
            }
            sparse.extend(pairs().map(|(old, &new)| if *old == new { transparent } else { new }));
        }
        Some(sparse.into_flattened())
    }
    let bytes = match (transparent, new.palette()) {
        (&[index], Some(palette)) => {
            replace(old, new, [index], |&[index]| palette.table()[usize::from(index)][3] == 255)
        }
        _ if new.format().is_16_bit() => {
            replace::<8>(old, new, transparent.try_into().ok()?, |pixel| pixel[6..] == [255; 2])
        }
        _ => replace::<4>(old, new, transparent.try_into().ok()?, |pixel| pixel[3] == 255),
    }?;
    Some(Image::from_parts(new.width(), new.height(), new.format(), bytes, new.palette().cloned()))
}

/// Gives `sparse`, which is [`only_changes`] of the two, its colour back in each unchanged stretch that
/// only carries on the changed pixel before it. Such a stretch then breaks no run.
pub(crate) fn mend_runs(sparse: &mut Image, old: ImageView<'_>, new: ImageView<'_>) {
    let size = new.format().bytes_per_pixel();
    for y in 0..new.height() {
        let (old, new, out) = (old.row(y), new.row(y), sparse.row_mut(y));
        let mut at = 0;
        while at < new.len() {
            let pairs = old[at..].chunks_exact(size).zip(new[at..].chunks_exact(size));
            let end = at + size * pairs.take_while(|(old, new)| old == new).count();
            if at > 0 && end < new.len() && new[at - size..end - size] == new[at..end] {
                out[at..end].copy_from_slice(&new[at..end]);
            }
            at = end + size;
        }
    }
}

/// The pixels of 8-bit RGBA.
pub(crate) fn pixels(row: &[u8]) -> &[[u8; 4]] {
    row.as_chunks().0
}

/// The smallest rectangle around the RGBA pixels that are all zeros in `new`, and not in `old`.
pub(crate) fn vanishing(old: ImageView<'_>, new: ImageView<'_>) -> Rect {
    #[inline(always)]
    fn around<const N: usize>(old: ImageView<'_>, new: ImageView<'_>) -> Rect {
        let vanishes = |(old, new): (&[u8; N], &[u8; N])| (*old != [0; N]) & (*new == [0; N]);
        let mut rect = Rect::default();
        for (y, (old, new)) in (0..).zip(old.rows().zip(new.rows())) {
            let pairs = || old.as_chunks().0.iter().zip(new.as_chunks().0);
            // A test with no early exit runs on vectors, and most rows pass it.
            if pairs().fold(false, |any, pair| any | vanishes(pair)) {
                let left = pairs().position(vanishes).unwrap_or(0);
                let width = pairs().rposition(vanishes).unwrap_or(0) - left + 1;
                rect = rect.union(Rect { x: left as u32, y, width: width as u32, height: 1 });
            }
        }
        rect
    }
    match new.format().is_16_bit() {
        true => around::<8>(old, new),
        false => with_simd!(Cpu::best(), _ => around::<4>(old, new)),
    }
}

/// How many pixels of 8-bit RGBA differ, or how many halves of deeper ones.
pub(crate) fn count_changes(old: ImageView<'_>, new: ImageView<'_>) -> u64 {
    let in_row = |(old, new)| {
        pixels(old).iter().zip(pixels(new)).map(|(old, new)| u32::from(old != new)).sum::<u32>()
    };
    old.rows().zip(new.rows()).map(in_row).map(u64::from).sum()
}
