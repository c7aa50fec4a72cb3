//! The grammar of the language tag in an `iTXt` chunk (BCP 47, section 2.1). Whether its subtags are
//! registered is not checked, since the registry keeps growing.

use std::ops::RangeInclusive;

/// The tags from before the grammar that do not fit it, other than those that start with `i-`.
const IRREGULAR: [&str; 4] = ["en-GB-oed", "sgn-BE-FR", "sgn-BE-NL", "sgn-CH-DE"];

fn is_letters(subtag: &str, len: RangeInclusive<usize>) -> bool {
    len.contains(&subtag.len()) && subtag.bytes().all(|byte| byte.is_ascii_alphabetic())
}

fn is_region(subtag: &str) -> bool {
    is_letters(subtag, 2..=2)
        || (subtag.len() == 3 && subtag.bytes().all(|byte| byte.is_ascii_digit()))
}

fn is_variant(subtag: &str) -> bool {
    subtag.len() > 4 || (subtag.len() == 4 && subtag.as_bytes()[0].is_ascii_digit())
}

/// The empty tag is one too, and says that the language is not known.
pub(super) fn is_tag(tag: &str) -> bool {
    if tag.is_empty() || IRREGULAR.iter().any(|known| known.eq_ignore_ascii_case(tag)) {
        return true;
    }
    let is_subtag = |subtag: &str| {
        (1..=8).contains(&subtag.len()) && subtag.bytes().all(|byte| byte.is_ascii_alphanumeric())
    };
    if !tag.split('-').all(is_subtag) {
        return false;
    }
    let mut subtags = tag.split('-').peekable();
    // Takes up to `most` subtags of one sort, and says whether there was any.
    let mut take = |most: usize, is_wanted: fn(&str) -> bool| {
        std::iter::from_fn(|| subtags.next_if(|subtag| is_wanted(subtag))).take(most).count() > 0
    };
    if take(1, |first| matches!(first, "x" | "X" | "i" | "I")) {
        return take(1, |_| true);
    }
    if take(1, |language| is_letters(language, 2..=3)) {
        take(3, |extended_language| is_letters(extended_language, 3..=3));
    } else if !take(1, |language| is_letters(language, 4..=8)) {
        return false;
    }
    take(1, |script| is_letters(script, 4..=4));
    take(1, is_region);
    take(usize::MAX, is_variant);
    while take(1, |singleton| singleton.len() == 1 && !matches!(singleton, "x" | "X")) {
        if !take(usize::MAX, |extension| extension.len() > 1) {
            return false;
        }
    }
    let has_private_use = take(1, |singleton| matches!(singleton, "x" | "X"));
    has_private_use == take(1, |_| true)
}

#[cfg(test)]
mod tests {
    use super::is_tag;

    #[test]
    fn a_tag_is_told_from_what_only_looks_like_one() {
        let tags = "en EN-gb es-419 zh-Hans-CN zh-cmn-Hans tlh-Cyrl-AQ ar-AE-u-nu-latn x-default \
                    de-CH-1901 sl-rozaj-biske en-US-x-a i-klingon en-GB-oed no-bok";
        for tag in tags.split(' ') {
            assert!(is_tag(tag), "{tag}");
        }
        let others =
            "e 12 en_US en- -en en--US abcdefghi en-US-GB en-u en-x x fr-é en-a-b-cc en-12";
        for other in others.split(' ') {
            assert!(!is_tag(other), "{other}");
        }
    }
}
