//! The chunks that open with a keyword and may be compressed: `tEXt`, `zTXt`, `iTXt` and `iCCP`.

use super::ancillary::{split_at_nul, split_keyword};
use super::chunk::Kind;
use super::{form, language};
use crate::base::effort::Effort;
use crate::deflate::decoder::inflate_up_to;
use crate::deflate::inflate::Status;
use crate::deflate::zlib::FramedInflater;
use crate::deflate::{Framing, compress};
use crate::pixel::metadata::{Content, Text, from_latin1};

const XMP_KEYWORD: &str = "XML:com.adobe.xmp";

pub(super) enum Unreadable {
    Malformed,
    TooLarge,
}

/// Parses chunks, and counts what it inflates.
#[derive(Default)]
pub(super) struct Parser {
    /// The most bytes that the chunk may inflate to.
    pub(super) room: usize,
    pub(super) inflated: usize,
    /// What was wrong with a chunk that could be read all the same, and what was done about it.
    pub(super) quirks: Vec<(&'static str, &'static str)>,
}

impl Parser {
    pub(super) fn handles(kind: Kind) -> bool {
        matches!(&kind.0, b"tEXt" | b"zTXt" | b"iTXt" | b"iCCP")
    }

    pub(super) fn parse(&mut self, kind: Kind, data: &[u8]) -> Result<Content, Unreadable> {
        let (keyword, rest) = split_keyword(data).ok_or(Unreadable::Malformed)?;
        let text = match (&kind.0, rest) {
            (b"iCCP", [0, stream @ ..]) => {
                let profile = self.inflate(stream)?;
                if form::profile_len(&profile).is_some_and(|len| len < profile.len()) {
                    self.quirks.push(("holds more bytes than its profile declares", ""));
                }
                return Ok(Content::IccProfile { name: keyword, profile });
            }
            (b"tEXt", text) => Text { keyword, text: from_latin1(text), ..Text::default() },
            (b"zTXt", [0, stream @ ..]) => Text {
                keyword,
                text: self.inflate_latin1(stream)?,
                is_compressed: true,
                translation: None,
            },
            (b"iTXt", [0, method, rest @ ..]) => {
                if *method != 0 {
                    self.quirks.push(("names an unknown compression method", "it is not needed"));
                }
                self.parse_international(keyword, rest, false)?
            }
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
        let (language, translated) = (utf8(language.into())?, utf8(translated.into())?);
        let translation = Some((self.language_tag(language), translated));
        let text = utf8(if is_compressed { self.inflate(text)? } else { text.into() })?;
        Ok(Text { keyword, text, translation, is_compressed })
    }

    /// `tag` if it is one. The name of a locale, such as `en_US`, gives the tag that was meant.
    fn language_tag(&mut self, tag: String) -> String {
        if language::is_tag(&tag) {
            return tag;
        }
        let (fault, hyphenated) = ("has a malformed language tag", tag.replace('_', "-"));
        if language::is_tag(&hyphenated) {
            self.quirks.push((fault, "its underscores are read as hyphens"));
            return hyphenated;
        }
        self.quirks.push((fault, "the text is kept without it"));
        String::new()
    }

    /// Letters beyond ASCII take two bytes once they are a `String`, and count as two.
    fn inflate_latin1(&mut self, stream: &[u8]) -> Result<String, Unreadable> {
        let bytes = self.inflate(stream)?;
        self.inflated += bytes.iter().filter(|byte| !byte.is_ascii()).count();
        if self.inflated > self.room { Err(Unreadable::TooLarge) } else { Ok(from_latin1(&bytes)) }
    }

    fn inflate(&mut self, mut stream: &[u8]) -> Result<Vec<u8>, Unreadable> {
        let (mut inflater, mut out) = (FramedInflater::new(Framing::Zlib, true), Vec::new());
        let status = inflate_up_to(&mut inflater, &mut stream, &mut out, self.room);
        if !stream.is_empty() {
            self.quirks.push(("has bytes after its compressed data", "they are ignored"));
        }
        if inflater.has_left_its_window() {
            self.quirks.push(("has a match that reaches past the window it declares", ""));
        }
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

/// Any padding after the profile is left out.
pub(super) fn profile_chunk(name: &str, profile: &[u8]) -> (Kind, Vec<u8>) {
    let profile = form::profile_len(profile).map_or(profile, |len| &profile[..len]);
    (Kind(*b"iCCP"), with_keyword(name, &[&[0], &deflate(profile)]))
}

pub(super) fn text_chunk(text: &Text) -> (Kind, Vec<u8>) {
    let (kind, keyword) = (Kind(text.chunk_type()), &text.keyword);
    let latin1 = || to_latin1(&text.text).unwrap_or_default();
    match &kind.0 {
        b"tEXt" => (kind, with_keyword(keyword, &[&latin1()])),
        b"zTXt" => (kind, with_keyword(keyword, &[&[0], &deflate(&latin1())])),
        _ => {
            let translation = text.translation.clone().unwrap_or_default();
            international_chunk(keyword, translation, &text.text, text.is_compressed)
        }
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
    text_chunk(&Text::new("Comment", &text))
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
