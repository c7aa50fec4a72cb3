//! A PNG's chunks as the bytes that they are, so that metadata is kept exactly. The few whose meaning
//! depends on the layout are written anew by `head`.

mod head;

use crate::animation::stored::Placement;
use crate::base::error::Result;
use crate::base::limits::Limits;
use crate::deflate::{Framing, decompress};
use crate::format::output::metadata::COLOR_CHUNKS;
use crate::optimize::Strip;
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
struct Kept {
    kind: Kind,
    bytes: Vec<u8>,
    /// Whether it comes after the first `IDAT`.
    is_late: bool,
}

impl Kept {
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
    file: &'a [u8],
    kept: Vec<Kept>,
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
    pub(super) fn read(file: &'a [u8], document: &Document, strip: Strip) -> Self {
        let (mut kept, mut end, mut is_late) = (Vec::new(), SIGNATURE.len(), false);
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
            is_late |= kind == b"IDAT";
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
            file,
            kept,
            trailing: if strip == Strip::None { &file[end..] } else { &[] },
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

    /// Whether there is a C2PA signature that is not being stripped.
    pub(super) fn is_signed(&self) -> bool {
        self.kept.iter().any(|kept| &kept.kind.0 == b"caBX")
    }

    /// The input as it is, less what is to be stripped.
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

    /// The bytes of the wanted chunks, of those that can go with new pixel data.
    fn copied(&self, is_wanted: impl Fn(&Kept) -> bool) -> Vec<u8> {
        let survives =
            |kept: &&Kept| !kept.is_pixels() && !kept.is_tied_to_pixels() && !kept.is_cut_short();
        let chunks = self.kept.iter().filter(survives).filter(|kept| is_wanted(kept));
        chunks.flat_map(|kept| &kept.bytes).copied().collect()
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
        Ok([
            &file,
            &self.copied(|kept| kept.is_late && !kept.depends_on_layout()),
            &chunk(b"IEND", &[]),
            self.trailing,
        ]
        .concat())
    }
}
