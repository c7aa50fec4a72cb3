//! The inverse of composing: given whole pictures, decides what each frame draws and how the frame
//! before it is disposed of.
//!
//! A frame can only add to the canvas. If a pixel must turn transparent, the frame before has to cover
//! it and be cleared away, so each frame is held back until the next picture is known. Pictures are as
//! `paint` describes them.

use super::paint::{CLEAR, Painter};
use crate::animation::changes::{changed_rect, count_changes, pixels, vanishing};
use crate::animation::stored::Disposal;
use crate::base::error::Result;
use crate::gif::frame::Frame;
use crate::pixel::format::PixelFormat;
use crate::pixel::image::Image;
use crate::pixel::rect::Rect;
use crate::pixel::view::ImageView;
use crate::quantize::steady::{Moment, Steadied};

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
    /// If the screen only comes close to the last picture: each pixel's source when it was last considered.
    basis: Option<Image>,
    pub(super) has_approximated: bool,
}

impl Planner {
    pub(super) fn new(width: u32, height: u32, painter: Painter) -> Result<Self> {
        let screen = Image::zeroed(width, height, PixelFormat::Rgba8, None)?;
        Ok(Self { painter, screen, held: None, basis: None, has_approximated: false })
    }

    /// Takes the next picture, and returns the ways to store the frame before it.
    pub(super) fn add(&mut self, moment: &Moment<'_>, centiseconds: u16) -> Vec<Frame> {
        let (picture, mut backdrops) = (moment.picture, self.backdrops(moment.picture));
        let tried = backdrops.iter().take_while(|_| self.painter.tuning.is_careful());
        let exact = tried.enumerate().find_map(|(place, backdrop)| {
            Some((place, self.draw_exactly(backdrop, picture.crop(backdrop.region))?))
        });
        let gentlest = (0..backdrops.len()).min_by_key(|&place| backdrops[place].disposal as u8);
        let backdrop =
            backdrops.swap_remove(exact.as_ref().map(|exact| exact.0).or(gentlest).unwrap_or(0));
        drop(backdrops);
        let (variants, shown) = match exact {
            Some((_, variants)) => {
                self.basis = None;
                let shown = picture.crop(variants[0].rect).to_image();
                (variants, shown)
            }
            None => self.draw_closely(&backdrop, moment),
        };
        let finished = self.release(backdrop.disposal, backdrop.disposed);
        let rect = variants[0].rect;
        self.screen.paste(backdrop.region.x, backdrop.region.y, backdrop.pixels.view());
        self.held =
            Some(Held { variants, under: self.screen.view().crop(rect).to_image(), centiseconds });
        self.screen.paste(rect.x, rect.y, shown.view());
        finished
    }

    /// Returns the ways to store the last frame.
    pub(super) fn finish(&mut self) -> Vec<Frame> {
        self.release(Disposal::Keep, self.held_rect())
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

    fn draw_exactly(&self, backdrop: &Backdrop, target: ImageView<'_>) -> Option<Vec<Frame>> {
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

    /// Also returns what the frame's rectangle then shows.
    fn draw_closely(&mut self, backdrop: &Backdrop, moment: &Moment<'_>) -> (Vec<Frame>, Image) {
        let (region, whole) = (backdrop.region, moment.picture.to_image());
        let moment = moment.crop(region);
        let mut basis = self.basis.as_ref().unwrap_or(&self.screen).view().crop(region).to_image();
        let had_basis = self.basis.replace(whole).is_some();
        self.has_approximated = true;

        // Where the source has not changed, what stands in for it stays. The rest may well fit.
        if had_basis && self.painter.tuning.is_careful() {
            let mut target = moment.picture.to_image();
            let sources = pixels(basis.as_bytes()).iter().zip(pixels(backdrop.pixels.as_bytes()));
            for (pixel, (basis, shown)) in
                target.bytes_mut().as_chunks_mut().0.iter_mut().zip(sources)
            {
                *pixel = if pixel == basis && *shown != CLEAR { *shown } else { *pixel };
            }
            if let Some(variants) = self.draw_exactly(backdrop, target.view()) {
                let shown = target.view().crop(variants[0].rect.relative_to(region)).to_image();
                return (variants, shown);
            }
        }

        let steadied =
            Steadied::new(&moment, backdrop.pixels.clone(), &mut basis, &self.painter.tuning);
        self.basis.iter_mut().for_each(|whole| whole.paste(region.x, region.y, basis.view()));
        let rect = if self.held.is_none() {
            region
        } else {
            Self::rect_to_draw(backdrop, steadied.wanted.view())
        };
        let mut steadied = steadied.crop(rect);
        let frame = self.painter.approximate(
            moment.picture.crop(rect),
            Some(&steadied),
            rect.moved_into(region),
        );
        self.painter.show(&frame, steadied.shown.bytes_mut());
        (vec![frame], steadied.shown)
    }

    /// Completes the held frame, drawing it again if it has to cover more than it did.
    fn release(&mut self, disposal: Disposal, rect: Rect) -> Vec<Frame> {
        let drawn = self.held_rect();
        let Some(Held { mut variants, under, centiseconds }) = self.held.take() else {
            return Vec::new();
        };
        if rect != drawn {
            let shown = self.screen.view().crop(rect);
            let mut before = shown.to_image();
            before.paste(drawn.x - rect.x, drawn.y - rect.y, under.view());
            variants = self.painter.exact(before.view(), shown, rect);
            if variants.is_empty() {
                self.has_approximated = true;
                variants.push(self.painter.approximate(
                    shown,
                    Some(&Steadied::alone(shown, before)),
                    rect,
                ));
            }
        }
        for frame in &mut variants {
            (frame.control.disposal, frame.control.centiseconds) = (disposal, centiseconds);
        }
        variants
    }
}
