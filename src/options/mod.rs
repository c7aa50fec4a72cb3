//! Options by name, with their parsing and their checks, as the command has them.
//!
//! A front end that gets its options as text, such as a server or another language, hands them over as they
//! come, and so accepts and refuses exactly what the command does.
//!
//! ```
//! use pixwring::convert::convert;
//! use pixwring::options::NamedOptions;
//! use pixwring::Input;
//!
//! let named = NamedOptions::default().with("to", "gif").with("width", 32).with("max_bytes", "8kB");
//! let settings = named.for_convert()?;
//! let input = Input::from_path("fixtures/bounce.apng");
//! let report = convert([input], &settings.reading, &settings.options, Vec::new())?;
//! assert!(report.width == 32 && report.bytes <= 8000);
//!
//! let error = named.with("exact", true).for_convert().unwrap_err();
//! assert_eq!(error.to_string(), "--max-bytes gives up what --exact keeps; leave one out");
//! # Ok::<(), pixwring::Error>(())
//! ```

// Some values are parsed only for the command's own flags. The full build checks for dead code.
#![cfg_attr(not(feature = "cli"), allow(dead_code))]

pub(crate) mod converting;
mod editing;
pub(crate) mod examining;
pub(crate) mod foreign;
mod lossy;
mod named;
pub(crate) mod optimizing;
pub(crate) mod reading;
mod stripping;
pub(crate) mod tracing;
pub(crate) mod values;

pub use named::{NamedOptions, Settings};
