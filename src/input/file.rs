//! What a job reads from, and what it must be told to read it.

use std::fmt;
use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::PathBuf;

use super::arrays::Arrays;
use super::frames::Frames;
use crate::animation::delay::Delay;
use crate::base::control::Control;
use crate::base::error::{Error, Result};
use crate::base::limits::{Limits, Spooling};
use crate::base::options::DecodeOptions;
use crate::base::stop::Stop;
use crate::base::stream::{Shared, Spool, Store, Stream};
use crate::decode::sniff::{FileType, HEAD_LEN};
use crate::decode::summary::{Summary, count_first};
use crate::pixel::image::Image;
use crate::raw::yuv::Colorimetry;
use crate::raw::{FloatRange, Matrix, RawLayout, SharedArray, YuvRange};

/// A file, a pipe, bytes in memory or the caller's own frames, with a name for messages.
///
/// Its type comes from its content, never from its name. If a job must read a pipe or frames twice, it keeps a
/// copy, as [`Control::with_temporary_files`] says.
///
/// ```
/// use pixwring::{FileType, Input};
///
/// let mut input = Input::from_bytes("logo.png", b"GIF89a".to_vec());
/// assert_eq!(input.file_type()?, Some(FileType::Gif));
/// # Ok::<(), pixwring::Error>(())
/// ```
pub struct Input {
    name: String,
    bytes: Bytes,
    /// What skimming it found, once that has been done.
    summary: Option<Option<Summary>>,
    /// The bytes of memory that the copy of a pipe holds.
    pub(crate) spooled: u64,
    hold_within: Option<Limits>,
}

enum Bytes {
    /// Opened anew for each reading, so that thousands of inputs hold no more than one file open.
    Path(PathBuf),
    Store(Store),
    /// What was read from it to see what it is, and the rest.
    Pipe(Vec<u8>, Box<dyn Read + Send>),
    Frames(Box<Frames>),
}

impl Input {
    /// The file, named pipe or device at `path`, which is not opened until it is read.
    pub fn from_path(path: impl Into<PathBuf>) -> Self {
        let path = path.into();
        Self::new(&path.display().to_string(), Bytes::Path(path))
    }

    /// Something that can be read only once, such as standard input.
    pub fn from_reader(name: &str, reader: impl Read + Send + 'static) -> Self {
        Self::new(name, Bytes::Pipe(Vec::new(), Box::new(reader)))
    }

    /// A file that is in memory.
    pub fn from_bytes(name: &str, bytes: Vec<u8>) -> Self {
        Self::from_shared_bytes(name, bytes)
    }

    /// A file in memory that something else owns, such as another language's buffer. It is not copied.
    pub fn from_shared_bytes(name: &str, bytes: impl AsRef<[u8]> + Send + Sync + 'static) -> Self {
        Self::from_store(name, Store::Memory(Shared::new(bytes)))
    }

    /// An array of numbers, which is a still image or a stack of frames.
    pub fn from_array(name: &str, array: SharedArray) -> Self {
        Self::new(name, Bytes::Frames(Box::new(Frames::Arrays(Arrays::One(array)))))
    }

    /// As [`from_frames`](Self::from_frames), for arrays of one picture each. They must all have the shape, the
    /// dtype and any palette of the first. Each has been read in full before the next is asked for.
    pub fn from_arrays(
        name: &str,
        frames: impl IntoIterator<Item = Result<(SharedArray, Delay)>, IntoIter: Send + 'static>,
    ) -> Self {
        let arrays = Arrays::Once(Box::new(frames.into_iter()));
        Self::new(name, Bytes::Frames(Box::new(Frames::Arrays(arrays))))
    }

    /// A still image that is in no file.
    pub fn from_image(name: &str, image: Image) -> Self {
        Self::new(name, Bytes::Frames(Box::new(Frames::still(image))))
    }

    /// An animation that is in no file: whole pictures, each with the time that it is shown for. They are taken
    /// one at a time, and must all have the size, the pixel format and any palette of the first. An error among
    /// them ends the job.
    ///
    /// ```
    /// use pixwring::convert::{OutputOptions, OutputType, convert};
    /// use pixwring::{Delay, ImageView, Input, PixelFormat};
    ///
    /// let fade = (0..10).map(|step| {
    ///     let picture = ImageView::new(4, 4, PixelFormat::Gray8, &[step * 25; 16])?.to_image();
    ///     Ok((picture, Delay::from_millis(40)))
    /// });
    /// let (input, mut file) = (Input::from_frames("fade", fade), Vec::new());
    /// convert([input], &Default::default(), &OutputOptions::new(OutputType::Gif), &mut file)?;
    /// assert_eq!(pixwring::summarize(&file[..], &Default::default())?.frames, 10);
    /// # Ok::<(), pixwring::Error>(())
    /// ```
    pub fn from_frames(
        name: &str,
        frames: impl IntoIterator<Item = Result<(Image, Delay)>, IntoIter: Send + 'static>,
    ) -> Self {
        Self::new(name, Bytes::Frames(Box::new(Frames::animation(Box::new(frames.into_iter())))))
    }

    /// The caller's frames, if that is what it is.
    pub(crate) fn frames(&mut self) -> Option<&mut Frames> {
        match &mut self.bytes {
            Bytes::Frames(frames) => Some(frames),
            _ => None,
        }
    }

    pub(crate) fn from_store(name: &str, store: Store) -> Self {
        Self::new(name, Bytes::Store(store))
    }

    /// A file in memory whose errors are left for the caller to name.
    pub(crate) fn nameless(bytes: Vec<u8>) -> Self {
        Self::from_bytes("", bytes)
    }

    fn new(name: &str, bytes: Bytes) -> Self {
        Self { name: name.into(), bytes, summary: None, spooled: 0, hold_within: None }
    }

    /// What messages call it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its type, if it is a file of one that can be recognised.
    pub fn file_type(&mut self) -> Result<Option<FileType>> {
        if self.frames().is_some() {
            return Ok(None);
        }
        Ok(FileType::detect(&self.head()?))
    }

    /// Its length in bytes, unless it is a pipe or frames.
    pub fn size(&mut self) -> Result<Option<u64>> {
        Ok(self.store()?.map(|store| store.len()))
    }

    /// Its bytes, whatever they are. Fails if not even the first can be read.
    pub fn into_reader(mut self) -> Result<impl Read + Send> {
        self.head()?;
        self.stream()
    }

    /// `None` if it is a pipe.
    pub(crate) fn store(&mut self) -> Result<Option<Store>> {
        let opened = match &self.bytes {
            Bytes::Store(store) => return Ok(Some(store.clone())),
            Bytes::Pipe(..) | Bytes::Frames(_) => return Ok(None),
            Bytes::Path(path) => File::open(path).and_then(|file| Ok((file.metadata()?, file))),
        };
        match opened.map_err(|error| self.failure(error))? {
            // Files in /proc and /sys say that they are empty, and are not.
            (metadata, file) if metadata.is_file() && metadata.len() > 0 => {
                Ok(Some(Store::of_file(file)?))
            }
            (_, file) => {
                self.bytes = Bytes::Pipe(Vec::new(), Box::new(file));
                Ok(None)
            }
        }
    }

    /// The frames and plays of a PNG or GIF, from one skim over its blocks however often this is asked. It fails
    /// if those are over the limits. `None` for a pipe, or for a fault that the decoder is to find.
    pub(crate) fn summary(&mut self, options: &DecodeOptions) -> Result<Option<Summary>> {
        self.hold(&options.stop)?;
        if self.summary.is_none()
            && let Some(store) = self.store()?
        {
            self.summary = Some(count_first(store.stream_from(0), options)?);
        }
        Ok(self.summary.clone().flatten())
    }

    /// Its first bytes, which will still be read.
    pub(crate) fn head(&mut self) -> Result<Vec<u8>> {
        let mut head = Vec::new();
        let read = match (self.store()?, &mut self.bytes) {
            (Some(store), _) => store.stream_from(0).take(HEAD_LEN as u64).read_to_end(&mut head),
            (None, Bytes::Pipe(seen, rest)) => {
                let read = rest.take((HEAD_LEN - seen.len()) as u64).read_to_end(seen);
                head.clone_from(seen);
                read
            }
            (None, _) => return Err(self.no_file()),
        };
        read.map(|_| head).map_err(|error| self.failure(error))
    }

    /// Reads it from the start. A pipe is empty the second time.
    pub(crate) fn stream(&mut self) -> Result<Stream> {
        Ok(match (self.store()?, &mut self.bytes) {
            (Some(store), _) => store.stream_from(0),
            (None, Bytes::Pipe(seen, rest)) => {
                let rest = std::mem::replace(rest, Box::new(io::empty()));
                Stream::of_pipe(Box::new(Cursor::new(std::mem::take(seen)).chain(rest)))
            }
            (None, _) => return Err(self.no_file()),
        })
    }

    /// Makes sure that it can be read more than once, and out of order. Of a pipe, which may never
    /// end, at most `limit` bytes are kept.
    pub(crate) fn keep(&mut self, limit: u64, options: &DecodeOptions) -> Result<()> {
        if self.store()?.is_some() {
            return Ok(());
        }
        self.spool(limit, &options.limits, &options.stop)
    }

    /// Replaces it by a copy of its first `limit` bytes.
    fn spool(&mut self, limit: u64, limits: &Limits, stop: &Stop) -> Result<()> {
        let (mut spool, mut pipe) = (Spool::within(limits), self.stream()?.take(limit));
        while io::copy(&mut pipe.by_ref().take(1 << 20), &mut spool)
            .map_err(|error| self.failure(error))?
            > 0
        {
            stop.check()?;
        }
        let store = spool.into_store().map_err(|error| self.failure(error))?;
        (self.spooled, self.bytes) = (store.memory(), Bytes::Store(store));
        Ok(())
    }

    /// Says that it will be read twice, to be surveyed and to be written. Any further reading is then spared by
    /// [`hold`](Self::hold): in memory if it is within the `allowance`, which shrinks by as much, and otherwise
    /// in a temporary file, if `limits` allow one.
    pub(crate) fn expect_two_readings(
        &mut self,
        allowance: &mut u64,
        mut limits: Limits,
    ) -> Result<()> {
        let Some(Store::File { len, .. }) = self.store()? else { return Ok(()) };
        if len <= *allowance {
            (*allowance, limits.spooling) = (*allowance - len, Spooling::Memory);
        } else if limits.spooling != Spooling::File {
            return Ok(());
        }
        self.hold_within = Some(limits);
        Ok(())
    }

    /// Comes before a reading that is neither of those two, and takes a copy of the file if it may.
    pub(crate) fn hold(&mut self, stop: &Stop) -> Result<()> {
        self.hold_within.take().map_or(Ok(()), |limits| self.spool(u64::MAX, &limits, stop))
    }

    /// All of it, if that is within the memory limit.
    pub(crate) fn read_all(&mut self, options: &DecodeOptions) -> Result<Vec<u8>> {
        let (mut stream, mut bytes) = (self.stream()?, Vec::new());
        options.limits.check_memory(stream.bytes_left().unwrap_or(0), "the file")?;
        stream.read_up_to(options.limits.max_memory() as usize, &mut bytes)?;
        match stream.peek()? {
            Some(_) => Err(options.limits.out_of_memory("the file")),
            None => Ok(bytes),
        }
    }

    fn no_file(&self) -> Error {
        Error::argument("this needs a file's bytes, and the input is bare frames")
            .remedy("convert them to a file first")
            .in_file(&self.name)
    }

    fn failure(&self, error: io::Error) -> Error {
        let remedy = match error.kind() {
            io::ErrorKind::NotFound => "check the path",
            io::ErrorKind::PermissionDenied => "check who may read it",
            io::ErrorKind::IsADirectory => "name the files in it",
            _ => return Error::from(error).in_file(&self.name),
        };
        Error::from(error).remedy(remedy).in_file(&self.name)
    }
}

impl fmt::Debug for Input {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Input").field("name", &self.name).finish_non_exhaustive()
    }
}

/// How a job reads its inputs.
#[derive(Clone, Debug, Default)]
pub struct InputOptions {
    pub(crate) decode: DecodeOptions,
    pub(crate) raw: Option<RawLayout>,
    pub(crate) delays: Vec<Delay>,
    pub(crate) matrix: Option<Matrix>,
    pub(crate) yuv_range: Option<YuvRange>,
    pub(crate) range: Option<FloatRange>,
}

impl InputOptions {
    /// The options with what a job's `control` has to say about them.
    pub(crate) fn under(&self, control: &Control) -> Self {
        self.clone().with_decoding(control.govern(&self.decode))
    }

    /// The options for a stage that runs while others hold `bytes` of memory.
    pub(crate) fn beside(&self, bytes: u64) -> Self {
        let limits = self.decode.limits.beside(bytes);
        self.clone().with_decoding(self.decode.clone().with_limits(limits))
    }

    /// Sets the limits and the strictness.
    #[must_use]
    pub fn with_decoding(self, decode: DecodeOptions) -> Self {
        Self { decode, ..self }
    }

    /// Takes the input as raw pixels. It must be exactly one frame unless it is given delays, so that
    /// a wrong size or format cannot pass as several frames.
    #[must_use]
    pub fn with_raw(self, layout: RawLayout) -> Self {
        Self { raw: Some(layout), ..self }
    }

    /// Sets which samples become black and white, in the input's own units. It is for any grey input, and for
    /// colours that are floats or an array's signed or wide integers. Several inputs share one automatic range.
    /// Fails unless the ends are finite, and the lower comes first.
    pub fn with_range(self, range: FloatRange) -> Result<Self> {
        Ok(Self { range: Some(range.checked()?), ..self })
    }

    /// Sets one delay for all the frames, or one for each, in place of those they have.
    #[must_use]
    pub fn with_delays(self, delays: Vec<Delay>) -> Self {
        Self { delays, ..self }
    }

    /// Sets how the colours of Y4M and raw YUV are converted. The default is BT.601, with a note if the video is so
    /// large that it is probably BT.709.
    #[must_use]
    pub fn with_matrix(self, matrix: Matrix) -> Self {
        Self { matrix: Some(matrix), ..self }
    }

    /// Sets the range of the samples of raw YUV, and of Y4M whatever its header says. Where neither says, it is limited.
    #[must_use]
    pub fn with_yuv_range(self, range: YuvRange) -> Self {
        Self { yuv_range: Some(range), ..self }
    }

    pub(crate) fn colorimetry(&self) -> Colorimetry {
        Colorimetry { matrix: self.matrix, range: self.yuv_range }
    }
}
