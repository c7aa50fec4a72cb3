//! Reads YUV4MPEG2, which is how FFmpeg pipes video: a line of tags, then for each frame a line and
//! its planes.

mod color;

use crate::animation::delay::Delay;
use crate::animation::rows::Rows;
use crate::animation::source::{Remarks, Source};
use crate::base::defect::{DefectKind, DefectLog};
use crate::base::diagnostic::DiagnosticKind;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits::{Limits, area};
use crate::base::options::DecodeOptions;
use crate::base::stream::Stream;
use crate::pixel::header::Header;
use crate::pixel::view::ImageView;
use color::{Converter, Planes};
pub use color::{Matrix, YuvRange};

/// Our choice: no line of tags needs more.
const MAX_LINE: u64 = 4096;

/// Players take video for BT.709 if it is this wide or this high, and does not say otherwise.
const HIGH_DEFINITION: (u32, u32) = (1280, 720);

pub(crate) struct Y4mSource {
    stream: Stream,
    limits: Limits,
    header: Header,
    delay: Delay,
    converter: Converter,
    log: DefectLog,
    /// Whether the range was taken to be limited, and no sample has yet spoken against that.
    is_range_assumed: bool,
    notes: Vec<String>,
    frames: u64,
    stored: Vec<u8>,
    pixels: Vec<u8>,
}

impl Y4mSource {
    pub(crate) fn new(
        mut stream: Stream,
        matrix: Option<Matrix>,
        range: Option<YuvRange>,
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
        let planes = Planes::named(name).ok_or_else(|| {
            Error::new(ErrorKind::Unsupported, format!("the Y4M colour layout {name:?} is unknown"))
                .at(0)
                .remedy("have FFmpeg write `-pix_fmt yuv444p`")
        })?;
        let range = range.or(line.split_ascii_whitespace().find_map(|word| match word {
            "XCOLORRANGE=FULL" => Some(YuvRange::Full),
            "XCOLORRANGE=LIMITED" => Some(YuvRange::Limited),
            _ => None,
        }));
        let mut notes = Vec::new();
        if matrix.is_none()
            && planes.format().has_color()
            && (width >= HIGH_DEFINITION.0 || height >= HIGH_DEFINITION.1)
        {
            notes.push(
                "Y4M does not name its colour matrix, so BT.601 was assumed; video of this size is \
                 usually BT.709, which needs --matrix 709"
                    .into(),
            );
        }
        options.limits.check_canvas(width, height)?;
        options
            .limits
            .check_memory(area(width, height, 2 * planes.format().bytes_per_pixel()), "a frame")?;
        Ok(Self {
            stream,
            limits: options.limits,
            header: Header::new(width, height, planes.format()).with_plays(0),
            delay,
            converter: Converter::new(
                planes,
                width as usize,
                height as usize,
                matrix.unwrap_or_default(),
                range.unwrap_or(YuvRange::Limited),
            ),
            log: DefectLog::new(options.strictness),
            is_range_assumed: range.is_none(),
            notes,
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
        let (offset, len) = (self.stream.offset(), self.converter.frame_len());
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
        if self.is_range_assumed && self.converter.exceeds_limited_range(&self.stored) {
            self.is_range_assumed = false;
            self.notes.push(
                "the Y4M does not name its range, so it was taken as limited, and samples outside \
                 that were clipped; if it is full range, give --yuv-range full"
                    .into(),
            );
        }
        self.converter.convert(&self.stored, &mut self.pixels);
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
        self.notes.iter().for_each(|note| remarks.said.note(DiagnosticKind::Assumption, note));
    }
}
