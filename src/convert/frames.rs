//! The first two stages: opens the frames that are to be written, and edits them.

use std::cell::OnceCell;
use std::rc::Rc;

use crate::animation::source::Source;
use crate::animation::stored::Pixels;
use crate::base::error::Result;
use crate::base::limits::Limits;
use crate::decode::sniff::FileType;
use crate::edit::edits::Edits;
use crate::edit::flatten::flattened;
use crate::edit::geometry::{Geometry, Steps};
use crate::edit::pick::Pick;
use crate::edit::retime::retimed;
use crate::edit::sheet::Sheet;
use crate::edit::srgb::ToSrgb;
use crate::edit::tiles::Tiles;
use crate::encode::lossy::needs_one_palette;
use crate::encode::options::{OutputOptions, OutputPixels, OutputType};
use crate::encode::survey::{Questions, Survey};
use crate::input::file::{Input, InputOptions};
use crate::input::open::{Needs, join, keep};
use crate::input::range::Span;
use crate::metadata::appearance::orientation;
use crate::metadata::table::Meaning;
use crate::pixel::exif::Reframing;
use crate::pixel::format::PixelFormat;
use crate::pixel::header::Header;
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

fn size_of(source: &dyn Source) -> Rect {
    Rect::sized(source.header().width, source.header().height)
}

/// `earlier` and then `steps`, as one reframing.
pub(super) fn reframing_by(steps: &Steps, earlier: Option<Reframing>) -> Option<Reframing> {
    let Some((across, down)) = steps.scale() else { return earlier };
    let (old_across, old_down) = match earlier.map_or((1.0, 1.0), |earlier| earlier.scale) {
        (across, down) if steps.swaps_axes() => (down, across),
        scale => scale,
    };
    Some(Reframing {
        width: steps.size.width,
        height: steps.size.height,
        is_upright: earlier.is_some_and(|earlier| earlier.is_upright),
        swaps_axes: earlier.is_some_and(|earlier| earlier.swaps_axes) != steps.swaps_axes(),
        scale: (old_across * across, old_down * down),
    })
}

impl Opened<'_> {
    /// Notes that the frames have another size, with no change of scale.
    fn note_new_size(&mut self) {
        let Rect { width, height, .. } = size_of(&*self.source);
        let plain =
            Reframing { width, height, is_upright: false, swaps_axes: false, scale: (1.0, 1.0) };
        self.reframing = Some(Reframing { width, height, ..self.reframing.unwrap_or(plain) });
    }

    /// Makes the edits of time and of geometry.
    pub(super) fn edited(mut self, edits: &Edits, limits: &Limits) -> Result<Self> {
        let Edits { timing, geometry, .. } = edits;
        self.reframing = reframing_by(&geometry.steps(size_of(&*self.source))?, self.reframing);
        let source = geometry.apply(timing.thin(self.source, self.is_real_time)?, limits)?;
        self.source = timing.arrange(source, self.is_real_time, limits)?;
        self.is_real_time |= timing.makes_real_time();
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
    /// Those of the options, with what the inputs and the output have to add.
    edits: Edits,
    frame: Option<u64>,
    /// What is true of all the edited frames, if they are to be a sheet.
    sheet_cells: Option<Header>,
}

impl<'a> Inputs<'a> {
    /// Spools any pipe that a survey may have to read, and counts the frames if an edit needs that.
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
            _ if options.output_type == OutputType::Npy => !options.is_bare,
            OutputPixels::Same if options.output_type == OutputType::Raw => true,
            _ => options.output_type.is_ours() && options.quantizing.quality.is_none(),
        };
        let may_vary = inputs.len() > 1
            || (wants_indices && matches!(first_type, Some(FileType::Png | FileType::Gif)))
            || reading.raw.as_ref().is_some_and(|layout| layout.format.has_palette_per_frame());
        // A search surveys its own spool for colours.
        let surveys_colors = options.frame.is_none()
            && !(options.is_searched() || options.is_scored())
            && needs_one_palette(None, options);
        let lists_delays = reading.delays.len() > 1 && options.edits.timing.selects();
        let counts_frames = lists_delays || options.is_last_frame;
        let is_gif_edit =
            options.output_type == OutputType::Gif && first_type == Some(FileType::Gif);
        if may_vary
            || surveys_colors
            || counts_frames
            || is_gif_edit
            || options.edits.sheet.is_some()
        {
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
            upright: options.edits.geometry.changes_frames()
                || options.edits.tile.is_some()
                || options.edits.sheet.is_some()
                || options.output_type == OutputType::Gif
                || inputs.len() > 1,
            span: Span::of(inputs, reading, writes_floats)?,
            srgb: to_srgb(options, first_type),
        };
        let is_real_time = !reading.delays.is_empty()
            || first_type == Some(FileType::Y4m)
            || inputs.first_mut().and_then(Input::frames).is_some();
        let mut edits = options.edits.clone();
        edits.geometry.margin = options.background;
        let frame = options.frame;
        let mut this = Self {
            inputs,
            reading,
            options,
            first_type,
            is_real_time,
            needs,
            may_vary,
            edits,
            frame,
            sheet_cells: None,
        };
        if counts_frames {
            let count = this.count_frames()?;
            if options.is_last_frame {
                this.frame = Some(count.saturating_sub(1));
            }
            // A list with a delay for every frame of the input is taken for those.
            if lists_delays && reading.delays.len() as u64 != count {
                this.edits.timing.delays.clone_from(&reading.delays);
            }
        }
        Ok(this)
    }

    /// The frames before any is dropped.
    fn count_frames(&mut self) -> Result<u64> {
        let (mut source, mut count) = (self.joined()?.source, 0);
        if let Some(count) = source.header().frame_count {
            return Ok(count.into());
        }
        while source.advance()? {
            count = source.rows().frame + 1;
        }
        Ok(count)
    }

    /// Whether each input must be brought to one size before they can be joined.
    fn fits_each(&self) -> bool {
        self.inputs.len() > 1 && self.edits.geometry.fit.is_some() && self.edits.tile.is_none()
    }

    /// The inputs as one animation, with their own delays.
    fn joined(&mut self) -> Result<Opened<'_>> {
        let limits = self.reading.decode.limits;
        let (mut geometry, first_steps) =
            (self.fits_each().then_some(self.edits.geometry), Rc::new(OnceCell::new()));
        let steps = Rc::clone(&first_steps);
        let source = join(self.inputs, self.reading, self.needs, move |part| {
            let Some(geometry) = &mut geometry else { return Ok(part) };
            let own = geometry.steps(size_of(&*part))?;
            let fitted = geometry.apply(part, &limits);
            *geometry = geometry.ending_at(steps.get_or_init(|| own).size);
            fitted
        })?;
        let may_vary = self.may_vary && !source.is_uniform();
        let mut opened =
            Opened { source, may_vary, is_real_time: self.is_real_time, reframing: None };
        if let Some(turn) = orientation(opened.source.metadata()).filter(|_| self.needs.upright) {
            opened.note_new_size();
            let swaps_axes = swaps_axes(turn);
            opened.reframing =
                opened.reframing.map(|plain| Reframing { is_upright: true, swaps_axes, ..plain });
        }
        if let Some(steps) = first_steps.get() {
            opened.reframing = reframing_by(steps, opened.reframing);
        }
        if let Some(tile) = self.edits.tile {
            opened.source = Box::new(Tiles::new(opened.source, tile, &limits)?);
            opened.note_new_size();
        }
        Ok(opened)
    }

    /// With every edit but the sheet.
    fn edited(&mut self) -> Result<Opened<'_>> {
        let (reading, frame, mut edits) = (self.reading, self.frame, self.edits.clone());
        if self.fits_each() {
            edits.geometry = Geometry::default();
        }
        let mut opened = self.joined()?;
        if edits.timing.delays.is_empty() {
            opened.source = retimed(opened.source, &reading.delays);
        }
        if let Some(frame) = frame {
            opened.source = Box::new(Pick::still(opened.source, frame));
        }
        opened.edited(&edits, &reading.decode.limits)
    }

    /// The header of the frames before their geometry is edited, and what that edit comes to.
    pub(super) fn unedited(&mut self) -> Result<(Header, Steps)> {
        let geometry = self.edits.geometry;
        let source = self.joined()?.source;
        Ok((source.header().clone(), geometry.steps(size_of(&*source))?))
    }

    /// From now on, resizes in the way that suits a GIF.
    pub(super) fn average_areas(&mut self) {
        self.edits.geometry.averages_areas = true;
    }

    /// Whether there is one input, and it is a PNG that can be opened again.
    pub(super) fn is_one_png(&self) -> bool {
        self.inputs.len() == 1 && self.first_type == Some(FileType::Png) && self.may_vary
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
        let (options, limits) = (self.options, &self.reading.decode.limits);
        if options.edits.sheet.is_some() && self.sheet_cells.is_none() {
            let questions = Questions { format: true, any_palettes: false, palette: false };
            let survey = Survey::of(&mut *self.edited()?.source, questions, options)?;
            self.sheet_cells = Some(survey.header);
        }
        let sheet = options.edits.sheet.zip(self.sheet_cells.clone());
        let mut opened = self.edited()?;
        if let Some((columns, cells)) = sheet {
            opened.source = Box::new(Sheet::new(opened.source, &cells, columns, limits)?);
            opened.may_vary = false;
            opened.note_new_size();
        }
        if let Some(colormap) = options.colormap {
            opened.source = colormap.apply(opened.source, limits)?;
        }
        if let Some(background) = options.background.filter(|_| options.is_opaque()) {
            opened.source = flattened(opened.source, background, limits)?;
        }
        Ok(opened)
    }
}
