//! Makes a GIF's blocks, from frames whose rectangles and palettes someone else has chosen.

use std::io::Write;

use super::options::EncodeOptions;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::parallel;
use crate::gif::block::{HAS_TABLE, IMAGE, INTERLACED, TRAILER, push_sub_blocks};
use crate::gif::extension::{self, Control};
use crate::gif::frame::Frame;
use crate::gif::interlace::interlace;
use crate::lzw::{WhenFull, encoder::Encoder};
use crate::pixel::header::Header;
use crate::pixel::metadata::Entry;
use crate::pixel::palette::{Palette, highest_index};

/// In the screen's flags: the palette's colours have eight bits a channel.
const FULL_RESOLUTION: u8 = 0x70;

pub(crate) struct Screen<'a> {
    pub(crate) header: &'a Header,
    pub(crate) palette: Option<&'a Palette>,
    pub(crate) is_87a: bool,
}

pub(crate) struct Writer<W> {
    out: W,
    style: Style,
    /// One for each thread.
    encoders: Vec<Encoder>,
}

/// What is the same for every frame.
struct Style {
    global: Option<Palette>,
    interlace: bool,
    /// What to try when the LZW table fills.
    policies: &'static [WhenFull],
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
        let policies: &[_] = if options.effort.level() < 7 {
            &[WhenFull::Clear]
        } else {
            &[WhenFull::Clear, WhenFull::Keep]
        };
        let encoders =
            (0..parallel::thread_count(options.threads)).map(|_| Encoder::new()).collect();
        Self {
            out,
            style: Style { global: None, interlace: options.interlace, policies },
            encoders,
        }
    }

    pub(crate) fn write_screen(&mut self, screen: &Screen<'_>) -> Result<()> {
        check_size(screen.header)?;
        let mut bytes = if screen.is_87a { b"GIF87a" } else { b"GIF89a" }.to_vec();
        push_numbers(&mut bytes, &[screen.header.width, screen.header.height]);
        // Viewers that paint the background colour, as browsers do not, should paint nothing.
        let background = screen.palette.and_then(Palette::transparent_index).unwrap_or(0);
        bytes.extend([FULL_RESOLUTION | table_flags(screen.palette), background, 0]);
        push_table(&mut bytes, screen.palette);
        extension::push_plays(&mut bytes, screen.header.plays);
        self.style.global = screen.palette.cloned();
        Ok(self.out.write_all(&bytes)?)
    }

    pub(crate) fn global_palette(&self) -> Option<&Palette> {
        self.style.global.as_ref()
    }

    pub(crate) fn write_metadata<'a>(
        &mut self,
        entries: impl IntoIterator<Item = &'a Entry>,
    ) -> Result<()> {
        let mut bytes = Vec::new();
        entries.into_iter().for_each(|entry| extension::push_metadata(&mut bytes, &entry.content));
        Ok(self.out.write_all(&bytes)?)
    }

    /// The bytes of each of `frames`.
    pub(super) fn encode_frames(&mut self, frames: &[Frame]) -> Vec<Vec<u8>> {
        parallel::map(&mut self.encoders, frames.iter(), |encoder, frame| {
            self.style.encode(frame, encoder)
        })
    }

    pub(super) fn write_encoded(&mut self, frame: &[u8]) -> Result<()> {
        Ok(self.out.write_all(frame)?)
    }

    pub(crate) fn write_frames(&mut self, frames: &[Frame]) -> Result<()> {
        self.encode_frames(frames).iter().try_for_each(|frame| self.write_encoded(frame))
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
        if len > highest.into() || (len > 0 && !frame.indices().iter().any(is_stray)) {
            return frame.palette.clone();
        }
        let mut longer = table.cloned().unwrap_or_else(|| Palette::of([]));
        longer.cover(highest);
        Some(longer)
    }

    fn encode(&self, frame: &Frame, encoder: &mut Encoder) -> Vec<u8> {
        let highest = highest_index(frame.indices());
        let local = self.local_palette(frame, highest);
        let (rect, mut bytes) = (frame.rect, Vec::new());
        if frame.control != Control::default() {
            frame.control.push(&mut bytes);
        }
        bytes.push(IMAGE);
        push_numbers(&mut bytes, &[rect.x, rect.y, rect.width, rect.height]);
        bytes.push(table_flags(local.as_ref()) | if self.interlace { INTERLACED } else { 0 });
        push_table(&mut bytes, local.as_ref());

        let interlaced =
            self.interlace.then(|| interlace(frame.indices(), rect.width as usize, rect.height));
        let min_code_size = (highest | 2).ilog2() as u8 + 1;
        let compress = |&when_full| {
            let mut codes = Vec::new();
            encoder.encode(
                interlaced.as_deref().unwrap_or(frame.indices()),
                min_code_size,
                when_full,
                &mut codes,
            );
            codes
        };
        bytes.push(min_code_size);
        push_sub_blocks(
            &mut bytes,
            &self.policies.iter().map(compress).min_by_key(Vec::len).unwrap_or_default(),
        );
        bytes
    }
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
