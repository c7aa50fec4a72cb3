//! What a TIFF holds besides the samples of its first image. A tag that cannot be read is named as dropped.

use tiff::decoder::ifd::Value;
use tiff::tags::{IfdPointer, Tag};

use super::decoder::Decoder;
use crate::base::loss::LossKind;
use crate::input::import::findings::Findings;
use crate::input::import::metadata::{Gathered, Resolution};
use crate::pixel::exif;

const WHITE_POINT: Tag = Tag::Unknown(318);
const PRIMARIES: Tag = Tag::Unknown(319);
const XMP: Tag = Tag::Unknown(700);

/// The white point and the primaries of sRGB, and our choice of how far from them still counts as it.
const SRGB: [f64; 8] = [0.3127, 0.3290, 0.64, 0.33, 0.30, 0.60, 0.15, 0.06];
const SRGB_TOLERANCE: f64 = 0.001;

/// The bits of `NewSubfileType`.
const IS_REDUCED: u32 = 1;
const IS_MASK: u32 = 4;

/// Our choice: a file with more previews and masks than this is taken to have pages.
const MAX_COMPANIONS: usize = 256;

pub(super) fn gather(decoder: &mut Decoder, findings: &mut Findings) {
    let Some(first) = decoder.ifd_pointer().and_then(|at| decoder.read_directory(at).ok()) else {
        return;
    };
    report_other_images(decoder, first.next(), findings);

    let metadata = &mut findings.metadata;
    let mut has_exif = false;
    for (tag, _) in first.iter() {
        match tag.to_u16() {
            _ if tag == Tag::IccProfile => match bytes(decoder, tag) {
                Some(profile) => metadata.profile = Some(profile),
                None => metadata.drop_look("damaged colour profile"),
            },
            _ if tag == XMP => match bytes(decoder, tag) {
                Some(packet) => metadata.xmp = Some(packet),
                None => metadata.drop("damaged XMP"),
            },
            number if exif::describes_tiff(number) => has_exif = true,
            291 | 301 => metadata.drop_look("transfer curve"),
            33550 | 33922 | 34264 | 34735..=34737 => metadata.drop("georeferencing"),
            33723 => metadata.drop("IPTC data"),
            34377 => metadata.drop("Photoshop data"),
            37724 => metadata.drop("Photoshop layers"),
            52545 => metadata.drop("C2PA signature"),
            32768.. => metadata.drop("private TIFF tags"),
            _ => {}
        }
    }
    if has_exif {
        let exif = exif::of_tiff(decoder.inner().get_ref());
        metadata.exif = metadata.accept(exif, "descriptive TIFF tags");
    }
    let orientation = decoder.find_tag_unsigned(Tag::Orientation).ok().flatten();
    metadata.orientation = orientation.filter(|orientation| (2..=8).contains(orientation));
    read_resolution(decoder, metadata);
    read_chromaticities(decoder, metadata);
}

/// The bytes of a tag, whichever of the byte-sized types it has.
fn bytes(decoder: &mut Decoder, tag: Tag) -> Option<Vec<u8>> {
    match decoder.get_tag(tag).ok()? {
        Value::Ascii(text) => Some(text.into_bytes()),
        value => value.into_u8_vec().ok(),
    }
}

fn fractions(decoder: &mut Decoder, tag: Tag) -> Vec<f64> {
    let values = match decoder.get_tag(tag) {
        Ok(Value::List(values)) => values,
        other => other.into_iter().collect(),
    };
    let number = |value| match value {
        Value::Rational(numerator, denominator) => {
            Some(f64::from(numerator) / f64::from(denominator))
        }
        Value::Float(number) => Some(number.into()),
        Value::Double(number) => Some(number),
        other => other.into_u32().ok().map(f64::from),
    };
    values.into_iter().filter_map(number).collect()
}

fn read_resolution(decoder: &mut Decoder, metadata: &mut Gathered) {
    let [across, down] = [Tag::XResolution, Tag::YResolution].map(|tag| fractions(decoder, tag));
    if let (&[across], &[down]) = (&across[..], &down[..]) {
        let unit = decoder.find_tag_unsigned(Tag::ResolutionUnit).ok().flatten();
        metadata.resolution = Some(Resolution::of_tiff(across, down, unit));
    }
}

fn read_chromaticities(decoder: &mut Decoder, metadata: &mut Gathered) {
    let points = [WHITE_POINT, PRIMARIES].map(|tag| fractions(decoder, tag)).concat();
    if points.len() == SRGB.len()
        && points.iter().all(|point| (0.0..=1.0).contains(point))
        && points.iter().zip(SRGB).any(|(point, srgb)| (point - srgb).abs() > SRGB_TOLERANCE)
    {
        let coded = |point: &f64| ((point * 100_000.0).round() as u32).to_be_bytes();
        metadata.chromaticities = Some(points.iter().flat_map(coded).collect());
    }
}

/// Tells pages from previews and masks, among the images that follow the first or hang from it.
fn report_other_images(decoder: &mut Decoder, next: Option<IfdPointer>, findings: &mut Findings) {
    let first_kind: Option<u32> = decoder.find_tag_unsigned(Tag::NewSubfileType).ok().flatten();
    let sub_images = decoder.get_tag(Tag::SubIfd).and_then(Value::into_ifd_vec);
    let mut pending: Vec<_> = sub_images.unwrap_or_default().into_iter().chain(next).collect();
    let (mut has_page, mut has_mask, mut seen) = (false, false, 0);
    while let Some(pointer) = pending.pop() {
        seen += 1;
        let directory = decoder.read_directory(pointer).ok().filter(|_| seen <= MAX_COMPANIONS);
        let kind = directory.as_ref().and_then(|directory| {
            pending.extend(directory.next());
            decoder.read_directory_tags(directory).find_tag_unsigned(Tag::NewSubfileType).ok()?
        });
        match kind.unwrap_or(0u32) {
            kind if kind & IS_REDUCED != 0 => findings.metadata.drop("reduced-size copies"),
            kind if kind & IS_MASK != 0 => has_mask = true,
            _ => {
                has_page = true;
                break;
            }
        }
    }
    if has_mask {
        findings.lose(LossKind::Alpha, "the TIFF has a transparency mask", "it is left out");
    }
    if has_page && first_kind.is_some_and(|kind| kind & IS_REDUCED != 0) {
        let obstacle = "the TIFF's first image is a preview of another, as in a camera's raw file";
        findings.lose(LossKind::Frames, obstacle, "only the preview is read");
    } else if has_page {
        findings.lose(
            LossKind::Frames,
            "the TIFF has more than one page",
            "only the first is read",
        );
    }
}
