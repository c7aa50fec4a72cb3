//! Decoding a PNG or GIF from a slice or a reader.

use std::fmt;
use std::io::Read;

use super::engine::{Engine, taken_as_rows};
use super::sniff::{FileType, HEAD_LEN, wrong_type};
use super::summary::count_first;
use crate::animation::delay::Delay;
use crate::animation::player::Player;
use crate::animation::rows::{Frame, Rows};
use crate::animation::stored::{Pixels, Step};
use crate::base::defect::Defect;
use crate::base::error::Result;
use crate::base::options::DecodeOptions;
use crate::pixel::convert::Alpha;
use crate::pixel::format::PixelFormat;
use crate::pixel::header::Header;
use crate::pixel::image::Image;
use crate::pixel::metadata::Metadata;
use crate::pixel::view::check_target;
use crate::{gif, png};

/// Decodes a file with [`png::decode`] or [`gif::decode`], whichever its content calls for.
///
/// ```
/// use pixwring::PixelFormat;
///
/// for name in ["fixtures/photo.png", "fixtures/bounce.gif"] {
///     let rgba = pixwring::decode(&std::fs::read(name)?)?.into_format(PixelFormat::Rgba8)?;
///     assert_eq!(rgba.as_bytes().len(), 64 * 48 * 4);
/// }
/// # Ok::<(), pixwring::Error>(())
/// ```
pub fn decode(file: &[u8]) -> Result<Image> {
    decode_with(file, &DecodeOptions::default())
}

/// As [`decode`], with limits and strictness of your choice. To learn of defects, use a [`Decoder`].
///
/// ```
/// use pixwring::{DecodeOptions, Strictness};
///
/// let padded = [std::fs::read("fixtures/photo.png")?, vec![0]].concat();
/// assert!(pixwring::decode(&padded).is_ok());
/// let strict = DecodeOptions::default().with_strictness(Strictness::Strict);
/// assert_eq!(pixwring::decode_with(&padded, &strict).unwrap_err().cause(), "bytes follow the IEND chunk");
/// # Ok::<(), pixwring::Error>(())
/// ```
pub fn decode_with(file: &[u8], options: &DecodeOptions) -> Result<Image> {
    match FileType::detect(file) {
        Some(FileType::Png) => png::decode_with(file, options),
        Some(FileType::Gif) => gif::decode_with(file, options),
        _ => Err(wrong_type(&file[..file.len().min(HEAD_LEN)], "PNG or GIF")),
    }
}

/// Reads a PNG, APNG or GIF as rows or as composed frames.
///
/// A still PNG comes in the format that [`png::decode`] gives, and by rows takes little memory
/// whatever its size. An animation, and any GIF, comes as RGBA of the file's depth. A file has been
/// checked to its end only once a call has returned `None`.
///
/// ```
/// use pixwring::{Decoder, ImageView, PixelFormat, gif};
///
/// let file = gif::encode(ImageView::new(2, 1, PixelFormat::Gray8, &[0, 255])?, &Default::default())?;
/// let mut decoder = Decoder::new(&file[..], &Default::default())?;
/// assert_eq!(decoder.header().width(), 2);
/// while let Some(frame) = decoder.next_frame()? {
///     assert_eq!(frame.pixels().to_image().as_bytes(), [0, 0, 0, 255, 255, 255, 255, 255]);
/// }
/// assert!(decoder.defects().is_empty());
/// # Ok::<(), pixwring::Error>(())
/// ```
pub struct Decoder<R> {
    reader: R,
    engine: Engine,
}

impl<'a> Decoder<&'a [u8]> {
    /// As [`new`](Self::new), but first counts the frames, so that a file with too many is refused
    /// at once and not when it crosses the limit.
    pub fn from_slice(file: &'a [u8], options: &DecodeOptions) -> Result<Self> {
        let decoder = Self::new(file, options)?;
        if decoder.header().is_timed {
            count_first(file, options)?;
        }
        Ok(decoder)
    }
}

impl<R: Read> Decoder<R> {
    /// Reads up to the first pixels. It reads in large pieces, so `reader` needs no buffer.
    pub fn new(reader: R, options: &DecodeOptions) -> Result<Self> {
        Self::with_pixels(reader, options, Pixels::Expand)
    }

    pub(crate) fn with_pixels(
        mut reader: R,
        options: &DecodeOptions,
        pixels: Pixels,
    ) -> Result<Self> {
        let mut engine = Engine::new(options, pixels);
        engine.header(Some(&mut reader))?;
        Ok(Self { reader, engine })
    }

    pub(crate) fn player(&self) -> &Player {
        self.engine.player().expect("the constructor read the header")
    }

    /// [`FileType::Png`] or [`FileType::Gif`].
    pub fn file_type(&self) -> FileType {
        self.engine.file_type().expect("the constructor read the header")
    }

    /// The size and format of the frames. A GIF may change its number of plays at any point.
    pub fn header(&self) -> &Header {
        self.player().header()
    }

    /// The metadata so far. Colour information comes before the pixels; text may follow them.
    pub fn metadata(&self) -> &Metadata {
        &self.player().findings().metadata
    }

    /// The deviations from the specification so far.
    pub fn defects(&self) -> &[Defect] {
        self.engine.defects()
    }

    /// An APNG's default image, if that is not a frame. It is there once the first frame has begun.
    pub fn default_image(&self) -> Option<&Image> {
        self.player().default_image()
    }

    /// The next rows, going from each frame on to the next, or `None` at the end of the file.
    ///
    /// Rows that a damaged still image lacks are zeros; a damaged frame leaves the canvas as it was.
    pub fn next_rows(&mut self) -> Result<Option<Rows<'_>>> {
        self.engine.next_rows(Some(&mut self.reader))
    }

    /// The next frame, or `None` at the end of the file. A still image is one frame.
    pub fn next_frame(&mut self) -> Result<Option<Frame<'_>>> {
        self.engine.next_frame(Some(&mut self.reader))
    }

    /// The next frame, and a rectangle outside which it is as the one before.
    #[cfg(feature = "optimize")]
    pub(crate) fn next_change(&mut self) -> Result<Option<(Frame<'_>, crate::pixel::rect::Rect)>> {
        let Some(whole) = self.next_frame()?.map(|frame| frame.pixels().bounds()) else {
            return Ok(None);
        };
        let region =
            self.player().changed().map_or(whole, |[drawn, disposed]| drawn.union(disposed));
        Ok(self.engine.whole_frame()?.map(|frame| (frame, region.intersection(whole))))
    }

    /// Decodes the next frame into `buffer`, in any format but an indexed one, and returns its delay,
    /// or `None` at the end of the file. The buffer must have exactly the right length.
    pub fn read_frame_into(
        &mut self,
        buffer: &mut [u8],
        format: PixelFormat,
        alpha: Alpha,
    ) -> Result<Option<Delay>> {
        let Header { width, height, .. } = *self.header();
        check_target(width, height, format, buffer.len())?;
        let (row_len, mut filled) = (buffer.len() / height as usize, 0);
        loop {
            match self.engine.step(&mut Some(&mut self.reader))? {
                Step::Rows => {
                    let rows = self.player().rows();
                    rows.pixels.convert_into(
                        &mut buffer[rows.y as usize * row_len..rows.end() as usize * row_len],
                        format,
                        alpha,
                    )?;
                    filled += rows.pixels.height();
                }
                Step::FrameEnd if filled < height => return Err(taken_as_rows()),
                Step::FrameEnd => return Ok(Some(self.player().rows().delay)),
                _ => return Ok(None),
            }
        }
    }
}

impl<R> fmt::Debug for Decoder<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decoder")
            .field("header", &self.engine.player().map(Player::header))
            .finish_non_exhaustive()
    }
}
