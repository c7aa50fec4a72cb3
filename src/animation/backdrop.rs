//! The inverse of composing: what the next frame can be drawn on, given how the last one is disposed of.
//!
//! Pictures here are RGBA. A planner asks a [`Transition`] for the [`Backdrop`] of each disposal, and prices
//! those that exist in its own way.

use super::changes::{changed_rect, vanishing};
use super::readers::Rules;
use super::stored::Disposal;
use crate::pixel::image::Image;
use crate::pixel::rect::Rect;
use crate::pixel::view::ImageView;

/// A frame that is on the screen, and whose disposal is still open.
pub(crate) struct Drawn {
    pub(crate) rect: Rect,
    /// What was in that rectangle before.
    pub(crate) under: Image,
    /// As [`Rules::may_restore`] says.
    pub(crate) may_restore: bool,
}

impl Drawn {
    /// What was in `rect`, which holds its own, before it was drawn on `screen`.
    pub(crate) fn under_all_of(&self, rect: Rect, screen: ImageView<'_>) -> Image {
        let mut under = screen.crop(rect).to_image();
        under.paste(self.rect.x - rect.x, self.rect.y - rect.y, self.under.view());
        under
    }
}

/// What part of the screen holds once the last frame is disposed of.
pub(crate) struct Backdrop {
    pub(crate) disposal: Disposal,
    /// The last frame's rectangle, enlarged if it must clear more than it drew.
    pub(crate) disposed: Rect,
    /// The part of the screen that `pixels` shows. Nothing outside it needs drawing.
    pub(crate) region: Rect,
    pub(crate) pixels: Image,
}

impl Backdrop {
    /// The rectangle to draw so as to make `target`, which covers the region. It is measured from there too.
    pub(crate) fn rect_to_draw(&self, target: ImageView<'_>, rules: Rules) -> Rect {
        rules.frame_rect(changed_rect(self.pixels.view(), target))
    }
}

/// The step from what the screen shows to the next picture.
pub(crate) struct Transition<'a> {
    screen: ImageView<'a>,
    picture: ImageView<'a>,
    rules: Rules,
    /// Around the pixels that differ, and around those of them that turn transparent.
    changed: Rect,
    vanished: Rect,
}

impl<'a> Transition<'a> {
    /// `changed` is the [`changed_rect`] of the two.
    pub(crate) fn new(
        screen: ImageView<'a>,
        picture: ImageView<'a>,
        changed: Rect,
        rules: Rules,
    ) -> Self {
        let vanished = vanishing(screen.crop(changed), picture.crop(changed)).moved_into(changed);
        Self { screen, picture, rules, changed, vanished }
    }

    /// The backdrop of the first frame. An APNG's must fill the canvas, and FFmpeg and Pillow paint a
    /// background where a GIF's does not.
    pub(crate) fn opening(&self) -> Backdrop {
        Backdrop {
            disposal: Disposal::Keep,
            disposed: Rect::default(),
            region: self.screen.bounds(),
            pixels: self.screen.to_image(),
        }
    }

    /// `None` if the rules forbid that disposal, or the picture cannot be drawn after it, or it gains nothing.
    pub(crate) fn backdrop(&self, last: &Drawn, disposal: Disposal) -> Option<Backdrop> {
        let Self { screen, picture, rules, changed, vanished } = *self;
        let is_open = match disposal {
            Disposal::Keep => rules.can_erase || vanished.is_empty(),
            Disposal::Clear => rules.may_clear && !vanished.is_empty(),
            Disposal::Restore => last.may_restore,
        };
        if !is_open {
            return None;
        }
        // A frame that cannot erase leaves that to the frame before, which must cover all that vanishes.
        let must_cover = disposal == Disposal::Clear && !rules.can_erase;
        let disposed = if must_cover { last.rect.union(vanished) } else { last.rect };
        let touched = if disposal == Disposal::Keep { changed } else { changed.union(disposed) };
        let region = rules.frame_rect(touched);
        let mut pixels = screen.crop(region).to_image();
        match disposal {
            Disposal::Keep => {}
            Disposal::Clear => {
                let within = disposed.relative_to(region);
                let span = within.span(screen.format().bytes_per_pixel());
                within.rows().for_each(|y| pixels.row_mut(y)[span.clone()].fill(0));
            }
            Disposal::Restore => {
                pixels.paste(disposed.x - region.x, disposed.y - region.y, last.under.view());
                if !rules.can_erase && !vanishing(pixels.view(), picture.crop(region)).is_empty() {
                    return None;
                }
            }
        }
        Some(Backdrop { disposal, disposed, region, pixels })
    }
}
