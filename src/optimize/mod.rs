//! Makes a PNG, APNG or GIF smaller: the job behind `pixwring optimize`. Unless the options ask for a
//! loss, nothing changes that shows, and no metadata goes. How the pixels are stored may change, and with it
//! the values of samples and indices, unless [`Keep::All`] is set.
//!
//! ```
//! use pixwring::optimize::{OptimizeOptions, Outcome, optimize};
//! use pixwring::{ImageView, PixelFormat, png};
//!
//! let pixels: Vec<u8> = (0..64 * 64).flat_map(|at| [(at % 7 * 40) as u8, 0, 0, 255]).collect();
//! let file = png::encode(ImageView::new(64, 64, PixelFormat::Rgba8, &pixels)?, &Default::default())?;
//! let result = optimize(&file, &OptimizeOptions::default())?;
//! assert!(result.outcome == Outcome::Smaller && result.bytes.len() < file.len());
//! assert_eq!(png::decode(&result.bytes)?.view().convert(PixelFormat::Rgba8)?.as_bytes(), pixels);
//! # Ok::<(), pixwring::Error>(())
//! ```
//!
//! A result is never larger, and a lossless one is decoded and compared with the input before it is returned.
//!
//! Optimising a lossless result again, with the same options, gains nothing.

use crate::base::defect::Strictness;
use crate::base::diagnostic::{Diagnostic, DiagnosticKind};
use crate::base::effort::Effort;
use crate::base::error::{Error, Result};
use crate::convert::pipeline::{self, Destination};
use crate::decode::sniff::FileType;
use crate::encode::options::{OutputOptions, OutputType};
use crate::input::file::{Input, InputOptions};
use crate::lossless;
pub use crate::lossless::{Keep, OptimizeOptions, Optimized, Outcome};
pub use crate::metadata::selection::Strip;

/// Optimises a whole file.
///
/// Fails if it is not a PNG or GIF, if it does not decode in full, or if it is over the limits.
///
/// ```
/// use pixwring::optimize::{Keep, OptimizeOptions, Outcome, optimize};
/// use pixwring::{Effort, ImageView, PixelFormat, png};
///
/// // A mask, whose reader expects a byte for each pixel.
/// let mask = ImageView::new(32, 32, PixelFormat::Gray8, &[255; 32 * 32])?;
/// let file = png::encode(mask, &png::EncodeOptions::default().with_effort(Effort::new(0)?))?;
/// let options = OptimizeOptions::default().with_keep(&[Keep::Depth, Keep::Channels]);
/// let result = optimize(&file, &options)?;
/// assert_eq!(result.outcome, Outcome::Smaller);
/// assert_eq!(png::decode(&result.bytes)?.as_bytes(), [255; 32 * 32]);
/// assert_eq!(optimize(&result.bytes, &options)?.outcome, Outcome::Unchanged);
/// # Ok::<(), pixwring::Error>(())
/// ```
pub fn optimize(file: &[u8], options: &OptimizeOptions) -> Result<Optimized> {
    if options.decoding.strictness == Strictness::Lenient {
        return Err(Error::argument(
            "a damaged file is never optimised, so this cannot be lenient",
        )
        .remedy("use `Strictness::Standard`, and mend a damaged file with `convert` first"));
    }
    let options = &options.governed();
    let mut result = if options.allows_loss() {
        with_or_without_loss(file, options)
    } else {
        without_loss(file, options)
    }?;
    if !result.is_lossy && (options.scoring || options.min_score.is_some()) {
        result.score = Some(100.0);
    }
    Ok(result)
}

fn without_loss(file: &[u8], options: &OptimizeOptions) -> Result<Optimized> {
    let mut result = lossless::optimize(file, options)?;
    if result.outcome == Outcome::Signed {
        let warning = "it is skipped, since any change would break its C2PA signature; --strip drops that, \
                       unless --keep-chunks names it";
        result.say([Diagnostic::warning(DiagnosticKind::Skipped, warning)]);
    }
    Ok(result)
}

/// An image of few colours is often smallest as it is, and one that fits its budget need lose nothing. A quick
/// look tells whether either could be so, and only then is the lossless file searched for in earnest.
fn with_or_without_loss(file: &[u8], options: &OptimizeOptions) -> Result<Optimized> {
    /// Our choices: the effort of the quick look, and by how many times the real search may beat it.
    const QUICK: u8 = 1;
    const MOST_GAIN: u64 = 3;
    let (budget, len) =
        (options.max_bytes.unwrap_or(u64::MAX), |result: &Optimized| result.bytes.len() as u64);
    let mut best =
        without_loss(file, &options.clone().with_effort(options.effort.min(Effort::new(QUICK)?)))?;
    if best.outcome == Outcome::Signed {
        let warning =
            Diagnostic::warning(DiagnosticKind::Budget, "it stays over the budget of bytes");
        best.say((len(&best) > budget).then_some(warning));
        return Ok(best);
    }
    let least = len(&best) / MOST_GAIN;
    let may_fit = options.max_bytes.is_some_and(|budget| least <= budget);
    if may_fit {
        best = without_loss(file, options)?;
    }
    if len(&best) <= budget
        && (best.was_stopped || !(options.quantizing.is_lossy() || options.min_score.is_some()))
    {
        return Ok(best);
    }
    let lossy = with_loss(file, options)?;
    if lossy.score < options.min_score {
        return without_loss(file, options);
    }
    if !may_fit && least < len(&lossy) {
        best = std::cmp::min_by_key(without_loss(file, options)?, best, len);
    }
    Ok(std::cmp::min_by_key(best, lossy, len))
}

/// `file` converted to its own type with the loss that `options` ask for, and optimised.
fn with_loss(file: &[u8], options: &OptimizeOptions) -> Result<Optimized> {
    let is_gif = FileType::detect(file) == Some(FileType::Gif);
    let writing = OutputOptions {
        effort: options.effort,
        threads: options.threads,
        quantizing: options.quantizing.clone(),
        max_bytes: options.max_bytes,
        min_score: options.min_score,
        scoring: options.scoring,
        selection: options.selection.clone(),
        control: options.control.clone(),
        forces_dither: true,
        ..OutputOptions::new(if is_gif { OutputType::Gif } else { OutputType::Png })
    };
    let reading = InputOptions::default().with_decoding(options.decoding.clone());
    let (mut inputs, mut bytes) = ([Input::nameless(file.into())], Vec::new());
    let report = pipeline::run(
        &mut inputs,
        &reading,
        &writing,
        Some(options),
        Destination::Whole(&mut bytes),
    )?;
    let defects = report.defects.into_iter().map(|(_, defect)| defect).collect();
    let mut result = Optimized::new(bytes, Outcome::Smaller, defects);
    // A floor that no loss reaches leaves the pixels as they are.
    result.is_lossy = options.min_score.is_none() || report.chosen_quality.is_some();
    (result.was_stopped, result.score) = (report.was_stopped, report.score);
    result.say(report.diagnostics);
    Ok(result)
}
