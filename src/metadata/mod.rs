//! The one policy for metadata: nothing is dropped or changed without being asked for or reported.
//!
//! `table` says what each known chunk and extension means, whether it changes the look, and what makes it
//! untrue. `selection` is what the user asked to keep. `appearance` sums up what some metadata does to a
//! picture, `profile` gives the colour space to convert it from, and `reframe` corrects it for a crop, a resize or
//! a turn. Every job that rewrites a file asks here.

#[cfg(feature = "optimize")]
pub(crate) mod appearance;
#[cfg(feature = "optimize")]
pub(crate) mod profile;
#[cfg(feature = "optimize")]
pub(crate) mod reframe;
#[cfg(feature = "optimize")]
pub(crate) mod selection;
pub(crate) mod table;
