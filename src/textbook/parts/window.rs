//! The sliding window of LZ77 and LZSS: where did the coming symbols last occur at length?
//!
//! Trying every place in the window would give the same answers. To be quicker, each symbol and each
//! pair of symbols has a queue of the places in the window where it starts.

use std::collections::VecDeque;
use std::iter::zip;

use foldhash::HashMap;

use super::{Decoded, Fault};

/// "Go back `distance` symbols and copy `len`." With no match, both are 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Match {
    pub(crate) distance: usize,
    pub(crate) len: usize,
}

impl Match {
    /// Copies a symbol at a time, so a match longer than its distance repeats what it has just made.
    pub(crate) fn copy(self, text: &mut Vec<u8>) -> Decoded<()> {
        if self.len > 0 && !(1..=text.len()).contains(&self.distance) {
            return Err(Fault("a match starts outside the text so far"));
        }
        (0..self.len).for_each(|_| text.push(text[text.len() - self.distance]));
        Ok(())
    }
}

pub(crate) struct Window<'a> {
    text: &'a [u8],
    size: usize,
    /// The window ends here, and the look-ahead starts.
    end: usize,
    /// The oldest place is at the front.
    places: HashMap<(u8, Option<u8>), VecDeque<usize>>,
}

impl<'a> Window<'a> {
    pub(crate) fn new(text: &'a [u8], size: usize) -> Self {
        Self { text, size, end: 0, places: HashMap::default() }
    }

    /// All the text that has not entered the window yet.
    pub(crate) fn ahead(&self) -> &'a [u8] {
        &self.text[self.end..]
    }

    pub(crate) fn slide(&mut self, symbols: usize) {
        for place in self.end..self.end + symbols {
            for key in self.keys(place) {
                let queue = self.places.entry(key).or_default();
                while queue.pop_front_if(|oldest| *oldest + self.size <= place).is_some() {}
                queue.push_back(place);
            }
        }
        self.end += symbols;
    }

    /// The longest match of at most `max_len`, and the oldest of those. It starts in the window, but
    /// may run on into the look-ahead.
    pub(crate) fn longest(&self, max_len: usize) -> Match {
        let wanted = &self.ahead()[..max_len.min(self.ahead().len())];
        let mut best = Match::default();
        // The oldest place of the first symbol gives a match of one. Any longer starts with the pair.
        for (key, enough) in zip(self.keys(self.end), [wanted.len().min(1), wanted.len()]) {
            let places = self.places.get(&key).into_iter().flatten();
            for &place in places.filter(|&&place| place + self.size >= self.end) {
                if best.len >= enough {
                    break;
                }
                // Only a place that agrees on the symbol after the best match can beat it.
                if self.text[place + best.len] == wanted[best.len] {
                    let len = zip(&self.text[place..], wanted).take_while(|(a, b)| a == b).count();
                    if len > best.len {
                        best = Match { distance: self.end - place, len };
                    }
                }
            }
        }
        best
    }

    /// The symbol and the pair that start at `place`.
    fn keys(&self, place: usize) -> [(u8, Option<u8>); 2] {
        [(self.text[place], None), (self.text[place], self.text.get(place + 1).copied())]
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::base::testing::seeded;

    proptest! {
        #![proptest_config(seeded(300))]

        #[test]
        fn the_queues_find_what_trying_every_place_does(
            text in proptest::collection::vec(0..3u8, 1..80),
            size in 1..20usize,
            max_len in 0..9usize,
        ) {
            let mut window = Window::new(&text, size);
            for end in 0..text.len() {
                let at = |distance| {
                    let same = zip(&text[end - distance..], &text[end..]).take(max_len);
                    Match { distance, len: same.take_while(|(a, b)| a == b).count() }
                };
                let matches = (1..=size.min(end)).map(at).filter(|found| found.len > 0);
                let plain = matches.max_by_key(|found| found.len).unwrap_or_default();
                prop_assert_eq!(window.longest(max_len), plain);
                window.slide(1);
            }
        }
    }
}
