//! The results of jobs as the command writes them: JSON, CSV and HTML.
//!
//! ```
//! use pixwring::inspect::inspect;
//! use pixwring::{Input, report};
//!
//! let found = inspect(Input::from_path("fixtures/bounce.gif"), &Default::default())?;
//! assert!(report::json::inspection("bounce.gif", &found, false).contains(r#""frames":8"#));
//! # Ok::<(), pixwring::Error>(())
//! ```

// Some of the wording serves only the command's text. The full build checks for dead code.
#![cfg_attr(not(feature = "cli"), allow(dead_code))]

pub(crate) mod cells;
pub(crate) mod commands;
pub mod csv;
pub(crate) mod findings;
pub(crate) mod grid;
pub mod html;
pub mod json;
pub(crate) mod savings;
pub(crate) mod words;

pub use grid::Grid;
