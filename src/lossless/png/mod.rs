//! The smallest PNG or APNG.
//!
//! There are many layouts for the same pixels, and many ways to filter each. Deflate at its limit is
//! too slow to try on them all, so they go through heats: a quick parse of a sample, a quick parse of
//! the whole, and only for the best few the real thing.

mod animated;
mod chunks;
mod draft;
mod filters;
mod heats;
mod layout;
mod memory;
mod order;
mod plane;
mod reduce;
mod strategies;

use std::rc::Rc;

use super::found::Found;
use super::memory::unless_over_limit;
use super::options::OptimizeOptions;
use crate::animation::stored::Placement;
use crate::base::effort::Effort;
use crate::base::error::Result;
use crate::deflate::bands::Banding;
use crate::deflate::compress::Compressor;
use crate::pixel::header::Header;
use crate::pixel::image::Image;
use crate::png::Document;
use chunks::Chunks;
use draft::Draft;
use heats::{Heats, best_layouts, meters};
use layout::Layout;
use memory::Sizes;
use plane::Plane;

/// The copies of a file that are held while one is put together from its streams and another is kept.
const FILE_COPIES: u64 = 3;

/// About the most that the search takes, beside the planner's working memory.
pub(super) fn memory_for(
    file_len: u64,
    header: &Header,
    stored_pixels: u64,
    options: &OptimizeOptions,
) -> u64 {
    let (shared, searching, plane) = if header.is_timed {
        // The frames as they are stored, and as they are planned, perhaps with alpha and in two layouts.
        let pixel_bytes = 3 * header.format.to_rgba().bytes_per_pixel() as u64;
        let canvas = animated::canvas_bytes(header);
        let shared = stored_pixels * pixel_bytes + 2 * canvas + FILE_COPIES * file_len;
        (shared, animated::memory_per_thread(header), canvas)
    } else {
        let sizes = Sizes::new(file_len as usize, header);
        let shared = sizes.most(&Heats::new(options.effort, header)).max(sizes.reducing());
        (shared, sizes.per_thread(), sizes.plane())
    };
    let each = searching.max(Banding::usual(options.effort, plane).memory_per_thread());
    shared + options.threads_within(each) as u64 * each
}

/// Luck can outweigh effort, so an effort also tries all that the one below it does.
pub(super) fn search(file: &[u8], options: &OptimizeOptions) -> Result<Found> {
    let mut found = search_once(file, options, true)?;
    let len = |found: &Found| found.rewritten.as_ref().map_or(u64::MAX, |file| file.len() as u64);
    // Efforts 1 to 3 share one search, and 4 to 6 another. The optimal parse is far ahead of them all.
    let lower_levels: &[u8] = match options.effort.level() {
        4..=6 => &[3],
        8 => &[7],
        9 => &[8, 7],
        _ => &[],
    };
    for &level in lower_levels {
        if found.rewritten.is_none() || options.control.stop.is_due() {
            break;
        }
        let lower = options.beside(len(&found)).with_effort(Effort::new(level)?);
        let rival = unless_over_limit(search_once(file, &lower, false), &mut found.was_cut_down)?;
        if let Some(rival) = rival.filter(|rival| len(rival) < len(&found)) {
            // The rival's rows have not met this effort's Deflate yet.
            let was_cut_down = found.was_cut_down || rival.was_cut_down;
            found = Found { may_gain_again: true, was_cut_down, ..rival };
        }
    }
    Ok(found)
}

/// With the input's own rows among the finalists, if it `takes_own`. Those change from one run to the next, so only
/// the effort that was asked for does.
fn search_once(file: &[u8], options: &OptimizeOptions, takes_own: bool) -> Result<Found> {
    let document = Document::decode_with(file, &options.decoding)?;
    let header = document.header();
    options.check_frames(header)?;
    let chunks = Chunks::read(file, &document, &options.selection);
    let (metadata, defects) = (document.metadata(), document.defects());
    let mut found = Found::new(chunks.stripped(), chunks.tied(), metadata, defects, options);
    if !found.may_rewrite(options) {
        return Ok(found);
    }
    // Frames are planned on pictures that still have the input's hidden colours, and the result has others.
    found.may_gain_again = header.is_timed && options.changes_hidden;
    let mut heats = Heats::new(options.effort, header);
    let file_len = file.len() as u64;
    let mut drafts = if header.is_timed {
        let frames = document.frames().iter().map(|frame| frame.pixels());
        let images = frames.chain(document.default_image().map(Image::view));
        let stored = images.map(|image| image.row_len() as u64 * u64::from(image.height())).sum();
        // The input's own rows will take the place of the document, and files will be made of the drafts.
        let planning = options.beside(FILE_COPIES * file_len);
        planning.decoding.limits.check_memory(stored, "optimising the image")?;
        let drafts = animated::drafts(file, &document, &chunks, &planning.beside(stored));
        drop(document);
        unless_over_limit(drafts, &mut found.was_cut_down)?.unwrap_or_default()
    } else {
        let sizes = Sizes::new(file.len(), header);
        options.decoding.limits.check_memory(sizes.reducing(), "optimising the image")?;
        let (image, layouts) = reduce::of_still(&document, &chunks, options)?;
        drop(document);
        let sizes = sizes.with_layouts(&layouts, image.width());
        if heats != Heats::LEANEST && sizes.most(&heats) > options.decoding.limits.max_memory() {
            (heats, found.was_cut_down) = (Heats::LEANEST, true);
        }
        options.decoding.limits.check_memory(sizes.most(&heats), "optimising the image")?;
        let searching = options.beside(sizes.searching(&heats));
        let mut meters = meters(searching.threads_within(sizes.per_thread()), options);
        let searching = searching.beside(sizes.per_thread());
        still_drafts(image, layouts, &chunks, &heats, &mut meters, &searching)
    };
    // The input's own rows take the place of no other finalist, unless there is to be only one.
    let own = (takes_own && !options.control.stop.is_due())
        .then(|| Draft::as_stored(&chunks, &drafts, options));
    drafts.extend(own.flatten());
    drafts.sort_by_key(Draft::rough_len);
    drafts.truncate(if heats.finalists == 1 { 1 } else { usize::MAX });

    // Beside Deflate there are the drafts, the streams that it is making, and any best file so far.
    let files = if drafts.len() > 1 { 2 } else { 1 };
    let options = &options.beside(drafts.iter().map(Draft::memory).sum::<u64>() + files * file_len);
    let best = last_heat(&drafts, &chunks, options, &mut found.was_cut_down)?;
    found.obstacle = best.as_ref().and_then(|(_, draft)| draft.obstacle);
    (found.rewritten, found.dropped) = (best.map(|best| best.0), chunks.dropped());
    Ok(found)
}

/// The smallest file that any of `drafts` makes, and that draft.
fn last_heat<'a>(
    drafts: &'a [Draft],
    chunks: &Chunks<'_>,
    options: &OptimizeOptions,
    was_cut_down: &mut bool,
) -> Result<Option<(Vec<u8>, &'a Draft)>> {
    let level = options.effort.level().max(1);
    // The lazy parser may do better with less effort. The optimal one is slow, so only the winner gets all of it.
    let levels = match level {
        ..=3 => 1..=level,
        4..=6 => 3..=level,
        _ if drafts.len() > 1 => 7..=7,
        _ => level..=level,
    };
    let mut best: Option<(Vec<u8>, &Draft)> = None;
    let mut enter = |best: &mut Option<(Vec<u8>, &'a Draft)>, draft: &'a Draft, level| {
        if best.is_none() || !options.control.stop.is_due() {
            let file = draft.encode(chunks, Effort::new(level)?, options, was_cut_down)?;
            *best = best.take().into_iter().chain([(file, draft)]).min_by_key(|best| best.0.len());
        }
        Result::Ok(())
    };
    for level in levels.clone().rev() {
        drafts.iter().try_for_each(|draft| enter(&mut best, draft, level))?;
    }
    if let Some(&(_, winner)) = best.as_ref().filter(|_| !levels.contains(&level)) {
        enter(&mut best, winner, level)?;
    }
    Ok(best)
}

fn still_drafts(
    image: Image,
    layouts: Vec<Layout>,
    chunks: &Chunks<'_>,
    heats: &Heats,
    meters: &mut [Compressor],
    options: &OptimizeOptions,
) -> Vec<Draft> {
    let placement = Placement::still(image.width(), image.height());
    let mut finalists = Vec::new();
    for (layout, head) in
        best_layouts(layouts, &image, chunks, heats.layouts, heats.takes_twins, meters)
    {
        let plane = Rc::new(layout.pack(image.view()));
        for trial in plane.search(meters, options) {
            finalists
                .push((head.len() as u64 + trial.bits / 8, (head.clone(), plane.clone(), trial)));
        }
        finalists =
            heats.finalists(finalists, |(head, _, trial)| (head.clone(), trial.is_unfiltered()));
    }
    drop(image);
    let draft = |(_, (head, plane, trial)): (_, (_, Rc<Plane>, filters::Trial))| Draft {
        head,
        frames: vec![(placement, plane.filtered(&trial.filters))],
        trial_bits: trial.bits,
        obstacle: None,
    };
    finalists.into_iter().map(draft).collect()
}
