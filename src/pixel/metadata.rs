//! Everything in a file that is not pixels, in file order.
//!
//! What both formats can hold has a neutral form. The rest stays as the chunk or extension that it
//! was, so that it survives without being understood, and the common chunks have typed views.

use std::sync::Arc;

use super::format::PixelFormat;
use crate::base::error::{Error, Result};

const INCHES_PER_METRE: f64 = 1.0 / 0.0254;
/// What a PNG calls a profile that came without a name.
pub(crate) const UNNAMED_PROFILE: &str = "ICC profile";

/// Text, colour information and whatever else came with an image.
///
/// ```
/// use pixwring::{Decoder, ImageView, Metadata, PixelFormat, png};
///
/// let options = png::EncodeOptions::default().with_metadata(Metadata::default().with_dpi(254.0, 254.0)?);
/// let file = png::encode(ImageView::new(1, 1, PixelFormat::Gray8, &[0])?, &options)?;
/// let (across, _) = Decoder::from_slice(&file, &Default::default())?.metadata().dpi().unwrap();
/// assert_eq!(across.round(), 254.0);
/// # Ok::<(), pixwring::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Metadata {
    pub(crate) entries: Vec<Entry>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Entry {
    /// Shared, because it can be large and passes through several hands on its way to an output.
    pub(crate) content: Arc<Content>,
    /// Whether it came after the first pixels.
    pub(crate) is_late: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Content {
    IccProfile {
        name: String,
        profile: Vec<u8>,
    },
    Text(Text),
    Xmp(Vec<u8>),
    /// A GIF comment, which may hold any bytes.
    Comment(Vec<u8>),
    /// A PNG chunk. `layout` is the colour type and depth that it was written for, if that matters.
    Chunk {
        kind: [u8; 4],
        data: Vec<u8>,
        layout: Option<[u8; 2]>,
    },
    /// A GIF extension, with the length of each sub-block still in place.
    Extension {
        label: u8,
        blocks: Vec<u8>,
    },
    /// The byte of a GIF's screen that says that its pixels are not square: 64 times their width over their
    /// height, less 15.
    PixelAspect(u8),
    /// Something that an input held and no output can, of which only the name is left.
    Foreign {
        /// A noun without an article, such as `HDR gain map`.
        name: &'static str,
        changes_look: bool,
    },
}

/// A keyword and its text, from a PNG text chunk.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Text {
    pub(crate) keyword: String,
    pub(crate) text: String,
    /// A language tag and the keyword in that language, if it is an international chunk.
    pub(crate) translation: Option<(String, String)>,
    pub(crate) is_compressed: bool,
}

impl Text {
    /// A new text, which is compressed if it is long.
    pub(crate) fn new(keyword: &str, text: &str) -> Self {
        /// Our choice: shorter text gains little from compression, and is easier to find in a file as it is.
        const COMPRESS_FROM: usize = 1024;
        let is_compressed = text.len() >= COMPRESS_FROM;
        Self { keyword: keyword.into(), text: text.into(), translation: None, is_compressed }
    }

    /// The chunk that it came in, or else the simplest that holds it. A program that keeps a document in a
    /// text chunk often reads only the type that it wrote.
    pub(crate) fn chunk_type(&self) -> [u8; 4] {
        let is_latin1 = self.text.chars().all(|letter| u8::try_from(letter).is_ok());
        match (is_latin1 && self.translation.is_none(), self.is_compressed) {
            (true, false) => *b"tEXt",
            (true, true) => *b"zTXt",
            (false, _) => *b"iTXt",
        }
    }

    /// What the text is, such as `Title` or `Author`.
    pub fn keyword(&self) -> &str {
        &self.keyword
    }

    /// The text itself. It comes from the file, so escape it before showing it.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The text's language tag, if it has one.
    pub fn language(&self) -> Option<&str> {
        self.translation.as_ref().map(|(language, _)| &language[..]).filter(|tag| !tag.is_empty())
    }
}

/// PNG's rule for keywords and profile names (section 11.3.3.1).
pub(crate) fn is_valid_keyword(keyword: &str) -> bool {
    (1..=79).contains(&keyword.chars().count())
        && keyword.chars().all(|letter| matches!(letter, ' '..='~' | '¡'..='ÿ'))
        && keyword.split(' ').all(|word| !word.is_empty())
}

pub(crate) fn from_latin1(bytes: &[u8]) -> String {
    bytes.iter().map(|&byte| char::from(byte)).collect()
}

impl Metadata {
    /// Whether there is none.
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    pub(crate) fn contents(&self) -> impl Iterator<Item = &Content> {
        self.entries.iter().map(|entry| &*entry.content)
    }

    /// The ICC profile, inflated.
    pub fn icc_profile(&self) -> Option<&[u8]> {
        self.contents().find_map(|content| match content {
            Content::IccProfile { profile, .. } => Some(&profile[..]),
            _ => None,
        })
    }

    /// The XMP packet.
    pub fn xmp(&self) -> Option<&[u8]> {
        self.contents().find_map(|content| match content {
            Content::Xmp(packet) => Some(&packet[..]),
            _ => None,
        })
    }

    /// PNG's text chunks of all three kinds, but for XMP.
    pub fn texts(&self) -> impl Iterator<Item = &Text> {
        self.contents().filter_map(|content| match content {
            Content::Text(text) => Some(text),
            _ => None,
        })
    }

    /// GIF's comments, which are meant to be ASCII but may be anything.
    pub fn comments(&self) -> impl Iterator<Item = &[u8]> {
        self.contents().filter_map(|content| match content {
            Content::Comment(comment) => Some(&comment[..]),
            _ => None,
        })
    }

    /// The type and data of every PNG chunk that is neither text nor a profile, such as `cHRM`,
    /// `mDCV`, `tIME` or a private one.
    pub fn chunks(&self) -> impl Iterator<Item = (&[u8; 4], &[u8])> {
        self.contents().filter_map(|content| match content {
            Content::Chunk { kind, data, .. } => Some((kind, &data[..])),
            _ => None,
        })
    }

    /// The data of the first of [`chunks`](Self::chunks) with this type.
    pub fn chunk(&self, kind: &[u8; 4]) -> Option<&[u8]> {
        self.chunks().find(|chunk| chunk.0 == kind).map(|chunk| chunk.1)
    }

    /// The Exif data, from its TIFF header on.
    pub fn exif(&self) -> Option<&[u8]> {
        self.chunk(b"eXIf")
    }

    /// The exponent that the samples were encoded with, such as 0.45455.
    pub fn gamma(&self) -> Option<f64> {
        Some(f64::from(u32::from_be_bytes(*self.chunk(b"gAMA")?.first_chunk()?)) / 100_000.0)
    }

    /// The rendering intent from 0 to 3, if the image is marked as sRGB.
    pub fn srgb_intent(&self) -> Option<u8> {
        self.chunk(b"sRGB")?.first().copied()
    }

    /// The ITU-T H.273 code points: primaries, transfer function, matrix and full-range flag.
    pub fn cicp(&self) -> Option<[u8; 4]> {
        self.chunk(b"cICP")?.first_chunk().copied()
    }

    /// Pixels per inch, across and down.
    pub fn dpi(&self) -> Option<(f64, f64)> {
        let (&[across, down], [1]) = self.chunk(b"pHYs")?.as_chunks() else { return None };
        let per_inch = |per_metre| f64::from(u32::from_be_bytes(per_metre)) / INCHES_PER_METRE;
        Some((per_inch(across), per_inch(down)))
    }

    /// Sets the ICC profile, in place of any other and of an sRGB mark.
    #[must_use]
    pub fn with_icc_profile(self, profile: Vec<u8>) -> Self {
        self.set(Content::IccProfile { name: UNNAMED_PROFILE.into(), profile })
    }

    /// Sets the XMP packet.
    #[must_use]
    pub fn with_xmp(self, packet: &str) -> Self {
        self.set(Content::Xmp(packet.replace('\0', "").into()))
    }

    /// Sets the text for `keyword`, in place of any that it had. A GIF stores it as a comment.
    ///
    /// A keyword is 1 to 79 printable Latin-1 characters, with single spaces only between words.
    /// The text can be in any script, but cannot hold NUL.
    pub fn with_text(self, keyword: &str, text: &str) -> Result<Self> {
        if !is_valid_keyword(keyword) {
            return Err(Error::argument(format!("{keyword:?} cannot be a keyword")).remedy(
                "use 1 to 79 printable Latin-1 characters, with single spaces only between words",
            ));
        }
        if text.contains('\0') {
            return Err(Error::argument(format!("the text for {keyword:?} holds a NUL"))
                .remedy("remove it"));
        }
        Ok(self.set(Content::Text(Text::new(keyword, text))))
    }

    /// Sets the pixels per inch, across and down.
    pub fn with_dpi(self, across: f64, down: f64) -> Result<Self> {
        let mut data = Vec::new();
        for dpi in [across, down] {
            let per_metre = (dpi * INCHES_PER_METRE).round();
            if !(1.0..=f64::from(i32::MAX)).contains(&per_metre) {
                return Err(Error::argument(format!("{dpi} is not a usable resolution"))
                    .remedy("give from 0.02 to 50 million pixels per inch, such as 300"));
            }
            data.extend((per_metre as u32).to_be_bytes());
        }
        data.push(1);
        Ok(self.with_chunk(*b"pHYs", data))
    }

    /// Sets an ancillary PNG chunk, such as `eXIf` or `cICP`, in place of any of the same type.
    ///
    /// The encoder refuses a chunk that it knows to be malformed, and one that it writes itself. It
    /// leaves out an unknown one whose type says that it is not safe to copy.
    #[must_use]
    pub fn with_chunk(self, kind: [u8; 4], data: Vec<u8>) -> Self {
        self.set(Content::Chunk { kind, data, layout: None })
    }

    /// Says that only the top `bits` of each 8- or 16-bit sample in this format were measured.
    pub(crate) fn of_significant_bits(format: PixelFormat, bits: u8) -> Self {
        let color_type = 2 * u8::from(format.has_color()) + 4 * u8::from(format.has_alpha());
        let layout = Some([color_type, if format.is_16_bit() { 16 } else { 8 }]);
        Self::default().with(Content::Chunk {
            kind: *b"sBIT",
            data: vec![bits; format.channels()],
            layout,
        })
    }

    /// Adds the entries of `newer`, each in place of any that it contradicts.
    pub(crate) fn overlay(&mut self, newer: &Self) {
        self.entries.retain(|old| !newer.supersedes(&old.content));
        self.entries.extend_from_slice(&newer.entries);
    }

    pub(crate) fn supersedes(&self, old: &Content) -> bool {
        self.contents().any(|new| match (old, new) {
            (Content::Text(old), Content::Text(new)) => old.keyword == new.keyword,
            (Content::Comment(_), Content::Text(new)) => new.keyword == "Comment",
            (_, Content::IccProfile { .. }) => {
                matches!(old, Content::IccProfile { .. }) || old.is_chunk(b"sRGB")
            }
            (_, Content::Xmp(_)) => matches!(old, Content::Xmp(_)),
            (Content::PixelAspect(_), _) => new.is_chunk(b"pHYs"),
            (_, Content::Chunk { kind, .. }) => old.is_chunk(kind),
            _ => false,
        })
    }

    fn set(mut self, content: Content) -> Self {
        self.overlay(&Self::default().with(content));
        self
    }

    pub(crate) fn with(mut self, content: Content) -> Self {
        self.entries.push(Entry { content: content.into(), is_late: false });
        self
    }
}

impl Content {
    pub(crate) fn is_chunk(&self, wanted: &[u8; 4]) -> bool {
        matches!(self, Self::Chunk { kind, .. } if kind == wanted)
    }
}
