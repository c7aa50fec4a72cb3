//! The one GIF reader: a machine that takes bytes as they come, and gives the lexer's tokens their
//! meaning. `image` decodes the pixels, and `form` checks the rules that do not bear on them.

mod form;
mod image;

use super::block::{GRAPHIC_CONTROL, Lexer, Token};
use super::extension::{self, Control};
use super::frame::Frame;
use crate::animation::stored::{self, Blend, Findings, Pixels, Placement, Step};
use crate::base::defect::DefectKind;
use crate::base::error::{Error, Result};
use crate::base::feed::Feed;
use crate::base::limits::area;
use crate::base::options::DecodeOptions;
use crate::lzw;
use crate::pixel::format::PixelFormat;
use crate::pixel::header::Header;
use crate::pixel::palette::Palette;
use crate::pixel::rect::Rect;
use crate::pixel::view::ImageView;
use form::Form;
use image::ImageReader;

/// The extensions that steer an animation fit in this, and are read even if metadata is not.
const SMALL_EXTENSION: usize = 1024;
/// A higher minimum code size leaves no 12-bit code for a string.
const MAX_CODE_SIZE: u8 = 11;

/// What the next token belongs to.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Blocks,
    Extension { label: u8, offset: u64, is_too_large: bool },
    Image,
    AfterTrailer,
    Done,
}

pub(crate) struct Reader {
    pixels: Pixels,
    found: Findings,
    lexer: Lexer,
    stage: Stage,
    form: Form,
    /// The index of the background colour, and the byte for the pixels' shape.
    pub(crate) hints: [u8; 2],
    global: Option<Palette>,
    /// The sub-blocks of the current extension.
    blocks: Vec<u8>,
    control: Option<Control>,
    image: ImageReader,
    has_image: bool,
    /// Steps that are due before another token is read, last first.
    due: Vec<Step>,
}

impl stored::Reader for Reader {
    fn step(&mut self, feed: &mut Feed<'_>) -> Result<Step> {
        loop {
            self.found.options.stop.check()?;
            let offset = feed.offset;
            match (self.due.pop(), self.stage) {
                (Some(Step::Rows), _) if !self.image.deliver() => {}
                (Some(step), _) => return Ok(step),
                (None, Stage::Done) => return Ok(Step::End),
                (None, Stage::AfterTrailer) if feed.bytes.is_empty() && !feed.is_last => {
                    return Ok(Step::NeedInput);
                }
                (None, Stage::AfterTrailer) => {
                    if !feed.bytes.is_empty() {
                        self.found.log.quirk(
                            DefectKind::TrailingBytes,
                            offset,
                            "bytes follow the trailer",
                            "they are ignored",
                        )?;
                    }
                    self.stage = Stage::Done;
                }
                (None, _) => match self.lexer.next(feed)? {
                    Some(token) => self.read_token(token, offset)?,
                    None if feed.is_last => self.end_early(feed)?,
                    None if self.stage == Stage::Image && self.pixels != Pixels::Skip => {
                        self.image.decode()?;
                        return Ok(if self.image.deliver() { Step::Rows } else { Step::NeedInput });
                    }
                    None => return Ok(Step::NeedInput),
                },
            }
        }
    }

    fn findings(&self) -> &Findings {
        &self.found
    }

    fn rows(&self) -> (u32, ImageView<'_>) {
        self.image.rows()
    }
}

impl Reader {
    pub(crate) fn new(options: &DecodeOptions, pixels: Pixels) -> Self {
        Self::around(lzw::decoder::Decoder::new(), options, pixels)
    }

    pub(super) fn into_lzw(self) -> lzw::decoder::Decoder {
        self.image.lzw
    }

    /// With the tables of a decoder that is done with.
    pub(super) fn around(
        lzw: lzw::decoder::Decoder,
        options: &DecodeOptions,
        pixels: Pixels,
    ) -> Self {
        let mut found = Findings::new(options);
        found.header = Header::new(0, 0, PixelFormat::Indexed8).with_plays(1);
        Self {
            pixels,
            found,
            lexer: Lexer::default(),
            stage: Stage::Blocks,
            form: Form::default(),
            hints: [0; 2],
            global: None,
            blocks: Vec::new(),
            control: None,
            image: ImageReader::new(lzw),
            has_image: false,
            due: Vec::new(),
        }
    }

    pub(crate) fn global_palette(&self) -> Option<&Palette> {
        self.global.as_ref()
    }

    pub(crate) fn is_87a(&self) -> bool {
        self.form.is_87a
    }

    pub(crate) fn into_findings(self) -> Findings {
        self.found
    }

    /// The frame that has just ended.
    pub(crate) fn take_frame(&mut self) -> Frame {
        self.image.take_frame()
    }

    fn read_token(&mut self, token: Token<'_>, offset: u64) -> Result<()> {
        let palette = |table: &[u8]| (!table.is_empty()).then(|| Palette::of_rgb(table));
        match token {
            Token::Screen { is_87a, width, height, fields, table } => {
                self.form.screen(is_87a, fields, table.len() / 3, &mut self.found.log)?;
                self.global = palette(table);
                let [_, background, aspect] = fields;
                let is_color = usize::from(background) < table.len() / 3;
                self.hints = [if is_color { background } else { 0 }, aspect];
                self.found.metadata.entries.extend(extension::aspect_entry(aspect));
                (self.found.header.width, self.found.header.height) = (width, height);
                self.found
                    .options
                    .limits
                    .check_canvas(width, height)
                    .map_err(|error| error.at(6))?;
            }
            Token::Extension { label } => {
                self.blocks.clear();
                self.stage = Stage::Extension { label, offset, is_too_large: false };
            }
            Token::Image { rect, flags, is_interlaced, table, min_code_size } => {
                self.form.image(flags, offset, &mut self.found.log)?;
                let control = self.control.take().unwrap_or_default();
                let frame = Frame {
                    rect,
                    palette: palette(table),
                    control,
                    is_interlaced,
                    ..Frame::default()
                };
                self.start_image(frame, min_code_size, offset)?;
            }
            Token::Data(data) => match &mut self.stage {
                Stage::Extension { is_too_large, .. } => {
                    *is_too_large |= self.blocks.len() + data.len()
                        >= self.found.metadata_room().max(SMALL_EXTENSION);
                    if !*is_too_large {
                        self.blocks.push(data.len() as u8);
                        self.blocks.extend_from_slice(data);
                    }
                }
                _ if self.pixels == Pixels::Skip => {}
                _ => self.image.push(data)?,
            },
            Token::EndOfData => match std::mem::replace(&mut self.stage, Stage::Blocks) {
                Stage::Extension { label, offset, is_too_large } => {
                    self.read_extension(label, offset, is_too_large)?
                }
                _ => self.end_image(offset)?,
            },
            Token::Trailer => {
                self.stage = Stage::AfterTrailer;
                self.form.trailer(&mut self.found.log)?;
                if !self.has_image {
                    self.complete_header(offset)?;
                    self.found.log.quirk(
                        DefectKind::FrameCount,
                        offset,
                        "the file has no frames",
                        "it is shown as one transparent frame",
                    )?;
                }
            }
            Token::Unknown(byte) => {
                let fault = format!("byte {byte:#04x} stands where a block should start");
                if !self.has_image {
                    return Err(Error::corrupt(offset, fault));
                }
                self.stage = Stage::Done;
                self.found.log.quirk(
                    DefectKind::UnknownBlock,
                    offset,
                    fault,
                    "it is taken as the end of the file",
                )?;
            }
        }
        Ok(())
    }

    fn read_extension(&mut self, label: u8, offset: u64, is_too_large: bool) -> Result<()> {
        if !self.form.extension(label, &self.blocks, offset, &mut self.found.log)? {
            return Ok(());
        }
        if label == GRAPHIC_CONTROL {
            return self.read_control(offset);
        }
        if extension::is_looping(label, &self.blocks) {
            self.found.header.plays =
                extension::parse_plays(&self.blocks).unwrap_or(self.found.header.plays);
            return Ok(());
        }
        let fits = !is_too_large && self.blocks.len() < self.found.metadata_room();
        self.found.spend_on_metadata(self.blocks.len());
        if !fits {
            return self.found.skip_large_metadata(offset);
        }
        self.found.add_metadata(
            extension::parse_metadata(label, std::mem::take(&mut self.blocks)),
            self.has_image,
        );
        Ok(())
    }

    fn read_control(&mut self, offset: u64) -> Result<()> {
        let (log, kind) = (&mut self.found.log, DefectKind::BadAnimation);
        let [4..=255, a, b, c, d, ref surplus @ ..] = self.blocks[..] else {
            return log.damage(
                kind,
                offset,
                "a graphic control extension is too short",
                "it is ignored",
            );
        };
        if !surplus.is_empty() {
            log.quirk(
                kind,
                offset,
                "a graphic control extension is too long",
                "the rest is ignored",
            )?;
        }
        let (control, disposal_number) = Control::parse([a, b, c, d]);
        if disposal_number > 3 {
            log.quirk(
                kind,
                offset,
                format_args!("disposal {disposal_number} is not defined"),
                "it is treated as browsers treat it",
            )?;
        }
        self.found.passed_over.extend(control.waits_for_input.then_some("wait for a key press"));
        self.control = Some(control);
        Ok(())
    }

    fn start_image(&mut self, frame: Frame, min_code_size: u8, offset: u64) -> Result<()> {
        let (rect, log) = (frame.rect, &mut self.found.log);
        if !(2..=8).contains(&min_code_size) {
            let fault = format!("a frame's minimum code size is {min_code_size}, not from 2 to 8");
            match min_code_size {
                ..=MAX_CODE_SIZE => log.quirk(DefectKind::BadCodeSize, offset, fault, "")?,
                _ if !self.has_image => return Err(Error::corrupt(offset, fault)),
                _ => {
                    self.stage = Stage::Done;
                    return log.damage(
                        DefectKind::BadCodeSize,
                        offset,
                        fault,
                        "the frames from there on are missing",
                    );
                }
            }
        }
        self.check_rect(rect, offset)?;
        let Control { disposal, .. } = frame.control;
        self.found.placement = Placement {
            rect,
            delay: frame.delay(),
            disposal,
            blend: Blend::Over,
            is_hidden: false,
        };
        let copies = 1 + usize::from(frame.is_interlaced);
        self.image.describe(frame, self.global.as_ref(), offset);
        self.stage = Stage::Image;
        self.due.push(Step::FrameStart);
        if !std::mem::replace(&mut self.has_image, true) {
            self.complete_header(offset)?;
        }
        if self.pixels == Pixels::Skip {
            return Ok(());
        }
        let checked = self.found.options.limits.check_canvas(rect.width, rect.height);
        let checked = checked.and_then(|()| {
            self.found.check_memory(area(rect.width, rect.height, copies), "a frame")
        });
        checked.and_then(|()| self.image.start(min_code_size)).map_err(|error| error.at(offset))
    }

    /// Browsers grow the canvas to hold the first frame, and clip the others.
    fn check_rect(&mut self, rect: Rect, offset: u64) -> Result<()> {
        let Findings { header, log, .. } = &mut self.found;
        if rect.is_empty() {
            log.quirk(DefectKind::EmptyFrame, offset, "a frame has no pixels", "it draws nothing")?;
        }
        if rect.right() > header.width || rect.bottom() > header.height {
            let handling = if self.has_image { "it is clipped" } else { "the screen is enlarged" };
            log.quirk(
                DefectKind::FrameOffCanvas,
                offset,
                "a frame reaches outside the screen",
                handling,
            )?;
            if !self.has_image {
                (header.width, header.height) =
                    (header.width.max(rect.right()), header.height.max(rect.bottom()));
            }
        }
        Ok(())
    }

    fn complete_header(&mut self, offset: u64) -> Result<()> {
        let Header { width, height, .. } = self.found.header;
        if width == 0 || height == 0 {
            return Err(Error::corrupt(6, format!("the screen is {width} x {height} pixels")));
        }
        let (_, pixels) = self.image.rows();
        self.found.header.palette = pixels.palette().cloned();
        self.due.push(Step::Header);
        self.found.options.limits.check_canvas(width, height).map_err(|error| error.at(offset))
    }

    fn end_image(&mut self, end: u64) -> Result<()> {
        self.due.push(Step::FrameEnd);
        if self.pixels == Pixels::Skip {
            return Ok(());
        }
        self.due.push(Step::Rows);
        self.image.close(end, &mut self.found)
    }

    fn end_early(&mut self, feed: &Feed<'_>) -> Result<()> {
        let (end, stage) = (feed.end(), std::mem::replace(&mut self.stage, Stage::Done));
        if !self.has_image {
            return Err(Error::truncated(end, "the file ends before any pixels"));
        }
        if stage == Stage::Image {
            self.end_image(end)?;
        } else if stage != Stage::Blocks || !feed.bytes.is_empty() || self.control.is_some() {
            return self.found.log.damage(
                DefectKind::Truncated,
                end,
                "the file ends part of the way to another frame",
                "",
            );
        }
        self.found.log.quirk(DefectKind::MissingEnd, end, "the file ends without a trailer", "")
    }
}
