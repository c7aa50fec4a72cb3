//! The layout of raw pixels, from their bytes alone: the job behind `pixwring guess`.
//!
//! The right layout is the one under which the bytes compress best. There are too many to try them all, so the
//! search narrows them in three steps, each on a bounded sample of the dump.
//!
//! 1. The autocorrelation of the bytes gives a few lengths that a row may have (`stride.rs`).
//! 2. The length of the dump gives a few ways to stack such rows as a header, planes and frames (`framing.rs`).
//! 3. A small image coder prices each of those in every pixel format (`code_length.rs`).
//!
//! ```
//! use pixwring::Input;
//! use pixwring::guess::{GuessOptions, guess};
//!
//! let found = guess(Input::from_path("fixtures/photo-64x48.rgb"), &GuessOptions::default())?;
//! let best = &found.guesses[0];
//! assert_eq!((best.width, best.height, best.format.name()), (64, 48, "rgb24"));
//! assert_eq!(best.alternative.map(|format| format.name()), Some("bgr24"));
//! # Ok::<(), pixwring::Error>(())
//! ```

mod code_length;
mod columns;
mod content;
mod frames;
mod framing;
mod header;
mod levels;
mod models;
mod mosaic;
mod patches;
mod report;
mod sample;
mod sampling;
mod search;
mod sheet;
mod shortlist;
mod stride;

pub use report::{Content, Guess, Guesses};

use crate::base::control::{Control, Progress, Stage};
use crate::base::error::{Error, Result};
use crate::base::limits::Limits;
use crate::base::options::DecodeOptions;
use crate::input::file::Input;

/// What [`guess`] is to do besides guessing.
#[derive(Clone, Debug, Default)]
pub struct GuessOptions {
    sheet: bool,
    limits: Limits,
    control: Control,
}

impl GuessOptions {
    /// Sets whether to draw [`Guesses::sheet`].
    #[must_use]
    pub fn with_sheet(self, sheet: bool) -> Self {
        Self { sheet, ..self }
    }

    /// Sets the limits. The sample is at most 64 MiB, and at most a quarter of the memory that they allow.
    #[must_use]
    pub fn with_limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Sets what watches the job and can end it.
    #[must_use]
    pub fn with_control(self, control: Control) -> Self {
        Self { control, ..self }
    }
}

/// Finds the likeliest layouts of `input`. Bytes that are no picture are not an error: they have no guesses.
pub fn guess(mut input: Input, options: &GuessOptions) -> Result<Guesses> {
    examine(&mut input, options).map_err(|error| error.in_file(input.name()))
}

fn examine(input: &mut Input, options: &GuessOptions) -> Result<Guesses> {
    let decoding = options.control.govern(&DecodeOptions::default().with_limits(options.limits));
    options.control.tell(Progress::of(Stage::Reading));
    let head = input.head()?;
    let sample = sampling::read(input, &decoding)?;

    options.control.tell(Progress::of(Stage::Comparing));
    let is_evident = content::is_evidently_no_dump(&head, &sample);
    let layouts = if is_evident { Vec::new() } else { search::rank(&sample, &decoding.stop) };
    decoding.stop.check()?;
    let guesses = shortlist::of(&sample, &layouts);
    let (content, mut diagnostics) = content::describe(&head, &sample, !guesses.is_empty());
    diagnostics.extend(shortlist::doubts(&sample, &guesses));

    let is_drawn = options.sheet && !guesses.is_empty();
    let sheet = is_drawn.then(|| sheet::draw(&sample, &guesses, &decoding)).transpose()?;
    decoding.stop.check()?;
    let bytes = sample.has_end.then_some(sample.dump_len);
    Ok(Guesses { bytes, content, guesses, sheet, diagnostics })
}

/// Adds the best guess to an error that says that one of `inputs` has no known type, or the wrong length for its
/// layout. A pipe has been used up by then, so nothing is guessed of it.
pub(crate) fn advise(
    error: Error,
    inputs: &mut [Input],
    limits: Limits,
    control: &Control,
) -> Error {
    let input = inputs.iter_mut().find(|input| input.name() == error.file().unwrap_or_default());
    let Some(input) = input.filter(|_| error.is_about_layout()) else { return error };
    if !matches!(input.size(), Ok(Some(_))) {
        return error;
    }
    let options = GuessOptions::default().with_limits(limits).with_control(control.inner());
    let found = examine(input, &options).ok();
    let Some(best) = found.and_then(|found| found.guesses.into_iter().next()) else { return error };
    let then =
        |remedy: Option<&str>| remedy.map(|own| format!(". Otherwise, {own}")).unwrap_or_default();
    let remedy = format!(
        "its bytes look most like raw {}, and `guess::guess` gives more{}",
        best.raw(),
        then(error.library_remedy())
    );
    let flag_remedy = format!(
        "its bytes look most like {}, and `pixwring guess` shows more{}",
        best.flags().join(" "),
        then(error.command_remedy())
    );
    error.remedy(remedy).flag_remedy(flag_remedy)
}
