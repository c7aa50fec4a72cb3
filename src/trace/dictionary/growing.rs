//! LZ78 and LZW, whose dictionary gains a phrase at every step.

use super::drive::{Sent, Traced, alphabet_for, check_symbols, run};
use crate::base::error::Result;
use crate::textbook::Method;
use crate::textbook::coders::lz78::{self, Lz78, Pair};
use crate::textbook::coders::lzw::{self, Lzw};
use crate::textbook::parts::bits::{Reader, Writer};
use crate::textbook::parts::phrases::{Growth, Numbering};
use crate::textbook::parts::{Decoded, Fault};
use crate::textbook::settings::Setting;
use crate::trace::alphabet::Alphabet;
use crate::trace::options::TraceOptions;
use crate::trace::report::{Table, Trace, Value, row};
use crate::trace::typed::List;

/// The cells that say what became of a new phrase.
fn entry(growth: Option<Growth>, first_code: usize, phrase: Value) -> Vec<Value> {
    match growth {
        Some(Growth::Added(code)) => row![first_code + code, phrase],
        Some(Growth::Frozen) => row![Value::Null, "(the dictionary is full)"],
        Some(Growth::Reset) => row![Value::Null, "(the dictionary starts afresh)"],
        None => row![Value::Null, Value::Null],
    }
}

pub(in crate::trace) fn lz78(options: &TraceOptions) -> Result<Trace> {
    let alphabet = alphabet_for(options, std::iter::empty())?;
    let coder = Lz78 {
        max_bits: Setting::MaxBits.value(Method::Lz78, options.max_bits)?,
        when_full: options.when_full.unwrap_or_default(),
        symbol_bits: alphabet.symbol_bits(),
    };
    run(Pairs { decoder: coder.decoder(), coder, alphabet: &alphabet }, &alphabet, 0, options)
}

struct Pairs<'a> {
    coder: Lz78,
    decoder: lz78::Decoder,
    alphabet: &'a Alphabet,
}

impl Traced for Pairs<'_> {
    type Token = Pair;
    const COLUMNS: [&'static [&'static str]; 2] = [&["new_index", "new_entry"]; 2];

    fn encode(&self, text: &[u8], out: &mut Writer, sent: &mut dyn FnMut(Sent<Pair>, &Writer)) {
        let mut read = 0;
        for step in self.coder.parse(text) {
            self.coder.write(step, out);
            let cells = entry(step.growth, 0, self.alphabet.start_of(&text[read..][..step.len]));
            sent(Sent { token: step.pair, len: step.len, cells }, out);
            read += step.len;
        }
    }

    fn read(&self, input: &mut Reader<'_>) -> Decoded<Pair> {
        self.decoder.read(input)
    }

    fn read_typed(&self, list: &mut List) -> Result<Pair> {
        Ok(Pair { index: list.number()?, next: list.symbol_or_end(self.alphabet)? })
    }

    fn expand(&mut self, pair: Pair, text: &mut Vec<u8>) -> Decoded<Vec<Value>> {
        check_symbols(self.alphabet, pair.next)?;
        let start = text.len();
        let growth = self.decoder.expand(pair, text)?;
        Ok(entry(growth, 0, self.alphabet.start_of(&text[start..])))
    }

    fn show(&self, Pair { index, next }: Pair) -> Value {
        Value::List(row![index, self.alphabet.one(next)])
    }
}

pub(in crate::trace) fn lzw(options: &TraceOptions) -> Result<Trace> {
    let alphabet = Alphabet::given_or_bytes(&options.alphabet)?;
    let range = alphabet.symbol_bits()..=*Setting::MaxBits.range(Method::Lzw).end();
    let max_bits = options.max_bits.unwrap_or(Setting::MaxBits.value(Method::Lzw, None)?);
    let max_bits = Setting::MaxBits.check(max_bits, range, "lzw with this alphabet")?;
    let coder =
        Lzw(Numbering::new(alphabet.len(), max_bits, options.when_full.unwrap_or_default()));
    let first_code = options.first_code.unwrap_or(0) as usize;
    let codes =
        Codes { decoder: coder.decoder(), coder, alphabet: &alphabet, first_code, previous: 0 };
    let trace = run(codes, &alphabet, 0, options)?;
    let Alphabet::Letters(letters) = &alphabet else { return Ok(trace) };
    let mut table = Table::new("alphabet", &["code", "symbol"]);
    for (code, letter) in (first_code..).zip(letters) {
        table.push(row![code, Value::Symbols(letter.to_string())]);
    }
    Ok(trace.with_table(table))
}

struct Codes<'a> {
    coder: Lzw,
    decoder: lzw::Decoder,
    alphabet: &'a Alphabet,
    first_code: usize,
    /// Where the last phrase that was decoded starts.
    previous: usize,
}

/// A token is a code as it is shown, from `first_code` on.
impl Traced for Codes<'_> {
    type Token = usize;
    const COLUMNS: [&'static [&'static str]; 2] =
        [&["new_code", "new_entry"], &["new_code", "new_entry", "note"]];

    fn encode(&self, text: &[u8], out: &mut Writer, sent: &mut dyn FnMut(Sent<usize>, &Writer)) {
        let mut read = 0;
        for lzw::Step { code, code_bits, len, growth } in self.coder.parse(text) {
            out.number(code, code_bits);
            let phrase = self.alphabet.start_of(&text[read..text.len().min(read + len + 1)]);
            sent(
                Sent {
                    token: self.first_code + code,
                    len,
                    cells: entry(growth, self.first_code, phrase),
                },
                out,
            );
            read += len;
        }
    }

    fn read(&self, input: &mut Reader<'_>) -> Decoded<usize> {
        Ok(self.first_code + self.decoder.read(input)?)
    }

    fn read_typed(&self, list: &mut List) -> Result<usize> {
        list.number()
    }

    fn expand(&mut self, token: usize, text: &mut Vec<u8>) -> Decoded<Vec<Value>> {
        let code = token.checked_sub(self.first_code).ok_or(Fault("a code is below the first"))?;
        let (start, finished) = (text.len(), self.decoder.unfinished);
        let growth = self.decoder.expand(code, text)?;
        let phrase =
            self.alphabet.start_of(&text[std::mem::replace(&mut self.previous, start)..=start]);
        let notes = [
            (finished == Some(code), "the code came before its entry was complete"),
            (growth == Growth::Frozen, "the dictionary is full"),
            (growth == Growth::Reset, "the dictionary starts afresh"),
        ];
        let notes: Vec<_> =
            notes.into_iter().filter_map(|(applies, note)| applies.then_some(note)).collect();
        let note = (!notes.is_empty()).then(|| notes.join("; "));
        Ok([entry(finished.map(Growth::Added), self.first_code, phrase), row![note]].concat())
    }

    fn show(&self, token: usize) -> Value {
        Value::of(token)
    }
}
