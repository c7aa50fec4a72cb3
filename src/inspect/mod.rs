//! What is inside a PNG or GIF, and what is wrong with it: the job behind `pixwring inspect`.
//!
//! ```
//! use pixwring::inspect::{InspectOptions, inspect};
//! use pixwring::{ImageView, Input, PixelFormat, png};
//!
//! let mut file = png::encode(ImageView::new(2, 1, PixelFormat::Gray8, &[0, 9])?, &Default::default())?;
//! file.extend(b"junk");
//! let found = inspect(Input::from_bytes("a.png", file), &InspectOptions::default().with_details(true))?;
//! assert_eq!(found.blocks.iter().map(|block| &block.name[..]).collect::<Vec<_>>(), ["IHDR", "IDAT", "IEND"]);
//! assert_eq!(found.defects[0].kind(), pixwring::DefectKind::TrailingBytes);
//! # Ok::<(), pixwring::Error>(())
//! ```

mod details;
mod gif;
mod heat;
mod legend;
mod png;
mod report;

pub use report::{
    Block, ColorType, Compression, DeflateBlock, DeflateBlockKind, HeatMapScale, Inspection,
    StoredFrame,
};

use crate::animation::stored::{Pixels, Reader, Step};
use crate::base::control::{Control, Progress, Stage};
use crate::base::defect::Strictness;
use crate::base::error::Result;
use crate::base::feed::Feed;
use crate::base::limits::Limits;
use crate::base::options::DecodeOptions;
use crate::decode::sniff::FileType;
use crate::decode::summary::summarize;
use crate::input::file::Input;
use crate::input::open::refuse;
use details::Details;
use heat::Heat;

/// How closely to look. There is no strictness to set, since every defect is reported.
#[derive(Clone, Debug, Default)]
pub struct InspectOptions {
    limits: Limits,
    details: bool,
    heat_map: bool,
    control: Control,
}

impl InspectOptions {
    /// Sets how much memory and how many pixels a file may ask for.
    #[must_use]
    pub fn with_limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Sets whether to list the blocks, and to look inside each frame's compressed data.
    #[must_use]
    pub fn with_details(self, details: bool) -> Self {
        Self { details, ..self }
    }

    /// Sets what watches the job and can end it.
    #[must_use]
    pub fn with_control(self, control: Control) -> Self {
        Self { control, ..self }
    }

    /// Sets whether to draw [`Inspection::heat_map`], which brings the details with it.
    #[must_use]
    pub fn with_heat_map(self, heat_map: bool) -> Self {
        Self { heat_map, ..self }
    }
}

/// Reads all of a file, as leniently as it must, and decodes every frame without composing any.
///
/// It fails only if there is nothing to describe, or if the file is over the limits. A file with no
/// defects follows the specification; one with a defect that is damage is refused by a decoder unless
/// that is lenient.
///
/// ```
/// use pixwring::inspect::{ColorType, InspectOptions, inspect};
/// use pixwring::{ImageView, Input, PixelFormat, gif};
///
/// let file = gif::encode(ImageView::new(2, 1, PixelFormat::Gray8, &[0, 9])?, &Default::default())?;
/// let found = inspect(Input::from_bytes("a.gif", file), &InspectOptions::default())?;
/// assert_eq!((found.summary.width, found.summary.frames), (2, 1));
/// assert!(found.color_type == ColorType::Indexed && found.defects.is_empty());
/// # Ok::<(), pixwring::Error>(())
/// ```
pub fn inspect(mut input: Input, options: &InspectOptions) -> Result<Inspection> {
    examine(&mut input, options).map_err(|error| error.in_file(input.name()))
}

fn examine(input: &mut Input, options: &InspectOptions) -> Result<Inspection> {
    let decoding =
        DecodeOptions::default().with_limits(options.limits).with_strictness(Strictness::Lenient);
    let decoding = options.control.govern(&decoding);
    let mut reader: Box<dyn Reader> = match input.file_type()? {
        Some(FileType::Png) => Box::new(crate::png::read::Reader::new(
            &decoding,
            Pixels::Native,
            crate::png::read::Scope::Strips,
        )),
        Some(FileType::Gif) => Box::new(crate::gif::read::Reader::new(&decoding, Pixels::Native)),
        _ => return Err(input.head().map(|head| refuse(input.name(), &head, "PNG or GIF"))?),
    };
    let file = input.read_all(&decoding)?;
    let summary = summarize(&file[..], &decoding)?;
    decoding.limits.check_frames(summary.width, summary.height, summary.frames)?;
    let (mut feed, mut stored_frames) = (Feed::whole(&file), Vec::new());
    loop {
        match reader.step(&mut feed)? {
            Step::FrameStart => {
                reader.findings().check_frame_memory(0, stored_frames.len())?;
                stored_frames.push(StoredFrame::new(&reader.findings().placement));
            }
            Step::Rows => {
                let (frame, fraction) = (
                    stored_frames.len().saturating_sub(1) as u64,
                    feed.offset as f64 / file.len() as f64,
                );
                let (frames, fraction) = (Some(summary.frames), Some(fraction));
                options.control.tell(Progress {
                    frame,
                    frames,
                    fraction,
                    ..Progress::of(Stage::Reading)
                });
            }
            Step::End => break,
            _ => {}
        }
    }
    let found = reader.findings();
    let is_apng = summary.file_type == FileType::Png && found.header.is_timed;
    let mut inspection = Inspection {
        bytes: file.len() as u64,
        summary,
        color_type: ColorType::Indexed,
        bit_depth: 8,
        palette_len: found.header.palette().map(|palette| palette.len()),
        is_interlaced: false,
        is_apng,
        metadata: found.metadata.clone(),
        defects: found.log.defects().to_vec(),
        blocks: Vec::new(),
        stored_frames,
        heat_map: None,
        heat_map_scale: None,
    };
    let (width, height) = (found.header.width, found.header.height);
    let heat = options.heat_map.then(|| Heat::new(width, height, &decoding.limits)).transpose()?;
    let mut details = (options.details || options.heat_map).then(|| Details::new(heat, &decoding));
    match inspection.summary.file_type {
        FileType::Png => png::describe(&file, &mut inspection, details.as_mut()),
        _ => gif::describe(&file, &mut inspection, details.as_mut()),
    }
    if let Some(details) = details {
        (inspection.heat_map, inspection.heat_map_scale) =
            details.finish()?.map(|heat| heat.draw()).unzip();
    }
    Ok(inspection)
}
