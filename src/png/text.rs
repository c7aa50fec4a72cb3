//! The chunks that open with a keyword and may be compressed: `tEXt`, `zTXt`, `iTXt` and `iCCP`.

use super::ancillary::{split_at_nul, split_keyword};
use super::chunk::Kind;
use crate::base::effort::Effort;
use crate::deflate::decoder::inflate_up_to;
use crate::deflate::inflate::Status;
use crate::deflate::zlib::FramedInflater;
use crate::deflate::{Framing, compress};
use crate::pixel::metadata::{Content, Text, from_latin1};

const XMP_KEYWORD: &str = "XML:com.adobe.xmp";
/// Our choice: shorter text gains little from compression, and is easier to find in a file as it is.
const COMPRESS_FROM: usize = 1024;

pub(super) enum Unreadable {
    Malformed,
    TooLarge,
}

/// Parses chunks, and counts what it inflates.
pub(super) struct Parser {
    /// The most bytes that the chunk may inflate to.
    pub(super) room: usize,
    pub(super) inflated: usize,
}

impl Parser {
    pub(super) fn handles(kind: Kind) -> bool {
        matches!(&kind.0, b"tEXt" | b"zTXt" | b"iTXt" | b"iCCP")
    }

    pub(super) fn parse(&mut self, kind: Kind, data: &[u8]) -> Result<Content, Unreadable> {
        let (keyword, rest) = split_keyword(data).ok_or(Unreadable::Malformed)?;
        let text = match (&kind.0, rest) {
            (b"iCCP", [0, stream @ ..]) => {
                return Ok(Content::IccProfile { name: keyword, profile: self.inflate(stream)? });
            }
            (b"tEXt", text) => Text { keyword, text: from_latin1(text), ..Text::default() },
            (b"zTXt", [0, stream @ ..]) => Text {
                keyword,
                text: self.inflate_latin1(stream)?,
                is_compressed: true,
                translation: None,
            },
            (b"iTXt", [0, _, rest @ ..]) => self.parse_international(keyword, rest, false)?,
            (b"iTXt", [1, 0, rest @ ..]) => self.parse_international(keyword, rest, true)?,
            _ => return Err(Unreadable::Malformed),
        };
        match text {
            text if text.text.contains('\0') => Err(Unreadable::Malformed),
            text if text.keyword == XMP_KEYWORD && text.translation.is_some() => {
                Ok(Content::Xmp(text.text.into()))
            }
            text => Ok(Content::Text(text)),
        }
    }

    fn parse_international(
        &mut self,
        keyword: String,
        rest: &[u8],
        is_compressed: bool,
    ) -> Result<Text, Unreadable> {
        let utf8 = |bytes: Vec<u8>| String::from_utf8(bytes).map_err(|_| Unreadable::Malformed);
        let (language, rest) = split_at_nul(rest).ok_or(Unreadable::Malformed)?;
        let (translated, text) = split_at_nul(rest).ok_or(Unreadable::Malformed)?;
        let translation = Some((utf8(language.into())?, utf8(translated.into())?));
        let text = utf8(if is_compressed { self.inflate(text)? } else { text.into() })?;
        Ok(Text { keyword, text, translation, is_compressed })
    }

    /// Letters beyond ASCII take two bytes once they are a `String`, and count as two.
    fn inflate_latin1(&mut self, stream: &[u8]) -> Result<String, Unreadable> {
        let bytes = self.inflate(stream)?;
        self.inflated += bytes.iter().filter(|byte| !byte.is_ascii()).count();
        if self.inflated > self.room { Err(Unreadable::TooLarge) } else { Ok(from_latin1(&bytes)) }
    }

    fn inflate(&mut self, mut stream: &[u8]) -> Result<Vec<u8>, Unreadable> {
        let mut out = Vec::new();
        let status = inflate_up_to(
            &mut FramedInflater::new(Framing::Zlib, true),
            &mut stream,
            &mut out,
            self.room,
        );
        self.inflated = out.len();
        out.shrink_to_fit();
        match status {
            Ok(Status::Done) => Ok(out),
            Ok(Status::OutputFull) | Err(_) => Err(Unreadable::TooLarge),
            Ok(Status::NeedInput | Status::Failed(_)) => Err(Unreadable::Malformed),
        }
    }
}

/// `None` if the text has letters that Latin-1 lacks.
fn to_latin1(text: &str) -> Option<Vec<u8>> {
    text.chars().map(|letter| u8::try_from(letter).ok()).collect()
}

/// A keyword, its NUL, and `rest`. Keywords were checked when they were read or set.
fn with_keyword(keyword: &str, rest: &[&[u8]]) -> Vec<u8> {
    [to_latin1(keyword).unwrap_or_default(), vec![0], rest.concat()].concat()
}

fn deflate(data: &[u8]) -> Vec<u8> {
    compress(data, Framing::Zlib, Effort::default())
}

pub(super) fn profile_chunk(name: &str, profile: &[u8]) -> (Kind, Vec<u8>) {
    (Kind(*b"iCCP"), with_keyword(name, &[&[0], &deflate(profile)]))
}

/// The simplest chunk that holds `text`.
pub(super) fn text_chunk(text: &Text) -> (Kind, Vec<u8>) {
    let compressed = text.is_compressed || text.text.len() >= COMPRESS_FROM;
    match to_latin1(&text.text).filter(|_| text.translation.is_none()) {
        Some(bytes) if compressed => {
            (Kind(*b"zTXt"), with_keyword(&text.keyword, &[&[0], &deflate(&bytes)]))
        }
        Some(bytes) => (Kind(*b"tEXt"), with_keyword(&text.keyword, &[&bytes])),
        None => international_chunk(
            &text.keyword,
            text.translation.clone().unwrap_or_default(),
            &text.text,
            compressed,
        ),
    }
}

/// XMP is never compressed, so that tools can find it without knowing PNG.
pub(super) fn xmp_chunk(packet: &[u8]) -> (Kind, Vec<u8>) {
    international_chunk(XMP_KEYWORD, Default::default(), &String::from_utf8_lossy(packet), false)
}

/// A GIF comment becomes the text of the keyword that PNG has for it.
pub(super) fn comment_chunk(comment: &[u8]) -> (Kind, Vec<u8>) {
    let text = str::from_utf8(comment)
        .map_or_else(|_| from_latin1(comment), String::from)
        .replace('\0', "");
    text_chunk(&Text { keyword: "Comment".into(), text, ..Text::default() })
}

fn international_chunk(
    keyword: &str,
    (language, translated): (String, String),
    text: &str,
    compressed: bool,
) -> (Kind, Vec<u8>) {
    let body = if compressed { deflate(text.as_bytes()) } else { text.into() };
    let rest =
        [&[compressed.into(), 0], language.as_bytes(), &[0], translated.as_bytes(), &[0], &body];
    (Kind(*b"iTXt"), with_keyword(keyword, &rest))
}
