//! The inverse of composing: given whole pictures, decides what each frame draws and how the frame
//! before it is disposed of.
//!
//! A frame can only add to the canvas. If a pixel must turn transparent, the frame before has to cover
//! it and be cleared away, so each frame is held back until the next picture is known. Pictures are as
//! `paint` describes them.

use super::paint::{Painter, TRANSPARENT};
use super::smallest::{Scale, overhead};
use super::tables::{add_transparent_index, avoid_gray_ramp, merge_closest_colors};
use crate::animation::backdrop::{Backdrop, Drawn, Transition};
use crate::animation::changes::{changed_rect, count_changes, pixels, vanishing};
use crate::animation::readers::{Rules, needs_control, needs_transparent_index};
use crate::animation::stored::{Blend, Disposal};
use crate::base::error::Result;
use crate::gif::frame::Frame;
use crate::pixel::format::PixelFormat;
use crate::pixel::header::Header;
use crate::pixel::image::Image;
use crate::pixel::palette::has_alpha;
use crate::pixel::rect::Rect;
use crate::pixel::view::ImageView;
use crate::quantize::denoise::{Lookahead, Moved};
use crate::quantize::rate::RateControl;
use crate::quantize::tuning::Tuning;

/// A frame that is drawn on the screen and not yet written.
struct Held {
    drawn: Drawn,
    /// Different ways to store it, all with that rectangle.
    variants: Vec<Frame>,
    centiseconds: u16,
    /// How the frame before was disposed of, unless this is the first.
    after: Option<Disposal>,
}

/// What the frames so far have had to give up.
#[derive(Clone, Copy, Default)]
pub(super) struct Concessions {
    /// A picture went through the quantiser.
    pub(super) has_approximated: bool,
    /// Two colours became one, to make room for a transparent index.
    pub(super) has_merged_colors: bool,
    /// A frame that needs a transparent index was written without.
    pub(super) lacks_transparent_index: bool,
}

pub(super) struct Planner {
    painter: Painter,
    scale: Scale,
    is_exact: bool,
    /// What a viewer shows once the held frame is drawn.
    screen: Image,
    held: Option<Held>,
    /// If the screen only comes close to the last picture: each pixel's source when it was last considered.
    basis: Option<Image>,
    /// Whether the pictures can have transparent pixels, and whether one of the first few does.
    may_be_transparent: bool,
    is_transparent: bool,
    /// Whether the first frame was written without a transparent index.
    starts_opaque: bool,
    pub(super) concessions: Concessions,
}

impl Planner {
    pub(super) fn new(header: &Header, painter: Painter, is_exact: bool) -> Result<Self> {
        Ok(Self {
            painter,
            scale: Scale::default(),
            is_exact,
            screen: Image::zeroed(header.width, header.height, PixelFormat::Rgba8, None)?,
            held: None,
            basis: None,
            may_be_transparent: has_alpha(header.format, header.palette()),
            is_transparent: false,
            starts_opaque: false,
            concessions: Concessions::default(),
        })
    }

    /// Looks at a picture that is still to come, since the first frame has to prepare for transparency.
    pub(super) fn foresee(&mut self, picture: ImageView<'_>) {
        if self.held.is_none() && self.may_be_transparent && !self.is_transparent {
            self.is_transparent = picture.rows().any(|row| pixels(row).contains(&TRANSPARENT));
        }
    }

    /// Goes on at another quality.
    pub(super) fn retune(&mut self, tuning: Tuning) {
        self.painter.tuning = tuning;
    }

    /// Tells `rate` what the last picture's frame takes.
    pub(super) fn charge(&mut self, rate: &mut RateControl) {
        let variants = self.held.iter().flat_map(|held| &held.variants);
        let (bytes, fixed) = variants
            .map(|frame| (self.scale.weigh(frame), overhead(frame)))
            .min()
            .unwrap_or_default();
        rate.spend(bytes, fixed, self.painter.tuning.quality);
    }

    /// Takes the next picture, and returns the ways to store the frame before it.
    pub(super) fn add(&mut self, lookahead: &Lookahead<'_>, centiseconds: u16) -> Vec<Frame> {
        let (picture, screen) = (lookahead.picture, self.screen.view());
        let changed = changed_rect(self.basis.as_ref().map_or(screen, Image::view), picture);
        let may_be_exact = self.painter.tuning.tries_exact()
            && (self.basis.is_none() || !changed.is_empty())
            && (self.basis.is_none() || self.painter.changes_may_fit(screen, picture));
        let differing = if self.basis.is_some() && may_be_exact {
            changed_rect(screen, picture)
        } else {
            changed
        };
        let backdrops = if may_be_exact { self.backdrops(picture, differing) } else { Vec::new() };
        let exact = backdrops.into_iter().find_map(|backdrop| {
            Some((self.draw_exactly(&backdrop, picture.crop(backdrop.region))?, backdrop))
        });
        match exact {
            Some((variants, backdrop)) => {
                self.add_exactly(picture, variants, &backdrop, centiseconds)
            }
            None => self.add_closely(lookahead, changed, centiseconds),
        }
    }

    fn add_exactly(
        &mut self,
        picture: ImageView<'_>,
        variants: Vec<Frame>,
        backdrop: &Backdrop,
        centiseconds: u16,
    ) -> Vec<Frame> {
        let after = self.held.as_ref().map(|_| backdrop.disposal);
        let (finished, rect) =
            (self.release(backdrop.disposal, backdrop.disposed), variants[0].rect);
        self.screen.paste(backdrop.region.x, backdrop.region.y, backdrop.pixels.view());
        self.hold(variants, after, centiseconds, true);
        self.screen.paste(rect.x, rect.y, picture.crop(rect));
        if after.is_none() && self.concessions.has_merged_colors {
            self.show_held();
        }
        self.basis = None;
        finished
    }

    /// The picture differs from its basis only within `changed`.
    fn add_closely(
        &mut self,
        lookahead: &Lookahead<'_>,
        mut changed: Rect,
        centiseconds: u16,
    ) -> Vec<Frame> {
        let picture = lookahead.picture;
        let mut basis = self.basis.take().unwrap_or_else(|| self.screen.clone());
        let vanished = match self.may_be_transparent {
            true => {
                vanishing(basis.view().crop(changed), picture.crop(changed)).moved_into(changed)
            }
            false => Rect::default(),
        };
        let disposal = if vanished.is_empty() { Disposal::Keep } else { Disposal::Clear };
        let after = self.held.as_ref().map(|_| disposal);
        let disposed = self.held.as_ref().map_or(vanished, |held| held.drawn.rect.union(vanished));
        let finished = self.release(disposal, disposed);
        if disposal == Disposal::Clear {
            for y in disposed.rows() {
                self.screen.row_mut(y)[disposed.span(4)].fill(0);
                basis.row_mut(y)[disposed.span(4)].fill(0);
            }
            changed = changed.union(disposed);
        }

        let region =
            if after.is_none() { picture.bounds() } else { Rules::GIF.frame_rect(changed) };
        let mut variants = self.draw_changes_exactly(picture, basis.view(), region);
        let mut is_exact = !variants.is_empty();
        if !is_exact || !self.painter.tuning.tries_exact() {
            let moved = Moved::find(picture, &mut basis, region, &self.painter.tuning);
            let rect = if after.is_none() { region } else { moved.rect_or_corner() };
            let over = moved.over(self.screen.view(), lookahead, rect);
            let close = self.painter.approximate(picture.crop(rect), Some(over), rect);
            // A drawing is often smaller as it is than with any loss.
            is_exact =
                variants.iter().any(|exact| self.scale.weigh(exact) <= self.scale.weigh(&close));
            if !is_exact {
                variants = vec![close];
            }
        }
        if is_exact {
            basis.paste(region.x, region.y, picture.crop(region));
        }
        (self.basis, self.concessions.has_approximated) = (Some(basis), true);
        self.hold(variants, after, centiseconds, self.may_be_transparent);
        self.show_held();
        finished
    }

    /// Where the source has not changed, what stands in for it stays. The rest may well fit a palette.
    fn draw_changes_exactly(
        &self,
        picture: ImageView<'_>,
        basis: ImageView<'_>,
        rect: Rect,
    ) -> Vec<Frame> {
        let (picture, shown) = (picture.crop(rect), self.screen.view().crop(rect));
        if !self.painter.changes_may_fit(basis.crop(rect), picture) {
            return Vec::new();
        }
        let mut target = picture.to_image();
        for (y, (basis, shown)) in (0..).zip(basis.crop(rect).rows().zip(shown.rows())) {
            let sources = pixels(basis).iter().zip(pixels(shown));
            for (pixel, (basis, shown)) in
                target.row_mut(y).as_chunks_mut().0.iter_mut().zip(sources)
            {
                *pixel = if pixel == basis { *shown } else { *pixel };
            }
        }
        self.painter.exact(shown, target.view(), rect)
    }

    /// Holds a frame back that is about to be drawn on the screen. Unless it `keeps_under`, it can only be kept.
    fn hold(
        &mut self,
        mut variants: Vec<Frame>,
        after: Option<Disposal>,
        centiseconds: u16,
        keeps_under: bool,
    ) {
        // The first frame gets a transparent index if any picture may turn out to need it. It gives up a colour
        // for that only if the need is already known.
        if after.is_none() && needs_transparent_index(true, Disposal::Keep, self.may_be_transparent)
        {
            self.make_room(&mut variants, self.is_transparent);
        }
        let rect = variants[0].rect;
        let drawn = Drawn {
            rect,
            under: self
                .screen
                .view()
                .crop(if keeps_under { rect } else { Rect::default() })
                .to_image(),
            may_restore: keeps_under && Rules::GIF.may_restore(after, Blend::Over),
        };
        self.held = Some(Held { drawn, variants, centiseconds, after });
    }

    fn show_held(&mut self) {
        if let Some(held) = &self.held {
            self.painter.show(&held.variants[0], &mut self.screen);
        }
    }

    /// Returns the ways to store the last frame.
    pub(super) fn finish(&mut self) -> Vec<Frame> {
        let rect = self.held.as_ref().map_or(Rect::default(), |held| held.drawn.rect);
        self.release(Disposal::Keep, rect)
    }

    /// The backdrops on which `picture` can be drawn, those that need the fewest changes first.
    fn backdrops(&self, picture: ImageView<'_>, changed: Rect) -> Vec<Backdrop> {
        let transition = Transition::new(self.screen.view(), picture, changed, Rules::GIF);
        let Some(held) = &self.held else { return vec![transition.opening()] };
        let mut all: Vec<_> = [Disposal::Keep, Disposal::Clear, Disposal::Restore]
            .into_iter()
            .filter_map(|disposal| transition.backdrop(&held.drawn, disposal))
            .collect();
        all.sort_by_cached_key(|backdrop| {
            count_changes(backdrop.pixels.view(), picture.crop(backdrop.region))
        });
        all
    }

    fn draw_exactly(&self, backdrop: &Backdrop, target: ImageView<'_>) -> Option<Vec<Frame>> {
        // The first frame covers the canvas, unless only less than that has few enough colours.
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
            .chain([backdrop.rect_to_draw(target, Rules::GIF)])
            .map(draw)
            .find(|variants| !variants.is_empty())
    }

    /// Keeps the variants that have room for a transparent index, and gives them one. If none has and it
    /// `is_needed`, either a colour or the readers must give way.
    fn make_room(&mut self, variants: &mut Vec<Frame>, is_needed: bool) {
        let most = self.painter.tuning.colors;
        variants.iter_mut().for_each(|frame| add_transparent_index(frame, most));
        if variants.iter().any(|frame| frame.control.transparent.is_some()) {
            variants.retain(|frame| frame.control.transparent.is_some());
        } else if is_needed && self.is_exact {
            self.concessions.lacks_transparent_index = true;
        } else if is_needed {
            variants.truncate(1);
            merge_closest_colors(&mut variants[0]);
            add_transparent_index(&mut variants[0], most);
            self.concessions.has_merged_colors = true;
        }
    }

    /// Completes the held frame, drawing it again if it has to cover more than it did.
    fn release(&mut self, disposal: Disposal, rect: Rect) -> Vec<Frame> {
        let Some(Held { drawn, mut variants, centiseconds, after }) = self.held.take() else {
            return Vec::new();
        };
        if rect != drawn.rect {
            let shown = self.screen.view().crop(rect);
            let before = drawn.under_all_of(rect, self.screen.view());
            variants = self.painter.exact(before.view(), shown, rect);
            if variants.is_empty() {
                self.concessions.has_approximated = true;
                let (whole, tuning) = (shown.bounds(), &self.painter.tuning);
                let moved = Moved::find(shown, &mut before.clone(), whole, tuning);
                let over = moved.over(before.view(), &Lookahead::alone(shown), whole);
                variants.push(self.painter.approximate(shown, Some(over), rect));
            }
        }
        // A colour that is merged here leaves no trace, since the frame is then cleared away.
        if needs_transparent_index(after.is_none(), disposal, false) {
            self.make_room(&mut variants, true);
            self.concessions.lacks_transparent_index |= self.starts_opaque;
        }
        self.starts_opaque |= after.is_none() && variants[0].control.transparent.is_none();
        for frame in &mut variants {
            avoid_gray_ramp(frame);
            (frame.control.disposal, frame.control.centiseconds) = (disposal, centiseconds);
            frame.control.is_explicit = after.is_some_and(needs_control);
        }
        variants
    }
}
