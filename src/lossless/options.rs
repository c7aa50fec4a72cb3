//! How to optimise, and what must stay as it is.

use std::str::FromStr;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use crate::base::control::Control;
use crate::base::defect::Strictness;
use crate::base::effort::Effort;
use crate::base::error::{Error, Result};
use crate::base::limits::Limits;
use crate::base::options::DecodeOptions;
use crate::base::parallel::thread_count;
use crate::metadata::selection::{Selection, Strip};
use crate::pixel::header::Header;
use crate::quantize::QuantizeOptions;

/// Something that matters where an image is data, such as a label mask. Parse one from its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Keep {
    /// Every palette entry and every index. An image with no palette gets none.
    Palette,
    /// A PNG's bits for each sample or index.
    Depth,
    /// A PNG's colour type.
    Channels,
    /// The number of frames: equal ones are not merged.
    Frames,
    /// All of those, and so the value of every sample and index.
    All,
}

impl FromStr for Keep {
    type Err = Error;

    /// Ignores letter case.
    fn from_str(text: &str) -> Result<Self> {
        match &text.trim().to_ascii_lowercase()[..] {
            "palette" => Ok(Self::Palette),
            "depth" => Ok(Self::Depth),
            "channels" => Ok(Self::Channels),
            "frames" => Ok(Self::Frames),
            "all" => Ok(Self::All),
            _ => Err(Error::argument(format!("{text:?} is not something that can be kept"))
                .remedy("choose from palette, depth, channels, frames, all; for a chunk, use --keep-chunks")),
        }
    }
}

/// How to optimise. By default all metadata is kept, and the caller's thread does all the work.
#[derive(Clone, Debug)]
pub struct OptimizeOptions {
    pub(crate) effort: Effort,
    pub(crate) selection: Selection,
    pub(crate) changes_hidden: bool,
    kept: Vec<Keep>,
    pub(crate) decoding: DecodeOptions,
    pub(crate) control: Control,
    pub(crate) threads: usize,
    pub(crate) quantizing: QuantizeOptions,
    pub(crate) max_bytes: Option<u64>,
    pub(crate) min_score: Option<f64>,
    pub(crate) scoring: bool,
}

impl Default for OptimizeOptions {
    fn default() -> Self {
        Self {
            effort: Effort::OPTIMIZING,
            selection: Selection::default(),
            changes_hidden: false,
            kept: Vec::new(),
            decoding: DecodeOptions::default(),
            control: Control::new(),
            threads: 1,
            quantizing: QuantizeOptions::default(),
            max_bytes: None,
            min_score: None,
            scoring: false,
        }
    }
}

impl OptimizeOptions {
    /// Sets how hard to search. The default is 7.
    #[must_use]
    pub fn with_effort(self, effort: Effort) -> Self {
        Self { effort, ..self }
    }

    /// Sets which metadata is left out.
    #[must_use]
    pub fn with_strip(self, strip: Strip) -> Self {
        Self { selection: Selection { strip, ..self.selection }, ..self }
    }

    /// Keeps the PNG chunks of these types, whatever is stripped and even if their types say that they are unsafe
    /// to copy. Letter case is ignored.
    #[must_use]
    pub fn with_keep_chunks(self, chunks: &[[u8; 4]]) -> Self {
        Self { selection: Selection { chunks: chunks.into(), ..self.selection }, ..self }
    }

    /// Sets whether the colour under a PNG's fully transparent pixels may change. By default it may not,
    /// since a texture's filtering or a later edit can bring it to light.
    #[must_use]
    pub fn with_hidden_color_changes(self, allowed: bool) -> Self {
        Self { changes_hidden: allowed, ..self }
    }

    /// Sets what lossless optimising must leave as it is, in place of any earlier list. By default that is
    /// nothing.
    #[must_use]
    pub fn with_keep(self, keep: &[Keep]) -> Self {
        Self { kept: keep.into(), ..self }
    }

    /// Lets looks be given up, if these ask for colours, a palette or a quality and that makes the file
    /// smaller. Only [`Control::cancel`] cuts that step short.
    #[must_use]
    pub fn with_quantizing(self, quantizing: QuantizeOptions) -> Self {
        Self { quantizing, ..self }
    }

    /// Gives up as much as it takes to fit in `max_bytes`: first quality, and then size and frame rate.
    #[must_use]
    pub fn with_max_bytes(self, max_bytes: u64) -> Self {
        Self { max_bytes: Some(max_bytes), ..self }
    }

    /// Finds the smallest file whose SSIMULACRA2 score is at least `score`, within any colours and quality that
    /// were given. If none reaches it, the result loses nothing. With a budget of bytes too, it must also fit that.
    ///
    /// # Errors
    ///
    /// [`Argument`](crate::ErrorKind::Argument) unless the score is from 0 to 100.
    pub fn with_min_score(self, score: f64) -> Result<Self> {
        Ok(Self { min_score: Some(crate::score::check_floor(score)?), ..self })
    }

    /// Sets whether the result is scored against its source, by SSIMULACRA2. That takes about as long as encoding it.
    #[must_use]
    pub fn with_scoring(self, scoring: bool) -> Self {
        Self { scoring, ..self }
    }

    /// Whether any loss was asked for.
    pub(crate) fn allows_loss(&self) -> bool {
        self.quantizing.is_lossy() || self.max_bytes.is_some() || self.min_score.is_some()
    }

    /// Sets how much memory and how many pixels a file may ask for. Where memory is short, fewer threads work.
    /// If that is not enough, the search is cut down, which a note says, or the file is refused.
    #[must_use]
    pub fn with_limits(self, limits: Limits) -> Self {
        Self { decoding: self.decoding.with_limits(limits), ..self }
    }

    /// Sets which deviations from the specification are errors. A damaged file is never optimised, so
    /// [`optimize`](crate::optimize::optimize) refuses [`Strictness::Lenient`].
    #[must_use]
    pub fn with_strictness(self, strictness: Strictness) -> Self {
        Self { decoding: self.decoding.with_strictness(strictness), ..self }
    }

    /// Ends the search at this time with the best so far. Writing and checking that takes a little longer.
    #[must_use]
    pub fn with_deadline(self, deadline: Instant) -> Self {
        Self { control: self.control.with_deadline(deadline), ..self }
    }

    /// Ends the search likewise once another thread sets `flag`.
    #[must_use]
    pub fn with_cancel(mut self, flag: Arc<AtomicBool>) -> Self {
        self.control.stop.hurried = Some(flag);
        self
    }

    /// Sets what watches the job and can end it, in place of any earlier deadline or cancel flag.
    #[must_use]
    pub fn with_control(self, control: Control) -> Self {
        Self { control, ..self }
    }

    /// The options with their control in force. There is always a whole file to give, so a deadline only ends
    /// the search.
    pub(crate) fn governed(&self) -> Self {
        let mut control = self.control.clone();
        control.stop.outlasts_deadline = true;
        Self { decoding: control.govern(&self.decoding), control: control.stage(), ..self.clone() }
    }

    /// Sets how many threads may work, with 0 for one a core. The bytes do not depend on it.
    #[must_use]
    pub fn with_threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// The options for a stage that runs while others hold `bytes` of memory.
    pub(crate) fn beside(&self, bytes: u64) -> Self {
        self.clone().with_limits(self.decoding.limits.beside(bytes))
    }

    /// How many threads may work if each claims `each` bytes.
    pub(crate) fn threads_within(&self, each: u64) -> usize {
        self.decoding.limits.threads_within(thread_count(self.threads), each)
    }

    pub(crate) fn check_frames(&self, header: &Header) -> Result<()> {
        self.decoding.limits.check_frames(
            header.width,
            header.height,
            header.frame_count.unwrap_or(1).into(),
        )
    }

    /// Whether every GIF frame is tried with its unchanged pixels in their own colours, as well as transparent.
    pub(crate) fn paints_thoroughly(&self) -> bool {
        self.effort.level() > 3
    }

    pub(crate) fn keeps(&self, what: Keep) -> bool {
        self.kept.contains(&what) || self.kept.contains(&Keep::All)
    }
}
