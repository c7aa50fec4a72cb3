//! WebP. `image-webp` decodes each picture, and an animation's are drawn on our own canvas.
//!
//! Its own composition clears the whole canvas where only the last frame's rectangle should be. As in
//! libwebp and browsers, the canvas starts transparent whatever background colour the file suggests.

use std::io::Cursor;
use std::ops::Range;

use image_webp::{DecodingError, WebPDecoder};

use super::findings::{Findings, decoded, little_endian, undecodable, unsupported};
use crate::animation::canvas::Canvas;
use crate::animation::delay::Delay;
use crate::animation::stored::{Blend, Disposal, Placement};
use crate::base::defect::DefectKind;
use crate::base::error::{Error, Result};
use crate::base::limits::area;
use crate::decode::sniff::FileType;
use crate::pixel::format::PixelFormat;
use crate::pixel::header::Header;
use crate::pixel::image::Image;
use crate::pixel::rect::Rect;
use crate::pixel::view::ImageView;

pub(super) enum Pictures {
    Still(Image),
    Animated(Box<Animation>),
}

/// The lengths of headers, and the flags of the `VP8X` chunk (RFC 9649, section 2).
const RIFF_HEADER_LEN: usize = 12;
const CHUNK_HEADER_LEN: usize = 8;
const FRAME_HEADER_LEN: usize = 16;
const IS_ANIMATED: u8 = 0x02;
const HAS_ALPHA: u8 = 0x10;
/// In the fifth byte of a `VP8L` chunk (section 3.2).
const LOSSLESS_HAS_ALPHA: u8 = 0x10;
/// The most that [`working_bytes`] can be.
const MOST_WORKING_BYTES: usize = 7;

/// The type of each whole chunk in `bytes` from `start` on, and where its data is.
fn chunks(bytes: &[u8], mut start: usize) -> impl Iterator<Item = (&[u8; 4], Range<usize>)> {
    std::iter::from_fn(move || {
        let kind = bytes.get(start..)?.first_chunk()?;
        let len = little_endian(bytes, start + 4, 4)? as usize;
        let data = start + CHUNK_HEADER_LEN..(start + CHUNK_HEADER_LEN).checked_add(len)?;
        start = data.end.saturating_add(len % 2);
        (data.end <= bytes.len()).then_some((kind, data))
    })
}

pub(super) fn read(mut file: Vec<u8>, findings: &mut Findings) -> Result<Pictures> {
    let declared_len = (little_endian(&file, 4, 4).unwrap_or(0) as usize).saturating_add(8);
    let (mut extended, mut plays, mut frames, mut end) = (None, 0, Vec::new(), RIFF_HEADER_LEN);
    let (metadata, mut has_alpha) = (&mut findings.metadata, false);
    for (kind, range) in chunks(&file[..declared_len.min(file.len())], RIFF_HEADER_LEN) {
        end = range.end;
        let data = &file[range.clone()];
        match kind {
            b"VP8X" => extended = extended.or(data.first_chunk::<10>().copied()),
            b"ANIM" => plays = little_endian(data, 4, 2).unwrap_or(0),
            b"ANMF" => frames.push(range),
            b"VP8 " => {}
            b"ALPH" => has_alpha = true,
            b"VP8L" => has_alpha = data.get(4).is_some_and(|bits| bits & LOSSLESS_HAS_ALPHA != 0),
            b"ICCP" => metadata.profile = Some(data.into()),
            b"EXIF" => metadata.add_exif(data),
            b"XMP " => metadata.xmp = Some(data.into()),
            b"C2PA" => metadata.drop("C2PA signature"),
            _ => metadata.drop("private WebP chunks"),
        }
    }
    // The last chunk's byte of padding may be missing.
    let is_cut = end + 1 < declared_len;
    let report_cut = |findings: &mut Findings| {
        let fault = "the WebP ends within a chunk, or before the length in its header";
        findings.log.damage(DefectKind::Truncated, end as u64, fault, "the rest is left out")
    };
    let Some(extended) = extended.filter(|extended| extended[0] & IS_ANIMATED != 0) else {
        // Tools that add metadata can forget the flag, and libwebp then goes by the image itself.
        if extended.is_some() && has_alpha && file[RIFF_HEADER_LEN..].starts_with(b"VP8X") {
            file[RIFF_HEADER_LEN + CHUNK_HEADER_LEN] |= HAS_ALPHA;
        }
        let image = decode(&file, |size, format| {
            findings.check_size(size, format.bytes_per_pixel(), working_bytes(&file, format))
        })?;
        if is_cut && (extended.is_some() || file.len() < declared_len) {
            report_cut(findings)?;
        }
        return Ok(Pictures::Still(image));
    };

    let [width, height] = [4, 7].map(|at| little_endian(&extended, at, 3).unwrap_or(0) + 1);
    findings.options.limits.check_canvas(width, height)?;
    let frame_memory = |data: &Range<usize>| {
        let rect = placement(file[data.clone()].first_chunk()?).rect.clipped(width, height);
        Some(area(rect.width, rect.height, 4 + MOST_WORKING_BYTES) + data.len() as u64)
    };
    // Turning takes a copy of the canvas, and another for the result.
    let canvases = if findings.metadata.orientation.is_some() { 3 } else { 1 };
    let memory = area(width, height, 4 * canvases)
        + frames.iter().filter_map(frame_memory).max().unwrap_or(0);
    findings.options.limits.check_memory(memory, "the animation")?;
    if frames.is_empty() {
        return Err(undecodable(FileType::WebP, "the animation has no whole frame"));
    } else if is_cut {
        report_cut(findings)?;
    }
    file.truncate(end);
    let transparent = ImageView::packed(1, 1, PixelFormat::Rgba8, &[0; 4], None);
    Ok(Pictures::Animated(Box::new(Animation {
        memory: memory + file.len() as u64,
        file,
        frames: frames.into_iter(),
        canvas: Canvas::new(width, height, &Placement::still(0, 0), transparent, false)?,
        plays,
        delay: Delay::ZERO,
    })))
}

/// What the decoder holds for each pixel of a still WebP, beside the result. A lossy one has its YUV planes,
/// and its alpha as a lossless picture and as a plane. A lossless one is always decoded as RGBA.
fn working_bytes(file: &[u8], format: PixelFormat) -> usize {
    let is_lossless = chunks(file, RIFF_HEADER_LEN).any(|(kind, _)| kind == b"VP8L");
    match (is_lossless, format.has_alpha()) {
        (true, true) => 1,
        (true, false) => 5,
        (false, true) => MOST_WORKING_BYTES,
        (false, false) => 2,
    }
}

/// Decodes a still WebP, if `check` passes its size and format.
fn decode(file: &[u8], check: impl FnOnce((u32, u32), PixelFormat) -> Result<()>) -> Result<Image> {
    let mut decoder = WebPDecoder::new(Cursor::new(file)).map_err(explain)?;
    let (size, format) =
        (decoder.dimensions(), PixelFormat::with(true, decoder.has_alpha(), false));
    check(size, format)?;
    decoded(size, format, |pixels| decoder.read_image(pixels).map_err(explain))
}

fn explain(error: DecodingError) -> Error {
    match error {
        DecodingError::UnsupportedFeature(_) => unsupported(FileType::WebP, error),
        _ => undecodable(FileType::WebP, error),
    }
}

pub(super) struct Animation {
    file: Vec<u8>,
    /// Where the data of each `ANMF` chunk that is still to come is.
    frames: std::vec::IntoIter<Range<usize>>,
    canvas: Canvas,
    /// About the most bytes that playing it takes.
    pub(super) memory: u64,
    plays: u32,
    delay: Delay,
}

impl Animation {
    pub(super) fn header(&self) -> Header {
        Header::new(self.canvas().width(), self.canvas().height(), PixelFormat::Rgba8)
            .with_plays(self.plays)
    }

    pub(super) fn canvas(&self) -> ImageView<'_> {
        self.canvas.view()
    }

    pub(super) fn changed(&self) -> [Rect; 2] {
        self.canvas.changed()
    }

    pub(super) fn delay(&self) -> Delay {
        self.delay
    }

    /// Draws the next frame, if there is one.
    pub(super) fn advance(&mut self) -> Result<bool> {
        let Some(range) = self.frames.next() else { return Ok(false) };
        let at_frame = |error: Error| error.at((range.start - CHUNK_HEADER_LEN) as u64);
        let refuse = |fault| at_frame(undecodable(FileType::WebP, fault));
        let (header, picture) = self.file[range.clone()]
            .split_first_chunk::<FRAME_HEADER_LEN>()
            .ok_or_else(|| refuse("a frame's header is too short"))?;
        let placement = placement(header);
        let rect = placement.rect;
        if rect.right() > self.canvas().width() || rect.bottom() > self.canvas().height() {
            return Err(refuse("a frame reaches outside the canvas"));
        }
        let image = decode(&as_still(header, picture), |_, _| Ok(())).map_err(at_frame)?;
        self.canvas.begin(&placement, image.view())?;
        self.canvas.draw(0, image.view());
        self.delay = placement.delay;
        Ok(true)
    }
}

fn placement(header: &[u8; FRAME_HEADER_LEN]) -> Placement {
    let [x, y, last_column, last_row, millis] =
        [0, 3, 6, 9, 12].map(|at| little_endian(header, at, 3).unwrap_or(0));
    Placement {
        rect: Rect { x: 2 * x, y: 2 * y, width: last_column + 1, height: last_row + 1 },
        delay: Delay::from_millis(millis),
        disposal: if header[15] & 1 == 0 { Disposal::Keep } else { Disposal::Clear },
        blend: if header[15] & 2 == 0 { Blend::Over } else { Blend::Source },
        is_hidden: false,
    }
}

/// A file of its own for the chunks of a frame's `picture`.
fn as_still(header: &[u8; FRAME_HEADER_LEN], picture: &[u8]) -> Vec<u8> {
    let has_alpha = chunks(picture, 0).any(|(kind, _)| matches!(kind, b"ALPH" | b"VP8L"));
    let (flags, size) = ([if has_alpha { HAS_ALPHA } else { 0 }, 0, 0, 0], &header[6..12]);
    let extended = [&b"WEBPVP8X\x0a\0\0\0"[..], &flags, size].concat();
    let len = (extended.len() + picture.len()) as u32;
    [&b"RIFF"[..], &len.to_le_bytes(), &extended, picture].concat()
}
