//! Releases a small library, changes it, and sees what the check makes of that.

use std::sync::LazyLock;

use crate::Interface;

const MANIFEST: &str = r#"
[package]
name = "sample"
edition = "2024"

[features]
default = ["jobs"]
jobs = []
threads = []
"#;

const LIBRARY: &str = r#"
mod geometry {
    #[derive(Clone, Debug)]
    pub struct Size { pub width: u32 }
}
pub use geometry::Size;
pub mod png {
    pub use crate::Size;
    pub struct Encoder<W> { writer: W, rows: u32 }
    impl<W: std::io::Write> Encoder<W> { pub fn finish(self) {} }
    pub enum Filter { Sub, Up }
    pub fn encode(size: Size, filter: Filter) {}
}
pub struct Effort(u8);
#[non_exhaustive] pub struct Report { pub bytes: u64 }
#[non_exhaustive] pub enum Kind { Io, Limit }
pub enum Step { Rows { count: u32 } }
pub trait Sink { fn put(&self); }
pub const fn version() {}
pub fn decode() {}
#[cfg(feature = "jobs")] pub fn convert() {}
"#;

/// Each edit replaces some text, in the library or in its manifest.
fn edited(edits: &[(&str, &str)]) -> Interface {
    let mut files = [("Cargo.toml", MANIFEST.to_owned()), ("src/lib.rs", LIBRARY.to_owned())];
    for (old, new) in edits {
        let (_, text) = files.iter_mut().find(|(_, text)| text.contains(old)).expect(old);
        *text = text.replace(old, new);
    }
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("src")).unwrap();
    for (name, text) in files {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    Interface::of(folder.path()).unwrap()
}

static RELEASED: LazyLock<String> = LazyLock::new(|| edited(&[]).listing());

#[track_caller]
fn assert_breaks(edits: &[(&str, &str)], expected: &[&str]) {
    assert_eq!(edited(edits).breaks(&RELEASED), expected);
}

#[test]
fn moving_a_type_or_renaming_what_is_private_is_no_change() {
    let moved = edited(&[
        ("mod geometry {", "mod base { pub mod size {"),
        ("pub use geometry::Size;", "} pub use base::size::Size;"),
        ("Effort(u8);", "Effort { level: u8 }"),
        ("size: Size", "canvas: Size"),
    ]);
    assert_eq!(moved.listing(), *RELEASED);
}

#[test]
fn additions_are_listed_and_break_nothing() {
    let grown = edited(&[
        ("pub fn decode() {}", "pub const fn decode() {} pub use png::{Encoder, Filter};"),
        ("Clone, Debug", "Clone, Copy, Debug"),
        ("pub bytes: u64", "pub bytes: u64, pub frames: u64"),
        ("Io, Limit", "Io, Limit, Cancelled"),
        ("fn put(&self);", "fn put(&self); fn flush(&self) {}"),
        ("#[cfg(feature = \"jobs\")]", ""),
        ("threads = []", "threads = []\nextra = []"),
    ]);
    assert_eq!(grown.breaks(&RELEASED), [""; 0]);
    assert!(grown.listing().contains("pub sample::Kind::Cancelled = 2\n"));
}

#[test]
fn a_removed_re_export_is_a_break() {
    assert_breaks(
        &[("pub use crate::Size;", "use crate::Size;")],
        &[
            "[no feature] pub struct sample::png::Size",
            "[no feature] exhaustive sample::png::Size { width }",
            "[no feature] pub sample::png::Size::width: u32",
        ],
    );
}

#[test]
fn a_changed_parameter_field_bound_or_constness_is_a_break() {
    assert_breaks(
        &[
            ("filter: Filter", "filter: &Filter"),
            ("bytes: u64", "bytes: u32"),
            ("W: std::io::Write", "W: std::io::Write + Send"),
            ("const fn version", "fn version"),
        ],
        &[
            "[no feature] pub fn sample::png::Encoder<W>::finish(self) in impl<W: io::Write> sample::png::Encoder<W>",
            "[no feature] pub fn sample::png::encode(sample::Size, sample::png::Filter)",
            "[no feature] pub sample::Report::bytes: u64",
            "[no feature] pub const fn sample::version()",
        ],
    );
}

#[test]
fn a_lost_derive_or_auto_trait_is_a_break() {
    assert_breaks(
        &[("Clone, Debug", "Debug"), ("Effort(u8)", "Effort(std::sync::mpsc::Receiver<u8>)")],
        &[
            "[no feature] impl clone::Clone for sample::Size",
            "[no feature] impl marker::Sync for sample::Effort",
        ],
    );
}

#[test]
fn an_addition_that_callers_would_have_to_name_is_a_break() {
    assert_breaks(
        &[
            ("Sub, Up", "Sub, Up, Paeth"),
            ("pub width: u32", "pub width: u32, height: u32"),
            ("count: u32", "count: u32, first: u32"),
            ("fn put(&self);", "fn put(&self); fn flush(&self);"),
        ],
        &[
            "[no feature] exhaustive sample::png::Filter { Sub, Up }",
            "[no feature] exhaustive sample::png::Size { width }",
            "[no feature] exhaustive sample::Step::Rows { count }",
            "[no feature] exhaustive sample::Size { width }",
            "[no feature] exhaustive sample::Sink { put }",
        ],
    );
}

#[test]
fn a_variant_that_renumbers_another_is_a_break() {
    assert_breaks(
        &[("Io, Limit", "Io, Cancelled, Limit")],
        &["[no feature] pub sample::Kind::Limit = 1"],
    );
}

#[test]
fn a_moved_feature_gate_is_a_break() {
    assert_breaks(
        &[
            ("feature = \"jobs\"", "feature = \"threads\""),
            ("pub fn decode", "#[cfg(feature = \"jobs\")] pub fn decode"),
            ("pub const fn", "#[cfg(not(feature = \"threads\"))] pub const fn"),
        ],
        &[
            "[no feature] pub fn sample::decode()",
            "[all features] pub const fn sample::version()",
            "[jobs] pub fn sample::convert()",
        ],
    );
}

#[test]
fn a_feature_that_is_gone_or_enables_less_is_a_break() {
    assert_breaks(
        &[("threads = []", ""), ("[\"jobs\"]", "[]")],
        &["[threads] is no longer a feature", "[default] enables jobs"],
    );
}
