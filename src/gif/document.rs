//! A GIF as it is stored.

use super::EncodeOptions;
use super::extension::{Control, aspect_of};
use super::frame::Frame;
use super::read::Reader;
use super::write::writer::{Screen, Writer};
use crate::animation::stored::{Pixels, Reader as _, Step};
use crate::base::defect::Defect;
use crate::base::error::Result;
use crate::base::feed::Feed;
use crate::base::options::DecodeOptions;
use crate::pixel::header::Header;
use crate::pixel::metadata::Metadata;
use crate::pixel::palette::Palette;

/// A file as it is stored: rectangles of palette indices, de-interlaced, not composed.
///
/// ```
/// use pixwring::gif::Document;
///
/// let document = Document::decode(&std::fs::read("fixtures/bounce.gif")?)?;
/// let copy = Document::decode(&document.encode(&Default::default())?)?;
/// for (old, new) in document.frames().iter().zip(copy.frames()) {
///     assert_eq!((old.rect(), old.indices()), (new.rect(), new.indices()));
/// }
/// # Ok::<(), pixwring::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Document {
    header: Header,
    is_87a: bool,
    /// The index of the background colour.
    background: u8,
    global_palette: Option<Palette>,
    frames: Vec<Frame>,
    metadata: Metadata,
    defects: Vec<Defect>,
}

impl Document {
    /// Decodes a file with the default limits and strictness.
    pub fn decode(file: &[u8]) -> Result<Self> {
        Self::decode_with(file, &DecodeOptions::default())
    }

    /// Decodes a file. A damaged frame is only as high as the rows that exist.
    pub fn decode_with(file: &[u8], options: &DecodeOptions) -> Result<Self> {
        let (mut reader, mut feed) = (Reader::new(options, Pixels::Native), Feed::whole(file));
        let (mut frames, mut claimed) = (Vec::new(), 0);
        loop {
            match reader.step(&mut feed)? {
                Step::FrameStart => {
                    claimed += reader.findings().placement.rect.area() as u64;
                    reader
                        .findings()
                        .check_frame_memory(claimed, frames.len())
                        .map_err(|error| error.at(feed.offset))?;
                }
                Step::FrameEnd => frames.push(reader.take_frame()),
                Step::End => break,
                _ => {}
            }
        }
        let (is_87a, global_palette) = (reader.is_87a(), reader.global_palette().cloned());
        let ([background, _], found) = (reader.hints, reader.into_findings());
        let header = found.header.with_frame_count(frames.len() as u32);
        Ok(Self {
            header,
            is_87a,
            background,
            global_palette,
            frames,
            metadata: found.metadata,
            defects: found.log.into_defects(),
        })
    }

    /// The canvas's size, the first frame's colours and the number of plays.
    pub fn header(&self) -> &Header {
        &self.header
    }

    /// The palette of the frames that have none of their own.
    pub fn global_palette(&self) -> Option<&Palette> {
        self.global_palette.as_ref()
    }

    /// The frames. The format allows a file to have none.
    pub fn frames(&self) -> &[Frame] {
        &self.frames
    }

    /// Everything that is not pixels.
    pub fn metadata(&self) -> &Metadata {
        &self.metadata
    }

    /// The metadata, to change before encoding.
    pub fn metadata_mut(&mut self) -> &mut Metadata {
        &mut self.metadata
    }

    /// How the file departs from the specification.
    pub fn defects(&self) -> &[Defect] {
        &self.defects
    }

    /// The same frames, compressed afresh. The document's metadata is written unless `options` has
    /// some of its own. A GIF87a stays one if it uses nothing newer.
    pub fn encode(&self, options: &EncodeOptions) -> Result<Vec<u8>> {
        let metadata = if options.metadata.is_empty() { &self.metadata } else { &options.metadata };
        let is_plain = self.header.plays == 1
            && metadata.is_empty()
            && self.frames.iter().all(|frame| frame.control == Control::default());
        let screen = Screen {
            header: &self.header,
            palette: self.global_palette(),
            is_87a: self.is_87a && is_plain,
            hints: [self.background, aspect_of(metadata)],
        };
        let mut writer = Writer::new(Vec::new(), options);
        writer.write_screen(&screen)?;
        writer.write_metadata(metadata.entries.iter().filter(|entry| !entry.is_late))?;
        writer.write_frames(&self.frames, |_| &[])?;
        writer.write_metadata(metadata.entries.iter().filter(|entry| entry.is_late))?;
        writer.finish()
    }
}
