//! An APNG's frames, planned afresh in the one layout that they all must share.

use super::chunks::Chunks;
use super::layout::Layout;
use super::plane::Plane;
use super::reduce::Facts;
use super::{Draft, best_layouts};
use crate::animation::changes::changed_rect;
use crate::animation::delay::Delay;
use crate::animation::stored::{Blend, Placement};
use crate::base::error::Result;
use crate::base::parallel;
use crate::deflate::compress::Compressor;
use crate::format::decoder::Decoder;
use crate::optimize::options::{Keep, OptimizeOptions};
use crate::optimize::planner::{Painter, plan};
use crate::pixel::image::Image;
use crate::pixel::view::ImageView;
use crate::png::Document;

/// Packs each frame that the planner proposes, and prices it by a quick parse.
struct Packer<'a> {
    layout: &'a Layout,
    /// A fully transparent pixel that the layout has, as RGBA.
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
    /// `target` with unchanged pixels transparent, if the others are opaque: only then does every viewer
    /// blend alike. With `spares_runs`, a short stretch of one colour keeps it, and so does not break a run.
    fn sparse(
        &self,
        under: ImageView<'_>,
        target: ImageView<'_>,
        spares_runs: bool,
    ) -> Option<Image> {
        let (blank, mut sparse) = (self.blank.as_ref()?, target.to_image());
        let size = blank.len();
        let is_opaque = |pixel: &[u8]| pixel[size - 1] & pixel[size - size / 4] == u8::MAX;
        for y in 0..target.height() {
            let (old, new, out) = (under.row(y), target.row(y), sparse.row_mut(y));
            let mut at = 0;
            while at < new.len() {
                let pairs = old[at..].chunks_exact(size).zip(new[at..].chunks_exact(size));
                let end = at + size * pairs.take_while(|(old, new)| old == new).count();
                let is_run = spares_runs
                    && at > 0
                    && end < new.len()
                    && new[at - size..end - size] == new[at..end];
                if !is_run {
                    out[at..end]
                        .chunks_exact_mut(size)
                        .for_each(|pixel| pixel.copy_from_slice(blank));
                }
                if new.get(end..end + size).is_some_and(|changed| !is_opaque(changed)) {
                    return None;
                }
                at = end + size;
            }
        }
        Some(sparse)
    }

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
    const CAN_ERASE: bool = true;

    fn paint(&mut self, under: ImageView<'_>, target: ImageView<'_>) -> Option<Packed> {
        let mut best = self.pack(target.to_image(), Blend::Source);
        // The first frame is also the default image, which is not blended with anything.
        if !std::mem::take(&mut self.is_first) {
            let mut ways: Vec<_> = [false, true]
                .into_iter()
                .map_while(|spares_runs| self.sparse(under, target, spares_runs))
                .collect();
            ways.dedup();
            for way in ways {
                best =
                    std::cmp::min_by_key(best, self.pack(way, Blend::Over), |packed| packed.bits);
            }
        }
        Some(best)
    }

    fn bits(&mut self, packed: &Packed) -> u64 {
        packed.bits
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
        if options.stop.is_due() {
            return Ok(None);
        }
    }
    Ok(pictures.map(|[first, _]| first))
}

pub(super) fn drafts(
    file: &[u8],
    document: &Document,
    chunks: &Chunks<'_>,
    meters: &mut [Compressor],
    options: &OptimizeOptions,
) -> Result<Vec<Draft>> {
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
    // The first picture overrates what a palette costs, and underrates a way to leave pixels as they are.
    let mut layouts = facts.layouts(first.view(), true, chunks, options);
    let rank = |layout: &Layout| {
        (layout.ihdr().bits_per_pixel() > 8, blank_of(layout, first.view()).is_none())
    };
    let best = layouts.iter().filter(|layout| chunks.head(layout).is_some()).map(rank).min();
    layouts.retain(|layout| Some(rank(layout)) == best);

    let mut drafts = Vec::new();
    for (layout, head) in best_layouts(
        layouts,
        &first,
        chunks,
        if options.effort.level() < 8 { 1 } else { 2 },
        meters,
    ) {
        let mut packer = Packer {
            layout: &layout,
            blank: blank_of(&layout, first.view()),
            meter: &mut meters[0],
            options,
            is_first: true,
        };
        let Some(planned) = plan(file, &mut packer, options)? else { break };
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
        let Some(frames) = parallel::map(meters, planes.into_iter(), filter)
            .into_iter()
            .collect::<Option<Vec<_>>>()
        else {
            break;
        };
        let (bits, frames): (Vec<u64>, _) = frames.into_iter().unzip();
        drafts.push(Draft { head, frames, trial_bits: bits.iter().sum() });
    }
    Ok(drafts)
}

/// A fully transparent pixel that `layout` can hold, in the format of `picture`.
fn blank_of(layout: &Layout, picture: ImageView<'_>) -> Option<Vec<u8>> {
    let size = picture.format().bytes_per_pixel();
    match &layout.palette {
        Some(palette) => Some(
            palette.colors()[usize::from(palette.transparent_index()?)]
                .map(|sample| vec![sample; size / 4])
                .concat(),
        ),
        None => (layout.key.is_some() || layout.ihdr().format().has_alpha()).then(|| vec![0; size]),
    }
}
