//! Tables that outlast one image.

use std::fmt;

use super::read::Reader;
use super::{EncodeOptions, Encoder};
use crate::animation::player::Player;
use crate::animation::stored::{Pixels, Step};
use crate::base::error::{Error, Result};
use crate::base::feed::Feed;
use crate::base::options::DecodeOptions;
use crate::lzw;
use crate::pixel::header::Header;
use crate::pixel::image::Image;
use crate::pixel::view::ImageView;

/// Decodes and encodes one image after another with the same LZW tables, which are most of what an icon
/// allocates.
///
/// ```
/// use pixwring::{ImageView, PixelFormat, gif};
///
/// let (mut writing, mut reading) = (gif::Workspace::new(), gif::Workspace::new());
/// for pixel in [[255, 0, 0, 255], [0, 0, 255, 255]] {
///     let file = writing.encode(ImageView::new(1, 1, PixelFormat::Rgba8, &pixel)?, &Default::default())?;
///     assert_eq!(reading.decode(file, &Default::default())?.as_bytes(), pixel);
/// }
/// # Ok::<(), pixwring::Error>(())
/// ```
#[derive(Default)]
pub struct Workspace {
    decoder: Option<lzw::decoder::Decoder>,
    encoder: Option<lzw::encoder::Encoder>,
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
        let lzw = self.decoder.take().unwrap_or_else(lzw::decoder::Decoder::new);
        let mut player =
            Player::new(Box::new(Reader::around(lzw, options, Pixels::Expand)), Pixels::Expand);
        let mut feed = Feed::whole(file);
        while player.step(&mut feed)? != Step::FrameEnd {}
        let (reader, canvas) = player.into_parts();
        self.decoder = Some(reader.into_lzw());
        Ok(self
            .image
            .insert(canvas.ok_or_else(|| Error::corrupt(feed.offset, "the file has no frame"))?))
    }

    /// As [`encode`](super::encode), with the same bytes.
    pub fn encode(&mut self, image: ImageView<'_>, options: &EncodeOptions) -> Result<&[u8]> {
        self.file.clear();
        let mut encoder = Encoder::new(&mut self.file, &Header::of(image), options)?;
        encoder.spare = self.encoder.take();
        encoder.write_rows(image)?;
        self.encoder = encoder.finish_with(&[])?.2;
        Ok(&self.file)
    }
}

impl fmt::Debug for Workspace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Workspace").finish_non_exhaustive()
    }
}
