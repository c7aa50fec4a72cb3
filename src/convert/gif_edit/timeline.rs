//! Finds which of a GIF's stored frames an edit shows, and for how long.
//!
//! The edits of time, and the encoder's rounding and dropping, are rehearsed on an animation of one pixel whose
//! colour is the number of its frame. So they are the very rules that composed frames meet.

use crate::animation::delay::Delay;
use crate::animation::rows::Rows;
use crate::animation::source::{Remarks, Source};
use crate::base::error::Result;
use crate::convert::stages::Stages;
use crate::edit::retime::retimed;
use crate::encode::options::OutputType;
use crate::encode::report::Tally;
use crate::gif::{self, Document, Frame};
use crate::pixel::format::PixelFormat;
use crate::pixel::header::Header;
use crate::pixel::view::ImageView;

/// As many as there are colours.
pub(super) const MOST_FRAMES: usize = 1 << 24;

/// One frame of the output.
pub(super) struct Showing {
    /// The number of the input's frame.
    pub(super) frame: usize,
    pub(super) centiseconds: u16,
}

struct Numbered<'a> {
    frames: &'a [Frame],
    header: Header,
    frames_shown: usize,
    pixel: [u8; 4],
}

impl Source for Numbered<'_> {
    fn header(&self) -> &Header {
        &self.header
    }

    fn advance(&mut self) -> Result<bool> {
        self.pixel = (self.frames_shown as u32 | 0xFF << 24).to_le_bytes();
        self.frames_shown += 1;
        Ok(self.frames_shown <= self.frames.len())
    }

    fn rows(&self) -> Rows<'_> {
        let pixels = ImageView::packed(1, 1, PixelFormat::Rgba8, &self.pixel, None);
        let frame = self.frames_shown - 1;
        Rows { frame: frame as u64, delay: self.frames[frame].delay(), y: 0, pixels }
    }

    fn remark(&self, _: &mut Remarks) {}
}

pub(super) fn rehearse(
    document: &Document,
    stages: Stages<'_>,
    tally: &mut Tally,
) -> Result<Vec<Showing>> {
    let (Stages { reading, options, .. }, frames) = (stages, document.frames());
    let (mut timing, mut delays): (_, &[Delay]) = (options.edits.timing.clone(), &reading.delays);
    if timing.selects() && delays.len() > 1 && delays.len() != frames.len() {
        timing.delays = std::mem::take(&mut delays).to_vec();
    }
    let is_real_time = !reading.delays.is_empty();
    let mut header = Header::new(1, 1, PixelFormat::Rgba8);
    if frames.len() > 1 || is_real_time {
        header = header.with_plays(options.plays.unwrap_or(document.header().plays));
    }
    let numbered = Numbered { frames, header: header.clone(), frames_shown: 0, pixel: [0; 4] };
    let source = timing.thin(retimed(Box::new(numbered), delays), is_real_time)?;
    let mut source = timing.arrange(source, is_real_time, &reading.decode.limits)?;

    let is_real_time = is_real_time || timing.makes_real_time();
    let encoding = gif::EncodeOptions { is_real_time, exact: options.exact, ..Default::default() };
    let mut encoder = gif::Encoder::new(Vec::new(), &header, &encoding)?;
    while source.advance()? {
        let Rows { delay, pixels, .. } = source.rows();
        tally.remark_on_delay(delay, OutputType::Gif, is_real_time);
        encoder.write_frame(pixels, delay)?;
    }
    let (file, losses) = encoder.finish_with_losses()?;
    tally.losses.extend(&losses);

    let (rehearsal, mut number) = (Document::decode_with(&file, &reading.decode)?, 0);
    let showing = |frame: &Frame| {
        let table = frame.local_palette().or(rehearsal.global_palette());
        let index =
            frame.indices().first().filter(|&&index| Some(index) != frame.transparent_index());
        if let Some((table, &index)) = table.zip(index) {
            let [low, middle, high, _] = table.table()[usize::from(index)];
            number = u32::from_le_bytes([low, middle, high, 0]) as usize;
        }
        Showing { frame: number, centiseconds: frame.control.centiseconds }
    };
    Ok(rehearsal.frames().iter().map(showing).collect())
}
