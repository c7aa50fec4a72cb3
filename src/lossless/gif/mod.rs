//! The smallest GIF: its frames planned afresh, or its own frames with better LZW.

mod blocks;
mod draft;
mod paint;
mod tables;

use super::found::Found;
use super::memory::unless_over_limit;
use super::options::{Keep, OptimizeOptions};
use super::planner::{self, Painter};
use crate::animation::readers::KEPT_WITHOUT_TRANSPARENT_INDEX;
use crate::base::effort::Effort;
use crate::base::error::Result;
use crate::base::limits::area;
use crate::gif::Document;
use crate::gif::write::tables::lacking_transparency;
use crate::lzw::encoder::Encoder;
use crate::pixel::header::Header;
use crate::pixel::metadata::Content;
use crate::pixel::rect::Rect;
use crate::quantize::exact::Colors;
use blocks::Blocks;
use draft::Candidate;

/// Whether it is one picture whose one table could be no shorter, so that planning has next to nothing to find.
fn is_tight_still(document: &Document) -> bool {
    let ([frame], Some(table)) = (document.frames(), document.global_palette()) else {
        return false;
    };
    let mut is_used = [false; 256];
    frame.indices().iter().for_each(|&index| is_used[usize::from(index)] = true);
    let used: Vec<_> = table
        .colors()
        .iter()
        .zip(is_used)
        .filter(|(_, is_used)| *is_used)
        .map(|(color, _)| color)
        .collect();
    frame.palette.is_none()
        && 2 * used.len() > table.len()
        && Colors::of(used.iter().copied()).list().len() == used.len()
}

/// The copies of a file that are held while one candidate is encoded and another is kept.
const FILE_COPIES: u64 = 4;

/// The bytes that a thread takes for a frame of so many `pixels`: a few ways to paint it, and several parses,
/// none of which has more codes than the pixels or than about the bytes of the file.
fn memory_per_thread(file_len: u64, pixels: u64) -> u64 {
    3 * pixels + 6 * pixels.min(file_len)
}

/// About the most that the search takes, beside the planner's working memory.
pub(super) fn memory_for(
    file_len: u64,
    header: &Header,
    stored_pixels: u64,
    options: &OptimizeOptions,
) -> u64 {
    let each = memory_per_thread(file_len, area(header.width, header.height, 1));
    // The frames as they are stored, as they are planned, in two ways, and as any earlier plan has them.
    let copies = 2 + planner::beams(options.effort).len().min(2) as u64;
    copies * stored_pixels + FILE_COPIES * file_len + options.threads_within(each) as u64 * each
}

pub(super) fn search(file: &[u8], options: &OptimizeOptions) -> Result<Found> {
    let document = Document::decode_with(file, &options.decoding)?;
    let header = document.header();
    options.check_frames(header)?;
    let (blocks, stripped) = Blocks::read(file, &options.selection)?;
    // The aspect byte has its place in any case, so it is never stripped.
    let mut metadata = document.metadata().clone();
    metadata.entries.retain(|entry| !matches!(*entry.content, Content::PixelAspect(_)));
    let mut found =
        Found::new(stripped, blocks.tied.clone(), &metadata, document.defects(), options);
    if !found.may_rewrite(options) {
        return Ok(found);
    }
    // A frame that is cut short is judged by an estimate now, and by its true length in the result.
    found.may_gain_again = blocks.images.len() < document.frames().len();
    let (file_len, canvas) = (file.len() as u64, Rect::sized(header.width, header.height));
    let stored: usize = document.frames().iter().map(|frame| frame.indices().len()).sum();
    let options = &options.beside(stored as u64 + FILE_COPIES * file_len);
    let each = memory_per_thread(file_len, canvas.area() as u64);
    options.decoding.limits.check_memory(each, "optimising the image")?;
    let mut encoders: Vec<_> = (0..options.threads_within(each)).map(|_| Encoder::new()).collect();
    let mut candidates = vec![Candidate::as_stored(&document, &blocks, &mut encoders[0])];
    let misleads_readers = !lacking_transparency(document.frames(), Some(canvas)).is_empty();
    // A wait for a key press belongs to a frame as it is stored.
    let waits = document.frames().iter().any(|frame| frame.control.waits_for_input);
    found.obstacle = misleads_readers.then_some(KEPT_WITHOUT_TRANSPARENT_INDEX);
    if !options.keeps(Keep::Palette)
        && !waits
        && (options.effort > Effort::OPTIMIZING || misleads_readers || !is_tight_still(&document))
    {
        let mut fresh: Option<Candidate<'_>> = None;
        for &beam in planner::beams(options.effort) {
            let options = &options.beside(fresh.as_ref().map_or(0, Candidate::memory));
            let mut indexer = paint::Indexer::new(&mut encoders[0], options.paints_thoroughly());
            let planned = planner::plan(file, &mut indexer, beam, options);
            let Some(planned) = unless_over_limit(planned, &mut found.was_cut_down)?.flatten()
            else {
                break;
            };
            let held = planned.iter().map(|frame| paint::Indexer::memory(&frame.painted)).sum();
            encoders.truncate(options.beside(held).threads_within(each));
            let settled = tables::settle(planned, blocks.background, &mut encoders, options);
            fresh = fresh.into_iter().chain(settled).min_by_key(Candidate::rough_len);
            // One picture is drawn in one way.
            if document.frames().len() == 1 {
                break;
            }
        }
        if fresh.is_some() && misleads_readers {
            candidates.clear();
            found.obstacle = None;
        }
        candidates.extend(fresh);
    }
    options.control.stop.check()?;
    // The search gains a few percent at most, so a candidate that is further behind than that is given up.
    let least = candidates.iter().map(Candidate::rough_len).min().unwrap_or(0);
    candidates.retain(|candidate| candidate.rough_len() <= least + least / 20);
    candidates.sort_by_key(Candidate::rough_len);
    candidates.truncate(if options.effort.level() < 8 { 1 } else { 2 });
    let files = candidates
        .iter()
        .map(|candidate| (candidate.encode(header, &blocks, &mut encoders, options), candidate));
    if let Some((file, candidate)) = files.min_by_key(|(file, _)| file.len()) {
        found.rewritten = Some(file);
        found.dropped = (blocks.background.is_some() && candidate.background.is_none()).then(|| {
            "the new colour table has no room for the background colour, which browsers never show".into()
        });
    }
    Ok(found)
}
