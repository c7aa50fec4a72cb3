//! The streaming encoder: reduces any pixels to what GIF can show, and keeps the smallest way to store
//! each frame.

use std::io::Write;

use super::options::EncodeOptions;
use super::paint::{self, CLEAR, Painter};
use super::planner::{Planner, note_quantising};
use super::timing::{Clock, check_plays};
use super::writer::{Screen, Writer, check_size};
use crate::animation::delay::Delay;
use crate::animation::gather::{Gatherer, Progress};
use crate::base::error::Result;
use crate::base::limits::zeroed;
use crate::base::loss::{Loss, LossKind, LossLog};
use crate::gif::frame::Frame;
use crate::pixel::convert::map_pixels;
use crate::pixel::format::PixelFormat;
use crate::pixel::header::Header;
use crate::pixel::image::Image;
use crate::pixel::metadata::Entry;
use crate::pixel::palette::Palette;
use crate::pixel::view::ImageView;
use crate::quantize::quantize;

/// Writes a GIF frame by frame, storing only what changed.
///
/// A frame of at most 256 colours is written exactly; more are quantised and dithered. Memory does
/// not grow with the number of frames.
///
/// ```
/// use pixwring::{Delay, Header, ImageView, PixelFormat, gif};
///
/// let header = Header::new(2, 1, PixelFormat::Gray8).with_plays(0);
/// let mut encoder = gif::Encoder::new(Vec::new(), &header, &Default::default())?;
/// for pixels in [[0, 255], [255, 0]] {
///     encoder.write_frame(ImageView::new(2, 1, PixelFormat::Gray8, &pixels)?, Delay::from_millis(40))?;
/// }
/// assert!(encoder.losses().is_empty());
/// assert_eq!(gif::Document::decode(&encoder.finish()?)?.frames().len(), 2);
/// # Ok::<(), pixwring::Error>(())
/// ```
pub struct Encoder<W> {
    writer: Writer<W>,
    header: Header,
    options: EncodeOptions,
    progress: Progress,
    gatherer: Gatherer,
    delay: Delay,
    clock: Clock,
    /// Made for the first frame of an animation.
    planner: Option<Planner>,
    losses: LossLog,
}

impl<W: Write> Encoder<W> {
    /// Writes nothing until the first frame has given the file its palette.
    pub fn new(writer: W, header: &Header, options: &EncodeOptions) -> Result<Self> {
        header.check()?;
        check_size(header)?;
        let mut losses = LossLog::new(options.exact);
        check_plays(header.plays, &mut losses)?;
        Ok(Self {
            writer: Writer::new(writer, options),
            header: header.clone(),
            options: options.clone(),
            progress: Progress::default(),
            gatherer: Gatherer::default(),
            delay: Delay::FALLBACK,
            clock: Clock::new(options),
            planner: None,
            losses,
        })
    }

    /// Sets how long frames from the current one on are shown. It starts at 100 ms.
    ///
    /// GIF counts in hundredths of a second, and delays are rounded so that their total stays right.
    /// Browsers show a frame of 10 ms or less for 100 ms; one between 10 and 20 ms is written as 20.
    pub fn set_delay(&mut self, delay: Delay) {
        self.delay = delay;
    }

    /// Takes the next rows, which have the header's width and format. After a frame's last row, the
    /// next frame begins.
    pub fn write_rows(&mut self, rows: ImageView<'_>) -> Result<()> {
        self.header.check_pixels(rows)?;
        self.progress.advance(&self.header, rows)?;
        let mut gatherer = std::mem::take(&mut self.gatherer);
        let result = match gatherer.add(rows, self.header.height)? {
            Some(frame) if self.header.is_timed => self.add_frame(frame),
            Some(image) => self.add_still(image),
            None => Ok(()),
        };
        self.gatherer = gatherer;
        result
    }

    /// Takes a whole frame, to be shown for `delay`.
    pub fn write_frame(&mut self, frame: ImageView<'_>, delay: Delay) -> Result<()> {
        self.progress.check_whole(&self.header, frame)?;
        self.set_delay(delay);
        self.write_rows(frame)
    }

    /// What has been given up so far, once for each kind.
    pub fn losses(&self) -> &[Loss] {
        self.losses.losses()
    }

    /// Ends the file and returns the writer. Fails if rows or frames are missing.
    pub fn finish(self) -> Result<W> {
        Ok(self.finish_with(&[])?.0)
    }

    /// Also writes metadata that turned up after the header.
    pub(crate) fn finish_with(mut self, late: &[Entry]) -> Result<(W, LossLog)> {
        self.progress.check_finished(&self.header)?;
        if let Some(planner) = &mut self.planner {
            let last = planner.finish(&mut self.losses)?;
            self.write_smallest(last)?;
        }
        self.writer.write_metadata(
            self.options.metadata.entries.iter().filter(|entry| entry.is_late).chain(late),
        )?;
        Ok((self.writer.finish()?, self.losses))
    }

    fn painter(&self) -> Painter {
        let reduce = |&color: &[u8; 4]| {
            [color[0], color[1], color[2], if is_visible(color) { 255 } else { 0 }]
        };
        let fixed_palette =
            self.header.palette().map(|palette| Palette::of(palette.colors().iter().map(reduce)));
        Painter { fixed_palette, effort: self.options.effort }
    }

    fn add_still(&mut self, image: ImageView<'_>) -> Result<()> {
        let (picture, rect) = (self.reduce(image)?, image.bounds());
        let frame = match self.painter().solid(picture.view(), rect) {
            Some(frame) => frame,
            None => {
                note_quantising(&mut self.losses)?;
                let (palette, indices) = quantize(
                    paint::pixels(picture.as_bytes()),
                    rect.width as usize,
                    256,
                    self.options.effort,
                );
                paint::frame(rect, palette, indices)
            }
        };
        self.write_smallest(vec![frame])
    }

    fn add_frame(&mut self, frame: ImageView<'_>) -> Result<()> {
        let picture = self.reduce(frame)?;
        let centiseconds = self.clock.advance(self.delay, &mut self.losses)?;
        let mut planner = match self.planner.take() {
            Some(planner) => planner,
            None => Planner::new(frame.width(), frame.height(), self.painter())?,
        };
        let finished = planner.add(picture, centiseconds, &mut self.losses);
        self.planner = Some(planner);
        self.write_smallest(finished?)
    }

    /// The picture that GIF can show of `frame`, as `paint` describes pictures.
    fn reduce(&mut self, frame: ImageView<'_>) -> Result<Image> {
        let mut bytes = zeroed(4 * frame.bounds().area())?;
        let (mut has_partial_alpha, mut has_fine_samples) = (false, false);
        for (y, out) in (0..).zip(bytes.chunks_exact_mut(4 * frame.width() as usize)) {
            let row = frame.row(y);
            frame.convert_row(y, out, PixelFormat::Rgba8);
            has_fine_samples |= frame.format().is_16_bit()
                && row.as_chunks().0.iter().any(|[high, low]| high != low);
            for pixel in out.as_chunks_mut().0 {
                let word = u32::from_le_bytes(*pixel);
                has_partial_alpha |= (1..255).contains(&(word >> 24));
                *pixel = if word >> 31 == 1 { word | 255 << 24 } else { 0 }.to_le_bytes();
            }
            if let Some(palette) = frame.palette() {
                let is_visible = |index: u8| is_visible(palette.table()[usize::from(index)]);
                map_pixels(
                    row,
                    out,
                    |[index]| if is_visible(index) { [index, 0, 0, 255] } else { CLEAR },
                );
            }
        }
        if frame.palette().is_some_and(|palette| uses_second_hole(frame, palette)) {
            self.losses.add(
                LossKind::Palette,
                "GIF has one transparent index, and the pixels use others",
                "they now use that one",
            )?;
        }
        if has_fine_samples {
            self.losses.add(
                LossKind::Depth,
                "GIF has 8 bits a channel, and the pixels use 16",
                "they were rounded",
            )?;
        }
        if has_partial_alpha {
            let handling = "those under half became transparent, and the others opaque";
            self.losses.add(
                LossKind::Alpha,
                "GIF cannot hold partly transparent pixels",
                handling,
            )?;
        }
        Ok(Image::from_parts(frame.width(), frame.height(), PixelFormat::Rgba8, bytes, None))
    }

    /// Writes whichever of `variants` comes out smallest, if there are any.
    fn write_smallest(&mut self, mut variants: Vec<Frame>) -> Result<()> {
        let Some(first) = variants.first_mut() else { return Ok(()) };
        if self.writer.global_palette().is_none() {
            let palette = first.palette.take().or(self.painter().fixed_palette);
            self.writer.write_screen(&Screen {
                header: &self.header,
                palette: palette.as_ref(),
                is_87a: false,
            })?;
            self.writer.write_metadata(
                self.options.metadata.entries.iter().filter(|entry| !entry.is_late),
            )?;
        }
        let encoded = variants.iter().zip(self.writer.encode_frames(&variants));
        let Some((best, mut bytes)) = encoded.min_by_key(|(_, bytes)| bytes.len()) else {
            return Ok(());
        };
        if let Some(shared) =
            self.writer.global_palette().and_then(|global| paint::with_global_palette(best, global))
        {
            bytes = self
                .writer
                .encode_frames(&[shared])
                .into_iter()
                .chain([bytes])
                .min_by_key(Vec::len)
                .unwrap_or_default();
        }
        self.writer.write_encoded(&bytes)
    }
}

/// Whether any pixel has a transparent index other than the palette's first.
fn uses_second_hole(frame: ImageView<'_>, palette: &Palette) -> bool {
    let holes: Vec<u8> =
        (0..=u8::MAX).filter(|&index| !is_visible(palette.table()[usize::from(index)])).collect();
    holes.iter().skip(1).any(|hole| frame.rows().any(|row| row.contains(hole)))
}

fn is_visible(color: [u8; 4]) -> bool {
    color[3] >= 128
}
