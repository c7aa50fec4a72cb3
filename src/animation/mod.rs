//! Frames and time, shared by GIF and APNG.
//!
//! Both formats store an animation as patches: rectangles to draw on a canvas, each with a rule for
//! what becomes of it afterwards. A format's reader yields patches (`stored`), and the `player`
//! draws them on a `canvas`. Going the other way, `changes` finds what a patch has to cover, `backdrop`
//! what each disposal leaves for it, and `readers` says which patches every common reader shows rightly.

pub(crate) mod backdrop;
pub(crate) mod canvas;
pub(crate) mod changes;
pub(crate) mod delay;
pub(crate) mod gather;
pub(crate) mod player;
pub(crate) mod readers;
pub(crate) mod rows;
#[cfg(feature = "optimize")]
pub(crate) mod source;
pub(crate) mod stored;
