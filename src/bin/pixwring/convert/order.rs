//! Puts numbered frames in the order of their numbers, where a shell has put 10 before 2.

use std::path::PathBuf;

/// A name's stretches of digits and of other things, in turn.
fn parts(name: &str) -> impl Iterator<Item = &[u8]> {
    name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit())
}

/// `paths` by their numbers, if they differ in nothing else and are in an order that a shell's `*` gives.
/// Any other order is taken to be meant.
pub fn by_number(paths: &[PathBuf]) -> Vec<PathBuf> {
    let names: Vec<_> = paths.iter().map(|path| path.to_string_lossy()).collect();
    let words =
        |name| parts(name).map(|part| if part[0].is_ascii_digit() { &[][..] } else { part });
    // Most locales sort as if there were no punctuation.
    let bare = |name: &str| name.replace(|letter: char| !letter.is_alphanumeric(), "");
    let is_listed =
        names.is_sorted_by(|a, b| a < b) || names.is_sorted_by(|a, b| bare(a) < bare(b));
    let mut sorted = paths.to_vec();
    if is_listed && names.iter().all(|name| words(name).eq(words(&names[0]))) {
        sorted.sort_by_cached_key(|path| {
            let number = |part: &[u8]| str::from_utf8(part).ok()?.parse::<u128>().ok();
            parts(&path.to_string_lossy()).filter_map(number).collect::<Vec<_>>()
        });
    }
    sorted
}
