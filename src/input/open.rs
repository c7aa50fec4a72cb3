//! Opens inputs of any type as one source of composed frames.

use super::file::{Input, InputOptions};
use super::range::{self, Span, stretched};
use crate::animation::rows::Rows;
use crate::animation::source::{DEFAULT_IMAGE, Remarks, Source, forward_to_inner};
use crate::animation::stored::Pixels;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::stop::Stop;
use crate::base::stream::Stream;
use crate::decode::decoder::Decoder;
use crate::decode::sniff::{FileType, is_video, wrong_type};
use crate::edit::srgb::ToSrgb;
use crate::edit::{
    lookahead::Lookahead, retime::retimed, sequence::Sequence, upright::turned_upright,
};
use crate::pixel::header::Header;
use crate::pixel::image::Image;
use crate::pixel::metadata::Metadata;
use crate::pixel::rect::Rect;
use crate::raw::netpbm::read::NetpbmSource;
use crate::raw::npy::NpyFile;
use crate::raw::read::RawSource;
use crate::raw::y4m::Y4mSource;

/// What the reader of a source needs from it.
#[derive(Clone, Copy)]
pub(crate) struct Needs {
    pub(crate) pixels: Pixels,
    /// Whether the header must say if there is more than one frame, even if that means reading ahead.
    pub(crate) still_or_not: bool,
    /// Whether a PNG is to be turned as its Exif orientation says, as an imported file always is.
    pub(crate) upright: bool,
    /// The samples that are to become black and white.
    pub(crate) span: Option<Span>,
    pub(crate) srgb: Option<ToSrgb>,
}

impl Needs {
    /// Only the pictures.
    pub(crate) const PICTURES: Self = Self {
        pixels: Pixels::Expand,
        still_or_not: false,
        upright: false,
        span: None,
        srgb: None,
    };
}

/// Opens `inputs` as one animation, or the only one as what it is, with the delays that were asked for.
pub(crate) fn open_all<'a>(
    inputs: &'a mut [Input],
    options: &'a InputOptions,
    needs: Needs,
) -> Result<Box<dyn Source + 'a>> {
    Ok(retimed(join(inputs, options, needs, Ok)?, &options.delays))
}

/// As [`open_all`], but with the inputs' own delays. If there are several, each goes through `prepare`, and the
/// first has done so on return.
pub(crate) fn join<'a>(
    inputs: &'a mut [Input],
    options: &'a InputOptions,
    needs: Needs,
    mut prepare: impl FnMut(Box<dyn Source>) -> Result<Box<dyn Source>> + 'a,
) -> Result<Box<dyn Source + 'a>> {
    let (first, rest) = inputs
        .split_first_mut()
        .ok_or_else(|| Error::argument("there is no input").remedy("give at least one"))?;
    if rest.is_empty() {
        if !options.delays.is_empty() && options.raw.as_ref().is_some_and(|raw| raw.lacks_height())
        {
            return Err(Error::argument(
                "the length of several raw frames does not give their height",
            )
            .remedy("give the height too"));
        }
        return open(first, options, needs);
    }
    let needs = Needs { still_or_not: false, ..needs };
    let mut part = move |input: &mut Input| {
        let source =
            prepare(open(input, options, needs)?).map_err(|error| error.in_file(input.name()))?;
        Ok((input.name().to_owned(), source))
    };
    let (_, first) = part(first)?;
    Ok(Box::new(Sequence::new(first, Box::new(rest.iter_mut().map(part)))))
}

pub(crate) fn open(
    input: &mut Input,
    options: &InputOptions,
    needs: Needs,
) -> Result<Box<dyn Source>> {
    let name = input.name().to_owned();
    let converted = |source| match needs.srgb {
        Some(srgb) => srgb.apply(source, &options.decode.limits),
        None => Ok(source),
    };
    let opened = open_unnamed(input, options, needs).and_then(converted);
    let inner = opened.map_err(|error| error.in_file(&name))?;
    Ok(Box::new(Named { inner, name, spooled: input.spooled, stop: options.decode.stop.clone() }))
}

/// Lets `input` be opened again, after refusing at once a pipe that holds nothing we read.
pub(crate) fn keep(input: &mut Input, options: &InputOptions) -> Result<()> {
    let decode = &options.decode;
    if let Some(frames) = input.frames() {
        return frames.keep(decode).map_err(|error| error.in_file(input.name()));
    }
    match &options.raw {
        Some(layout) if options.delays.is_empty() => input.keep(layout.most_to_count(), decode),
        Some(_) => input.keep(u64::MAX, decode),
        None => recognise(input).and_then(|_| input.keep(u64::MAX, decode)),
    }
}

fn recognise(input: &mut Input) -> Result<FileType> {
    let head = input.head()?;
    FileType::detect(&head).ok_or_else(|| {
        refuse(input.name(), &head, "an image that can be read").in_file(input.name())
    })
}

/// As [`wrong_type`], with a command line for a video, which ends in a `pixwring` command.
pub(crate) fn refuse(name: &str, head: &[u8], wanted: &str) -> Error {
    if !is_video(head) {
        return wrong_type(head, wanted);
    }
    // FFmpeg takes what comes before a colon for a protocol.
    let name = if name.contains(':') { format!("file:{name}") } else { name.into() };
    let quoted = shlex::try_quote(&name).unwrap_or_default();
    let ffmpeg = format!(
        "ffmpeg -i {quoted} -vf scale=out_color_matrix=bt601 -pix_fmt yuv444p -f yuv4mpegpipe -"
    );
    Error::new(ErrorKind::Unsupported, "the file is a video, which FFmpeg must decode")
        .remedy("have it write Y4M, with `-f yuv4mpegpipe`")
        .flag_remedy(format!(
            "pipe its frames in: {ffmpeg} | pixwring convert - --matrix 601 -o out.gif"
        ))
        .with_ffmpeg_command(ffmpeg)
}

fn open_unnamed(
    input: &mut Input,
    options: &InputOptions,
    needs: Needs,
) -> Result<Box<dyn Source>> {
    let decode = &options.decode;
    if let Some(frames) = input.frames() {
        return frames.open(needs.span, decode);
    }
    if let Some(layout) = &options.raw {
        let layout = &range::in_layout(layout, needs.span);
        if layout.needs_store() {
            keep(input, options)?;
        }
        let (colorimetry, is_animation) = (options.colorimetry(), !options.delays.is_empty());
        return match RawSource::new(input.stream()?, layout, colorimetry, is_animation, decode) {
            Ok(source) => range::of_raw(Box::new(source), layout, needs.span, &decode.limits),
            Err(error) => Err(match input.file_type() {
                Ok(Some(known @ (FileType::Png | FileType::Gif | FileType::Npy))) => {
                    let remedy = format!("it is a {} file, and needs no", known.name());
                    error
                        .remedy(format!("{remedy} raw layout"))
                        .flag_remedy(format!("{remedy} --raw"))
                }
                _ => error,
            }),
        };
    }
    let stretched = |source, maxval| stretched(source, needs.span, maxval, &decode.limits);
    let source: Box<dyn Source> = match recognise(input)? {
        FileType::Png | FileType::Gif => {
            let decoded = stretched(Box::new(Decoded::new(input, options, needs.pixels)?), None)?;
            return if needs.upright {
                turned_upright(decoded, &decode.limits)
            } else {
                Ok(decoded)
            };
        }
        FileType::Netpbm => {
            let source = NetpbmSource::new(input.stream()?, decode)?;
            let maxval = source.maxval();
            stretched(Box::new(source), Some(maxval))?
        }
        FileType::Npy => range::of_npy(NpyFile::new(input.stream()?)?, needs.span, decode)?,
        FileType::Y4m => {
            let source = Y4mSource::new(input.stream()?, options.colorimetry(), decode)?;
            stretched(Box::new(source), None)?
        }
        #[cfg(feature = "imports")]
        other => super::import::open(input.read_all(decode)?, other, needs.span, decode)?,
        #[cfg(not(feature = "imports"))]
        other => {
            let cause = format!("the file is {}, which this build cannot read", other.name());
            return Err(
                Error::new(ErrorKind::Unsupported, cause).remedy("enable the `imports` feature")
            );
        }
    };
    if needs.still_or_not && source.header().frame_count.is_none() {
        return Ok(Box::new(Lookahead::new(source, &decode.limits)?));
    }
    Ok(source)
}

/// A PNG or GIF.
struct Decoded {
    decoder: Decoder<Stream>,
    /// Its frame count is set only where it is certain, which a declared one is not.
    header: Header,
    is_uniform: bool,
    /// What a skim counted. Damage may leave fewer.
    stored_frames: Option<u64>,
}

impl Decoded {
    fn new(input: &mut Input, options: &InputOptions, pixels: Pixels) -> Result<Self> {
        let decoder = Decoder::with_pixels(input.stream()?, &options.decode, pixels)?;
        let mut header = decoder.header().clone();
        let could_grow = header
            .palette()
            .is_some_and(|palette| palette.len() < 1 << header.storage.bits.unwrap_or(8));
        let could_widen = header.is_timed && !header.format.has_alpha();
        let mut stored_frames = None;
        if header.is_timed {
            (header.frame_count, header.storage.color_key) = (None, None);
            let summary = input.summary(&options.decode)?;
            stored_frames = summary.as_ref().map(|summary| summary.frames.max(1));
            header.plays = summary.as_ref().map_or(header.plays, |summary| summary.plays);
            if decoder.file_type() == FileType::Gif
                && summary.is_some_and(|summary| summary.frames == 1)
            {
                header = header.to_still();
            }
        }
        Ok(Self { decoder, header, is_uniform: !could_grow && !could_widen, stored_frames })
    }
}

impl Source for Decoded {
    fn share_read(&self) -> Option<f64> {
        self.stored_frames.map(|frames| (self.rows().frame as f64 / frames as f64).min(1.0))
    }

    fn header(&self) -> &Header {
        &self.header
    }

    fn advance(&mut self) -> Result<bool> {
        let has_rows = self.decoder.next_rows()?.is_some();
        if !has_rows && self.header.is_timed {
            self.header.plays = self.decoder.header().plays;
        }
        Ok(has_rows)
    }

    fn rows(&self) -> Rows<'_> {
        self.decoder.player().rows()
    }

    fn changed(&self) -> Option<[Rect; 2]> {
        self.decoder.player().changed()
    }

    fn own_memory(&self) -> u64 {
        self.decoder.player().memory(self.header.is_timed)
    }

    fn is_uniform(&self) -> bool {
        self.is_uniform
    }

    fn metadata(&self) -> &Metadata {
        self.decoder.metadata()
    }

    fn default_image(&self) -> Option<&Image> {
        self.decoder.default_image()
    }

    fn remark(&self, remarks: &mut Remarks) {
        remarks.add_defects(self.decoder.defects());
        remarks.passed_over.extend(&self.decoder.player().findings().passed_over);
        remarks.passed_over.extend(self.default_image().map(|_| DEFAULT_IMAGE));
    }
}

/// What every input is read through. It puts the file's name on errors and defects, and ends an abandoned job.
struct Named {
    inner: Box<dyn Source>,
    name: String,
    spooled: u64,
    stop: Stop,
}

impl Source for Named {
    forward_to_inner!();

    fn header(&self) -> &Header {
        self.inner.header()
    }

    fn advance(&mut self) -> Result<bool> {
        self.stop.check()?;
        self.inner.advance().map_err(|error| error.in_file(&self.name))
    }

    fn rows(&self) -> Rows<'_> {
        self.inner.rows()
    }

    fn own_memory(&self) -> u64 {
        self.spooled
    }

    fn changed(&self) -> Option<[Rect; 2]> {
        self.inner.changed()
    }

    fn default_image(&self) -> Option<&Image> {
        self.inner.default_image()
    }

    fn remark(&self, remarks: &mut Remarks) {
        let earlier = remarks.defects.len();
        self.inner.remark(remarks);
        remarks.defects[earlier..].iter_mut().for_each(|(name, _)| name.clone_from(&self.name));
    }
}
