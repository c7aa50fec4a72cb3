//! A PNG's chunks as the bytes that they are, so that metadata is kept exactly. The few whose meaning
//! depends on the layout are written anew by `head`.

mod head;

use std::borrow::Cow;

use crate::animation::stored::Placement;
use crate::base::error::Result;
use crate::base::limits::Limits;
use crate::deflate::{Framing, decompress};
use crate::metadata::selection::{Selection, Strip, Wanted};
use crate::metadata::table::{Meaning, UNKNOWN_CHUNK, names};
use crate::pixel::exif;
use crate::pixel::metadata::Metadata;
use crate::pixel::palette::Palette;
use crate::png::ancillary;
use crate::png::chunk::{Kind, MAX_NUMBER, SIGNATURE, chunks, u32_at, write_chunk};
use crate::png::ihdr::Ihdr;
use crate::png::streams::frame_streams;
use crate::png::{Document, control};

/// All of a file up to its first frame, but for `acTL`.
pub(super) type Head = Vec<u8>;

/// A chunk that is not stripped, with its length and its CRC.
struct Kept<'a> {
    kind: Kind,
    bytes: Cow<'a, [u8]>,
    /// Whether it comes after the first `IDAT`.
    is_late: bool,
    /// Whether it comes before a `PLTE`.
    precedes_palette: bool,
    fate: Fate,
}

/// What becomes of a chunk when the pixels are compressed again.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Fate {
    Stays,
    /// It only points into the old pixel data, and goes with that.
    Goes,
    /// It might become untrue, and nobody has said that it may stay or go. So the old pixel data stays.
    Forbids,
}

impl Fate {
    fn of(meaning: &Meaning, selection: &Selection) -> Self {
        match (meaning.chunk.as_ref(), selection.names(meaning)) {
            _ if meaning.outlasts_recompression() => Self::Stays,
            // Of an unknown chunk, the user knows more than we do.
            (_, true) if meaning.name == UNKNOWN_CHUNK => Self::Stays,
            (Some(b"iDOT"), false) => Self::Goes,
            _ => Self::Forbids,
        }
    }
}

impl Kept<'_> {
    fn data(&self) -> &[u8] {
        self.bytes.get(8..self.bytes.len() - 4).unwrap_or_default()
    }

    /// Whether the file ends within it. Whatever was written after it would be taken for the rest of it.
    fn is_cut_short(&self) -> bool {
        self.bytes.len() - 8 < u32_at(&self.bytes, 0) as usize + 4
    }

    fn is_pixels(&self) -> bool {
        matches!(&self.kind.0, b"IDAT" | b"acTL" | b"fcTL" | b"fdAT" | b"IEND")
    }

    fn depends_on_layout(&self) -> bool {
        matches!(&self.kind.0, b"IHDR" | b"PLTE" | b"tRNS")
            || ancillary::depends_on_layout(self.kind)
    }
}

pub(super) struct Chunks<'a> {
    pub(super) ihdr: Ihdr,
    file: &'a [u8],
    kept: Vec<Kept<'a>>,
    /// What follows `IEND`, if it is kept.
    trailing: &'a [u8],
    /// What the decoder made of the kept chunks that bear on the layout.
    metadata: Metadata,
    palette: Option<Palette>,
    key: Option<[u16; 3]>,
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
    pub(super) fn read(file: &'a [u8], document: &Document, selection: &Selection) -> Self {
        let (mut kept, mut end, mut is_late) = (Vec::<Kept>::new(), SIGNATURE.len(), false);
        for (found, data) in chunks(file) {
            let (start, kind) = (found.offset as usize, &found.kind.0);
            end = file.len().min(start + 12 + data.len());
            let meaning = Meaning::of_chunk(*kind);
            let is_needed =
                found.kind.is_critical() || matches!(kind, b"tRNS" | b"acTL" | b"fcTL" | b"fdAT");
            // A histogram counts the entries of the palette, even of one that is only a suggestion.
            let is_optional = kind == b"PLTE"
                && document.header().palette().is_none()
                && !selection.names(&Meaning::of_chunk(*b"hIST"));
            let whole = Cow::from(&file[start..end]);
            let bytes = match selection.wants(&meaning) {
                _ if is_needed && !is_optional => Some(whole),
                Wanted::Whole => Some(whole),
                Wanted::Orientation => exif::orientation(data).map(|turn| {
                    let short = chunk(kind, &exif::with_only(turn)).into();
                    std::cmp::min_by_key(whole, short, |bytes| bytes.len())
                }),
                Wanted::Nothing => None,
            };
            if kind == b"PLTE" && !is_late {
                kept.iter_mut().for_each(|earlier| earlier.precedes_palette = true);
            }
            let fate = if is_needed { Fate::Stays } else { Fate::of(&meaning, selection) };
            let keep =
                |bytes| Kept { kind: found.kind, bytes, is_late, precedes_palette: false, fate };
            kept.extend(bytes.map(keep));
            is_late |= kind == b"IDAT";
        }
        let metadata = selection.of_all(document.metadata());
        let header = document.header();
        let hidden = document.default_image().map(|_| Placement {
            is_hidden: true,
            ..Placement::still(header.width, header.height)
        });
        Self {
            ihdr: Ihdr::parse(kept[0].data()).expect("the file has been decoded"),
            file,
            kept,
            trailing: if selection.strip == Strip::None { &file[end..] } else { &[] },
            metadata,
            palette: header.palette().cloned(),
            key: header.storage.color_key,
            plays: header.is_timed.then_some(header.plays),
            placements: hidden
                .into_iter()
                .chain(document.frames().iter().map(|frame| frame.placement))
                .collect(),
        }
    }

    fn with_fate(&self, fate: Fate) -> Vec<Meaning> {
        let kept = self.kept.iter().filter(|kept| kept.fate == fate);
        kept.map(|kept| Meaning::of_chunk(kept.kind.0)).collect()
    }

    /// The chunks that rule out new pixel data.
    pub(super) fn tied(&self) -> Vec<Meaning> {
        self.with_fate(Fate::Forbids)
    }

    /// The input as it is, less what is to be stripped. A signature or an index needs every byte in its place.
    pub(super) fn stripped(&self) -> Vec<u8> {
        if !self.tied().is_empty() {
            return self.file.into();
        }
        let chunks = self.kept.iter().map(|kept| &kept.bytes[..]);
        [&SIGNATURE[..]]
            .into_iter()
            .chain(chunks)
            .chain([self.trailing])
            .collect::<Vec<_>>()
            .concat()
    }

    /// A note of what goes with the old pixel data, if anything does.
    pub(super) fn dropped(&self) -> Option<String> {
        let gone = self.with_fate(Fate::Goes);
        (!gone.is_empty()).then(|| format!("{} went with the old pixel data", names(&gone)))
    }

    /// The bytes of the wanted chunks, of those that can go with new pixel data.
    fn copied(&self, is_wanted: impl Fn(&Kept) -> bool) -> Vec<u8> {
        let survives =
            |kept: &&Kept| !kept.is_pixels() && kept.fate == Fate::Stays && !kept.is_cut_short();
        let chunks = self.kept.iter().filter(survives).filter(|kept| is_wanted(kept));
        chunks.flat_map(|kept| &*kept.bytes).copied().collect()
    }

    /// The head of the input itself.
    pub(super) fn own_head(&self) -> Head {
        [&SIGNATURE[..], &self.copied(|kept| !kept.is_late)].concat()
    }

    /// Each stored frame's filtered rows, unless there is any doubt about them.
    pub(super) fn stored_rows(&self, limits: &Limits) -> Option<Vec<(Placement, Vec<u8>)>> {
        let streams = frame_streams(self.file);
        let inflate = |(&placement, stream): (&Placement, &Vec<u8>)| {
            let len = self.ihdr.stream_len(placement.rect.width, placement.rect.height);
            Some((
                placement,
                decompress(stream, Framing::Zlib, &limits.with_max_memory(len + 1))
                    .ok()
                    .filter(|rows| rows.len() as u64 == len)?,
            ))
        };
        let frames: Vec<_> =
            self.placements.iter().zip(&streams).map(inflate).collect::<Option<_>>()?;
        (frames.len() == self.placements.len()).then_some(frames)
    }

    /// The whole file, from a head and each frame's zlib stream.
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
        file.extend(self.copied(|kept| kept.is_late && !kept.depends_on_layout()));
        file.extend(chunk(b"IEND", &[]));
        file.extend(self.trailing);
        Ok(file)
    }
}
