//! The inverse of composing: given whole pictures, decides what each frame draws and how the frame
//! before it is disposed of.
//!
//! A frame can only add to the canvas. If a pixel must turn transparent, the frame before has to cover
//! it and be cleared away, so each frame is held back until the next picture is known. Pictures are as
//! `paint` describes them.

use super::paint::{Painter, TRANSPARENT};
use super::tables::{add_transparent_index, avoid_gray_ramp, merge_closest_colors};
use crate::animation::backdrop::{Backdrop, Drawn, Transition};
use crate::animation::changes::{changed_rect, count_changes, pixels};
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
use crate::quantize::denoise::{Denoised, Lookahead};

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

    /// Takes the next picture, and returns the ways to store the frame before it.
    pub(super) fn add(&mut self, lookahead: &Lookahead<'_>, centiseconds: u16) -> Vec<Frame> {
        let (picture, mut backdrops) = (lookahead.picture, self.backdrops(lookahead.picture));
        let tried = backdrops.iter().take_while(|_| self.painter.tuning.tries_exact());
        let exact = tried.enumerate().find_map(|(place, backdrop)| {
            Some((place, self.draw_exactly(backdrop, picture.crop(backdrop.region))?))
        });
        let gentlest = (0..backdrops.len()).min_by_key(|&place| backdrops[place].disposal as u8);
        let backdrop = backdrops
            .swap_remove(exact.as_ref().map(|&(place, _)| place).or(gentlest).unwrap_or(0));
        drop(backdrops);
        let (mut variants, mut shown) = match exact {
            Some((_, variants)) => {
                self.basis = None;
                let shown = picture.crop(variants[0].rect).to_image();
                (variants, shown)
            }
            None => self.draw_closely(&backdrop, lookahead),
        };
        let after = self.held.as_ref().map(|_| backdrop.disposal);
        if after.is_none() {
            self.prepare_first(&mut variants, &mut shown);
        }
        let finished = self.release(backdrop.disposal, backdrop.disposed);
        let rect = variants[0].rect;
        self.screen.paste(backdrop.region.x, backdrop.region.y, backdrop.pixels.view());
        let drawn = Drawn {
            rect,
            under: self.screen.view().crop(rect).to_image(),
            may_restore: Rules::GIF.may_restore(after, Blend::Over),
        };
        self.held = Some(Held { drawn, variants, centiseconds, after });
        self.screen.paste(rect.x, rect.y, shown.view());
        finished
    }

    /// Returns the ways to store the last frame.
    pub(super) fn finish(&mut self) -> Vec<Frame> {
        let rect = self.held.as_ref().map_or(Rect::default(), |held| held.drawn.rect);
        self.release(Disposal::Keep, rect)
    }

    /// The backdrops on which `picture` can be drawn, those that need the fewest changes first.
    fn backdrops(&self, picture: ImageView<'_>) -> Vec<Backdrop> {
        let screen = self.screen.view();
        let transition =
            Transition::new(screen, picture, changed_rect(screen, picture), Rules::GIF);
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

    /// Also returns what the frame's rectangle then shows.
    fn draw_closely(
        &mut self,
        backdrop: &Backdrop,
        lookahead: &Lookahead<'_>,
    ) -> (Vec<Frame>, Image) {
        let (region, whole) = (backdrop.region, lookahead.picture.to_image());
        let lookahead = lookahead.crop(region);
        let mut basis = self.basis.as_ref().unwrap_or(&self.screen).view().crop(region).to_image();
        let had_basis = self.basis.replace(whole).is_some();
        self.concessions.has_approximated = true;

        // Where the source has not changed, what stands in for it stays. The rest may well fit.
        if had_basis && self.painter.tuning.tries_exact() {
            let mut target = lookahead.picture.to_image();
            let sources = pixels(basis.as_bytes()).iter().zip(pixels(backdrop.pixels.as_bytes()));
            for (pixel, (basis, shown)) in
                target.bytes_mut().as_chunks_mut().0.iter_mut().zip(sources)
            {
                *pixel = if pixel == basis && *shown != TRANSPARENT { *shown } else { *pixel };
            }
            if let Some(variants) = self.draw_exactly(backdrop, target.view()) {
                let shown = target.view().crop(variants[0].rect.relative_to(region)).to_image();
                return (variants, shown);
            }
        }

        let denoised =
            Denoised::new(&lookahead, backdrop.pixels.clone(), &mut basis, &self.painter.tuning);
        if let Some(whole) = &mut self.basis {
            whole.paste(region.x, region.y, basis.view());
        }
        let rect = if self.held.is_none() {
            region
        } else {
            backdrop.rect_to_draw(denoised.wanted.view(), Rules::GIF)
        };
        let mut denoised = denoised.crop(rect);
        let frame = self.painter.approximate(
            lookahead.picture.crop(rect),
            Some(&denoised),
            rect.moved_into(region),
        );
        self.painter.show(&frame, denoised.shown.bytes_mut());
        (vec![frame], denoised.shown)
    }

    /// Gives the first frame a transparent index if any picture may turn out to need it. `shown` is what the
    /// frame shows. It gives up a colour for that only if the need is already known.
    fn prepare_first(&mut self, variants: &mut Vec<Frame>, shown: &mut Image) {
        if needs_transparent_index(true, Disposal::Keep, self.may_be_transparent) {
            self.make_room(variants, self.is_transparent);
        }
        if self.concessions.has_merged_colors {
            self.painter.show(&variants[0], shown.bytes_mut());
        }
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
                let denoised = Denoised::alone(shown, before);
                variants.push(self.painter.approximate(shown, Some(&denoised), rect));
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
