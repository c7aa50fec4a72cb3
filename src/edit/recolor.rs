//! What the edits share that change each pixel by itself: the strips, the default image and the metadata.

use std::ops::Range;

use crate::animation::rows::{Rows, STRIP_BYTES};
use crate::animation::source::{Remarks, Source};
use crate::base::diagnostic::DiagnosticKind;
use crate::base::error::Result;
use crate::base::limits::{Limits, area};
use crate::metadata::table::{Appearance, Meaning, names};
use crate::pixel::format::PixelFormat;
use crate::pixel::header::{Header, Storage};
use crate::pixel::image::Image;
use crate::pixel::metadata::{Content, Entry, Metadata};
use crate::pixel::palette::Palette;
use crate::pixel::rect::Rect;
use crate::pixel::view::ImageView;

/// A change that gives each pixel a new value, from its old one alone.
pub(crate) trait Recoloring {
    /// The format and palette that such pixels will have.
    fn layout(
        &mut self,
        format: PixelFormat,
        palette: Option<&Palette>,
    ) -> Result<(PixelFormat, Option<Palette>)>;

    /// Fills `out` with row `y` of `pixels`, in their new layout.
    fn change_row(&mut self, pixels: ImageView<'_>, y: u32, out: &mut [u8]) -> Result<()>;

    /// What takes the place of all that the metadata says of its colour space, if that changes.
    fn color_space(&self) -> Option<Metadata>;

    fn remark(&self, remarks: &mut Remarks);
}

/// About the bytes that a recolouring works in, for each pixel of a row.
const WORKING_BYTES: usize = 72;

struct Recolored<'a, R> {
    inner: Box<dyn Source + 'a>,
    recoloring: R,
    header: Header,
    metadata: Metadata,
    /// How many of the inner source's entries have been sorted, and those of them that are no longer true.
    entries_seen: usize,
    outdated: Vec<Meaning>,
    default_image: Option<Image>,
    /// Which of the inner source's current rows `strip` was made from.
    taken: Range<u32>,
    strip: Option<Image>,
}

pub(crate) fn recolored<'a>(
    inner: Box<dyn Source + 'a>,
    mut recoloring: impl Recoloring + 'a,
    limits: &Limits,
) -> Result<Box<dyn Source + 'a>> {
    let old = inner.header();
    limits.beside(inner.memory()).check_memory(area(old.width, 1, WORKING_BYTES), "a row")?;
    let (format, palette) = recoloring.layout(old.format, old.palette())?;
    let keeps_indices = old.palette().is_some() && palette.is_some();
    let storage = if keeps_indices { old.storage } else { Storage::default() };
    let mut source = Recolored {
        header: Header { format, palette, storage, ..old.clone() },
        metadata: recoloring.color_space().unwrap_or_default(),
        inner,
        recoloring,
        entries_seen: 0,
        outdated: Vec::new(),
        default_image: None,
        taken: 0..0,
        strip: None,
    };
    source.sort_new_metadata();
    Ok(Box::new(source))
}

fn change(recoloring: &mut impl Recoloring, pixels: ImageView<'_>) -> Result<Image> {
    let (format, palette) = recoloring.layout(pixels.format(), pixels.palette())?;
    let mut image = Image::zeroed(pixels.width(), pixels.height(), format, palette.as_ref())?;
    for y in 0..pixels.height() {
        recoloring.change_row(pixels, y, image.row_mut(y))?;
    }
    Ok(image)
}

impl<R: Recoloring> Recolored<'_, R> {
    /// Takes over what is still true of the metadata that has turned up since the last call.
    fn sort_new_metadata(&mut self) {
        for entry in &self.inner.metadata().entries[self.entries_seen..] {
            self.entries_seen += 1;
            let meaning = Meaning::of(&entry.content);
            if entry.content.is_about_color_space() && self.recoloring.color_space().is_some() {
                continue;
            }
            if meaning.changes == Some(Appearance::GainMap) {
                // Whoever writes the output then warns of it, unless it was to be stripped.
                let content = Content::Foreign { name: meaning.name, changes_look: true };
                self.metadata.entries.push(Entry { content: content.into(), ..*entry });
            } else if meaning.depends_on_values() {
                self.outdated.push(meaning);
            } else {
                self.metadata.entries.push(entry.clone());
            }
        }
    }
}

impl<R: Recoloring> Source for Recolored<'_, R> {
    fn header(&self) -> &Header {
        &self.header
    }

    fn advance(&mut self) -> Result<bool> {
        if self.strip.is_none() || self.taken.end == self.inner.rows().pixels.height() {
            let has_rows = self.inner.advance()?;
            self.sort_new_metadata();
            (self.taken, self.strip, self.header.plays) = (0..0, None, self.inner.header().plays);
            if !has_rows {
                return Ok(false);
            }
        }
        if let Some(image) = self.inner.default_image().filter(|_| self.default_image.is_none()) {
            self.default_image = Some(change(&mut self.recoloring, image.view())?);
        }
        let pixels = self.inner.rows().pixels;
        let count = STRIP_BYTES.div_ceil(pixels.row_len()) as u32;
        self.taken = self.taken.end..self.taken.end.saturating_add(count).min(pixels.height());
        self.strip = Some(change(&mut self.recoloring, pixels.strip(self.taken.clone()))?);
        Ok(true)
    }

    fn rows(&self) -> Rows<'_> {
        let rows = self.inner.rows();
        let pixels = self.strip.as_ref().map_or(rows.pixels, Image::view);
        Rows { y: rows.y + self.taken.start, pixels, ..rows }
    }

    fn is_uniform(&self) -> bool {
        self.inner.is_uniform()
    }

    fn changed(&self) -> Option<[Rect; 2]> {
        self.inner.changed()
    }

    fn own_memory(&self) -> u64 {
        self.default_image.as_ref().map_or(0, |image| image.as_bytes().len() as u64)
    }

    fn memory(&self) -> u64 {
        self.inner.memory().saturating_add(self.own_memory())
    }

    fn metadata(&self) -> &Metadata {
        &self.metadata
    }

    fn default_image(&self) -> Option<&Image> {
        self.default_image.as_ref()
    }

    fn remark(&self, remarks: &mut Remarks) {
        self.inner.remark(remarks);
        self.recoloring.remark(remarks);
        if !self.outdated.is_empty() {
            let names = names(&self.outdated);
            remarks.said.note(
                DiagnosticKind::Metadata,
                format!("the output lacks {names}, which held only for the old samples"),
            );
        }
    }
}
