//! Makes a GIF's blocks, from frames whose rectangles and palettes someone else has chosen.

use std::io::Write;

use super::options::EncodeOptions;
use crate::base::effort::Effort;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::parallel;
use crate::base::stop::Stop;
use crate::gif::block::{HAS_TABLE, IMAGE, INTERLACED, TRAILER, push_sub_blocks};
use crate::gif::extension;
use crate::gif::frame::Frame;
use crate::gif::interlace::interlace;
use crate::lzw::{WhenFull, encoder::Encoder};
use crate::pixel::header::Header;
use crate::pixel::metadata::Entry;
use crate::pixel::palette::{Palette, highest_index};
use crate::pixel::rect::Rect;

/// In the screen's flags: the palette's colours have eight bits a channel.
const FULL_RESOLUTION: u8 = 0x70;

pub(crate) struct Screen<'a> {
    pub(crate) header: &'a Header,
    pub(crate) palette: Option<&'a Palette>,
    pub(crate) is_87a: bool,
    /// The background's index, and the aspect byte.
    pub(crate) hints: [u8; 2],
}

pub(crate) struct Writer<W> {
    out: W,
    pub(super) style: Style,
    threads: usize,
    /// One for each thread, once there have been frames.
    encoders: Vec<Encoder>,
}

/// What is the same for every frame.
#[derive(Clone)]
pub(super) struct Style {
    pub(super) global: Option<Palette>,
    interlace: bool,
    effort: Effort,
    stop: Stop,
}

pub(super) fn check_size(header: &Header) -> Result<()> {
    if header.width.max(header.height) > u16::MAX.into() {
        let cause = format!(
            "a GIF cannot be {} x {}: each side stops at 65535 pixels",
            header.width, header.height
        );
        return Err(Error::new(ErrorKind::Unsupported, cause).remedy("write a PNG instead"));
    }
    Ok(())
}

impl<W: Write> Writer<W> {
    pub(crate) fn new(out: W, options: &EncodeOptions) -> Self {
        Self {
            out,
            style: Style {
                global: None,
                interlace: options.interlace,
                effort: options.effort,
                stop: options.quantizing.stop.clone(),
            },
            threads: parallel::thread_count(options.threads),
            encoders: Vec::new(),
        }
    }

    pub(crate) fn write_screen(&mut self, screen: &Screen<'_>) -> Result<()> {
        check_size(screen.header)?;
        let mut bytes = Vec::new();
        push_screen(&mut bytes, screen.header, screen.palette, screen.is_87a, screen.hints);
        self.style.global = screen.palette.cloned();
        Ok(self.out.write_all(&bytes)?)
    }

    pub(crate) fn write_metadata<'a>(
        &mut self,
        entries: impl IntoIterator<Item = &'a Entry>,
    ) -> Result<()> {
        let mut bytes = Vec::new();
        entries.into_iter().for_each(|entry| extension::push_metadata(&mut bytes, &entry.content));
        Ok(self.out.write_all(&bytes)?)
    }

    pub(super) fn write_encoded(&mut self, frame: &[u8]) -> Result<()> {
        Ok(self.out.write_all(frame)?)
    }

    /// `before` gives the metadata that goes before the frame at each place.
    pub(crate) fn write_frames<'a>(
        &mut self,
        frames: &[Frame],
        before: impl Fn(usize) -> &'a [Entry],
    ) -> Result<()> {
        self.encoders
            .resize_with(self.threads.min(frames.len()).max(self.encoders.len()), Encoder::new);
        let encoded = parallel::map(&mut self.encoders, frames.iter(), |encoder, frame| {
            self.style.encode(frame, encoder)
        });
        for (place, frame) in encoded.iter().enumerate() {
            self.write_metadata(before(place))?;
            self.write_encoded(frame)?;
        }
        Ok(())
    }

    pub(crate) fn finish(mut self) -> Result<W> {
        self.out.write_all(&[TRAILER])?;
        self.out.flush()?;
        Ok(self.out)
    }
}

impl Style {
    /// A frame that was read with indices past its table gets a table that has them, in black. Its
    /// transparent index needs no entry.
    fn local_palette(&self, frame: &Frame, highest: u8) -> Option<Palette> {
        let table = frame.palette.as_ref().or(self.global.as_ref());
        let len = table.map_or(0, |table| 1 << table.index_bits());
        let is_stray =
            |&index: &u8| u16::from(index) >= len && Some(index) != frame.control.transparent;
        if len > u16::from(highest) || (len > 0 && !frame.indices().iter().any(is_stray)) {
            return frame.palette.clone();
        }
        let mut longer = table.cloned().unwrap_or_else(|| Palette::of([]));
        longer.cover(highest);
        Some(longer)
    }

    pub(super) fn encode(&self, frame: &Frame, encoder: &mut Encoder) -> Vec<u8> {
        let highest = highest_index(frame.indices());
        let local = self.local_palette(frame, highest);
        let (rect, mut bytes) = (frame.rect, Vec::new());
        let planned = frame.codes.as_ref().filter(|_| !self.interlace);
        let min_code_size = planned.map_or(min_code_size(highest), |&(size, _)| size);
        frame.control.push_unless_default(&mut bytes);
        push_image(&mut bytes, rect, local.as_ref(), self.interlace, min_code_size);

        let interlaced =
            self.interlace.then(|| interlace(frame.indices(), rect.width as usize, rect.height));
        let (indices, mut codes) = (interlaced.as_deref().unwrap_or(frame.indices()), Vec::new());
        if let Some((_, planned)) = planned {
            codes.clone_from(planned);
        } else if self.effort < Effort::OPTIMIZING || indices.is_empty() {
            encoder.encode(indices, min_code_size, WhenFull::Clear, &mut codes);
        } else {
            codes = encoder.encode_smallest(indices, min_code_size, self.effort, &self.stop);
        }
        push_sub_blocks(&mut bytes, &codes);
        bytes
    }
}

/// The least that holds every index up to `highest`.
pub(crate) fn min_code_size(highest: u8) -> u8 {
    (highest | 2).ilog2() as u8 + 1
}

/// All that comes before the metadata and the frames. `hints` are the background's index and the aspect.
pub(crate) fn push_screen(
    out: &mut Vec<u8>,
    header: &Header,
    global: Option<&Palette>,
    is_87a: bool,
    hints: [u8; 2],
) {
    out.extend(if is_87a { b"GIF87a" } else { b"GIF89a" });
    push_numbers(out, &[header.width, header.height]);
    out.extend([FULL_RESOLUTION | table_flags(global), hints[0], hints[1]]);
    push_table(out, global);
    extension::push_plays(out, header.plays);
}

/// All of an image that comes before its data.
pub(crate) fn push_image(
    out: &mut Vec<u8>,
    rect: Rect,
    local: Option<&Palette>,
    is_interlaced: bool,
    min_code_size: u8,
) {
    out.push(IMAGE);
    push_numbers(out, &[rect.x, rect.y, rect.width, rect.height]);
    out.push(table_flags(local) | if is_interlaced { INTERLACED } else { 0 });
    push_table(out, local);
    out.push(min_code_size);
}

fn push_numbers(out: &mut Vec<u8>, numbers: &[u32]) {
    out.extend(numbers.iter().flat_map(|&number| (number as u16).to_le_bytes()));
}

fn table_flags(palette: Option<&Palette>) -> u8 {
    palette.map_or(0, |palette| HAS_TABLE | (palette.index_bits() - 1))
}

/// A table's length is a power of two, so it is filled up with black.
fn push_table(out: &mut Vec<u8>, palette: Option<&Palette>) {
    for color in palette.map_or(&[][..], |palette| &palette.table()[..1 << palette.index_bits()]) {
        out.extend_from_slice(&color[..3]);
    }
}
