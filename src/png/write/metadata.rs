//! Turns metadata into chunks, leaving out what would not be true of the pixels being written.

use crate::base::error::{Error, Result};
use crate::pixel::metadata::{Content, Entry};
use crate::png::ancillary::{self, Place};
use crate::png::chunk::Kind;
use crate::png::form;
use crate::png::ihdr::Ihdr;
use crate::png::text;

pub(super) struct Planned {
    pub(super) kind: Kind,
    pub(super) data: Vec<u8>,
    /// [`Place::Anywhere`] means after the pixels.
    pub(super) place: Place,
}

/// Whether a PNG with or without colour can carry `profile`, which names its own colour space.
pub(crate) fn profile_suits(profile: &[u8], has_color: bool) -> bool {
    let unsuitable: &[&[u8]] = if has_color { &[b"GRAY", b"CMYK"] } else { &[b"RGB ", b"CMYK"] };
    !profile.get(16..20).is_some_and(|space| unsuitable.contains(&space))
}

/// Unless it `is_vetted` against what changed, a chunk that is unsafe to copy is left out.
pub(super) fn plan(
    entry: &Entry,
    ihdr: Ihdr,
    palette_len: usize,
    is_vetted: bool,
) -> Result<Option<Planned>> {
    let (kind, data) = match &*entry.content {
        Content::IccProfile { name, profile }
            if profile_suits(profile, ihdr.format().has_color()) =>
        {
            text::profile_chunk(name, profile)
        }
        Content::IccProfile { .. } | Content::Extension { .. } | Content::Foreign { .. } => {
            return Ok(None);
        }
        Content::PixelAspect(aspect) => {
            // Pixels for each unit of length, across and down, with no unit.
            let counts = [64, u32::from(*aspect) + 15].map(u32::to_be_bytes);
            (Kind(*b"pHYs"), [counts.as_flattened(), &[0]].concat())
        }
        Content::Text(words) => text::text_chunk(words),
        Content::Xmp(packet) => text::xmp_chunk(packet),
        Content::Comment(comment) => text::comment_chunk(comment),
        Content::Chunk { kind, data, layout } => {
            let kind = Kind(*kind);
            let is_sound = form::is_well_formed(kind, data, ihdr, palette_len);
            let is_stale = layout.is_some_and(|layout| layout != ihdr.layout() || !is_sound);
            check_kind(kind)?;
            if is_stale
                || !(is_vetted || kind.is_safe_to_copy() || ancillary::place(kind).is_some())
            {
                return Ok(None);
            }
            if !is_sound {
                return Err(Error::argument(format!("the {kind} chunk is malformed"))
                    .remedy("lay it out as the PNG specification says"));
            }
            (kind, data.clone())
        }
    };
    let place = match ancillary::place(kind).unwrap_or(Place::Anywhere) {
        _ if entry.is_late && ancillary::may_be_late(kind) => Place::Anywhere,
        Place::Anywhere => Place::BeforePixels,
        place => place,
    };
    Ok(Some(Planned { kind, data, place }))
}

fn check_kind(kind: Kind) -> Result<()> {
    let is_ours =
        matches!(&kind.0, b"tRNS" | b"acTL" | b"fcTL" | b"fdAT") || text::Parser::handles(kind);
    if is_ours || !kind.is_valid() || kind.is_critical() || kind.0[2].is_ascii_lowercase() {
        return Err(Error::argument(format!("a chunk of type {kind} cannot be added as metadata"))
            .remedy(
                "use an ancillary type that the encoder does not write itself, such as `prVt`",
            ));
    }
    Ok(())
}
