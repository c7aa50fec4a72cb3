//! What the readers of both formats have in common: each is a machine that is fed bytes and yields
//! the frames of a file as they are stored.

use std::collections::BTreeSet;

use super::delay::Delay;
use crate::base::defect::{DefectKind, DefectLog};
use crate::base::error::Result;
use crate::base::feed::Feed;
use crate::base::options::DecodeOptions;
use crate::pixel::format::PixelFormat;
use crate::pixel::header::Header;
use crate::pixel::metadata::{Content, Entry, Metadata};
use crate::pixel::rect::Rect;
use crate::pixel::view::ImageView;

/// What happens to a frame's rectangle after it has been shown.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Disposal {
    /// It stays as it is.
    #[default]
    Keep,
    /// It becomes transparent. Both formats call this "background", but no background is painted.
    Clear,
    /// It goes back to what it was just before the frame was drawn.
    Restore,
}

/// How a frame's pixels meet those on the canvas.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Blend {
    /// They replace them, alpha included.
    #[default]
    Source,
    /// They are composited over them. GIF always does this.
    Over,
}

/// Where, how and for how long a stored frame is shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Placement {
    pub(crate) rect: Rect,
    pub(crate) delay: Delay,
    pub(crate) disposal: Disposal,
    pub(crate) blend: Blend,
    /// Set for an APNG's default image when that is no part of the animation.
    pub(crate) is_hidden: bool,
}

impl Placement {
    pub(crate) fn still(width: u32, height: u32) -> Self {
        let rect = Rect::sized(width, height);
        Self {
            rect,
            delay: Delay::ZERO,
            disposal: Disposal::Keep,
            blend: Blend::Source,
            is_hidden: false,
        }
    }
}

/// What a reader is to do with pixel data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pixels {
    /// Pass over it undecoded.
    Skip,
    /// Decode it, with a PNG's palette applied.
    Expand,
    /// Decode it, leaving palette indices as they are.
    Native,
}

/// How far a reader has come. A file gives `Header`, then for each frame `FrameStart`, any number
/// of `Rows` and `FrameEnd`, then `End` for ever; with `NeedInput` anywhere between them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Step {
    NeedInput,
    Header,
    FrameStart,
    Rows,
    /// Under [`Strictness::Lenient`](crate::Strictness), this may come before the last row has.
    FrameEnd,
    End,
}

pub(crate) trait Reader: Send {
    /// Takes from `feed` up to the next step. It must not be called again after an error.
    fn step(&mut self, feed: &mut Feed<'_>) -> Result<Step>;

    fn findings(&self) -> &Findings;

    /// The rows of the last step and the number of the first. After `FrameStart` there are none, but
    /// the view has the frame's format and palette.
    fn rows(&self) -> (u32, ImageView<'_>);
}

/// All that a reader has learnt but the pixels.
pub(crate) struct Findings {
    pub(crate) options: DecodeOptions,
    /// Its format is that of the stored frames.
    pub(crate) header: Header,
    /// Of the current frame.
    pub(crate) placement: Placement,
    pub(crate) metadata: Metadata,
    /// The names of what the file holds and [`Metadata`] does not.
    pub(crate) passed_over: BTreeSet<&'static str>,
    pub(crate) log: DefectLog,
    /// The bytes that a PNG's reader holds for the current frame: a few rows, or all if they are interlaced.
    pub(crate) frame_memory: u64,
    metadata_bytes: u64,
}

impl Findings {
    pub(crate) fn new(options: &DecodeOptions) -> Self {
        Self {
            options: options.clone(),
            header: Header::new(0, 0, PixelFormat::Rgba8),
            placement: Placement::still(0, 0),
            metadata: Metadata::default(),
            passed_over: BTreeSet::new(),
            log: DefectLog::new(options.strictness),
            frame_memory: 0,
            metadata_bytes: 0,
        }
    }

    /// How many more bytes of metadata may be kept.
    pub(crate) fn metadata_room(&self) -> usize {
        self.options.limits.max_metadata().saturating_sub(self.metadata_bytes) as usize
    }

    /// Counts an item of `bytes` against the limit, whether or not it is then kept, so that the work
    /// spent on metadata is bounded too.
    pub(crate) fn spend_on_metadata(&mut self, bytes: usize) {
        const ITEM_OVERHEAD: u64 = 256;
        self.metadata_bytes += bytes as u64 + ITEM_OVERHEAD;
    }

    pub(crate) fn add_metadata(&mut self, content: Content, is_late: bool) {
        self.metadata.entries.push(Entry { content: content.into(), is_late });
    }

    pub(crate) fn skip_large_metadata(&mut self, offset: u64) -> Result<()> {
        let limit = self.options.limits.max_metadata();
        let fault = format_args!("the metadata is over the limit of {limit} bytes");
        self.log.quirk(DefectKind::MetadataTooLarge, offset, fault, "what does not fit is skipped")
    }

    pub(crate) fn report_index_past_palette(&mut self, offset: u64) -> Result<()> {
        let fault = "a pixel's index is past the end of the palette";
        self.log.quirk(DefectKind::IndexPastPalette, offset, fault, "it is shown as black")
    }

    /// Checks that `pixel_bytes` over so many `frames` fit in memory, each frame with a palette.
    pub(crate) fn check_frame_memory(&self, pixel_bytes: u64, frames: usize) -> Result<()> {
        const FRAME_OVERHEAD: u64 = 1500;
        self.check_memory(pixel_bytes + frames as u64 * FRAME_OVERHEAD, "holding every frame")
    }

    /// Checks that `bytes` fit in memory beside the metadata.
    pub(crate) fn check_memory(&self, bytes: u64, what: &str) -> Result<()> {
        let kept = self.metadata_bytes.min(self.options.limits.max_metadata());
        self.options.limits.check_memory(bytes.saturating_add(kept), what).map(drop)
    }
}
