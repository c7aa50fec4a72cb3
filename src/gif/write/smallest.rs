//! Compresses each way to store a frame, and keeps the smallest.

use super::paint::TRANSPARENT;
use super::writer::{Style, min_code_size};
use crate::base::pipeline::Worker;
use crate::gif::extension::Control;
use crate::gif::frame::Frame;
use crate::lzw::WhenFull;
use crate::lzw::encoder::Encoder;
use crate::pixel::palette::{Palette, highest_index};

/// Says about how many bytes a frame takes.
#[derive(Default)]
pub(super) struct Scale {
    /// Made for the first frame that has no codes yet.
    lzw: Option<Encoder>,
}

/// The bytes of a frame that are not its codes.
pub(super) fn overhead(frame: &Frame) -> usize {
    /// A control block, an image's descriptor, and the bytes around its data.
    const FRAMING: usize = 20;
    FRAMING + frame.palette.as_ref().map_or(0, |palette| 3 << palette.index_bits())
}

impl Scale {
    pub(super) fn weigh(&mut self, frame: &Frame) -> usize {
        let codes = frame.codes.as_ref().map_or_else(
            || {
                let (size, mut codes) = (min_code_size(highest_index(frame.indices())), Vec::new());
                self.lzw.get_or_insert_with(Encoder::new).encode(
                    frame.indices(),
                    size,
                    WhenFull::Clear,
                    &mut codes,
                );
                codes.len()
            },
            |(_, codes)| codes.len(),
        );
        overhead(frame) + codes + codes / 255
    }
}

pub(super) struct Smallest {
    pub(super) style: Style,
    pub(super) lzw: Encoder,
}

impl Worker for Smallest {
    type Job = Vec<Frame>;
    type Output = Vec<u8>;

    fn work(&mut self, variants: Vec<Frame>) -> Vec<u8> {
        let encoded = variants.iter().map(|frame| (frame, self.style.encode(frame, &mut self.lzw)));
        let Some((best, bytes)) = encoded.min_by_key(|(_, bytes)| bytes.len()) else {
            return Vec::new();
        };
        let shared =
            self.style.global.as_ref().and_then(|global| with_global_palette(best, global));
        let shared = shared.map(|frame| self.style.encode(&frame, &mut self.lzw));
        shared.filter(|shared| shared.len() <= bytes.len()).unwrap_or(bytes)
    }

    fn another(&self) -> Self {
        Self { style: self.style.clone(), lzw: Encoder::new() }
    }
}

/// The same frame without a palette of its own, if `global` has its colours and an index to spare for
/// its transparency.
fn with_global_palette(frame: &Frame, global: &Palette) -> Option<Frame> {
    let entries = &global.table()[..1 << global.index_bits()];
    let mut map = Vec::new();
    for color in frame.palette.as_ref()?.colors() {
        let find = || entries.iter().position(|entry| entry[..3] == color[..3]);
        map.push(if *color == TRANSPARENT { None } else { Some(find()? as u8) });
    }
    let spare =
        || (0..entries.len()).map(|index| index as u8).find(|&index| !map.contains(&Some(index)));
    let transparent = if map.contains(&None) { Some(spare()?) } else { None };
    let map: Vec<u8> = map.iter().flat_map(|index| index.or(transparent)).collect();
    let indices: Vec<u8> = frame.indices().iter().map(|&index| map[usize::from(index)]).collect();
    Some(Frame {
        indices: indices.into(),
        palette: None,
        codes: None,
        control: Control { transparent, ..frame.control },
        ..*frame
    })
}
