//! Carries an input's metadata to the output as `metadata` rules, and says what was left behind.

use std::collections::BTreeMap;

use super::options::{OutputOptions, OutputType};
use crate::animation::source::Remarks;
use crate::base::defect::DefectKind;
use crate::base::diagnostic::{DiagnosticKind, Diagnostics};
use crate::gif::extension::can_hold;
use crate::metadata::appearance::{ColorSpace, orientation, stripping_warnings};
use crate::metadata::reframe::corrected;
use crate::metadata::selection::Wanted;
use crate::metadata::table::{
    Appearance, Meaning, SUGGESTED_PALETTE, UNKNOWN_CHUNK, UNKNOWN_EXTENSION, UntrueAfter, names,
};
use crate::pixel::exif::Reframing;
use crate::pixel::metadata::{Content, Entry, Metadata};
use crate::png::ancillary::may_be_late;
use crate::png::chunk::Kind;
use crate::png::write::metadata::profile_suits;

/// What a conversion does to the pixels, as far as metadata cares.
#[derive(Clone, Copy, Default)]
pub(crate) struct Changes {
    pub(crate) reframing: Option<Reframing>,
    /// The colour type and depth of a PNG, unless it gets a new palette.
    pub(crate) layout: Option<[u8; 2]>,
    pub(crate) has_color: bool,
    /// Whether a GIF's frames and tables are copied as they are stored.
    pub(crate) is_copy: bool,
}

/// When an entry turns up.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Arrival {
    /// Before the output is begun.
    Early,
    /// Once its pixels are written.
    Late,
    /// Once it is finished, as the file of each frame is.
    TooLate,
}

/// Why something that was wanted is not in the output, or is there and untrue.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Reason {
    NoPlace,
    Foreign,
    Late,
    Broken,
    TiedToData,
    OldLayout,
    Reframed,
    KeptUntrue,
}

pub(crate) struct Carrier {
    options: OutputOptions,
    changes: Changes,
    left: Vec<(Reason, Meaning)>,
    /// What was taken out of the entries that were corrected.
    cuts: Vec<String>,
}

impl Carrier {
    pub(crate) fn new(options: &OutputOptions, changes: Changes) -> Self {
        Self { options: options.clone(), changes, left: Vec::new(), cuts: Vec::new() }
    }

    /// What goes to the output of `entries`.
    pub(crate) fn carry(&mut self, entries: &[Entry], arrival: Arrival) -> Vec<Entry> {
        entries.iter().filter_map(|entry| self.carry_one(entry, arrival)).collect()
    }

    fn carry_one(&mut self, entry: &Entry, arrival: Arrival) -> Option<Entry> {
        let (selection, meaning) = (&self.options.selection, Meaning::of(&entry.content));
        let is_spent = self.is_upright() && selection.wants(&meaning) == Wanted::Orientation;
        if is_spent || self.options.added.supersedes(&entry.content) {
            return None;
        }
        let (entry, is_named) = (selection.of_entry(entry)?, selection.names(&meaning));
        let must_be_early = self.options.output_type.is_png()
            && meaning.chunk.is_some_and(|kind| !may_be_late(Kind(kind)));
        let outcome = if matches!(*entry.content, Content::Foreign { .. }) {
            Err(Reason::Foreign)
        } else if !self.has_place_for(&entry.content) {
            Err(Reason::NoPlace)
        } else if arrival == Arrival::TooLate || (arrival == Arrival::Late && must_be_early) {
            Err(Reason::Late)
        } else {
            self.made_true(&entry, &meaning)
        };
        match outcome {
            Ok(entry) => Some(entry),
            Err(Reason::Broken | Reason::TiedToData | Reason::Reframed) if is_named => {
                // Of an unknown chunk, the user knows more than we do.
                self.left.extend(
                    (meaning.name != UNKNOWN_CHUNK).then_some((Reason::KeptUntrue, meaning)),
                );
                Some(entry)
            }
            Err(reason) => {
                self.left.push((reason, meaning));
                None
            }
        }
    }

    fn is_upright(&self) -> bool {
        self.changes.reframing.is_some_and(|reframing| reframing.is_upright)
    }

    fn has_place_for(&self, content: &Content) -> bool {
        match (self.options.output_type, content) {
            (OutputType::Gif, _) => can_hold(content),
            (output, _) if !output.is_png() => false,
            (_, Content::IccProfile { profile, .. }) => {
                profile_suits(profile, self.changes.has_color)
            }
            (_, Content::Extension { .. } | Content::Foreign { .. }) => false,
            _ => true,
        }
    }

    fn made_true(&mut self, entry: &Entry, meaning: &Meaning) -> Result<Entry, Reason> {
        let Changes { reframing, layout, is_copy, .. } = self.changes;
        let is_relaid =
            matches!(*entry.content, Content::Chunk { layout: own @ Some(_), .. } if own != layout);
        match (meaning.untrue_after, reframing) {
            (UntrueAfter::AnyChange, _) => Err(Reason::Broken),
            (UntrueAfter::NewData, _) if !is_copy => Err(Reason::TiedToData),
            _ if is_relaid => Err(Reason::OldLayout),
            (UntrueAfter::Reframing | UntrueAfter::NewPixels, Some(reframing)) => {
                let (content, cut) =
                    corrected(&entry.content, &reframing).ok_or(Reason::Reframed)?;
                self.cuts
                    .extend(cut.iter().map(|part| format!("the {part} in the {}", meaning.name)));
                Ok(Entry { content: content.into(), ..*entry })
            }
            _ => Ok(entry.clone()),
        }
    }

    /// Says what was left behind of `input`, which has all been offered.
    pub(crate) fn report(mut self, input: &Metadata, remarks: &mut Remarks) {
        let has_tail =
            remarks.defects.iter().any(|(_, defect)| defect.kind() == DefectKind::TrailingBytes);
        remarks.passed_over.extend(has_tail.then_some("bytes after the end of the image"));
        for &name in &remarks.passed_over {
            let content = Content::Foreign { name, changes_look: false };
            self.carry_one(&Entry { content: content.into(), is_late: false }, Arrival::Early);
        }
        let (output, kept) = (self.options.output_type, self.options.selection.of_all(input));
        let mut groups: BTreeMap<_, Vec<Meaning>> = BTreeMap::new();
        for (reason, meaning) in &self.left {
            let changes = meaning.changes.filter(|&way| self.matters(way, &kept));
            // Netpbm and raw pixels keep these as their own depth, where they can.
            if output.is_ours() || meaning.chunk != Some(*b"sBIT") {
                let is_grave = self.is_grave(*reason, meaning, changes, &kept);
                groups.entry((!is_grave, *reason, changes)).or_default().push(*meaning);
            }
        }
        for ((is_slight, reason, changes), meanings) in groups {
            let say = if is_slight { Diagnostics::note } else { Diagnostics::warn };
            let effect = changes.map(|way| format!(", so {}", way.effect())).unwrap_or_default();
            say(
                &mut remarks.said,
                DiagnosticKind::Metadata,
                self.explain(reason, &names(&meanings), &effect),
            );
        }
        if !self.cuts.is_empty() {
            remarks.said.warn(
                DiagnosticKind::Metadata,
                self.explain(Reason::Reframed, &self.cuts.join(", "), ""),
            );
        }
        // The other types hold no metadata, and stripping is how to say that none is wanted.
        if output.is_ours() {
            let warnings = stripping_warnings(input, &kept).into_iter();
            let still_apply = warnings.filter(|(way, _)| self.matters(*way, input));
            still_apply
                .for_each(|(_, warning)| remarks.said.warn(DiagnosticKind::Metadata, warning));
        }
        self.remark_on_gif(&kept, remarks);
        if !self.options.added.contents().all(|content| self.has_place_for(content)) {
            let what = if self.options.added.dpi().is_some() { "resolution" } else { "metadata" };
            remarks.said.warn(
                DiagnosticKind::Metadata,
                format!("{} cannot hold the {what} that was given", self.type_name()),
            );
        }
    }

    /// Whether what `metadata` says in this way is anything but what a viewer assumes.
    fn matters(&self, way: Appearance, metadata: &Metadata) -> bool {
        match way {
            Appearance::ColorProfile => ColorSpace::of(metadata) != ColorSpace::Srgb,
            Appearance::Orientation => orientation(metadata).is_some() && !self.is_upright(),
            Appearance::GainMap | Appearance::Other => true,
        }
    }

    /// Whether it takes a warning. A note will do for what is expected to go, and changes little.
    fn is_grave(
        &self,
        reason: Reason,
        meaning: &Meaning,
        changes: Option<Appearance>,
        kept: &Metadata,
    ) -> bool {
        let is_expected = meaning.place.is_some()
            || meaning.chunk == Some(*b"iDOT")
            || [UNKNOWN_EXTENSION, SUGGESTED_PALETTE].contains(&meaning.name);
        match (reason, changes) {
            _ if self.options.selection.names(meaning) => true,
            (_, Some(Appearance::ColorProfile)) => {
                !matches!(ColorSpace::of(kept), ColorSpace::Curves(..))
            }
            (_, Some(_)) | (Reason::Broken | Reason::Reframed, _) => true,
            _ => self.options.output_type.is_ours() && !is_expected,
        }
    }

    fn explain(&self, reason: Reason, names: &str, effect: &str) -> String {
        let lacks = |why: &str| format!("the output lacks {names}, {why}{effect}");
        match reason {
            Reason::NoPlace => lacks(&format!("which this {} cannot hold", self.type_name())),
            Reason::Foreign => lacks("which this conversion cannot carry over"),
            Reason::Late => lacks("which came after the input's pixels, too late to be written"),
            Reason::Broken => lacks("which any change to the file breaks"),
            Reason::TiedToData => lacks("which may not hold for new pixel data"),
            Reason::OldLayout => lacks("which held only for the old depth, channels or palette"),
            Reason::Reframed => {
                lacks("which described the picture before its crop, resize or turn")
            }
            Reason::KeptUntrue => {
                format!("the output has {names} as asked, though no longer true of it")
            }
        }
    }

    fn remark_on_gif(&self, kept: &Metadata, remarks: &mut Remarks) {
        if self.options.output_type != OutputType::Gif {
            return;
        }
        let is_ignored = matches!(ColorSpace::of(kept), ColorSpace::Icc(profile) if profile_suits(profile, true));
        // A profile is no more ignored in a copy than it was in the original.
        if is_ignored && !self.changes.is_copy {
            remarks.said.warn(
                DiagnosticKind::Metadata,
                "the ICC colour profile is kept, but browsers ignore it in a GIF, so colours may \
                 look different",
            );
        }
        let is_text = |content| Meaning::of(content).untrue_after == UntrueAfter::NewData;
        if self.changes.is_copy && kept.contents().any(is_text) {
            let warning = "the plain text keeps its place, but not its own delay";
            remarks.said.warn(DiagnosticKind::Metadata, warning);
        }
    }

    fn type_name(&self) -> String {
        self.options.output_type.extension().to_uppercase()
    }
}
