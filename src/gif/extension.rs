//! What GIF's extensions mean, both ways. Each is handled as its sub-blocks, lengths included.

use super::block::{APPLICATION, COMMENT, EXTENSION, GRAPHIC_CONTROL, push_sub_blocks, sub_blocks};
use crate::animation::stored::Disposal;
use crate::metadata::table::{GIF_ICC as ICC, GIF_XMP as XMP, Meaning, UntrueAfter};
use crate::pixel::metadata::{Content, Entry, Metadata, UNNAMED_PROFILE};

/// An application extension opens with a sub-block of an eight-byte name and a three-byte code.
const LOOPING: &[u8] = b"\x0bNETSCAPE2.0";
const LOOPING_ALIAS: &[u8] = b"\x0bANIMEXTS1.0";

/// The stored count is of repeats after the first play, in 16 bits.
pub(crate) const MAX_PLAYS: u32 = 1 << 16;

/// A graphic control extension (section 23), which governs the next image alone.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Control {
    pub(crate) centiseconds: u16,
    pub(crate) disposal: Disposal,
    pub(crate) transparent: Option<u8>,
    /// Whether a key press is to end the delay. Browsers ignore it.
    pub(crate) waits_for_input: bool,
    /// Whether it is written even if it says nothing else.
    pub(crate) is_explicit: bool,
}

impl Control {
    /// Also returns the disposal's number, which may be one that is not defined.
    pub(super) fn parse([flags, low, high, index]: [u8; 4]) -> (Self, u8) {
        let number = flags >> 2 & 7;
        let disposal = match number {
            2 => Disposal::Clear,
            3 | 4 => Disposal::Restore,
            _ => Disposal::Keep,
        };
        (
            Self {
                centiseconds: u16::from_le_bytes([low, high]),
                disposal,
                transparent: (flags & 1 != 0).then_some(index),
                waits_for_input: flags & 2 != 0,
                is_explicit: true,
            },
            number,
        )
    }

    /// A frame that has nothing to say needs none.
    pub(crate) fn push_unless_default(self, out: &mut Vec<u8>) {
        if self == Self::default() {
            return;
        }
        let flags = (self.disposal as u8 + 1) << 2
            | u8::from(self.waits_for_input) << 1
            | u8::from(self.transparent.is_some());
        let [low, high] = self.centiseconds.to_le_bytes();
        out.extend([
            EXTENSION,
            GRAPHIC_CONTROL,
            4,
            flags,
            low,
            high,
            self.transparent.unwrap_or(0),
            0,
        ]);
    }
}

/// One of these names with no count holds only a hint about buffering, and is metadata like any other.
pub(crate) fn is_looping(label: u8, blocks: &[u8]) -> bool {
    label == APPLICATION
        && (blocks.starts_with(LOOPING) || blocks.starts_with(LOOPING_ALIAS))
        && parse_plays(blocks).is_some()
}

/// The plays that a looping extension asks for. Its other sub-blocks are hints to ignore.
pub(super) fn parse_plays(blocks: &[u8]) -> Option<u32> {
    let repeats = sub_blocks(blocks).skip(1).filter_map(|block| match *block {
        [1, low, high] => Some(u32::from(u16::from_le_bytes([low, high]))),
        _ => None,
    });
    repeats.last().map(|repeats| if repeats == 0 { 0 } else { repeats + 1 })
}

/// A single play is said by having no such extension.
pub(super) fn push_plays(out: &mut Vec<u8>, plays: u32) {
    if plays != 1 {
        let [low, high] = (plays.min(MAX_PLAYS).saturating_sub(1) as u16).to_le_bytes();
        out.extend([&[EXTENSION, APPLICATION], LOOPING, &[3, 1, low, high, 0]].concat());
    }
}

/// XMP is stored raw, so a reader takes its letters for lengths. Wherever that lands it in this ramp
/// after the packet, the ramp carries it to the empty sub-block at the end.
fn xmp_ramp() -> Vec<u8> {
    std::iter::once(1).chain((0..=255).rev()).collect()
}

pub(super) fn parse_metadata(label: u8, blocks: Vec<u8>) -> Content {
    let joined = |blocks: &[u8]| sub_blocks(blocks).collect::<Vec<_>>().concat();
    let body = |name: &[u8]| blocks.strip_prefix(name).filter(|_| label == APPLICATION);
    if label == COMMENT {
        Content::Comment(joined(&blocks))
    } else if let Some(profile) = body(ICC) {
        Content::IccProfile { name: UNNAMED_PROFILE.into(), profile: joined(profile) }
    } else if let Some(packet) = body(XMP)
        .and_then(|body| body.strip_suffix(&xmp_ramp()[..]))
        .filter(|packet| !packet.contains(&0))
    {
        Content::Xmp(packet.into())
    } else {
        Content::Extension { label, blocks }
    }
}

/// What the screen's aspect byte says, unless that is nothing or that the pixels are square.
pub(super) fn aspect_entry(aspect: u8) -> Option<Entry> {
    const SQUARE: u8 = 64 - 15;
    let content = Content::PixelAspect(aspect);
    (aspect != 0 && aspect != SQUARE).then(|| Entry { content: content.into(), is_late: false })
}

/// The screen's aspect byte.
pub(super) fn aspect_of(metadata: &Metadata) -> u8 {
    let aspect = |content: &Content| match content {
        Content::PixelAspect(aspect) => Some(*aspect),
        _ => None,
    };
    metadata.contents().find_map(aspect).unwrap_or(0)
}

pub(crate) fn can_hold(content: &Content) -> bool {
    match content {
        Content::IccProfile { profile, .. } => profile.get(16..20) != Some(b"GRAY"),
        Content::Chunk { .. } | Content::Foreign { .. } => false,
        _ => true,
    }
}

/// Appends `content` as an extension, if GIF has one for it.
pub(super) fn push_metadata(out: &mut Vec<u8>, content: &Content) {
    if !can_hold(content) || Meaning::of(content).untrue_after == UntrueAfter::AnyChange {
        return;
    }
    let mut push_framed = |label: u8, name: &[u8], data: &[u8]| {
        out.extend([&[EXTENSION, label], name].concat());
        push_sub_blocks(out, data);
    };
    match content {
        Content::Comment(comment) => push_framed(COMMENT, &[], comment),
        Content::Text(text) if text.keyword == "Comment" => {
            push_framed(COMMENT, &[], text.text.as_bytes())
        }
        Content::Text(text) => {
            push_framed(COMMENT, &[], format!("{}: {}", text.keyword, text.text).as_bytes())
        }
        Content::IccProfile { profile, .. } => push_framed(APPLICATION, ICC, profile),
        Content::Xmp(packet) => {
            out.extend([&[EXTENSION, APPLICATION], XMP, packet, &xmp_ramp(), &[0]].concat())
        }
        Content::Extension { label, blocks } => {
            out.extend([&[EXTENSION, *label], &blocks[..], &[0]].concat())
        }
        Content::Chunk { .. } | Content::PixelAspect(_) | Content::Foreign { .. } => {}
    }
}
