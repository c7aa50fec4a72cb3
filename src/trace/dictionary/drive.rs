//! Drives any dictionary coder over a text or its codes, and writes down each step.

use crate::base::error::{Error, Result};
use crate::textbook::parts::bits::{Reader, Writer};
use crate::textbook::parts::{Decoded, Fault};
use crate::trace::alphabet::{Alphabet, MAX_SYMBOLS, check_length};
use crate::trace::options::TraceOptions;
use crate::trace::report::{Table, Trace, Value, digits};
use crate::trace::typed::{self, List, bad_token};

/// One step of an encoder.
pub(super) struct Sent<T> {
    pub(super) token: T,
    /// How many symbols it stands for.
    pub(super) len: usize,
    /// The cells of the coder's own columns.
    pub(super) cells: Vec<Value>,
}

/// A coder as a trace drives it. All the coding is left to the coder itself.
pub(super) trait Traced {
    type Token: Copy;
    /// The coder's own columns, when encoding and when decoding.
    const COLUMNS: [&[&str]; 2];

    /// Encodes `text`, and calls `sent` as each token has been written to `out`.
    fn encode(
        &self,
        text: &[u8],
        out: &mut Writer,
        sent: &mut dyn FnMut(Sent<Self::Token>, &Writer),
    );
    fn read(&self, input: &mut Reader<'_>) -> Decoded<Self::Token>;
    fn read_typed(&self, list: &mut List) -> Result<Self::Token>;
    /// Appends a token's symbols, and returns the cells of the coder's own columns.
    fn expand(&mut self, token: Self::Token, text: &mut Vec<u8>) -> Decoded<Vec<Value>>;
    fn show(&self, token: Self::Token) -> Value;
}

/// The alphabet of a coder that sends plain symbols. Bits alone do not say what those are.
pub(super) fn alphabet_for(
    options: &TraceOptions,
    more: impl Iterator<Item = char>,
) -> Result<Alphabet> {
    if options.bits.is_some() && options.alphabet.is_none() && options.text.is_none() {
        return Err(Error::argument("the bits do not say which symbols there are")
            .remedy("give the alphabet")
            .flag_remedy("list them with --alphabet"));
    }
    let list = List::parse(options.tokens.as_deref().unwrap_or_default())?;
    Alphabet::given_or(&options.alphabet, options.text().chars().chain(list.letters()).chain(more))
}

/// The first `skip` symbols of the text are known to both sides, and not sent.
pub(super) fn run<C: Traced>(
    mut coder: C,
    alphabet: &Alphabet,
    skip: usize,
    options: &TraceOptions,
) -> Result<Trace> {
    let text = alphabet.symbols(options.text(), "the text")?;
    let known = text.get(..skip).ok_or_else(|| {
        Error::argument(format!(
            "{skip} symbols are to be skipped, and the text has {}",
            text.len()
        ))
        .remedy("give a text that starts with what is in the window")
    })?;
    if let Some(list) = &options.tokens {
        return decode(&mut coder, alphabet, known, Codes::Typed(List::parse(list)?));
    }
    let bits = match &options.bits {
        Some(bits) => typed::bits(bits)?,
        None => match encode(&coder, alphabet, &text, skip) {
            (_, bits) if options.is_decoding() => bits,
            (trace, _) => return Ok(trace),
        },
    };
    let trace = decode(&mut coder, alphabet, known, Codes::Bits(&bits, bits.reader()))?;
    Ok(trace.with("bits", digits(bits.bits(0..bits.len()))))
}

fn encode<C: Traced>(coder: &C, alphabet: &Alphabet, text: &[u8], skip: usize) -> (Trace, Writer) {
    let mut steps = Table::steps(&[C::COLUMNS[0], &["read", "token", "bits"]].concat());
    let (mut bits, mut tokens, mut read, mut written) = (Writer::default(), Vec::new(), skip, 0);
    coder.encode(text, &mut bits, &mut |Sent { token, len, cells }, bits| {
        let (symbols, sent) =
            (alphabet.start_of(&text[read..][..len]), digits(bits.bits(written..bits.len())));
        steps.push(cells.into_iter().chain([symbols, coder.show(token), Value::Text(sent)]));
        tokens.push(coder.show(token));
        (read, written) = (read + len, bits.len());
    });
    let trace =
        Trace::new(steps).with("tokens", tokens).with("bits", digits(bits.bits(0..written)));
    let plain_bits = (text.len() - skip) * alphabet.symbol_bits() as usize;
    (trace.with("coded_bits", written).with("text_bits", plain_bits), bits)
}

enum Codes<'a> {
    Typed(List),
    Bits(&'a Writer, Reader<'a>),
}

fn decode<C: Traced>(
    coder: &mut C,
    alphabet: &Alphabet,
    known: &[u8],
    mut codes: Codes<'_>,
) -> Result<Trace> {
    let mut steps = Table::steps(&[&["bits", "token", "output"], C::COLUMNS[1]].concat());
    let (mut text, mut tokens) = (known.to_vec(), Vec::new());
    loop {
        let (number, start) = (tokens.len() + 1, text.len());
        let (token, bits) = match &mut codes {
            Codes::Typed(list) if !list.is_empty() => (coder.read_typed(list)?, None),
            Codes::Bits(bits, input) if !input.is_empty() => {
                let from = input.position();
                let token = coder.read(input).map_err(|fault| bad_token(number, fault))?;
                (token, Some(digits(bits.bits(from..input.position()))))
            }
            _ => {
                return Ok(Trace::new(steps)
                    .with("tokens", tokens)
                    .with("text", alphabet.all_of(&text)));
            }
        };
        let cells = coder.expand(token, &mut text).map_err(|fault| bad_token(number, fault))?;
        check_length(text.len().max(number), MAX_SYMBOLS)?;
        steps.push(
            [Value::of(bits), coder.show(token), alphabet.start_of(&text[start..])]
                .into_iter()
                .chain(cells),
        );
        tokens.push(coder.show(token));
    }
}

/// A field of bits can hold numbers that no symbol has.
pub(super) fn check_symbols(
    alphabet: &Alphabet,
    symbols: impl IntoIterator<Item = u8>,
) -> Decoded<()> {
    let is_known = symbols.into_iter().all(|symbol| alphabet.has_all(&[symbol]));
    is_known.then_some(()).ok_or(Fault("a symbol's number is past the end of the alphabet"))
}
