//! A PNG or APNG as it is stored.

use super::EncodeOptions;
use super::read::{Reader, Scope};
use super::write::writer::Writer;
use crate::animation::delay::Delay;
use crate::animation::stored::{Blend, Disposal, Pixels, Placement, Reader as _, Step};
use crate::base::defect::Defect;
use crate::base::error::Result;
use crate::base::feed::Feed;
use crate::base::options::DecodeOptions;
use crate::metadata::table::Meaning;
use crate::pixel::header::Header;
use crate::pixel::image::Image;
use crate::pixel::metadata::Metadata;
use crate::pixel::rect::Rect;
use crate::pixel::view::ImageView;

/// A file as it is stored: rectangles of pixels, de-interlaced, not composed.
///
/// Palette images keep their indices, a byte each. A still image is one frame.
///
/// ```
/// use pixwring::png::Document;
///
/// let mut document = Document::decode(&std::fs::read("fixtures/bounce.apng")?)?;
/// *document.metadata_mut() = document.metadata().clone().with_text("Title", "Bounce")?;
/// let titled = Document::decode(&document.encode(&Default::default())?)?;
/// assert_eq!(titled.metadata().texts().next().map(|text| text.text()), Some("Bounce"));
/// assert_eq!(titled.frames()[1].rect(), document.frames()[1].rect());
/// # Ok::<(), pixwring::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Document {
    header: Header,
    default_image: Option<Image>,
    frames: Vec<Frame>,
    metadata: Metadata,
    defects: Vec<Defect>,
    is_interlaced: bool,
}

/// One stored frame of a [`Document`].
#[derive(Clone, Debug)]
pub struct Frame {
    pub(crate) placement: Placement,
    image: Image,
}

impl Frame {
    /// The pixels of its rectangle.
    pub fn pixels(&self) -> ImageView<'_> {
        self.image.view()
    }

    /// Where it is drawn.
    pub fn rect(&self) -> Rect {
        self.placement.rect
    }

    /// How long it is shown.
    pub fn delay(&self) -> Delay {
        self.placement.delay
    }

    /// What happens to its rectangle afterwards.
    pub fn disposal(&self) -> Disposal {
        self.placement.disposal
    }

    /// How it meets what is on the canvas.
    pub fn blend(&self) -> Blend {
        self.placement.blend
    }
}

impl Document {
    /// Decodes a file with the default limits and strictness.
    pub fn decode(file: &[u8]) -> Result<Self> {
        Self::decode_with(file, &DecodeOptions::default())
    }

    /// Decodes a file. Rows that a damaged frame lacks are zeros.
    pub fn decode_with(file: &[u8], options: &DecodeOptions) -> Result<Self> {
        let (mut reader, mut feed) =
            (Reader::new(options, Pixels::Native, Scope::WholeFrames), Feed::whole(file));
        let (mut frames, mut claimed) = (Vec::new(), 0);
        loop {
            let step = reader.step(&mut feed)?;
            let found = reader.findings();
            match step {
                Step::FrameStart => {
                    claimed += found.placement.rect.area() as u64
                        * found.header.format.bytes_per_pixel() as u64;
                    found
                        .check_frame_memory(claimed, frames.len())
                        .map_err(|error| error.at(feed.offset))?;
                }
                Step::FrameEnd => {
                    frames.push(Frame { placement: found.placement, image: reader.take_frame()? })
                }
                Step::End => break,
                _ => {}
            }
        }
        let is_interlaced = reader.is_interlaced();
        let found = reader.into_findings();
        let mut header = found.header;
        // The palette grows if a pixel's index is past its end.
        header.palette = frames.last().and_then(|frame| frame.image.palette().cloned());
        let mut default_image = None;
        match &mut frames[..] {
            [only] if only.placement.is_hidden => {
                (only.placement.is_hidden, header.is_timed) = (false, false)
            }
            [first, ..] if first.placement.is_hidden => {
                default_image = Some(frames.remove(0).image)
            }
            _ => {}
        }
        header.frame_count = Some(frames.len() as u32);
        Ok(Self {
            header,
            default_image,
            frames,
            metadata: found.metadata,
            defects: found.log.into_defects(),
            is_interlaced,
        })
    }

    /// The canvas's size, the frames' format and the number of plays.
    pub fn header(&self) -> &Header {
        &self.header
    }

    /// The frames, of which there is at least one.
    pub fn frames(&self) -> &[Frame] {
        &self.frames
    }

    /// The image for viewers without APNG, if it is not the first frame.
    pub fn default_image(&self) -> Option<&Image> {
        self.default_image.as_ref()
    }

    /// Whether the file was interlaced.
    pub fn is_interlaced(&self) -> bool {
        self.is_interlaced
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

    /// The same frames at the same depth, compressed afresh. The document's metadata is written
    /// unless `options` has some of its own, but for what new pixel data makes untrue: a signature, or an unknown
    /// chunk whose type says that it is unsafe to copy.
    pub fn encode(&self, options: &EncodeOptions) -> Result<Vec<u8>> {
        let mut options = options.clone();
        options.storage.bits = options.storage.bits.or(self.header.storage.bits);
        options.storage.color_key = self.header.storage.color_key;
        if options.metadata.is_empty() {
            (options.metadata, options.is_vetted) = (self.metadata.clone(), true);
            let entries = &mut options.metadata.entries;
            entries.retain(|entry| Meaning::of(&entry.content).outlasts_recompression());
        }
        let mut writer = Writer::new(Vec::new(), &self.header, &options, Default::default())?;
        if let Some(image) = &self.default_image {
            writer.write_frame(
                &Placement { is_hidden: true, ..Placement::still(image.width(), image.height()) },
                image.view(),
            )?;
        }
        for frame in &self.frames {
            writer.write_frame(&frame.placement, frame.pixels())?;
        }
        Ok(writer.finish()?.0)
    }
}
