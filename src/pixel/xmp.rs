//! Keeps an XMP packet true when its picture is reframed.
//!
//! A property is an attribute or an element, known by its namespace whatever its prefix. Only the
//! text of those that no longer hold is replaced, so the rest of the packet stays byte for byte.

use std::ops::Range;

use roxmltree::{Document, Node};

use super::exif::{Corrected, Reframing, fraction};

const TIFF: &str = "http://ns.adobe.com/tiff/1.0/";
const EXIF: &str = "http://ns.adobe.com/exif/1.0/";

/// The start of a namespace, the start of a property's name, and what to call such properties.
type Part = (&'static str, &'static str, &'static str);

/// What describes other images or data in the same file.
const ATTACHMENTS: [Part; 12] = [
    ("http://ns.adobe.com/xmp/note/", "HasExtendedXMP", "link to extended XMP"),
    ("http://ns.adobe.com/hdr-gain-map/", "", "gain map description"),
    ("http://ns.apple.com/HDRGainMap/", "", "gain map description"),
    ("http://ns.apple.com/depthData/", "", "depth map"),
    ("http://ns.google.com/photos/1.0/image/", "", "embedded original"),
    ("http://ns.google.com/photos/1.0/depthmap/", "", "depth map"),
    ("http://ns.google.com/photos/1.0/focus/", "", "depth map"),
    ("http://ns.google.com/photos/dd/", "", "depth map"),
    ("http://ns.xdm.org/photos/", "", "depth map"),
    ("http://ns.google.com/photos/1.0/container/", "", "list of attached images"),
    ("http://ns.google.com/photos/1.0/camera/", "MotionPhoto", "link to a video"),
    ("http://ns.google.com/photos/1.0/camera/", "MicroVideo", "link to a video"),
];

/// What else shows the old picture or points into it.
const VIEWS: [Part; 12] = [
    ("http://ns.adobe.com/xap/1.0/", "Thumbnails", "thumbnail"),
    ("http://ns.adobe.com/xap/1.0/", "PageInfo", "thumbnail"),
    ("http://ns.adobe.com/xap/1.0/g/img/", "", "thumbnail"),
    ("http://ns.google.com/photos/1.0/panorama/", "", "panorama geometry"),
    ("http://www.metadataworkinggroup.com/schemas/regions/", "", "regions"),
    ("http://ns.microsoft.com/photo/1.2/", "RegionInfo", "regions"),
    ("http://iptc.org/std/Iptc4xmpExt/", "ImageRegion", "regions"),
    ("http://ns.acdsee.com/regions/", "", "regions"),
    ("http://ns.apple.com/faceinfo/", "", "regions"),
    (EXIF, "SubjectArea", "subject area"),
    (EXIF, "SubjectLocation", "subject area"),
    (EXIF, "MakerNote", "maker notes"),
];

/// How a JPEG, a PNG, a GIF and any image's data URL start in Base64.
const ENCODED_PICTURES: [&str; 4] = ["/9j/", "iVBORw0KGgo", "R0lGOD", "data:image/"];

struct Property<'a> {
    namespace: &'a str,
    name: &'a str,
    value: &'a str,
    /// Where all of it is in the packet.
    range: Range<usize>,
    /// Where its value is, if that is plain text.
    value_range: Option<Range<usize>>,
}

/// The element `node`, and then its attributes.
fn properties<'a>(node: Node<'a, 'a>) -> impl Iterator<Item = Property<'a>> {
    let text = node.first_child().filter(|child| child.is_text() && !child.has_siblings());
    let element = Property {
        namespace: node.tag_name().namespace().unwrap_or_default(),
        name: node.tag_name().name(),
        value: node.text().unwrap_or_default().trim(),
        range: node.range(),
        value_range: text.map(|text| text.range()),
    };
    std::iter::once(element).chain(node.attributes().map(|attribute| Property {
        namespace: attribute.namespace().unwrap_or_default(),
        name: attribute.name(),
        value: attribute.value().trim(),
        range: attribute.range(),
        value_range: Some(attribute.range_value()),
    }))
}

fn all_properties<'a>(document: &'a Document<'a>) -> impl Iterator<Item = Property<'a>> {
    document.descendants().filter(Node::is_element).flat_map(properties)
}

fn parse(packet: &[u8]) -> Option<Document<'_>> {
    Document::parse(str::from_utf8(packet).ok()?.trim_end_matches('\0')).ok()
}

/// `packet` made true of the reframed picture, or `None` if it cannot be parsed.
pub(crate) fn corrected(packet: &[u8], reframing: &Reframing) -> Option<Corrected> {
    let document = parse(packet)?;
    let find = |wanted| all_properties(&document).find(|it| (it.namespace, it.name) == wanted);
    let resolutions: Vec<_> = RESOLUTIONS
        .iter()
        .flat_map(|&(namespace, across, down)| [(namespace, across), (namespace, down)])
        .filter_map(find)
        .collect();
    edited(&document, |property| {
        let is_picture = ENCODED_PICTURES.iter().any(|start| property.value.starts_with(start));
        match part_of(property, &ATTACHMENTS).or_else(|| part_of(property, &VIEWS)) {
            Some(name) => Fate::Dropped(name),
            None if is_picture => Fate::Dropped("preview"),
            None => reframed(property, &resolutions, reframing),
        }
    })
}

/// `packet` without what it says of other images or data in its file, or `None` if it cannot be parsed.
#[cfg(feature = "imports")]
pub(crate) fn without_attachments(packet: &[u8]) -> Option<Corrected> {
    edited(&parse(packet)?, |it| part_of(it, &ATTACHMENTS).map_or(Fate::Kept, Fate::Dropped))
}

fn part_of(property: &Property, parts: &[Part]) -> Option<&'static str> {
    let is_listed = |(namespace, name, _): &&Part| {
        property.namespace.starts_with(namespace) && property.name.starts_with(name)
    };
    parts.iter().find(is_listed).map(|&(_, _, part)| part)
}

enum Fate {
    Kept,
    Becomes(String),
    Dropped(&'static str),
}

/// What to call a number that must change and is not written as one.
const MALFORMED: &str = "damaged fields";

fn edited(document: &Document, fate: impl Fn(&Property) -> Fate) -> Option<Corrected> {
    let text = document.input_text();
    let (mut out, mut copied, mut dropped) = (String::new(), 0, Vec::new());
    for property in all_properties(document) {
        if property.range.start < copied {
            continue;
        }
        let mut remove = |name| {
            dropped.push(name);
            (property.range.clone(), String::new())
        };
        let (range, replacement) = match (fate(&property), property.value_range.clone()) {
            (Fate::Kept, _) => continue,
            (Fate::Becomes(value), Some(range)) => (range, value),
            (Fate::Becomes(_), None) => remove(MALFORMED),
            (Fate::Dropped(name), _) => remove(name),
        };
        out += text.get(copied..range.start)?;
        out += &replacement;
        copied = range.end;
    }
    out += &text[copied..];
    Document::parse(&out).ok()?;
    Some(Corrected::new(out.into_bytes(), dropped))
}

/// A namespace, and its names for a resolution across and down.
const RESOLUTIONS: [(&str, &str, &str); 2] = [
    (TIFF, "XResolution", "YResolution"),
    (EXIF, "FocalPlaneXResolution", "FocalPlaneYResolution"),
];

fn reframed(property: &Property, resolutions: &[Property], reframing: &Reframing) -> Fate {
    let resolution = |old_name: &str, scale: f64| {
        if old_name == property.name && scale == 1.0 {
            return Fate::Kept;
        }
        let old = resolutions.iter().find(|old| old.name == old_name);
        match old.and_then(|old| parse_rational(old.value)) {
            Some(old) => {
                let (numerator, denominator) = fraction(old * scale);
                Fate::Becomes(format!("{numerator}/{denominator}"))
            }
            None => Fate::Dropped(MALFORMED),
        }
    };
    for (namespace, across, down) in RESOLUTIONS {
        let old_names = if reframing.swaps_axes { (down, across) } else { (across, down) };
        if (property.namespace, property.name) == (namespace, across) {
            return resolution(old_names.0, reframing.scale.0);
        } else if (property.namespace, property.name) == (namespace, down) {
            return resolution(old_names.1, reframing.scale.1);
        }
    }
    Fate::Becomes(match (property.namespace, property.name) {
        (TIFF, "Orientation") if reframing.is_upright => "1".into(),
        (TIFF, "ImageWidth") | (EXIF, "PixelXDimension") => reframing.width.to_string(),
        (TIFF, "ImageLength" | "ImageHeight") | (EXIF, "PixelYDimension") => {
            reframing.height.to_string()
        }
        _ => return Fate::Kept,
    })
}

fn parse_rational(text: &str) -> Option<f64> {
    let (numerator, denominator) = text.split_once('/').unwrap_or((text, "1"));
    Some(numerator.parse::<f64>().ok()? / denominator.parse::<f64>().ok()?)
        .filter(|value| value.is_finite())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pixel::exif::tests::TURNED_AND_HALVED;

    fn packet(attributes: &str, elements: &str) -> String {
        format!(
            "<?xpacket begin='\u{feff}'?><r:RDF xmlns:r='http://www.w3.org/1999/02/22-rdf-syntax-ns#'>\
             <r:Description xmlns:t='{TIFF}' xmlns:e='{EXIF}' xmlns:own='urn:own' \
             xmlns:x='http://ns.adobe.com/xap/1.0/' \
             xmlns:d='http://ns.google.com/photos/1.0/depthmap/' {attributes}>{elements}\
             </r:Description></r:RDF><?xpacket end='w'?>"
        )
    }

    #[test]
    fn properties_are_corrected_as_attributes_and_as_elements_under_any_prefix() {
        let old = packet(
            "t:Orientation = '6' t:XResolution=\"300/1\" own:Orientation='6'",
            "<t:YResolution>75</t:YResolution><e:PixelXDimension> 40 </e:PixelXDimension>",
        );
        let new = packet(
            "t:Orientation = '1' t:XResolution=\"37500/1000\" own:Orientation='6'",
            "<t:YResolution>150/1</t:YResolution><e:PixelXDimension>15</e:PixelXDimension>",
        );
        let result = corrected(old.as_bytes(), &TURNED_AND_HALVED);
        assert_eq!(result, Some(Corrected::new(new.into(), Vec::new())));
    }

    #[test]
    fn embedded_pictures_go_and_are_named() {
        let old = packet(
            "d:Data='AAAA'",
            "<x:Thumbnails><r:li t:ImageWidth='4'>BBBB</r:li></x:Thumbnails>\
             <x:Rating>5</x:Rating><own:Copy>\n/9j/CCCC</own:Copy>",
        );
        let result = corrected(old.as_bytes(), &TURNED_AND_HALVED).unwrap();
        assert_eq!(str::from_utf8(&result.bytes).unwrap(), packet("", "<x:Rating>5</x:Rating>"));
        assert_eq!(result.dropped, ["depth map", "preview", "thumbnail"]);
    }

    #[test]
    fn a_packet_that_is_not_xml_cannot_be_corrected() {
        assert_eq!(corrected(b"<a><b></a>", &TURNED_AND_HALVED), None);
    }
}
