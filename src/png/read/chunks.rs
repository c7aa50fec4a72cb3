//! Makes sense of the chunks that describe the pixels, and of metadata.

use std::collections::BTreeSet;

use super::expand::Expander;
use crate::animation::stored::Findings;
use crate::base::defect::DefectKind;
use crate::base::error::{Error, Result};
use crate::metadata::table::SUGGESTED_PALETTE;
use crate::pixel::metadata::Content;
use crate::pixel::palette::Palette;
use crate::png::ancillary::{self, Place};
use crate::png::chunk::{Chunk, Kind};
use crate::png::form;
use crate::png::ihdr::{ColorType, Ihdr};
use crate::png::text::{Parser, Unreadable};

pub(super) const IGNORED: &str = "it is ignored";
/// No palette or `tRNS` can be longer.
pub(super) const MAX_PALETTE_BYTES: usize = 3 * 256;

/// What the chunks so far have said.
#[derive(Default)]
pub(super) struct Chunks {
    pub(super) ihdr: Ihdr,
    /// Also that of a true-colour image, for which it is only a suggestion.
    palette: Option<Palette>,
    key: Option<[u16; 3]>,
    /// The chunks that were used and may not repeat.
    used: Vec<Chunk>,
    suggested_palette_names: BTreeSet<String>,
    pub(super) has_pixels: bool,
}

impl Chunks {
    pub(super) fn palette_len(&self) -> usize {
        self.palette.as_ref().map_or(0, Palette::len)
    }

    fn used(&self, kind: Kind) -> Option<&Chunk> {
        self.used.iter().find(|chunk| chunk.kind == kind)
    }

    fn is_indexed(&self) -> bool {
        self.ihdr.color_type == ColorType::Indexed
    }

    /// How to make pixels, once the first `IDAT` is reached at `offset`.
    pub(super) fn expander(&self, offset: u64, keep_indices: bool) -> Result<Expander> {
        if self.is_indexed() && self.palette.is_none() {
            return Err(Error::corrupt(
                offset,
                "the image is indexed, but no PLTE chunk comes before its pixels",
            ));
        }
        let palette = self.palette.clone().filter(|_| self.is_indexed());
        Ok(Expander::new(
            self.ihdr,
            palette,
            self.used(Kind(*b"tRNS")).is_some(),
            self.key,
            keep_indices,
        ))
    }

    /// `data` is empty if the chunk was too long to be a palette.
    pub(super) fn read_palette(
        &mut self,
        chunk: Chunk,
        data: &[u8],
        found: &mut Findings,
    ) -> Result<()> {
        let (log, kind) = (&mut found.log, DefectKind::BadPalette);
        if !self.ihdr.format().has_color() {
            return log.quirk(kind, chunk.offset, "a grey image has a PLTE chunk", IGNORED);
        }
        if self.palette.is_some() || data.is_empty() || !data.len().is_multiple_of(3) {
            let fault = match self.palette {
                Some(_) => "there is a second PLTE chunk".to_owned(),
                None => {
                    format!("the PLTE chunk has {} bytes, which is not 1 to 256 colours", chunk.len)
                }
            };
            return match self.is_indexed() {
                true => Err(Error::corrupt(chunk.offset, fault)),
                false => log.damage(kind, chunk.offset, fault, IGNORED),
            };
        }
        if self.has_pixels {
            return log.quirk(
                DefectKind::MisplacedChunk,
                chunk.offset,
                "the PLTE chunk comes after the pixels",
                IGNORED,
            );
        }
        if let Some(Chunk { kind: early, .. }) =
            self.used.iter().find(|used| ancillary::place(used.kind) == Some(Place::AfterPalette))
        {
            log.quirk(
                DefectKind::MisplacedChunk,
                chunk.offset,
                format_args!("the PLTE chunk comes after {early}"),
                "",
            )?;
        }
        let most = 3 << self.ihdr.depth.min(8);
        if data.len() > most {
            log.quirk(
                kind,
                chunk.offset,
                "the palette has more colours than the depth can name",
                "the rest are ignored",
            )?;
        }
        if !self.is_indexed() {
            found.passed_over.insert(SUGGESTED_PALETTE);
        }
        self.palette = Some(Palette::of_rgb(&data[..data.len().min(most)]));
        Ok(())
    }

    /// Reads `tRNS` or a metadata chunk.
    pub(super) fn read_ancillary(
        &mut self,
        chunk: Chunk,
        data: Vec<u8>,
        found: &mut Findings,
    ) -> Result<()> {
        let Chunk { kind, offset, .. } = chunk;
        let place = ancillary::place(kind).unwrap_or(Place::Anywhere);
        let misplaced = DefectKind::MisplacedChunk;
        if self.has_pixels && place != Place::Anywhere {
            let fault = format_args!("the {kind} chunk comes after the pixels");
            if !ancillary::may_be_late(kind) {
                return found.log.quirk(misplaced, offset, fault, IGNORED);
            }
            found.log.quirk(misplaced, offset, fault, "browsers ignore it there")?;
        }
        if self.used(kind).is_some() {
            return found.log.quirk(
                DefectKind::Duplicate,
                offset,
                format_args!("there is a second {kind} chunk"),
                IGNORED,
            );
        }
        if self.palette.is_some() && place == Place::BeforePalette {
            found.log.quirk(
                misplaced,
                offset,
                format_args!("the {kind} chunk comes after the palette"),
                "",
            )?;
        }
        if kind.0[2].is_ascii_lowercase() {
            let fault = format_args!(
                "the third letter of chunk type {kind} is lower case, which is reserved"
            );
            return found.log.quirk(DefectKind::BadMetadata, offset, fault, IGNORED);
        }
        let is_used = match &kind.0 {
            b"tRNS" => self.read_transparency(offset, &data, found)?,
            b"sPLT" => self.read_suggested_palette(chunk, data, found)?,
            b"sTER" if !form::is_stereo_width(self.ihdr.width) => {
                let fault = "the image's width is not that of the stereo pair that sTER declares";
                found.log.quirk(DefectKind::BadMetadata, offset, fault, IGNORED).map(|()| false)?
            }
            _ => self.read_metadata(chunk, data, found)?,
        };
        if is_used && !ancillary::may_repeat(kind) {
            self.used.push(chunk);
        }
        Ok(())
    }

    fn read_transparency(
        &mut self,
        offset: u64,
        data: &[u8],
        found: &mut Findings,
    ) -> Result<bool> {
        let mut report = |fault: &str, handling| {
            found.log.quirk(DefectKind::BadTransparency, offset, fault, handling)
        };
        let fault = match &mut self.palette {
            Some(palette) if self.ihdr.color_type == ColorType::Indexed && data.len() <= 256 => {
                if data.len() > palette.len() {
                    report(
                        "the tRNS chunk has more entries than the palette",
                        "the rest are ignored",
                    )?;
                }
                (0..=u8::MAX)
                    .zip(data)
                    .take(palette.len())
                    .for_each(|(index, &alpha)| palette.set_alpha(index, alpha));
                return Ok(true);
            }
            None if self.ihdr.color_type == ColorType::Indexed => {
                "the tRNS chunk comes before the palette"
            }
            _ if self.ihdr.format().has_alpha() => {
                "an image with an alpha channel has a tRNS chunk"
            }
            _ => {
                self.key = ancillary::color_key(data, self.ihdr);
                if self.key.is_some() {
                    return Ok(true);
                }
                "the tRNS chunk has the wrong length"
            }
        };
        report(fault, IGNORED).map(|()| false)
    }

    fn read_suggested_palette(
        &mut self,
        chunk: Chunk,
        mut data: Vec<u8>,
        found: &mut Findings,
    ) -> Result<bool> {
        let name = ancillary::split_keyword(&data).map(|(name, _)| name);
        if name.as_ref().is_some_and(|name| self.suggested_palette_names.contains(name)) {
            let fault = "there is a second sPLT chunk of the same name";
            found.log.quirk(DefectKind::Duplicate, chunk.offset, fault, IGNORED)?;
            return Ok(false);
        }
        if form::sort_suggested_palette(&mut data) {
            let fault = "the sPLT chunk's colours are not in order of frequency";
            found.log.quirk(DefectKind::BadMetadata, chunk.offset, fault, "they are sorted")?;
        }
        let is_used = self.read_metadata(chunk, data, found)?;
        self.suggested_palette_names.extend(name.filter(|_| is_used));
        Ok(is_used)
    }

    fn read_metadata(&self, chunk: Chunk, data: Vec<u8>, found: &mut Findings) -> Result<bool> {
        let Chunk { kind, offset, .. } = chunk;
        let mut parser = Parser { room: found.metadata_room(), ..Parser::default() };
        let content = if Parser::handles(kind) {
            parser.parse(kind, &data)
        } else if form::is_well_formed(kind, &data, self.ihdr, self.palette_len()) {
            let layout = ancillary::depends_on_layout(kind).then(|| self.ihdr.layout());
            Ok(Content::Chunk { kind: kind.0, data, layout })
        } else {
            Err(Unreadable::Malformed)
        };
        found.spend_on_metadata(parser.inflated.max(chunk.len as usize));
        match content {
            Ok(content) => {
                for (fault, handling) in parser.quirks {
                    let fault = format_args!("the {kind} chunk {fault}");
                    found.log.quirk(DefectKind::BadMetadata, offset, fault, handling)?;
                }
                found.add_metadata(content, self.has_pixels);
                return Ok(true);
            }
            Err(Unreadable::TooLarge) => found.skip_large_metadata(offset)?,
            Err(Unreadable::Malformed) => {
                found.log.quirk(
                    DefectKind::BadMetadata,
                    offset,
                    format_args!("the {kind} chunk is malformed"),
                    IGNORED,
                )?;
            }
        }
        Ok(false)
    }

    /// Checks the chunks against the header and each other, once all that precede the pixels are known.
    pub(super) fn check_agreement(&self, found: &mut Findings) -> Result<()> {
        let has_color = self.ihdr.format().has_color();
        for content in found.metadata.contents() {
            let (kind, suits_pixels) = match content {
                Content::IccProfile { profile, .. } => {
                    (*b"iCCP", form::has_color_space(profile, has_color))
                }
                Content::Chunk { kind, .. } => (*kind, true),
                _ => continue,
            };
            let fault = match form::departure(content, &found.metadata) {
                Some(fault) => fault,
                None if suits_pixels => continue,
                None if has_color => "the image is in colour, and its profile is not for RGB",
                None => "the image is grey, and its profile is not",
            };
            let offset = self.used(Kind(kind)).map_or(0, |chunk| chunk.offset);
            found.log.quirk(DefectKind::BadMetadata, offset, fault, "")?;
        }
        Ok(())
    }
}
