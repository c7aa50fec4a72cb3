//! How values are worded in every report, and how text from a file is kept from being more than text.

use std::time::Duration;

use pixwring::inspect::Inspection;
use pixwring::{Blend, Disposal};

/// Control codes, and the marks that break a line or reorder the text around them.
fn is_unsafe(letter: char) -> bool {
    letter.is_control()
        || matches!(letter, '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

pub(super) fn escape_with(text: &str, escape: impl Fn(char) -> String) -> String {
    let mut safe = String::with_capacity(text.len());
    for letter in text.chars() {
        if is_unsafe(letter) { safe += &escape(letter) } else { safe.push(letter) }
    }
    safe
}

/// `text` on one line, with anything that a terminal would act on spelled out.
pub(crate) fn escape(text: &str) -> String {
    escape_with(text, |letter| letter.escape_default().to_string())
}

/// Milliseconds, to the nearest microsecond.
pub(crate) fn millis(time: Duration) -> f64 {
    (time.as_secs_f64() * 1e6).round() / 1e3
}

pub(crate) fn count(number: u64, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

pub(crate) fn plays(plays: u32) -> String {
    if plays == 0 { "endless".into() } else { count(plays.into(), "play") }
}

/// An APNG is an animation even if it has one frame.
pub(crate) fn is_animated(found: &Inspection) -> bool {
    found.is_apng || found.summary.frames > 1
}

/// Under the names that APNG gives them.
pub(crate) fn disposal_name(disposal: Disposal) -> &'static str {
    match disposal {
        Disposal::Keep => "none",
        Disposal::Clear => "background",
        Disposal::Restore => "previous",
    }
}

pub(crate) fn blend_name(blend: Blend) -> &'static str {
    if blend == Blend::Over { "over" } else { "source" }
}

/// At most so many `letters` of `text`, and then how long it is.
pub(crate) fn shorten(text: &str, letters: usize) -> String {
    match text.char_indices().nth(letters) {
        Some((end, _)) => format!("{}... ({} bytes)", &text[..end], text.len()),
        None => text.into(),
    }
}
