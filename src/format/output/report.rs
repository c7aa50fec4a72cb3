//! What a conversion did, and what it has to say.

use std::time::Duration;

use crate::animation::source::Remarks;
use crate::base::defect::Defect;
use crate::base::loss::{Loss, LossLog};
use crate::pixel::palette::Palette;
use crate::raw::RawFormat;

/// What a conversion did. Its messages can hold text from a file, so escape them before showing them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// The width in pixels.
    pub width: u32,
    /// The height in pixels.
    pub height: u32,
    /// The frames that were written.
    pub frames: u64,
    /// The format of the samples, if the output is raw or Netpbm.
    pub raw_format: Option<RawFormat>,
    /// The colours of the last raw indices that were written.
    pub palette: Option<Palette>,
    /// The inputs' defects, each with the name of its input.
    pub defects: Vec<(String, Defect)>,
    /// What the output could not hold of the pixels and their timing.
    pub losses: Vec<Loss>,
    /// Other things that may not be as wanted, such as a lost colour profile.
    pub warnings: Vec<String>,
    /// Things worth knowing, such as the size and format of raw output.
    pub notes: Vec<String>,
    /// The time spent on encoding, without that on reading the input where the two can be told apart.
    pub encode_time: Duration,
}

/// A report in the making.
#[derive(Default)]
pub(super) struct Tally {
    pub(super) frames: u64,
    pub(super) palette: Option<Palette>,
    pub(super) losses: LossLog,
    pub(super) remarks: Remarks,
    pub(super) encode_time: Duration,
}

impl Tally {
    pub(super) fn into_report(
        self,
        width: u32,
        height: u32,
        raw_format: Option<RawFormat>,
    ) -> Report {
        let Self {
            frames,
            palette,
            losses,
            remarks: Remarks { defects, warnings, notes },
            encode_time,
        } = self;
        Report {
            width,
            height,
            frames,
            raw_format,
            palette,
            defects,
            losses: losses.losses().to_vec(),
            warnings,
            notes,
            encode_time,
        }
    }
}
