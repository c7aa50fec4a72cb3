//! Buffers that outlast one image.

use std::fmt;

use super::read::{self, Reader, Scope};
use super::write::scanlines;
use super::{EncodeOptions, Encoder};
use crate::animation::stored::{Pixels, Reader as _, Step};
use crate::base::defect::Strictness;
use crate::base::error::Result;
use crate::base::feed::Feed;
use crate::base::options::DecodeOptions;
use crate::pixel::header::Header;
use crate::pixel::image::Image;
use crate::pixel::view::ImageView;

/// Decodes and encodes one image after another in the same memory, so that a run of icons allocates next
/// to nothing. It holds on to what the largest of them needed.
///
/// ```
/// use pixwring::{ImageView, PixelFormat, png};
///
/// let (mut writing, mut reading) = (png::Workspace::new(), png::Workspace::new());
/// for gray in [[0], [128], [255]] {
///     let file = writing.encode(ImageView::new(1, 1, PixelFormat::Gray8, &gray)?, &Default::default())?;
///     assert_eq!(reading.decode(file, &Default::default())?.as_bytes(), gray);
/// }
/// # Ok::<(), pixwring::Error>(())
/// ```
#[derive(Default)]
pub struct Workspace {
    reading: read::Buffers,
    writing: scanlines::Buffers,
    pub(super) image: Option<Image>,
    pub(super) file: Vec<u8>,
}

impl Workspace {
    /// Allocates nothing yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// As [`decode_with`](super::decode_with).
    pub fn decode(&mut self, file: &[u8], options: &DecodeOptions) -> Result<&Image> {
        let mut buffers = std::mem::take(&mut self.reading);
        buffers.out = self.image.take().map(Image::into_bytes).unwrap_or_default();
        let is_strict = options.strictness == Strictness::Strict;
        let scope = if is_strict { Scope::CheckedImage } else { Scope::DefaultImage };
        let mut reader = Reader::new(options, Pixels::Expand, scope);
        reader.spare = buffers;
        let mut feed = Feed::whole(file);
        while reader.step(&mut feed)? != Step::End {}
        let image = self.image.insert(reader.take_frame()?);
        self.reading = reader.into_buffers();
        Ok(image)
    }

    /// As [`encode`](super::encode), with the same bytes.
    pub fn encode(&mut self, image: ImageView<'_>, options: &EncodeOptions) -> Result<&[u8]> {
        self.file.clear();
        self.file.reserve(1024);
        let buffers = std::mem::take(&mut self.writing);
        let mut encoder =
            Encoder::open_ended(&mut self.file, &Header::of(image), options, buffers)?;
        encoder.write_rows(image)?;
        self.writing = encoder.finish_with(&[])?.1;
        Ok(&self.file)
    }
}

impl fmt::Debug for Workspace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Workspace").finish_non_exhaustive()
    }
}
