//! The smallest GIF: its frames planned afresh, or its own frames with better LZW.

mod blocks;
mod paint;
mod tables;

use super::memory::unless_over_limit;
use super::options::{Keep, OptimizeOptions};
use super::planner::Painter;
use super::{Found, planner};
use crate::animation::readers::{KEPT_WITHOUT_TRANSPARENT_INDEX, needs_control};
use crate::animation::stored::Disposal;
use crate::base::effort::Effort;
use crate::base::error::Result;
use crate::base::limits::area;
use crate::base::parallel;
use crate::gif::block::{TRAILER, push_sub_blocks};
use crate::gif::extension::Control;
use crate::gif::write::tables::lacking_transparency;
use crate::gif::write::writer::{self, push_image, push_screen};
use crate::gif::{Document, Frame};
use crate::lzw::encoder::Encoder;
use crate::lzw::search::bits_of_stream;
use crate::pixel::header::Header;
use crate::pixel::metadata::Content;
use crate::pixel::palette::{Palette, highest_index};
use crate::pixel::rect::Rect;
use crate::quantize::exact::Colors;
use blocks::Blocks;

/// A frame that lacks only its LZW.
struct Draft<'a> {
    rect: Rect,
    control: Control,
    local: Option<Palette>,
    indices: std::borrow::Cow<'a, [u8]>,
    min_code_size: u8,
    /// About the bytes that its plain LZW takes, unless it has an original to be judged by.
    plain_len: usize,
    /// The frame as the input has it, from its descriptor on.
    original: Option<&'a [u8]>,
    /// The number of the first of the input's frames that it shows.
    source: usize,
}

/// A whole file that lacks only its LZW.
struct Candidate<'a> {
    global: Option<Palette>,
    /// The index of the input's background colour, unless the table had no room for it.
    background: Option<u8>,
    frames: Vec<Draft<'a>>,
}

fn table_len(palette: Option<&Palette>) -> usize {
    palette.map_or(0, |palette| 3 << palette.index_bits())
}

fn min_code_size(indices: &[u8]) -> u8 {
    writer::min_code_size(highest_index(indices))
}

impl Draft<'_> {
    /// The bytes of so many plain codes, with the length of each sub-block.
    fn len_of(codes: usize, min_code_size: u8) -> usize {
        let len = bits_of_stream(codes, min_code_size).div_ceil(8) as usize + 1;
        len + len.div_ceil(255)
    }

    fn rough_len(&self) -> usize {
        let fresh = 12 + table_len(self.local.as_ref()) + self.plain_len;
        8 * usize::from(self.control != Control::default())
            + self.original.map_or(fresh, <[u8]>::len)
    }

    fn encode(&self, encoder: &mut Encoder, options: &OptimizeOptions) -> Vec<u8> {
        let (mut control, mut image) = (Vec::new(), Vec::new());
        self.control.push_unless_default(&mut control);
        if self.original.is_none() || !options.control.stop.is_due() {
            push_image(&mut image, self.rect, self.local.as_ref(), false, self.min_code_size);
            push_sub_blocks(
                &mut image,
                &encoder.encode_smallest(
                    &self.indices,
                    self.min_code_size,
                    options.effort,
                    &options.control.stop,
                ),
            );
        }
        let original =
            self.original.filter(|original| image.is_empty() || original.len() <= image.len());
        [&control, original.unwrap_or(&image)].concat()
    }
}

impl<'a> Candidate<'a> {
    /// Leaves out each graphic control extension that no reader needs.
    fn new(global: Option<Palette>, background: Option<u8>, mut frames: Vec<Draft<'a>>) -> Self {
        let mut after = Disposal::Keep;
        for frame in &mut frames {
            frame.control.is_explicit = needs_control(after);
            after = frame.control.disposal;
        }
        Self { global, background, frames }
    }

    fn as_stored(document: &'a Document, blocks: &Blocks<'a>, encoder: &mut Encoder) -> Self {
        let draft = |(place, frame): (usize, &'a Frame)| {
            // The file may end within the last frame's data, once all its pixels are there.
            let original = blocks.images.get(place).copied();
            let size = min_code_size(frame.indices());
            let plain_len = match original {
                Some(_) => 0,
                None => Draft::len_of(encoder.count_codes(frame.indices(), size), size),
            };
            Draft {
                rect: frame.rect,
                control: frame.control,
                local: frame.palette.clone(),
                indices: frame.indices().into(),
                min_code_size: size,
                plain_len,
                original,
                source: place,
            }
        };
        let frames = document.frames().iter().enumerate().map(draft).collect();
        Self::new(document.global_palette().cloned(), Some(blocks.hints[0]), frames)
    }

    fn rough_len(&self) -> usize {
        table_len(self.global.as_ref()) + self.frames.iter().map(Draft::rough_len).sum::<usize>()
    }

    fn encode(
        &self,
        header: &Header,
        blocks: &Blocks<'_>,
        encoders: &mut [Encoder],
        options: &OptimizeOptions,
    ) -> Vec<u8> {
        let mut file = Vec::new();
        let is_87a = blocks.is_87a
            && blocks.hints[1] == 0
            && header.plays == 1
            && blocks.metadata.is_empty()
            && self.frames.iter().all(|frame| frame.control == Control::default());
        let hints = [self.background.unwrap_or(0), blocks.hints[1]];
        push_screen(&mut file, header, self.global.as_ref(), is_87a, hints);
        let encoded = parallel::map(encoders, self.frames.iter(), |encoder, frame| {
            frame.encode(encoder, options)
        });
        let mut metadata = blocks.metadata.iter().peekable();
        for (frame, bytes) in self.frames.iter().zip(encoded) {
            while let Some((_, block)) = metadata.next_if(|&&(place, _)| place <= frame.source) {
                file.extend(*block);
            }
            file.extend(bytes);
        }
        metadata.for_each(|(_, block)| file.extend(*block));
        [&file, &[TRAILER][..], blocks.trailing].concat()
    }
}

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
    // The frames as they are stored, and as they are planned, in two ways.
    3 * stored_pixels + FILE_COPIES * file_len + options.threads_within(each) as u64 * each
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
        let mut indexer = paint::Indexer::new(&mut encoders[0], options.effort);
        let planned = planner::plan(file, &mut indexer, options);
        if let Some(planned) = unless_over_limit(planned, &mut found.was_cut_down)?.flatten() {
            let held = planned.iter().map(|frame| paint::Indexer::memory(&frame.painted)).sum();
            encoders.truncate(options.beside(held).threads_within(each));
            if let Some(fresh) = tables::settle(planned, blocks.background, &mut encoders, options)
            {
                if misleads_readers {
                    candidates.clear();
                    found.obstacle = None;
                }
                candidates.push(fresh);
            }
        }
    }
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
