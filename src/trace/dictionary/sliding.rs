//! LZ77 and LZSS, whose dictionary is a sliding window.

use super::drive::{Sent, Traced, alphabet_for, check_symbols, run};
use crate::base::error::{Error, Result};
use crate::textbook::Method;
use crate::textbook::coders::lz77::{Lz77, Triple};
use crate::textbook::coders::lzss::{Lzss, Token};
use crate::textbook::parts::bits::{Reader, Writer};
use crate::textbook::parts::window::Match;
use crate::textbook::parts::{Decoded, Fault};
use crate::textbook::settings::Setting;
use crate::trace::alphabet::Alphabet;
use crate::trace::options::TraceOptions;
use crate::trace::report::{Trace, Value, row};
use crate::trace::typed::List;

/// How a window is set and shown.
struct View {
    alphabet: Alphabet,
    search: usize,
    lookahead: usize,
    skip: usize,
    /// What is taken off a distance for show.
    shift: usize,
}

impl View {
    fn new(method: Method, options: &TraceOptions) -> Result<Self> {
        // Tokens say their own sizes, so they are held only to limits that were asked for.
        let size = |setting: Setting, given: Option<u32>| {
            let widest = options.tokens.as_ref().map(|_| *setting.range(method).end());
            setting.value(method, given.or(widest)).map(|size| size as usize)
        };
        let shift = match options.first_offset.unwrap_or(1) {
            first @ (0 | 1) => 1 - first as usize,
            other => {
                return Err(Error::argument(format!("distances cannot count from {other}"))
                    .remedy("choose 0 or 1"));
            }
        };
        Ok(Self {
            alphabet: alphabet_for(options, std::iter::empty())?,
            search: size(Setting::Search, options.search)?,
            lookahead: size(Setting::Lookahead, options.lookahead)?,
            skip: options.skip.unwrap_or(0),
            shift,
        })
    }

    fn window(&self, text: &[u8]) -> Value {
        self.alphabet.end_of(&text[text.len().saturating_sub(self.search)..])
    }

    /// The window and the look-ahead when `read` symbols have been read.
    fn both(&self, text: &[u8], read: usize) -> Vec<Value> {
        let (behind, ahead) = text.split_at(read);
        vec![self.window(behind), self.alphabet.start_of(&ahead[..ahead.len().min(self.lookahead)])]
    }

    fn show(&self, Match { distance, len }: Match) -> Vec<Value> {
        row![distance.saturating_sub(self.shift), len]
    }

    fn read_typed(&self, list: &mut List) -> Result<Match> {
        Ok(match (list.number()? + self.shift, list.number()?) {
            (_, 0) => Match::default(),
            (distance, len) => Match { distance, len },
        })
    }

    fn check(&self, found: Match, max_len: usize) -> Decoded<()> {
        let fits = found.distance <= self.search && found.len <= max_len;
        fits.then_some(()).ok_or(Fault("a match does not fit the window and the look-ahead"))
    }
}

const COLUMNS: [&[&str]; 2] = [&["window", "lookahead"], &["window"]];

pub(in crate::trace) fn lz77(options: &TraceOptions) -> Result<Trace> {
    let view = View::new(Method::Lz77, options)?;
    let coder = Lz77 {
        search: view.search,
        lookahead: view.lookahead,
        symbol_bits: view.alphabet.symbol_bits(),
    };
    run(Triples { coder, view: &view }, &view.alphabet, view.skip, options)
}

struct Triples<'a> {
    coder: Lz77,
    view: &'a View,
}

impl Traced for Triples<'_> {
    type Token = Triple;
    const COLUMNS: [&'static [&'static str]; 2] = COLUMNS;

    fn encode(&self, text: &[u8], out: &mut Writer, sent: &mut dyn FnMut(Sent<Triple>, &Writer)) {
        let mut read = self.view.skip;
        for token in self.coder.parse(text, read) {
            let len = token.found.len + usize::from(token.next.is_some());
            self.coder.write(token, out);
            sent(Sent { token, len, cells: self.view.both(text, read) }, out);
            read += len;
        }
    }

    fn read(&self, input: &mut Reader<'_>) -> Decoded<Triple> {
        self.coder.read(input)
    }

    fn read_typed(&self, list: &mut List) -> Result<Triple> {
        Ok(Triple {
            found: self.view.read_typed(list)?,
            next: list.symbol_or_end(&self.view.alphabet)?,
        })
    }

    fn expand(&mut self, triple: Triple, text: &mut Vec<u8>) -> Decoded<Vec<Value>> {
        self.view.check(triple.found, self.view.lookahead - 1)?;
        check_symbols(&self.view.alphabet, triple.next)?;
        triple.expand(text).map(|()| vec![self.view.window(text)])
    }

    fn show(&self, Triple { found, next }: Triple) -> Value {
        Value::List([self.view.show(found), vec![self.view.alphabet.one(next)]].concat())
    }
}

pub(in crate::trace) fn lzss(options: &TraceOptions) -> Result<Trace> {
    let view = View::new(Method::Lzss, options)?;
    let coder = Lzss {
        search: view.search,
        lookahead: view.lookahead,
        symbol_bits: view.alphabet.symbol_bits(),
    };
    let shortest = options.min_match.unwrap_or(1) as usize;
    if !(1..=view.lookahead).contains(&shortest) {
        return Err(Error::argument(format!("the shortest match cannot be {shortest}"))
            .remedy(format!("choose from 1 to the look-ahead, which is {}", view.lookahead)));
    }
    run(Flagged { coder, view: &view, shortest }, &view.alphabet, view.skip, options)
}

struct Flagged<'a> {
    coder: Lzss,
    view: &'a View,
    shortest: usize,
}

impl Traced for Flagged<'_> {
    type Token = Token;
    const COLUMNS: [&'static [&'static str]; 2] = COLUMNS;

    fn encode(&self, text: &[u8], out: &mut Writer, sent: &mut dyn FnMut(Sent<Token>, &Writer)) {
        let mut read = self.view.skip;
        for token in self.coder.parse(text, read, self.shortest) {
            let len = if let Token::Match(found) = token { found.len } else { 1 };
            self.coder.write(token, out);
            sent(Sent { token, len, cells: self.view.both(text, read) }, out);
            read += len;
        }
    }

    fn read(&self, input: &mut Reader<'_>) -> Decoded<Token> {
        self.coder.read(input)
    }

    fn read_typed(&self, list: &mut List) -> Result<Token> {
        if list.starts_with_pair() {
            return self.view.read_typed(list).map(Token::Match);
        }
        list.symbol(&self.view.alphabet).map(Token::Symbol)
    }

    fn expand(&mut self, token: Token, text: &mut Vec<u8>) -> Decoded<Vec<Value>> {
        match token {
            Token::Symbol(symbol) => check_symbols(&self.view.alphabet, [symbol])?,
            Token::Match(Match { len: 0, .. }) => return Err(Fault("a match has no length")),
            Token::Match(found) => self.view.check(found, self.view.lookahead)?,
        }
        token.expand(text).map(|()| vec![self.view.window(text)])
    }

    fn show(&self, token: Token) -> Value {
        match token {
            Token::Symbol(symbol) => self.view.alphabet.one(Some(symbol)),
            Token::Match(found) => Value::List(self.view.show(found)),
        }
    }
}
