//! Codes as people type them: lists of tokens, strings of bits, and bytes in hexadecimal.
//!
//! In a list, spaces, commas and semicolons separate, and brackets of any kind group. A symbol that
//! is one of those goes in quotes. So JSON is a list, and so is `(0,a) (1,b)`.

use std::iter::Peekable;
use std::str::Chars;

use super::alphabet::Alphabet;
use crate::base::error::{Error, Result};
use crate::textbook::parts::Fault;
use crate::textbook::parts::bits::Writer;

const OPENING: &str = "([{<⟨〈";
const CLOSING: &str = ")]}>⟩〉";

fn is_separator(letter: char) -> bool {
    letter.is_whitespace() || ",;，\u{feff}".contains(letter)
}

/// The refusal of the token with this `number`, counting from 1.
pub(super) fn bad_token(number: usize, Fault(cause): Fault) -> Error {
    Error::argument(format!("token {number} cannot be decoded: {cause}"))
        .remedy("check the codes, and that the settings are those that they were made with")
}

struct Item {
    text: String,
    is_quoted: bool,
    /// How many brackets come before it. Items with none between them have the same.
    group: usize,
}

impl Item {
    fn number(&self) -> Option<usize> {
        self.text.parse().ok().filter(|_| !self.is_quoted)
    }
}

pub(super) struct List {
    items: Vec<Item>,
    next: usize,
}

fn unquote(letters: &mut Peekable<Chars<'_>>, quote: char) -> Option<String> {
    let mut text = String::new();
    loop {
        text.push(match letters.next()? {
            '\\' => match letters.next()? {
                'n' => '\n',
                'r' => '\r',
                't' => '\t',
                'b' => '\u{8}',
                'f' => '\u{c}',
                'u' => char::from_u32(
                    u32::from_str_radix(&letters.take(4).collect::<String>(), 16).ok()?,
                )?,
                other => other,
            },
            letter if letter == quote => return Some(text),
            letter => letter,
        });
    }
}

impl List {
    pub(super) fn parse(list: &str) -> Result<Self> {
        let (mut letters, mut items, mut group) = (list.chars().peekable(), Vec::new(), 0);
        let is_bracket = |letter| OPENING.contains(letter) || CLOSING.contains(letter);
        while let Some(letter) = letters.next() {
            if is_bracket(letter) {
                group += 1;
            } else if let Some(place) = "\"'“‘".chars().position(|quote| quote == letter) {
                let text =
                    unquote(&mut letters, ['"', '\'', '”', '’'][place]).ok_or_else(|| {
                        Error::argument(format!(
                            "item {} of the list has no closing quote, or a bad escape",
                            items.len() + 1
                        ))
                        .remedy("write it as JSON would")
                    })?;
                items.push(Item { text, is_quoted: true, group });
            } else if !is_separator(letter) {
                let rest = std::iter::from_fn(|| {
                    letters.next_if(|&next| !is_separator(next) && !is_bracket(next))
                });
                items.push(Item {
                    text: [letter].into_iter().chain(rest).collect(),
                    is_quoted: false,
                    group,
                });
            }
        }
        Ok(Self { items, next: 0 })
    }

    /// The items that could be symbols.
    pub(super) fn letters(&self) -> impl Iterator<Item = char> {
        self.items.iter().filter_map(|item| item.text.parse().ok())
    }

    pub(super) fn len(&self) -> usize {
        self.items.len()
    }

    pub(super) fn is_empty(&self) -> bool {
        self.next == self.items.len()
    }

    pub(super) fn starts_with_number(&self) -> bool {
        self.items.get(self.next).and_then(Item::number).is_some()
    }

    /// Whether two numbers come next, in brackets of their own.
    pub(super) fn starts_with_pair(&self) -> bool {
        let group_at = |place: usize| self.items.get(place).map(|item| item.group);
        let (group, before) = (group_at(self.next), self.next.checked_sub(1).and_then(group_at));
        self.starts_with_number()
            && group_at(self.next + 1) == group
            && ![before, group_at(self.next + 2), Some(0)].contains(&group)
    }

    fn take<T>(&mut self, wanted: &str, read: impl FnOnce(&Item) -> Option<T>) -> Result<T> {
        self.next += 1;
        let item = self.items.get(self.next - 1);
        item.and_then(read).ok_or_else(|| {
            let found = item.map_or("missing".into(), |item| format!("{:?}", item.text));
            Error::argument(format!("item {} of the list is {found}", self.next))
                .remedy(format!("write {wanted} there"))
        })
    }

    pub(super) fn number(&mut self) -> Result<usize> {
        self.take("a whole number", |item| item.number().filter(|&number| number < 1 << 24))
    }

    /// A byte, which may be written as a negative difference.
    pub(super) fn byte(&mut self) -> Result<u8> {
        let read = |item: &Item| {
            item.text
                .parse()
                .or_else(|_| item.text.replace('−', "-").parse().map(i8::cast_unsigned))
                .ok()
        };
        self.take("a number from 0 to 255", read)
    }

    pub(super) fn bytes(mut self) -> Result<Vec<u8>> {
        (0..self.items.len()).map(|_| self.byte()).collect()
    }

    /// An item of at least one symbol, and no more than `most`.
    pub(super) fn symbols(&mut self, alphabet: &Alphabet, most: usize) -> Result<Vec<u8>> {
        let read = |item: &Item| {
            alphabet.symbols(&item.text, "").ok().filter(|found| (1..=most).contains(&found.len()))
        };
        self.take(
            if most == 1 { "one symbol of the alphabet" } else { "an index or a pair of symbols" },
            read,
        )
    }

    pub(super) fn symbol(&mut self, alphabet: &Alphabet) -> Result<u8> {
        Ok(self.symbols(alphabet, 1)?[0])
    }

    /// `null`, or nothing, may stand for the last symbol of all.
    pub(super) fn symbol_or_end(&mut self, alphabet: &Alphabet) -> Result<Option<u8>> {
        match &self.items[self.next..] {
            [] => Ok(None),
            [last] if !last.is_quoted && last.text.eq_ignore_ascii_case("null") => {
                self.take("", |_| Some(None))
            }
            _ => self.symbol(alphabet).map(Some),
        }
    }
}

/// The values of the digits in `text`, among which there may be spaces and other separators.
fn digits(text: &str, radix: u32, what: &str) -> Result<Vec<u8>> {
    let letters = text
        .chars()
        .enumerate()
        .filter(|&(_, letter)| !is_separator(letter) && !"_|:\"".contains(letter));
    let digit = |(place, letter): (usize, char)| {
        letter.to_digit(radix).map(|digit| digit as u8).ok_or_else(|| {
            Error::argument(format!("character {} of the codes is {letter:?}", place + 1))
                .remedy(format!("write only {what}"))
        })
    };
    letters.map(digit).collect()
}

pub(super) fn bits(text: &str) -> Result<Writer> {
    let mut bits = Writer::default();
    digits(text, 2, "zeros and ones")?.into_iter().for_each(|digit| bits.bit(digit == 1));
    Ok(bits)
}

/// The stream of GIF's LZW or of Deflate that was given as bits or in hexadecimal, if one was.
pub(super) fn packed(bits_text: &Option<String>, hex: &Option<String>) -> Result<Option<Vec<u8>>> {
    if let Some(text) = bits_text {
        return Ok(Some(bits(text)?.bytes().iter().map(|byte| byte.reverse_bits()).collect()));
    }
    let Some(hex) = hex else { return Ok(None) };
    match digits(&hex.replace("0x", "  "), 16, "hexadecimal digits")?.as_chunks() {
        (pairs, []) => Ok(Some(pairs.iter().map(|[high, low]| high << 4 | low).collect())),
        _ => Err(Error::argument("the codes have an odd number of digits")
            .remedy("write two for each byte")),
    }
}
