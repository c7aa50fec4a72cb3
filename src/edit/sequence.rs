//! Joins several sources into one animation, opening each only when its turn comes.

use crate::animation::delay::Delay;
use crate::animation::rows::Rows;
use crate::animation::source::{Remarks, Source};
use crate::base::diagnostic::DiagnosticKind;
use crate::base::error::{Error, ErrorKind, Result};
use crate::metadata::appearance::ColorSpace;
use crate::metadata::table::{Appearance, Meaning, UntrueAfter};
use crate::pixel::header::{Header, Storage};
use crate::pixel::metadata::Metadata;

/// Each source, with its name.
type Parts<'a> = Box<dyn Iterator<Item = Result<(String, Box<dyn Source>)>> + 'a>;

pub(crate) struct Sequence<'a> {
    parts: Parts<'a>,
    current: Box<dyn Source>,
    header: Header,
    /// What the first part had before its pixels.
    metadata: Metadata,
    /// The frames of the parts before the current one, and of all that was read.
    frames_before: u64,
    frames_seen: u64,
    remarks: Remarks,
    /// Whether it has said that a part has other metadata, and that a part has other colours.
    has_noted: bool,
    has_warned: bool,
}

impl<'a> Sequence<'a> {
    pub(crate) fn new(first: Box<dyn Source>, rest: Parts<'a>) -> Self {
        let header = first.header().to_still().with_plays(0);
        let header = Header { storage: Storage { color_key: None, ..header.storage }, ..header };
        let mut metadata = first.metadata().clone();
        // A gain map belongs to one picture.
        metadata
            .entries
            .retain(|entry| Meaning::of(&entry.content).changes != Some(Appearance::GainMap));
        Self {
            parts: rest,
            current: first,
            header,
            metadata,
            frames_before: 0,
            frames_seen: 0,
            remarks: Remarks::default(),
            has_noted: false,
            has_warned: false,
        }
    }

    /// Says what the current part, which has ended, holds and the animation will not.
    fn note_unused_metadata(&mut self) {
        let own = self.current.metadata();
        for content in
            own.contents().filter(|&own| !self.metadata.contents().any(|used| used == own))
        {
            let meaning = Meaning::of(content);
            let is_grave = matches!(meaning.changes, Some(Appearance::GainMap | Appearance::Other))
                || meaning.untrue_after == UntrueAfter::AnyChange;
            if is_grave {
                self.remarks.passed_over.insert(meaning.name);
            } else if !std::mem::replace(&mut self.has_noted, true) {
                let note = "only the metadata that comes before the first input's pixels is used";
                self.remarks.said.note(DiagnosticKind::Metadata, note);
            }
        }
    }
}

impl Source for Sequence<'_> {
    fn header(&self) -> &Header {
        &self.header
    }

    /// The next part is opened before the current one is closed.
    fn own_memory(&self) -> u64 {
        self.current.memory().saturating_mul(2)
    }

    fn advance(&mut self) -> Result<bool> {
        while !self.current.advance()? {
            self.note_unused_metadata();
            let Some((name, next)) = self.parts.next().transpose()? else { return Ok(false) };
            let (ours, theirs) = (&mut self.header, next.header());
            if (theirs.width, theirs.height) != (ours.width, ours.height) {
                let cause = format!(
                    "it is {} x {}, and the first frame is {} x {}",
                    theirs.width, theirs.height, ours.width, ours.height
                );
                return Err(Error::new(ErrorKind::Unsupported, cause)
                    .remedy("give all frames one size, or say how they are to fit it with `Edits::with_fit`")
.flag_remedy("give all frames one size, or add --fit contain, cover or stretch")
                    .in_file(&name));
            }
            ours.storage.bits =
                ours.storage.bits.zip(theirs.storage.bits).map(|(ours, theirs)| ours.max(theirs));
            if ColorSpace::of(next.metadata()) != ColorSpace::of(&self.metadata)
                && !std::mem::replace(&mut self.has_warned, true)
            {
                self.remarks.said.warn(DiagnosticKind::Metadata, format!(
                    "{name} has another colour profile than the first input, whose metadata is used for all"
                ));
            }
            std::mem::replace(&mut self.current, next).remark(&mut self.remarks);
            self.frames_before = self.frames_seen;
        }
        self.frames_seen = self.rows().frame + 1;
        Ok(true)
    }

    fn rows(&self) -> Rows<'_> {
        let rows = self.current.rows();
        let delay = if self.current.header().is_timed { rows.delay } else { Delay::FALLBACK };
        Rows { frame: self.frames_before + rows.frame, delay, ..rows }
    }

    fn is_uniform(&self) -> bool {
        false
    }

    fn metadata(&self) -> &Metadata {
        &self.metadata
    }

    fn remark(&self, remarks: &mut Remarks) {
        remarks.absorb(self.remarks.clone());
        self.current.remark(remarks);
    }
}
