//! Where the jobs get composed frames from: any file, or another source with some change made.

use std::collections::BTreeSet;

use super::rows::Rows;
use crate::base::control::{Progress, Stage};
use crate::base::defect::Defect;
use crate::base::diagnostic::{DiagnosticKind, Diagnostics};
use crate::base::error::Result;
use crate::base::loss::LossKind;
use crate::pixel::header::Header;
use crate::pixel::image::Image;
use crate::pixel::metadata::Metadata;
use crate::pixel::rect::Rect;

/// Among [`Remarks::passed_over`], the image that viewers without APNG show in place of an animation.
pub(crate) const DEFAULT_IMAGE: &str = "default image";

/// What a source has to say besides its pixels.
#[derive(Clone, Default)]
pub(crate) struct Remarks {
    /// Each with the name of its file.
    pub(crate) defects: Vec<(String, Defect)>,
    /// What reading gave up, as [`LossLog::add`](crate::base::loss::LossLog::add) takes it.
    pub(crate) losses: Vec<(LossKind, String, &'static str)>,
    /// Why an output that must be exact cannot be, though nothing is lost that needs a warning.
    pub(crate) rounding: Option<&'static str>,
    /// Everything else.
    pub(crate) said: Diagnostics,
    /// The names of what the file holds and its metadata does not.
    pub(crate) passed_over: BTreeSet<&'static str>,
    /// The lowest and the highest finite sample, if samples were scaled from a range.
    pub(crate) extremes: Option<[f64; 2]>,
}

impl Remarks {
    pub(crate) fn absorb(&mut self, other: Self) {
        let Self { defects, losses, rounding, said, passed_over, extremes } = other;
        self.defects.extend(defects);
        self.losses.extend(losses);
        self.rounding = self.rounding.or(rounding);
        self.said.extend(said.into_vec());
        self.passed_over.extend(passed_over);
        if let Some(extremes) = extremes {
            self.add_extremes(extremes);
        }
    }

    /// Adds a note of how an input was taken, where it left a choice.
    pub(crate) fn note(&mut self, note: String) {
        self.said.note(DiagnosticKind::Assumption, note);
    }

    /// Widens [`extremes`](Self::extremes) to take these in, unless they are the wrong way round.
    pub(crate) fn add_extremes(&mut self, [low, high]: [f64; 2]) {
        if low <= high {
            let [lowest, highest] = self.extremes.unwrap_or([low, high]);
            self.extremes = Some([lowest.min(low), highest.max(high)]);
        }
    }

    pub(crate) fn add_defects(&mut self, defects: &[Defect]) {
        self.defects.extend(defects.iter().map(|defect| (String::new(), defect.clone())));
    }
}

pub(crate) trait Source {
    /// The frame count is what is known so far, and an animation's plays and storage may still change.
    fn header(&self) -> &Header;

    /// Moves to the next rows. Says `false` only once the whole input has been checked.
    fn advance(&mut self) -> Result<bool>;

    /// The rows that the last `advance` moved to.
    fn rows(&self) -> Rows<'_>;

    /// Whether all rows are sure to have the header's format and palette.
    fn is_uniform(&self) -> bool {
        true
    }

    /// Two rectangles outside which the current frame is as the one before it, if that is known.
    fn changed(&self) -> Option<[Rect; 2]> {
        None
    }

    /// About the most bytes that it will hold, beyond a few strips of rows and its inner source.
    fn own_memory(&self) -> u64 {
        0
    }

    /// Likewise, with its inner sources. A later stage checks its own needs beside this.
    fn memory(&self) -> u64 {
        self.own_memory()
    }

    /// The metadata so far. It only ever grows.
    fn metadata(&self) -> &Metadata {
        static NONE: Metadata = Metadata { entries: Vec::new() };
        &NONE
    }

    /// An image that stands in for the animation, known once the first rows are.
    fn default_image(&self) -> Option<&Image> {
        None
    }

    fn remark(&self, remarks: &mut Remarks);

    /// About how much of the input lies before the current frame, where the header cannot promise a count.
    fn share_read(&self) -> Option<f64> {
        None
    }

    /// How far a stage has got that is about to take the current rows.
    fn progress(&self, stage: Stage) -> Progress<'static> {
        let (rows, header) = (self.rows(), self.header());
        let mut progress =
            Progress::at(stage, (rows.frame, header.frame_count), (rows.y, header.height));
        progress.fraction = progress.fraction.or_else(|| self.share_read());
        progress
    }
}

/// Implements the methods of [`Source`] that a wrapper leaves to the source in its field `inner`.
macro_rules! forward_to_inner {
    () => {
        fn is_uniform(&self) -> bool {
            self.inner.is_uniform()
        }

        fn share_read(&self) -> Option<f64> {
            self.inner.share_read()
        }

        fn memory(&self) -> u64 {
            self.inner.memory().saturating_add(self.own_memory())
        }

        fn metadata(&self) -> &$crate::pixel::metadata::Metadata {
            self.inner.metadata()
        }
    };
}
pub(crate) use forward_to_inner;
