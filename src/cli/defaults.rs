//! Where the command's defaults differ from the library's.

/// The command is not sharing its process, so it allows more than the library does by default.
pub(super) const MAX_MEMORY: u64 = 2 << 30;

/// A long pipe or clip is better kept on disk than in the memory that the job itself could use.
pub(super) fn control() -> pixwring::Control {
    pixwring::Control::new().with_temporary_files(true)
}
