//! Puts numbered frames in the order of their numbers, where a shell has put 10 before 2. It compares 0.25
//! with 0.5 by value.

use std::path::PathBuf;

/// A name, cut into its numbers and the text around them.
struct Name<'a> {
    words: Vec<&'a str>,
    /// Each is its runs of digits, which have dots between them.
    numbers: Vec<Vec<&'a str>>,
}

impl<'a> Name<'a> {
    fn parse(mut rest: &'a str) -> Self {
        let (mut words, mut numbers) = (Vec::new(), Vec::<Vec<_>>::new());
        while let Some(start) = rest.find(|letter: char| letter.is_ascii_digit()) {
            let len = rest[start..].bytes().take_while(u8::is_ascii_digit).count();
            let (word, digits) = (&rest[..start], &rest[start..start + len]);
            match numbers.last_mut() {
                Some(number) if word == "." => number.push(digits),
                _ => {
                    words.push(word);
                    numbers.push(vec![digits]);
                }
            }
            rest = &rest[start + len..];
        }
        words.push(rest);
        Self { words, numbers }
    }
}

/// Whether the number at `place` in the names is a decimal fraction, and not a version or two counters.
///
/// A program writes fractions either all to one length, and then both readings agree, or with no needless
/// zero at the end. So `1.10` beside `1.9` is a count, as is any part of `1.2.3`.
fn is_decimal(names: &[Name<'_>], place: usize) -> bool {
    names.iter().all(|name| match name.numbers[place][..] {
        [_] => true,
        [_, fraction] => !fraction.ends_with('0') || fraction.trim_matches('0').is_empty(),
        _ => false,
    })
}

/// Sorts as the number does, however many digits it has.
fn key<'a>(number: &[&'a str], is_decimal: bool) -> Vec<(usize, &'a str)> {
    let part = |(at, digits): (usize, &&'a str)| {
        let significant = digits.trim_start_matches('0');
        if is_decimal && at == 1 { (0, *digits) } else { (significant.len(), significant) }
    };
    number.iter().enumerate().map(part).collect()
}

/// `paths` by their numbers, if they differ in nothing else and are in an order that a shell's `*` gives.
/// Any other order is taken to be meant.
pub(crate) fn by_number(paths: &[PathBuf]) -> Vec<PathBuf> {
    let texts: Vec<_> = paths.iter().map(|path| path.to_string_lossy()).collect();
    let names: Vec<_> = texts.iter().map(|text| Name::parse(text)).collect();
    // Most locales sort as if there were no punctuation.
    let bare = |name: &str| name.replace(|letter: char| !letter.is_alphanumeric(), "");
    let is_listed =
        texts.is_sorted_by(|a, b| a < b) || texts.is_sorted_by(|a, b| a != b && bare(a) <= bare(b));
    let Some(first) = names.first().filter(|_| is_listed) else { return paths.to_vec() };
    if names.iter().any(|name| name.words != first.words) {
        return paths.to_vec();
    }
    let decimals: Vec<_> =
        (0..first.numbers.len()).map(|place| is_decimal(&names, place)).collect();
    let mut sorted: Vec<_> = names.iter().zip(paths).collect();
    sorted.sort_by_cached_key(|(name, _)| {
        let numbers = name.numbers.iter().zip(&decimals);
        numbers.map(|(number, &is_decimal)| key(number, is_decimal)).collect::<Vec<_>>()
    });
    sorted.into_iter().map(|(_, path)| path.clone()).collect()
}
