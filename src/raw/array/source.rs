//! Hands on an array's samples as rows of pixels.

use std::ops::Range;

use super::samples::{Samples, check_nothing_follows, ends_early, gather};
use super::shape::Axes;
use super::shared::SharedArray;
use super::{Array, Dtype, Kind};
use crate::animation::delay::Delay;
use crate::animation::rows::Rows;
use crate::animation::source::{Remarks, Source};
use crate::base::defect::{DefectLog, Strictness};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits::area;
use crate::base::options::DecodeOptions;
use crate::pixel::convert::swap_red_and_blue;
use crate::pixel::format::PixelFormat;
use crate::pixel::header::Header;
use crate::pixel::metadata::Metadata;
use crate::pixel::view::ImageView;
use crate::raw::samples::FloatScale;
use crate::raw::strip_rows;

/// Our choice of how many strips go on at once where they need no copying, so that an encoder sees most pictures whole.
const STRIPS_IN_PLACE: u32 = 16;

/// How numbers become the samples of pixels.
enum Levels {
    /// They are such samples already.
    Native,
    /// Integers of another type keep their values, and so must lie from 0 to this.
    UpTo(u16),
    /// They are scaled to 16 bits. The alpha of floats runs from 0 to 1 whatever the range of their colours is.
    Scaled { colors: FloatScale, alpha: FloatScale },
}

pub(crate) struct ArraySource {
    samples: Samples,
    dtype: Dtype,
    axes: Axes,
    origin: u64,
    levels: Levels,
    header: Header,
    metadata: Metadata,
    doubt: Option<String>,
    /// Whether the samples are the caller's own, and not a file's.
    is_shared: bool,
    /// Whether floats outside 0 to 1 are refused, where they would otherwise be clipped.
    wants_range: bool,
    is_bgr: bool,
    log: DefectLog,
    has_ended: bool,
    frame: u32,
    rows: Range<u32>,
    stored: Vec<u8>,
    values: Vec<f64>,
    pixels: Vec<u8>,
}

impl ArraySource {
    /// Checks that `array` is a picture within the limits, and only then calls `samples` with the log of defects.
    /// `range` has the values that become black and white, unless the dtype is [native](Dtype::is_native).
    pub(crate) fn new(
        array: &Array,
        range: Option<[f64; 2]>,
        options: &DecodeOptions,
        samples: impl FnOnce(&mut DefectLog) -> Result<Samples>,
    ) -> Result<Self> {
        let (dtype, axes) = (array.dtype, Axes::of(array)?);
        let (width, height, channels) = (axes.columns.len, axes.rows.len, axes.channels.len);
        options.limits.check_canvas(width, height)?;
        options.limits.check_frames(width, height, axes.frames.len.into())?;
        let working_bytes = dtype.size + size_of::<f64>() + 2;
        options.limits.check_memory(area(width, channels, working_bytes), "a row")?;
        let mut log = DefectLog::new(options.strictness);
        let samples = samples(&mut log)?;
        if let Samples::Memory(bytes) = &samples {
            array.check_fits_in(bytes.len())?;
        }

        let scaled = |[low, high]: [f64; 2]| Levels::Scaled {
            colors: FloatScale::between(low, high),
            alpha: FloatScale::between(0.0, 1.0),
        };
        let (levels, is_16_bit) = match (dtype.kind, range) {
            _ if dtype.is_native() => (Levels::Native, dtype.size == 2),
            (_, Some(range)) => (scaled(range), true),
            (Kind::Float, None) => (scaled([0.0, 1.0]), true),
            _ if dtype.size == 2 => (Levels::UpTo(u16::MAX), true),
            _ => (Levels::UpTo(u8::MAX.into()), false),
        };
        let format = PixelFormat::with(channels > 2, channels.is_multiple_of(2), is_16_bit);
        let mut header = Header::new(width, height, format);
        header.storage.bits = (dtype.kind == Kind::Bool && channels == 1).then_some(1);
        header = match axes.frames.len {
            1 => header,
            // The frames that a short input lacks altogether are not made up.
            _ if options.strictness == Strictness::Lenient => header.with_plays(0),
            frames => header.with_frame_count(frames),
        };
        Ok(Self {
            samples,
            dtype,
            axes,
            origin: array.origin,
            levels,
            header,
            metadata: Metadata::default(),
            doubt: axes.doubt(&array.shape),
            is_shared: false,
            wants_range: false,
            is_bgr: false,
            log,
            has_ended: false,
            frame: 0,
            rows: 0..0,
            stored: Vec::new(),
            values: Vec::new(),
            pixels: Vec::new(),
        })
    }

    /// As [`new`](Self::new), for the caller's own array.
    pub(crate) fn of_shared(
        shared: &SharedArray,
        range: Option<[f64; 2]>,
        options: &DecodeOptions,
    ) -> Result<Self> {
        let samples = Samples::Memory(shared.bytes.clone());
        let mut source = Self::new(&shared.array, range, options, |_| Ok(samples))?;
        (source.is_shared, source.wants_range) = (true, range.is_none());
        source.is_bgr = shared.is_bgr && source.header.format.has_color();
        source.metadata = shared.metadata.clone();
        if let Some(palette) = &shared.palette {
            source.header = source.header.with_palette(palette.clone());
            source.header.storage.bits = None;
            if (source.dtype.kind, source.dtype.size) != (Kind::Unsigned, 1) {
                source.levels = Levels::UpTo(u8::MAX.into());
            }
        }
        Ok(source)
    }

    /// Starts again on another array, of the same shape and dtype.
    pub(crate) fn go_on_to(&mut self, shared: &SharedArray) -> Result<()> {
        (self.axes, self.origin) = (Axes::of(&shared.array)?, shared.array.origin);
        (self.samples, self.rows) = (Samples::Memory(shared.bytes.clone()), 0..0);
        Ok(())
    }

    /// The current rows where they lie, if they are pixels as they are.
    fn rows_in_place(&self) -> Option<ImageView<'_>> {
        let (Samples::Memory(bytes), Header { width, format, .. }) = (&self.samples, &self.header)
        else {
            return None;
        };
        if !self.dtype.is_as_in_pixels()
            || self.is_bgr
            || !self.axes.has_packed_rows(self.dtype.size)
            || self.header.palette.is_some()
        {
            return None;
        }
        let start = self.frame_start() + self.axes.rows.place(self.rows.start);
        let stride = usize::try_from(self.axes.rows.stride).ok()?;
        let row_len = self.samples_in_row() * self.dtype.size;
        let height = Some(self.rows.len() as u32).filter(|_| stride >= row_len)?;
        ImageView::strided(*width, height, *format, &bytes[start as usize..], stride).ok()
    }

    fn frame_start(&self) -> i64 {
        self.origin as i64 + self.axes.frames.place(self.frame)
    }

    fn samples_in_row(&self) -> usize {
        self.header.width as usize * self.header.format.channels()
    }

    /// Fills `stored` with the samples of the current rows, in C order.
    fn load(&mut self) -> Result<()> {
        let len = self.rows.len() * self.samples_in_row() * self.dtype.size;
        let start = self.frame_start();
        match &mut self.samples {
            Samples::Stream(stream) => {
                stream.read_up_to(len, &mut self.stored)?;
                if self.stored.len() < len && !std::mem::replace(&mut self.has_ended, true) {
                    ends_early(&mut self.log, stream.offset())?;
                }
                self.stored.resize(len, 0);
            }
            Samples::Memory(bytes) => {
                self.stored.resize(len, 0);
                gather(
                    bytes,
                    start,
                    (&self.axes, self.dtype.size),
                    self.rows.clone(),
                    &mut self.stored,
                );
            }
        }
        Ok(())
    }

    /// Whether one follows the frame that has been finished. If none does, checks how the input ends.
    fn has_another_frame(&mut self) -> Result<bool> {
        let is_last = self.frame + 1 == self.axes.frames.len;
        match &mut self.samples {
            _ if self.has_ended => return Ok(false),
            Samples::Memory(_) => return Ok(!is_last),
            Samples::Stream(stream) if is_last => check_nothing_follows(stream, &mut self.log)?,
            Samples::Stream(stream) => match stream.peek()? {
                Some(_) => return Ok(true),
                None => ends_early(&mut self.log, stream.offset())?,
            },
        }
        self.has_ended = true;
        Ok(false)
    }

    /// Fills `pixels` from `stored`.
    fn convert(&mut self) -> Result<()> {
        let (format, dtype) = (self.header.format, self.dtype);
        let sample_bytes = format.bytes_per_pixel() / format.channels();
        self.pixels.resize(self.stored.len() / dtype.size * sample_bytes, 0);
        match &mut self.levels {
            Levels::Native if dtype.is_as_in_pixels() => {
                std::mem::swap(&mut self.stored, &mut self.pixels)
            }
            Levels::Native => dtype.copy(&self.stored, &mut self.pixels),
            Levels::UpTo(white) => {
                dtype.read(&self.stored, &mut self.values);
                let outs = self.pixels.chunks_exact_mut(sample_bytes);
                for (&value, out) in self.values.iter().zip(outs) {
                    if !(0.0..=f64::from(*white)).contains(&value) {
                        return Err(match self.header.palette() {
                            Some(palette) => Error::argument(format!(
                                "index {value} is not among the palette's {} colours",
                                palette.colors().len()
                            ))
                            .remedy("give a palette with a colour for every index"),
                            None => needs_range(dtype, value, *white),
                        });
                    }
                    out.copy_from_slice(&(value as u16).to_be_bytes()[2 - sample_bytes..]);
                }
            }
            Levels::Scaled { colors, alpha } => {
                dtype.read(&self.stored, &mut self.values);
                let has_float_alpha = format.has_alpha() && dtype.kind == Kind::Float;
                let channels = (1..=format.channels()).cycle();
                let outs = self.pixels.as_chunks_mut().0.iter_mut();
                for ((&value, out), channel) in self.values.iter().zip(outs).zip(channels) {
                    let is_alpha = has_float_alpha && channel == format.channels();
                    let scale = if is_alpha { &mut *alpha } else { &mut *colors };
                    *out = scale.level_of(value).to_be_bytes();
                }
                if self.wants_range && colors.clipped > 0 {
                    let outside = |value: &&f64| **value < 0.0 || **value > 1.0;
                    return Err(needs_range(
                        dtype,
                        *self.values.iter().find(outside).unwrap_or(&0.0),
                        1,
                    ));
                }
            }
        }
        if self.is_bgr {
            swap_red_and_blue(&mut self.pixels, format);
        }
        if let Some(palette) = self.header.palette() {
            ImageView::indexed(self.header.width, self.rows.len() as u32, &self.pixels, palette)?;
        }
        Ok(())
    }
}

fn needs_range(dtype: Dtype, value: f64, white: u16) -> Error {
    let cause = format!(
        "{dtype} samples have no agreed black and white, and {value} is not from 0 to {white}"
    );
    let example = match dtype.kind {
        Kind::Float => "--range 0:1 clips them, and --range 0:255 suits 8-bit values",
        _ => "--range 0:65535 keeps 16-bit values as they are",
    };
    Error::new(ErrorKind::Unsupported, cause)
        .remedy("say which values those are with `InputOptions::with_range`")
        .flag_remedy(format!(
            "say which values those are with --range LO:HI or --range auto; {example}"
        ))
}

impl Source for ArraySource {
    fn header(&self) -> &Header {
        &self.header
    }

    fn advance(&mut self) -> Result<bool> {
        if self.rows.end == self.header.height {
            if !self.has_another_frame()? {
                return Ok(false);
            }
            (self.frame, self.rows) = (self.frame + 1, 0..0);
        }
        let widest = if self.dtype.is_native() { self.dtype.size } else { size_of::<f64>() };
        let count = strip_rows(self.samples_in_row() * widest, self.header.height - self.rows.end);
        let first = self.rows.end;
        self.rows = first..self.header.height.min(first.saturating_add(count * STRIPS_IN_PLACE));
        if self.rows_in_place().is_some() {
            return Ok(true);
        }
        self.rows = first..first + count;
        self.load()?;
        self.convert().map(|()| true)
    }

    fn rows(&self) -> Rows<'_> {
        let Header { width, format, .. } = self.header;
        let converted = || {
            ImageView::packed(
                width,
                self.rows.len() as u32,
                format,
                &self.pixels,
                self.header.palette(),
            )
        };
        let pixels = self.rows_in_place().unwrap_or_else(converted);
        Rows { frame: self.frame.into(), delay: Delay::FALLBACK, y: self.rows.start, pixels }
    }

    fn own_memory(&self) -> u64 {
        match &self.samples {
            Samples::Memory(bytes) if !self.is_shared => bytes.len() as u64,
            _ => 0,
        }
    }

    fn metadata(&self) -> &Metadata {
        &self.metadata
    }

    fn remark(&self, remarks: &mut Remarks) {
        remarks.add_defects(self.log.defects());
        if let Some(doubt) = &self.doubt {
            remarks.note(doubt.clone());
        }
        match &self.levels {
            Levels::Native => {}
            Levels::UpTo(_) if self.header.palette.is_some() => {}
            Levels::UpTo(white) => remarks.note(format!(
                "the {} samples keep their values, with {white} as white; --range LO:HI or \
                 --range auto stretches them",
                self.dtype
            )),
            Levels::Scaled { colors, alpha } => {
                remarks.note(format!("samples from {} were scaled to 16 bits", colors.span()));
                colors.remark(remarks);
                // The extremes of alpha are no part of a range.
                let mut of_alpha = Remarks::default();
                alpha.remark(&mut of_alpha);
                remarks.absorb(Remarks { extremes: None, said: Default::default(), ..of_alpha });
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::stream::Shared;

    /// The pixels of a 2 x 3 view of the bytes 0 to 11.
    fn view(strides: [i64; 2], origin: u64) -> Result<Vec<u8>> {
        let array =
            Array { dtype: "|u1".parse()?, shape: vec![2, 3], strides: strides.into(), origin };
        let samples = Samples::Memory(Shared::new(Vec::from_iter(0..12)));
        let mut source = ArraySource::new(&array, None, &Default::default(), |_| Ok(samples))?;
        assert!(source.advance()?);
        Ok(source.rows().pixels.to_image().into_bytes())
    }

    #[test]
    fn strides_may_skip_run_backwards_or_stand_still() {
        assert_eq!(view([6, 2], 1).unwrap(), [1, 3, 5, 7, 9, 11]);
        assert_eq!(view([-3, -1], 5).unwrap(), [5, 4, 3, 2, 1, 0]);
        assert_eq!(view([0, 4], 0).unwrap(), [0, 4, 8, 0, 4, 8]);
    }

    #[test]
    fn strides_that_leave_the_samples_are_refused() {
        for (strides, origin) in [([6, 2], 2), ([-3, -1], 4), ([i64::MAX, i64::MIN], 0)] {
            assert_eq!(view(strides, origin).unwrap_err().kind(), ErrorKind::Argument);
        }
    }
}
