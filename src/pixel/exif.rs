//! What Exif data says of its picture, and how it is kept true when the picture is reframed.
//!
//! Corrected data is written afresh from the fields that still hold. Nothing is patched in place, so
//! no byte of a thumbnail can stay behind, whether or not a field pointed to it.

use std::collections::HashSet;
use std::io::Cursor;

use exif::experimental::Writer;
use exif::{Context, Exif, Field, In, Rational, Reader, Tag, Value};

/// Our choice: a private field with more bytes than this could be a picture.
const MAX_PRIVATE_LEN: usize = 256;

/// How a picture was cropped, resized or turned.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Reframing {
    /// The new width.
    pub(crate) width: u32,
    /// The new height.
    pub(crate) height: u32,
    /// Whether the orientation has been applied to the pixels.
    pub(crate) is_upright: bool,
    /// Whether what was across is now down.
    pub(crate) swaps_axes: bool,
    /// New pixels for each old one, across and down the new picture. A resolution is multiplied by it.
    pub(crate) scale: (f64, f64),
}

/// Metadata that is true of a reframed picture.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Corrected {
    pub(crate) bytes: Vec<u8>,
    /// What had to go, each once, as a noun without an article, such as `thumbnail`.
    pub(crate) dropped: Vec<&'static str>,
}

impl Corrected {
    pub(super) fn new(bytes: Vec<u8>, mut dropped: Vec<&'static str>) -> Self {
        dropped.sort_unstable();
        dropped.dedup();
        Self { bytes, dropped }
    }
}

/// The fields that can be read, and whether those are all.
fn parse(exif: &[u8]) -> Option<(Exif, bool)> {
    let mut is_whole = true;
    let parsed = Reader::new().continue_on_error(true).read_raw(exif.to_vec());
    let parsed = parsed.or_else(|error| error.distill_partial_result(|_| is_whole = false)).ok()?;
    (is_whole || parsed.fields().len() > 0).then_some((parsed, is_whole))
}

/// The orientation from 2 to 8, if `exif` says that the image is to be turned or mirrored.
pub(crate) fn orientation(exif: &[u8]) -> Option<u8> {
    let value = parse(exif)?.0.get_field(Tag::Orientation, In::PRIMARY)?.value.get_uint(0)?;
    (2..=8).contains(&value).then_some(value as u8)
}

/// Exif data that holds an orientation and nothing else.
pub(crate) fn with_only(orientation: u8) -> Vec<u8> {
    write(&[field(Tag::Orientation, Value::Short(vec![orientation.into()]))], false)
        .expect("one short field can be written to memory")
}

fn field(tag: Tag, value: Value) -> Field {
    Field { tag, ifd_num: In::PRIMARY, value }
}

fn write(fields: &[Field], is_little_endian: bool) -> Option<Vec<u8>> {
    let (mut writer, mut out) = (Writer::new(), Cursor::new(Vec::new()));
    fields.iter().for_each(|field| writer.push_field(field));
    writer.write(&mut out, is_little_endian).ok()?;
    Some(out.into_inner())
}

/// `exif` made true of the reframed picture, or `None` if it cannot be parsed.
pub(crate) fn corrected(exif: &[u8], reframing: &Reframing) -> Option<Corrected> {
    rewritten(exif, |old| match untrue_part(old) {
        Some(name) => Fate::Dropped(name),
        None if is_layout(old.tag) => Fate::Unwanted,
        None => Fate::Kept(reframed(old, reframing)),
    })
}

/// The resolution across and down, and the number of its unit if that is given.
#[cfg(feature = "imports")]
pub(crate) fn resolution(exif: &[u8]) -> Option<(f64, f64, Option<u32>)> {
    let parsed = parse(exif)?.0;
    let value = |tag| parsed.get_field(tag, In::PRIMARY).map(|field| &field.value);
    let number = |tag| match value(tag)? {
        Value::Rational(values) => values.first().map(Rational::to_f64),
        other => other.get_uint(0).map(f64::from),
    };
    let unit = value(Tag::ResolutionUnit).and_then(|unit| unit.get_uint(0));
    Some((number(Tag::XResolution)?, number(Tag::YResolution)?, unit))
}

/// Whether the TIFF tag with this number says what the picture is, and not how it is stored: its names,
/// description, camera, software, date, artist, computer, copyright, Exif, GPS and Windows' texts.
#[cfg(feature = "imports")]
pub(crate) fn describes_tiff(number: u16) -> bool {
    matches!(number, 269..=272 | 285 | 305 | 306 | 315 | 316 | 33432 | 34665 | 34853 | 40091..=40095)
}

/// Exif data of the fields that describe a TIFF's first image, or `None` for a BigTIFF.
#[cfg(feature = "imports")]
pub(crate) fn of_tiff(file: &[u8]) -> Option<Corrected> {
    rewritten(file, |old| match untrue_part(old) {
        _ if old.ifd_num != In::PRIMARY => Fate::Unwanted,
        _ if old.tag.context() == Context::Tiff && !describes_tiff(old.tag.number()) => {
            Fate::Unwanted
        }
        Some(name) => Fate::Dropped(name),
        None => Fate::Kept(old.clone()),
    })
}

enum Fate {
    Kept(Field),
    /// Left out, as a part of what has this name.
    Dropped(&'static str),
    /// Left out, with nothing to report.
    Unwanted,
}

fn rewritten(exif: &[u8], fate: impl Fn(&Field) -> Fate) -> Option<Corrected> {
    let (parsed, is_whole) = parse(exif)?;
    let (mut kept, mut seen) = (Vec::new(), HashSet::new());
    let mut dropped = if is_whole { Vec::new() } else { vec!["damaged fields"] };
    // Fields can share their bytes, so that a small hostile file would otherwise fill the memory.
    let mut allowance = exif.len().saturating_mul(4);
    for old in parsed.fields() {
        allowance = allowance.checked_sub(stored_len(&old.value))?;
        match fate(old) {
            Fate::Kept(new) if seen.insert(new.tag) => kept.push(new),
            Fate::Dropped(name) => dropped.push(name),
            Fate::Kept(_) | Fate::Unwanted => {}
        }
    }
    let bytes = if kept.is_empty() { with_only(1) } else { write(&kept, parsed.little_endian())? };
    Some(Corrected::new(bytes, dropped))
}

/// Whether `tag` only says where bytes lie in the old file, or is Windows' padding.
fn is_layout(tag: Tag) -> bool {
    matches!(tag, Tag::StripOffsets | Tag::StripByteCounts | Tag::TileOffsets | Tag::TileByteCounts)
        || matches!(tag, Tag::JPEGInterchangeFormatLength | Tag(_, 0xEA1C | 0xEA1D))
}

/// The name of what `field` belongs to, if that may show the old picture or point into it.
fn untrue_part(field: &Field) -> Option<&'static str> {
    const SUB_IFDS: Tag = Tag(Context::Tiff, 0x014A);
    // Windows' title, comment, author, keywords and subject, its padding, and Epson's print settings.
    let is_known = field.tag.description().is_some()
        || matches!(field.tag.number(), 0x9C9B..=0x9C9F | 0xEA1C | 0xC4A5);
    match (field.tag, &field.value) {
        _ if field.ifd_num != In::PRIMARY => Some("thumbnail"),
        (Tag::JPEGInterchangeFormat | SUB_IFDS, _) => Some("thumbnail"),
        // Each maker has its own layout, with previews and with offsets that moving it would break.
        (Tag::MakerNote, _) => Some("maker notes"),
        (Tag::SubjectArea | Tag::SubjectLocation, _) => Some("subject area"),
        (_, Value::Byte(bytes) | Value::Undefined(bytes, _))
            if bytes.windows(3).any(|start| start == b"\xFF\xD8\xFF") =>
        {
            Some("preview")
        }
        (_, Value::Unknown(..)) => Some("private fields"),
        (_, Value::Ascii(_)) => None,
        (_, value) if !is_known && stored_len(value) > MAX_PRIVATE_LEN => Some("private fields"),
        _ => None,
    }
}

fn stored_len(value: &Value) -> usize {
    match value {
        Value::Byte(bytes) | Value::Undefined(bytes, _) => bytes.len(),
        Value::Ascii(strings) => strings.iter().map(|string| string.len() + 1).sum(),
        Value::SByte(values) => values.len(),
        Value::Short(values) => 2 * values.len(),
        Value::SShort(values) => 2 * values.len(),
        Value::Long(values) => 4 * values.len(),
        Value::SLong(values) => 4 * values.len(),
        Value::Float(values) => 4 * values.len(),
        Value::Rational(values) => 8 * values.len(),
        Value::SRational(values) => 8 * values.len(),
        Value::Double(values) => 8 * values.len(),
        Value::Unknown(..) => 0,
    }
}

fn reframed(old: &Field, reframing: &Reframing) -> Field {
    let resolution = |across: Tag, down: Tag| {
        let (tag, scale) = if (old.tag == across) != reframing.swaps_axes {
            (across, reframing.scale.0)
        } else {
            (down, reframing.scale.1)
        };
        match &old.value {
            Value::Rational(values) if scale != 1.0 => {
                let scaled = values.iter().map(|value| fraction(value.to_f64() * scale));
                field(tag, Value::Rational(scaled.map(Rational::from).collect()))
            }
            value => field(tag, value.clone()),
        }
    };
    match old.tag {
        Tag::Orientation if reframing.is_upright => field(old.tag, Value::Short(vec![1])),
        Tag::ImageWidth | Tag::PixelXDimension | Tag::RelatedImageWidth => {
            field(old.tag, Value::Long(vec![reframing.width]))
        }
        Tag::ImageLength | Tag::PixelYDimension | Tag::RelatedImageLength => {
            field(old.tag, Value::Long(vec![reframing.height]))
        }
        Tag::XResolution | Tag::YResolution => resolution(Tag::XResolution, Tag::YResolution),
        Tag::FocalPlaneXResolution | Tag::FocalPlaneYResolution => {
            resolution(Tag::FocalPlaneXResolution, Tag::FocalPlaneYResolution)
        }
        _ => old.clone(),
    }
}

/// A numerator and a denominator for `value`, to three decimal places where they fit.
pub(super) fn fraction(value: f64) -> (u32, u32) {
    let thousandths = (value * 1000.0).round();
    if thousandths % 1000.0 == 0.0 || thousandths > f64::from(u32::MAX) {
        (value.round() as u32, 1)
    } else {
        (thousandths as u32, 1000)
    }
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;

    pub(in crate::pixel) const TURNED_AND_HALVED: Reframing =
        Reframing { width: 15, height: 20, is_upright: true, swaps_axes: true, scale: (0.5, 0.5) };

    fn from_a_camera() -> Vec<u8> {
        let fields = [
            field(Tag::Make, Value::Ascii(vec![b"Maker".into()])),
            field(Tag::Orientation, Value::Short(vec![6])),
            field(Tag::XResolution, Value::Rational(vec![(300, 1).into()])),
            field(Tag::YResolution, Value::Rational(vec![(75, 1).into()])),
            field(Tag::PixelXDimension, Value::Short(vec![40])),
            field(Tag::GPSAltitude, Value::Rational(vec![(12, 1).into()])),
            field(Tag::MakerNote, Value::Undefined(b"SECRET preview".into(), 0)),
            field(Tag(Context::Tiff, 0x8649), Value::Byte(b"SECRET".repeat(50))),
        ];
        let (mut writer, mut out) = (Writer::new(), Cursor::new(Vec::new()));
        fields.iter().for_each(|field| writer.push_field(field));
        writer.set_jpeg(b"SECRET thumbnail", In::THUMBNAIL);
        writer.write(&mut out, true).unwrap();
        [&out.into_inner()[..], b"SECRET that nothing points to"].concat()
    }

    #[test]
    fn reframing_corrects_sizes_and_leaves_no_byte_of_a_preview() {
        let Corrected { bytes, dropped } = corrected(&from_a_camera(), &TURNED_AND_HALVED).unwrap();
        assert_eq!(dropped, ["maker notes", "private fields", "thumbnail"]);
        assert!(!bytes.windows(6).any(|window| window == b"SECRET"));
        let parsed = Reader::new().read_raw(bytes).unwrap();
        let shown = |tag| parsed.get_field(tag, In::PRIMARY).unwrap().display_value().to_string();
        assert_eq!([Tag::XResolution, Tag::YResolution].map(shown), ["37.5", "150"]);
        assert_eq!([Tag::PixelXDimension, Tag::GPSAltitude].map(shown), ["15", "12"]);
        assert_eq!(shown(Tag::Make), "\"Maker\"");
        assert_eq!(orientation(parsed.buf()), None);
    }

    #[test]
    fn an_orientation_that_was_not_applied_stays() {
        let reframing = Reframing { is_upright: false, ..TURNED_AND_HALVED };
        assert_eq!(orientation(&corrected(&from_a_camera(), &reframing).unwrap().bytes), Some(6));
        assert_eq!(orientation(&with_only(8)), Some(8));
    }

    #[test]
    fn data_that_is_cut_short_gives_the_fields_that_are_left_or_nothing() {
        let exif = from_a_camera();
        assert_eq!(corrected(&exif[..9], &TURNED_AND_HALVED), None);
        assert_eq!(orientation(&exif[..40]), Some(6));
        let dropped = corrected(&exif[..40], &TURNED_AND_HALVED).unwrap().dropped;
        assert_eq!(dropped, ["damaged fields"]);
    }
}
