//! Static and digram coding, whose dictionaries do not change.

use super::drive::{Sent, Traced, alphabet_for, check_symbols, run};
use crate::base::error::{Error, Result};
use crate::textbook::Method;
use crate::textbook::coders::digram::Dictionary;
use crate::textbook::coders::static_pairs::{StaticPairs, Token, english};
use crate::textbook::parts::Decoded;
use crate::textbook::parts::bits::{Reader, Writer, bits_for};
use crate::textbook::settings::Setting;
use crate::trace::alphabet::Alphabet;
use crate::trace::options::TraceOptions;
use crate::trace::report::{Table, Trace, Value, row};
use crate::trace::typed::List;

/// The symbols of each entry, of which there are from `shortest` to two.
fn entries(listed: &[String], alphabet: &Alphabet, shortest: usize) -> Result<Vec<Vec<u8>>> {
    let entry = |(place, entry): (usize, &String)| {
        let refusal = |cause: &str| {
            Error::argument(format!("entry {} of the dictionary, {entry:?}, {cause}", place + 1))
        };
        match alphabet.symbols(entry, &format!("the entry {entry:?}"))? {
            _ if listed[..place].contains(entry) => {
                Err(refusal("is there twice").remedy("list it once"))
            }
            symbols if (shortest..=2).contains(&symbols.len()) => Ok(symbols),
            symbols => Err(refusal(&format!("has {} symbols", symbols.len())).remedy(format!(
                "give each {}; a space counts as one",
                ["one or two", "two"][shortest - 1]
            ))),
        }
    };
    if listed.is_empty() {
        return Err(Error::argument("the dictionary is empty").remedy("give it an entry"));
    }
    listed.iter().enumerate().map(entry).collect()
}

fn table(entries: &[impl AsRef<[u8]>], alphabet: &Alphabet) -> Table {
    let mut table = Table::new("dictionary", &["index", "bits", "entry"]);
    let width = bits_for(entries.len()) as usize;
    for (index, entry) in entries.iter().enumerate() {
        table.push(row![index, format!("{index:0width$b}"), alphabet.all_of(entry.as_ref())]);
    }
    table
}

struct Static<'a> {
    coder: StaticPairs,
    alphabet: &'a Alphabet,
}

pub(in crate::trace) fn static_pairs(options: &TraceOptions) -> Result<Trace> {
    let (alphabet, pairs) = match &options.dictionary {
        Some(listed) => {
            let alphabet = alphabet_for(options, listed.concat().chars())?;
            let pairs =
                entries(listed, &alphabet, 2)?.iter().map(|pair| [pair[0], pair[1]]).collect();
            (alphabet, pairs)
        }
        None if options.alphabet.is_some() => {
            return Err(Error::argument(
                "the built-in dictionary is for bytes, and not for an alphabet",
            )
            .remedy("give a dictionary too"));
        }
        None => (Alphabet::Bytes, english()),
    };
    let table = table(&pairs, &alphabet);
    let coder = StaticPairs { pairs, symbol_bits: alphabet.symbol_bits() };
    let coder = Static { coder, alphabet: &alphabet };
    Ok(run(coder, &alphabet, 0, options)?.with_table(table))
}

impl Traced for Static<'_> {
    type Token = Token;
    const COLUMNS: [&'static [&'static str]; 2] = [&[], &[]];

    fn encode(&self, text: &[u8], out: &mut Writer, sent: &mut dyn FnMut(Sent<Token>, &Writer)) {
        for (token, pair) in self.coder.parse(text).zip(text.chunks(2)) {
            self.coder.write(token, out);
            sent(Sent { token, len: pair.len(), cells: Vec::new() }, out);
        }
    }

    fn read(&self, input: &mut Reader<'_>) -> Decoded<Token> {
        self.coder.read(input)
    }

    fn read_typed(&self, list: &mut List) -> Result<Token> {
        if list.starts_with_number() {
            return list.number().map(Token::Index);
        }
        let symbols = list.symbols(self.alphabet, 2)?;
        Ok(Token::Plain(symbols[0], symbols.get(1).copied()))
    }

    fn expand(&mut self, token: Token, text: &mut Vec<u8>) -> Decoded<Vec<Value>> {
        let start = text.len();
        self.coder.expand(token, text)?;
        check_symbols(self.alphabet, text[start..].iter().copied()).map(|()| Vec::new())
    }

    fn show(&self, token: Token) -> Value {
        match token {
            Token::Index(index) => Value::of(index),
            Token::Plain(first, second) => {
                self.alphabet.all_of(&[first].into_iter().chain(second).collect::<Vec<_>>())
            }
        }
    }
}

pub(in crate::trace) fn digram(options: &TraceOptions) -> Result<Trace> {
    let listed_letters = options.dictionary.iter().flatten().flat_map(|entry| entry.chars());
    let alphabet = Alphabet::of(options.text().chars().chain(listed_letters))?;
    let text = alphabet.symbols(options.text(), "the text")?;
    let dictionary = match (&options.dictionary, options.max_bits) {
        (Some(_), Some(_)) => {
            return Err(Error::argument("both a dictionary and its size are given")
                .remedy("give one of them"));
        }
        (Some(listed), None) => Dictionary(entries(listed, &alphabet, 1)?),
        (None, _) if options.text.is_none() => {
            return Err(Error::argument("the codes mean nothing without their dictionary")
                .remedy("give that too"));
        }
        (None, max_bits) => {
            let range = alphabet.symbol_bits()..=*Setting::MaxBits.range(Method::Digram).end();
            let max_bits =
                Setting::MaxBits.check(max_bits.unwrap_or(range.start() + 1), range, "digram")?;
            Dictionary::of(&text, 1 << max_bits)
        }
    };
    let coded: usize = dictionary.parse(&text).map(|index| dictionary.0[index].len()).sum();
    if let Some(&symbol) = text.get(coded) {
        let letter = alphabet.spell(&[symbol]);
        return Err(Error::argument(format!(
            "symbol {} of the text, {letter:?}, is not in the dictionary",
            coded + 1
        ))
        .remedy("give every single symbol an entry")
        .flag_remedy("give every single symbol an entry, and write a comma as \\,"));
    }
    let table = table(&dictionary.0, &alphabet);
    Ok(run(dictionary, &alphabet, 0, options)?.with_table(table))
}

impl Traced for Dictionary {
    type Token = usize;
    const COLUMNS: [&'static [&'static str]; 2] = [&[], &[]];

    fn encode(&self, text: &[u8], out: &mut Writer, sent: &mut dyn FnMut(Sent<usize>, &Writer)) {
        for index in self.parse(text) {
            out.number(index, self.index_bits());
            sent(Sent { token: index, len: self.0[index].len(), cells: Vec::new() }, out);
        }
    }

    fn read(&self, input: &mut Reader<'_>) -> Decoded<usize> {
        input.number(self.index_bits())
    }

    fn read_typed(&self, list: &mut List) -> Result<usize> {
        list.number()
    }

    fn expand(&mut self, index: usize, text: &mut Vec<u8>) -> Decoded<Vec<Value>> {
        Dictionary::expand(self, index, text).map(|()| Vec::new())
    }

    fn show(&self, index: usize) -> Value {
        Value::of(index)
    }
}
