//! What each known PNG chunk and GIF extension means.

use crate::pixel::metadata::Content;

/// Where a PNG chunk may stand, from earliest to latest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Place {
    BeforePalette,
    AfterPalette,
    BeforePixels,
    Anywhere,
}

/// A way in which metadata changes how the same pixels look.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
#[cfg_attr(not(feature = "jobs"), expect(unreachable_pub, reason = "only `diff` exports it"))]
pub enum Appearance {
    /// The colour space, from an ICC profile, `cICP`, or gamma and primaries.
    ColorProfile,
    /// Exif's orientation.
    Orientation,
    /// The gain map that makes the image brighter on an HDR screen.
    GainMap,
    /// Anything else, such as Android's nine-patch areas or the shape of a GIF's pixels.
    Other,
}

/// The least change to a file that makes some metadata untrue.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum UntrueAfter {
    Nothing,
    /// A crop, a resize or a turn.
    Reframing,
    /// Another colour type, depth or palette.
    NewLayout,
    /// Either of those two.
    NewPixels,
    /// Compressing the same pixels again.
    NewData,
    /// A change to any byte.
    AnyChange,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Meaning {
    /// What messages call it, without an article.
    pub(crate) name: &'static str,
    pub(crate) changes: Option<Appearance>,
    pub(crate) untrue_after: UntrueAfter,
    /// Only a chunk of the PNG specification or of its registered extensions has one.
    pub(crate) place: Option<Place>,
    /// Its type as a PNG chunk.
    pub(crate) chunk: Option<[u8; 4]>,
}

pub(crate) const UNKNOWN_CHUNK: &str = "unknown chunk";
pub(crate) const UNKNOWN_EXTENSION: &str = "unknown GIF extension";
pub(crate) const C2PA: &str = "C2PA signature";
pub(crate) const SUGGESTED_PALETTE: &str = "suggested palette (PLTE)";
const GAIN_MAP: &str = "HDR gain map";

/// The types, and then the fields of a [`Meaning`].
type Row =
    (&'static [&'static [u8; 4]], &'static str, Option<Appearance>, UntrueAfter, Option<Place>);

#[rustfmt::skip]
const CHUNKS: &[Row] = {
    use {Appearance::*, Place::*, UntrueAfter::*};
    &[
        // The PNG specification, third edition, section 11.3.
        (&[b"iCCP"], "ICC colour profile",      Some(ColorProfile), Nothing,   Some(BeforePalette)),
        (&[b"cICP"], "colour profile",          Some(ColorProfile), Nothing,   Some(BeforePalette)),
        (&[b"sRGB"], "sRGB mark",               Some(ColorProfile), Nothing,   Some(BeforePalette)),
        (&[b"gAMA"], "gamma",                   Some(ColorProfile), Nothing,   Some(BeforePalette)),
        (&[b"cHRM"], "primaries",               Some(ColorProfile), Nothing,   Some(BeforePalette)),
        (&[b"mDCV", b"cLLI"], "HDR levels",     Some(ColorProfile), Nothing,   Some(BeforePalette)),
        (&[b"eXIf"], "Exif data",               Some(Orientation),  Reframing, Some(BeforePixels)),
        (&[b"sBIT"], "significant bits",        None,               NewLayout, Some(BeforePalette)),
        (&[b"bKGD"], "background colour",       None,               NewLayout, Some(AfterPalette)),
        (&[b"hIST"], "histogram",               None,               NewPixels, Some(AfterPalette)),
        (&[b"pHYs"], "resolution",              None,               Reframing, Some(BeforePixels)),
        (&[b"sPLT"], "suggested palette",       None,               Nothing,   Some(BeforePixels)),
        (&[b"tIME"], "time of the last change", None,               Nothing,   Some(Anywhere)),
        (&[b"tEXt", b"zTXt", b"iTXt"], "text",  None,               Nothing,   Some(Anywhere)),
        // Its registered extensions. The types of some say that they are unsafe to copy, but none of them
        // depends on how the pixels are stored.
        (&[b"oFFs"], "position on the page",    None,               Reframing, Some(BeforePixels)),
        (&[b"sCAL"], "physical scale",          None,               Reframing, Some(BeforePixels)),
        (&[b"pCAL"], "calibration of samples",  None,               Nothing,   Some(BeforePixels)),
        (&[b"sTER"], "stereo layout",           None,               Reframing, Some(BeforePixels)),
        (&[b"gIFg", b"gIFx", b"gIFt"], "GIF extension", None,      Nothing,   Some(Anywhere)),
        (&[b"dSIG"], "digital signature",       None,               AnyChange, None),
        // Chunks that one standard or program writes.
        (&[b"caBX"], C2PA,                      None,               AnyChange, None),
        (&[b"gmAP", b"gdAT"], GAIN_MAP,         Some(GainMap),      Reframing, None),
        (&[b"mDCv", b"cLLi"], "HDR levels",     Some(ColorProfile), Nothing,   None),
        (&[b"npTc", b"npLb", b"npOl"], "Android nine-patch", Some(Other), Reframing, None),
        (&[b"exIf", b"zxIf"], "Exif data",      None,               Reframing, None),
        (&[b"grAb"], "sprite offset",           None,               Reframing, None),
        (&[b"caNv", b"vpAg", b"orNT"], "ImageMagick geometry", None, Reframing, None),
        (&[b"iDOT"], "Apple index of the pixel data", None,         NewData,   None),
    ]
};

/// The starts of the keywords under which programs put Exif, XMP or Photoshop's data into a text chunk, where
/// an old thumbnail or orientation would outlive an edit.
const KEYWORDS_OF_THE_OLD_PICTURE: [&str; 10] = [
    "Raw profile type exif",
    "Raw profile type APP1",
    "Raw profile type xmp",
    "Raw profile type 8bim",
    "XML:com.adobe.xmp",
    "exif:Orientation",
    "exif:Pixel",
    "exif:thumbnail:",
    "exif:MakerNote",
    "tiff:Orientation",
];

/// The labels of GIF's extensions, and the names that open an application's.
const PLAIN_TEXT: u8 = 0x01;
const COMMENT: u8 = 0xFE;
const APPLICATION: u8 = 0xFF;
pub(crate) const GIF_XMP: &[u8] = b"\x0bXMP DataXMP";
pub(crate) const GIF_ICC: &[u8] = b"\x0bICCRGBG1012";
const GIF_C2PA: &[u8] = b"\x0bC2PA_GIF\x01\0\0";

impl Meaning {
    fn new(name: &'static str, changes: Option<Appearance>, untrue_after: UntrueAfter) -> Self {
        Self { name, changes, untrue_after, place: None, chunk: None }
    }

    /// Of an ancillary chunk. One that we do not know says by the case of its last letter whether it is safe
    /// to copy (section 14.2).
    pub(crate) fn of_chunk(kind: [u8; 4]) -> Self {
        let chunk = Some(kind);
        match CHUNKS.iter().find(|(kinds, ..)| kinds.contains(&&kind)) {
            Some(&(_, name, changes, untrue_after, place)) => {
                Self { name, changes, untrue_after, place, chunk }
            }
            None if kind[3].is_ascii_lowercase() => {
                Self { chunk, ..Self::new(UNKNOWN_CHUNK, None, UntrueAfter::Nothing) }
            }
            None => Self { chunk, ..Self::new(UNKNOWN_CHUNK, None, UntrueAfter::NewData) },
        }
    }

    /// Of a GIF extension that does not steer the animation. `blocks` have their lengths.
    pub(crate) fn of_extension(label: u8, blocks: &[u8]) -> Self {
        match label {
            // It names colours of the global table, and is drawn between two frames.
            PLAIN_TEXT => Self::new("plain text", Some(Appearance::Other), UntrueAfter::NewData),
            COMMENT => Self::new("comment", None, UntrueAfter::Nothing),
            APPLICATION if blocks.starts_with(GIF_ICC) => Self::of_chunk(*b"iCCP"),
            APPLICATION if blocks.starts_with(GIF_XMP) => {
                Self::new("XMP", None, UntrueAfter::Reframing)
            }
            APPLICATION if blocks.starts_with(GIF_C2PA) => {
                Self::new(C2PA, None, UntrueAfter::AnyChange)
            }
            _ => Self::new(UNKNOWN_EXTENSION, None, UntrueAfter::Nothing),
        }
    }

    pub(crate) fn of(content: &Content) -> Self {
        match content {
            Content::Chunk { kind, .. } => Self::of_chunk(*kind),
            Content::Extension { label, blocks } => Self::of_extension(*label, blocks),
            Content::IccProfile { .. } => Self::of_chunk(*b"iCCP"),
            Content::Comment(_) => Self::of_extension(COMMENT, &[]),
            Content::Xmp(_) => {
                Self { chunk: Some(*b"iTXt"), ..Self::of_extension(APPLICATION, GIF_XMP) }
            }
            Content::Text(text) => {
                let plain = Self::of_chunk(text.chunk_type());
                match KEYWORDS_OF_THE_OLD_PICTURE
                    .iter()
                    .any(|start| text.keyword.starts_with(start))
                {
                    true => Self {
                        name: "Exif or XMP stored as text",
                        untrue_after: UntrueAfter::Reframing,
                        ..plain
                    },
                    false => plain,
                }
            }
            Content::PixelAspect(_) => {
                Self::new("pixel aspect ratio", Some(Appearance::Other), UntrueAfter::Reframing)
            }
            Content::Foreign { name, changes_look } => {
                let way = if *name == GAIN_MAP { Appearance::GainMap } else { Appearance::Other };
                Self::new(name, changes_look.then_some(way), UntrueAfter::Nothing)
            }
        }
    }

    /// Whether it still holds when the same pixels are compressed again.
    pub(crate) fn outlasts_recompression(&self) -> bool {
        !matches!(self.untrue_after, UntrueAfter::NewData | UntrueAfter::AnyChange)
    }

    /// Whether it means something only for one colour type, depth and palette.
    pub(crate) fn depends_on_layout(&self) -> bool {
        matches!(self.untrue_after, UntrueAfter::NewLayout | UntrueAfter::NewPixels)
    }
}

#[cfg(feature = "optimize")]
impl Meaning {
    /// Whether it means something only while the samples keep their values.
    pub(crate) fn depends_on_values(&self) -> bool {
        self.depends_on_layout() || matches!(self.chunk.as_ref(), Some(b"pCAL" | b"sPLT"))
    }
}

#[cfg(feature = "optimize")]
impl Content {
    /// Whether it names a colour space, if only in a text where ImageMagick put a profile or its description.
    pub(crate) fn is_about_color_space(&self) -> bool {
        match self {
            Self::Text(text) => {
                ["Raw profile type ic", "icc:"].iter().any(|start| text.keyword.starts_with(start))
            }
            _ => Meaning::of(self).changes == Some(Appearance::ColorProfile),
        }
    }
}

/// Names each of `all` once, as in `the gamma (gAMA) and the HDR gain map (gmAP, gdAT)`.
pub(crate) fn names(all: &[Meaning]) -> String {
    let mut groups: Vec<(&str, Vec<String>)> = Vec::new();
    for meaning in all {
        let place =
            groups.iter().position(|(name, _)| *name == meaning.name).unwrap_or_else(|| {
                groups.push((meaning.name, Vec::new()));
                groups.len() - 1
            });
        let kinds = &mut groups[place].1;
        let kind = meaning.chunk.map(|kind| kind.escape_ascii().to_string());
        if kinds.len() < MOST_TYPES_NAMED {
            kinds.extend(kind.filter(|kind| !kinds.contains(kind)));
        }
    }
    let phrase = |(name, kinds): &(&str, Vec<String>)| match kinds.len() {
        0 => format!("the {name}"),
        2.. if *name == UNKNOWN_CHUNK => format!("the {name}s ({})", kinds.join(", ")),
        _ => format!("the {name} ({})", kinds.join(", ")),
    };
    match &groups.iter().map(phrase).collect::<Vec<_>>()[..] {
        [] => String::new(),
        [only] => only.clone(),
        [rest @ .., last] => format!("{} and {last}", rest.join(", ")),
    }
}

/// Our choice, so that a file of a million types does not get a message of a million.
const MOST_TYPES_NAMED: usize = 100;
