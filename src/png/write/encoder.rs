//! The streaming encoder, which also finds what changed between an animation's frames.

use std::fmt;
use std::io::Write;

use super::options::EncodeOptions;
use super::scanlines::Buffers;
use super::writer::Writer;
use crate::animation::changes::{changed_rect, is_sparse, only_changes};
use crate::animation::delay::Delay;
use crate::animation::gather::{Gatherer, Progress};
use crate::animation::readers::Rules;
use crate::animation::stored::{Blend, Placement};
use crate::base::error::{Error, Result};
use crate::pixel::header::Header;
use crate::pixel::image::Image;
use crate::pixel::metadata::Entry;
use crate::pixel::palette::Palette;
use crate::pixel::view::ImageView;

/// Writes a PNG row by row, or an APNG frame by frame.
///
/// A still image takes a few megabytes of memory whatever its size. An animation keeps the last
/// frame, and stores only the rectangle that differs from it.
///
/// ```
/// use pixwring::{Delay, Header, ImageView, PixelFormat, png};
///
/// let header = Header::new(2, 1, PixelFormat::Gray8).with_frame_count(2);
/// let mut encoder = png::Encoder::new(Vec::new(), &header, &Default::default())?;
/// for pixels in [[0, 255], [255, 0]] {
///     encoder.write_frame(ImageView::new(2, 1, PixelFormat::Gray8, &pixels)?, Delay::from_millis(40))?;
/// }
/// assert_eq!(png::Document::decode(&encoder.finish()?)?.frames().len(), 2);
/// # Ok::<(), pixwring::Error>(())
/// ```
pub struct Encoder<W> {
    writer: Writer<W>,
    header: Header,
    /// Whether rows can be compressed as they come.
    streams_rows: bool,
    progress: Progress,
    gatherer: Gatherer,
    delay: Delay,
    previous: Option<Image>,
    rules: Rules,
}

impl<W: Write> Encoder<W> {
    /// Writes the file's header. Small writes follow, so give a file a `BufWriter`.
    pub fn new(writer: W, header: &Header, options: &EncodeOptions) -> Result<Self> {
        if header.frame_count.is_none() {
            return Err(Error::argument(
                "an APNG must declare its number of frames before the first",
            )
            .remedy("give it with `Header::with_frame_count`"));
        }
        Self::open_ended(writer, header, options, Buffers::default())
    }

    /// Also takes a header with no frame count, which leaves a file for `recount` to mend.
    pub(crate) fn open_ended(
        writer: W,
        header: &Header,
        options: &EncodeOptions,
        buffers: Buffers,
    ) -> Result<Self> {
        let writer = Writer::new(writer, header, options, buffers)?;
        Ok(Self {
            rules: Rules::of_apng(writer.samples(header)),
            writer,
            header: header.clone(),
            streams_rows: !header.is_timed && !options.interlace,
            progress: Progress::default(),
            gatherer: Gatherer::default(),
            delay: Delay::FALLBACK,
            previous: None,
        })
    }

    /// Sets how long frames from the current one on are shown. It starts at 100 ms.
    pub fn set_delay(&mut self, delay: Delay) {
        self.delay = delay;
    }

    /// Takes the next rows, which have the header's width and format. After a frame's last row, the
    /// next frame begins.
    ///
    /// Rows of the wrong size or format are refused, and nothing is lost. After any other error, every later
    /// call fails too.
    pub fn write_rows(&mut self, rows: ImageView<'_>) -> Result<()> {
        self.header.check_pixels(rows)?;
        let is_first = self.progress.y == 0;
        let is_last = self.progress.advance(&self.header, rows)?;
        self.store(rows, is_first, is_last).inspect_err(|_| self.progress.has_failed = true)
    }

    /// `is_first` and `is_last` say whether `rows` open and close their frame.
    fn store(&mut self, rows: ImageView<'_>, is_first: bool, is_last: bool) -> Result<()> {
        let whole = Placement {
            delay: self.delay,
            ..Placement::still(self.header.width, self.header.height)
        };
        if self.streams_rows {
            if is_first {
                self.writer.begin_frame(&whole)?;
            }
            self.writer.write_rows(rows)?;
            return if is_last { self.writer.end_frame() } else { Ok(()) };
        }
        let Some(frame) = self.gatherer.add(rows, self.header.height)? else { return Ok(()) };
        let Some(previous) = &mut self.previous else {
            self.previous = (self.header.frame_count != Some(1)).then(|| frame.to_image());
            return self.writer.write_frame(&whole, frame);
        };
        let rect = self.rules.frame_rect(changed_rect(previous.view(), frame));
        let (old, new) = (previous.view().crop(rect), frame.crop(rect));
        let sparse = match self.header.palette().and_then(Palette::transparent_index) {
            _ if !self.rules.may_blend || !is_sparse(old, new) => None,
            Some(index) => only_changes(old, new, &[index]),
            None => only_changes(old, new, &[0; 4]),
        };
        previous.paste(rect.x, rect.y, frame.crop(rect));
        match sparse {
            Some(sparse) => self
                .writer
                .write_frame(&Placement { rect, blend: Blend::Over, ..whole }, sparse.view()),
            None => self.writer.write_frame(&Placement { rect, ..whole }, frame.crop(rect)),
        }
    }

    /// Takes a whole frame, to be shown for `delay`.
    pub fn write_frame(&mut self, frame: ImageView<'_>, delay: Delay) -> Result<()> {
        self.progress.check_whole(&self.header, frame)?;
        self.set_delay(delay);
        self.write_rows(frame)
    }

    /// Writes the image that viewers without APNG show in place of the animation. It must come
    /// before any frame, and does not count as one. Without it they show the first frame.
    pub fn write_default_image(&mut self, image: ImageView<'_>) -> Result<()> {
        self.progress.check_sound()?;
        self.header.check_pixels(image)?;
        let still = Placement::still(self.header.width, self.header.height);
        if !self.header.is_timed
            || self.writer.has_begun()
            || self.progress.y > 0
            || image.bounds() != still.rect
        {
            return Err(Error::argument("this cannot be the default image")
                .remedy("write it first, in an animation, at the header's size"));
        }
        self.writer
            .write_frame(&Placement { is_hidden: true, ..still }, image)
            .inspect_err(|_| self.progress.has_failed = true)
    }

    /// Ends the file and returns the writer. Fails if rows or frames are missing.
    pub fn finish(self) -> Result<W> {
        Ok(self.finish_with(&[])?.0)
    }

    /// Also writes metadata that turned up after the header.
    pub(crate) fn finish_with(mut self, late: &[Entry]) -> Result<(W, Buffers)> {
        self.progress.check_finished(&self.header)?;
        late.iter().try_for_each(|entry| self.writer.add_late_metadata(entry))?;
        self.writer.finish()
    }
}

impl<W> fmt::Debug for Encoder<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Encoder").field("header", &self.header).finish_non_exhaustive()
    }
}
