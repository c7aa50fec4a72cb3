//! The one PNG reader: a machine that takes bytes as they come, and sends each chunk's data where it
//! belongs. `frames` passes pixel data to `scanlines`, `sequence` follows the animation, and `chunks`
//! takes the rest.

mod chunks;
mod expand;
mod frames;
#[cfg(target_arch = "x86_64")]
mod planes;
mod scanlines;
mod sequence;

use super::chunk::{Chunk, SIGNATURE, check_signature};
use super::control::CONTROL_LEN;
use super::ihdr::Ihdr;
use crate::animation::stored::{self, Findings, Pixels, Step};
use crate::base::defect::DefectKind;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::feed::Feed;
use crate::base::options::DecodeOptions;
use crate::checksum::Crc32;
use crate::pixel::format::PixelFormat;
use crate::pixel::image::Image;
use crate::pixel::view::ImageView;
use chunks::{Chunks, IGNORED, MAX_PALETTE_BYTES};
use frames::Frame;
pub(crate) use scanlines::Buffers;
use scanlines::Scanlines;
use sequence::Sequence;

/// How much of a file is wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Scope {
    /// The default image as a whole, and nothing else.
    DefaultImage,
    /// The same, with the metadata read for the sake of its defects.
    CheckedImage,
    /// Everything, with each frame kept until [`Reader::take_frame`].
    WholeFrames,
    /// Everything, with each strip dropped at the next step.
    Strips,
}

/// What the next bytes of the file are.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Signature,
    ChunkStart,
    SequenceNumber,
    Data,
    Crc,
    AfterEnd,
    Done,
}

/// What becomes of the current chunk's data.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Route {
    Buffer,
    /// It is too long for what it is, and is read as if it were empty.
    Oversized,
    Pixels,
    Discard,
}

pub(crate) struct Reader {
    pixels: Pixels,
    scope: Scope,
    found: Findings,
    stage: Stage,
    chunk: Chunk,
    route: Route,
    /// The bytes of the chunk's data that are still to come.
    left: usize,
    crc: Crc32,
    buffer: Vec<u8>,
    chunks: Chunks,
    sequence: Sequence,
    /// There from the first `IDAT` on.
    scanlines: Option<Scanlines>,
    /// What they will be made from.
    pub(crate) spare: Buffers,
    frame: Frame,
    frame_offset: u64,
    /// Whether the latest frame is the one in `IDAT`.
    in_default_image: bool,
    has_told_header: bool,
}

impl stored::Reader for Reader {
    fn step(&mut self, feed: &mut Feed<'_>) -> Result<Step> {
        loop {
            if matches!(self.frame, Frame::Open | Frame::Closing) && self.deliver(false) {
                return Ok(Step::Rows);
            }
            match self.frame {
                Frame::Starting if !std::mem::replace(&mut self.has_told_header, true) => {
                    return Ok(Step::Header);
                }
                Frame::Starting => {
                    self.frame = Frame::Open;
                    return Ok(Step::FrameStart);
                }
                Frame::Closing => {
                    self.frame = Frame::Closed;
                    self.check_indices()?;
                    return Ok(Step::FrameEnd);
                }
                _ if self.stage == Stage::Done => return Ok(Step::End),
                _ => {}
            }
            self.found.options.stop.check()?;
            if self.advance(feed)? {
                continue;
            }
            if !feed.is_last {
                return Ok(if self.frame == Frame::Open && self.deliver(true) {
                    Step::Rows
                } else {
                    Step::NeedInput
                });
            }
            self.end_early(feed.end(), "the file ends", Error::truncated)?;
        }
    }

    fn findings(&self) -> &Findings {
        &self.found
    }

    fn rows(&self) -> (u32, ImageView<'_>) {
        let none = (0, ImageView::packed(0, 0, PixelFormat::Rgba8, &[], None));
        self.scanlines.as_ref().map_or(none, Scanlines::rows)
    }
}

impl Reader {
    pub(crate) fn new(options: &DecodeOptions, pixels: Pixels, scope: Scope) -> Self {
        Self {
            pixels,
            scope,
            found: Findings::new(options),
            stage: Stage::Signature,
            chunk: Chunk::default(),
            route: Route::Discard,
            left: 0,
            crc: Crc32::new(),
            buffer: Vec::new(),
            chunks: Chunks::default(),
            sequence: Sequence::default(),
            scanlines: None,
            spare: Buffers::default(),
            frame: Frame::Closed,
            frame_offset: 0,
            in_default_image: true,
            has_told_header: false,
        }
    }

    pub(crate) fn into_findings(self) -> Findings {
        self.found
    }

    pub(crate) fn into_buffers(self) -> Buffers {
        self.scanlines.map_or(self.spare, Scanlines::into_buffers)
    }

    pub(crate) fn is_interlaced(&self) -> bool {
        self.chunks.ihdr.is_interlaced
    }

    /// The frame that has just ended, unless the scope is [`Scope::Strips`].
    pub(crate) fn take_frame(&mut self) -> Result<Image> {
        self.scanlines
            .as_mut()
            .map(Scanlines::take_frame)
            .ok_or_else(|| Error::argument("no frame has been read"))
    }

    /// Reads the next piece of the file, or says that it needs more bytes.
    fn advance(&mut self, feed: &mut Feed<'_>) -> Result<bool> {
        let offset = feed.offset;
        match self.stage {
            Stage::Signature => {
                check_signature(feed.bytes)?;
                let Some(_) = feed.take_all(SIGNATURE.len()) else { return Ok(false) };
                self.stage = Stage::ChunkStart;
            }
            Stage::ChunkStart => match feed.take_array().map(|bytes| Chunk::parse(bytes, offset)) {
                None => return Ok(false),
                Some(None) => self.end_early(offset, "the chunks break off", Error::corrupt)?,
                Some(Some(chunk)) => self.start_chunk(chunk)?,
            },
            Stage::SequenceNumber => {
                let Some(number) = feed.take_array() else { return Ok(false) };
                self.took(&number);
                self.start_frame_data(u32::from_be_bytes(number))?;
            }
            Stage::Data => return self.read_data(feed),
            Stage::Crc => {
                let Some(stored) = feed.take_array() else { return Ok(false) };
                let is_intact = !self.verifies_crc()
                    || self.crc.clone().finalize() == u32::from_be_bytes(stored);
                self.end_chunk(is_intact, feed.offset)?;
            }
            Stage::AfterEnd if feed.bytes.is_empty() && !feed.is_last => return Ok(false),
            Stage::AfterEnd | Stage::Done => {
                if !feed.bytes.is_empty() {
                    self.found.log.quirk(
                        DefectKind::TrailingBytes,
                        offset,
                        "bytes follow the IEND chunk",
                        "they are ignored",
                    )?;
                }
                self.stage = Stage::Done;
            }
        }
        Ok(true)
    }

    fn verifies_crc(&self) -> bool {
        self.found.options.verify_checksums
            && !(self.pixels == Pixels::Skip && self.route == Route::Pixels)
    }

    fn took(&mut self, data: &[u8]) {
        self.left -= data.len();
        if self.verifies_crc() {
            self.crc.update(data);
        }
    }

    fn start_chunk(&mut self, chunk: Chunk) -> Result<()> {
        let previous = std::mem::replace(&mut self.chunk, chunk).kind;
        (self.stage, self.left) = (Stage::Data, chunk.len as usize);
        self.crc.reset();
        self.crc.update(&chunk.kind.0);
        let up_to =
            |most: usize| if chunk.len as usize <= most { Route::Buffer } else { Route::Oversized };
        let is_first = chunk.offset == SIGNATURE.len() as u64;
        self.route = match &chunk.kind.0 {
            b"IHDR" if is_first && chunk.len as usize == Ihdr::LEN => Route::Buffer,
            b"CgBI" if is_first => return Err(apple_variant(chunk)),
            _ if is_first => {
                return Err(Error::corrupt(
                    chunk.offset,
                    "the first chunk is not an IHDR of 13 bytes",
                ));
            }
            b"IDAT" => self.start_idat(&previous.0 == b"IDAT")?,
            b"IEND" if !self.chunks.has_pixels => {
                return Err(Error::corrupt(
                    chunk.offset,
                    "there is no IDAT chunk, and so no pixels",
                ));
            }
            b"IEND" => self.close_frame(chunk.offset).map(|()| Route::Discard)?,
            b"PLTE" | b"tRNS" => up_to(MAX_PALETTE_BYTES),
            _ if chunk.kind.is_critical() => self.skip_critical(chunk)?,
            _ if self.scope == Scope::DefaultImage => Route::Discard,
            b"acTL" | b"fcTL" | b"fdAT" if self.scope == Scope::CheckedImage => Route::Discard,
            b"acTL" => up_to(8),
            b"fcTL" | b"fdAT" if !self.sequence.wants(chunk.offset, &mut self.found.log)? => {
                Route::Discard
            }
            b"fcTL" => self.close_frame(chunk.offset).map(|()| up_to(CONTROL_LEN))?,
            b"fdAT" if chunk.len < 4 => {
                self.sequence.fail(
                    chunk.offset,
                    "an fdAT chunk has no sequence number",
                    &mut self.found.log,
                )?;
                Route::Discard
            }
            b"fdAT" => {
                self.stage = Stage::SequenceNumber;
                Route::Pixels
            }
            _ if (chunk.len as usize) < self.found.metadata_room() => Route::Buffer,
            _ => self.found.skip_large_metadata(chunk.offset).map(|()| Route::Discard)?,
        };
        Ok(())
    }

    fn skip_critical(&mut self, Chunk { kind, offset, .. }: Chunk) -> Result<Route> {
        let fault = match &kind.0 {
            b"IHDR" => "there is a second IHDR chunk".to_owned(),
            _ => format!("the {kind} chunk is unknown, and is marked as needed to show the image"),
        };
        if !self.chunks.has_pixels {
            return Err(Error::new(ErrorKind::Unsupported, fault)
                .at(offset)
                .remedy("save the image again as a standard PNG"));
        }
        self.found
            .log
            .quirk(DefectKind::UnknownBlock, offset, fault, IGNORED)
            .map(|()| Route::Discard)
    }

    fn read_data(&mut self, feed: &mut Feed<'_>) -> Result<bool> {
        let len = self.left.min(feed.bytes.len());
        let scanlines = self.scanlines.as_mut().filter(|_| self.route == Route::Pixels);
        let data = match scanlines {
            Some(scanlines) if scanlines.is_backed_up() || (len > 0 && scanlines.wants_data()) => {
                scanlines.inflate(feed, len, self.chunk.offset, &mut self.found.log)?
            }
            _ if self.left == 0 => {
                self.stage = Stage::Crc;
                return Ok(true);
            }
            _ if len == 0 => return Ok(false),
            Some(scanlines) => {
                scanlines.note_surplus(feed.offset, &mut self.found.log)?;
                feed.take(len)
            }
            None => feed.take(len),
        };
        if self.route == Route::Buffer {
            self.buffer.extend_from_slice(data);
        }
        self.took(data);
        Ok(true)
    }

    fn end_chunk(&mut self, is_intact: bool, end: u64) -> Result<()> {
        let (chunk, data) = (self.chunk, std::mem::take(&mut self.buffer));
        let log = &mut self.found.log;
        self.stage = Stage::ChunkStart;
        if !is_intact {
            let fault = format_args!("the {} chunk does not match its CRC", chunk.kind);
            if &chunk.kind.0 == b"fcTL" && self.route != Route::Discard {
                return self.sequence.fail(
                    chunk.offset,
                    "an fcTL chunk does not match its CRC",
                    log,
                );
            } else if !chunk.kind.is_critical() && self.route != Route::Pixels {
                return log.quirk(DefectKind::BadCrc, chunk.offset, fault, IGNORED);
            }
            log.damage(DefectKind::BadCrc, chunk.offset, fault, "it is used all the same")?;
        }
        match (&chunk.kind.0, self.route) {
            (b"IEND", _) => self.read_iend(chunk),
            (_, Route::Pixels) if self.pixels == Pixels::Skip => Ok(()),
            (_, Route::Pixels) if self.scanlines.as_ref().is_some_and(Scanlines::wants_data) => {
                Ok(())
            }
            (_, Route::Pixels) => self.close_frame(end),
            (_, Route::Discard) => Ok(()),
            (b"IHDR", _) => {
                let ihdr =
                    Ihdr::parse(&data).map_err(|fault| Error::corrupt(chunk.offset, fault))?;
                self.chunks.ihdr = ihdr;
                self.found
                    .options
                    .limits
                    .check_canvas(ihdr.width, ihdr.height)
                    .map_err(|error| error.at(chunk.offset))
            }
            (b"PLTE", _) => self.chunks.read_palette(chunk, &data, &mut self.found),
            (b"acTL", _) => self.sequence.read_actl(chunk, &data, log),
            (b"fcTL", _) => self.sequence.read_fctl(chunk, &data, self.chunks.ihdr, log),
            _ => self.chunks.read_ancillary(chunk, data, &mut self.found),
        }
    }

    fn read_iend(&mut self, chunk: Chunk) -> Result<()> {
        self.stage = Stage::AfterEnd;
        if let Some(fault) = self.sequence.shortfall() {
            self.found.log.quirk(DefectKind::FrameCount, chunk.offset, fault, "")?;
        }
        if chunk.len > 0 {
            self.found.log.quirk(
                DefectKind::MissingEnd,
                chunk.offset,
                "the IEND chunk is not empty",
                "",
            )?;
        }
        Ok(())
    }

    /// Stops at `offset`, where `event` happens instead of a proper end. `refusal` makes the error if
    /// there is nothing to show.
    fn end_early(
        &mut self,
        offset: u64,
        event: &str,
        refusal: fn(u64, String) -> Error,
    ) -> Result<()> {
        if !self.chunks.has_pixels {
            return Err(refusal(offset, format!("{event} before any pixels")));
        }
        self.stage = Stage::Done;
        self.close_frame(offset)?;
        match self.sequence.shortfall() {
            Some(fault) => self.found.log.damage(
                DefectKind::Truncated,
                offset,
                format_args!("{event} early: {fault}"),
                "",
            ),
            None => self.found.log.quirk(
                DefectKind::MissingEnd,
                offset,
                format_args!("{event} before an IEND chunk"),
                "",
            ),
        }
    }
}

fn apple_variant(chunk: Chunk) -> Error {
    Error::new(
        ErrorKind::Unsupported,
        "this is Apple's CgBI variant, which Xcode makes for iOS apps and which is not PNG",
    )
    .at(chunk.offset)
    .remedy(
        "use the original, or undo it on a Mac with `xcrun pngcrush -revert-iphone-optimizations`",
    )
}
