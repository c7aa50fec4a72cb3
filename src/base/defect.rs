//! Deviations from a specification, and the policy that decides which of them are errors.
//!
//! A decoder never asks how strict it should be. It tells the [`DefectLog`] what it found and how
//! bad that is, and carries on unless the log answers with an error.

use std::fmt;

use super::error::{Error, ErrorKind, Result};

/// How much a decoder puts up with.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Strictness {
    /// Only files that follow the specification.
    Strict,
    /// Also files that browsers show in full. Each deviation is returned as a [`Defect`].
    #[default]
    Standard,
    /// Also truncated or corrupt files: gives the rows and frames that exist.
    Lenient,
}

macro_rules! defect_kinds {
    ($($(#[$doc:meta])* $kind:ident = $name:literal,)*) => {
        /// What sort of deviation a [`Defect`] is.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum DefectKind { $($(#[$doc])* $kind,)* }

        impl DefectKind {
            /// A name for reports that never changes, such as `bad-crc`.
            pub fn name(self) -> &'static str {
                match self { $(Self::$kind => $name,)* }
            }
        }
    };
}

defect_kinds! {
    /// The file or a frame's pixel data ends too early.
    Truncated = "truncated",
    /// Compressed pixel data cannot be decoded from some point on.
    CorruptPixels = "corrupt-pixels",
    /// A frame holds more data than it has pixels.
    SurplusData = "surplus-data",
    /// PNG's `IEND` chunk or GIF's trailer is missing or malformed.
    MissingEnd = "missing-end",
    /// Bytes follow the end of the file's last structure.
    TrailingBytes = "trailing-bytes",
    /// A pixel names a palette entry that does not exist.
    IndexPastPalette = "index-past-palette",
    /// A palette is missing, malformed, too long or not allowed.
    BadPalette = "bad-palette",
    /// A PNG `tRNS` chunk is malformed, too long or not allowed.
    BadTransparency = "bad-transparency",
    /// A PNG chunk does not match its CRC.
    BadCrc = "bad-crc",
    /// The Adler-32 of a PNG's pixel data is wrong or missing.
    BadAdler = "bad-adler",
    /// A Deflate match reaches past the window that the zlib header declares.
    WindowTooSmall = "window-too-small",
    /// A chunk or extension is not where the specification puts it.
    MisplacedChunk = "misplaced-chunk",
    /// A chunk or block that may occur once occurs again.
    Duplicate = "duplicate",
    /// A metadata chunk, an extension or a field that changes no pixel is malformed.
    BadMetadata = "bad-metadata",
    /// Metadata was skipped because it is over the limit.
    MetadataTooLarge = "metadata-too-large",
    /// The data that times and places frames is malformed or out of order.
    BadAnimation = "bad-animation",
    /// The number of frames is not the one declared, or is zero.
    FrameCount = "frame-count",
    /// A frame has no pixels.
    EmptyFrame = "empty-frame",
    /// A GIF frame reaches outside the screen.
    FrameOffCanvas = "frame-off-canvas",
    /// A GIF frame's minimum code size is not from 2 to 8.
    BadCodeSize = "bad-code-size",
    /// A GIF frame's LZW data does not open with a clear code.
    MissingClearCode = "missing-clear-code",
    /// A GIF frame's LZW data does not close with an end code.
    MissingEndCode = "missing-end-code",
    /// A byte or chunk of unknown meaning stands where a known one is required.
    UnknownBlock = "unknown-block",
    /// A file that is marked as GIF87a uses what only GIF89a has.
    WrongVersion = "wrong-version",
}

/// One way in which a file departs from its specification.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Defect {
    kind: DefectKind,
    offset: u64,
    message: String,
    count: u64,
    damage: bool,
}

impl Defect {
    /// What sort of deviation this is.
    pub fn kind(&self) -> DefectKind {
        self.kind
    }

    /// How many bytes into the file it first occurs.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// What is wrong, and what the decoder did about it.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// How often it occurs. A fault in every frame is one defect with a high count.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// Whether the picture may be wrong or incomplete. Only [`Strictness::Lenient`] returns these.
    pub fn is_damage(&self) -> bool {
        self.damage
    }
}

impl fmt::Display for Defect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "at byte {}: {}", self.offset, self.message)?;
        if self.count > 1 {
            write!(f, " ({} times in all)", self.count)?;
        }
        Ok(())
    }
}

/// Our choice: past this many different defects, a new one is counted under the last of its kind,
/// so that a hostile file cannot make the list grow without end.
const MAX_LISTED: usize = 100;

/// Collects defects, or turns them into errors, as the strictness demands.
#[derive(Clone, Debug, Default)]
pub(crate) struct DefectLog {
    strictness: Strictness,
    defects: Vec<Defect>,
}

impl DefectLog {
    pub(crate) fn new(strictness: Strictness) -> Self {
        Self { strictness, defects: Vec::new() }
    }

    pub(crate) fn defects(&self) -> &[Defect] {
        &self.defects
    }

    pub(crate) fn into_defects(self) -> Vec<Defect> {
        self.defects
    }

    /// Notes a deviation that costs no part of the picture. `handling` says what is done about it.
    #[cold]
    pub(crate) fn quirk(
        &mut self,
        kind: DefectKind,
        offset: u64,
        fault: impl fmt::Display,
        handling: &str,
    ) -> Result<()> {
        if self.strictness == Strictness::Strict {
            return Err(Error::corrupt(offset, fault.to_string())
                .remedy("`Strictness::Standard` accepts this, as browsers do")
                .flag_remedy("without --strict this is accepted, as it is by browsers"));
        }
        self.add(Defect { kind, offset, message: join(fault, handling), count: 1, damage: false });
        Ok(())
    }

    /// Notes a fault after which the picture may be wrong or incomplete.
    #[cold]
    pub(crate) fn damage(
        &mut self,
        kind: DefectKind,
        offset: u64,
        fault: impl fmt::Display,
        handling: &str,
    ) -> Result<()> {
        if self.strictness != Strictness::Lenient {
            let truncated = kind == DefectKind::Truncated;
            let kind = if truncated { ErrorKind::Truncated } else { ErrorKind::Corrupt };
            return Err(Error::new(kind, fault.to_string())
                .at(offset)
                .remedy("get an undamaged copy, or recover what is left with `Strictness::Lenient`")
                .flag_remedy("get an undamaged copy, or recover what is left with --lenient"));
        }
        self.add(Defect { kind, offset, message: join(fault, handling), count: 1, damage: true });
        Ok(())
    }

    fn add(&mut self, new: Defect) {
        let full = self.defects.len() >= MAX_LISTED;
        let repeats = |old: &&mut Defect| {
            (old.kind, old.damage) == (new.kind, new.damage) && (full || old.message == new.message)
        };
        match self.defects.iter_mut().rfind(repeats) {
            Some(old) => old.count += 1,
            None => self.defects.push(new),
        }
    }
}

fn join(fault: impl fmt::Display, handling: &str) -> String {
    if handling.is_empty() { fault.to_string() } else { format!("{fault}; {handling}") }
}
