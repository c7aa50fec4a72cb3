//! Makes stored frames that turn one picture into another.
//!
//! Pictures here are RGBA in which every pixel is opaque or all zeros. When an animation has a fixed
//! palette, an opaque pixel holds its index in place of its red, so duplicate entries stay apart.

use crate::base::effort::Effort;
use crate::gif::extension::Control;
use crate::gif::frame::Frame;
use crate::pixel::image::Image;
use crate::pixel::palette::Palette;
use crate::pixel::rect::Rect;
use crate::pixel::view::ImageView;
use crate::quantize::{exact::Colors, quantize};

pub(super) type Pixel = [u8; 4];
pub(super) const CLEAR: Pixel = [0; 4];

pub(super) fn pixels(row: &[u8]) -> &[Pixel] {
    row.as_chunks().0
}

pub(super) struct Painter {
    pub(super) fixed_palette: Option<Palette>,
    pub(super) effort: Effort,
}

impl Painter {
    /// The ways to draw exactly `target` over `backdrop` at `rect`, of which there may be none: with
    /// the pixels that are right already left transparent, and with every pixel drawn. Either can be
    /// the smaller, and either can be the only one whose colours fit.
    pub(super) fn exact(
        &self,
        backdrop: ImageView<'_>,
        target: ImageView<'_>,
        rect: Rect,
    ) -> Vec<Frame> {
        let (mut changes, mut differs) = (Vec::new(), false);
        let sparse = self.index(rect, |y, indexer| {
            changes.clear();
            push_changes(backdrop.row(y), target.row(y), &mut changes);
            differs |= changes != pixels(target.row(y));
            indexer(&changes)
        });
        let wants_solid = sparse.is_none() || (differs && self.effort.level() >= 2);
        let solid = wants_solid.then(|| self.solid(target, rect)).flatten();
        sparse.into_iter().chain(solid).collect()
    }

    /// A frame that draws every pixel of `target`, if its colours fit.
    pub(super) fn solid(&self, target: ImageView<'_>, rect: Rect) -> Option<Frame> {
        self.index(rect, |y, indexer| indexer(pixels(target.row(y))))
    }

    /// Calls `row` for each row of `rect`, to hand that row's pixels to the indexer.
    fn index(
        &self,
        rect: Rect,
        mut row: impl FnMut(u32, &mut dyn FnMut(&[Pixel]) -> Option<()>) -> Option<()>,
    ) -> Option<Frame> {
        let mut indices = Vec::new();
        let Some(palette) = &self.fixed_palette else {
            let mut indexer = Colors::new();
            (0..rect.height)
                .try_for_each(|y| row(y, &mut |pixels| indexer.index(pixels, &mut indices)))?;
            return Some(frame(rect, indexer.palette(), indices));
        };
        let hole = palette.transparent_index();
        let mut by_index = |pixels: &[Pixel]| {
            indices.extend(
                pixels
                    .iter()
                    .map(|&pixel| if pixel == CLEAR { hole.unwrap_or(0) } else { pixel[0] }),
            );
            (hole.is_some() || !pixels.contains(&CLEAR)).then_some(())
        };
        (0..rect.height).try_for_each(|y| row(y, &mut by_index))?;
        Some(Frame { palette: None, ..frame(rect, palette.clone(), indices) })
    }

    /// A frame that comes close to drawing `target` over `backdrop`, and what it leaves on screen. It
    /// keeps an entry free, so that it can be enlarged with transparent pixels.
    pub(super) fn approximate(
        &self,
        backdrop: ImageView<'_>,
        target: ImageView<'_>,
        rect: Rect,
    ) -> (Frame, Image) {
        let mut changes = Vec::with_capacity(rect.area());
        backdrop
            .rows()
            .zip(target.rows())
            .for_each(|(old, new)| push_changes(old, new, &mut changes));
        let max_colors = if changes.contains(&CLEAR) { 256 } else { 255 };
        let (palette, indices) = quantize(&changes, rect.width as usize, max_colors, self.effort);
        let mut shown = backdrop.to_image();
        for (pixel, &index) in shown.bytes_mut().as_chunks_mut().0.iter_mut().zip(&indices) {
            let color = palette.table()[usize::from(index)];
            *pixel = if color == CLEAR { *pixel } else { color };
        }
        (frame(rect, palette, indices), shown)
    }
}

/// Appends the pixels of `new`, with [`CLEAR`] for those that equal `old`'s.
fn push_changes(old: &[u8], new: &[u8], out: &mut Vec<Pixel>) {
    out.extend(
        pixels(old)
            .iter()
            .zip(pixels(new))
            .map(|(old, &new)| if *old == new { CLEAR } else { new }),
    );
}

pub(super) fn frame(rect: Rect, palette: Palette, indices: Vec<u8>) -> Frame {
    let control = Control { transparent: palette.transparent_index(), ..Control::default() };
    Frame { rect, indices: indices.into(), palette: Some(palette), control, is_interlaced: false }
}

/// The same frame without a palette of its own, if `global` has its colours and an index to spare for
/// its transparency.
pub(super) fn with_global_palette(frame: &Frame, global: &Palette) -> Option<Frame> {
    let entries = &global.table()[..1 << global.index_bits()];
    let mut map = Vec::new();
    for color in frame.palette.as_ref()?.colors() {
        let find = || entries.iter().position(|entry| entry[..3] == color[..3]);
        map.push(if *color == CLEAR { None } else { Some(find()? as u8) });
    }
    let spare =
        || (0..entries.len()).map(|index| index as u8).find(|&index| !map.contains(&Some(index)));
    let transparent = if map.contains(&None) { Some(spare()?) } else { None };
    let map: Vec<u8> = map.iter().flat_map(|index| index.or(transparent)).collect();
    let indices: Vec<u8> = frame.indices().iter().map(|&index| map[usize::from(index)]).collect();
    Some(Frame {
        indices: indices.into(),
        palette: None,
        control: Control { transparent, ..frame.control },
        ..*frame
    })
}
