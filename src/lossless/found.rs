//! What either format's search hands back, and when there is no call to search at all.

use super::options::OptimizeOptions;
use crate::base::defect::{Defect, DefectKind};
use crate::metadata::appearance::stripping_warnings;
use crate::metadata::table::{C2PA, Meaning, UNKNOWN_CHUNK, names};
use crate::pixel::metadata::Metadata;

/// What either format's optimiser finds.
#[derive(Default)]
pub(super) struct Found {
    /// The metadata that is wanted and cannot go with new pixel data.
    pub(super) tied: Vec<Meaning>,
    /// How the look changes by what is stripped.
    pub(super) stripping_warnings: Vec<String>,
    /// The input as it is, less what is to be stripped.
    pub(super) stripped: Vec<u8>,
    /// The best file with new pixel data, and a note of what went with the old.
    pub(super) rewritten: Option<Vec<u8>>,
    pub(super) dropped: Option<String>,
    /// Which common reader cannot play that file.
    pub(super) obstacle: Option<&'static str>,
    /// Whether the result may have candidates that the input had not, or rank them otherwise. It is then
    /// optimised in its turn.
    pub(super) may_gain_again: bool,
    /// Whether a leaner method had to do, for want of memory.
    pub(super) was_cut_down: bool,
    pub(super) defects: Vec<Defect>,
}

impl Found {
    /// Before any search. `metadata` and `defects` are what the decoder found.
    pub(super) fn new(
        stripped: Vec<u8>,
        tied: Vec<Meaning>,
        metadata: &Metadata,
        defects: &[Defect],
        options: &OptimizeOptions,
    ) -> Self {
        let warnings = stripping_warnings(metadata, &options.selection.of_all(metadata));
        let stripping_warnings = warnings.into_iter().map(|(_, warning)| warning).collect();
        Self { tied, stripping_warnings, stripped, defects: defects.into(), ..Self::default() }
    }

    pub(super) fn is_signed(&self) -> bool {
        self.tied.iter().any(|meaning| meaning.name == C2PA)
    }

    /// Why the pixel data is left as it is, if that is for the sake of some metadata.
    pub(super) fn tied_warning(&self, options: &OptimizeOptions) -> Option<String> {
        let first = self.tied.first().filter(|_| !self.is_signed())?;
        let remedy = match first.chunk {
            _ if options.selection.names(first) => "leave that out of --keep-chunks",
            Some(_) if first.name == UNKNOWN_CHUNK => "decide with --keep-chunks or --strip",
            _ => "--strip all drops that",
        };
        let names = names(&self.tied);
        Some(format!(
            "its pixels are not touched, since {names} may not hold for new pixel data; {remedy}"
        ))
    }

    /// A defect that viewers disagree about. Each of them should go on showing what it does.
    pub(super) fn disputed(&self) -> Option<DefectKind> {
        use DefectKind::*;
        self.defects.iter().map(Defect::kind).find(|kind| {
            matches!(
                kind,
                IndexPastPalette
                    | BadPalette
                    | BadTransparency
                    | BadAnimation
                    | FrameCount
                    | EmptyFrame
                    | FrameOffCanvas
                    | UnknownBlock
                    | MetadataTooLarge
            )
        })
    }

    /// Whether there is any call to search for new pixel data.
    pub(super) fn may_rewrite(&self, options: &OptimizeOptions) -> bool {
        self.tied.is_empty() && self.disputed().is_none() && !options.control.stop.is_due()
    }
}
