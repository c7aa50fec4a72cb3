//! The extension module `pixwring._native`.
//!
//! The Python half of the package sorts out what a caller passed, and this half runs the crate's jobs on it without
//! the GIL. Neither checks an option or words a report: the crate does. `_native.pyi` has the types.

mod call;
mod command;
mod files;
mod frames;
mod jobs;
mod memory;
mod metadata;
mod options;
mod reading;
mod sources;
mod writing;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::call::{Canceller, provoke_panic};
    #[pymodule_export]
    use crate::command::run_command;
    #[pymodule_export]
    use crate::frames::{Frames, shown_delay, summarize};
    #[pymodule_export]
    use crate::jobs::{compare, diff, guess, inspect, optimize, trace};
    #[pymodule_export]
    use crate::memory::Samples;
    #[pymodule_export]
    use crate::options::{Conversion, read_palette};
    #[pymodule_export]
    use crate::reading::read;
    #[pymodule_export]
    use crate::writing::convert;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
