//! A PNG's chunks as the bytes that they are, so that metadata is kept exactly. The few whose meaning
//! depends on the layout are written anew for each.

use super::layout::Layout;
use crate::animation::stored::Placement;
use crate::base::error::Result;
use crate::base::limits::Limits;
use crate::deflate::{Framing, decompress};
use crate::format::output::metadata::COLOR_CHUNKS;
use crate::optimize::Strip;
use crate::pixel::exif;
use crate::pixel::metadata::Metadata;
use crate::pixel::palette::Palette;
use crate::png::ancillary::{self, Place};
use crate::png::chunk::{Kind, MAX_NUMBER, SIGNATURE, chunks, u16_at, write_chunk};
use crate::png::ihdr::{ColorType, Ihdr};
use crate::png::{Document, control};

/// All of a file up to its first frame, but for `acTL`.
pub(super) type Head = Vec<u8>;

/// A chunk that is not stripped, with its length and its CRC.
struct Kept {
    kind: Kind,
    bytes: Vec<u8>,
    is_late: bool,
}

impl Kept {
    fn data(&self) -> &[u8] {
        self.bytes.get(8..self.bytes.len() - 4).unwrap_or_default()
    }

    fn is_pixels(&self) -> bool {
        matches!(&self.kind.0, b"IDAT" | b"acTL" | b"fcTL" | b"fdAT" | b"IEND")
    }

    /// Whether its type says that an editor which does not know it must drop it with the old pixel data.
    fn is_tied_to_pixels(&self) -> bool {
        !self.is_pixels()
            && !self.kind.is_critical()
            && ancillary::place(self.kind).is_none()
            && !self.kind.is_safe_to_copy()
    }

    fn depends_on_layout(&self) -> bool {
        matches!(&self.kind.0, b"IHDR" | b"PLTE" | b"tRNS")
            || ancillary::depends_on_layout(self.kind)
    }
}

pub(super) struct Chunks<'a> {
    pub(super) ihdr: Ihdr,
    pub(super) is_signed: bool,
    kept: Vec<Kept>,
    /// What follows `IEND`, if it is kept.
    trailing: &'a [u8],
    /// What the decoder made of those of them that limit the layout.
    metadata: Metadata,
    palette: Option<Palette>,
    /// An animation's plays, and the placement of each stored frame.
    plays: Option<u32>,
    placements: Vec<Placement>,
}

fn chunk(kind: &[u8; 4], data: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::new();
    write_chunk(&mut bytes, kind, &[data])
        .expect("the chunk is short, and a vector takes any bytes");
    bytes
}

impl<'a> Chunks<'a> {
    pub(super) fn read(file: &'a [u8], document: &Document, strip: Strip) -> Self {
        let (mut kept, mut end, mut is_late, mut is_signed) =
            (Vec::new(), SIGNATURE.len(), false, false);
        for (found, data) in chunks(file) {
            let (start, kind) = (found.offset as usize, &found.kind.0);
            end = file.len().min(start + 12 + data.len());
            let is_needed =
                found.kind.is_critical() || matches!(kind, b"tRNS" | b"acTL" | b"fcTL" | b"fdAT");
            let is_suggestion = kind == b"PLTE" && document.header().palette().is_none();
            let bytes = match strip {
                Strip::None => Some(file[start..end].into()),
                _ if is_needed && !is_suggestion => Some(file[start..end].into()),
                Strip::Safe if kind == b"iCCP" || COLOR_CHUNKS.contains(&kind) => {
                    Some(file[start..end].into())
                }
                Strip::Safe if kind == b"eXIf" => exif::orientation(data).map(|turn| {
                    std::cmp::min_by_key(
                        file[start..end].into(),
                        chunk(kind, &exif::with_only(turn)),
                        Vec::len,
                    )
                }),
                _ => None,
            };
            kept.extend(bytes.map(|bytes| Kept { kind: found.kind, bytes, is_late }));
            (is_late, is_signed) = (is_late || kind == b"IDAT", is_signed || kind == b"caBX");
        }
        let mut metadata = document.metadata().clone();
        metadata.entries.retain(|entry| {
            strip == Strip::None || (strip == Strip::Safe && entry.content.is_chunk(b"cICP"))
        });
        let header = document.header();
        let hidden = document.default_image().map(|_| Placement {
            is_hidden: true,
            ..Placement::still(header.width, header.height)
        });
        Self {
            ihdr: Ihdr::parse(kept[0].data()).expect("the file has been decoded"),
            is_signed,
            kept,
            trailing: if strip == Strip::None { &file[end..] } else { &[] },
            metadata,
            palette: header.palette().cloned(),
            plays: header.is_timed.then_some(header.plays),
            placements: hidden
                .into_iter()
                .chain(document.frames().iter().map(|frame| frame.placement))
                .collect(),
        }
    }

    pub(super) fn stripped(&self) -> Vec<u8> {
        let chunks = self.kept.iter().map(|kept| &kept.bytes[..]);
        [&SIGNATURE[..]]
            .into_iter()
            .chain(chunks)
            .chain([self.trailing])
            .collect::<Vec<_>>()
            .concat()
    }

    /// A warning of what new pixel data leaves out, if anything. Apple's `iDOT` only points into the old.
    pub(super) fn dropped(&self) -> Option<String> {
        let kind =
            self.kept.iter().find(|kept| kept.is_tied_to_pixels() && &kept.kind.0 != b"iDOT")?.kind;
        Some(format!(
            "its {kind} chunk is dropped, since its type says that it does not hold for new pixel data"
        ))
    }

    fn copied(&self, is_wanted: impl Fn(&Kept) -> bool) -> Vec<u8> {
        let chunks = self
            .kept
            .iter()
            .filter(|kept| !kept.is_pixels() && !kept.is_tied_to_pixels() && is_wanted(kept));
        chunks.flat_map(|kept| &kept.bytes).copied().collect()
    }

    /// The head of the input itself.
    pub(super) fn own_head(&self) -> Head {
        [&SIGNATURE[..], &self.copied(|kept| !kept.is_late)].concat()
    }

    /// Each stored frame's filtered rows, unless there is any doubt about them.
    pub(super) fn stored_rows(&self, limits: &Limits) -> Option<Vec<(Placement, Vec<u8>)>> {
        let (mut streams, mut starts_frame) = (vec![Vec::new()], false);
        for kept in &self.kept {
            match &kept.kind.0 {
                b"IDAT" => streams[0].extend(kept.data()),
                b"fcTL" => starts_frame = true,
                b"fdAT" if self.plays.is_some() => {
                    streams.extend(std::mem::take(&mut starts_frame).then(Vec::new));
                    streams.last_mut()?.extend(kept.data().get(4..)?);
                }
                _ => {}
            }
        }
        let inflate = |(&placement, stream): (&Placement, &Vec<u8>)| {
            let len = self.ihdr.stream_len(placement.rect.width, placement.rect.height);
            Some((
                placement,
                decompress(stream, Framing::Zlib, &limits.with_max_memory(len + 1))
                    .ok()
                    .filter(|rows| rows.len() as u64 == len)?,
            ))
        };
        self.placements
            .iter()
            .zip(&streams)
            .map(inflate)
            .collect::<Option<Vec<_>>>()
            .filter(|_| streams.len() == self.placements.len())
    }

    pub(super) fn assemble(&self, head: &Head, frames: &[(Placement, Vec<u8>)]) -> Result<Vec<u8>> {
        let (mut file, mut numbers) = (head.clone(), (0..).map(u32::to_be_bytes));
        if let Some(plays) = self.plays {
            let count = frames.iter().filter(|frame| !frame.0.is_hidden).count() as u32;
            file.extend(chunk(b"acTL", [count, plays].map(u32::to_be_bytes).as_flattened()));
        }
        for (place, (placement, stream)) in frames.iter().enumerate() {
            let mut number = || numbers.next().unwrap_or_default();
            if self.plays.is_some() && !placement.is_hidden {
                write_chunk(&mut file, b"fcTL", &[&number(), &control::to_bytes(placement)])?;
            }
            for piece in stream.chunks(MAX_NUMBER as usize - 4) {
                match place {
                    0 => write_chunk(&mut file, b"IDAT", &[piece])?,
                    _ => write_chunk(&mut file, b"fdAT", &[&number(), piece])?,
                }
            }
        }
        Ok([
            &file,
            &self.copied(|kept| kept.is_late && !kept.depends_on_layout()),
            &chunk(b"IEND", &[]),
            self.trailing,
        ]
        .concat())
    }

    /// The colour that `bKGD` gives, in 16 bits.
    pub(super) fn background(&self) -> Option<[u16; 3]> {
        let (data, most) = (self.metadata.chunk(b"bKGD")?, u16::MAX >> (16 - self.ihdr.depth));
        Some(match &self.palette {
            Some(palette) => [0, 1, 2]
                .map(|channel| 257 * u16::from(palette.table()[usize::from(data[0])][channel])),
            None => [0, 2, 4].map(|at| (u16_at(data, at % data.len()) & most) * (u16::MAX / most)),
        })
    }

    /// Whether the depth has to stay, as it does where black and white are not the least and the most.
    pub(super) fn pins_depth(&self) -> bool {
        self.metadata.cicp().is_some_and(|[.., is_full_range]| is_full_range == 0)
    }

    /// Whether the image has to stay grey or in colour, as it does under a profile for one or the other.
    pub(super) fn pins_color(&self) -> bool {
        self.kept.iter().any(|kept| &kept.kind.0 == b"iCCP") || self.suggested_palette().is_some()
    }

    pub(super) fn suggested_palette(&self) -> Option<&[u8]> {
        self.kept
            .iter()
            .find(|kept| &kept.kind.0 == b"PLTE" && self.palette.is_none())
            .map(|kept| &kept.bytes[..])
    }

    /// The head for pixels in `layout`, unless the metadata cannot be true of that.
    pub(super) fn head(&self, layout: &Layout) -> Option<Head> {
        let ihdr = Ihdr {
            depth: layout.depth,
            color_type: layout.color_type,
            is_interlaced: false,
            ..self.ihdr
        };
        let (mut bytes, mut after_palette) =
            ([&SIGNATURE[..], &chunk(b"IHDR", &ihdr.to_bytes())].concat(), Vec::new());
        let is_before_palette =
            |kept: &Kept| ancillary::place(kept.kind) == Some(Place::BeforePalette);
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
