//! Which samples of a job's inputs become black and white.
//!
//! A reader of floats applies the range itself, before it rounds them. Samples that are integers already are
//! stretched here. All the inputs of a job share one range, so that an animation does not flicker.

use crate::animation::source::{Remarks, Source};
use crate::base::error::Result;
use crate::base::limits::Limits;
use crate::base::options::DecodeOptions;
use crate::edit::gray::GrayRow;
use crate::edit::recolor::{Recoloring, recolored};
use crate::pixel::convert::rescale;
use crate::pixel::format::PixelFormat;
use crate::pixel::metadata::Metadata;
use crate::pixel::palette::{Palette, has_alpha};
use crate::pixel::view::ImageView;
use crate::raw::array::{Dtype, Kind};
use crate::raw::npy::NpyFile;
use crate::raw::samples::FloatScale;
use crate::raw::{FloatRange, RawLayout};

/// A range whose ends are known.
#[derive(Clone, Copy)]
pub(crate) struct Span {
    pub(crate) ends: [f64; 2],
    /// Whether integers are left as they are.
    pub(crate) is_for_floats: bool,
}

/// `layout`, set to scale its samples from `span` if they are floats.
pub(super) fn in_layout(layout: &RawLayout, span: Option<Span>) -> RawLayout {
    let mut layout = layout.clone();
    if let Some(Span { ends: [low, high], .. }) = span {
        layout.range = FloatRange::Between(low as f32, high as f32);
    }
    layout
}

/// `source`, which reads that `layout`, with `span` applied to it.
pub(super) fn of_raw(
    source: Box<dyn Source>,
    layout: &RawLayout,
    span: Option<Span>,
    limits: &Limits,
) -> Result<Box<dyn Source>> {
    // A format such as gray12le says how many bits its samples had before they were widened.
    let bits = source.metadata().chunk(b"sBIT").and_then(|bits| bits.first());
    let maxval = bits.map(|bits| (1 << bits) - 1);
    stretched(source, span.filter(|_| !layout.format.is_float()), maxval, limits)
}

/// The pixels of an array in a file, with `span` applied to them.
pub(super) fn of_npy(
    file: NpyFile,
    span: Option<Span>,
    options: &DecodeOptions,
) -> Result<Box<dyn Source>> {
    let dtype = file.array.dtype;
    let open = |range| Ok(Box::new(file.into_source(range, options)?) as _);
    of_array(dtype, span, &options.limits, open)
}

/// The source that `open` makes of an array of this `dtype`, with `span` applied to it. `open` is given the range,
/// if that is for the array's own reader to apply.
pub(super) fn of_array(
    dtype: Dtype,
    span: Option<Span>,
    limits: &Limits,
    open: impl FnOnce(Option<[f64; 2]>) -> Result<Box<dyn Source>>,
) -> Result<Box<dyn Source>> {
    let span = span.filter(|span| !span.is_for_floats || dtype.kind == Kind::Float);
    match dtype.is_native() {
        true => stretched(open(None)?, span, None, limits),
        false => open(span.map(|span| span.ends)),
    }
}

/// `source`, which has integer samples, with `span` applied to them. `maxval` is the sample that is white in its
/// file, if its header does not say.
pub(super) fn stretched(
    source: Box<dyn Source>,
    span: Option<Span>,
    maxval: Option<u32>,
    limits: &Limits,
) -> Result<Box<dyn Source>> {
    let Some(Span { ends: [low, high], is_for_floats: false }) = span else { return Ok(source) };
    let header = source.header();
    let bits = match header.format {
        format if format.is_16_bit() => 16,
        format if format.has_color() => 8,
        _ => header.storage.bits.unwrap_or(8),
    };
    let stretch = Stretch {
        scale: FloatScale::between(low, high),
        maxval: maxval.unwrap_or((1 << bits) - 1),
        row: GrayRow::new("a range"),
        is_16_bit: bits == 16,
    };
    recolored(source, stretch, limits)
}

struct Stretch {
    scale: FloatScale,
    maxval: u32,
    row: GrayRow,
    is_16_bit: bool,
}

impl Recoloring for Stretch {
    fn layout(
        &mut self,
        format: PixelFormat,
        palette: Option<&Palette>,
    ) -> Result<(PixelFormat, Option<Palette>)> {
        Ok((PixelFormat::with(false, has_alpha(format, palette), self.is_16_bit), None))
    }

    fn change_row(&mut self, pixels: ImageView<'_>, y: u32, out: &mut [u8]) -> Result<()> {
        let has_alpha = has_alpha(pixels.format(), pixels.palette());
        let mut outs = out.chunks_exact_mut(if self.is_16_bit { 2 } else { 1 });
        let mut put = |level: u16| match outs.next() {
            Some([out]) => *out = rescale(level.into(), 65535, 255) as u8,
            Some(out) => out.copy_from_slice(&level.to_be_bytes()),
            None => {}
        };
        for &[gray, alpha] in self.row.read(pixels, y)? {
            // What does not show is no measurement, and so has no say in an automatic range.
            let sample = rescale(gray.into(), 65535, self.maxval);
            put(if alpha == 0 { gray } else { self.scale.level_of(sample) });
            if has_alpha {
                put(alpha);
            }
        }
        Ok(())
    }

    fn color_space(&self) -> Option<Metadata> {
        None
    }

    fn remark(&self, remarks: &mut Remarks) {
        remarks.note(format!("samples from {} now run from black to white", self.scale.span()));
        let mut scale = self.scale;
        // Integers that are stretched apart stay distinct, however they are rounded.
        scale.has_rounded = false;
        scale.remark(remarks);
    }
}
