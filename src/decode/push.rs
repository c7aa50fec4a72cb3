//! Decoding a PNG or GIF whose bytes are handed over as they arrive.

use std::fmt;

use super::engine::Engine;
use crate::animation::rows::{Frame, Rows};
use crate::animation::stored::Pixels;
use crate::base::defect::Defect;
use crate::base::error::Result;
use crate::base::options::DecodeOptions;
use crate::pixel::header::Header;
use crate::pixel::image::Image;
use crate::pixel::metadata::Metadata;

/// A [`Decoder`](crate::Decoder) that never waits, for sockets and asynchronous code.
///
/// Push bytes, then take rows or frames until there are none. How the bytes are cut up changes neither
/// the pixels nor the defects.
///
/// ```
/// use pixwring::{ImageView, PixelFormat, PushDecoder, png};
///
/// let file = png::encode(ImageView::new(1, 3, PixelFormat::Gray8, &[1, 2, 3])?, &Default::default())?;
/// let (mut decoder, mut pixels) = (PushDecoder::new(&Default::default()), Vec::new());
/// let mut packets = file.chunks(5);
/// while !decoder.is_done() {
///     match packets.next() {
///         Some(packet) => decoder.push(packet),
///         None => decoder.close(),
///     }
///     while let Some(rows) = decoder.next_rows()? {
///         pixels.extend(rows.pixels().rows().flatten().copied());
///     }
/// }
/// assert_eq!(pixels, [1, 2, 3]);
/// # Ok::<(), pixwring::Error>(())
/// ```
pub struct PushDecoder {
    engine: Engine,
}

impl PushDecoder {
    /// A decoder that has seen no bytes.
    pub fn new(options: &DecodeOptions) -> Self {
        Self { engine: Engine::new(options, Pixels::Expand) }
    }

    /// Keeps a copy of the file's next bytes. Any that come after its end are dropped.
    pub fn push(&mut self, bytes: &[u8]) {
        if !self.engine.is_done && !self.engine.input.is_closed() {
            self.engine.input.push(bytes);
        }
    }

    /// Says that no more bytes will come, so that a truncated file can be told from a slow one.
    pub fn close(&mut self) {
        self.engine.input.close();
    }

    /// Whether the whole file has been decoded and taken.
    pub fn is_done(&self) -> bool {
        self.engine.is_done
    }

    /// The size and format of the frames, or `None` until enough has been pushed.
    pub fn header(&mut self) -> Result<Option<&Header>> {
        self.engine.header(None)
    }

    /// The next rows, or `None` if more must be pushed or the file is done.
    pub fn next_rows(&mut self) -> Result<Option<Rows<'_>>> {
        self.engine.next_rows(None)
    }

    /// The next frame, or `None` if more must be pushed or the file is done.
    pub fn next_frame(&mut self) -> Result<Option<Frame<'_>>> {
        self.engine.next_frame(None)
    }

    /// The metadata so far, once the header has been read.
    pub fn metadata(&self) -> Option<&Metadata> {
        self.engine.player().map(|player| &player.findings().metadata)
    }

    /// The deviations from the specification so far.
    pub fn defects(&self) -> &[Defect] {
        self.engine.defects()
    }

    /// An APNG's default image, if that is not a frame. It is there once the first frame has begun.
    pub fn default_image(&self) -> Option<&Image> {
        self.engine.player()?.default_image()
    }
}

impl fmt::Debug for PushDecoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PushDecoder").field("is_done", &self.is_done()).finish_non_exhaustive()
    }
}
