//! Which metadata the user asked to keep.

use super::table::{Appearance, Meaning};
use crate::pixel::exif;
use crate::pixel::metadata::{Content, Entry, Metadata};

/// How much metadata to leave out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Strip {
    /// None of it.
    #[default]
    None,
    /// All but what changes the look, such as colour information, Exif's orientation and a gain map.
    Safe,
    /// All of it.
    All,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Selection {
    pub(crate) strip: Strip,
    /// The types that stay whatever `strip` or the table says.
    pub(crate) chunks: Vec<[u8; 4]>,
}

/// How much of one item is wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Wanted {
    Whole,
    /// Of Exif data.
    Orientation,
    Nothing,
}

impl Selection {
    /// Whether the user named it. Letter case is ignored, since a slip in it would lose the chunk.
    pub(crate) fn names(&self, meaning: &Meaning) -> bool {
        let is_named =
            |kind: [u8; 4]| self.chunks.iter().any(|own| own.eq_ignore_ascii_case(&kind));
        meaning.chunk.is_some_and(is_named)
    }

    pub(crate) fn wants(&self, meaning: &Meaning) -> Wanted {
        match (self.strip, meaning.changes) {
            _ if self.names(meaning) => Wanted::Whole,
            (Strip::Safe, Some(Appearance::Orientation)) => Wanted::Orientation,
            (Strip::None, _) | (Strip::Safe, Some(_)) => Wanted::Whole,
            (Strip::Safe, None) | (Strip::All, _) => Wanted::Nothing,
        }
    }

    /// As much of `entry` as is wanted.
    pub(crate) fn of_entry(&self, entry: &Entry) -> Option<Entry> {
        match (self.wants(&Meaning::of(&entry.content)), &*entry.content) {
            (Wanted::Whole, _) => Some(entry.clone()),
            (Wanted::Orientation, Content::Chunk { kind, data, .. }) => {
                let data = exif::with_only(exif::orientation(data)?);
                let content = Content::Chunk { kind: *kind, data, layout: None };
                Some(Entry { content: content.into(), ..*entry })
            }
            _ => None,
        }
    }

    pub(crate) fn of_all(&self, metadata: &Metadata) -> Metadata {
        Metadata {
            entries: metadata.entries.iter().filter_map(|entry| self.of_entry(entry)).collect(),
        }
    }
}
