//! Makes stored frames that turn one picture into another, exactly or closely.
//!
//! Pictures here are RGBA in which every pixel is opaque or all zeros. When an animation's pixels are
//! indices, an opaque pixel holds its index in place of its red, so duplicate entries stay apart.

use super::writer::min_code_size;
use crate::animation::changes::pixels;
use crate::base::effort::Effort;
use crate::gif::extension::Control;
use crate::gif::frame::Frame;
use crate::lzw;
use crate::pixel::image::Image;
use crate::pixel::palette::Palette;
use crate::pixel::rect::Rect;
use crate::pixel::view::ImageView;
use crate::quantize::denoise::Over;
use crate::quantize::exact::{Colors, Lookup};
use crate::quantize::remap::Coder;
use crate::quantize::target::Target;
use crate::quantize::tuning::Tuning;

pub(super) type Pixel = [u8; 4];
pub(super) const TRANSPARENT: Pixel = [0; 4];

/// Where frames get their colours.
#[derive(Clone)]
pub(super) enum Palettes {
    /// Each has its own.
    Own,
    /// The pixels are indices into this one.
    Indexed(Palette),
    /// The pixels are colours, to be shown with this one. At most one entry is not opaque.
    Given(Palette),
}

#[derive(Clone)]
pub(super) struct Painter {
    pub(super) palettes: Palettes,
    pub(super) effort: Effort,
    pub(super) tuning: Tuning,
}

impl Painter {
    pub(super) fn global_palette(&self) -> Option<&Palette> {
        match &self.palettes {
            Palettes::Own => None,
            Palettes::Indexed(palette) | Palettes::Given(palette) => Some(palette),
        }
    }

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
            let pairs = pixels(backdrop.row(y)).iter().zip(pixels(target.row(y)));
            changes.extend(pairs.map(|(old, &new)| if *old == new { TRANSPARENT } else { new }));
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
        let mut each_row = |indexer: &mut dyn FnMut(&[Pixel]) -> Option<()>| {
            (0..rect.height).try_for_each(|y| row(y, indexer))
        };
        let palette = match &self.palettes {
            Palettes::Own => {
                let mut colors = Colors::new();
                each_row(&mut |pixels| {
                    colors
                        .index(pixels, &mut indices)
                        .filter(|()| colors.list().len() <= self.tuning.colors)
                })?;
                return Some(frame(rect, colors.palette(), indices));
            }
            Palettes::Given(palette) => {
                let lookup = Lookup::new(palette.colors());
                each_row(&mut |pixels| lookup.index(pixels, &mut indices))?;
                palette
            }
            Palettes::Indexed(palette) => {
                let transparent = palette.transparent_index();
                each_row(&mut |pixels| {
                    indices.extend(pixels.iter().map(|&pixel| {
                        if pixel == TRANSPARENT { transparent.unwrap_or(0) } else { pixel[0] }
                    }));
                    (transparent.is_some() || !pixels.contains(&TRANSPARENT)).then_some(())
                })?;
                palette
            }
        };
        Some(Frame { palette: None, ..frame(rect, palette.clone(), indices) })
    }

    /// A frame at `rect` that comes close to `picture`. In an animation it has a transparent index if it
    /// can, so that it can also be enlarged.
    pub(super) fn approximate(
        &self,
        picture: ImageView<'_>,
        over: Option<Over<'_>>,
        rect: Rect,
    ) -> Frame {
        let is_animated = over.is_some();
        let mut target = Target::new(picture, over, &self.tuning);
        (target.origin, target.skips_transparent) = ([rect.x as usize, rect.y as usize], true);
        let needs_transparent = target.has_transparent() || is_animated;
        let palette = self.global_palette().cloned().unwrap_or_else(|| {
            let count = self.tuning.colors - usize::from(needs_transparent);
            let colors =
                target.few_colors(count).unwrap_or_else(|| target.palette(count, &self.tuning));
            Palette::of(colors.into_iter().chain(needs_transparent.then_some(TRANSPARENT)))
        });
        let min_code_size = min_code_size((palette.len() - 1) as u8);
        let remapped = target.remap(
            palette.colors(),
            palette.transparent_index(),
            Coder::Lzw { min_code_size },
            &self.tuning,
        );
        let codes = (!remapped.stretches.is_empty()).then(|| {
            (
                min_code_size,
                lzw::encoder::Encoder::pack_stretches(remapped.stretches.iter(), min_code_size),
            )
        });
        let mut frame = Frame { codes, ..frame(rect, palette, remapped.indices) };
        frame.palette.take_if(|_| self.global_palette().is_some());
        frame
    }

    /// Draws `frame`, which has colours and not an input's indices, on `screen`.
    pub(super) fn show(&self, frame: &Frame, screen: &mut Image) {
        /// Our choice of how many pixels are passed over at a time, where all are transparent.
        const CHUNK: usize = 32;
        let Some(palette) = frame.palette.as_ref().or(self.global_palette()) else { return };
        let (rect, transparent) =
            (frame.rect, palette.transparent_index().map(|index| [index; CHUNK]));
        let colors =
            palette.table().map(|color| if color[3] == 0 { 0 } else { u32::from_ne_bytes(color) });
        for (y, indices) in rect.rows().zip(frame.indices().chunks_exact(rect.width as usize)) {
            let shown = screen.row_mut(y)[rect.span(4)].as_chunks_mut::<4>().0;
            for (shown, indices) in shown.chunks_mut(CHUNK).zip(indices.chunks(CHUNK)) {
                if transparent.is_some_and(|transparent| transparent == *indices) {
                    continue;
                }
                for (pixel, &index) in shown.iter_mut().zip(indices) {
                    let (old, new) = (u32::from_ne_bytes(*pixel), colors[usize::from(index)]);
                    *pixel = std::hint::select_unpredictable(new == 0, old, new).to_ne_bytes();
                }
            }
        }
    }

    /// Whether one palette could hold the pixels of `picture` that differ from `old`. If not, it stops early.
    pub(super) fn changes_may_fit(&self, old: ImageView<'_>, picture: ImageView<'_>) -> bool {
        let rows = old.rows().zip(picture.rows()).filter(|(old, new)| old != new);
        let pairs = rows.flat_map(|(old, new)| pixels(old).iter().zip(pixels(new)));
        Colors::of_all(pairs.filter(|(old, new)| old != new).map(|(_, new)| new), 256).is_some()
    }
}

fn frame(rect: Rect, palette: Palette, indices: Vec<u8>) -> Frame {
    let control = Control { transparent: palette.transparent_index(), ..Control::default() };
    Frame { rect, indices: indices.into(), palette: Some(palette), control, ..Frame::default() }
}
