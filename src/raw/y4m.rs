//! Reads YUV4MPEG2, which is how FFmpeg pipes video: a line of tags, then for each frame a line and
//! its planes.

use super::yuv::decode::YuvDecoder;
use super::yuv::{
    CHROMA_420, CHROMA_422, CHROMA_444, Colorimetry, PLANAR, Sampling, Yuv, YuvRange,
};
use crate::animation::delay::Delay;
use crate::animation::rows::Rows;
use crate::animation::source::{Remarks, Source};
use crate::base::defect::{DefectKind, DefectLog};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits::{Limits, area};
use crate::base::options::DecodeOptions;
use crate::base::stream::Stream;
use crate::pixel::header::Header;
use crate::pixel::view::ImageView;

/// Our choice: no line of tags needs more.
const MAX_LINE: u64 = 4096;

/// What a `C` tag says.
fn layout_named(name: &str) -> Option<Yuv> {
    let (family, rest) = name.split_at_checked(if name.starts_with("mono") { 4 } else { 3 })?;
    let chroma = match (family, rest) {
        ("mono", _) => None,
        ("420", "mpeg2") => Some([Sampling::cosited(2), Sampling::CENTRED]),
        ("420", "paldv") => Some([Sampling::cosited(2); 2]),
        ("420", _) => Some(CHROMA_420),
        ("411", _) => Some([Sampling::cosited(4), Sampling::EVERY]),
        ("422", _) => Some(CHROMA_422),
        ("444", _) => Some(CHROMA_444),
        _ => return None,
    };
    let bits = match (family, rest) {
        (_, "") | ("420", "jpeg" | "mpeg2" | "paldv") | ("444", "alpha") => 8,
        ("mono", digits) => digits.parse().ok()?,
        (_, rest) => rest.strip_prefix('p')?.parse().ok()?,
    };
    let has_alpha = rest == "alpha";
    (8..=16).contains(&bits).then_some(Yuv {
        chroma,
        components: PLANAR,
        has_alpha,
        bits,
        shift: 0,
    })
}

pub(crate) struct Y4mSource {
    stream: Stream,
    limits: Limits,
    header: Header,
    delay: Delay,
    decoder: YuvDecoder,
    /// Where each plane starts in a frame, and the bytes in each of its rows.
    planes: Vec<(usize, usize)>,
    frame_len: usize,
    log: DefectLog,
    frames: u64,
    stored: Vec<u8>,
    pixels: Vec<u8>,
}

impl Y4mSource {
    pub(crate) fn new(
        mut stream: Stream,
        mut colorimetry: Colorimetry,
        options: &DecodeOptions,
    ) -> Result<Self> {
        let line = stream
            .read_line(MAX_LINE)?
            .ok_or_else(|| Error::corrupt(0, "the Y4M header line has no end"))?;
        let line = String::from_utf8_lossy(&line);
        let tag = |letter: char| {
            line.split_ascii_whitespace().skip(1).find_map(|word| word.strip_prefix(letter))
        };
        let bad = |letter: char| {
            Error::corrupt(0, format!("the Y4M header's {letter} tag is missing or malformed"))
                .remedy("check what wrote it")
        };
        let side = |letter| {
            tag(letter)
                .and_then(|value| value.parse().ok())
                .filter(|&side: &u32| side > 0)
                .ok_or_else(|| bad(letter))
        };
        let (width, height) = (side('W')?, side('H')?);
        let rate = tag('F')
            .unwrap_or("0:0")
            .split_once(':')
            .and_then(|(frames, seconds)| Some((frames.parse().ok()?, seconds.parse().ok()?)));
        let delay = match rate.ok_or_else(|| bad('F'))? {
            (0, _) | (_, 0) => Delay::fraction(1, 25),
            (frames, seconds) => Delay::fraction(seconds, frames),
        };
        let name = tag('C').unwrap_or("420jpeg");
        let yuv = layout_named(name).ok_or_else(|| {
            Error::new(ErrorKind::Unsupported, format!("the Y4M colour layout {name:?} is unknown"))
                .at(0)
                .remedy("have FFmpeg write `-pix_fmt yuv444p`")
        })?;
        colorimetry.range =
            colorimetry.range.or(line.split_ascii_whitespace().find_map(|word| match word {
                "XCOLORRANGE=FULL" => Some(YuvRange::Full),
                "XCOLORRANGE=LIMITED" => Some(YuvRange::Limited),
                _ => None,
            }));
        options.limits.check_canvas(width, height)?;
        options
            .limits
            .check_memory(area(width, height, 2 * yuv.format().bytes_per_pixel()), "a frame")?;
        let (mut planes, mut frame_len) = (Vec::new(), 0);
        for (row_len, step) in yuv.planes(width) {
            planes.push((frame_len, row_len as usize));
            frame_len += row_len as usize * height.div_ceil(step) as usize;
        }
        Ok(Self {
            stream,
            limits: options.limits,
            header: Header::new(width, height, yuv.format()).with_plays(0),
            delay,
            decoder: YuvDecoder::new(yuv, width, height, colorimetry),
            planes,
            frame_len,
            log: DefectLog::new(options.strictness),
            frames: 0,
            stored: Vec::new(),
            pixels: Vec::new(),
        })
    }
}

impl Source for Y4mSource {
    fn header(&self) -> &Header {
        &self.header
    }

    fn own_memory(&self) -> u64 {
        let Header { width, height, format, .. } = self.header;
        area(width, height, 2 * format.bytes_per_pixel())
    }

    fn advance(&mut self) -> Result<bool> {
        let (offset, len) = (self.stream.offset(), self.frame_len);
        if self.frames > 0 && self.stream.peek()?.is_none() {
            return Ok(false);
        }
        let is_marked =
            self.stream.read_line(MAX_LINE)?.is_some_and(|line| line.starts_with(b"FRAME"));
        if !is_marked && self.stream.peek()?.is_some() {
            return Err(Error::corrupt(
                offset,
                format!("frame {} does not start with FRAME", self.frames),
            )
            .remedy("check the size and colour layout in the header"));
        }
        self.stream.read_up_to(len, &mut self.stored)?;
        if self.stored.len() < len {
            let fault = format!(
                "frame {} needs {len} bytes, and the input ends after {}",
                self.frames,
                self.stored.len()
            );
            if self.frames == 0 {
                return Err(Error::truncated(self.stream.offset(), fault));
            }
            return self
                .log
                .damage(DefectKind::Truncated, self.stream.offset(), fault, "it is left out")
                .map(|()| false);
        }
        self.frames += 1;
        self.limits.check_frames(self.header.width, self.header.height, self.frames)?;
        let Header { width, height, format, .. } = self.header;
        self.pixels.resize(area(width, height, format.bytes_per_pixel()) as usize, 0);
        let row = |plane: usize, y: u32| {
            let (start, row_len) = self.planes[plane];
            &self.stored[start + y as usize * row_len..][..row_len]
        };
        self.decoder.decode(0..height, &row, &mut self.pixels);
        Ok(true)
    }

    fn rows(&self) -> Rows<'_> {
        let pixels = ImageView::packed(
            self.header.width,
            self.header.height,
            self.header.format,
            &self.pixels,
            None,
        );
        Rows { frame: self.frames - 1, delay: self.delay, y: 0, pixels }
    }

    fn remark(&self, remarks: &mut Remarks) {
        remarks.add_defects(self.log.defects());
        self.decoder.remark("Y4M", remarks);
    }
}
