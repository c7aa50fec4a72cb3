//! A GIF, and each of its frames, that lacks only its LZW.

use super::blocks::Blocks;
use crate::animation::readers::needs_control;
use crate::animation::stored::Disposal;
use crate::base::parallel;
use crate::gif::block::{TRAILER, push_sub_blocks};
use crate::gif::extension::Control;
use crate::gif::write::writer::{self, push_image, push_screen};
use crate::gif::{Document, Frame};
use crate::lossless::options::OptimizeOptions;
use crate::lzw::encoder::Encoder;
use crate::lzw::search::bits_of_stream;
use crate::pixel::header::Header;
use crate::pixel::palette::{Palette, highest_index};
use crate::pixel::rect::Rect;

/// A frame that lacks only its LZW.
pub(super) struct Draft<'a> {
    pub(super) rect: Rect,
    pub(super) control: Control,
    pub(super) local: Option<Palette>,
    pub(super) indices: std::borrow::Cow<'a, [u8]>,
    pub(super) min_code_size: u8,
    /// About the bytes that its plain LZW takes, unless it has an original to be judged by.
    pub(super) plain_len: usize,
    /// The frame as the input has it, from its descriptor on.
    pub(super) original: Option<&'a [u8]>,
    /// The number of the first of the input's frames that it shows.
    pub(super) source: usize,
}

/// A whole file that lacks only its LZW.
pub(super) struct Candidate<'a> {
    pub(super) global: Option<Palette>,
    /// The index of the input's background colour, unless the table had no room for it.
    pub(super) background: Option<u8>,
    pub(super) frames: Vec<Draft<'a>>,
}

pub(super) fn table_len(palette: Option<&Palette>) -> usize {
    palette.map_or(0, |palette| 3 << palette.index_bits())
}

pub(super) fn min_code_size(indices: &[u8]) -> u8 {
    writer::min_code_size(highest_index(indices))
}

impl Draft<'_> {
    /// The bytes of so many plain codes, with the length of each sub-block.
    pub(super) fn len_of(codes: usize, min_code_size: u8) -> usize {
        let len = bits_of_stream(codes, min_code_size).div_ceil(8) as usize + 1;
        len + len.div_ceil(255)
    }

    pub(super) fn rough_len(&self) -> usize {
        let fresh = 12 + table_len(self.local.as_ref()) + self.plain_len;
        8 * usize::from(self.control != Control::default())
            + self.original.map_or(fresh, <[u8]>::len)
    }

    pub(super) fn encode(&self, encoder: &mut Encoder, options: &OptimizeOptions) -> Vec<u8> {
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
    pub(super) fn new(
        global: Option<Palette>,
        background: Option<u8>,
        mut frames: Vec<Draft<'a>>,
    ) -> Self {
        let mut after = Disposal::Keep;
        for frame in &mut frames {
            frame.control.is_explicit = needs_control(after);
            after = frame.control.disposal;
        }
        Self { global, background, frames }
    }

    pub(super) fn as_stored(
        document: &'a Document,
        blocks: &Blocks<'a>,
        encoder: &mut Encoder,
    ) -> Self {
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

    /// The bytes of its frames' indices.
    pub(super) fn memory(&self) -> u64 {
        self.frames.iter().map(|frame| frame.indices.len() as u64).sum()
    }

    pub(super) fn rough_len(&self) -> usize {
        table_len(self.global.as_ref()) + self.frames.iter().map(Draft::rough_len).sum::<usize>()
    }

    pub(super) fn encode(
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
