//! Tells what a file is from its first bytes, and says so when it is not what was wanted.

use crate::base::error::{Error, ErrorKind};

/// How many bytes it takes to name everything that can be named.
pub(crate) const HEAD_LEN: usize = 256;

/// A type of image file that can be recognised by its content.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FileType {
    /// PNG, animated or not.
    Png,
    /// GIF.
    Gif,
    /// PBM, PGM, PPM or PAM.
    Netpbm,
    /// YUV4MPEG2 video.
    Y4m,
    /// JPEG.
    Jpeg,
    /// WebP.
    WebP,
    /// Windows bitmap.
    Bmp,
    /// TIFF.
    Tiff,
    /// A NumPy array.
    Npy,
}

impl FileType {
    /// The type of the file that starts with `head`. Twelve bytes are enough.
    pub fn detect(head: &[u8]) -> Option<Self> {
        Some(match head {
            [0x89, b'P', b'N', b'G', ..] => Self::Png,
            [b'G', b'I', b'F', b'0'..=b'9', ..] => Self::Gif,
            [b'P', b'1'..=b'7', b'\t'..=b'\r' | b' ' | b'#', ..] => Self::Netpbm,
            [0xEF, 0xBB, 0xBF, b'P', b'1'..=b'3', b'\t'..=b'\r' | b' ' | b'#', ..] => Self::Netpbm,
            [0xFF, 0xD8, 0xFF, ..] => Self::Jpeg,
            [b'R', b'I', b'F', b'F', _, _, _, _, b'W', b'E', b'B', b'P', ..] => Self::WebP,
            [b'B', b'M', _, _, _, _, 0, 0, 0, 0, ..] => Self::Bmp,
            [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => Self::Tiff,
            [0x93, b'N', b'U', b'M', b'P', b'Y', ..] => Self::Npy,
            _ if head.starts_with(b"YUV4MPEG2") => Self::Y4m,
            _ => return None,
        })
    }

    /// The name that people know it by, such as `PNG`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Png => "PNG",
            Self::Gif => "GIF",
            Self::Netpbm => "Netpbm",
            Self::Y4m => "Y4M",
            Self::Jpeg => "JPEG",
            Self::WebP => "WebP",
            Self::Bmp => "BMP",
            Self::Tiff => "TIFF",
            Self::Npy => "NPY",
        }
    }
}

/// The brand of an ISO media file: MP4, QuickTime, AVIF, HEIC and others.
fn iso_brand(head: &[u8]) -> Option<&[u8]> {
    head.get(4..12)?.strip_prefix(b"ftyp")
}

fn is_iso_image(head: &[u8]) -> bool {
    matches!(iso_brand(head), Some(b"avif" | b"avis" | b"heic" | b"heix" | b"mif1"))
}

pub(crate) fn is_video(head: &[u8]) -> bool {
    let starts =
        [&b"\x1a\x45\xdf\xa3"[..], b"FLV\x01", b"OggS", b"\0\0\x01\xba", b"\x30\x26\xb2\x75"];
    let is_transport_stream = head.starts_with(b"G@") && head.get(188) == Some(&b'G');
    starts.iter().any(|start| head.starts_with(start))
        || (iso_brand(head).is_some() && !is_iso_image(head))
        || matches!(head.get(4..8), Some(b"moov" | b"mdat" | b"wide"))
        || head.get(8..12) == Some(b"AVI ")
        || is_transport_stream
}

/// What a file that is no [`FileType`] is instead, and what to do about that.
pub(crate) fn describe_other(head: &[u8]) -> Option<(&'static str, &'static str)> {
    const CONVERT: &str = "convert it to PNG with another program first";
    const UNPACK: &str = "unpack it first";
    let text =
        head.strip_prefix(b"\xef\xbb\xbf").unwrap_or(head).trim_ascii_start().to_ascii_lowercase();
    let mentions = |word: &[u8]| {
        text.starts_with(b"<") && text.windows(word.len()).any(|window| window == word)
    };
    Some(match head {
        [] => ("empty", "check whatever was meant to write it"),
        _ if text.starts_with(b"version https://git-lfs") => {
            ("a Git LFS pointer", "fetch the real file with `git lfs pull`")
        }
        _ if [&b"<html"[..], b"<!doctype html", b"<head", b"<body"].into_iter().any(mentions) => (
            "an HTML page",
            "a download probably saved a web page in place of the image, so fetch it again",
        ),
        _ if mentions(b"<svg") => ("an SVG drawing", CONVERT),
        _ if mentions(b"<?xml") => (
            "an XML document",
            "a download probably saved an error in place of the image, so fetch it again",
        ),
        _ if text.starts_with(b"data:")
            || head.starts_with(b"iVBORw0KGgo")
            || head.starts_with(b"R0lGOD") =>
        {
            ("Base64 text", "decode it first, with `base64 -d` for example")
        }
        _ if is_iso_image(head) => ("an AVIF or HEIC image", CONVERT),
        _ if is_video(head) => ("a video", "have FFmpeg turn it into frames"),
        [0xFF, 0x0A, ..] | [0, 0, 0, 12, b'J', b'X', b'L', ..] => ("a JPEG XL image", CONVERT),
        [b'%', b'P', b'D', b'F', ..] => ("a PDF document", CONVERT),
        [b'8', b'B', b'P', b'S', ..] => ("a Photoshop document", CONVERT),
        [b'q', b'o', b'i', b'f', ..] => ("a QOI image", CONVERT),
        [0x1F, 0x8B, 8, ..] => ("compressed with gzip", UNPACK),
        [b'P', b'K', 3, 4, ..] if head.windows(4).any(|window| window == b".npy") => {
            ("a ZIP archive of NumPy arrays", "take out the .npy files with `unzip` first")
        }
        [b'P', b'K', 3, 4, ..] => ("a ZIP archive", UNPACK),
        [0xFF, 0xFE, b'P', 0, ..] | [0xFE, 0xFF, 0, b'P', ..] => {
            ("UTF-16 text", "save it again as ASCII")
        }
        _ if looks_like_png(head) => {
            ("a PNG whose signature is damaged", "transfer it again in binary mode")
        }
        _ => return None,
    })
}

fn looks_like_png(head: &[u8]) -> bool {
    head[..head.len().min(24)].windows(4).any(|window| window == b"IHDR" || window == b"PNG\r")
}

/// The refusal for a file that starts with `head` and is not one of the `wanted` types.
pub(crate) fn wrong_type(head: &[u8], wanted: &str) -> Error {
    let refusal = |cause: String| Error::new(ErrorKind::Unsupported, cause).at(0);
    match (FileType::detect(head), describe_other(head)) {
        (Some(other), _) => refusal(format!("the file is {}, not {wanted}", other.name()))
            .remedy("use a decoder for that type")
            .flag_remedy("`pixwring convert` can turn it into a PNG"),
        (None, Some((what, remedy))) => {
            refusal(format!("the file is {what}, not {wanted}")).remedy(remedy)
        }
        (None, None) => refusal(format!(
            "the file is not {wanted}: it starts \"{}\"",
            head[..head.len().min(8)].escape_ascii()
        ))
        .remedy("check that it is the right file")
        .flag_remedy(
            "if it is raw pixels, `pixwring convert` takes them with --raw WIDTHxHEIGHT:FORMAT",
        )
        .about_layout(),
    }
}
