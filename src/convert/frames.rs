//! Opens the frames that are to be written, edited, and finds out what is true of all of them.

use crate::animation::source::Source;
use crate::animation::stored::Pixels;
use crate::base::error::Result;
use crate::decode::sniff::FileType;
use crate::edit::pick::Pick;
use crate::encode::layout;
use crate::encode::options::{OutputOptions, OutputPixels, OutputType};
use crate::input::file::{Input, InputOptions};
use crate::input::open::{Needs, keep, open_all};
use crate::metadata::appearance::orientation;
use crate::pixel::exif::Reframing;
use crate::pixel::format::PixelFormat;
use crate::pixel::header::Header;
use crate::pixel::orient::swaps_axes;
use crate::pixel::rect::Rect;

/// The type of the first input, unless it is raw.
pub(super) fn first_type(inputs: &mut [Input], reading: &InputOptions) -> Result<Option<FileType>> {
    inputs.first_mut().filter(|_| reading.raw.is_none()).map_or(Ok(None), Input::file_type)
}

/// Whether the delays come from a frame rate, and not from another animation.
pub(super) fn is_real_time(first_type: Option<FileType>, reading: &InputOptions) -> bool {
    !reading.delays.is_empty() || first_type == Some(FileType::Y4m)
}

/// The width and height of the output, once it is upright, as it is if it is resized.
pub(super) fn size_of(
    inputs: &mut [Input],
    reading: &InputOptions,
    options: &OutputOptions,
) -> Result<[u32; 2]> {
    let first_type = first_type(inputs, reading)?;
    let needs = Needs { upright: true, ..Needs::PICTURES };
    let (source, _) = open_edited(inputs, first_type, reading, needs, options)?;
    Ok([source.header().width, source.header().height])
}

/// The frames that are to be written.
pub(super) struct Frames<'a> {
    pub(super) source: Box<dyn Source + 'a>,
    /// It is true of all of them.
    pub(super) header: Header,
    pub(super) reframing: Option<Reframing>,
}

pub(super) fn open_described<'a>(
    inputs: &'a mut [Input],
    first_type: Option<FileType>,
    reading: &'a InputOptions,
    options: &OutputOptions,
) -> Result<Frames<'a>> {
    let (wants_indices, any_palettes) = match options.pixels {
        OutputPixels::Format(format) => {
            (format.pixels == PixelFormat::Indexed8, format.has_palette_per_frame())
        }
        OutputPixels::Same if options.output_type == OutputType::Raw => {
            (true, reading.raw.is_some())
        }
        _ => (options.output_type.is_ours() && options.quantizing.quality.is_none(), false),
    };
    let pixels = if wants_indices { Pixels::Native } else { Pixels::Expand };
    let needs = Needs {
        pixels,
        still_or_not: options.output_type.is_ours() && options.frame.is_none(),
        // An edit is meant for the picture as it is shown. Neither a GIF nor a later frame can say how to turn it.
        upright: options.edits.change_geometry()
            || options.output_type == OutputType::Gif
            || inputs.len() > 1,
    };
    let may_vary = inputs.len() > 1
        || (wants_indices && matches!(first_type, Some(FileType::Png | FileType::Gif)))
        || reading.raw.as_ref().is_some_and(|layout| layout.format.has_palette_per_frame());
    let mut described = None;
    if may_vary {
        inputs.iter_mut().try_for_each(|input| keep(input, reading))?;
        let (mut source, _) = open_edited(inputs, first_type, reading, needs, options)?;
        described = match source.header() {
            _ if source.is_uniform() => None,
            // Unless there is a palette to keep, a GIF is made from RGBA whatever comes.
            header if options.output_type == OutputType::Gif && header.palette().is_none() => {
                Some(layout::with_format(header.clone(), PixelFormat::Rgba8))
            }
            _ => Some(layout::survey(&mut *source, any_palettes)?),
        };
    }
    let (source, reframing) = open_edited(inputs, first_type, reading, needs, options)?;
    let header = described.unwrap_or_else(|| source.header().clone());
    Ok(Frames { source, header, reframing })
}

fn open_edited<'a>(
    inputs: &'a mut [Input],
    first_type: Option<FileType>,
    reading: &'a InputOptions,
    needs: Needs,
    options: &OutputOptions,
) -> Result<(Box<dyn Source + 'a>, Option<Reframing>)> {
    let mut source = open_all(inputs, reading, needs)?;
    if let Some(frame) = options.frame {
        source = Box::new(Pick::still(source, frame));
    }
    let size = |source: &dyn Source| Rect::sized(source.header().width, source.header().height);
    let (old, turn) = (size(&*source), orientation(source.metadata()).filter(|_| needs.upright));
    let source =
        options.edits.apply(source, is_real_time(first_type, reading), &reading.decode.limits)?;
    let (new, scale) = (size(&*source), options.edits.scale(old, size(&*source)));
    let reframing = (turn.is_some() || scale.is_some()).then(|| Reframing {
        width: new.width,
        height: new.height,
        is_upright: true,
        swaps_axes: turn.is_some_and(swaps_axes),
        scale: scale.unwrap_or((1.0, 1.0)),
    });
    Ok((source, reframing))
}

/// Makes `header` that of a still image or of an animation, as the output is to be.
pub(super) fn with_timing(
    mut header: Header,
    is_split: bool,
    reading: &InputOptions,
    options: &OutputOptions,
) -> Header {
    let is_retimed = !reading.delays.is_empty() && options.frame.is_none();
    if is_split {
        header = header.to_still();
    }
    if !header.is_timed
        && (options.output_type == OutputType::Apng
            || (is_retimed && !is_split && options.output_type == OutputType::Gif))
    {
        header = header.with_frame_count(1);
    }
    match options.plays {
        Some(plays) if header.is_timed => header.with_plays(plays),
        _ => header,
    }
}
