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
/// Our choice: in a file of fewer bytes, luck can outweigh effort, so an effort tries the one below it too.
const SMALL_FILE: usize = 8 << 10;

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

pub(super) fn search(file: &[u8], options: &OptimizeOptions) -> Result<Found> {
    search_down(file, options, true)
}

/// With the input's own rows among the finalists, if it `takes_own`. Those change from one run to the next, so only
/// the effort that was asked for does.
fn search_down(file: &[u8], options: &OptimizeOptions, takes_own: bool) -> Result<Found> {
    let found = search_once(file, options, takes_own)?;
    let len = |found: &Found| found.rewritten.as_ref().map_or(usize::MAX, Vec::len);
    // The optimal parse, which begins at the default effort, is far ahead of the lazy one.
    let has_rival = matches!(options.effort.level(), 2..=6 | 8..);
    if !has_rival || len(&found) >= SMALL_FILE || options.control.stop.is_due() {
        return Ok(found);
    }
    let lower = options.clone().with_effort(Effort::new(options.effort.level() - 1)?);
    let rival = search_down(file, &lower, false)?;
    // The rival's rows have not met this effort's Deflate yet.
    Ok(if len(&rival) < len(&found) { Found { may_gain_again: true, ..rival } } else { found })
}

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

    let effort = options.effort.max(Effort::new(1)?);
    let first_effort = if drafts.len() > 1 { effort.min(Effort::OPTIMIZING) } else { effort };
    // Beside Deflate there are the drafts, the streams that it is making, and any best file so far.
    let files = if drafts.len() > 1 { 2 } else { 1 };
    let options = &options.beside(drafts.iter().map(Draft::memory).sum::<u64>() + files * file_len);
    let mut best: Option<(Vec<u8>, &Draft)> = None;
    for draft in &drafts {
        if best.is_none() || !options.control.stop.is_due() {
            let file = draft.encode(&chunks, first_effort, options, &mut found.was_cut_down)?;
            best = best.into_iter().chain([(file, draft)]).min_by_key(|best| best.0.len());
        }
    }
    // The winner goes on to the full effort. The lazy parser may instead do better with less.
    let last_effort = match effort.level() {
        level @ 3..=6 => Effort::new(level - 1)?,
        _ => effort,
    };
    if let Some((file, draft)) =
        best.as_mut().filter(|_| last_effort != first_effort && !options.control.stop.is_due())
    {
        *file = std::cmp::min_by_key(
            std::mem::take(file),
            draft.encode(&chunks, last_effort, options, &mut found.was_cut_down)?,
            Vec::len,
        );
    }
    found.obstacle = best.as_ref().and_then(|(_, draft)| draft.obstacle);
    (found.rewritten, found.dropped) = (best.map(|best| best.0), chunks.dropped());
    Ok(found)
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
