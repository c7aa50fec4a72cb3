//! Where metadata meets the layout: which layouts it rules out, and how `sBIT`, `bKGD` and `hIST` are
//! made true of the others.

use super::{Chunks, Head, Kept, chunk};
use crate::animation::readers::INTERLACED_APNG;
use crate::lossless::png::layout::Layout;
use crate::png::ancillary::{self, Place};
use crate::png::chunk::{SIGNATURE, u16_at};
use crate::png::ihdr::{ColorType, Ihdr};

impl Chunks<'_> {
    /// The colour that `bKGD` gives, in 16 bits.
    pub(in crate::lossless::png) fn background(&self) -> Option<[u16; 3]> {
        let (data, most) = (self.metadata.chunk(b"bKGD")?, u16::MAX >> (16 - self.ihdr.depth));
        Some(match &self.palette {
            Some(palette) => [0, 1, 2]
                .map(|channel| 257 * u16::from(palette.table()[usize::from(data[0])][channel])),
            None => [0, 2, 4].map(|at| (u16_at(data, at % data.len()) & most) * (u16::MAX / most)),
        })
    }

    /// Whether the input stores its pixels in this way already, so that no reader is worse off for it.
    pub(in crate::lossless::png) fn has_layout(&self, layout: &Layout) -> bool {
        self.ihdr.layout() == layout.ihdr().layout() && self.key.is_some() == layout.key.is_some()
    }

    /// Which reader cannot play the input's own frames, if it is an animation.
    pub(in crate::lossless::png) fn own_obstacle(&self) -> Option<&'static str> {
        self.plays?;
        if self.ihdr.is_interlaced {
            return Some(INTERLACED_APNG);
        }
        self.ihdr.samples(self.palette.as_ref(), self.key).obstacle_in(&self.placements)
    }

    /// Whether the depth has to stay, as it does where black and white are not the least and the most.
    pub(in crate::lossless::png) fn pins_depth(&self) -> bool {
        self.metadata.cicp().is_some_and(|[.., is_full_range]| is_full_range == 0)
    }

    /// Whether the image has to stay grey or in colour. An ICC profile is for one or the other, and a browser may
    /// ignore `cICP` or a gain map on a grey image.
    pub(in crate::lossless::png) fn pins_color(&self) -> bool {
        self.kept.iter().any(|kept| matches!(&kept.kind.0, b"iCCP" | b"cICP" | b"gmAP"))
            || self.suggested_palette().is_some()
    }

    /// Whether an image without a palette may not get one. `cICP` describes a video signal, which has none.
    pub(in crate::lossless::png) fn pins_samples(&self) -> bool {
        self.palette.is_none() && self.metadata.cicp().is_some()
    }

    /// The `PLTE` chunk of an image that is not indexed. One after the pixels means nothing.
    fn suggested_palette(&self) -> Option<&[u8]> {
        self.kept
            .iter()
            .find(|kept| &kept.kind.0 == b"PLTE" && !kept.is_late && self.palette.is_none())
            .map(|kept| &kept.bytes[..])
    }

    /// The head for pixels in `layout`, unless the metadata cannot be true of that.
    pub(in crate::lossless::png) fn head(&self, layout: &Layout) -> Option<Head> {
        let ihdr = Ihdr {
            depth: layout.depth,
            color_type: layout.color_type,
            is_interlaced: false,
            ..self.ihdr
        };
        let (mut bytes, mut after_palette) =
            ([&SIGNATURE[..], &chunk(b"IHDR", &ihdr.to_bytes())].concat(), Vec::new());
        let is_before_palette = |kept: &Kept| match ancillary::place(kept.kind) {
            Some(place) => place == Place::BeforePalette,
            None => kept.precedes_palette && !kept.kind.is_safe_to_copy(),
        };
        bytes.extend(
            self.copied(|kept| {
                !kept.is_late && !kept.depends_on_layout() && is_before_palette(kept)
            }),
        );
        if let Some(bits) = self.metadata.chunk(b"sBIT") {
            bytes.extend(chunk(b"sBIT", &significant_bits(bits, ihdr)));
        }
        match (&layout.palette, self.suggested_palette()) {
            (Some(_), Some(_)) => return None,
            (Some(palette), None) => bytes.extend(chunk(b"PLTE", &palette.to_rgb())),
            (None, suggested) => bytes.extend(suggested.unwrap_or_default()),
        }
        after_palette.extend(layout.transparency().map(|data| chunk(b"tRNS", &data)));
        if let Some(color) = self.background() {
            let own = self
                .metadata
                .chunk(b"bKGD")
                .filter(|_| layout.palette.is_some() && layout.palette == self.palette);
            after_palette
                .push(chunk(b"bKGD", &own.map(Vec::from).or_else(|| layout.express(color))?));
        }
        if let Some(counts) = self.metadata.chunk(b"hIST") {
            after_palette.push(chunk(b"hIST", &self.histogram(counts, layout)?));
        }
        bytes.extend(after_palette.concat());
        bytes.extend(
            self.copied(|kept| {
                !kept.is_late && !kept.depends_on_layout() && !is_before_palette(kept)
            }),
        );
        Some(bytes)
    }

    /// `hIST` for the new palette: each colour gets the counts of the old entries that had it.
    fn histogram(&self, counts: &[u8], layout: &Layout) -> Option<Vec<u8>> {
        let Some(old) = self.palette.as_ref().filter(|_| layout.palette != self.palette) else {
            return Some(counts.into());
        };
        let count = |color: &[u8; 4]| {
            let is_alike = |own: &[u8; 4]| own == color || (own[3], color[3]) == (0, 0);
            let own = old.colors().iter().enumerate().filter(|(_, own)| is_alike(own));
            own.fold(0u16, |sum, (index, _)| sum.saturating_add(u16_at(counts, 2 * index)))
                .to_be_bytes()
        };
        Some(layout.palette.as_ref()?.colors().iter().flat_map(count).collect())
    }
}

/// `sBIT` for other channels and another depth.
fn significant_bits(old: &[u8], ihdr: Ihdr) -> Vec<u8> {
    let (colors, alpha) = old.split_at(if old.len() < 3 { 1 } else { 3 });
    let mut bits = match ihdr.format().has_color() {
        true => colors.iter().copied().cycle().take(3).collect(),
        false => vec![colors.iter().copied().fold(1, u8::max)],
    };
    bits.extend(ihdr.format().has_alpha().then(|| alpha.first().copied().unwrap_or(16)));
    let depth = if ihdr.color_type == ColorType::Indexed { 8 } else { ihdr.depth };
    bits.into_iter().map(|bits| bits.min(depth)).collect()
}
