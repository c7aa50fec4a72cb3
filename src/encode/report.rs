//! What a conversion did, and what it has to say.

use std::time::Duration;

use super::options::{OutputOptions, OutputType};
use crate::animation::delay::Delay;
use crate::animation::source::{Remarks, Source};
use crate::base::defect::Defect;
use crate::base::diagnostic::{Diagnostic, DiagnosticKind, Severity};
use crate::base::error::Result;
use crate::base::loss::{Loss, LossKind, LossLog};
use crate::pixel::header::Header;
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
    /// The bytes that were written, over all files.
    pub bytes: u64,
    /// The frames that were written.
    pub frames: u64,
    /// The quality that a budget or a floor on the score chose, unless nothing had to be given up. The size that
    /// it chose is [`width`](Self::width) by [`height`](Self::height).
    pub chosen_quality: Option<f32>,
    /// The output's SSIMULACRA2 score against the edited input, if [`OutputOptions::with_scoring`] or a floor asked for
    /// one. An animation's is the mean over every seventh frame.
    pub score: Option<f64>,
    /// The format of the samples, if the output is raw or Netpbm.
    pub raw_format: Option<RawFormat>,
    /// The colours of the last raw indices that were written.
    pub palette: Option<Palette>,
    /// All that there is to say. The four lists below hold the same, each a part of it.
    pub diagnostics: Vec<Diagnostic>,
    /// The inputs' defects, each with the name of its input.
    pub defects: Vec<(String, Defect)>,
    /// What the output could not hold of the pixels and their timing.
    pub losses: Vec<Loss>,
    /// Other things that may not be as wanted, such as a lost colour profile.
    pub warnings: Vec<String>,
    /// Things worth knowing, such as the size and format of raw output.
    pub notes: Vec<String>,
    /// The time spent on encoding, without that on reading the input where the two can be told apart.
    pub(crate) encode_time: Duration,
    pub(crate) is_animated: bool,
    /// Whether a deadline or a cancel flag ended the optimiser's search.
    pub(crate) was_stopped: bool,
}

impl Report {
    /// Adds something that is neither an input's defect nor a [`Loss`].
    pub(crate) fn say(&mut self, said: Diagnostic) {
        let list = match said.severity() {
            Severity::Warning => &mut self.warnings,
            Severity::Note => &mut self.notes,
        };
        list.push(said.to_string());
        self.diagnostics.push(said);
        self.diagnostics.sort_by_key(|said| said.severity() == Severity::Note);
    }
}

/// A report in the making.
#[derive(Default)]
pub(crate) struct Tally {
    pub(crate) frames: u64,
    /// How many of those the output had no time for.
    pub(crate) dropped: u64,
    /// Whether an APNG's default image was written.
    pub(crate) has_default_image: bool,
    pub(crate) palette: Option<Palette>,
    pub(crate) losses: LossLog,
    pub(crate) remarks: Remarks,
}

impl Tally {
    pub(crate) fn new(options: &OutputOptions) -> Self {
        Self { losses: LossLog::new(options.exact), ..Self::default() }
    }

    /// Takes what `source` has to say, once it has been read.
    pub(crate) fn hear(&mut self, source: &dyn Source) -> Result<()> {
        source.remark(&mut self.remarks);
        self.remarks.losses.iter().try_for_each(|(kind, obstacle, handling)| {
            self.losses.add(*kind, obstacle, handling)
        })?;
        self.remarks.rounding.map_or(Ok(()), |obstacle| self.losses.refuse_if_exact(obstacle))
    }

    pub(crate) fn remark_on_delay(&mut self, delay: Delay, output: OutputType, is_real_time: bool) {
        let said = &mut self.remarks.said;
        if output == OutputType::Gif && !delay.is_whole_hundredths() {
            let note = "GIF counts hundredths of a second, so delays were rounded to those";
            said.note(DiagnosticKind::Loss(LossKind::Timing), note);
        } else if output.is_ours()
            && is_real_time
            && delay.as_shown() != delay
            && (output.is_png() || delay == Delay::ZERO)
        {
            let warning = "browsers show a frame of 10 ms or less for 100 ms";
            said.warn(DiagnosticKind::Loss(LossKind::Compatibility), warning);
        }
    }

    pub(crate) fn into_report(
        self,
        header: &Header,
        raw_format: Option<RawFormat>,
        encode_time: Duration,
    ) -> Report {
        let (Remarks { defects, said, .. }, losses) = (self.remarks, self.losses.losses().to_vec());
        let of_inputs = defects.iter().map(|(file, defect)| Diagnostic::from(defect).in_file(file));
        let mut report = Report {
            width: header.width,
            height: header.height,
            is_animated: header.is_timed,
            bytes: 0,
            frames: self.frames - self.dropped,
            chosen_quality: None,
            score: None,
            was_stopped: false,
            raw_format,
            palette: self.palette,
            diagnostics: of_inputs.chain(losses.iter().map(Diagnostic::from)).collect(),
            defects,
            losses,
            warnings: Vec::new(),
            notes: Vec::new(),
            encode_time,
        };
        said.into_vec().into_iter().for_each(|said| report.say(said));
        report
    }
}
