//! Makes a PNG, APNG or GIF smaller, and unless told to changes nothing that shows: the job behind `pixwring optimize`.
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
//! Optimising a lossless result again gains nothing. That holds because every candidate depends on the pixels
//! alone, and not on how the input stored them, except for one: the input's own rows or frames,
//! compressed again. For a result, that is the candidate that it came from. In the few cases where this
//! fails, the result is optimised in its turn.

mod gif;
mod lossy;
mod options;
mod planner;
mod png;
mod verify;

pub use crate::format::output::metadata::Strip;
pub use options::{Keep, OptimizeOptions};

use crate::base::defect::{Defect, DefectKind};
use crate::base::error::{Error, ErrorKind, Result};
use crate::format::sniff::{FileType, HEAD_LEN, wrong_type};

/// A file at its smallest.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Optimized {
    /// The file. Where nothing was gained it is the input, less what was stripped.
    pub bytes: Vec<u8>,
    /// What came of it.
    pub outcome: Outcome,
    /// Whether the deadline or the cancel flag ended the search early.
    pub was_stopped: bool,
    /// The input's defects.
    pub defects: Vec<Defect>,
    /// What was left undone or left out, and why. They can hold text from the file.
    pub warnings: Vec<String>,
    /// Whether it looks different, which it does only if that was asked for.
    pub is_lossy: bool,
    /// What was chosen to fit a budget.
    pub notes: Vec<String>,
}

/// What came of optimising a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// It is smaller, if only by what was stripped.
    Smaller,
    /// Nothing smaller was found.
    Unchanged,
    /// It has a C2PA signature, which any change would break, and no stripping was asked for.
    Signed,
}

/// What either format's optimiser finds.
#[derive(Default)]
struct Found {
    is_signed: bool,
    /// The input as it is, less what is to be stripped.
    stripped: Vec<u8>,
    /// The best file with new pixel data, and what that leaves out.
    rewritten: Option<Vec<u8>>,
    dropped: Option<String>,
    /// Whether the result may have candidates that the input had not.
    may_gain_again: bool,
    defects: Vec<Defect>,
    warnings: Vec<String>,
}

impl Found {
    /// Whether there is any call to search, and a warning if that is because of a defect.
    fn may_rewrite(&mut self, options: &OptimizeOptions) -> bool {
        use DefectKind::*;
        // Viewers disagree about these, and each should go on showing what it does.
        let is_disputed = |defect: &&Defect| {
            matches!(
                defect.kind(),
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
        };
        if let Some(defect) = self.defects.iter().find(is_disputed) {
            let kind = defect.kind().name();
            self.warnings.push(format!(
                "its pixels are not touched while it has its {kind} defect, over which viewers differ"
            ));
            // Stripping may take the defect away.
            self.may_gain_again = true;
            return false;
        }
        self.is_signed &= options.strip == Strip::None;
        !self.is_signed && !options.stop.is_due()
    }
}

/// Optimises a whole file.
///
/// Fails if it is not a PNG or GIF, if it does not decode in full, or if it is over the limits.
pub fn optimize(file: &[u8], options: &OptimizeOptions) -> Result<Optimized> {
    lossy::go_on(file, optimize_losslessly(file, options)?, options)
}

fn optimize_losslessly(file: &[u8], options: &OptimizeOptions) -> Result<Optimized> {
    let found = match FileType::detect(file) {
        Some(FileType::Png) => png::search(file, options),
        Some(FileType::Gif) => gif::search(file, options),
        _ => Err(wrong_type(&file[..file.len().min(HEAD_LEN)], "PNG or GIF")),
    };
    let Found { is_signed, stripped, rewritten, dropped, may_gain_again, defects, mut warnings } =
        found?;
    let mut was_stopped = options.stop.is_due();
    let mut bytes = stripped;
    if let Some(rewritten) = rewritten.filter(|rewritten| rewritten.len() < bytes.len()) {
        bytes = rewritten;
        warnings.extend(dropped);
    }
    let outcome = match bytes.len() < file.len() {
        _ if is_signed && options.strip == Strip::None => Outcome::Signed,
        true => Outcome::Smaller,
        false => Outcome::Unchanged,
    };
    if outcome != Outcome::Smaller {
        bytes = file.into();
    } else if !verify::shows_the_same(file, &bytes, options)? {
        return Err(Error::new(
            ErrorKind::Corrupt,
            "the optimised file does not show what this one does, so it was thrown away",
        )
        .remedy("this is a fault in pixwring, so please report it"));
    }
    // A defect can rule a candidate out, and rewriting mends most.
    if (may_gain_again || !defects.is_empty()) && outcome == Outcome::Smaller {
        let again = optimize_losslessly(&bytes, options)?;
        (bytes, was_stopped) = (again.bytes, again.was_stopped);
    }
    Ok(Optimized {
        bytes,
        outcome,
        was_stopped,
        defects,
        warnings,
        is_lossy: false,
        notes: Vec::new(),
    })
}
