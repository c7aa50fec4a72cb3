//! The first two stages: opens the frames that are to be written, and edits them.

use crate::animation::source::Source;
use crate::animation::stored::Pixels;
use crate::base::error::Result;
use crate::base::limits::Limits;
use crate::decode::sniff::FileType;
use crate::edit::edits::Edits;
use crate::edit::flatten::flattened;
use crate::edit::pick::Pick;
use crate::edit::srgb::ToSrgb;
use crate::encode::lossy::needs_one_palette;
use crate::encode::options::{OutputOptions, OutputPixels, OutputType};
use crate::input::file::{Input, InputOptions};
use crate::input::open::{Needs, keep, open_all};
use crate::input::range::Span;
use crate::metadata::appearance::orientation;
use crate::metadata::table::Meaning;
use crate::pixel::exif::Reframing;
use crate::pixel::format::PixelFormat;
use crate::pixel::orient::swaps_axes;
use crate::pixel::rect::Rect;

/// Our choice of how many bytes of input are held in memory to spare a third reading.
const MOST_HELD: u64 = 16 << 20;

/// Frames that can be read from the start, and once more if they have to be surveyed first.
pub(super) trait Frames {
    fn open(&mut self) -> Result<Opened<'_>>;
}

/// One reading of some frames.
pub(super) struct Opened<'a> {
    pub(super) source: Box<dyn Source + 'a>,
    /// Whether they may differ from the header in their pixel format or palette.
    pub(super) may_vary: bool,
    /// Whether the delays come from a frame rate, and not from another animation.
    pub(super) is_real_time: bool,
    /// How they differ from the picture that the metadata describes.
    pub(super) reframing: Option<Reframing>,
}

impl Opened<'_> {
    fn size(&self) -> Rect {
        Rect::sized(self.source.header().width, self.source.header().height)
    }

    /// Their reframing, as one that changes nothing if they have none.
    fn framing(&self) -> Reframing {
        self.reframing.unwrap_or_else(|| Reframing {
            width: self.size().width,
            height: self.size().height,
            is_upright: false,
            swaps_axes: false,
            scale: (1.0, 1.0),
        })
    }

    pub(super) fn edited(mut self, edits: &Edits, limits: &Limits) -> Result<Self> {
        let (old_size, old) = (self.size(), self.framing());
        self.source = edits.apply(self.source, self.is_real_time, limits)?;
        self.is_real_time |= edits.change_timing();
        if let Some((across, down)) = edits.scale(old_size, self.size()) {
            let Rect { width, height, .. } = self.size();
            let scale = (old.scale.0 * across, old.scale.1 * down);
            self.reframing = Some(Reframing { width, height, scale, ..old });
        }
        Ok(self)
    }
}

/// The frames of a job's inputs, with its edits.
pub(super) struct Inputs<'a> {
    inputs: &'a mut [Input],
    reading: &'a InputOptions,
    options: &'a OutputOptions,
    /// The type of the first, unless it is raw.
    first_type: Option<FileType>,
    is_real_time: bool,
    needs: Needs,
    may_vary: bool,
}

impl<'a> Inputs<'a> {
    /// Spools any pipe that a survey may have to read.
    pub(super) fn new(
        inputs: &'a mut [Input],
        reading: &'a InputOptions,
        options: &'a OutputOptions,
    ) -> Result<Self> {
        let first_type = match inputs.first_mut() {
            Some(first) if reading.raw.is_none() => first.file_type()?,
            _ => None,
        };
        let wants_indices = match options.pixels {
            OutputPixels::Format(format) => format.pixels == PixelFormat::Indexed8,
            // Only as they are stored do an animation's frames show whether they need colour and alpha.
            _ if options.output_type == OutputType::Npy => true,
            OutputPixels::Same if options.output_type == OutputType::Raw => true,
            _ => options.output_type.is_ours() && options.quantizing.quality.is_none(),
        };
        let may_vary = inputs.len() > 1
            || (wants_indices && matches!(first_type, Some(FileType::Png | FileType::Gif)))
            || reading.raw.as_ref().is_some_and(|layout| layout.format.has_palette_per_frame());
        // A search for a size surveys its own spool for colours.
        let surveys_colors = options.frame.is_none()
            && options.max_bytes.is_none()
            && needs_one_palette(None, options);
        if may_vary || surveys_colors {
            let mut allowance = MOST_HELD.min(reading.decode.limits.max_memory() / 16);
            for input in &mut *inputs {
                input.expect_two_readings(&mut allowance, reading.decode.limits)?;
                keep(input, reading)?;
            }
        }
        // The range then says what black and white become in the output, so integers need no stretching.
        let writes_floats =
            matches!(options.pixels, OutputPixels::Format(format) if format.is_float());
        let needs = Needs {
            pixels: if wants_indices { Pixels::Native } else { Pixels::Expand },
            still_or_not: options.output_type.is_ours() && options.frame.is_none(),
            // An edit is meant for the picture as it is shown. Neither a GIF nor a later frame can say how to
            // turn it.
            upright: options.edits.change_geometry()
                || options.output_type == OutputType::Gif
                || inputs.len() > 1,
            span: Span::of(inputs, reading, writes_floats)?,
            srgb: to_srgb(options, first_type),
        };
        let is_real_time = !reading.delays.is_empty()
            || first_type == Some(FileType::Y4m)
            || inputs.first_mut().and_then(Input::frames).is_some();
        Ok(Self { inputs, reading, options, first_type, is_real_time, needs, may_vary })
    }

    /// The input, if there is one and it is a GIF.
    pub(super) fn only_gif(&mut self) -> Option<&mut Input> {
        match (&mut *self.inputs, self.first_type) {
            ([only], Some(FileType::Gif)) => Some(only),
            _ => None,
        }
    }
}

/// Whether inputs are converted to sRGB, of which the first has this type.
fn to_srgb(options: &OutputOptions, first_type: Option<FileType>) -> Option<ToSrgb> {
    let is_kept = |kind| options.selection.names(&Meaning::of_chunk(kind));
    // Browsers show a GIF's own colours as they are stored, so a GIF of a GIF keeps its look without this.
    let is_default = options.output_type == OutputType::Gif
        && first_type != Some(FileType::Gif)
        && !(options.exact || is_kept(*b"iCCP") || is_kept(*b"cICP"));
    match options.srgb {
        // A colour map takes grey levels for numbers, and its own colours are sRGB.
        _ if options.colormap.is_some() => None,
        Some(true) => Some(ToSrgb::Asked { is_marked: options.output_type.is_png() }),
        None if is_default => Some(ToSrgb::IfPossible),
        _ => None,
    }
}

impl Frames for Inputs<'_> {
    fn open(&mut self) -> Result<Opened<'_>> {
        let mut source = open_all(self.inputs, self.reading, self.needs)?;
        if let Some(frame) = self.options.frame {
            source = Box::new(Pick::still(source, frame));
        }
        let mut opened = Opened {
            may_vary: self.may_vary && !source.is_uniform(),
            is_real_time: self.is_real_time,
            reframing: None,
            source,
        };
        if let Some(turn) = orientation(opened.source.metadata()).filter(|_| self.needs.upright) {
            let swaps_axes = swaps_axes(turn);
            opened.reframing = Some(Reframing { is_upright: true, swaps_axes, ..opened.framing() });
        }
        let limits = &self.reading.decode.limits;
        opened = opened.edited(&self.options.edits, limits)?;
        if let Some(colormap) = self.options.colormap {
            opened.source = colormap.apply(opened.source, limits)?;
        }
        if let Some(background) = self.options.background.filter(|_| self.options.is_opaque()) {
            opened.source = flattened(opened.source, background, limits)?;
        }
        Ok(opened)
    }
}
