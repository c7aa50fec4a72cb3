//! Conversion to memory: each frame becomes the samples of an array, and no file is written.
//!
//! The frames take the pipeline's way to NumPy output. A still PNG of which nothing is asked is decoded straight into
//! its result, which spares a copy that would cost a fifth of the time.

use std::borrow::Cow;
use std::io::{Read, Write};
use std::slice;

use super::frames::Inputs;
use super::pipeline::check;
use super::stages::Stages;
use crate::animation::delay::Delay;
use crate::animation::stored::{Pixels, Reader as _, Step};
use crate::base::control::{Progress, Stage};
use crate::base::diagnostic::{Diagnostic, DiagnosticKind};
use crate::base::error::{Error, Result};
use crate::base::feed::Feed;
use crate::base::limits::{area, reserve};
use crate::base::loss::LossKind;
use crate::base::stream::Store;
use crate::edit::edits::Edits;
use crate::encode::npy_sink::code_of;
use crate::encode::options::{OutputOptions, OutputPixels, OutputType};
use crate::encode::writing::Writing;
use crate::input::file::{Input, InputOptions};
use crate::metadata::selection::Strip;
use crate::pixel::metadata::{Content, Metadata};
use crate::pixel::palette::Palette;
use crate::png::chunk::SIGNATURE;
use crate::png::read::{Reader, Scope};

/// One composed frame, as an array in C order. [`read_array`] gives one.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Array {
    /// The height, the width and the number of channels.
    pub shape: [usize; 3],
    /// NumPy's code for a sample: `|u1`, or `<u2` for 16 bits, unless a pixel format asks for another.
    pub dtype: &'static str,
    /// The samples, unless they went to the caller's buffer.
    pub samples: Vec<u8>,
    /// The delay as it is stored, which is zero for a still image.
    pub delay: Delay,
    /// The colours, if the samples are indices.
    pub palette: Option<Palette>,
    /// The input's metadata so far, without the chunks that are true only of its own way of storing samples.
    pub metadata: Metadata,
}

/// Converts to memory, with no file in between. It gives the first frame of an input, or the one that `options` name,
/// and any warnings and notes. An animation's other frames count as a loss.
///
/// The edits and the pixel format of `options` apply as they do to [`OutputType::Npy`], whichever type the options were
/// made for. By default a GIF or an APNG gives RGBA, as from a [`Decoder`](crate::Decoder).
///
/// ```
/// use pixwring::Input;
/// use pixwring::convert::{OutputOptions, OutputType, read_array};
///
/// let (input, options) = (Input::from_path("fixtures/photo.png"), OutputOptions::new(OutputType::Npy));
/// let (photo, said) = read_array(input, &Default::default(), &options)?;
/// assert_eq!((photo.shape, photo.dtype, said.len()), ([48, 64, 3], "|u1", 0));
/// assert_eq!(photo.samples, std::fs::read("fixtures/photo-64x48.rgb")?);
/// # Ok::<(), pixwring::Error>(())
/// ```
pub fn read_array(
    mut input: Input,
    reading: &InputOptions,
    options: &OutputOptions,
) -> Result<(Array, Vec<Diagnostic>)> {
    let decoded = decode_still_png(&mut input, reading, options);
    match decoded.map_err(|error| error.in_file(input.name()))? {
        Some(decoded) => Ok(decoded),
        None => read_first(input, reading, options, take_whole),
    }
}

/// As [`read_array`], into the buffer that `place` gives once it has seen the shape and the dtype. The buffer must
/// have exactly the right length.
///
/// ```
/// use pixwring::Input;
/// use pixwring::convert::{OutputOptions, OutputType, read_array_into};
///
/// let (input, options) = (Input::from_path("fixtures/photo.png"), OutputOptions::new(OutputType::Npy));
/// let mut batch = vec![[0; 48 * 64 * 3]; 2];
/// read_array_into(input, &Default::default(), &options, |_| Ok(&mut batch[1]))?;
/// assert_eq!(batch[1][..], std::fs::read("fixtures/photo-64x48.rgb")?);
/// # Ok::<(), pixwring::Error>(())
/// ```
pub fn read_array_into<'a>(
    input: Input,
    reading: &InputOptions,
    options: &OutputOptions,
    place: impl FnOnce(&Array) -> Result<&'a mut [u8]>,
) -> Result<(Array, Vec<Diagnostic>)> {
    read_first(input, reading, options, |writing| {
        let (picture, len) = describe(writing)?;
        let mut buffer = place(&picture)?;
        if buffer.len() as u64 != len {
            let cause =
                format!("the picture takes {len} bytes, and the buffer has {}", buffer.len());
            return Err(Error::argument(cause).remedy("give a buffer of exactly that length"));
        }
        take(writing, picture, &mut buffer)
    })
}

/// As [`read_array`], for every frame. Each is read only once `each` has returned from the one before, and an
/// error from `each` ends the job.
pub fn read_arrays(
    input: Input,
    reading: &InputOptions,
    options: &OutputOptions,
    mut each: impl FnMut(Array) -> Result<()>,
) -> Result<Vec<Diagnostic>> {
    run(input, reading, options, |writing| {
        while writing.next_frame()?.is_some() {
            each(take_whole(writing)?)?;
        }
        Ok(())
    })
}

fn read_first(
    input: Input,
    reading: &InputOptions,
    options: &OutputOptions,
    take: impl FnOnce(&mut Writing<'_>) -> Result<Array>,
) -> Result<(Array, Vec<Diagnostic>)> {
    let (mut first, mut has_more, name) = (None, false, input.name().to_owned());
    let mut said = run(input, reading, options, |writing| {
        if writing.next_frame()?.is_some() {
            let picture = take(writing)?;
            has_more = writing.next_frame()?.is_some();
            first = Some(Array { metadata: portable(writing.source().metadata()), ..picture });
        }
        if has_more { writing.stop_early() } else { Ok(()) }
    })?;
    if has_more {
        let loss = "it is an animation, and only its first frame was read; --frame chooses one";
        said.push(Diagnostic::warning(DiagnosticKind::Loss(LossKind::Frames), loss).in_file(&name));
    }
    Ok((first.ok_or_else(|| Error::argument("there are no frames").in_file(&name))?, said))
}

/// Opens and edits the frames, and has `write` take them.
fn run(
    mut input: Input,
    reading: &InputOptions,
    options: &OutputOptions,
    write: impl FnOnce(&mut Writing<'_>) -> Result<()>,
) -> Result<Vec<Diagnostic>> {
    let options = OutputOptions { output_type: OutputType::Npy, is_bare: true, ..options.clone() };
    let (reading, options) = (&reading.under(&options.control), &options.with_strip(Strip::All));
    check(options, true)?;
    let stages = Stages { reading, options, is_split: true };
    let result = Inputs::new(slice::from_mut(&mut input), reading, options)
        .and_then(|mut frames| stages.encode(&mut frames, write));
    let mut said = result.map_err(|error| error.in_file(input.name()))?.diagnostics;
    // The metadata goes with the pictures, so none is lost.
    said.retain(|said| said.kind() != DiagnosticKind::Metadata);
    Ok(said)
}

/// The current frame without its samples, and the bytes that those take.
fn describe(writing: &Writing<'_>) -> Result<(Array, u64)> {
    let (header, source) = (&writing.plan().header, writing.source());
    let format = writing.plan().raw_format.expect("an array has a raw format");
    let picture = Array {
        shape: [header.height as usize, header.width as usize, format.pixels.channels()],
        dtype: code_of(format)?,
        samples: Vec::new(),
        delay: if source.header().is_timed { source.rows().delay } else { Delay::ZERO },
        palette: None,
        metadata: portable(source.metadata()),
    };
    Ok((picture, area(header.width, header.height, format.bits_per_pixel() as usize / 8)))
}

fn take(writing: &mut Writing<'_>, picture: Array, out: &mut dyn Write) -> Result<Array> {
    writing.write_frame(out)?;
    Ok(Array { palette: writing.palette().cloned(), ..picture })
}

fn take_whole(writing: &mut Writing<'_>) -> Result<Array> {
    let ((picture, len), mut samples) = (describe(writing)?, Vec::new());
    reserve(&mut samples, writing.plan().limits.check_memory(len, "the picture")?)?;
    take(writing, picture, &mut samples).map(|picture| Array { samples, ..picture })
}

fn portable(metadata: &Metadata) -> Metadata {
    let mut metadata = metadata.clone();
    metadata
        .entries
        .retain(|entry| !matches!(*entry.content, Content::Chunk { layout: Some(_), .. }));
    metadata
}

/// `None` unless the input is a still PNG that is not in a pipe, and is wanted as it is.
fn decode_still_png(
    input: &mut Input,
    reading: &InputOptions,
    options: &OutputOptions,
) -> Result<Option<(Array, Vec<Diagnostic>)>> {
    let is_as_it_is = !matches!(options.pixels, OutputPixels::Format(_))
        && (reading.raw.is_none() && reading.range.is_none())
        && (options.edits == Edits::default() && options.frame.is_none())
        && (options.colormap.is_none() && options.srgb != Some(true))
        && !(options.quantizing.is_lossy() || options.is_searched() || options.is_scored());
    let Some(store) = input.store()?.filter(|_| is_as_it_is) else { return Ok(None) };
    let mut decoding = options.control.govern(&reading.decode);
    let file = match &store {
        Store::Memory(bytes) => Cow::Borrowed(&bytes[..]),
        Store::File { len, .. } => {
            let (mut stream, mut bytes) = (store.stream_from(0), Vec::new());
            if *len > decoding.limits.max_memory() / 8 || stream.peek()? != Some(SIGNATURE[0]) {
                return Ok(None);
            }
            decoding.limits = decoding.limits.beside(*len);
            reserve(&mut bytes, *len as usize)?;
            stream.take(*len).read_to_end(&mut bytes)?;
            Cow::Owned(bytes)
        }
    };
    if !file.starts_with(&SIGNATURE) {
        return Ok(None);
    }
    let mut reader = Reader::new(&decoding, Pixels::Expand, Scope::WholeFrames);
    let mut feed = Feed::whole(&file);
    loop {
        let (step, header) = (reader.step(&mut feed)?, &reader.findings().header);
        match step {
            Step::Header if header.is_timed => return Ok(None),
            Step::Header => decoding.limits.check_frames(header.width, header.height, 1)?,
            Step::Rows => {
                let rows = (reader.rows().0, header.height);
                options.control.tell(Progress::at(Stage::Reading, (0, Some(1)), rows));
            }
            Step::End => break,
            _ => {}
        }
    }
    let (image, found) = (reader.take_frame()?, reader.findings());
    let (format, shape) = (image.format(), [image.height(), image.width()]);
    let mut samples = image.into_bytes();
    if format.is_16_bit() {
        let swap = |sample: &mut [u8; 2]| *sample = u16::from_be_bytes(*sample).to_le_bytes();
        samples.as_chunks_mut().0.iter_mut().for_each(swap);
    }
    let picture = Array {
        shape: [shape[0] as usize, shape[1] as usize, format.channels()],
        dtype: if format.is_16_bit() { "<u2" } else { "|u1" },
        samples,
        delay: Delay::ZERO,
        palette: None,
        metadata: portable(&found.metadata),
    };
    let defects = found.log.defects().iter();
    Ok(Some((
        picture,
        defects.map(|defect| Diagnostic::from(defect).in_file(input.name())).collect(),
    )))
}
