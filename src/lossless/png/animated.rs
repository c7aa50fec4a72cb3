//! An APNG's frames, planned afresh in the one layout that they all must share.

use std::collections::BTreeMap;

use super::chunks::{Chunks, Head};
use super::draft::Draft;
use super::filters::promotion_memory;
use super::heats::{best_layouts, meters};
use super::layout::Layout;
use super::plane::Plane;
use super::reduce::Facts;
use crate::animation::changes::{changed_rect, mend_runs, only_changes};
use crate::animation::delay::Delay;
use crate::animation::readers::Rules;
use crate::animation::stored::{Blend, Placement};
use crate::base::error::Result;
use crate::base::limits::area;
use crate::base::parallel;
use crate::decode::decoder::Decoder;
use crate::deflate::compress::Compressor;
use crate::lossless::options::{Keep, OptimizeOptions};
use crate::lossless::planner::{self, Painter, Planned, plan};
use crate::pixel::header::Header;
use crate::pixel::image::Image;
use crate::pixel::view::ImageView;
use crate::png::Document;

/// Packs each frame that the planner proposes, and prices it by a quick parse.
struct Packer<'a> {
    layout: &'a Layout,
    /// A fully transparent pixel that the layout has, as RGBA, if frames may be blended.
    blank: Option<Vec<u8>>,
    meter: &'a mut Compressor,
    options: &'a OptimizeOptions,
    is_first: bool,
}

struct Packed {
    plane: Plane,
    blend: Blend,
    bits: u64,
}

impl Packer<'_> {
    fn pack(&mut self, mut image: Image, blend: Blend) -> Packed {
        if self.options.changes_hidden {
            image.blank_hidden();
        }
        let plane = self.layout.pack(image.view());
        Packed { bits: plane.rough_bits(self.meter), plane, blend }
    }
}

impl Painter for Packer<'_> {
    type Painted = Packed;

    fn rules(&self) -> Rules {
        Rules::of_apng(self.layout.samples())
    }

    fn blend(packed: &Packed) -> Blend {
        packed.blend
    }

    fn paint(&mut self, under: ImageView<'_>, target: ImageView<'_>) -> Option<Packed> {
        let mut best = self.pack(target.to_image(), Blend::Source);
        // The first frame is also the default image, which is not blended with anything.
        if !std::mem::take(&mut self.is_first)
            && let Some(blank) = &self.blank
            && let Some(sparse) = only_changes(under, target, blank)
        {
            let mut ways = vec![sparse; 2];
            mend_runs(&mut ways[1], under, target);
            ways.dedup();
            for way in ways {
                best =
                    std::cmp::min_by_key(best, self.pack(way, Blend::Over), |packed| packed.bits);
            }
        }
        Some(best)
    }

    fn paint_unblended(&mut self, target: ImageView<'_>) -> Option<Packed> {
        Some(self.pack(target.to_image(), Blend::Source))
    }

    fn bits(&mut self, packed: &Packed) -> u64 {
        packed.bits
    }

    fn memory(packed: &Packed) -> u64 {
        (packed.plane.bytes.len() + packed.plane.height()) as u64
    }

    fn can_store(delay: Delay) -> bool {
        let (numerator, denominator) = delay.as_fraction();
        numerator.max(denominator) <= u16::MAX.into()
    }
}

/// Whether a frame is partly transparent over others. Viewers round that differently, and each should go
/// on showing what it does.
fn blends_partly(document: &Document) -> Result<bool> {
    for frame in document.frames().iter().skip(1).filter(|frame| frame.blend() == Blend::Over) {
        let pixels = frame.pixels().convert(frame.pixels().format().to_rgba())?;
        let size = pixels.format().bytes_per_pixel();
        if pixels
            .as_bytes()
            .chunks_exact(size)
            .any(|pixel| ![[0; 2], [255; 2]].contains(&[pixel[size - size / 4], pixel[size - 1]]))
        {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Shows `visit` the default image and the part of each picture that is new, and returns the first picture
/// unless time runs out.
fn survey(
    file: &[u8],
    fallback: Option<&Image>,
    options: &OptimizeOptions,
    mut visit: impl FnMut(ImageView<'_>),
) -> Result<Option<Image>> {
    let (mut decoder, mut pictures) = (Decoder::new(file, &options.decoding)?, None::<[Image; 2]>);
    fallback.inspect(|image| visit(image.view()));
    while let Some(frame) = decoder.next_frame()? {
        let rect = pictures
            .as_ref()
            .map_or(frame.pixels().bounds(), |[_, last]| changed_rect(last.view(), frame.pixels()));
        let [_, last] = pictures.get_or_insert_with(|| [(); 2].map(|()| frame.pixels().to_image()));
        last.paste(rect.x, rect.y, frame.pixels().crop(rect));
        let mut new = frame.pixels().crop(rect).to_image();
        if options.changes_hidden {
            new.blank_hidden();
        }
        visit(new.view());
        if options.control.stop.is_due() {
            return Ok(None);
        }
    }
    Ok(pictures.map(|[first, _]| first))
}

pub(super) fn drafts(
    file: &[u8],
    document: &Document,
    chunks: &Chunks<'_>,
    options: &OptimizeOptions,
) -> Result<Vec<Draft>> {
    // The first picture and the default image are held beside all that the planner needs.
    let (header, pictures) = (document.header(), 1 + u64::from(document.default_image().is_some()));
    let (canvas, each) = (canvas_bytes(header), memory_per_thread(header));
    let options = &options.beside(pictures * canvas);
    planner::check_memory(header, &options.decoding.limits)?;
    let mut meters = meters(options.threads_within(each), options);
    if (options.keeps(Keep::Palette) && document.header().palette().is_some())
        || blends_partly(document)?
    {
        return Ok(Vec::new());
    }
    let mut fallback = document
        .default_image()
        .map(|image| image.view().convert(image.format().to_rgba()))
        .transpose()?;
    fallback.iter_mut().filter(|_| options.changes_hidden).for_each(Image::blank_hidden);
    let mut facts = Facts::new();
    let Some(mut first) = survey(file, fallback.as_ref(), options, |pixels| facts.add(pixels))?
    else {
        return Ok(Vec::new());
    };
    if facts.hidden(options).is_some()
        && survey(file, fallback.as_ref(), options, |pixels| facts.check_key(pixels, options))?
            .is_none()
    {
        return Ok(Vec::new());
    }
    if options.changes_hidden {
        first.blank_hidden();
    }
    let layouts = facts.layouts(first.view(), true, chunks, options);
    let mut drafts = Vec::new();
    let plans = best_plans(file, layouts, &first, chunks, &mut meters, options)?;
    let options = &options.beside(memory_of(&plans));
    meters.truncate(options.threads_within(each + promotion_memory(canvas, options)));
    let options = &options.beside(each);
    for (layout, head, planned) in plans {
        let hidden =
            Placement { is_hidden: true, ..Placement::still(first.width(), first.height()) };
        let mut planes: Vec<_> =
            fallback.iter().map(|image| (hidden, layout.pack(image.view()))).collect();
        planes.extend(planned.into_iter().map(|frame| {
            let (rect, delay, disposal, blend) =
                (frame.rect, frame.delay, frame.disposal, frame.painted.blend);
            (Placement { rect, delay, disposal, blend, is_hidden: false }, frame.painted.plane)
        }));
        let filter = |meter: &mut Compressor, (placement, plane): (Placement, Plane)| {
            let best = plane.search(std::slice::from_mut(meter), options).into_iter().next()?;
            Some((best.bits, (placement, plane.filtered(&best.filters))))
        };
        let Some(frames) = parallel::map(&mut meters, planes.into_iter(), filter)
            .into_iter()
            .collect::<Option<Vec<_>>>()
        else {
            break;
        };
        let (bits, frames): (Vec<u64>, _) = frames.into_iter().unzip();
        let obstacle = layout.samples().obstacle(true);
        drafts.push(Draft { head, frames, trial_bits: bits.iter().sum(), obstacle });
    }
    Ok(drafts)
}

type Plan = (Layout, Head, Vec<Planned<Packed>>);

fn memory_of(plans: &[Plan]) -> u64 {
    plans.iter().flat_map(|(_, _, frames)| frames).map(|frame| Packer::memory(&frame.painted)).sum()
}

pub(super) fn canvas_bytes(header: &Header) -> u64 {
    area(header.width, header.height, header.format.to_rgba().bytes_per_pixel())
}

/// The bytes that a thread takes to choose a frame's filters: the rows on trial, and a sample of them.
pub(super) fn memory_per_thread(header: &Header) -> u64 {
    2 * canvas_bytes(header)
}

/// The frames in the best of `layouts`.
///
/// The `first` picture can rank layouts whose frames follow the same rules. What it is worth to blend, or to
/// start a frame anywhere, shows only once all the frames are planned.
fn best_plans(
    file: &[u8],
    mut layouts: Vec<Layout>,
    first: &Image,
    chunks: &Chunks<'_>,
    meters: &mut [Compressor],
    options: &OptimizeOptions,
) -> Result<Vec<Plan>> {
    // One picture overrates what a palette costs, so a layout of one byte a pixel is always preferred.
    let rank = |layout: &Layout| {
        (layout.samples().obstacle(true).is_some(), layout.ihdr().bits_per_pixel() > 8)
    };
    layouts.retain(|layout| chunks.head(layout).is_some());
    let best = layouts.iter().map(rank).min();
    let mut families: BTreeMap<_, Vec<Layout>> = BTreeMap::new();
    for layout in layouts.into_iter().filter(|layout| Some(rank(layout)) == best) {
        let rules = Rules::of_apng(layout.samples());
        families.entry((rules.may_blend, rules.starts_at_left_edge)).or_default().push(layout);
    }
    let most = if options.effort.level() < 8 { 1 } else { 2 };
    let mut plans: Vec<Plan> = Vec::new();
    for family in families.into_values() {
        for (layout, head) in best_layouts(family, first, chunks, most, true, meters) {
            let blank = blank_of(&layout, first.view());
            let mut packer =
                Packer { layout: &layout, blank, meter: &mut meters[0], options, is_first: true };
            let (beam, options) =
                (planner::widest_beam(options.effort), &options.beside(memory_of(&plans)));
            let Some(planned) = plan(file, &mut packer, beam, options)? else {
                return Ok(plans);
            };
            plans.push((layout, head, planned));
            plans.sort_by_cached_key(|(_, head, planned)| {
                8 * head.len() as u64 + planned.iter().map(|frame| frame.painted.bits).sum::<u64>()
            });
            plans.truncate(most);
        }
    }
    Ok(plans)
}

/// A fully transparent pixel of `layout`, in the format of `picture`, if its frames may be blended.
fn blank_of(layout: &Layout, picture: ImageView<'_>) -> Option<Vec<u8>> {
    if !Rules::of_apng(layout.samples()).may_blend {
        return None;
    }
    let color = match &layout.palette {
        Some(palette) => palette.colors()[usize::from(palette.transparent_index()?)],
        None => [0; 4],
    };
    Some(color.map(|sample| vec![sample; picture.format().bytes_per_pixel() / 4]).concat())
}
