//! Takes an animation apart again: which rectangle each frame draws, and how it is disposed of.
//!
//! Once a frame is drawn, the screen is the same whatever was chosen. All that the choices leave behind
//! is that frame's rectangle and what lay under it, which its disposal may bring back. So the search is a
//! shortest path through such states, of which the cheapest few are carried on to the next frame.

use super::options::{Keep, OptimizeOptions};
use crate::animation::changes::{changed_rect, count_changes, vanishing};
use crate::animation::delay::Delay;
use crate::animation::stored::Disposal;
use crate::base::error::Result;
use crate::base::limits::area;
use crate::format::decoder::Decoder;
use crate::pixel::image::Image;
use crate::pixel::rect::Rect;
use crate::pixel::view::ImageView;

/// What a format makes of a rectangle of RGBA pixels.
pub(super) trait Painter {
    type Painted;
    /// Whether a frame can make an opaque pixel transparent.
    const CAN_ERASE: bool;

    /// A frame that turns `under` into `target`, if there can be one.
    fn paint(&mut self, under: ImageView<'_>, target: ImageView<'_>) -> Option<Self::Painted>;
    /// About how large it will be.
    fn bits(&mut self, painted: &Self::Painted) -> u64;
    /// Whether the format can say this delay exactly.
    fn can_store(delay: Delay) -> bool;
}

pub(super) struct Planned<P> {
    pub(super) rect: Rect,
    pub(super) disposal: Disposal,
    pub(super) delay: Delay,
    pub(super) painted: P,
}

/// One way to have drawn a frame.
struct Link<P> {
    rect: Rect,
    painted: P,
    /// The way that the frame before was drawn, and how it is disposed of.
    parent: usize,
    disposal: Disposal,
    /// That frame again, if it has to cover more than it did so as to clear more.
    enlarged: Option<(Rect, P)>,
}

/// A way to have drawn the latest frame, with what is needed to go on from it.
struct State {
    bits: u64,
    own_bits: u64,
    rect: Rect,
    under: Image,
    is_on_cleared: bool,
}

/// What the next frame might be drawn on.
struct Backdrop {
    parent: usize,
    disposal: Disposal,
    disposed: Rect,
    /// The rectangle to draw, and what it holds.
    rect: Rect,
    under: Image,
    /// How many pixels must change, if there is another backdrop to compare that with.
    changes: u64,
}

struct Planner<'a, P: Painter> {
    painter: &'a mut P,
    /// How many states are carried on to the next frame.
    beam: usize,
    screen: Image,
    /// The cheapest first, each with the link at the same place in the last of `links`.
    states: Vec<State>,
    /// For each frame, the ways that some state still leads back to.
    links: Vec<Vec<Option<Link<P::Painted>>>>,
}

/// Browsers show a delay of 10 ms or less for 100, and cut each to whole milliseconds. Two are merged
/// only where their sum means the same to those and to a viewer that does neither.
fn merged<P: Painter>(first: Delay, second: Delay) -> Option<Delay> {
    let sum = first.checked_add(second).filter(|&sum| P::can_store(sum))?;
    let millis = |delay: Delay| delay.as_duration().as_millis();
    (millis(first).min(millis(second)) > 10 && millis(first) + millis(second) == millis(sum))
        .then_some(sum)
}

/// Plans the frames of `file`. `None` if one cannot be painted, or if time or memory runs out.
pub(super) fn plan<P: Painter>(
    file: &[u8],
    painter: &mut P,
    options: &OptimizeOptions,
) -> Result<Option<Vec<Planned<P::Painted>>>> {
    let mut decoder = Decoder::new(file, &options.decoding)?;
    let (width, height, format) =
        (decoder.header().width(), decoder.header().height(), decoder.header().format());
    let beam = [1, 1, 1, 1, 1, 1, 1, 2, 3, 5][usize::from(options.effort.level())];
    let canvas = area(width, height, format.bytes_per_pixel());
    let mut memory = canvas.saturating_mul(3 + 3 * beam as u64);
    if memory > options.decoding.limits.max_memory() {
        return Ok(None);
    }
    let screen = Image::zeroed(width, height, format, None)?;
    let mut planner = Planner { painter, beam, screen, states: Vec::new(), links: Vec::new() };
    let mut delays: Vec<Delay> = Vec::new();
    while let Some(frame) = decoder.next_frame()? {
        let changed = changed_rect(planner.screen.view(), frame.pixels());
        if let Some(last) =
            delays.last_mut().filter(|_| changed.is_empty() && !options.keeps(Keep::Frames))
            && let Some(sum) = merged::<P>(*last, frame.delay())
        {
            *last = sum;
            continue;
        }
        if options.stop.is_due()
            || memory > options.decoding.limits.max_memory()
            || !planner.add(frame.pixels(), changed)
        {
            return Ok(None);
        }
        delays.push(frame.delay());
        memory += 2 * planner.states[0].under.as_bytes().len() as u64;
    }
    Ok(Some(planner.finish(&delays)))
}

impl<P: Painter> Planner<'_, P> {
    /// Takes the next picture, which differs from the screen within `changed`. Says whether it can be drawn.
    fn add(&mut self, picture: ImageView<'_>, changed: Rect) -> bool {
        let backdrops = self.backdrops(picture, changed);
        // Only a backdrop that needs about as few changes as any is worth pricing, unless none of those will do.
        let worthwhile = backdrops
            .first()
            .map_or(0.0, |first| (first.changes + 8) as f32 * (1.0 + (self.beam - 1) as f32 / 4.0));
        let is_contested =
            backdrops.get(1).is_some_and(|second| second.changes as f32 <= worthwhile);
        let mut next = Vec::new();
        for backdrop in backdrops {
            if next.is_empty() || backdrop.changes as f32 <= worthwhile {
                next.extend(self.draw_on(backdrop, picture, is_contested));
            }
        }
        next.sort_by_key(|(state, _)| state.bits);
        next.truncate(self.beam);
        let (states, links): (Vec<_>, Vec<_>) =
            next.into_iter().map(|(state, link)| (state, Some(link))).unzip();
        self.links.push(links);
        self.states = states;
        self.screen.paste(changed.x, changed.y, picture.crop(changed));
        self.drop_dead_ends();
        !self.states.is_empty()
    }

    /// Those on which `picture` can be drawn, the fewest changes first.
    fn backdrops(&self, picture: ImageView<'_>, changed: Rect) -> Vec<Backdrop> {
        if self.states.is_empty() {
            // An APNG's first frame must fill the canvas, and some viewers paint a background where a GIF's does not.
            let (rect, disposed) = (picture.bounds(), Rect::default());
            return vec![Backdrop {
                parent: 0,
                disposal: Disposal::Keep,
                disposed,
                rect,
                under: self.screen.clone(),
                changes: 0,
            }];
        }
        let vanished = if P::CAN_ERASE {
            Rect::default()
        } else {
            vanishing(self.screen.view().crop(changed), picture.crop(changed)).moved_into(changed)
        };
        let mut all: Vec<Backdrop> = Vec::new();
        for (parent, state) in self.states.iter().enumerate() {
            for disposal in [Disposal::Keep, Disposal::Restore, Disposal::Clear] {
                let disposed = if disposal == Disposal::Clear {
                    state.rect.union(vanished)
                } else {
                    state.rect
                };
                let is_pointless = match disposal {
                    Disposal::Keep => parent > 0 || !vanished.is_empty(),
                    // Viewers disagree about what lies under the first frame.
                    Disposal::Restore if self.links.len() == 1 => true,
                    // In an APNG, the `image` crate would bring back what was cleared.
                    Disposal::Restore => P::CAN_ERASE && state.is_on_cleared,
                    Disposal::Clear => !has_blanks(picture.crop(disposed)),
                };
                let Some(backdrop) = (!is_pointless)
                    .then(|| self.backdrop(parent, disposal, disposed, picture, changed))
                    .flatten()
                else {
                    continue;
                };
                // The states come cheapest first, so of two that leave the same, the first is the one to have.
                if !all
                    .iter()
                    .any(|other| other.rect == backdrop.rect && other.under == backdrop.under)
                {
                    all.push(backdrop);
                }
            }
        }
        if all.len() > 1 {
            all.iter_mut().for_each(|backdrop| {
                backdrop.changes = count_changes(backdrop.under.view(), picture.crop(backdrop.rect))
            });
            all.sort_by_key(|backdrop| backdrop.changes);
        }
        all
    }

    fn backdrop(
        &self,
        parent: usize,
        disposal: Disposal,
        disposed: Rect,
        picture: ImageView<'_>,
        changed: Rect,
    ) -> Option<Backdrop> {
        let region = if disposal == Disposal::Keep { changed } else { changed.union(disposed) };
        // A repeated picture is still a frame, and the least that one can store is a pixel.
        let or_one_pixel = |rect: Rect| if rect.is_empty() { Rect::sized(1, 1) } else { rect };
        let region = or_one_pixel(region);
        let (mut pixels, target) =
            (self.screen.view().crop(region).to_image(), picture.crop(region));
        match disposal {
            Disposal::Keep => {}
            Disposal::Restore => pixels.paste(
                disposed.x - region.x,
                disposed.y - region.y,
                self.states[parent].under.view(),
            ),
            Disposal::Clear => {
                let (within, size) =
                    (disposed.relative_to(region), picture.format().bytes_per_pixel());
                within.rows().for_each(|y| pixels.row_mut(y)[within.span(size)].fill(0));
            }
        }
        let rect = if disposal == Disposal::Keep {
            target.bounds()
        } else {
            or_one_pixel(changed_rect(pixels.view(), target))
        };
        let (under, target) = (pixels.view().crop(rect), target.crop(rect));
        if !P::CAN_ERASE && disposal != Disposal::Keep && !vanishing(under, target).is_empty() {
            return None;
        }
        let under = if rect == pixels.view().bounds() { pixels } else { under.to_image() };
        Some(Backdrop {
            parent,
            disposal,
            disposed,
            rect: rect.moved_into(region),
            under,
            changes: 0,
        })
    }

    /// A frame that has no rival is not priced: its bits would be the same on every way from here on.
    fn draw_on(
        &mut self,
        backdrop: Backdrop,
        picture: ImageView<'_>,
        prices: bool,
    ) -> Option<(State, Link<P::Painted>)> {
        let Backdrop { parent, disposal, disposed, rect, under, .. } = backdrop;
        let painted = self.painter.paint(under.view(), picture.crop(rect))?;
        let own_bits = if prices { self.painter.bits(&painted) } else { 0 };
        let (before, mut enlarged) = (self.states.get(parent), None);
        let mut bits = before.map_or(0, |before| before.bits) + own_bits;
        if let Some(before) = before.filter(|before| before.rect != disposed) {
            let shown = self.screen.view().crop(disposed);
            let mut under = shown.to_image();
            under.paste(
                before.rect.x - disposed.x,
                before.rect.y - disposed.y,
                before.under.view(),
            );
            let again = self.painter.paint(under.view(), shown)?;
            if prices && before.own_bits > 0 {
                bits = bits - before.own_bits + self.painter.bits(&again);
            }
            enlarged = Some((disposed, again));
        }
        Some((
            State { bits, own_bits, rect, under, is_on_cleared: disposal == Disposal::Clear },
            Link { rect, painted, parent, disposal, enlarged },
        ))
    }

    fn drop_dead_ends(&mut self) {
        for frame in (1..self.links.len()).rev() {
            let [earlier, later] = &mut self.links[frame - 1..=frame] else {
                unreachable!("the range has two")
            };
            let is_dead = |place: usize| !later.iter().flatten().any(|link| link.parent == place);
            if earlier
                .iter_mut()
                .enumerate()
                .filter(|(place, _)| is_dead(*place))
                .filter_map(|(_, link)| link.take())
                .count()
                == 0
            {
                break;
            }
        }
    }

    fn finish(mut self, delays: &[Delay]) -> Vec<Planned<P::Painted>> {
        let (mut frames, mut place, mut disposal, mut enlarged) =
            (Vec::new(), 0, Disposal::Keep, None);
        for &delay in delays.iter().rev() {
            let link = self
                .links
                .pop()
                .and_then(|mut links| links.swap_remove(place))
                .expect("every state leads back to the start");
            let (rect, painted) = enlarged.unwrap_or((link.rect, link.painted));
            frames.push(Planned { rect, disposal, delay, painted });
            (place, disposal, enlarged) = (link.parent, link.disposal, link.enlarged);
        }
        frames.reverse();
        frames
    }
}

/// Whether any pixel may be fully transparent.
fn has_blanks(image: ImageView<'_>) -> bool {
    image.format().is_16_bit()
        || image.rows().any(|row| {
            row.as_chunks::<4>().0.iter().fold(false, |any, pixel| any | (pixel[3] == 0))
        })
}
