//! Takes an animation apart again: which rectangle each frame draws, and how it is disposed of.
//!
//! Once a frame is drawn, the screen is the same whatever was chosen. All that the choices leave behind
//! is that frame's rectangle and what lay under it, which its disposal may bring back. So the search is a
//! shortest path through such states, of which the cheapest few are carried on to the next frame.

use super::options::{Keep, OptimizeOptions};
use crate::animation::backdrop::{Backdrop, Drawn, Transition};
use crate::animation::changes::{changed_rect, count_changes};
use crate::animation::delay::Delay;
use crate::animation::readers::Rules;
use crate::animation::stored::{Blend, Disposal};
use crate::base::control::{Progress, Stage};
use crate::base::effort::Effort;
use crate::base::error::Result;
use crate::base::limits::{Limits, area};
use crate::decode::decoder::Decoder;
use crate::pixel::header::Header;
use crate::pixel::image::Image;
use crate::pixel::rect::Rect;
use crate::pixel::view::ImageView;

/// What a format makes of a rectangle of RGBA pixels.
pub(super) trait Painter {
    type Painted;

    fn rules(&self) -> Rules;
    /// A frame that turns `under` into `target`, if there can be one.
    fn paint(&mut self, under: ImageView<'_>, target: ImageView<'_>) -> Option<Self::Painted>;
    fn blend(painted: &Self::Painted) -> Blend;
    /// A frame that replaces its rectangle with `target`, if the format has those.
    fn paint_unblended(&mut self, _target: ImageView<'_>) -> Option<Self::Painted> {
        None
    }
    /// About how large it will be.
    fn bits(&mut self, painted: &Self::Painted) -> u64;
    /// The bytes of memory that it holds.
    fn memory(painted: &Self::Painted) -> u64;
    /// Whether the format can say this delay exactly.
    fn can_store(delay: Delay) -> bool;
}

pub(super) struct Planned<P> {
    pub(super) rect: Rect,
    pub(super) disposal: Disposal,
    pub(super) delay: Delay,
    pub(super) painted: P,
    /// The number of the first of the input's frames that it shows.
    pub(super) source: usize,
}

/// One way to have drawn a frame.
struct Link<P> {
    rect: Rect,
    painted: P,
    /// The way that the frame before was drawn, and how it is disposed of.
    parent: usize,
    disposal: Disposal,
    /// That frame again, if that disposal needs it to cover more or not to be blended.
    repainted: Option<(Rect, P)>,
}

/// A way to have drawn the latest frame, with what is needed to go on from it.
struct State {
    bits: u64,
    own_bits: u64,
    drawn: Drawn,
    /// Whether it can be disposed to previous only if it is painted again without blending.
    must_unblend: bool,
}

/// A way to draw the next frame, before it is painted.
struct Proposal {
    parent: usize,
    disposal: Disposal,
    disposed: Rect,
    /// The rectangle to draw, and what it holds.
    rect: Rect,
    under: Image,
    /// How many pixels must change, if there is another proposal to compare that with.
    changes: u64,
    /// Whether the frame before must be painted again without blending.
    unblends: bool,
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
    /// The bytes that those hold.
    held: u64,
}

/// The numbers of states to carry on that `effort` tries, the most last. Prices are rough, so carrying more does
/// not always end in a smaller file. The numbers are our choice.
pub(super) fn beams(effort: Effort) -> &'static [usize] {
    &[2, 3, 5][..usize::from(effort.level().max(7) - 6)]
}

pub(super) fn widest_beam(effort: Effort) -> usize {
    beams(effort).last().copied().unwrap_or(1)
}

/// The bytes that it takes to go on from so many `states` to a frame, all within `region`. The decoder's two
/// canvases and the screen are whole. Each state has what lies under it and under its proposals, and painting
/// one of those takes a few copies more.
fn working_memory(header: &Header, region: Rect, states: usize) -> u64 {
    let pixel_bytes = header.format.to_rgba().bytes_per_pixel();
    area(header.width, header.height, 3 * pixel_bytes).saturating_add(area(
        region.width,
        region.height,
        (4 + 3 * states) * pixel_bytes,
    ))
}

/// The most bytes that planning can take, beside the frames that it has planned.
pub(super) fn most_working_memory(header: &Header, effort: Effort) -> u64 {
    working_memory(header, Rect::sized(header.width, header.height), widest_beam(effort))
}

/// Checks that there is room to plan the first frame.
pub(super) fn check_memory(header: &Header, limits: &Limits) -> Result<()> {
    let needed = working_memory(header, Rect::sized(header.width, header.height), 0);
    limits.check_memory(needed, "planning the frames").map(drop)
}

/// Browsers show a delay of 10 ms or less for 100, and cut each to whole milliseconds. Two are merged
/// only where their sum means the same to those and to a viewer that does neither.
fn merged<P: Painter>(first: Delay, second: Delay) -> Option<Delay> {
    let sum = first.checked_add(second).filter(|&sum| P::can_store(sum))?;
    let millis = |delay: Delay| delay.as_duration().as_millis();
    (millis(first).min(millis(second)) > 10 && millis(first) + millis(second) == millis(sum))
        .then_some(sum)
}

/// Plans the frames of `file`. `None` if one cannot be painted, or if time runs out.
pub(super) fn plan<P: Painter>(
    file: &[u8],
    painter: &mut P,
    beam: usize,
    options: &OptimizeOptions,
) -> Result<Option<Vec<Planned<P::Painted>>>> {
    let mut decoder = Decoder::new(file, &options.decoding)?;
    let (header, limits) = (decoder.header().clone(), options.decoding.limits);
    check_memory(&header, &limits)?;
    let mut planner = Planner {
        painter,
        beam,
        screen: Image::zeroed(header.width, header.height, header.format, None)?,
        states: Vec::new(),
        links: Vec::new(),
        held: 0,
    };
    let mut timings: Vec<(usize, Delay)> = Vec::new();
    while let Some((frame, drawn)) = decoder.next_change()? {
        options.control.tell(Progress::at(
            Stage::Optimizing,
            (frame.index(), header.frame_count),
            (0, 1),
        ));
        let changed = changed_rect(planner.screen.view().crop(drawn), frame.pixels().crop(drawn));
        let changed = if changed.is_empty() { changed } else { changed.moved_into(drawn) };
        if let Some((_, last)) =
            timings.last_mut().filter(|_| changed.is_empty() && !options.keeps(Keep::Frames))
            && let Some(sum) = merged::<P>(*last, frame.delay())
        {
            *last = sum;
            continue;
        }
        let region = planner.states.iter().map(|state| state.drawn.rect).fold(changed, Rect::union);
        let working = working_memory(&header, region, planner.states.len());
        limits.beside(planner.held).check_memory(working, "planning the frames")?;
        if options.control.stop.is_due() || !planner.add(frame.pixels(), changed) {
            return Ok(None);
        }
        timings.push((frame.index() as usize, frame.delay()));
    }
    Ok(Some(planner.finish(&timings)))
}

impl<P: Painter> Planner<'_, P> {
    /// Takes the next picture, which differs from the screen within `changed`. Says whether it can be drawn.
    fn add(&mut self, picture: ImageView<'_>, changed: Rect) -> bool {
        let proposals = self.proposals(picture, changed);
        // Only one that needs about as few changes as any is worth pricing, unless none of those will do.
        // Changes say nothing of what it costs to repaint the frame before, so such a proposal sets no bar.
        let bar = proposals.iter().find(|proposal| !proposal.unblends);
        let worthwhile =
            bar.map_or(0.0, |bar| (bar.changes + 8) as f32 * (1.0 + (self.beam - 1) as f32 / 4.0));
        let is_contested =
            proposals.get(1).is_some_and(|second| second.changes as f32 <= worthwhile);
        let mut next = Vec::new();
        for proposal in proposals {
            if next.is_empty() || proposal.changes as f32 <= worthwhile {
                next.extend(self.draw(proposal, picture, is_contested));
            }
        }
        next.sort_by_key(|(state, _)| state.bits);
        next.truncate(self.beam);
        let (states, links): (Vec<_>, Vec<_>) =
            next.into_iter().map(|(state, link)| (state, Some(link))).unzip();
        self.held += links.iter().flatten().map(Self::memory_of).sum::<u64>();
        self.links.push(links);
        self.states = states;
        self.screen.paste(changed.x, changed.y, picture.crop(changed));
        self.drop_dead_ends();
        !self.states.is_empty()
    }

    /// The ways to draw `picture`, the fewest changes first.
    fn proposals(&self, picture: ImageView<'_>, changed: Rect) -> Vec<Proposal> {
        let rules = self.painter.rules();
        let transition = Transition::new(self.screen.view(), picture, changed, rules);
        let propose = |parent: usize, backdrop: Backdrop| {
            let Backdrop { disposal, disposed, region, .. } = backdrop;
            let whole = backdrop.pixels.view().bounds();
            let rect = match disposal {
                Disposal::Keep => whole,
                _ => backdrop.rect_to_draw(picture.crop(region), rules),
            };
            let under = if rect == whole {
                backdrop.pixels
            } else {
                backdrop.pixels.view().crop(rect).to_image()
            };
            let rect = rect.moved_into(region);
            let unblends = disposal == Disposal::Restore && self.states[parent].must_unblend;
            Proposal { parent, disposal, disposed, rect, under, changes: 0, unblends }
        };
        if self.states.is_empty() {
            return vec![propose(0, transition.opening())];
        }
        let mut all: Vec<Proposal> = Vec::new();
        for (parent, state) in self.states.iter().enumerate() {
            for disposal in [Disposal::Keep, Disposal::Restore, Disposal::Clear] {
                // The states come cheapest first, so of two that leave the same, the first is the one to have.
                if disposal == Disposal::Keep && parent > 0 {
                    continue;
                }
                let Some(backdrop) = transition.backdrop(&state.drawn, disposal) else { continue };
                let new = propose(parent, backdrop);
                if !all.iter().any(|old| old.rect == new.rect && old.under == new.under) {
                    all.push(new);
                }
            }
        }
        if all.len() > 1 {
            for proposal in &mut all {
                proposal.changes =
                    count_changes(proposal.under.view(), picture.crop(proposal.rect));
            }
            all.sort_by_key(|proposal| proposal.changes);
        }
        all
    }

    /// A frame that has no rival is not priced: its bits would be the same on every way from here on.
    fn draw(
        &mut self,
        proposal: Proposal,
        picture: ImageView<'_>,
        prices: bool,
    ) -> Option<(State, Link<P::Painted>)> {
        let Proposal { parent, disposal, disposed, rect, under, unblends, .. } = proposal;
        let painted = self.painter.paint(under.view(), picture.crop(rect))?;
        let own_bits = if prices { self.painter.bits(&painted) } else { 0 };
        let (before, mut repainted) = (self.states.get(parent), None);
        let mut bits = before.map_or(0, |before| before.bits) + own_bits;
        if let Some(before) = before.filter(|before| before.drawn.rect != disposed) {
            let under = before.drawn.under_all_of(disposed, self.screen.view());
            let again = self.painter.paint(under.view(), self.screen.view().crop(disposed))?;
            if prices && before.own_bits > 0 {
                bits = bits - before.own_bits + self.painter.bits(&again);
            }
            repainted = Some((disposed, again));
        }
        if unblends {
            let again = self.painter.paint_unblended(self.screen.view().crop(disposed))?;
            let blended = &self.links.last()?[parent].as_ref()?.painted;
            bits += self.painter.bits(&again).saturating_sub(self.painter.bits(blended));
            repainted = Some((disposed, again));
        }
        let (rules, after) = (self.painter.rules(), before.map(|_| disposal));
        let may_restore = rules.may_restore(after, Blend::Source);
        let must_unblend = !rules.may_restore(after, P::blend(&painted));
        Some((
            State { bits, own_bits, drawn: Drawn { rect, under, may_restore }, must_unblend },
            Link { rect, painted, parent, disposal, repainted },
        ))
    }

    fn memory_of(link: &Link<P::Painted>) -> u64 {
        let repainted = link.repainted.as_ref().map_or(0, |(_, painted)| P::memory(painted));
        size_of_val(link) as u64 + P::memory(&link.painted) + repainted
    }

    fn drop_dead_ends(&mut self) {
        for frame in (1..self.links.len()).rev() {
            let [earlier, later] = &mut self.links[frame - 1..=frame] else {
                unreachable!("the range has two")
            };
            let is_dead = |place: usize| !later.iter().flatten().any(|link| link.parent == place);
            let dead = earlier.iter_mut().enumerate().filter(|(place, _)| is_dead(*place));
            let freed: u64 =
                dead.filter_map(|(_, link)| link.take()).map(|link| Self::memory_of(&link)).sum();
            if freed == 0 {
                break;
            }
            self.held -= freed;
        }
    }

    fn finish(mut self, timings: &[(usize, Delay)]) -> Vec<Planned<P::Painted>> {
        let (mut frames, mut place, mut disposal, mut repainted) =
            (Vec::new(), 0, Disposal::Keep, None);
        for &(source, delay) in timings.iter().rev() {
            let link = self
                .links
                .pop()
                .and_then(|mut links| links.swap_remove(place))
                .expect("every state leads back to the start");
            let (rect, painted) = repainted.unwrap_or((link.rect, link.painted));
            frames.push(Planned { rect, disposal, delay, painted, source });
            (place, disposal, repainted) = (link.parent, link.disposal, link.repainted);
        }
        frames.reverse();
        frames
    }
}
