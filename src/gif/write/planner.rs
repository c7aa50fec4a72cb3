//! The inverse of composing: given whole pictures, decides what each frame draws and how the frame
//! before it is disposed of.
//!
//! A frame can only add to the canvas. If a pixel must turn transparent, the frame before has to cover
//! it and be cleared away, so each frame is held back until the next picture is known. Pictures are as
//! `paint` describes them.

use super::paint::{CLEAR, Painter, pixels};
use crate::animation::changes::{changed_rect, count_changes, vanishing};
use crate::animation::stored::Disposal;
use crate::base::error::Result;
use crate::base::limits::zeroed;
use crate::base::loss::{LossKind, LossLog};
use crate::gif::frame::Frame;
use crate::pixel::format::PixelFormat;
use crate::pixel::image::Image;
use crate::pixel::rect::Rect;
use crate::pixel::view::ImageView;

pub(super) fn note_quantising(losses: &mut LossLog) -> Result<()> {
    losses.add(
        LossKind::Colors,
        "a frame has more than the 256 colours that GIF allows",
        "it was quantised, with dithering",
    )
}

/// A frame that is drawn on the screen and not yet written.
struct Held {
    /// Different ways to store it, all with one rectangle.
    variants: Vec<Frame>,
    /// What was in that rectangle before.
    under: Image,
    centiseconds: u16,
}

/// What part of the screen would hold if the held frame had a given disposal.
struct Backdrop {
    disposal: Disposal,
    /// The held frame's rectangle, enlarged if it must clear more than it drew.
    disposed: Rect,
    /// The part of the screen that `pixels` shows. Nothing outside it changes.
    region: Rect,
    pixels: Image,
}

pub(super) struct Planner {
    painter: Painter,
    /// What a viewer shows once the held frame is drawn.
    screen: Image,
    held: Option<Held>,
    /// The last picture, if the screen only comes close to it.
    approximated: Option<Image>,
}

impl Planner {
    pub(super) fn new(width: u32, height: u32, painter: Painter) -> Result<Self> {
        let screen = Image::from_parts(
            width,
            height,
            PixelFormat::Rgba8,
            zeroed(4 * Rect::sized(width, height).area())?,
            None,
        );
        Ok(Self { painter, screen, held: None, approximated: None })
    }

    /// Takes the next picture, and returns the ways to store the frame before it.
    pub(super) fn add(
        &mut self,
        picture: Image,
        centiseconds: u16,
        losses: &mut LossLog,
    ) -> Result<Vec<Frame>> {
        let backdrops = self.backdrops(picture.view());
        let exact = backdrops
            .iter()
            .find_map(|backdrop| Some((backdrop, self.draw_exactly(backdrop, picture.view())?)));
        let (backdrop, variants, shown) = match exact {
            Some((backdrop, variants)) => {
                self.approximated = None;
                let shown = picture.view().crop(variants[0].rect).to_image();
                (backdrop, variants, shown)
            }
            None => {
                note_quantising(losses)?;
                let backdrop = backdrops
                    .iter()
                    .min_by_key(|backdrop| backdrop.disposal as u8)
                    .unwrap_or(&backdrops[0]);
                let (frame, shown) = self.draw_closely(backdrop, &picture);
                self.approximated = Some(picture);
                (backdrop, vec![frame], shown)
            }
        };
        let finished = self.release(backdrop.disposal, backdrop.disposed, losses)?;
        let rect = variants[0].rect;
        self.screen.paste(backdrop.region.x, backdrop.region.y, backdrop.pixels.view());
        self.held =
            Some(Held { variants, under: self.screen.view().crop(rect).to_image(), centiseconds });
        self.screen.paste(rect.x, rect.y, shown.view());
        Ok(finished)
    }

    /// Returns the ways to store the last frame.
    pub(super) fn finish(&mut self, losses: &mut LossLog) -> Result<Vec<Frame>> {
        self.release(Disposal::Keep, self.held_rect(), losses)
    }

    fn held_rect(&self) -> Rect {
        self.held.as_ref().map_or(Rect::default(), |held| held.variants[0].rect)
    }

    /// The backdrops on which `picture` can be drawn, those that need the fewest changes first.
    fn backdrops(&self, picture: ImageView<'_>) -> Vec<Backdrop> {
        let drawn = self.held_rect();
        let region = match self.held {
            Some(_) => changed_rect(self.screen.view(), picture).union(drawn),
            None => picture.bounds(),
        };
        let (shown, target) = (self.screen.view().crop(region), picture.crop(region));
        let backdrop =
            |disposal, disposed| Backdrop { disposal, disposed, region, pixels: shown.to_image() };
        let mut all = vec![backdrop(Disposal::Keep, drawn)];
        if let Some(held) = &self.held {
            let mut cleared =
                backdrop(Disposal::Clear, drawn.union(vanishing(shown, target).moved_into(region)));
            let within = cleared.disposed.relative_to(region);
            within.rows().for_each(|y| cleared.pixels.row_mut(y)[within.span(4)].fill(0));
            let mut restored = backdrop(Disposal::Restore, drawn);
            restored.pixels.paste(drawn.x - region.x, drawn.y - region.y, held.under.view());
            all.extend([cleared, restored]);
        }
        all.retain(|backdrop| vanishing(backdrop.pixels.view(), target).is_empty());
        all.sort_by_cached_key(|backdrop| count_changes(backdrop.pixels.view(), target));
        all
    }

    /// The rectangle to draw on `backdrop` to make `target`, which covers the same region.
    fn rect_to_draw(backdrop: &Backdrop, target: ImageView<'_>) -> Rect {
        // A repeated picture is still a frame, and the least that one can store is a pixel.
        Some(changed_rect(backdrop.pixels.view(), target))
            .filter(|rect| !rect.is_empty())
            .unwrap_or(Rect::sized(1, 1))
    }

    fn draw_exactly(&self, backdrop: &Backdrop, picture: ImageView<'_>) -> Option<Vec<Frame>> {
        let target = picture.crop(backdrop.region);
        // Some viewers paint a background wherever the first frame leaves off, so it should not.
        let whole = self.held.is_none().then_some(target.bounds());
        let draw = |rect: Rect| {
            self.painter.exact(
                backdrop.pixels.view().crop(rect),
                target.crop(rect),
                rect.moved_into(backdrop.region),
            )
        };
        whole
            .into_iter()
            .chain([Self::rect_to_draw(backdrop, target)])
            .map(draw)
            .find(|variants| !variants.is_empty())
    }

    fn draw_closely(&self, backdrop: &Backdrop, picture: &Image) -> (Frame, Image) {
        let region = backdrop.region;
        let mut target = picture.view().crop(region).to_image();
        // Where the picture has not changed, what stands in for it stays, and so cannot flicker.
        if let Some(last) = &self.approximated {
            for (y, (last, shown)) in
                (0..).zip(last.view().crop(region).rows().zip(backdrop.pixels.view().rows()))
            {
                let row = target.row_mut(y).as_chunks_mut().0;
                for ((pixel, last), shown) in row.iter_mut().zip(pixels(last)).zip(pixels(shown)) {
                    *pixel = if pixel == last && *shown != CLEAR { *shown } else { *pixel };
                }
            }
        }
        let rect =
            if self.held.is_none() { region } else { Self::rect_to_draw(backdrop, target.view()) };
        self.painter.approximate(
            backdrop.pixels.view().crop(rect),
            target.view().crop(rect),
            rect.moved_into(region),
        )
    }

    /// Completes the held frame, drawing it again if it has to cover more than it did.
    fn release(
        &mut self,
        disposal: Disposal,
        rect: Rect,
        losses: &mut LossLog,
    ) -> Result<Vec<Frame>> {
        let drawn = self.held_rect();
        let Some(Held { mut variants, under, centiseconds }) = self.held.take() else {
            return Ok(Vec::new());
        };
        if rect != drawn {
            let shown = self.screen.view().crop(rect);
            let mut before = shown.to_image();
            before.paste(drawn.x - rect.x, drawn.y - rect.y, under.view());
            variants = self.painter.exact(before.view(), shown, rect);
            if variants.is_empty() {
                note_quantising(losses)?;
                variants.push(self.painter.approximate(before.view(), shown, rect).0);
            }
        }
        for frame in &mut variants {
            (frame.control.disposal, frame.control.centiseconds) = (disposal, centiseconds);
        }
        Ok(variants)
    }
}
